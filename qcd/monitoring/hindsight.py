"""Reading a column's past: what stopped its segment, and what would have."""

import math
from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from qcd.monitoring.changes import Alarm, Change, Normal, Stretch, rare_events, shares_date
from qcd.monitoring.column import Segment
from qcd.validation import Floats

# In log-likelihood, for a column to be named in another's alarm: near the edge of a band, or not.
_NAMED_GAIN, _PLAIN_GAIN = 4.0, 12.0
_ROWS_FOR_TAILS, _ROWS_FOR_NORMAL = 500, 100
_ROWS_FOR_RATES = 5000  # a rate of 1 % needs this many rows to be known to a seventh of itself
_SHIFTED_ROWS, _REPLAYED_ROWS = 50, 2000
_TRIED_SIZES = np.geomspace(2.0**-4, 2.0**12, 127)  # in mean moves between rows; 9 % apart


@dataclass(frozen=True)
class Past:
    """A column up to the present row, without its season. It last changed at row `start`."""

    name: str
    values: Floats
    start: int

    def own_alarm(self, segment: Segment) -> tuple[float, float, Alarm]:
        """Return `(strength, error, alarm)` for a segment that has stopped.

        The alarm is the one that the column would raise if it were watched alone, and the error
        is roughly the standard error of its new level.
        """
        if since := segment.since_jump:
            rows = self._last_rows(since + 50)
            stretch, kind, places = self._stretch(rows), "level", (len(rows) - since,) * 3
        elif rare_events(self.values[rows := self._last_rows(_ROWS_FOR_RATES)]) is not None:
            stretch, kind = self._stretch(rows), "level"
            places = stretch.locate(kind, 1)
        else:
            age, window, broken = segment.last_break()
            # Old rows sharpen the estimates for a steady column, and mislead for one that wanders.
            for reach in (max(3 * window, 40), 3 * window):
                rows = self._last_rows(age + reach * 4 // 3 + max(reach, 24))
                stretch = self._stretch(rows)
                if not stretch.wanders:
                    break
            # In a wandering column any shift is also a rough move, so likelihoods cannot choose.
            kind = broken if stretch.wanders else stretch.kind()
            places = stretch.locate(kind, len(rows) - 1 - age - reach)
        strength, change = stretch.describe(self.name, kind, places[0])
        error = stretch.values[: places[0]].std() / math.sqrt(len(rows) - places[0])
        start, earliest, latest = (int(rows[place]) for place in places)
        return strength, error, Alarm(len(self.values) - 1, start, earliest, latest, (change,))

    def change_with(self, lead: Alarm, columns: int, is_out: bool) -> tuple[float, Change] | None:
        """Return `(strength, change)` if this column, one of `columns`, changed along with `lead`.

        `is_out` says whether it has come near the edge of a band since then.
        """
        rows = self._last_rows(4 * (len(self.values) - 1 - lead.change) + 24)
        if not 2 < np.searchsorted(rows, lead.change) < len(rows):
            return None
        stretch = self._stretch(rows)
        kind = stretch.kind()
        places = stretch.locate(kind, 1)
        change, earliest, latest = (int(rows[place]) for place in places)
        if not shares_date(Alarm(lead.position, change, earliest, latest, ()), lead):
            return None  # it is left to raise an alarm of its own
        # Among many columns one is often near an edge, so its own change must also fit the moment.
        gain = stretch.gains[kind][places[0]] - math.log(columns)
        is_clear = (is_out and (stretch.wanders or gain >= _NAMED_GAIN)) or gain >= _PLAIN_GAIN
        return stretch.describe(self.name, kind, places[0]) if is_clear else None

    def normal_before(self, row: int) -> Normal | None:
        rows = self._last_rows(_ROWS_FOR_NORMAL, row)
        return Normal.of(self.values[rows]) if len(rows) else None

    def latest_level(self, count: int) -> tuple[int, float]:
        """The first row of the last `count` values, and their mean."""
        rows = self._last_rows(count)
        return int(rows[0]), float(self.values[rows].mean())

    def _last_rows(self, count: int, end: int | None = None) -> np.ndarray:
        """The positions of up to `count` values before `end`, since the last change."""
        end, reach = end or len(self.values), count
        while True:
            first = max(self.start, end - reach)
            rows = first + np.flatnonzero(~np.isnan(self.values[first:end]))
            if len(rows) >= count or first == self.start:
                return rows[-count:]
            reach *= 4

    def _stretch(self, rows: np.ndarray) -> Stretch:
        earlier = self._last_rows(_ROWS_FOR_TAILS, int(rows[0]) + 1)
        return Stretch(self.values[rows], self.values[earlier])


def smallest_shift(
    raw: Floats,
    adjusted: Floats,
    training: int,
    new_segment: Callable[[int], Segment],
    least_change: Callable[[float], float],
    sides: Sequence[int],
) -> tuple[float, int] | None:
    """See `Watch.smallest_shift`. The arrays hold the rows since the column's last change."""
    rows = min(_SHIFTED_ROWS, len(raw) // 2, len(raw) - training)
    raw, adjusted = raw[-_REPLAYED_ROWS:], adjusted[-_REPLAYED_ROWS:]
    known = adjusted[~np.isnan(adjusted)]
    if rows < 1 or len(known) < 2:
        return None
    shift, distances = np.arange(len(raw)) >= len(raw) - rows, np.zeros(len(raw), np.float32)

    def is_found(size: float) -> bool:
        segment = new_segment(len(raw) - rows)
        segment.advance(raw + size * shift, adjusted + size * shift, distances)
        return segment.has_stopped

    unit = np.abs(np.diff(known)).mean()
    sizes, place = _TRIED_SIZES * (unit or abs(known[0]) or 1), 0
    for side in sides:  # the second side need not look below the first one's answer
        if not (place and is_found(side * sizes[place])):
            place = bisect_left(sizes, True, place, key=lambda size: is_found(side * size))  # noqa: B023
        if place == len(sizes):
            return None
    return max(float(sizes[place]) * bool(unit), least_change(float(np.median(known)))), rows
