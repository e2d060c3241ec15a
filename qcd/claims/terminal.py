"""The Claims page as plain text."""

import re
import textwrap
from collections.abc import Sequence

from qcd.claims.verdicts import Assessment

_SYMBOLS = {
    "alpha": "α", "delta": "δ", "epsilon": "ε", "varepsilon": "ε", "eta": "η", "lambda": "λ",
    "Lambda": "Λ", "pi": "π", "rho": "ρ", "sigma": "σ", "tau": "τ", "ell": "l", "infty": "∞",
    "le": "≤", "leq": "≤", "ge": "≥", "geq": "≥", "to": "→", "pm": "±", "times": "×",
    "approx": "≈", "sum": "Σ", "prod": "Π", "vert": "|", "lvert": "|", "rvert": "|", "mid": "|",
    "log": "log ", "dots": "...", "ldots": "...", "left": "", "right": "",
}  # fmt: skip


def plain(markdown: str) -> str:
    """Markdown with light TeX, made readable in a terminal."""
    text = re.sub(r"\[([^\[\]]+)\]\([\w#-]+\)", r"\1", markdown).replace("**", "").replace("`", "")
    return re.sub(r"\$([^$]+)\$", lambda match: _plain_mathematics(match[1]), text)


def _plain_mathematics(tex: str) -> str:
    tex = re.sub(r"\\(?:mathrm|mathcal|mathbb|text|operatorname)\s*\{([^{}]*)\}", r"\1", tex)
    tex = re.sub(r"\\[dt]?frac\{([^{}]*)\}\{([^{}]*)\}", r"(\1)/(\2)", tex)
    tex = re.sub(r"\\([a-zA-Z]+)", lambda match: _SYMBOLS.get(match[1], match[1]), tex)
    tex = re.sub(r"(?<!\\)[{}]", "", re.sub(r"\\[,;! ]", " ", tex)).replace("\\", "")
    return " ".join(tex.split()).replace("log (", "log(")


def details(assessments: Sequence[Assessment], width: int = 100) -> str:
    """Each claim's statement, and what each of its checks tested and measured."""

    def wrapped(label: str, text: str) -> str:
        indent = f"  {label:<14}"
        return textwrap.fill(
            plain(text), width, initial_indent=indent, subsequent_indent=" " * len(indent)
        )

    lines = []
    for assessment in assessments:
        claim = assessment.claim
        lines += [f"{claim.id}: {assessment.verdict}", wrapped("statement", claim.statement)]
        if claim.correction:
            lines.append(wrapped("correction", claim.correction))
        if claim.caveat:
            lines.append(wrapped("caveat", claim.caveat))
        for item in assessment.evidence:
            outcome = "FAILED" if item.check.outcome == "failed" else item.check.outcome
            lines.append(wrapped(outcome, f"{item.check.tested} [{item.chapter}]"))
            lines.append(wrapped("", f"Measured: {item.check.measured}"))
        lines.append("")
    return "\n".join(lines)


def overview(heading: str, assessments: Sequence[Assessment]) -> str:
    """One line for each claim."""
    rows = [(heading, "verdict", "checks passed")]
    rows += [(each.claim.id, each.verdict, each.score) for each in assessments]
    lines = [f"{claim:<18}{verdict:<15}{score}" for claim, verdict, score in rows]
    return "\n".join([lines[0], "-" * len(lines[0]), *lines[1:], ""])
