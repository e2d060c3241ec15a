"""Delays of calibrated detectors, with the error of the calibration counted in."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from qcd import exact, theory
from qcd.calibration import calibrate
from qcd.companion.experiments.scenario import Scenario
from qcd.companion.experiments.trials import run_trials
from qcd.detectors import Detector
from qcd.estimate import Estimate, sample_mean, stacked
from qcd.evaluation import average_delay
from qcd.families import GaussianMean
from qcd.run_lengths import run_length

_NUDGE = 0.25  # of the log threshold, to measure how ADD responds to it
_SLOWEST_DRIFT = 0.02


def has_drift(grid: ArrayLike, true: float, rho: float) -> bool:
    """Whether some chart climbs fast enough, at this true mean, for delays to be simulated."""
    return bool(theory.drift(GaussianMean(), grid, true, rho) > _SLOWEST_DRIFT)


def by_procedure(race: pd.DataFrame, column: str = "delay") -> dict[str, Estimate]:
    """One column of the table from ``qcd.compare``: an estimate over the sizes, for each name."""
    return {
        str(name): Estimate(rows[column].to_numpy(), rows[f"{column}_se"].to_numpy())
        for name, rows in race.groupby("procedure", sort=False)
    }


def calibrated_delays(
    detector: Detector, true_values: Sequence[float], runs: int, seed: int
) -> Estimate:
    """ADD at each true value. A threshold that is off by e moves it by e dADD/dlog B."""
    thresholds = [detector.log_threshold, detector.log_threshold + _NUDGE]
    delays = []
    for true in true_values:
        at, above = average_delay(detector, true, runs, seed, log_thresholds=thresholds)
        error = _threshold_error(detector, above.value - at.value)
        delays.append(Estimate(at.value, math.hypot(at.se, error), runs))
    return stacked(delays)


def conditional_delays(
    detector: Detector, true_values: Sequence[float], change_time: int, runs: int, seed: int
) -> Estimate:
    """E(tau - k + 1 | tau >= k) at each true value, with the error of the calibration."""
    thresholds = [detector.log_threshold, detector.log_threshold + _NUDGE]
    delays = []
    for true in true_values:
        at, above = run_length(
            detector, true, runs, seed, change_time=change_time, log_thresholds=thresholds
        )
        error = _threshold_error(detector, above.value - at.value)
        delays.append(Estimate(at.value, math.hypot(at.se, error), at.runs))
    return stacked(delays)


def exact_delays(detector: Detector, true_values: Sequence[float]) -> Estimate:
    """ADD of one chart at each true value, from its integral equation."""
    return stacked([average_delay(detector, true, method="exact") for true in true_values])


def delay_parts(
    detector: Detector, true: float, alphas: Sequence[float], runs: int, seed: int
) -> dict[str, Estimate]:
    """ADD at the paper's threshold for each alpha, and three parts that add up to it."""
    rows = []
    for alpha in alphas:
        optimum = exact.optimal_delay(detector.families[0], true, detector.rho, alpha)
        paper, tight = detector.with_threshold(alpha), calibrate(detector, alpha, seed, runs)
        thresholds = [tight.log_threshold, tight.log_threshold + _NUDGE]
        low, nudged, high = (
            trial.delays()
            for trial in run_trials(
                [*(detector.with_threshold(log_threshold=each) for each in thresholds), paper],
                Scenario(true, detector.rho),
                runs,
                seed,
            )
        )
        error = _threshold_error(tight, float(np.mean(nudged - low)))
        extras = [sample_mean(low - optimum), sample_mean(high - low)]
        extras = [Estimate(each.value, math.hypot(each.se, error), runs) for each in extras]
        rows.append([Estimate(optimum, 0.0), *extras, sample_mean(high)])
    names = ("optimum", "unknown size", "cautious threshold", "ADD")
    return dict(zip(names, map(stacked, zip(*rows, strict=True)), strict=True))


def paired_gains(
    first: Detector, second: Detector, true_values: Sequence[float], runs: int, seed: int
) -> Estimate:
    """ADD of ``first`` minus ADD of ``second`` at each true mean, on shared N(0, 1) paths.

    If both are calibrated, they must have been calibrated with different seeds.
    """
    nudged = [
        each.with_threshold(log_threshold=each.log_threshold + _NUDGE) for each in (first, second)
    ]
    gains = []
    for true in true_values:
        trials = run_trials([first, second, *nudged], Scenario(true, first.rho), runs, seed)
        delays = np.array([trial.delays() for trial in trials])
        gain = sample_mean(delays[0] - delays[1])
        rises = (delays[2:] - delays[:2]).mean(axis=1)
        errors = map(_threshold_error, (first, second), rises)
        gains.append(Estimate(gain.value, math.hypot(gain.se, *errors), runs))
    return stacked(gains)


def efficiency(optimum: Sequence[float], delays: Estimate) -> Estimate:
    """The exact optimal ADD over the measured one, with its error to first order."""
    ratio = np.asarray(optimum) / delays.value
    return Estimate(ratio, ratio * delays.se / delays.value, delays.runs)


def _threshold_error(detector: Detector, rise: float) -> float:
    if detector.calibration is None:
        return 0.0
    return detector.calibration.log_threshold.se * rise / _NUDGE
