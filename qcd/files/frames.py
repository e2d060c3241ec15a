"""A data frame as a table, by the rules that `qcd monitor` reads a file with."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype

from qcd.files import numerals
from qcd.files.calendars import (
    bookkeeping,
    calendar_times,
    holds_durations,
    may_hold_dates,
    measures_time,
)
from qcd.files.columns import DECIDING_ROWS, place
from qcd.files.groups import looks_long
from qcd.files.labels import are_numbers, as_times
from qcd.files.layout import SAMPLE_ROWS, find_columns, list_names, quote
from qcd.files.order import Clock, arranged
from qcd.files.table import Table


def frame_table(data: Any, group: str | None, codes: Collection[str]) -> Table:
    """Every column of numbers in `data`. `codes` are texts that stand for a missing value."""
    try:
        frame = pd.DataFrame(data).infer_objects()
    except (TypeError, ValueError):
        raise ValueError(
            f"data must be a data frame, a series or an array of rows, not {type(data).__name__}"
        ) from None
    groups = None
    if group is not None:
        frame = frame.reset_index(group) if group in frame.index.names else frame
        at, *_ = find_columns(str(group), [str(name) for name in frame.columns])
        groups, frame = frame.iloc[:, at], frame.iloc[:, np.arange(frame.shape[1]) != at]
    names, notes = [str(name) for name in frame.columns], []
    read = {i: _numbers(names[i], frame.iloc[:, i], codes) for i in range(len(names))}
    numbers = {i: x for i, x in read.items() if x is not None}
    if not numbers or not len(frame):
        raise ValueError(f"no numbers to monitor; the columns are {list_names(names)}")
    if left := [i for i in read if i not in numbers]:
        notes.append(f"Not monitored, for want of numbers: {list_names([names[i] for i in left])}.")
    aside = bookkeeping(names, {i: x[:DECIDING_ROWS].tolist() for i, x in numbers.items()})
    notes += aside.notes(names, "Pass it alone to watch it.")
    chosen = [i for i in numbers if i not in aside.counters + aside.calendars]
    values = np.column_stack([numbers[i] for i in chosen])
    if (is_infinite := np.isinf(values)).any():
        notes.append(f"Took {is_infinite.sum():,} infinite value(s) for missing ones.")
        values = np.where(is_infinite, np.nan, values)

    index = frame.index.to_flat_index()
    is_plain = frame.index.name is None and index.equals(pd.RangeIndex(len(frame)))
    index_name = None if is_plain else str(index.name or "index")
    rows = np.arange(len(frame))
    table = Table("data", [names[i] for i in chosen], values, index, index_name, rows, notes)
    clock = Clock(None if index.name is None else index_name, index)
    if index.name is None and are_numbers(index):
        likely = may_hold_dates(names, [i for i in read if i not in aside.counters])
        clocks = (Clock(names[i], pd.Index(frame.iloc[:, i])) for i in likely if i in left)
        if dated := [c for c in clocks if c.is_dated and as_times(c.labels) is not None]:
            clock = dated[0]
        elif aside.clock:
            times = calendar_times([numbers[i] for i in aside.clock])
            clock = Clock(names[aside.clock[0]], times, is_calendar=True)
    if groups is None:
        first_rows = frame.iloc[:SAMPLE_ROWS]
        labels = first_rows.iloc[:, 0] if is_plain else first_rows.index
        calendars = [numbers[i][:SAMPLE_ROWS] for i in aside.calendars]
        table = replace(table, is_long=looks_long(list(zip(labels, *calendars, strict=True))))
    return arranged(table, clock, groups)


def _numbers(name: str, column: pd.Series, codes: Collection[str]) -> np.ndarray | None:
    """A column's values, or None if it is not mostly numbers. Text among numbers is refused."""
    if column.dtype.kind in "biuf" or infer_dtype(column) == "boolean":
        return column.to_numpy(dtype=float, na_value=np.nan)
    if column.dtype.kind == "m":
        seconds = column.dt.total_seconds().to_numpy(dtype=float, na_value=np.nan)
        return seconds if measures_time(name, seconds[:DECIDING_ROWS]) else None
    if column.dtype.kind == "M" or isinstance(column.dtype, pd.CategoricalDtype):
        return None
    texts = column.astype(object).where(column.notna(), "")
    cells = np.array([str(cell).strip() for cell in texts], dtype=np.dtypes.StringDType())
    cells = numerals.without_codes(cells, codes)
    filled = cells[cells != ""]
    is_numeric = numerals.are_mostly_numbers(filled[:: len(filled) // SAMPLE_ROWS + 1])
    if not (is_numeric or holds_durations(name, cells[:DECIDING_ROWS])):
        return None
    bare = numerals.undecorated(cells)
    values = numerals.to_numbers(
        bare, numerals.proven_decimal(bare[numerals.has_mark(bare)]) or "."
    )
    for at in np.flatnonzero(np.isnan(values)):
        if not (numerals.is_missing(bare[at]) or numerals.has_failed(bare[at])):
            raise ValueError(
                f"{place(int(at), name)}: the column is mostly numbers, but {quote(cells[at])} "
                "cannot be read as one of them; correct it, drop it, or give it as `missing`"
            )
    return values
