"""Looking back from an alarm: when a column changed, in what way, and by how much."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy import special, stats

from qcd.monitoring.medians import running_median
from qcd.validation import Floats

_FEWEST_FOR_SPREAD, _FEWEST_FOR_TAILS = 4, 100
SAME_DATE_ROWS = 2  # by which two estimates of one change often differ
_MOST_COUNTS = 4  # distinct values in a column of rare events
# Starts whose log-likelihood is within this of the best: 95 % for a small step in Gaussian noise.
_INTERVAL_DROP = -np.log(1 - np.sqrt(0.95))


@dataclass(frozen=True)
class Change:
    """What one column did. For the kind "level" the numbers are means, or medians under heavy
    tails. For "spread" they are standard deviations. All are in the data's units."""

    name: str
    kind: str
    before: float
    after: float

    @property
    def size(self) -> float:
        return self.after - self.before


@dataclass(frozen=True)
class Alarm:
    """One alarm: the row that raised it, the row of the change, and the columns that changed.

    Positions count the rows from 0. The change is the first row of the new state, and
    ``earliest`` and ``latest`` are a rough 95 % interval for it.
    """

    position: int
    change: int
    earliest: int
    latest: int
    columns: tuple[Change, ...]  # the strongest first


def shares_date(own: Alarm, lead: Alarm) -> bool:
    """Whether a column's own change may be told under the date of another column's alarm."""
    # The first of many columns to raise an alarm tends to date their change a little early.
    is_near = abs(lead.change - own.change) <= SAME_DATE_ROWS
    is_near &= lead.earliest <= own.change <= lead.latest
    return is_near or own.earliest <= lead.change <= own.latest


@dataclass(frozen=True)
class Normal:
    """A column's level just before a change."""

    mean: float
    sd: float
    rows: int
    memory: float  # how many of its rows tell as much about a mean as one independent row would

    @classmethod
    def of(cls, x: Floats) -> Self:
        x = _without_spikes(x) if len(x) > _FEWEST_FOR_SPREAD else x
        r = _memory(_scaled(x), 1) if len(x) > _FEWEST_FOR_SPREAD else 0.0
        r *= r > 2 / np.sqrt(len(x))  # less than this may be chance
        return cls(float(x.mean()), float(x.std()), len(x), (1 + r) / (1 - r))


class Stretch:
    """The last values of a column, with the evidence for a change before each of them.

    The evidence is a Gaussian likelihood: of the ranks' scores, if `earlier` has heavy tails.
    """

    def __init__(self, values: Floats, earlier: Floats) -> None:
        self.values, self.is_heavy, self.wanders = values, False, False
        if (events := rare_events(values)) is not None:  # these have a rate, and no separate spread
            self.gains = {"level": _rate_gains(events), "spread": np.zeros(len(values))}
            return
        self.values, self.is_heavy = _without_spikes(values), _has_heavy_tails(earlier)
        x = scaled = _scaled(self.values)
        if self.is_heavy:
            x = _scaled(special.ndtri(stats.rankdata(values) / (len(x) + 1)))
        level, spread = _level_gains(x), _spread_gains(x)
        r = _memory(x, int(level.argmax()))
        self.wanders = r > 0.5
        if self.wanders:  # then a change may be a bend, and the spread shows in the steps
            level = _level_gains(scaled, slopes=True)
            spread = _spread_gains(np.diff(scaled, prepend=scaled[1]))
        # With correlation r^j at lag j, this many rows tell as much about a mean as one would.
        self.gains = {"level": level * (1 - r) / (1 + r), "spread": spread}

    def kind(self) -> str:
        """The better account of the change."""
        if self.gains["spread"].max() <= self.gains["level"].max():
            return "level"
        before = self.values[: int(self.gains["spread"].argmax())]
        # A level far from the old one is the news, whatever the spread did.
        away = self.values[-_FEWEST_FOR_SPREAD:] - before.mean()
        return "level" if max(away.min(), -away.max()) > 3 * before.std() else "spread"

    def locate(self, kind: str, first: int) -> tuple[int, int, int]:
        """The likeliest start from `first` on, and the ends of an interval for it."""
        first = max(first, 1)
        gains = self.gains[kind]
        start = first + int(gains[first:].argmax())
        likely = 1 + np.flatnonzero(gains[1:] >= gains[start] - _INTERVAL_DROP)
        return start, int(likely[0]), int(likely[-1])

    def describe(self, name: str, kind: str, start: int) -> tuple[float, Change]:
        """Return `(strength, change)` at `start`. The strength is a Gaussian divergence."""
        before, after = np.split(self.values, [start])
        sds = [part.std(ddof=1) if len(part) > 1 else 0.0 for part in (before, after)]
        old, new = np.maximum(sds, 0.01 * self.values.std() + 1e-150)
        if kind == "level":
            before = before[-len(after) :] if self.wanders else before
            centre: Any = np.median if self.is_heavy else np.mean
            means = float(centre(before)), float(centre(after))
            return ((means[1] - means[0]) / old) ** 2 / 2, Change(name, kind, *means)
        strength = ((new / old) ** 2 - 1) / 2 - np.log(new / old)
        # A stuck sensor has a spread of 0, not of 1e-16.
        sds = [float(sd) * (sd > 1e-9 * max(sds)) for sd in sds]
        return strength, Change(name, kind, float(sds[0]), float(sds[1]))


def _scaled(x: Floats) -> Floats:
    """So that no square overflows or vanishes."""
    return (x - x.mean()) / (np.ptp(x) or 1.0)


def rare_events(x: Floats) -> np.ndarray | None:
    """For 0/1 values or rare counts, which of them differ from the usual value; else None."""
    distinct, usual = np.unique(x), np.sort(x)[len(x) // 2]
    is_rare = len(distinct) <= _MOST_COUNTS and usual in (distinct[0], distinct[-1])
    return x != usual if is_rare else None


def _rate_gains(events: np.ndarray) -> Floats:
    """For each start, the log-likelihood that a second chance of an event gains."""

    def fits(x: np.ndarray) -> Floats:
        rows, count = np.arange(1, len(x) + 1), x.cumsum()
        return -rows * (special.entr(count / rows) + special.entr(1 - count / rows))

    early, late = fits(events), fits(events[::-1])[::-1]
    return np.append(0, early[:-1]) + late - late[0]


def _has_heavy_tails(x: Floats) -> bool:
    """Whether the steps, which no wander inflates, vary a fifth more than their quartiles imply."""
    if len(x) < _FEWEST_FOR_TAILS:
        return False
    steps = np.diff(x)
    low, high = np.quantile(steps, [0.25, 0.75])
    return bool(0 < 1.2 * (high - low) / 1.349 < steps.std())


def _without_spikes(x: Floats) -> Floats:
    """Up to two values that stand far out from their neighbours are replaced by their median."""
    medians = running_median(x, 5)
    deviations = np.abs(x - medians)
    return np.where(deviations > 3 * np.sort(deviations)[-3], medians, x)


def _memory(x: Floats, start: int) -> float:
    """The correlation at lag 1 that is left once a step at `start` is allowed for."""
    errors = np.concatenate([part - part.mean() for part in np.split(x, [max(start, 1)])])
    return max(errors[1:] @ errors[:-1] / (errors @ errors + 1e-12), 0.0)


def _squared_errors(x: Floats, slopes: bool = False) -> Floats:
    """Of the best level, or the best line, through x[:1], x[:2] and so on."""
    k, sums = np.arange(1.0, len(x) + 1), x.cumsum()
    errors = (x * x).cumsum() - sums**2 / k
    if slopes:
        errors -= ((k * x).cumsum() - sums * (k + 1) / 2) ** 2 / np.maximum((k**3 - k) / 12, 0.5)
    return np.maximum(errors, 0)


def _level_gains(x: Floats, slopes: bool = False) -> Floats:
    """For each start, the log-likelihood that a second level, or a second line, gains."""
    early, late = _squared_errors(x, slopes), _squared_errors(x[::-1], slopes)[::-1]
    errors = np.append(0, early[:-1]) + late + 1e-9
    return len(x) / 2 * np.log(errors[0] / errors)


def _spread_gains(x: Floats) -> Floats:
    """The same for a second variance, around the old mean or, if that gains more, a new one."""
    n, before = len(x), np.arange(1, len(x))
    after = n - before
    early, late = _squared_errors(x)[:-1], _squared_errors(x[::-1])[-2::-1]
    shifts = (x.sum() - x.cumsum()[:-1]) / after - x.cumsum()[:-1] / before
    gains = np.zeros(n - 1)
    for errors in (late, late + after * shifts**2):
        pooled = (early + errors) / n + 1e-12
        # The floor keeps a few tied values from passing for a stuck sensor.
        old, new = early / before / pooled + 0.01, errors / after / pooled + 0.01
        gains = np.maximum(gains, -(before * np.log(old / 1.01) + after * np.log(new / 1.01)) / 2)
    gains[np.minimum(before, after) < _FEWEST_FOR_SPREAD] = 0
    return np.append(0, gains)
