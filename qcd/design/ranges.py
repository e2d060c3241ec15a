"""Ranges of parameters, and searches along them."""

import math
from collections.abc import Callable

import numpy as np
from scipy import optimize

from qcd.families.ranges import Intervals as Intervals
from qcd.families.ranges import check_range as check_range


def boundary(excess: Callable[[float], float], low: float, high: float) -> tuple[float, float]:
    """The points just before and just after a rising `excess` turns positive on [low, high].

    Both are `high` if it never does. They are points at which `excess` was evaluated, so the
    first really has excess <= 0, even where a divergence jumps to infinity.
    """
    before, after = low, high

    def watched(point: float) -> float:
        nonlocal before, after
        value = excess(point)
        if value <= 0:
            before = max(before, point)
        else:
            after = min(after, point)
        return math.atan(value)

    if watched(high) > 0 and watched(low) <= 0:
        root = optimize.brentq(watched, low, high, xtol=1e-14 * (high - low), maxiter=500)
        if root == before and excess(root) == 0:
            after = root
    return before, after


def largest(function: Callable[[np.ndarray], np.ndarray], low: float, high: float) -> float:
    """The maximum on [low, high]: exact if it is at an end or the function has a single peak."""
    points = np.linspace(low, high, 9)
    values = function(points)
    best = int(values.argmax())
    left, right = points[max(best - 1, 0)], points[min(best + 1, len(points) - 1)]
    if left == right or not np.isfinite(values[best]):
        return float(values[best])
    peak = optimize.minimize_scalar(
        lambda share: -float(function(left + share * (right - left))),
        bounds=(0, 1),
        method="bounded",
        options={"xatol": 1e-8},
    )
    return float(max(values[best], -peak.fun))
