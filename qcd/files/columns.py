"""Which columns to read, their decimal mark, and which of their cells are numbers."""

from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from qcd.files import numerals
from qcd.files.calendars import Bookkeeping, bookkeeping, holds_durations, may_hold_dates
from qcd.files.cells import Cells
from qcd.files.labels import date_formats
from qcd.files.layout import Layout, find_columns, list_names, quote

MAX_COLUMNS = 1000
DECIDING_ROWS = 10  # a stream cannot wait for more, so `qcd monitor` never looks at more
_MOST_SKIPPED, _MOST_INSPECTED = 5, 1000  # rows that a message names, and cells that it is based on
_MARK_NAMES = {".": "point", ",": "comma"}


class DoubtfulMarkError(ValueError):
    """A number has two readings. A later row may yet settle which is meant."""


@dataclass(frozen=True)
class Choice:
    """Positions of columns. The index and the group have one each, if they were given."""

    watched: list[int]
    index: list[int]
    group: list[int]
    wordy: list[int]  # passed over, as their first rows hold no numbers
    dates: list[int]  # one that tells the time in place of an index
    aside: Bookkeeping


def place(row: int, name: str) -> str:
    return f"row {row}, column {quote(name)}"


def choose(
    layout: Layout,
    wanted: list[str],
    index: str | None,
    group: str | None,
    every: bool,
    notes: list[str],
) -> Choice:
    """What each column is for.

    With `every`, the default is every column whose first rows are numbers, truth values, durations
    or blank.
    """
    if not layout.sample:
        raise ValueError("there are no rows of data under the header")
    layout = replace(layout, sample=layout.sample[:DECIDING_ROWS]) if every else layout
    labelled, grouped = _one(layout, index, "--index"), _one(layout, group, "--group")
    chosen = [i for name in wanted for i in find_columns(name, layout.names)]
    others = [i for i in range(len(layout.names)) if i not in labelled + grouped]

    def is_duration(column: int) -> bool:
        return holds_durations(layout.names[column], layout.cells(column))

    tests = [layout.is_numeric] + [layout.is_blank, layout.is_true_or_false, is_duration] * every
    numeric = [i for i in others if any(test(i) for test in tests)]
    aside = bookkeeping(layout.names, {i: layout.numbers(i) for i in numeric})
    left = [i for i in others if i not in numeric + chosen]
    if not wanted:
        if not numeric:
            raise ValueError(f"no numbers to monitor; the columns are {list_names(layout.names)}")
        if left:
            wordy = list_names([layout.names[i] for i in left])
            notes.append(f"Not monitored, for want of numbers: {wordy}.")
        chosen = [i for i in numeric if i not in aside.counters + aside.calendars]
        notes += aside.notes(layout.names, "Give it as --index, or as --column to watch it.")
        if len(chosen) > 1 and not labelled and not every:
            listed = list_names([layout.names[i] for i in chosen])
            raise ValueError(f"choose with --column among the columns {listed}")
    if len(chosen) > MAX_COLUMNS:
        raise ValueError(f"{len(chosen):,} columns are over the limit of {MAX_COLUMNS:,}")
    named = chosen + labelled + grouped
    if twice := [i for i in named if named.count(i) > 1]:
        raise ValueError(f"column {quote(layout.names[twice[0]])} is named twice")
    likely = may_hold_dates(layout.names, [i for i in others if i not in aside.counters])
    dates = [i for i in likely if i in left and date_formats(layout.cells(i)[:DECIDING_ROWS])][:1]
    if labelled or dates or set(aside.clock) & set(chosen):
        aside = replace(aside, clock=[])
    return Choice(chosen, labelled, grouped, [] if wanted else left, dates * (not labelled), aside)


def _one(layout: Layout, name: str | None, flag: str) -> list[int]:
    found = [] if name is None else find_columns(name, layout.names)
    if len(found) > 1:
        raise ValueError(f"{flag} takes one column, not {name!r}")
    return found


def precedents(cells: Cells, chosen: list[int]) -> Cells:
    """The few rows that show how the columns write their numbers, for later rows to agree with."""
    places: set[int] = set()
    for column in (cells.columns[i] for i in chosen):
        marked = numerals.has_mark(column)
        for kind in (marked, ~marked):
            filled = (int(at) for at in kind.nonzero()[0] if not numerals.is_missing(column[at]))
            places.update(islice((at for at in filled if not numerals.has_failed(column[at])), 1))
    return cells.select(np.array(sorted(places), dtype=int))


def decimal_mark(
    cells: Cells, layout: Layout, chosen: list[int], notes: list[str]
) -> tuple[str | None, bool]:
    """Return the decimal mark, or None if no number has one, and whether it is beyond doubt."""
    marked = {i: numerals.has_mark(cells.columns[i]) for i in chosen}
    doubtful = (cell for i in chosen for cell in cells.columns[i][marked[i]])
    if proven := numerals.proven_decimal(doubtful):
        return proven, True
    # What remains looks like 1.120: three decimals, or a thousands mark.
    decimal = None
    for i in chosen:
        column = cells.columns[i]
        at = next((at for at in marked[i].nonzero()[0] if numerals.is_number(column[at])), None)
        if at is None:
            continue
        mark = "." if "." in column[at] else ","
        if mark == "." and layout.separator == "," and len(layout.names) > 1:
            return ".", True
        if proven := numerals.proven_decimal(cell for row in layout.sample for cell in row):
            return proven, True
        where = f"{place(cells.rows[at], layout.names[i])}: {quote(column[at])}"
        unmarked = any(map(numerals.is_number, column[~marked[i]]))
        if (
            unmarked
            or numerals.contains(column, "," if mark == "." else ".").any()
            or (decimal not in (None, mark))
        ):
            raise DoubtfulMarkError(
                f"{where} may have a decimal {_MARK_NAMES[mark]} or a thousands mark; "
                "give --decimal . or --decimal ,"
            )
        # Here the two readings differ by a factor of 1000 throughout: a change of unit.
        if decimal is None and (mark == ",") != (layout.separator == ";"):
            notes.append(f"In {where} was read with a decimal {_MARK_NAMES[mark]} (see --decimal).")
        decimal = mark
    return decimal, False


def missing_cells(
    cells: Cells,
    written: Cells,
    layout: Layout,
    columns: list[int],
    values: np.ndarray,
    allowed: np.ndarray,
    failures: list[str] | None,
) -> np.ndarray:
    """Which values, and then labels, are missing. Refuses text, and a gap that is not `allowed`.

    `written` has the `cells` with their units.
    Given a list of `failures`, a cell such as #DIV/0! counts as missing, and its place is added.
    """
    labels = (cells.columns[i] == "" for i in columns[values.shape[1] :])
    bad = np.column_stack([~np.isfinite(values), *labels])
    for position, j in zip(*bad.nonzero(), strict=True):
        cell, row = cells.columns[columns[j]][position], cells.rows[position]
        if numerals.is_missing(cell) and allowed[j]:
            continue
        where = place(row, layout.names[columns[j]])
        if failures is not None and numerals.has_failed(cell):
            failures.append(f"{quote(cell)} at {where}")
            continue
        if numerals.is_missing(cell):
            what = f"the value is missing ({quote(cell)})" if cell else "the value is missing"
            raise ValueError(f"{where}: {what}; --skip-missing leaves out such rows")
        if numerals.is_number(cell) and np.isnan(values[position, j]):
            raise ValueError(f"{where}: {quote(cell)} has another decimal mark than the rest")
        suspects = np.flatnonzero(bad[:, j])[:_MOST_INSPECTED]
        rows = [at for at in suspects if not numerals.is_missing(cells.columns[columns[j]][at])]
        column = written.columns[columns[j]]
        remedy = _remedy(column, rows, cells.rows[rows], takes_codes=failures is not None)
        raise ValueError(f"{where}: {quote(column[position])} is not a finite number{remedy}")
    return bad


def _remedy(column: np.ndarray, bad: list[int], rows: np.ndarray, takes_codes: bool) -> str:
    """The end of a message on the `bad` cells of a column, which lie in these `rows`."""
    examples = {
        numerals.unit_of(cell): cell for cell in [*column[:_MOST_INSPECTED], column[bad[0]]]
    }
    unit = numerals.unit_of(column[bad[0]])
    if unit and (others := [cell for each, cell in examples.items() if each not in (unit, None)]):
        return (
            f" in the unit of {quote(others[0])}; write the column in one unit, or choose the "
            "other columns with --column"
        )
    codes = numerals.missing_advice(column[bad]) if takes_codes else ""
    if len(bad) <= _MOST_SKIPPED and (len(bad) == 1 or 2 * len(bad) < len(column)):
        return f"; {codes}correct it, or give --skip-row {' '.join(map(str, rows))}"
    return (
        f", nor are {len(bad) - 1:,}{' or more' * (len(bad) == _MOST_INSPECTED)} later cells; "
        f"{codes}correct the column, or choose the other columns with --column"
    )
