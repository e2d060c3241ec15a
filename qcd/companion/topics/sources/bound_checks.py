"""Remark IV.2: the lower bound for several sources holds with the PFA constraint, not without."""

from collections.abc import Sequence

from qcd import theory
from qcd.companion.evidence.check import Check
from qcd.companion.evidence.rules import all_of, at_most, undecidable
from qcd.companion.evidence.slopes import slope
from qcd.companion.experiments import walks
from qcd.companion.experiments.counting import keeps_to
from qcd.companion.topics.sources.checks import describe
from qcd.detectors import MSR, Detector
from qcd.evaluation import average_delay, false_alarm_probability

ALPHAS = (1e-10, 1e-80)

_CLAIM = "remark-IV.2"
_COUNTED_ALPHA = 0.1
_LEAST_DRIFT = 0.05
_TOO_SLOW = undecidable("the drift is too small to follow the delay that far")


class Hasty(MSR):
    """It stops at half of log B, and so breaks the constraint on PFA."""

    def paper_log_threshold(self, alpha: float) -> float:
        return super().paper_log_threshold(alpha) / 2


def informed(detector: Detector, true: Sequence[float], kind: type[MSR] = MSR) -> MSR:
    """Shiryaev's procedure on the detector's sources, told the true parameters."""
    return kind(detector.families, [[value] for value in true], detector.rho, _COUNTED_ALPHA)


def with_constraint(rule: MSR, true: Sequence[float], *, runs: int, seed: int) -> Check:
    """No rule with the same PFA beats Shiryaev's, so its delay is the remark's infimum."""
    drift, finding = theory.optimal_drift(rule.families, true, rule.rho), _TOO_SLOW
    if drift > _LEAST_DRIFT:
        delays = average_delay(rule, true, runs, seed, alphas=ALPHAS)
        pfa = false_alarm_probability(rule, max(2, runs // 5), seed, alphas=ALPHAS)
        counted = rule.with_threshold(_COUNTED_ALPHA)
        finding = all_of(
            {
                "growth of the delay divided by the bound's": walks.slope_is_reciprocal(
                    pfa.value, delays, drift
                ),
                "counted PFA": keeps_to(counted, _COUNTED_ALPHA, runs, seed),
            }
        )
    tested = (
        "Shiryaev's procedure, told the true parameters, is the fastest rule at its own PFA. The "
        "slope of its ADD in |log PFA|, times $d$, is 1 to within 5 %, for "
        f"{walks.span(ALPHAS)}. At α = {_COUNTED_ALPHA} it meets the constraint ({describe(rule)})."
    )
    return Check(
        _CLAIM, "with-constraint", tested, finding, "the fastest rule that keeps its PFA within α"
    )


def without_constraint(rule: MSR, true: Sequence[float], *, runs: int, seed: int) -> Check:
    """The delay of ``rule`` grows clearly more slowly than the printed bound."""
    drift, finding = theory.optimal_drift(rule.families, true, rule.rho), _TOO_SLOW
    if drift > _LEAST_DRIFT:
        ratio = slope(ALPHAS, average_delay(rule, true, runs, seed, alphas=ALPHAS)) * drift
        finding = all_of(
            {
                "growth of the delay divided by the bound's": at_most(
                    ratio, 1 - walks.SLOPE_ALLOWANCE, runs=runs
                )
            }
        )
    tested = (
        "The bound needs the constraint on PFA. Shiryaev's procedure with half its log "
        "threshold breaks it: the slope of its ADD in |log α|, times $d$, stays below 1, for "
        f"{walks.span(ALPHAS)} ({describe(rule)})."
    )
    return Check(
        _CLAIM, "without-constraint", tested, finding, "a rule that ignores α beats the bound"
    )
