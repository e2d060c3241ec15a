"""Several columns, a row or a block at a time: the state behind ``qcd monitor``."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile
from statistics import median
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from qcd import validation
from qcd.baselines import RankBaseline
from qcd.monitoring import cleaning, hindsight
from qcd.monitoring.changes import SAME_DATE_ROWS, Alarm, Change, shares_date
from qcd.monitoring.column import JUMP_HOLD, Segment, known_rows
from qcd.monitoring.jumps import SETTLED
from qcd.monitoring.settings import Codes, MinChange, Settings
from qcd.monitoring.surprise import Surprise
from qcd.monitoring.waived import FOLLOWED_VALUES, Waived
from qcd.validation import Floats

LARGEST = 1e150
_NAMED_DISTANCE = 0.75  # of a band's width, for a column to be named in another's alarm
# A change is reported from this share of `min_change`, so that one of just that size gets out.
_SHARE = 0.75


@dataclass(frozen=True)
class Echo:
    """A column's change that an earlier release only noted. Its pickles hold these."""

    position: int
    alarm: Alarm
    change: Change


class Watch:
    """Watch columns of unknown law as their rows arrive, and carry on after each change.

    For a finished table, :func:`monitor` makes a ``Watch`` and feeds it. To feed a detector of
    your own choice, use :class:`qcd.detectors.Monitor`.

    The alarms do not depend on how the rows are cut into blocks, and use no later row. NaN is a
    missing value. A bad row raises a ValueError and changes nothing. The keywords are those of
    :func:`monitor`.

    >>> import qcd
    >>> watch = qcd.monitoring.Watch(["flow"])
    >>> alarms = [watch.update(x) for x in [5.0, 6.0, 4.0] * 30 + [15.0, 16.0, 14.0] * 10]
    >>> [(alarm.change, alarm.columns[0].kind) for alarm in alarms if alarm]
    [(90, 'level')]
    """

    def __init__(
        self,
        names: Sequence[str],
        *,
        train: int | None = None,
        period: int | None = None,
        alpha: float | None = None,
        false_alarm_every: float | None = None,
        min_change: MinChange = None,
        direction: str | None = None,
        missing: Codes = None,
        seed: int = 0,
    ) -> None:
        self.names = [names] if isinstance(names, str) else [str(name) for name in names]
        self.settings = Settings.checked(
            self.names,
            train,
            period,
            alpha,
            false_alarm_every,
            min_change,
            seed,
            direction,
            missing,
        )
        self.alarms: list[Alarm] = []
        self.echoes: list[Echo] = []
        self.changes: list[list[int]] = [[] for _ in self.names]  # where each column began anew
        self._begin()

    def _begin(self) -> None:
        columns, period = range(len(self.names)), self.settings.period
        self.seen = 0
        self._codes = cleaning.code_state(len(columns))
        self._seasons = [cleaning.Seasons(period) for _ in columns] if period else []
        # The ranks get `_raw`, with any guessed codes left in. A guess depends on the data, so
        # acting on it would make the ranked values differ in law, and void the proof.
        self._raw = self._values = self._adjusted = np.empty((len(columns), 0))
        self._distances = np.empty((len(columns), 0), np.float32)
        self._segments = [self._segment(j, 0, 0) for j in columns]
        self._unreported: dict[int, Alarm] = {}  # the change so far, where it is still too small
        self._relearnt: list[tuple[int, int]] = []
        self._waived: dict[int, list[Waived]] = {}  # by column, while they are followed
        self._named: dict[int, list[Alarm]] = {}  # in others' alarms, since the column last stopped

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"_waived": {}, "_named": {}} | state)
        if "_raw" not in state:  # from an earlier release: keep its alarms, and learn again
            rows, segments = self.values, self._segments
            self._begin()
            self._store(np.ascontiguousarray(rows))
            for j, old in enumerate(segments):
                self._segments[j] = self._segment(j, old.start, old.watched * bool(self.changes[j]))
                self._segments[j].silent_until = self.seen

    @property
    def values(self) -> Floats:
        """The rows so far, with NaN in place of missing-value codes."""
        return self._values[:, : self.seen].T

    @property
    def early_jumps(self) -> list[tuple[int, int]]:
        """The position and the column of each jump that came too early to raise an alarm."""
        latest = [(row, j) for j, segment in enumerate(self._segments) for row in segment.relearnt]
        return sorted(self._relearnt + latest)

    def unjudged_jumps(self, first: int) -> Iterator[tuple[int, int, bool]]:
        """The ``early_jumps`` given up from row `first` on, and if each is of a kind asked for."""
        for row, j in self.early_jumps:
            x = self._column(j)[1]
            if (end := (rows := known_rows(x, row, JUMP_HOLD + 1))[-1]) >= first:
                before = x[:row][~np.isnan(x[:row])][-SETTLED:]
                change = Change(self.names[j], "level", *map(median, (before, x[rows])))
                near = (c.name for a in self.alarms if row <= a.position <= end for c in a.columns)
                is_new = row >= self.settings.train and change.name not in near
                yield row, j, is_new and self._matters(j, change)

    def update(self, row: ArrayLike) -> Alarm | None:
        """Take one row, and return its alarm if it raises one.

        Columns that changed at different times may raise their alarms at the same row. The result
        then names them all under the first one's dates, and ``alarms`` has each with its own.
        """
        if isinstance(row, float) and abs(row) < LARGEST and len(self.names) == 1:
            alarms = self._take(np.array(row, ndmin=2))  # the checks would double the time
        else:
            alarms = self.advance(validation.numeric_array(row, "row").reshape(1, -1))
        if not alarms:
            return None
        return replace(alarms[0], columns=tuple(c for alarm in alarms for c in alarm.columns))

    def advance(self, rows: ArrayLike) -> list[Alarm]:
        """Take rows of shape (n, columns), or (n,) for one column, and return their alarms."""
        return self._take(self._checked(rows))

    def smallest_shift(self, column: int) -> tuple[float, int] | None:
        """Return `(size, rows)`: the least shift in a column's last rows that would be reported.

        It is found by adding shifts to those rows and watching them again. None means that no
        shift would do, because too few rows have come since the last change.
        """
        start, train = self._segments[column].start, self.settings.train
        raw, adjusted, _ = self._column(column)
        return hindsight.smallest_shift(
            raw[start:],
            adjusted[start:],
            train - start,
            lambda watched: self._segment(column, 0, 0, watched),
            lambda level: self.settings.least_change(column, level),
            self.settings.sides,
        )

    def _take(self, block: Floats) -> list[Alarm]:
        self._store(block)
        raised = len(self.alarms)
        while True:
            stops = [stop for j in range(len(self.names)) if (stop := self._next_stop(j))]
            if not stops:
                break
            now = min(stops)[0]
            self._report(now, [j for position, j in stops if position == now])
        for j, followed in self._waived.items():
            followed[:] = [each for each in followed if not each.is_over(self._column(j)[1])]
        return self.alarms[raised:]

    def _next_stop(self, j: int) -> tuple[int, int] | None:
        """Advance a column. Return `(position, j)` if it stops, or if a waived change matters."""
        segment, late = self._segments[j], self._late_alarm(j, self.seen)
        segment.advance(*self._column(j, late.position + 1 if late else None))
        if segment.has_stopped:
            return segment.cursor - 1, j
        return (late.position, j) if late else None

    def _late_alarm(self, j: int, end: int) -> Alarm | None:
        if not self._waived.get(j):
            return None
        found = [each.first_alarm(self._adjusted[j, :end]) for each in self._waived[j]]
        return min(filter(None, found), key=lambda alarm: alarm.position, default=None)

    def _checked(self, rows: ArrayLike) -> Floats:
        block = validation.numeric_array(rows, "rows").astype(float, copy=False)
        block = block[:, np.newaxis] if block.ndim == len(self.names) == 1 else block
        if block.shape[1:] != (len(self.names),):
            raise ValueError(f"rows have shape {block.shape}, not (n, {len(self.names)})")
        if (bad := np.abs(block) >= LARGEST).any():
            i, j = np.unravel_index(bad.argmax(), bad.shape)
            raise ValueError(
                f"position {self.seen + i}, column {self.names[j]!r}: values must be below "
                f"{LARGEST:g} in size, not {block[i, j]:g}"
            )
        return np.require(block, requirements=("C", "W"))

    def _store(self, block: Floats) -> None:
        new, codes = slice(self.seen, self.seen + len(block)), self.settings.missing
        if new.stop > self._raw.shape[1]:
            room = (0, 0), (0, max(len(block), self.seen))
            self._raw, self._distances = np.pad(self._raw, room), np.pad(self._distances, room)
            self._values = np.pad(self._values, room) if codes is None else self._raw
            self._adjusted = np.pad(self._adjusted, room) if self._seasons else self._values
        self._raw[:, new] = (np.where(np.isin(block, codes), np.nan, block) if codes else block).T
        if codes is None:
            cleaning.without_codes(block, self._codes, self._values, self.seen)
        for j, seasons in enumerate(self._seasons):
            self._adjusted[j, new] = seasons.remove(self._values[j, new])
        self.seen = new.stop

    def _column(self, j: int, end: int | None = None) -> tuple[Floats, Floats, np.ndarray]:
        end = end or self.seen
        return self._raw[j, :end], self._adjusted[j, :end], self._distances[j]

    def _rows_per_false_alarm(self) -> float:
        """For one column. Equal shares keep the budget however the columns depend on each other."""
        return self.settings.false_alarm_every * len(self.names)

    def _segment(self, j: int, start: int, first: int, watched: int = 0) -> Segment:
        """The bands learn from row `start`, and the ranks from `first`, just after the alarm."""
        settings, every = self.settings, self._rows_per_false_alarm()
        # The columns share their draws, so that their order does not matter.
        seed = int(np.random.SeedSequence([settings.seed, first]).generate_state(1)[0])
        watched = watched or first or settings.train
        surprise = Surprise(first, watched, RankBaseline(period=settings.period, seed=seed), every)
        return Segment(
            start,
            watched,
            surprise,
            every,
            _SHARE * settings.min_change[j],
            j in settings.percentages,
        )

    def _report(self, now: int, stopped: list[int]) -> None:
        """Raise one alarm for each date of change among the columns that stop at this row."""
        found = {j: self._conclude(j, now) for j in stopped}
        new = [own for j, own in found.items() if own and not self._is_told(j, own[1])]
        others = [j for j in range(len(self.names)) if j not in found]
        for j in stopped:
            self._named.pop(j, None)
        while new:
            lead = max(new, key=lambda each: each[0])[1]
            named = [(strength, own.columns[0]) for strength, own in new if shares_date(own, lead)]
            new = [each for each in new if not shares_date(each[1], lead)]
            named += filter(None, [self._companion(j, lead) for j in others])
            columns = tuple(change for _, change in sorted(named, key=lambda each: -each[0]))
            self.alarms.append(replace(lead, change=self._date(lead), columns=columns))

    def _date(self, own: Alarm) -> int:
        """One event keeps one date: an earlier alarm's, if this one can hardly be told from it."""
        recent = takewhile(lambda alarm: alarm.position >= own.earliest, reversed(self.alarms))
        near = (a.change for a in recent if abs(a.change - own.change) <= SAME_DATE_ROWS)
        return next((row for row in near if own.earliest <= row <= own.latest), own.change)

    def _conclude(self, j: int, now: int) -> tuple[float, Alarm] | None:
        """Begin a stopped column anew. Return `(strength, alarm)`, unless the user waives it."""
        segment, so_far = self._segments[j], self._unreported.pop(j, None)
        past = hindsight.Past(self.names[j], self._adjusted[j, : now + 1], segment.start)
        if not segment.has_stopped:
            return self._conclude_late(j, now)
        if segment.is_far and so_far:
            start, level = past.latest_level(segment.last_break()[1])
            strength, error = 0.0, 0.0
            alarm = replace(
                so_far, position=now, columns=(replace(so_far.columns[0], after=level),)
            )
        else:
            strength, error, alarm = past.own_alarm(segment)
            start = alarm.change
        self._restart(j, start, now)
        (change,) = alarm.columns
        if change.kind == "level":
            # Small changes add up, from the level that was last reported.
            change = replace(change, before=so_far.columns[0].before) if so_far else change
            alarm, so_far = replace(alarm, columns=(change,)), None
            if self.settings.is_watched(change.size) and not self._matters(j, change, error):
                so_far = alarm
        if so_far:
            level = so_far.columns[0].before
            self._unreported[j] = so_far
            self._segments[j].anchor = level, _SHARE * self.settings.least_change(j, level)
        may_waive = self.settings.direction or self.settings.min_change[j]
        if may_waive and not segment.is_far and (old := past.normal_before(start)):
            count = int(np.sum(~np.isnan(past.values[start:]))) + FOLLOWED_VALUES
            least = _SHARE * self.settings.least_change(j, old.mean)
            followed = [Waived(alarm, count, old, side, least) for side in self.settings.sides]
            self._waived.setdefault(j, []).extend(followed)
        late = self._late_alarm(j, now + 1)
        # A collapse just after a brief rise may be found as one fall, under the date of the rise.
        is_misdated = late and late.change > alarm.change + SAME_DATE_ROWS
        if self._matters(j, change, error) and not is_misdated:
            self._waived.pop(j, None)
            return strength, alarm
        return self._conclude_late(j, now)

    def _conclude_late(self, j: int, now: int) -> tuple[float, Alarm] | None:
        """As `_conclude`, for a waived change that proves at this row to matter after all."""
        if not (alarm := self._late_alarm(j, now + 1)):
            return None
        del self._waived[j]
        self._unreported.pop(j, None)
        self._restart(j, max(alarm.change, self.changes[j][-1]), now)
        return 0.0, alarm

    def _restart(self, j: int, start: int, now: int) -> None:
        if start not in self.changes[j][-1:]:
            self.changes[j].append(start)
        self._relearnt += [(row, j) for row in self._segments[j].relearnt]
        # The row of the change itself is often part old and part new.
        self._segments[j] = self._segment(j, start + 1, now + 1)

    def _matters(self, j: int, change: Change, error: float = 0.0) -> bool:
        """Whether a change has the direction asked for, and the size, by two standard errors."""
        least = self.settings.least_change(j, change.before) if change.kind == "level" else 0
        is_large = not least or abs(change.size) >= _SHARE * least + 2 * error
        return is_large and self.settings.is_watched(change.size)

    def _is_told(self, j: int, own: Alarm) -> bool:
        """Whether another column's alarm has named this very change already."""
        (change,) = own.columns
        return any(
            shares_date(own, told)
            and told.columns[0].kind == change.kind
            and (told.columns[0].size > 0) == (change.size > 0)
            for told in self._named.get(j, [])
        )

    def _companion(self, j: int, lead: Alarm) -> tuple[float, Change] | None:
        """Return `(strength, change)` for a column that changed along with the one that stopped."""
        now, segment = lead.position, self._segments[j]
        start, since = segment.start_at(now), max(lead.change, segment.surprise.watched)
        is_out = self._distances[j, since : now + 1].max(initial=0) >= _NAMED_DISTANCE
        past = hindsight.Past(self.names[j], self._adjusted[j, : now + 1], start)
        if not (found := past.change_with(lead, len(self.names), is_out)):
            return None
        own = replace(lead, columns=found[1:])
        if not self._matters(j, found[1]) or self._is_told(j, own):
            return None
        self._named.setdefault(j, []).append(own)
        return found
