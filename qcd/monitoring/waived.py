"""Following a change that `direction` or `min_change` has waived, in case it proves to matter.

The first rows of a change often mislead. A fall that comes with more noise looks like a rise in
spread, and a collapse just after a brief rise looks like the rise. The column then learns its new
state as normal, so its level is compared with the old one for a while longer. This raises at most
one alarm, in place of the waived one, and so the budget of false alarms still holds.
"""

from dataclasses import dataclass

import numpy as np

from qcd.monitoring.changes import Alarm, Change, Normal
from qcd.monitoring.column import known_rows
from qcd.validation import Floats

FOLLOWED_VALUES = 100  # enough to show a shift of a third of the new noise
# Standard errors, for all the values since the change and for those since a later turn. The first
# lets about one pure rise in spread in 20 pass for a shift. The turn is chosen, so it needs more.
_ERRORS, _ERRORS_SINCE_TURN = 2.7, 5.0
_STUDENT = 3.0  # over the number of values, about what Student's quantile adds to such a margin
_FEWEST_VALUES = 4


@dataclass(frozen=True)
class Waived:
    """Asks if, within `count` values of its change, a column is `least` to a `side` of `old`."""

    alarm: Alarm
    count: int
    old: Normal
    side: int
    least: float

    def is_over(self, values: Floats) -> bool:
        return len(known_rows(values, self.alarm.change, self.count)) == self.count

    def first_alarm(self, values: Floats) -> Alarm | None:
        """The alarm at the first row, from the waived one's on, at which the answer is yes."""
        rows, old = known_rows(values, self.alarm.change, self.count), self.old
        away, ends = self.side * (values[rows] - old.mean), np.arange(1, len(rows) + 1)
        sums, squares = (np.append(0, x.cumsum()) for x in (away, away**2))
        # The turn is where the values have gone furthest the other way.
        is_lowest = sums <= np.minimum.accumulate(sums)
        turns = np.maximum.accumulate(np.arange(len(sums)) * is_lowest)[:-1]
        passes = []
        for starts, errors in ((turns, _ERRORS_SINCE_TURN), (0 * turns, _ERRORS)):
            n = ends - starts
            shift = (sums[ends] - sums[starts]) / n
            variance = (squares[ends] - squares[starts] - n * shift**2) / np.maximum(n - 1, 1)
            error = np.sqrt(
                old.memory * (np.maximum(variance, old.sd**2) / n + old.sd**2 / old.rows)
            )
            error *= 1 + _STUDENT / n
            is_clear = shift > self.least + errors * error + 1e-9 * abs(old.mean)
            is_due = (n >= _FEWEST_VALUES) & (rows >= self.alarm.position)
            passes += [(at, int(starts[at])) for at in np.flatnonzero(is_clear & is_due)[:1]]
        if not passes:
            return None
        last, start = min(passes, key=lambda each: each[0])
        first, now, alarm = int(rows[start]), int(rows[last]), self.alarm
        before = float(np.median(values[rows[:start]])) if start >= _FEWEST_VALUES else old.mean
        after = float(values[rows[start : last + 1]].mean())
        earliest, latest = (
            (first, first) if first > alarm.latest else (alarm.earliest, alarm.latest)
        )
        change = Change(alarm.columns[0].name, "level", before, after)
        return Alarm(now, first, earliest, latest, (change,))
