"""Read the columns of a user's table as numbers, or say in one line why not."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from qcd.files import numerals
from qcd.files.calendars import calendar_times
from qcd.files.cells import Cells, read_cells, summary_words
from qcd.files.columns import DECIDING_ROWS, choose, decimal_mark, missing_cells, precedents
from qcd.files.groups import looks_long
from qcd.files.labels import to_labels
from qcd.files.layout import Layout, find_layout, list_names, quote
from qcd.files.order import Clock, arranged, is_jumbled
from qcd.files.table import Table
from qcd.files.text import read_text
from qcd.files.unread import Unread

_SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_MOST_PARTS = 1000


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
    keep_missing: bool = False,
    group: str | None = None,
    missing: str | Collection[str] = (),
) -> Table:
    """Read `columns`, labelled by `index`; the keywords are the flags of ``qcd detect``.

    `keep_missing` reads as ``qcd monitor`` does: every numeric column, with NaN for a gap.
    `group` names the column that tells the series of a long table apart; each gets its own columns.
    `missing` holds texts, such as ``"***"``, that stand for a missing value. Rows whose labels are
    times are put in order of time.
    """
    reader = Reader(
        str(file),
        columns,
        index,
        skip_missing,
        skip_rows,
        header,
        separator,
        decimal,
        keep_missing,
        group,
        missing,
    )
    try:
        text = read_text(Path(file).expanduser(), encoding, reader.named, reader.notes)
        reader.take(text, reader.find_layout(text))
        del text
        return reader.finish(reverse)
    except ValueError as error:
        raise ValueError(f"{file}: {error}") from None


class Reader:
    """Turns text into a table: a file all at once, or a stream some lines at a time."""

    def __init__(
        self,
        file: str,
        columns: str | Sequence[str] | None = None,
        index: str | None = None,
        skip_missing: bool = False,
        skip_rows: int | Collection[int] = (),
        header: int | None = None,
        separator: str | None = None,
        decimal: str | None = None,
        keep_missing: bool = False,
        group: str | None = None,
        missing: str | Collection[str] = (),
    ) -> None:
        if decimal not in (None, ".", ","):
            raise ValueError(f"--decimal must be '.' or ',', not {decimal!r}")
        separator = _SEPARATOR_NAMES.get(separator or "", separator)
        if separator is not None and (len(separator.encode()) != 1 or separator in '"\r\n'):
            raise ValueError(f"--separator must be one character, tab or space, not {separator!r}")
        if header is not None and header < 0:
            raise ValueError(f"--header must be a row number, or 0 for none, not {header}")
        self.file, self.header, self.separator, self.decimal = file, header, separator, decimal
        self.skip_missing, self.keep_missing = skip_missing, keep_missing
        # A notebook's parameters may arrive as one value where a list is usual.
        listed = [columns] if isinstance(columns, str | int) else columns or []
        self.wanted = [str(name) for name in listed]
        self.index = None if index in (None, "") else str(index)
        self.skip_rows = [skip_rows] if isinstance(skip_rows, int) else skip_rows
        self.group = None if group in (None, "") else str(group)
        self.named = self.wanted + [name for name in (self.index, self.group) if name is not None]
        self.codes = [missing] if isinstance(missing, str) else list(missing)
        self.notes: list[str] = []
        self._unread = Unread()
        self._parts: list[tuple[np.ndarray, ...]] = []  # values, labels, rows, groups, times
        # A stream reads as its file would, by remembering how numbers were written so far, and by
        # holding back rows that would be totals if no others followed.
        self._precedents: Cells | None = None
        self._held: Cells | None = None
        self._totals: list[str] = []
        self._guessed_mark: str | None = None
        self._failures: list[str] = []
        self._taken = self._skipped = self._first_skipped = 0

    def find_layout(self, text: bytes) -> Layout:
        """Find the table in its first lines, and choose the columns."""
        layout = find_layout(
            text, self.named, self.separator, self.decimal, self.header, self.notes, self.codes
        )
        choice = choose(layout, self.wanted, self.index, self.group, self.keep_missing, self.notes)
        self._chosen, self._labelled, self._grouped = choice.watched, choice.index, choice.group
        self._wordy = choice.wordy if self.keep_missing else []
        self._dates, self._calendar = choice.dates, choice.aside.clock
        self._all_names = layout.names
        self.names = [layout.names[i] for i in self._chosen]
        first = replace(layout, sample=layout.sample[:DECIDING_ROWS])
        # Such a column may turn out to hold remarks.
        self._unproven = [] if self.wanted else [i for i in self._chosen if first.is_blank(i)]
        times = [*(self._labelled or [0]), *choice.aside.calendars]
        self._is_long = looks_long(list(zip(*map(layout.cells, times), strict=True)))
        self._label_name = layout.names[(self._labelled + self._dates + self._calendar + [0])[0]]
        return layout

    def take(self, text: bytes, layout: Layout) -> Table:
        """Add the rows of `text`, and return them. After an error, none has been added."""
        chosen, columns = self._chosen, self._chosen + self._labelled + self._grouped
        kept = columns + self._dates + self._calendar
        cells = read_cells(
            text, layout, kept, self.skip_rows, self.notes, self._wordy, self._pass_over
        )
        for i in chosen:
            cells.columns[i] = numerals.without_codes(cells.columns[i], self.codes)
        cells = cells.after(self._held)
        totals = summary_words(cells, layout.sample[0])
        end = len(cells.rows) - len(totals)
        held, written = cells.select(np.arange(end, len(cells.rows))), cells.select(slice(end))
        written = written.after(self._precedents)
        cells, mark, is_certain = self._as_numerals(written, layout)
        values = np.column_stack(
            [numerals.to_numbers(cells.columns[i], mark or ".") for i in chosen]
        )
        allowed = np.array(
            [self.skip_missing or (self.keep_missing and i in chosen) for i in columns]
        )
        failures: list[str] | None = [] if self.keep_missing else None
        missing = missing_cells(cells, written, layout, columns, values, allowed, failures)
        new = slice(len(written.rows) - end, None)  # the precedents have been taken already
        for i in self._unproven if self.keep_missing else []:
            is_lost = (cells.columns[i] == "")[new]
            self._unread.add(i, written.rows[new][is_lost], written.columns[i][new][is_lost])
        cells, values, missing = cells.select(new), values[new], missing[new]
        values[missing[:, : len(chosen)]] = np.nan
        keep = np.asarray(~(missing.any(axis=1) & self.skip_missing))

        self.decimal, self._guessed_mark = (mark, None) if is_certain else (None, mark)
        self._precedents, self._held, self._totals = precedents(written, chosen), held, totals
        self._failures += failures or []
        labels = self._taken + keep.nonzero()[0]
        if self._labelled and keep.any():
            labels = cells.columns[self._labelled[0]][keep]
            if not (self._parts and self._parts[0][1].dtype.kind == "T"):
                labels = to_labels(labels, mark or ".")
        if not keep.all():
            self._skipped += int(np.sum(~keep))
            self._first_skipped = self._first_skipped or cells.rows[keep.argmin()]
        self._taken += len(keep)
        groups = cells.columns[self._grouped[0]][keep] if self._grouped else np.empty(0)
        times = [cells.columns[i][keep] for i in self._dates]
        times += [numerals.to_numbers(cells.columns[i][keep], mark or ".") for i in self._calendar]
        part = values[keep], labels, cells.rows[keep], groups, *times
        self._parts += [part] if keep.any() else []
        if len(self._parts) > _MOST_PARTS:
            self.table()
        return self._table(*part[:3])

    def _pass_over(self, cells: Cells) -> None:
        for i, column in cells.columns.items():
            self._unread.add(i, cells.rows, column)

    def _as_numerals(self, written: Cells, layout: Layout) -> tuple[Cells, str | None, bool]:
        """The cells without units and remarks, their decimal mark, and whether that is certain."""
        bare = {i: numerals.undecorated(written.columns[i]) for i in self._chosen}
        for i in self._unproven if self.keep_missing else []:
            bare[i] = bare[i].copy()
            bare[i][[not numerals.is_number(cell) for cell in bare[i]]] = ""
        cells = Cells(written.rows, written.columns | bare)
        if self.decimal:
            return cells, self.decimal, True
        mark, is_certain = decimal_mark(cells, layout, self._chosen, self.notes)
        if self._guessed_mark not in (None, mark):
            raise ValueError(
                f"row {cells.rows[-1]} shows that the rows before it were read with the wrong "
                f"decimal mark; start again with --decimal {mark}"
            )
        return cells, mark, is_certain

    def table(self) -> Table:
        """All the rows so far."""
        if not self._parts and self._skipped:
            columns = self.names + [self._label_name] * len(self._labelled)
            raise ValueError(f"every row has a missing value in {list_names(columns)}")
        if not self._parts:
            raise ValueError("there are no rows of data under the header")
        if len(self._parts) > 1:
            self._parts = [tuple(map(_joined, zip(*self._parts, strict=True)))]
        return self._table(*self._parts[0][:3])

    def is_jumbled(self) -> bool:
        """Whether the rows so far are far from the order of time."""
        clock = self._clock(self.table(), slice(None))
        return clock is not None and is_jumbled(clock)

    def _clock(self, table: Table, order: slice) -> Clock | None:
        times = [column[order] for column in self._parts[0][4:]]
        if self._calendar:
            return Clock(self._label_name, calendar_times(times), is_calendar=True)
        if self._labelled or self._dates:
            return Clock(self._label_name, times[0] if times else table.labels)
        return None

    def finish(self, reverse: bool = False) -> Table:
        """The whole table, in order of time and with the notes that need all of it."""
        self._unread.refuse_numbers(self._all_names)
        order = slice(None, None, -1 if reverse else 1)
        table, notes = self.table().select(order), list(dict.fromkeys(self.notes))
        if self._skipped:
            notes.append(
                f"Skipped {self._skipped:,} row(s) with a missing value, the first being row "
                f"{self._first_skipped}."
            )
        for row, word in zip(self._held.rows if self._held else [], self._totals, strict=True):
            notes.append(f"Row {row}, {quote(word)}, sums up the table and was left out.")
        if failures := list(dict.fromkeys(self._failures)):
            notes.append(
                f"Took {len(failures):,} failed calculation(s) for missing values, the first "
                f"being {failures[0]}."
            )
        return arranged(
            replace(table, notes=notes, is_long=self._is_long),
            self._clock(table, order),
            self._parts[0][3][order] if self._grouped else None,
            is_reversed=reverse,
            is_strict=self.keep_missing,
        )

    def _table(self, values: np.ndarray, labels: np.ndarray, rows: np.ndarray) -> Table:
        index_name = self._label_name if self._labelled else None
        return Table(self.file, self.names, values, labels, index_name, rows, self.notes)


def _joined(arrays: Sequence[np.ndarray]) -> np.ndarray:
    """Labels that began as numbers may go on as text."""
    text = next((array.dtype for array in arrays if array.dtype.kind == "T"), None)
    return np.concatenate(arrays if text is None else [array.astype(text) for array in arrays])
