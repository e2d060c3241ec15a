"""Why a delay nears its limiting slope slowly when two charts have nearly the same drift."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from qcd import theory
from qcd.families import GaussianMean
from qcd.validation import Floats

_QUANTILES = 4000


def race_delay(grid: ArrayLike, true: float, rho: float, alphas: ArrayLike) -> Floats:
    """A heuristic for ADD up to a constant, for N(0, 1) data and the paper's threshold.

    n steps after the change, chart i stands near d_i n + lambda_i Z sqrt(n), with one standard
    normal Z for all charts. This is the mean over Z of the first n at which one reaches log B.
    """
    drifts = theory.chart_drifts(GaussianMean(), grid, true, rho)
    if drifts.max() <= 0:
        raise ValueError(f"true is {true}, where no chart has a positive drift")
    rising = drifts > 0
    z = ndtri((np.arange(_QUANTILES) + 0.5) / _QUANTILES)
    noise = np.outer(z, np.asarray(grid, dtype=float)[rising])
    log_b = np.reshape(theory.log_threshold(len(drifts), rho, alphas), (-1, 1, 1))
    root_n = 2 * log_b / (noise + np.sqrt(noise**2 + 4 * drifts[rising] * log_b))
    return np.square(root_n).min(axis=2).mean(axis=1)


def race_slopes(grid: ArrayLike, true: float, rho: float, alphas: ArrayLike) -> Floats:
    """The chords of :func:`race_delay` in |log alpha|, between each alpha and the next."""
    return np.diff(race_delay(grid, true, rho, alphas)) / -np.diff(np.log(alphas))
