"""Making sure that no column which is mostly numbers is passed over."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from qcd.files import numerals
from qcd.files.layout import quote

_SAMPLED = 60  # cells of each column, in each block of rows
_FEWEST_NUMBERS = 10  # a column of remarks may hold a few


class Unread:
    """Counts the cells that were not read, as their column's first rows held no number."""

    def __init__(self) -> None:
        self._numbers: Counter[int] = Counter()
        self._texts: Counter[int] = Counter()
        self._first: dict[tuple[int, bool], tuple[int, str]] = {}  # a number, and a text

    def add(self, column: int, rows: np.ndarray, cells: np.ndarray) -> None:
        filled = np.flatnonzero(cells != "")
        stride = len(filled) // _SAMPLED + 1
        for at in filled[::stride]:
            if not numerals.is_missing(cells[at]):
                is_number = numerals.resembles_number(cells[at])
                (self._numbers if is_number else self._texts)[column] += stride
                self._first.setdefault((column, is_number), (int(rows[at]), cells[at]))

    def refuse_numbers(self, names: Sequence[str]) -> None:
        for column, count in self._numbers.items():
            if count >= _FEWEST_NUMBERS and count > self._texts[column]:
                row, cell = self._first.get((column, False), self._first[column, True])
                raise ValueError(
                    f"row {row}, column {quote(names[column])}: the column is mostly numbers, but "
                    f"{quote(cell)} cannot be read as one of them; "
                    f"{numerals.missing_advice([cell])}correct it, or choose the other columns "
                    "with --column"
                )
