"""What came of watching a table: as a data frame, as plain data for ``--json``, and as text."""

import textwrap
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from qcd.files import Table
from qcd.files.groups import lags
from qcd.files.labels import first_from, refuse_far_future
from qcd.files.layout import list_names
from qcd.monitoring import survey, wording
from qcd.monitoring.changes import Alarm
from qcd.monitoring.settings import ALPHA_ROWS
from qcd.monitoring.watch import Watch
from qcd.reporting.text import number, remarks

_WIDTH, _MOST_SIZES = 80, 4
_SILENT_ROWS = 20
_FIELDS = [*wording.TIMES, "column", "kind", "before", "after", "size"]


class Monitoring:
    """The finished result of :func:`monitor`: its alarms, notes and warnings.

    It takes no more rows; a :class:`Watch` does that. Printed, it is the report of ``qcd monitor``.
    """

    # What a result pickled by an earlier release lacks.
    since: Any = None
    _first = 0

    def __init__(self, table: Table, watch: Watch, since: Any = None) -> None:
        if watch.seen <= watch.settings.train:
            raise ValueError(
                f"{table.file}: {watch.seen} row(s) leave none to monitor after "
                f"{watch.settings.train} of training; give a smaller --train, or more rows"
            )
        if np.isnan(watch.values).all():
            raise ValueError(f"{table.file}: every value is missing in {list_names(table.names)}")
        self.table, self.watch, self.since = table, watch, since
        self._first = 0 if since is None else first_from(table.labels, since)
        if self._first == watch.seen:
            refuse_far_future(table.labels, since, are_positions=table.index_name is None)

    @cached_property
    def _lags(self) -> dict[str, int]:
        """The newest rows of a group that runs late are new, although their labels are older."""
        return lags(self.table) if 0 < self._first < self.watch.seen else {}

    @cached_property
    def reported(self) -> list[Alarm]:
        """The alarms from `since` on, with positions in place of labels."""
        return [
            alarm
            for alarm in self.watch.alarms
            if alarm.position + max(self._lags.get(c.name, 0) for c in alarm.columns) >= self._first
        ]

    @property
    def is_undecided(self) -> bool:
        """Whether there is no alarm, but a jump came too early to judge, or series are mixed."""
        return not self.reported and self._doubt is not None

    @cached_property
    def _doubt(self) -> str | None:
        if self.table.is_long and self._first < self.watch.seen and self.periods:
            return "several series seem to be mixed"
        jumps = self.watch.unjudged_jumps(self._first)
        return "a jump could not be judged" if any(asked for _, _, asked in jumps) else None

    @property
    def alarms(self) -> pd.DataFrame:
        """A row for each column of each alarm, the strongest first. Times are the data's labels."""
        rows = [
            [self.table.label(at) for at in (a.position, a.change, a.earliest, a.latest)]
            + [c.name, c.kind, c.before, c.after, c.size]
            for a in self.reported
            for c in a.columns
        ]
        return pd.DataFrame(rows, columns=_FIELDS)

    @cached_property
    def periods(self) -> dict[str, int]:
        """The columns that seem to have a season which `period` does not cover."""
        given, count = self.watch.settings.period or 1, len(self.table.names)
        found = {name: survey.likely_period(x, count, given) for name, x in self._steady_parts()}
        return {name: period for name, period in found.items() if period and given % period}

    @cached_property
    def dependent(self) -> list[str]:
        """The columns whose rows do not look independent, so that alpha is only approximate."""
        period, count = self.watch.settings.period, len(self.table.names)
        return [
            name
            for name, parts in self._steady_parts()
            if name in self.periods or survey.has_memory(parts, period, count)
        ]

    @cached_property
    def notes(self) -> list[str]:
        """What was assumed or left out in reading the data."""
        table, watch = self.table, self.watch
        echoes = [wording.echo_text(table, e) for e in watch.echoes if e.position >= self._first]
        guessed = watch.settings.missing is None
        return [*table.notes, *wording.notes_on_values(table, watch.values, guessed), *echoes]

    @cached_property
    def warnings(self) -> list[str]:
        """What the user can do to get a better result."""
        table, values, found = self.table, self.watch.values, []
        if periods := list(self.periods.values()):
            period = max(periods, key=periods.count)
            names = [name for name, own in self.periods.items() if own == period]
            found.append(
                "The rows seem to hold several series in turn, which hides their changes. Give "
                f"--group with the column that tells them apart, or --period {period} if they are "
                "one series with a cycle."
                if table.is_long
                else f"A pattern seems to repeat every {period} rows in {list_names(names)}, and "
                f"can hide a change or pass for one. Give --period {period}."
            )
        if totals := wording.named(table, np.array([*map(survey.is_running_total, values.T)])):
            found.append(
                f"{totals} looks like a running total, in which a change of rate is hard to see. "
                "If it is one, watch its differences from row to row, as pandas' diff() gives them."
            )
        if jumps := sorted(self.watch.unjudged_jumps(self._first), key=lambda jump: not jump[2]):
            at, name = jumps[0][0], table.names[jumps[0][1]]
            found.append(
                f"{list_names([name])} jumped at {table.when(at)}, with too few steady rows around "
                "it for an alarm. Its normal was learnt anew from there."
                + f" So it was after {len(jumps) - 1:,} more jump(s)."
                * (len(jumps) > 1)
            )
        if self._lags:
            found.append(
                f"The latest rows of {list_names(list(self._lags))} are absent. They were taken to "
                "arrive late, so --since was moved back for them by as many rows. If they catch "
                f"up, give that run --since {table.label(-max(self._lags.values()))} or earlier."
            )
        missing = np.isnan(values)
        has_ended = missing[-_SILENT_ROWS:].all(axis=0) & ~missing.all(axis=0)
        if ended := wording.named(table, has_ended):
            is_coded = self.watch.settings.missing is None and np.any(
                table.values[-1] * has_ended > 0
            )
            found.append(
                f"The last {_SILENT_ROWS} rows have no value in {ended}. Check the source"
                + (", or give --missing none if its code is a reading." if is_coded else ".")
            )
        return found

    @cached_property
    def smallest_shifts(self) -> dict[str, tuple[float, int] | None]:
        """For each column, what :meth:`Watch.smallest_shift` gives at the end of the table."""
        return {name: self.watch.smallest_shift(j) for j, name in enumerate(self.table.names)}

    @property
    def assumptions(self) -> list[str]:
        """In plain words, what was watched, and what the budget of false alarms is worth."""
        settings, watched = self.watch.settings, self.watch.seen - self.watch.settings.train
        season = f" in the same season of {settings.period} rows" if settings.period else ""
        sides = f"{settings.direction} only" if settings.direction else "up and down"
        shown = self.table.names[:_MOST_SIZES]
        shifts = (wording.shift_text(n, self.watch.smallest_shift(j)) for j, n in enumerate(shown))
        more = "; --json has the other columns" * (len(self.table.names) > _MOST_SIZES)
        worth = (
            "That assumes independent rows of any one law. No memory was detected between the "
            "changes, but a slow wander can pass for a change."
        )
        if self.dependent:
            worth = (
                f"That is approximate here, for the rows of {list_names(self.dependent, 3)} depend "
                "on earlier ones. A move had to exceed the wander seen before it."
            )
        return [
            f"The first {settings.train:,} rows were taken for normal. Each value was compared "
            f"with its column's earlier ones{season}, since the last change.",
            f"Level and spread were watched, {sides}. The smallest shift that would have been "
            f"found by the end: {'; '.join(shifts)}{more}.",
            f"The budget is one false alarm in {settings.false_alarm_every:,.0f} rows (alpha = "
            f"{settings.alpha:.3g} in {ALPHA_ROWS:,}), so on average at most "
            f"{number(watched / settings.false_alarm_every, 2)} in these {watched:,}.",
            worth,
        ]

    def as_record(self) -> dict[str, Any]:
        """What ``--json`` prints."""
        table, settings = self.table, self.watch.settings
        codes = [*(settings.missing or ()), *settings.missing_texts]
        return {
            "alarms": [wording.alarm_record(table, alarm) for alarm in self.reported],
            "undecided": self.is_undecided,
            "guarantee": "approximate" if self.dependent else "proved",
            "assumptions": self.assumptions,
            "smallest_shifts": [
                dict(zip(("name", "size", "rows"), (name, *(found or (None, None))), strict=True))
                for name, found in self.smallest_shifts.items()
            ],
            "settings": {
                "file": table.file,
                "index": table.index_name,
                "columns": table.names,
                "rows": self.watch.seen,
                "train": settings.train,
                "period": settings.period,
                "alpha": settings.alpha,
                "false_alarm_every": settings.false_alarm_every,
                "min_change": [settings.min_change_of(j) for j in range(len(table.names))],
                "direction": settings.direction,
                "missing": codes if codes or settings.missing is not None else None,
                "since": None if self.since is None else wording.plain(self.since),
                "seed": settings.seed,
            },
            "warnings": self.warnings,
            "notes": self.notes,
        }

    def summary(self) -> str:
        """The count of alarms, and the assumptions."""
        count, first = len(self.reported), max(self.watch.settings.train, self._first)
        alarms = f"{count:,} alarms" if count > 1 else "One alarm" if count else "No alarm"
        alarms = f"No verdict, as {self._doubt}," if self.is_undecided else alarms
        wrapped = (
            textwrap.fill(
                line, _WIDTH, initial_indent="  ", subsequent_indent="    ", break_on_hyphens=False
            )
            for line in self.assumptions
        )
        if first == self.watch.seen:
            return "\n".join([f"No alarm, as there is no row from {self.since} on.", *wrapped])
        return "\n".join([f"{alarms} in {self.table.span(first, self.watch.seen - 1)}.", *wrapped])

    def as_text(self) -> str:
        """The alarms and the summary. Warnings and notes are left to the caller."""
        alarms = [wording.alarm_text(self.table, alarm) for alarm in self.reported]
        return "\n\n".join([*alarms, self.summary()])

    def __repr__(self) -> str:
        return "\n".join([self.as_text(), *remarks(self)])

    def _steady_parts(self) -> Iterator[tuple[str, list[np.ndarray]]]:
        columns = zip(self.table.names, self.watch.values.T, self.watch.changes, strict=True)
        return ((name, survey.steady_parts(x, changes)) for name, x, changes in columns)
