"""CUSUM on Poisson or Bernoulli observations, as a Markov chain with no discretisation.

Since it last stood at 0, the chart has risen by slope * (sum of the observations) + intercept *
(their number). So its state is a pair of whole numbers: that sum, and that number, its age. A
chart with a head start has a second set of such states, which it leaves when it first falls to 0.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from qcd.detectors.contract import TIE
from qcd.exact.steps import Array

_FIRST_AGES, _MOST_ENTRIES = 32, 4_000_000


@dataclass(frozen=True)
class CountChain:
    """State 0 is a chart at 0. ``onward`` leads to the states of the next age."""

    alarm: Array
    reset: Array
    onward: Any
    start: Array

    def solve(self, reward: Array) -> Array:
        """The mean total reward up to the alarm, from every state.

        It is found for one excursion from 0, and divided by the chance that an excursion ends
        in the alarm. Nothing is subtracted, so even a tiny chance keeps its digits.
        """
        gain, alarm, reset = (self._until_reset(each) for each in (reward, self.alarm, self.reset))
        with np.errstate(divide="ignore", invalid="ignore"):
            return gain + reset * gain[0] / alarm[0]

    def transitions(self) -> Any:
        """The chances of moving from state to state without an alarm."""
        size = len(self.alarm)
        to_zero = (self.reset, (np.arange(size), np.zeros(size, dtype=int)))
        return (self.onward + sparse.csr_array(to_zero, shape=(size, size))).tocsr()

    @cached_property
    def _until_reset(self) -> Any:
        system = sparse.eye_array(len(self.alarm)) - self.onward
        return splu(system.tocsc(), permc_spec="NATURAL", diag_pivot_thresh=0).solve


def ever_older(
    family: Any, chart: float, log_threshold: float, head_start: float, laws: Sequence[float | None]
) -> Iterator[list[CountChain]]:
    """Each law's chain, with twice the ages every time. The oldest states fall back to 0."""
    slope, intercept = map(float, family.coefficients(chart))
    if slope == 0 or not np.isfinite([slope, intercept]).all():
        raise ValueError(
            f"the exact method needs a chart off the pre-change value and inside the parameter's "
            f"range, got {chart:g}; simulate instead"
        )
    width, ages = int(max(log_threshold, 0) / abs(slope)) + 2, _FIRST_AGES
    while ages * width**2 <= _MOST_ENTRIES:
        starts = [0.0, head_start] if head_start > 0 else [0.0]
        limits = [_limits(slope, intercept, start, log_threshold, ages) for start in starts]
        distributions = map(family.distribution, laws)
        yield [_joined([_chain(law, slope > 0, *each) for each in limits]) for law in distributions]
        ages *= 2


def _limits(
    slope: float, intercept: float, start: float, log_threshold: float, ages: int
) -> tuple[np.ndarray, np.ndarray]:
    """With the sum taken in the direction of the change, age n holds bottom[n] < sum <= top[n]."""
    zero = -(start + intercept * np.arange(ages + 1)) / abs(slope)
    top = np.floor(zero + (log_threshold + TIE) / abs(slope)).astype(int)
    bottom = np.minimum(np.floor(zero + TIE / abs(slope)).astype(int), top)
    top[0], bottom[0], bottom[-1] = 0, -1, top[-1]
    return bottom, top


def _joined(parts: list[tuple[Array, Array, Any]]) -> CountChain:
    """The states since 0, and then any since the head start. The last part holds the start."""
    alarms, resets, onwards = zip(*parts, strict=True)
    alarm = np.concatenate(alarms)
    start = np.eye(1, len(alarm), len(alarm) - len(alarms[-1]))[0]
    return CountChain(alarm, np.concatenate(resets), sparse.block_diag(onwards, "csr"), start)


def _chain(
    law: Any, is_upward: bool, bottom: np.ndarray, top: np.ndarray
) -> tuple[Array, Array, Any]:
    """The ``alarm``, ``reset`` and ``onward`` of these states."""
    sizes = top - bottom
    firsts = np.cumsum(sizes) - sizes
    age = np.repeat(np.arange(len(sizes)), sizes)
    total = np.arange(len(age)) - firsts[age] + bottom[age] + 1
    to_top, to_bottom = top[age + 1] - total, bottom[age + 1] - total
    if is_upward:
        alarm, reset = _looked_up(law.sf, to_top), _looked_up(law.cdf, to_bottom)
    else:
        alarm, reset = _looked_up(law.cdf, -to_top - 1), _looked_up(law.sf, -to_bottom - 1)
    rows, place = np.nonzero(np.arange(sizes.max()) < sizes[age + 1, None])
    moves = to_bottom[rows] + 1 + place
    chances = _looked_up(law.pmf, moves if is_upward else -moves)
    onward = sparse.csr_array((chances, (rows, firsts[age[rows] + 1] + place)), (len(age),) * 2)
    onward.eliminate_zeros()
    return alarm, reset, onward


def _looked_up(function: Any, values: np.ndarray) -> Array:
    """The function at many whole numbers from a short range."""
    low = values.min(initial=0)
    return function(np.arange(low, values.max(initial=0) + 1))[values - low]
