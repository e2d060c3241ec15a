"""The record of one check: what was tested, what was measured, and how it came out."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, get_args

from qcd.claims.registry import CLAIMS

Outcome = Literal["passed", "failed", "inconclusive"]


def worst(outcomes: Iterable[Outcome]) -> Outcome:
    """A failure outweighs doubt, and doubt outweighs a pass. No evidence at all is doubt."""
    seen = set(outcomes)
    if "failed" in seen:
        return "failed"
    return "passed" if seen == {"passed"} else "inconclusive"


@dataclass(frozen=True)
class Finding:
    """What a decision rule found: the outcome, and the measurement in words."""

    outcome: Outcome
    measured: str

    def __post_init__(self) -> None:
        if self.outcome not in get_args(Outcome):
            raise ValueError(f"outcome must be one of {get_args(Outcome)}, got {self.outcome!r}")


@dataclass(frozen=True)
class Check:
    """One test of a registered claim. ``slug`` tells it from the other tests of that claim."""

    claim: str
    slug: str
    tested: str
    finding: Finding

    def __post_init__(self) -> None:
        if self.claim not in CLAIMS:
            raise ValueError(f"claim must be one of {', '.join(CLAIMS)}; got {self.claim!r}")
        if not re.fullmatch(r"[a-z0-9]+(-[a-z0-9]+)*", self.slug):
            raise ValueError(f"slug must be lower-case words joined by hyphens, got {self.slug!r}")

    @property
    def outcome(self) -> Outcome:
        return self.finding.outcome

    @property
    def measured(self) -> str:
        return self.finding.measured

    @property
    def anchor(self) -> str:
        """The id of this check in its chapter's web page."""
        return f"check-{self.claim}-{self.slug}".lower().replace(".", "-")

    def to_record(self) -> dict[str, str]:
        keys = ("claim", "slug", "tested", "measured", "outcome")
        return {key: getattr(self, key) for key in keys}

    @classmethod
    def from_record(cls, record: dict) -> "Check":
        finding = Finding(record["outcome"], record["measured"])
        return cls(record["claim"], record["slug"], record["tested"], finding)
