"""The fewest charts for a given loss, and the least loss for a given number of charts."""

from collections.abc import Iterator
from functools import partial
from itertools import islice

import numpy as np
from numpy.typing import ArrayLike

from qcd.design.loss import chart_loss, worst_loss
from qcd.design.ranges import Intervals, boundary, check_range
from qcd.families import ExponentialFamily, Family
from qcd.validation import probability, whole_number

MAX_CHARTS = 1000
# Covers aim this far below epsilon, so that rounding cannot break the condition.
_MARGIN = 1e-9
# As a share of the range: a cover that advances by less has stopped, and not just slowed down.
_LEAST_STEP = 1e-12
# A loss that passes epsilon by this much within such a step has jumped, and not just risen steeply.
_LEAST_JUMP = 1e-3


class _JumpError(ValueError):
    """The cover cannot get past a point at which the divergence is not continuous."""


def design_grid(family: Family, interval: ArrayLike, rho: float, epsilon: float) -> np.ndarray:
    """The fewest charts in `interval` whose loss is at most `epsilon` all over it.

    `interval` is (low, high) or a list of such pairs. An interval across the pre-change value
    asks for arbitrarily small changes too, and spends charts on them. To leave those out, give
    one interval on each side.

    For a built-in family no smaller grid exists, and the charts are placed so that the worst loss
    is within 0.1 % of the least for their number. For a ScipyFamily the grid is the smallest if
    each chart serves an interval of parameters; the condition is confirmed with `worst_loss`. Its
    divergence must be continuous in the parameter, or else no finite grid may meet the condition.

    >>> import qcd
    >>> qcd.design_grid(qcd.GaussianMean(), (0.37, 2.63), rho=0.01, epsilon=0.2).round(2).tolist()
    [0.49, 0.95, 1.81]
    """
    intervals, rho = check_range(family, interval), probability(rho, "rho")
    epsilon = probability(epsilon, "epsilon")
    grid = _cover(family, intervals, rho, epsilon * (1 - _MARGIN), MAX_CHARTS)
    if grid is None:
        raise ValueError(f"epsilon={epsilon:g} needs more than {MAX_CHARTS} charts on this range")
    if isinstance(family, ExponentialFamily):
        return _balance(family, intervals, rho, grid, epsilon * (1 - _MARGIN), precision=1e-3)
    return _confirmed(family, intervals, rho, grid, epsilon)


def best_grid(family: Family, interval: ArrayLike, rho: float, size: int) -> np.ndarray:
    """The grid of at most `size` charts in `interval` with the least worst loss.

    It has fewer when the extra charts would not lower the worst loss, as happens with an odd
    size on two mirrored intervals.

    >>> import qcd
    >>> qcd.design.best_grid(qcd.GaussianMean(), (0.37, 2.63), rho=0.01, size=2).round(5).tolist()
    [0.54738, 1.45092]
    """
    intervals, rho = check_range(family, interval), probability(rho, "rho")
    size = whole_number(size, "size", minimum=1)
    if size > MAX_CHARTS:
        raise ValueError(f"size must be at most {MAX_CHARTS}, got {size}")
    grid = _cover(family, intervals, rho, 1 - _MARGIN, size)
    if grid is None:
        raise ValueError(f"size={size} is too few for a positive drift all over this range")
    if isinstance(family, ExponentialFamily):
        return _balance(family, intervals, rho, grid, 1.0, precision=1e-9, size=size)
    balanced = _balance(family, intervals, rho, grid, 1.0, precision=1e-3, size=size)
    return _confirmed(family, intervals, rho, balanced, 1.0)


def _cover(
    family: Family, intervals: Intervals, rho: float, epsilon: float, limit: int
) -> list[float] | None:
    """The greedy cover, or None if it needs more than `limit` charts."""
    grid = list(islice(_greedy(family, intervals, rho, epsilon), limit + 1))
    return grid if len(grid) <= limit else None


def _greedy(family: Family, intervals: Intervals, rho: float, epsilon: float) -> Iterator[float]:
    """Serve the lowest parameter not yet served with the highest chart that can, and repeat."""
    bottom, top = intervals[0][0], intervals[-1][1]

    def excess(chart: float, true: float) -> float:
        return float(chart_loss(family, rho, chart, true)) - epsilon

    def highest_chart(true: float) -> float:
        limit, _ = boundary(partial(excess, true=true), true, top)
        return max(min(high, limit) for low, high in intervals if low <= limit)

    unserved = bottom
    while True:
        chart = highest_chart(unserved)
        yield chart
        served, beyond = boundary(partial(excess, chart), chart, top)
        if served >= top:
            return
        last, unserved = unserved, min(max(low, served) for low, high in intervals if high > served)
        if unserved - last <= _LEAST_STEP * (top - bottom):
            loss = float(chart_loss(family, rho, chart, beyond))
            if loss > epsilon + _LEAST_JUMP:
                raise _JumpError(
                    f"the divergence of this family is not continuous at {chart:g}: a chart there "
                    f"has a loss of {loss:.3g} just above it, so a finite grid need not exist. Use "
                    "a family whose divergence is continuous, or an interval without such points"
                )


def _balance(
    family: Family,
    intervals: Intervals,
    rho: float,
    grid: list[float],
    epsilon: float,
    *,
    precision: float,
    size: int | None = None,
) -> np.ndarray:
    """Bisect for the least loss that `size` charts can keep, given a grid that keeps `epsilon`."""
    size, too_small = size or len(grid), 0.0
    while epsilon - too_small > precision * epsilon and epsilon > 1e-12:
        middle = (too_small + epsilon) / 2
        try:
            better = _cover(family, intervals, rho, middle, size)
        except _JumpError:  # the grid in hand copes with this jump, but a smaller loss cannot
            better = None
        if better is None:
            too_small = middle
        else:
            grid, epsilon = better, middle
    return np.array(grid)


def _confirmed(
    family: Family, intervals: Intervals, rho: float, grid: ArrayLike, epsilon: float
) -> np.ndarray:
    worst = worst_loss(family, grid, intervals, rho)
    if worst > epsilon:
        raise ValueError(
            "no grid can be designed for this family, because its loss does not grow steadily "
            f"away from a chart: the cover found has a loss of {worst:.4g}, above {epsilon:g}"
        )
    return np.array(grid)
