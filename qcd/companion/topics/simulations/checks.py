"""Checks of what Section VI says about Figures 4 and 5.

The paper compares slopes in words. Here a slope is the chord of ADD from alpha = 1e-20 to 1e-80,
and two lines count as parallel when their slopes agree to 1 %, unless a check says otherwise.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from qcd import theory
from qcd.companion.evidence import Check, Finding, all_of, at_least, at_most, undecidable, within
from qcd.companion.experiments.counting import all_keep_to
from qcd.companion.topics.simulations.far_range import (
    END_ALPHAS,
    FAR_ALPHAS,
    SPAN,
    far_slope,
)
from qcd.companion.topics.simulations.ties import race_slopes
from qcd.detectors import Detector
from qcd.estimate import Estimate
from qcd.families import GaussianMean

PARALLEL = 0.01
HEURISTIC = 0.02  # the race formula leaves out terms of lower order


def curves_meet_alpha(
    detectors: Mapping[str, Detector], alpha: float, *, runs: int, seed: int
) -> Check:
    """Delays can be compared with the bound only if the procedures meet the constraint."""
    tested = (
        f"For each curve of the figure, false alarms counted in {runs:,} runs are no more frequent "
        f"than α = {alpha:g}."
    )
    finding = all_keep_to(detectors, alpha, runs, seed)
    return Check("figure-4", "meets-alpha", tested, finding, "counted PFA")


def fine_grid_is_parallel(
    delays: Mapping[str, Estimate],
    grid: Sequence[float],
    true: float,
    rho: float,
    *,
    slug: str = "fine-grid-is-parallel",
) -> Check:
    """``delays`` holds each procedure's ADD at ``FAR_ALPHAS``, here and below."""
    best = theory.optimal_drift(GaussianMean(), true, rho)
    if not np.isclose(grid, true).any():
        finding = undecidable("the true mean is not on the fine grid")
    elif abs(_race_slope(grid, true, rho) * best - 1) > PARALLEL / 2:
        finding = undecidable("neighbouring charts are still racing at these values of alpha")
    else:
        finding = _slopes_near(delays, 1 / best, PARALLEL)
    tested = (
        f"If the fine grid holds the true mean, the slope of ADD {SPAN} over the slope of "
        "the asymptotic bound is 1, to within 1 %."
    )
    return Check(
        "figure-4",
        slug,
        tested,
        finding,
        f"slope of the fine grid, divided by the bound's (ρ = {rho:g})",
    )


def coarse_grid_is_steeper(
    delays: Mapping[str, Estimate], grid: Sequence[float], true: float, rho: float
) -> Check:
    best = theory.optimal_drift(GaussianMean(), true, rho)
    if _race_slope(grid, true, rho) * best < 1 + PARALLEL + HEURISTIC:
        finding = undecidable("a chart of the coarse grid is at or very near the true mean")
    else:
        ratios = {name: far_slope(delay) * best for name, delay in delays.items()}
        finding = all_of({n: at_least(r, 1 + PARALLEL, runs=r.runs) for n, r in ratios.items()})
    tested = (
        f"If the coarse grid misses the true mean, the slope of ADD {SPAN} over the slope "
        "of the asymptotic bound exceeds 1 by more than 1 %."
    )
    return Check(
        "figure-4",
        "coarse-grid-is-steeper",
        tested,
        finding,
        "slope of the coarse grid, divided by the bound's",
    )


def coarse_slope_is_explained(
    delays: Mapping[str, Estimate], grid: Sequence[float], true: float, rho: float
) -> Check:
    tested = (
        f"On the coarse grid, the slope of ADD {SPAN} over the predicted one is 1, to within "
        "2 %. The prediction is $1/d$, corrected for the race between charts."
    )
    finding = _slopes_near(delays, _race_slope(grid, true, rho), HEURISTIC)
    return Check(
        "figure-4",
        "coarse-slope-is-explained",
        tested,
        finding,
        "slope of the coarse grid, divided by the race formula's",
    )


def reachable_alphas(detector: Any, true: Sequence[float]) -> list[float]:
    """Those of ``FAR_ALPHAS`` at which a windowed detector's window is long enough."""
    model = detector.families, detector.grids, detector.rho
    if theory.drift(detector.families, detector.grids, true, detector.rho) <= 0:
        return []
    return [
        alpha
        for alpha in FAR_ALPHAS
        if detector.window is None
        or theory.window_length(*model, alpha, true=true) <= detector.window
    ]


def windowed_is_parallel(
    delays: Estimate | None,
    detector: Any,
    true: Sequence[float],
    *,
    slug: str = "parallel",
    band: float = PARALLEL,
) -> Check:
    """``delays`` is ADD at the :func:`reachable_alphas`, if there are any."""
    pairs = zip(detector.grids, true, strict=True)
    if not all(np.isclose(grid, value).any() for grid, value in pairs):
        finding = undecidable("the true parameters are not all on the grid")
    elif delays is None or len(delays.value) < len(FAR_ALPHAS):
        finding = undecidable(r"the window is too short for $\alpha = 10^{-80}$")
    else:
        best = theory.optimal_drift(detector.families, true, detector.rho)
        finding = _slope_near(delays, 1 / best, band)
    tested = (
        f"For {len(true)} sources whose standard deviations change, the slope of ADD {SPAN} over "
        f"the slope of the asymptotic bound is 1, to within {100 * band:g} %."
    )
    label = f"slope of the delay over the slope of the bound, at ρ = {detector.rho:g}"
    return Check("figure-5", slug, tested, finding, label)


def windowed_meets_alpha(
    pfa: Estimate, alphas: Sequence[float], counted: Finding | None = None
) -> Check:
    """Being parallel means optimal only for a procedure that meets the constraint.

    ``pfa`` is a mean of posteriors, which tests the threshold but trusts the model.
    """
    tested = (
        r"The plotted procedure has a PFA of at most $\alpha$ at both ends of the figure, as "
        "measured by the mean posterior probability of no change at its alarm."
    )
    findings = {"PFA/α by the posterior": at_most(pfa / np.asarray(alphas), 1, runs=pfa.runs)}
    if counted is not None:
        tested += " False alarms are also counted, at an α large enough for that."
        findings = {"counted": counted} | findings
    return Check("figure-5", "meets-alpha", tested, all_of(findings), "PFA stays below α")


def _race_slope(grid: Sequence[float], true: float, rho: float) -> float:
    return float(race_slopes(grid, true, rho, END_ALPHAS)[0])


def _slopes_near(delays: Mapping[str, Estimate], target: float, band: float) -> Finding:
    return all_of({name: _slope_near(delay, target, band) for name, delay in delays.items()})


def _slope_near(delay: Estimate, target: float, band: float) -> Finding:
    ratio = far_slope(delay) / target
    return within(ratio, 1 - band, 1 + band, runs=ratio.runs, resolution=band, claimed=1)
