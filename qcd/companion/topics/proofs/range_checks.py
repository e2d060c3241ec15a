"""The paper's remark that Theorem IV.1 extends to a range of sizes for each source."""

from collections.abc import Sequence

import numpy as np

from qcd import theory
from qcd.companion.evidence import Check, all_of, at_most
from qcd.companion.experiments import walks
from qcd.companion.experiments.counting import keeps_to
from qcd.companion.topics.sources.checks import delay_by_alpha, growing_windows
from qcd.detectors import WindowedMSR

ALPHAS = (1e-10, 1e-80)

_COUNTED_ALPHA = 0.1
_WINDOW_MARGIN = 1.5  # a window over an average climb; the theorem allows any number above 1
_MESH = 41


def range_is_covered(
    detector: WindowedMSR, interval: Sequence[float], epsilon: float, *, runs: int, seed: int
) -> Check:
    """The combined loss is at most epsilon, and is the real loss of speed where it is worst."""
    model, sources = (detector.families, detector.grids), len(detector.families)
    sides = np.meshgrid(*[np.linspace(interval[0], interval[1], _MESH)] * sources)
    truths = np.stack(sides, axis=-1).reshape(-1, sources)
    efficiency = theory.efficiency(*model, truths, detector.rho)
    # Rounded, so that a tie goes the same way on every machine.
    worst = truths[efficiency.round(9).argmin()]
    promised = efficiency.min() * theory.optimal_drift(detector.families, worst, detector.rho)
    windows = growing_windows(detector, worst, ALPHAS, _WINDOW_MARGIN)
    delays = delay_by_alpha(detector, worst, ALPHAS, windows, runs=runs, seed=seed)
    counted = detector.with_threshold(_COUNTED_ALPHA)
    findings = {
        "promised efficiency divided by measured efficiency": walks.slope_is_reciprocal(
            ALPHAS, delays, promised, log_charts=detector.log_charts
        ),
        "worst loss": at_most(1 - efficiency.min(), epsilon, runs=None),
        "counted PFA": keeps_to(counted, _COUNTED_ALPHA, runs, seed),
    }
    tested = (
        f"Each of {sources} Gaussian means may rise by any amount in {list(interval)}, with "
        f"ρ = {detector.rho:g}. The loss is at most ε = {epsilon:g} at {len(truths):,} "
        "combinations of sizes. At the worst of them, the promised efficiency equals the slope of "
        f"the lower bound over that of the windowed procedure, to within 5 %, for "
        f"{walks.span(ALPHAS)}. The counted PFA is at most α = {_COUNTED_ALPHA}."
    )
    label = "several sources, each with a range of sizes"
    return Check("epsilon-sources", "efficiency", tested, all_of(findings), label)
