"""The text of the chosen columns, read by pandas a block of rows at a time."""

import io
import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from qcd.files.layout import Layout

MAX_CELLS = 60_000_000
_BLOCK_CELLS = 200_000
_MOST_SUMMARIES = 6
_TEXT = np.dtypes.StringDType()
_SUMMARY = re.compile(
    r"((grand |sub)?totale?s?|sum|summe|somme|suma|gesamt|mean|average|median|min|max|count):?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Cells:
    rows: np.ndarray  # of the file, counted from 1
    columns: dict[int, np.ndarray]

    def select(self, keep: np.ndarray | slice) -> "Cells":
        return Cells(self.rows[keep], {i: cells[keep] for i, cells in self.columns.items()})

    def after(self, earlier: "Cells | None") -> "Cells":
        if earlier is None or not len(earlier.rows):
            return self
        columns = {i: np.concatenate([earlier.columns[i], x]) for i, x in self.columns.items()}
        return Cells(np.concatenate([earlier.rows, self.rows]), columns)


def read_cells(
    text: bytes,
    layout: Layout,
    chosen: list[int],
    skip_rows: Collection[int],
    notes: list[str],
    passed_over: list[int],
    inspect: Callable[[Cells], None],
) -> Cells:
    """Every row of data, without blank rows and `skip_rows`.

    The columns that are `passed_over` are shown to `inspect` a block at a time, and not kept.
    """
    lines = text.count(b"\n") + (not text.endswith(b"\n")) - layout.lines_above
    if lines * len(layout.names) > MAX_CELLS:
        raise ValueError(
            f"the table is over the limit of {MAX_CELLS:,} cells; save fewer rows or columns"
        )
    kept = sorted({0, *chosen})  # the first column is where a row of totals says so
    blocks, rows_read = [], 0
    for frame in _blocks(text, layout):
        rows = np.arange(len(frame)) + layout.rows_above + rows_read + 1
        rows_read += len(frame)
        block = _clean(frame, rows, len(layout.names), kept + passed_over, skip_rows)
        inspect(Cells(block.rows, {i: block.columns[i] for i in passed_over}))
        blocks.append(Cells(block.rows, {i: block.columns[i] for i in kept}))
    cells = Cells(
        np.concatenate([block.rows for block in blocks]),
        {i: np.concatenate([block.columns.pop(i) for block in blocks]) for i in kept},
    )
    if rows_read < lines:
        notes.append(
            f"{lines - rows_read:,} line break(s) stand inside quoted cells. If a quotation mark "
            "is stray, the rows after it were taken for part of its cell."
        )
    if len(layout.names) == 1:
        _note_gaps(cells.rows, skip_rows, notes)
    return cells


def _blocks(text: bytes, layout: Layout) -> Iterator[pd.DataFrame]:
    stream = io.BytesIO(text)
    for _ in range(layout.lines_above):
        stream.readline()
    # With a spare column, a row that has too many cells shows up instead of being cut short.
    width = max([len(layout.names), *map(len, layout.sample)]) + 1
    # pandas takes the width from the first row it sees, so that row is ours.
    first = layout.separator.join(map(str, range(width))).encode() + b"\n"
    body, separator = first + stream.read(), layout.separator.encode()
    if separator * width in body:  # a blank row may be as wide as a title, and is still blank
        body = re.sub(b"(?m)^(?:%s)+$" % re.escape(separator), b"", body)
    try:
        yield from pd.read_csv(
            io.BytesIO(body),
            sep=r"\s+" if layout.separator == " " else layout.separator,
            dtype=object,
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
            low_memory=False,
            chunksize=max(_BLOCK_CELLS // width, 100),
        )
    except pd.errors.ParserError as error:
        if long := re.search(r"fields in line (\d+)", str(error)):
            row = int(long[1]) - 1 + layout.rows_above
            raise ValueError(_too_many_cells(row, len(layout.names))) from None
        if unclosed := re.search(r"EOF inside string starting at row (\d+)", str(error)):
            row = int(unclosed[1]) + layout.rows_above
            raise ValueError(f"row {row}: a quotation mark is never closed") from None
        raise ValueError(f"this is not a table: {' '.join(str(error).split())}") from None


def _too_many_cells(row: int, width: int) -> str:
    return (
        f"row {row}, column {width + 1}: the row has more cells than the {width} of the header; "
        "is there a separator inside a value?"
    )


def _clean(
    frame: pd.DataFrame, rows: np.ndarray, width: int, kept: list[int], skip_rows: Collection[int]
) -> Cells:
    cells = np.strings.strip(frame.to_numpy().astype(_TEXT))
    filled = cells != ""
    code_fence = np.strings.startswith(cells[:, 0], "```")
    keep = filled.any(axis=1) & ~code_fence & ~np.isin(rows, list(skip_rows))
    if (long := keep & filled[:, width:].any(axis=1)).any():
        raise ValueError(_too_many_cells(rows[long.argmax()], width))
    return Cells(rows[keep], {i: cells[:, i][keep] for i in kept})


def _note_gaps(rows: np.ndarray, skip_rows: Collection[int], notes: list[str]) -> None:
    gaps = np.setdiff1d(rows[:-1][np.diff(rows) > 1] + 1, list(skip_rows))
    if len(gaps):
        notes.append(
            f"Blank rows were skipped, the first being row {gaps[0]}. In a file of one column they "
            "may stand for missing values."
        )


def summary_words(cells: Cells, first: list[str]) -> list[str]:
    """A word such as "Total" for each of the last rows that seem to sum up the table."""
    words: list[str] = []
    # A column that has such a word from its `first` row on is a column of categories.
    if any(_SUMMARY.fullmatch(first[i]) for i in cells.columns if i < len(first)):
        return words
    for at in range(len(cells.rows))[: -_MOST_SUMMARIES - 1 : -1]:
        found = [x[at] for x in cells.columns.values() if _SUMMARY.fullmatch(x[at])]
        if not found:
            break
        words.insert(0, found[0])
    return words
