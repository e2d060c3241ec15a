"""Sizes across a range that are equally hard to tell from their neighbours."""

import math

import numpy as np

from qcd.design.ranges import Intervals
from qcd.families import Family
from qcd.validation import Floats

# Halfway between two guesses a chart then gives up (1/6)^2, under 3 %, of the best drift. For a
# Gaussian mean, each guess is at most 1.4 times the one before.
_STEP = 1 / 3
_FINE = _STEP / 8  # over a piece this short, distance grows evenly with the parameter
_MOST_HALVINGS = 12
_MOST_STEPS = 24  # in one interval, which a mean reaches only across three powers of ten


def guesses_and_between(family: Family, intervals: Intervals, rho: float) -> tuple[Floats, Floats]:
    """Return ``(guesses, sizes)``. The guesses include every end of the range.

    The sizes are the guesses, and a point halfway between each two of one interval.
    """
    each = [_evenly(family, low, high, rho) for low, high in intervals]
    return np.concatenate([sizes[::2] for sizes in each]), np.concatenate(each)


def _evenly(family: Family, low: float, high: float, rho: float) -> Floats:
    if low == high:
        return np.array([low])
    points = np.array([low, high])
    for _ in range(_MOST_HALVINGS):
        middles = (points[:-1] + points[1:]) / 2
        points = np.union1d(points, middles[_distances(family, points, rho) > _FINE])
    along = np.concatenate([[0], np.cumsum(_distances(family, points, rho))])
    steps = min(max(1, math.ceil(along[-1] / _STEP)), _MOST_STEPS)
    sizes = np.interp(np.linspace(0, along[-1], 2 * steps + 1), along, points)
    # Rounded to a hundredth of the narrowest gap, so that a grid can be read and typed.
    sizes[1:-1] = sizes[1:-1].round(2 - math.floor(math.log10(np.diff(sizes).min())))
    return sizes


def _distances(family: Family, points: Floats, rho: float) -> Floats:
    """The root of the share of the drift that is lost by taking each point for the next."""
    left, right = points[:-1], points[1:]
    lost = np.minimum(family.divergence(left, right), family.divergence(right, left))
    drift = family.divergence((left + right) / 2) - math.log1p(-rho)
    return np.sqrt(np.clip(lost / drift, 1e-30, 1.0))
