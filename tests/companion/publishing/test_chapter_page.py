"""The verdicts and the closing section of a chapter's page, before Sphinx renders them."""

import pytest

from qcd.companion.errors import PublishingError
from qcd.companion.evidence import Check, holds
from qcd.companion.evidence.verdicts import assess
from qcd.companion.publishing.chapter_checks import closing_section, with_verdicts

CHECKS = {
    "01_one": [Check("lemma-V.1", "a", "A test.", holds(True, "1"))],
    "02_two": [
        Check("lemma-V.1", "b", "A test.", holds(False, "2")),
        Check("theorem-III.3", "c", "A test.", holds(True, "3")),
        Check("lemma-V.1", "d", "A test.", holds(True, "4")),
    ],
}
ASSESSMENTS = {each.claim.id: each for each in assess(CHECKS, "paper")}


def test_each_count_in_a_verdict_leads_to_as_many_checks():
    text = with_verdicts("<!-- verdict: lemma-V.1 -->", "01_one", ASSESSMENTS)
    here, whole = text.split("<a ")[1:]
    assert 'href="#checks-lemma-v-1"' in here and ">not supported</span> 1 of 1 checks" in here
    assert 'claims.html#claim-lemma-v-1">2 of 3 in the book' in whole


def test_a_verdict_leads_to_the_claims_page_if_the_chapter_has_no_check_of_it():
    text = with_verdicts("<!-- verdict: theorem-III.3 -->", "01_one", ASSESSMENTS)
    assert 'href="../book/claims.html#claim-theorem-iii-3"' in text
    assert ">corrected<" in text


def test_a_verdict_on_an_unknown_claim_is_refused():
    with pytest.raises(PublishingError, match=r"01_one .* 'lemma-V-1', .* lemma-V\.1"):
        with_verdicts("<!-- verdict: lemma-V-1 -->", "01_one", ASSESSMENTS)


def test_the_checks_are_grouped_by_claim_and_a_failure_is_not_folded_away():
    text = closing_section(CHECKS["02_two"], ASSESSMENTS)
    b, c, d = (text.index(check.anchor) for check in CHECKS["02_two"])
    assert b < d < c
    assert 'qcd-failed" open>' in text and "1 failed, 2 passed" in text
    assert " open>" not in closing_section(CHECKS["01_one"], ASSESSMENTS)
