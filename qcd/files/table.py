"""Read the columns of a user's table as numbers, or say in one line why not."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from qcd.files import numerals
from qcd.files.cells import Cells, read_cells
from qcd.files.labels import order_notes, to_labels
from qcd.files.layout import Layout, find_columns, find_layout, list_names, quote
from qcd.files.text import read_text

MAX_COLUMNS = 1000
_SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_MARK_NAMES = {".": "point", ",": "comma"}


@dataclass(frozen=True)
class Table:
    """Columns of finite numbers, with the place in the file that each came from."""

    file: str
    names: list[str]
    values: np.ndarray  # (observations, columns)
    labels: np.ndarray  # the index column, else the data row counted from 0
    index_name: str | None
    rows: np.ndarray  # of the file, counted from 1 as in a spreadsheet
    notes: list[str]  # what was assumed or left out while reading

    def label(self, position: int) -> int | float | str:
        return self.labels.item(position)

    def select(self, keep: np.ndarray | slice) -> "Table":
        return replace(
            self, values=self.values[keep], labels=self.labels[keep], rows=self.rows[keep]
        )

    def require(self, valid: np.ndarray, requirement: str) -> None:
        """Raise at the first value that is not `valid`, with its row and column."""
        if not valid.all():
            position, column = np.unravel_index(valid.argmin(), valid.shape)
            raise ValueError(
                f"{self.file}: {_place(self.rows[position], self.names[column])}: "
                f"{requirement}, not {self.values[position, column]:.10g}"
            )


def read_table(
    file: str | Path,
    columns: str | Sequence[str] | None = None,
    index: str | None = None,
    *,
    skip_missing: bool = False,
    skip_rows: int | Collection[int] = (),
    reverse: bool = False,
    header: int | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Table:
    """Read `columns`, labelled by `index`; the keywords are the flags of ``qcd detect``."""
    if decimal not in (None, ".", ","):
        raise ValueError(f"--decimal must be '.' or ',', not {decimal!r}")
    separator = _SEPARATOR_NAMES.get(separator or "", separator)
    if separator is not None and (len(separator.encode()) != 1 or separator in '"\r\n'):
        raise ValueError(f"--separator must be one character, tab or space, not {separator!r}")
    if header is not None and header < 0:
        raise ValueError(f"--header must be a row number, or 0 for none, not {header}")
    # A notebook's parameters may arrive as one value where a list is usual.
    listed = [columns] if isinstance(columns, str | int) else columns or []
    wanted = [str(name) for name in listed]
    index = None if index in (None, "") else str(index)
    skipped = [skip_rows] if isinstance(skip_rows, int) else skip_rows
    names = wanted + ([] if index is None else [index])
    notes: list[str] = []
    try:
        text = read_text(Path(file).expanduser(), encoding, names, notes)
        layout = find_layout(text, names, separator, decimal, header, notes)
        chosen, labelled = _choose(layout, wanted, index, notes)
        cells = read_cells(text, layout, chosen + labelled, skipped, notes)
        del text
        cells.columns.update({i: numerals.undecorated(cells.columns[i]) for i in chosen})
        decimal = decimal or _decimal_mark(cells, layout, chosen, notes)
        values = np.column_stack([numerals.to_numbers(cells.columns[i], decimal) for i in chosen])
        keep = _complete_rows(cells, layout, chosen, labelled, values, skip_missing, notes)
    except ValueError as error:
        raise ValueError(f"{file}: {error}") from None
    labels = to_labels(cells.columns[labelled[0]][keep], decimal) if labelled else keep.nonzero()[0]
    index_name = layout.names[labelled[0]] if labelled else None
    chosen_names = [layout.names[i] for i in chosen]
    table = Table(
        str(file), chosen_names, values[keep], labels, index_name, cells.rows[keep], notes
    )
    table = table.select(slice(None, None, -1)) if reverse else table
    if index_name is not None:
        notes.extend(order_notes(table.labels, table.rows, index_name))
    return table


def _place(row: int, name: str) -> str:
    return f"row {row}, column {quote(name)}"


def _choose(
    layout: Layout, wanted: list[str], index: str | None, notes: list[str]
) -> tuple[list[int], list[int]]:
    """The positions of the columns to monitor, and of the index column if there is one."""
    if not layout.sample:
        raise ValueError("there are no rows of data under the header")
    labelled = [] if index is None else find_columns(index, layout.names)
    chosen = [i for name in wanted for i in find_columns(name, layout.names)]
    if len(labelled) > 1:
        raise ValueError(f"--index takes one column, not {index!r}")
    if not wanted:
        others = [i for i in range(len(layout.names)) if i not in labelled]
        chosen = [i for i in others if layout.is_numeric(i)]
        if not chosen:
            raise ValueError(f"no numbers to monitor; the columns are {list_names(layout.names)}")
        if left := [layout.names[i] for i in others if i not in chosen]:
            notes.append(f"Not monitored, for want of numbers: {list_names(left)}.")
        if 0 < len(counters := [i for i in chosen if layout.is_counter(i)]) < len(chosen):
            chosen = [i for i in chosen if i not in counters]
            counting = list_names([layout.names[i] for i in counters])
            notes.append(f"Not monitored, for it only counts the rows: {counting} (see --index).")
        if len(chosen) > 1 and not labelled:
            numeric = list_names([layout.names[i] for i in chosen])
            raise ValueError(f"choose with --column among the columns {numeric}")
    if len(chosen) > MAX_COLUMNS:
        raise ValueError(f"{len(chosen):,} columns are over the limit of {MAX_COLUMNS:,}")
    if twice := [i for i in chosen if (chosen + labelled).count(i) > 1]:
        raise ValueError(f"column {quote(layout.names[twice[0]])} is named twice")
    return chosen, labelled


def _decimal_mark(cells: Cells, layout: Layout, chosen: list[int], notes: list[str]) -> str:
    marked = {i: numerals.has_mark(cells.columns[i]) for i in chosen}
    doubtful = (cell for i in chosen for cell in cells.columns[i][marked[i]])
    if proven := numerals.proven_decimal(doubtful):
        return proven
    # What remains looks like 1.120: three decimals, or a thousands mark.
    decimal = None
    for i in chosen:
        column = cells.columns[i]
        at = next((at for at in marked[i].nonzero()[0] if numerals.is_number(column[at])), None)
        if at is None:
            continue
        mark = "." if "." in column[at] else ","
        if mark == "." and layout.separator == "," and len(layout.names) > 1:
            return "."
        if proven := numerals.proven_decimal(cell for row in layout.sample for cell in row):
            return proven
        where = f"{_place(cells.rows[at], layout.names[i])}: {quote(column[at])}"
        unmarked = any(map(numerals.is_number, column[~marked[i]]))
        if (
            unmarked
            or numerals.contains(column, "," if mark == "." else ".").any()
            or (decimal not in (None, mark))
        ):
            raise ValueError(
                f"{where} may have a decimal {_MARK_NAMES[mark]} or a thousands mark; "
                "give --decimal . or --decimal ,"
            )
        # Here the two readings differ by a factor of 1000 throughout: a change of unit.
        if decimal is None and (mark == ",") != (layout.separator == ";"):
            notes.append(f"In {where} was read with a decimal {_MARK_NAMES[mark]} (see --decimal).")
        decimal = mark
    return decimal or "."


def _complete_rows(
    cells: Cells,
    layout: Layout,
    chosen: list[int],
    labelled: list[int],
    values: np.ndarray,
    skip_missing: bool,
    notes: list[str],
) -> np.ndarray:
    """Which rows have every value and a label. Only missing ones may be skipped, and on request."""
    bad = np.column_stack([~np.isfinite(values), *(cells.columns[i] == "" for i in labelled)])
    columns = chosen + labelled
    for position, j in zip(*bad.nonzero(), strict=True):
        cell, row = cells.columns[columns[j]][position], cells.rows[position]
        if numerals.is_missing(cell) and skip_missing:
            continue
        place = _place(row, layout.names[columns[j]])
        if numerals.is_missing(cell):
            what = f"the value is missing ({quote(cell)})" if cell else "the value is missing"
            raise ValueError(f"{place}: {what}; --skip-missing leaves out such rows")
        if numerals.is_number(cell) and np.isnan(values[position, j]):
            raise ValueError(f"{place}: {quote(cell)} has another decimal mark than the rest")
        raise ValueError(
            f"{place}: {quote(cell)} is not a finite number; correct it, or give --skip-row {row}"
        )
    keep = np.asarray(~bad.any(axis=1))
    if not keep.any():
        raise ValueError(
            f"every row has a missing value in {list_names([layout.names[i] for i in columns])}"
        )
    if not keep.all():
        count, first = np.count_nonzero(~keep), cells.rows[keep.argmin()]
        notes.append(f"Skipped {count:,} row(s) with a missing value, the first being row {first}.")
    return keep
