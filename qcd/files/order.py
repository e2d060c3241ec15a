"""Putting a table's rows in order of time, with notes on what the labels show."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from qcd.files.calendars import names_a_time
from qcd.files.groups import widen
from qcd.files.labels import are_numbers, as_times, evenly_counted, gaps
from qcd.files.layout import has_time, quote
from qcd.files.table import Table


@dataclass(frozen=True)
class Clock:
    """The column that tells the time of each row: the index, or else one that was recognised."""

    name: str | None  # None for the row numbers of a data frame, which prove nothing
    labels: Any
    is_calendar: bool = (
        False  # whether the labels were made from columns of years, months and so on
    )

    @property
    def is_dated(self) -> bool:
        return self.is_calendar or not are_numbers(self.labels)


def arranged(
    table: Table,
    clock: Clock | None,
    groups: Any = None,
    *,
    is_reversed: bool = False,
    is_strict: bool = True,
) -> Table:
    """The table in order of time, and wide if it has `groups`.

    `is_reversed` says that the user has turned it round. With `is_strict`, series that follow one
    another are refused, since no order of their rows is that of time.
    """
    table = replace(table, notes=list(table.notes))
    if groups is not None and table.index_name and clock and clock.labels is table.labels:
        table, groups = widen(table, groups), None
        clock = replace(clock, labels=table.labels)
    if clock is not None and len(table.rows) > 1:
        labels, name, times = clock.labels, quote(clock.name or "index"), as_times(clock.labels)
        if times is not None and (backwards := _steps(times) < 0).any():
            row = table.rows[backwards.argmax() + 1]
            if groups is None and _starts_again(times):
                if is_strict and clock.is_dated:
                    raise ValueError(
                        f"column {name} goes over the same times again from row {row}; give "
                        "--group with the column that tells the series apart, or drop the repeats"
                    )
            elif clock.is_dated or (not is_reversed and _numbers_are_times(times, clock.name)):
                order, note = _order(times, row)
                table, labels, times = table.select(order), labels[order], times[order]
                groups = None if groups is None else np.asarray(groups)[order]
                table.notes.append(f"Column {name} {note}")
        if groups is None and not clock.is_calendar:
            table.notes.extend(_notes(labels, times, table.rows, name))
    return table if groups is None else widen(table, groups)


def is_jumbled(clock: Clock) -> bool:
    """Whether the rows need sorting, and step back too often for that to be a few late ones."""
    times = as_times(clock.labels)
    if times is None or 4 * np.sum(_steps(times) < 0) <= np.count_nonzero(_steps(times)):
        return False
    return clock.is_dated or _numbers_are_times(times, clock.name)


def _filled(times: np.ndarray) -> np.ndarray:
    """A row whose label cannot be read stays with the row before it."""
    return pd.Series(times).ffill().bfill().to_numpy()


def _steps(times: np.ndarray) -> np.ndarray:
    return np.diff(_filled(times))


def _order(times: np.ndarray, row: int) -> tuple[np.ndarray, str]:
    if (_steps(times) <= 0).all():  # rows with the same label are then newest first too
        note = "runs backwards, so the rows were sorted by time, as --reverse would."
        return np.arange(len(times))[::-1], note
    note = f"is out of order: the labels step back at row {row}. The rows were sorted by time."
    return np.argsort(_filled(times), kind="stable"), note


def _starts_again(times: np.ndarray) -> bool:
    """Whether a few orderly runs cover the same times, as when a table is sorted by site."""
    steps = _steps(times)
    revisits = np.count_nonzero(steps) + 1 - len(np.unique(_filled(times)))
    turns = min(np.sum(steps < 0), np.sum(steps > 0))
    return bool(revisits > len(times) / 4 and turns < len(times) / 10)


def _numbers_are_times(times: np.ndarray, name: str | None) -> bool:
    """Numbers may also be batch codes, hours of the day, or a counter that wraps round."""
    if name is None or name.isdecimal() or name.startswith("Unnamed:"):
        return False  # pandas' row numbers stay with their rows when those are sorted by date
    steps, spacings = _steps(times), np.diff(np.sort(times[~np.isnan(times)]))
    if (steps <= 0).all():
        return True
    if not spacings.all() or (np.sum(steps < 0) == 1 and times[-1] < times[0]):
        return False
    return names_a_time(name) or bool(np.isclose(spacings, np.median(spacings)).mean() > 0.5)


def _notes(labels: Any, times: np.ndarray | None, rows: np.ndarray, name: str) -> Iterator[str]:
    """Exports often leave days out, or give several series in turn."""
    repeated = _repeats(labels)
    steps = np.zeros(len(repeated)) if times is None else np.diff(evenly_counted(times))
    backwards = steps < 0
    if times is None and has_time([str(labels[0])]):
        yield (
            f"The labels of column {name} could not be read as dates, so their order was not "
            "checked. Dates such as 2025-01-31 can be."
        )
    elif np.count_nonzero(backwards) > 0.9 * np.count_nonzero(~repeated):
        yield (
            f"Column {name} runs backwards. Rows are monitored in the order read; --reverse turns "
            "it round."
        )
    elif backwards.any():
        at = int(backwards.argmax())
        yield (
            f"Column {name} is out of order: the labels step back at row {rows[at + 1]}, from "
            f"{labels[at]} to {labels[at + 1]}. They may not be times, so the rows are monitored "
            "as they stand. If they are times, sort the rows by them."
        )
    elif (is_gap := gaps(steps) & (np.abs(np.diff(rows)) == 1)).any():
        at, count = int(np.nanargmax(steps * is_gap)), np.count_nonzero(is_gap)
        which = "a gap" if count == 1 else f"{count:,} gaps, the longest"
        yield (
            f"Column {name} has {which} before row {rows[at + 1]}, from {labels[at]} to "
            f"{labels[at + 1]}. Rows are taken to be evenly spaced; a row with an empty value "
            "would keep the place of an absent one."
        )
    if repeated.any():
        yield (
            f"A label is repeated at row {rows[repeated.argmax() + 1]}, column {name}. All "
            "rows are taken for one series; give each series a column of its own, or give "
            "`qcd monitor` the column that tells them apart as --group."
        )


def _repeats(labels: Any) -> np.ndarray:
    """Which labels equal the one before. A missing label equals nothing."""
    if isinstance(labels, pd.Index):
        codes = labels.factorize()[0]
        return (codes[1:] == codes[:-1]) & (codes[1:] >= 0)
    return labels[1:] == labels[:-1]
