"""A chapter's evidence on the site: a verdict on each theorem, and one closing list of checks."""

import re
from collections.abc import Mapping, Sequence

from qcd.companion.errors import PublishingError
from qcd.companion.evidence.check import Check, worst
from qcd.companion.evidence.folding import listed
from qcd.companion.evidence.verdicts import Assessment, count_outcomes

VERDICT_MARKER = re.compile(r"<!--\s*verdict:\s*(.*?)\s*-->")


def with_verdicts(markdown: str, chapter: str, assessments: Mapping[str, Assessment]) -> str:
    """Replace each `<!-- verdict: CLAIM -->` by the book's verdict, linked to the evidence."""

    def verdict(marker: re.Match[str]) -> str:
        if marker[1] not in assessments:
            raise PublishingError(
                f"{chapter} asks for the verdict on {marker[1]!r}, which is not a claim: "
                f"the claims are {', '.join(assessments)}"
            )
        assessment = assessments[marker[1]]
        here = [item.check for item in assessment.evidence if item.chapter == chapter]
        if not here:
            links = _link(_entry(assessment), f"{_badge(assessment)} {_score(assessment)}")
        else:
            own, others = _scores(assessment, here)
            links = _link(f"#checks-{_slug(assessment)}", f"{_badge(assessment)} {own}") + others
        return f'<p class="qcd-ruling">{links}</p>\n'

    return VERDICT_MARKER.sub(verdict, markdown)


def closing_section(checks: Sequence[Check], assessments: Mapping[str, Assessment]) -> str:
    """Return the Markdown of the section: a summary that unfolds into the checks, by claim."""
    outcome = worst(check.outcome for check in checks)
    # A reader should not have to look for a check that did not pass.
    state = "" if outcome == "passed" else " open"
    paragraphs = [
        "## Checks",
        f'<details class="qcd-checks qcd-{outcome}"{state}>\n<summary>{_summary(checks)}</summary>',
        "Each line gives a check's main measurement. A claim's name leads to its entry on the "
        "Claims page, which has every measurement from every chapter.",
    ]
    for claim in dict.fromkeys(check.claim for check in checks):
        assessment, here = assessments[claim], [c for c in checks if c.claim == claim]
        paragraphs += [
            f'<div class="qcd-claim" id="checks-{_slug(assessment)}">',
            f'<a href="{_entry(assessment)}">**{assessment.claim.title}**</a> '
            f"{_badge(assessment)} {''.join(_scores(assessment, here))}",
            "</div>",
            *map(listed, here),
        ]
    return "\n\n".join([*paragraphs, "</details>"])


def _summary(checks: Sequence[Check]) -> str:
    if any(check.outcome != "passed" for check in checks):
        return f"This chapter's checks: <b>{count_outcomes(checks)}</b>."
    if len(checks) == 1:
        return "This chapter's one check <b>passed</b>."
    return f"This chapter's {len(checks)} checks <b>all passed</b>."


def _slug(assessment: Assessment) -> str:
    return assessment.claim.id.lower().replace(".", "-")


def _entry(assessment: Assessment) -> str:
    return f"../book/claims.html#claim-{_slug(assessment)}"


def _badge(assessment: Assessment) -> str:
    style = assessment.verdict.replace(" ", "-")
    return f'<span class="qcd-verdict qcd-{style}">{assessment.verdict}</span>'


def _link(address: str, words: str) -> str:
    return f'<a href="{address}">{words}</a>'


def _scores(assessment: Assessment, here: Sequence[Check]) -> tuple[str, str]:
    """The count of the checks that this chapter lists, and a link to the others, if any."""
    if len(here) == len(assessment.evidence):
        return _score(assessment), ""
    passed = sum(check.outcome == "passed" for check in here)
    whole = _link(_entry(assessment), f"{assessment.score} in the book")
    return f"{passed} of {len(here)} checks in this chapter passed", f", and {whole}"


def _score(assessment: Assessment) -> str:
    if not assessment.evidence:
        return "no check was run"
    if len(assessment.evidence) == 1:
        return "by one check"
    return f"{assessment.score} checks in the book passed"
