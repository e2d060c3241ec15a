"""Columns of numbers that remember where they came from."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from qcd.files.columns import place


@dataclass(frozen=True)
class Table:
    """A user's data: columns of numbers, with the place in the file that each came from.

    :class:`qcd.detectors.Table` is another thing, the state of the windowed procedure.
    """

    file: str
    names: list[str]
    values: np.ndarray  # (observations, columns); finite, or NaN if missing values were kept
    labels: Any  # an array of the index column, else of the data rows counted from 0
    index_name: str | None
    rows: np.ndarray  # of the file, counted from 1 as in a spreadsheet
    notes: list[str]  # what was assumed or left out while reading
    is_long: bool = False  # whether it seems to hold several groups in turn
    cell_rows: np.ndarray | None = None  # the row of each value, if a long table was made wide
    absent: np.ndarray | None = None  # which values then had no row

    def label(self, position: int) -> Any:
        label = self.labels[position]
        return label.item() if isinstance(label, np.generic) else label

    def row(self, position: int, name: str) -> int:
        """The row of the file that holds a column's value at this position."""
        if self.cell_rows is None:
            return int(self.rows[position])
        return int(self.cell_rows[position, self.names.index(name)])

    def when(self, position: int) -> str:
        return f"{self.index_name or 'data row'} {self.label(position)}"

    def span(self, first: int, last: int) -> str:
        return f"{last - first + 1:,} rows, {self.when(first)} to {self.label(last)}"

    def select(self, keep: np.ndarray | slice) -> "Table":
        names = "values", "labels", "rows", "cell_rows", "absent"
        parts = {name: getattr(self, name) for name in names}
        return replace(self, **{name: x[keep] for name, x in parts.items() if x is not None})

    def require(self, valid: np.ndarray, requirement: str) -> None:
        """Raise at the first value that is not `valid`, with its row and column."""
        if not valid.all():
            position, column = np.unravel_index(valid.argmin(), valid.shape)
            name = self.names[column]
            raise ValueError(
                f"{self.file}: {place(self.row(int(position), name), name)}: "
                f"{requirement}, not {self.values[position, column]:.10g}"
            )
