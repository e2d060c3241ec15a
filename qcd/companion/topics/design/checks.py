"""Checks of the designed mixture, each on paths that its design did not use."""

from collections.abc import Sequence

from qcd.companion.evidence import Check, agrees, all_of, within
from qcd.companion.evidence.rules import MIN_RUNS
from qcd.companion.topics.mixture.checks import counted_within_alpha
from qcd.detectors import Detector
from qcd.estimate import Estimate
from qcd.evaluation import false_alarm_probability
from qcd.families import Family, GaussianMean, GaussianScale

_CLAIM = "design"
MARGIN = 0.03
Setting = tuple[Family, Sequence[float], float, float]  # family, range, rho and alpha
CLAIMED: dict[str, Setting] = {
    "mean": (GaussianMean(), (0.4, 2.8), 0.01, 0.001),
    "mean-everyday": (GaussianMean(), (0.4, 2.8), 0.01, 0.01),
    "spread": (GaussianScale(), (1.3, 3.0), 0.01, 0.001),
}


def is_near_the_ceiling(
    efficiency: Estimate, ceiling: float, setting: Setting, slug: str = "near-the-ceiling"
) -> Check:
    """``efficiency`` has an entry for each size. Only the claimed settings limit the gap."""
    family, interval, rho, alpha = setting
    worst = efficiency[efficiency.value.argmin()]
    gap = Estimate(ceiling - worst.value, worst.se)
    is_claimed = (family, tuple(interval), rho, alpha) in CLAIMED.values()
    finding = within(gap, 0, MARGIN if is_claimed else 1, runs=efficiency.runs, resolution=0.02)
    tested = (
        f"For `{family}` from {interval[0]:g} to {interval[1]:g} at $\\alpha$ = {alpha:g}, the "
        "designed mixture's worst efficiency, at its guesses and between them, is below the ceiling"
        + (f" by at most {MARGIN}, up to the error of the measurement." if is_claimed else ".")
    )
    return Check(_CLAIM, slug, tested, finding, "the ceiling minus the worst efficiency")


def spends_the_budget(
    detector: Detector, alpha: float, runs: int, seed: int, slug: str = "budget"
) -> Check:
    """By the posterior estimator, which calibration also uses, and by counting where that can."""
    assert detector.calibration is not None
    # A threshold that is off by e moves PFA by the share e.
    target = Estimate(1.0, detector.calibration.log_threshold.se)
    estimated = false_alarm_probability(detector, runs, seed) / alpha
    findings = {"estimated": agrees(estimated, target, runs=runs, resolution=0.05)}
    if (many := 10 * runs) * alpha >= MIN_RUNS:
        counted = false_alarm_probability(detector, many, seed, method="count") / alpha
        findings["counted"] = agrees(counted, target, runs=int(many * alpha), resolution=0.25)
    tested = (
        f"The designed mixture's PFA is $\\alpha$ = {alpha:g}. An estimate would see a miss of "
        "5 %, and a count, where false alarms are frequent enough for one, a miss of 25 %."
    )
    return Check(_CLAIM, slug, tested, all_of(findings), "PFA, divided by α")


def weights_keep_the_bound(mixture: Detector, runs: int, seed: int) -> Check:
    finding = counted_within_alpha(mixture, runs, seed)
    tested = (
        r"With the designed weights and the threshold $1/(\rho\alpha)$, the counted PFA over "
        r"$\alpha$ is at most 1, for $\alpha$ = 0.1 and 0.01."
    )
    return Check(_CLAIM, "weighted-bound", tested, finding, "counted PFA, divided by α")
