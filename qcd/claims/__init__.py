"""Checks of the paper's claims and of ours.

The registry, the record of a check and the shared decision rules are exported here. The checks
themselves are in one module per topic, and run in the chapter that derives the statement.
"""

from qcd.claims.check import Check, Finding, Outcome
from qcd.claims.registry import CLAIMS, Claim
from qcd.claims.rules import (
    MIN_RUNS,
    STANDARD_ERRORS,
    agrees,
    all_of,
    at_least,
    at_most,
    holds,
    identical,
    on_every_path,
    undecidable,
    within,
)
from qcd.claims.slopes import local_slopes, slope

__all__ = [
    "CLAIMS",
    "MIN_RUNS",
    "STANDARD_ERRORS",
    "Check",
    "Claim",
    "Finding",
    "Outcome",
    "agrees",
    "all_of",
    "at_least",
    "at_most",
    "holds",
    "identical",
    "local_slopes",
    "on_every_path",
    "slope",
    "undecidable",
    "within",
]
