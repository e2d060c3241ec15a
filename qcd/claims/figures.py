"""Checks of what Section VI says about Figures 4 and 5.

The paper judges slopes by eye. Here a slope is the chord of ADD from alpha = 1e-20 to 1e-80, and
two lines count as parallel when their slopes agree to 1 %.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from qcd import theory
from qcd.claims import (
    Check,
    Finding,
    all_of,
    at_least,
    at_most,
    on_every_path,
    slope,
    undecidable,
    within,
)
from qcd.detectors import Detector
from qcd.estimate import Estimate, sample_mean
from qcd.families import GaussianMean
from qcd.studies.race import race_slopes
from qcd.studies.scenario import Scenario
from qcd.studies.trials import run_trials
from qcd.validation import Integers

FAR_ALPHAS = (1e-2, 1e-5, 1e-10, 1e-20, 1e-40, 1e-80)
PARALLEL = 0.01
HEURISTIC = 0.02  # the race formula leaves out terms of lower order

_ENDS = [FAR_ALPHAS.index(1e-20), FAR_ALPHAS.index(1e-80)]
_END_ALPHAS = [FAR_ALPHAS[end] for end in _ENDS]
_SPAN = r"from $\alpha = 10^{-20}$ to $10^{-80}$"


def affordable_runs(runs: int, drift: float) -> int:
    """Fewer runs when the drift is small, because each run then lasts long."""
    if drift <= 0:
        raise ValueError(
            f"the best chart of a grid has drift {drift:.3g} at this true parameter, so its delay "
            "grows like a power of 1/alpha and cannot be plotted here. Add a chart nearer to it"
        )
    return max(2, round(runs * min(1.0, drift / 0.25)))


def far_slope(delays: Estimate) -> Estimate:
    """The chord from 1e-20 to 1e-80 of delays measured at ``FAR_ALPHAS``."""
    chord = slope(_END_ALPHAS, delays[_ENDS])
    return Estimate(chord.value, chord.se, delays.runs)


def path_gaps(first: Detector, second: Detector, true: float, runs: int, seed: int) -> Integers:
    """The delay of ``second`` minus that of ``first``, shape (runs, ``FAR_ALPHAS``)."""
    detectors = [each.with_threshold(alpha) for each in (first, second) for alpha in FAR_ALPHAS]
    trials = run_trials(detectors, Scenario(true, first.rho), runs, seed)
    early, late = np.split(np.array([trial.delays() for trial in trials]), 2)
    return (late - early).T


def mean_gaps(gaps: Integers) -> Estimate:
    """The mean of :func:`path_gaps` at each alpha."""
    return sample_mean(gaps)


def modified_is_slower(gaps: Mapping[str, Integers]) -> Check:
    """``gaps`` holds each grid's :func:`path_gaps`."""
    findings = {}
    for name, gap in gaps.items():
        findings[f"{name}, gap not negative"] = on_every_path(gap >= 0)
        findings[f"{name}, mean gap"] = at_least(mean_gaps(gap), 0, runs=len(gap))
    tested = (
        r"Modified M-SR has a longer delay than M-SR on both grids, for $\alpha$ from $10^{-2}$ "
        "to $10^{-80}$: never shorter on a path, and longer on average."
    )
    return Check("figure-4", "modified-is-slower", tested, all_of(findings))


def gap_is_bounded(gaps: Mapping[str, Integers], drifts: Mapping[str, float]) -> Check:
    """The gap must grow far more slowly than the delay, which grows by log(1e60) / d."""
    findings = {}
    for name, gap in gaps.items():
        first, last = gap[:, _ENDS].T
        growth = sample_mean(last - first) * drifts[name] / np.log(_END_ALPHAS[0] / _END_ALPHAS[1])
        findings[name] = within(growth, -PARALLEL, PARALLEL, runs=len(gap), resolution=PARALLEL)
    tested = (
        f"The gap between modified M-SR and M-SR levels off: its growth {_SPAN}, divided by the "
        "predicted growth of the delay, is within 0.01 of zero."
    )
    return Check("figure-4", "gap-is-bounded", tested, all_of(findings))


def fine_grid_is_parallel(
    delays: Mapping[str, Estimate], grid: Sequence[float], true: float, rho: float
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
        f"If the fine grid holds the true mean, the slope of ADD {_SPAN} over the slope of "
        "the asymptotic bound is 1, to within 1 %."
    )
    return Check("figure-4", "fine-grid-is-parallel", tested, finding)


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
        f"If the coarse grid misses the true mean, the slope of ADD {_SPAN} over the slope "
        "of the asymptotic bound exceeds 1 by more than 1 %."
    )
    return Check("figure-4", "coarse-grid-is-steeper", tested, finding)


def coarse_slope_is_explained(
    delays: Mapping[str, Estimate], grid: Sequence[float], true: float, rho: float
) -> Check:
    tested = (
        f"On the coarse grid, the slope of ADD {_SPAN} over the predicted one is 1, to within "
        "2 %. The prediction is $1/d$, corrected for the race between charts."
    )
    finding = _slopes_near(delays, _race_slope(grid, true, rho), HEURISTIC)
    return Check("figure-4", "coarse-slope-is-explained", tested, finding)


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


def windowed_is_parallel(delays: Estimate | None, detector: Any, true: Sequence[float]) -> Check:
    """``delays`` is ADD at the :func:`reachable_alphas`, if there are any."""
    pairs = zip(detector.grids, true, strict=True)
    if not all(np.isclose(grid, value).any() for grid, value in pairs):
        finding = undecidable("the true parameters are not all on the grid")
    elif delays is None or len(delays.value) < len(FAR_ALPHAS):
        finding = undecidable(r"the window is too short for $\alpha = 10^{-80}$")
    else:
        best = theory.optimal_drift(detector.families, true, detector.rho)
        finding = _slopes_near({"windowed procedure": delays}, 1 / best, PARALLEL)
    tested = (
        f"For {len(true)} sources whose standard deviations change, the slope of ADD {_SPAN} over "
        "the slope of the asymptotic bound is 1, to within 1 %."
    )
    return Check("figure-5", "parallel", tested, finding)


def windowed_meets_alpha(pfa: Estimate, alphas: Sequence[float]) -> Check:
    """Being parallel means optimal only for a procedure that meets the constraint."""
    tested = (
        r"The plotted procedure meets its constraint: PFA$/\alpha$ is at most 1 at both ends of "
        "the figure."
    )
    finding = at_most(pfa / np.asarray(alphas), 1, runs=pfa.runs)
    return Check("figure-5", "meets-alpha", tested, finding)


def _race_slope(grid: Sequence[float], true: float, rho: float) -> float:
    return float(race_slopes(grid, true, rho, _END_ALPHAS)[0])


def _slopes_near(delays: Mapping[str, Estimate], target: float, band: float) -> Finding:
    ratios = {name: far_slope(delay) / target for name, delay in delays.items()}
    return all_of(
        {n: within(r, 1 - band, 1 + band, runs=r.runs, resolution=band) for n, r in ratios.items()}
    )
