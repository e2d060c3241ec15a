"""A range of post-change parameters, as a user gives it."""

import numpy as np
from numpy.typing import ArrayLike

from qcd.families.base import Family

Intervals = list[tuple[float, float]]


def check_range(family: Family, interval: ArrayLike) -> Intervals:
    """The range as disjoint intervals in increasing order. An interval may be a single point."""
    if not isinstance(family, Family):
        raise ValueError(f"family must be one family, got {family!r}")
    ends = np.atleast_2d(family.check_parameter(interval, "interval"))
    if ends.ndim != 2 or ends.shape[1] != 2 or len(ends) == 0:
        raise ValueError(f"interval must be (low, high) or a list of such pairs, got {interval!r}")
    merged: Intervals = []
    for low, high in sorted(ends.tolist()):
        if low > high:
            raise ValueError(f"interval must have low <= high, got ({low:g}, {high:g})")
        if merged and low <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(high, merged[-1][1]))
        else:
            merged.append((low, high))
    return merged
