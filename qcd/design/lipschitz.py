"""The paper's own rule for a grid, from a Lipschitz bound on the divergence."""

import math
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from qcd import theory
from qcd.design.ranges import check_range, largest
from qcd.families import Family
from qcd.validation import positive, probability

MAX_CHARTS = 10_000_000


def lipschitz_constant(family: Family, interval: ArrayLike) -> float:
    r"""The steepest slope :math:`K` of :math:`D(f_\lambda, f_\mu)` in :math:`\mu`.

    The true parameter :math:`\lambda` and the chart's :math:`\mu` lie in one interval. The former
    is taken at the interval's ends, where the slope is steepest for every built-in family. For a
    ScipyFamily it is also taken at three points between them.
    """

    def slope(true: float, step: float, chart: np.ndarray) -> np.ndarray:
        rise = family.divergence(true, chart + step) - family.divergence(true, chart - step)
        return np.abs(rise) / (2 * step)

    steepest = 0.0
    for low, high in check_range(family, interval):
        step = 1e-7 * (high - low)
        for true in np.linspace(low, high, 5) if step else []:
            if not np.isfinite(family.divergence(true, np.array([low, high]))).all():
                raise ValueError("the divergence is infinite on interval, so it is not Lipschitz")
            steepest = max(steepest, largest(partial(slope, true, step), low + step, high - step))
    return steepest


def lipschitz_grid(
    family: Family,
    interval: ArrayLike,
    rho: float,
    epsilon: float,
    *,
    constant: float | None = None,
) -> np.ndarray:
    r"""An evenly spaced grid that follows the Lipschitz rule of Section III-C.

    Its charts are the midpoints of equal cells no longer than :math:`c \epsilon / K`. Here
    :math:`c` is the least value of :math:`D(f, g) - \log(1 - \rho)` on the range, and :math:`K` is
    `constant`, by default `lipschitz_constant`. The rule is safe but wasteful: compare
    `design_grid`. The range below is that of Example III.6, which the paper covers with two charts
    and not by this rule.

    >>> import qcd
    >>> len(qcd.lipschitz_grid(qcd.GaussianMean(), (0.37, 2.63), rho=0.01, epsilon=0.2))
    326
    """
    intervals, epsilon = check_range(family, interval), probability(epsilon, "epsilon")
    if constant is None:
        constant = lipschitz_constant(family, intervals)
    else:
        constant = positive(constant, "constant")
    least_drift = -max(
        largest(lambda true: -np.asarray(theory.optimal_drift(family, true, rho)), low, high)
        for low, high in intervals
    )
    cells = [
        max(1, math.ceil((high - low) * constant / (least_drift * epsilon)))
        for low, high in intervals
    ]
    if sum(cells) > MAX_CHARTS:
        raise ValueError(f"the Lipschitz rule asks for {sum(cells):,} charts; use design_grid")
    return np.concatenate(
        [
            low + (high - low) * (np.arange(count) + 0.5) / count
            for (low, high), count in zip(intervals, cells, strict=True)
        ]
    )
