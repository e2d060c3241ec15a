"""Find where a simulated rate of false alarms falls to a target, on ladders of thresholds.

One pass over the paths measures a whole ladder. Small passes narrow it, and a large one ends.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from qcd.estimate import Estimate
from qcd.validation import Floats

Measure = Callable[[Floats, int], Estimate]  # from a ladder and a number of runs to the rates

PILOT_RUNS = 2_000
LARGEST_ERROR = 0.3  # beyond this a few paths carry the estimate, and its error means little
_FEWEST_RUNS = 50_000  # for the default number of runs
_TARGET_ERROR = 0.01
_NARROWEST = 0.1
_MOST_PASSES = 30
_FEW_RUNGS, _MANY_RUNGS = 9, 129
_FINEST = 1e-7  # a narrower ladder, relative to its thresholds, would resolve rounding errors


@dataclass(frozen=True)
class Curve:
    """A rate on a ladder of thresholds, from above the target to at most the target."""

    ladder: Floats
    rate: Estimate
    target: float
    is_smooth: bool

    def last_above(self, factor: float = 1.0) -> int:
        """The last rung whose rate exceeds factor * target, kept off the top rung."""
        above = np.flatnonzero(self.rate.value[:-1] > factor * self.target)
        return int(above.max(initial=0))

    @property
    def error(self) -> float:
        """The relative standard error of the rate near the target."""
        nearest = self.rate[self.last_above() + 1]
        return min(1.0, nearest.se / nearest.value) if nearest.value > 0 else 1.0

    @property
    def error_above(self) -> float:
        """The same on the rung before the target, where the rate cannot have jumped to 0."""
        rate = self.rate[self.last_above()]
        return rate.se / rate.value

    def enough_runs(self, most: int) -> int:
        """How many runs, up to ``most``, give the rate near the target an error of about 1 %."""
        size = self.rate.runs or 0
        enough = 1000 * math.ceil(size * (self.error / _TARGET_ERROR) ** 2 / 1000)
        return min(most, max(_FEWEST_RUNS, enough, size))

    def bracket(self, narrowest: float = 0.0) -> tuple[float, float]:
        """Thresholds between which a more precise curve should cross the target."""
        margin = math.exp(5 * self.error)
        low, high = self.ladder[[self.last_above(margin), self.last_above(1 / margin) + 1]]
        padding = max(0.0, narrowest - (high - low)) / 2
        return float(low - padding), float(high + padding)

    def plausible(self) -> tuple[float, float]:
        """The same from each rung's own error, which also serves where no event was counted."""
        value, reach, ladder = self.rate.value, 4 * self.rate.se, self.ladder
        low = ladder[value - reach > self.target].max(initial=ladder[0])
        top = np.flatnonzero((value + reach < self.target) | (value == 0)).min(
            initial=len(value) - 1
        )
        is_sure = value[top] + reach[top] < self.target
        return float(low), float(ladder[top] + (0 if is_sure else (ladder[top] - low) / 2))

    def refined(self, measure: Measure, runs: int) -> "Curve | None":
        """The curve from so many runs, on a ladder across the plausible thresholds."""
        return on_any_scale(measure, self.target, *self.plausible(), [runs], narrows=False)

    def crossing(self, factor: float = 1.0) -> float:
        """Where the rate falls to factor * target; its log is nearly straight between rungs."""
        rung = self.last_above(factor)
        rungs = [rung + 1, rung]
        log_rate = np.log(np.maximum(self.rate.value[rungs] / self.target, 1e-300))
        return float(np.interp(math.log(factor), log_rate, self.ladder[rungs]))

    def solve(self) -> tuple[Estimate, Estimate]:
        """The threshold, and the rate there."""
        runs, margin = self.rate.runs, math.exp(self.error)
        se = abs(self.crossing(1 / margin) - self.crossing(margin)) / 2
        if self.is_smooth:
            rate = Estimate(self.target, self.target * self.error, runs)
            return Estimate(self.crossing(), se, runs), rate
        rung = self.last_above() + 1
        se = max(se, float(self.ladder[1] - self.ladder[0]))  # a jump is only placed to a rung
        return Estimate(float(self.ladder[rung]), se, runs), self.rate[rung]


def on_any_scale(
    measure: Measure,
    target: float,
    low: float,
    high: float,
    sizes: Sequence[int],
    narrows: bool = True,
) -> Curve | None:
    """The curve from the last of the rising ``sizes``, or None if no ladder holds the target.

    Nothing is assumed of the statistic, so ``measure`` must end at any threshold, however high.
    ``narrows`` lets the first size be repeated until the ladder shows the statistic's scale.
    """
    passes = iter(range(2 * _MOST_PASSES))
    for stage, size in enumerate(sizes):
        for _ in passes:
            ladder = np.linspace(low, high, _MANY_RUNGS)
            curve = Curve(ladder, measure(ladder, size), target, is_smooth=False)
            if (wider := _widened(curve)) is not None:
                low, high = wider
                continue
            low, high = curve.plausible()
            # A statistic on a small scale looks like one jump until the ladder is fine enough.
            is_one_jump = len(np.unique(curve.rate.value)) < 4
            has_room = high - low > _FINEST * max(abs(low), abs(high), 1e-20)
            if not (narrows and stage == 0 and is_one_jump and has_room):
                break
        else:
            return None
    return curve


def on_a_log_scale(
    measure: Measure,
    target: float,
    start: tuple[float, float],
    *,
    is_smooth: bool,
    most: int,
    must_use_all: bool,
) -> Curve | None:
    """The curve of a rate that falls by about e as the threshold rises by 1."""
    (low, high), size, final = start, min(PILOT_RUNS, most), most
    for _ in range(_MOST_PASSES):
        ladder, span = np.linspace(low, high, _FEW_RUNGS if is_smooth else _MANY_RUNGS), high - low
        rate = measure(ladder, size)
        curve = Curve(ladder, rate, target, is_smooth)
        if (wider := _widened(curve)) is not None:
            low, high = wider
            continue
        low, high = curve.bracket(_NARROWEST)
        is_coarse = high - low < span / 3
        if size == final and not (is_coarse and rate.value[0] > 20 * rate.value[-1]):
            return curve if curve.error <= LARGEST_ERROR else None
        if curve.error > LARGEST_ERROR:
            size = min(final, 5 * size)
        elif not is_coarse:
            size = final = most if must_use_all else curve.enough_runs(most)
    return None


def _widened(curve: Curve) -> tuple[float, float] | None:
    """The ends of the next ladder to try, if the target lies beyond this one."""
    low, high = curve.ladder[[0, -1]]
    span = high - low
    if curve.rate.value[0] <= curve.target:
        return low - 3 * span, low + span / 4
    if curve.rate.value[-1] > curve.target:
        return high - span / 4, high + 3 * span
    return None
