"""What may be assumed of the detector that is being measured, and so which methods can serve."""

import math
from typing import Any

from qcd import change_times, validation
from qcd.baselines import SelfStarting
from qcd.change_times import ChangeTime, Geometric
from qcd.detectors import Detector
from qcd.families import Family
from qcd.families.trust import draws_its_distribution, has_true_ratios
from qcd.overrides import defined_in, is_built_in, still_holds
from qcd.simulation.estimates import UnreliableEstimate

# Methods for users, each with the hook behind it, which is what a simulation calls.
_WRAPPERS = {
    "detect": "stream",
    "log_statistic": "stream",
    "stopping_times": "stream",
    "sample": "draw",
    "log_likelihood_ratio": "log_ratio",
}


def inner(subject: Detector | SelfStarting) -> Detector:
    """The detector itself, or the one behind the baseline."""
    return subject.detector if isinstance(subject, SelfStarting) else subject


def checked_detector(subject: Detector | SelfStarting) -> Detector:
    """The same for a user's argument, with a warning of any override that would be passed by."""
    detector = inner(subject)
    if not isinstance(detector, Detector):
        raise ValueError(f"detector is {subject!r}, but must be a detector such as qcd.MSR(...)")
    for owner in (detector, *{type(family): family for family in detector.families}.values()):
        for wrapper, hook in _WRAPPERS.items():
            is_overridden = hasattr(
                Detector if owner is detector else Family, wrapper
            ) and not is_built_in(defined_in(owner, wrapper))
            if is_overridden and not still_holds(owner, hook, wrapper):
                validation.warn(
                    f"{type(owner).__name__} overrides {wrapper}, which no measurement calls. To "
                    f"change what is measured, override {hook}",
                    UnreliableEstimate,
                )
    return detector


def timing_of(detector: Detector, change_time: Any, wanted: str) -> ChangeTime:
    """The law of the change time that the caller gave, or else the detector's own prior."""
    if change_time is not None:
        return change_times.checked(change_time)
    detector.require_prior(wanted)
    return Geometric(detector.rho)


def is_own_prior(detector: Detector, timing: ChangeTime) -> bool:
    """Whether the change comes as the detector assumes."""
    return isinstance(timing, Geometric) and math.isclose(timing.rho, detector.rho, rel_tol=1e-12)


def require_own_prior(detector: Detector, timing: ChangeTime) -> None:
    if not is_own_prior(detector, timing):
        raise ValueError(
            "the renewal method needs the detector's own rho for change_time; simulate instead"
        )


def trusts_own_prior(detector: Detector, timing: ChangeTime) -> bool:
    """Whether the posterior method may draw the detector's own guesses, and no other change.

    Raises a ValueError if it can draw no change at all.
    """
    if is_own_prior(detector, timing) and _has_own_posterior(detector):
        return True
    if (family := _unknown_family(detector)) is not None:
        raise ValueError(
            f"method='posterior' needs the law that {type(family).__name__}.draw samples: "
            "override distribution in the same class, or use method='count'"
        )
    return False


def must_count(subject: Detector | SelfStarting) -> bool:
    """Whether counting is the only way to measure its PFA."""
    if isinstance(subject, SelfStarting):
        return subject.baseline.exact_for is None or must_count(subject.detector)
    return not (_has_own_posterior(subject) or _unknown_family(subject) is None)


def _has_own_posterior(detector: Detector) -> bool:
    return detector.prior_explains_alarms and all(detector.sources.for_each(has_true_ratios))


def _unknown_family(detector: Detector) -> Family | None:
    """The first family whose draws before the change do not follow its ``distribution``."""
    are_known = detector.sources.for_each(lambda family, _: draws_its_distribution(family))
    return None if all(are_known) else detector.families[are_known.index(False)]


def without_baseline(subject: Detector | SelfStarting, method: str) -> Detector:
    """The detector alone, which has the same false alarms if the baseline's scores are exact."""
    if not isinstance(subject, SelfStarting):
        return subject
    if subject.baseline.exact_for is None:
        raise ValueError(
            f"method={method!r} needs scores that are exactly N(0, 1), and a baseline with lags, "
            "or with scores of its own, has none: leave method at its default"
        )
    return subject.detector


def refuse_baseline(subject: Detector | SelfStarting, method: str) -> None:
    """After a change the scores of a baseline are dependent, which only a simulation can follow."""
    if isinstance(subject, SelfStarting):
        raise ValueError(
            f"method={method!r} cannot follow a baseline after the change: use method='simulate'"
        )
