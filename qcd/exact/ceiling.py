"""A bound on the worst efficiency of every stopping rule, from the best rule for two sizes."""

from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike

from qcd.exact.one_chart import optimal_delay
from qcd.families import Family
from qcd.families.ranges import check_range


def efficiency_ceiling(family: Family, interval: ArrayLike, rho: float, alpha: float) -> float:
    r"""No rule with :math:`\mathrm{PFA} \le \alpha` has a higher worst efficiency on the range.

    A rule's efficiency at a size is :func:`optimal_delay` there, divided by its own ADD. The bound
    comes from two ends of the range, and with several intervals from the pair of ends that gives
    the lowest. It is numerical, and right to about 0.1 %. It need not be attained.

    Parameters
    ----------
    family
        A family that :func:`optimal_rule` serves: a Gaussian mean or scale, or waiting times.
    interval
        ``(low, high)``, or a list of such pairs.
    rho
        The chance :math:`\rho` of a change at each observation, given that none has come.
    alpha
        The probability of a false alarm that is allowed.

    Examples
    --------
    >>> import qcd
    >>> round(qcd.exact.efficiency_ceiling(qcd.GaussianMean(), (0.4, 2.8), rho=0.01, alpha=0.01), 2)
    0.9
    """
    ends = np.unique(check_range(family, interval)).tolist()
    before = getattr(family, "pre_change_parameter", None)
    if before in ends:
        raise ValueError(
            f"interval ends at {before:g}, the value before the change. End it at the smallest "
            "change that matters"
        )
    try:
        best = {end: optimal_delay(family, end, rho, alpha) for end in ends}
    except ValueError as error:
        raise _unsolved(error) from None
    bounds, failure = [], None
    for pair in combinations(ends, 2):
        try:
            bounds.append(_from_two(family, {end: best[end] for end in pair}, rho, alpha))
        except ValueError as error:  # any other pair still gives a true bound
            failure = error
    if failure and not bounds:
        raise _unsolved(failure)
    return min([1.0, *bounds])


def _from_two(family: Family, best: dict[float, float], rho: float, alpha: float) -> float:
    """The larger of two ratios ADD / ADD* is at least their mean, which is Z times an ADD."""
    shares = {size: 0.5 / delay for size, delay in best.items()}
    return 1 / (sum(shares.values()) * optimal_delay(family, shares, rho, alpha))


def _unsolved(error: ValueError) -> ValueError:
    cause = str(error).removesuffix("; simulate instead")
    return ValueError(f"no ceiling can be computed: {cause}")
