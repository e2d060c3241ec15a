"""The index column: its labels, and whether they put the rows in the order of time."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from qcd.files import numerals
from qcd.files.layout import quote

_DATES_SAMPLED = 200


def to_labels(cells: np.ndarray, decimal: str) -> np.ndarray:
    """Numbers if every label is one, else text: dates stay as they were written."""
    if not numerals.is_number(cells[0]):
        return cells
    if any(re.match(r"0\d", cell) for cell in cells[np.strings.startswith(cells, "0")]):
        return cells
    values = numerals.to_numbers(cells, decimal)
    # Beyond 2**53 a float would change the last digits of a timestamp.
    if not (np.abs(values) < 2**53).all():
        return cells
    return values.astype(np.int64) if (values == np.round(values)).all() else values


def order_notes(labels: np.ndarray, rows: np.ndarray, name: str) -> Iterator[str]:
    """Exports often put the newest row first, or the rows of several series in turn."""
    later, earlier, first = labels[1:], labels[:-1], labels.item(0)
    backwards = np.zeros(len(later), dtype=bool)
    if not isinstance(first, str):
        backwards = later < earlier
    elif re.match(r"\d{4}[-/Q]", first):
        # Text sorts as time does only at a fixed width: 2020-10 comes before 2020-9.
        backwards = (later < earlier) & (np.strings.str_len(later) == np.strings.str_len(earlier))
    elif _dates_run_backwards(labels):
        backwards = ~backwards
    repeated = later == earlier
    if np.count_nonzero(backwards) > np.count_nonzero(~repeated) / 2:
        yield (
            f"Column {quote(name)} runs backwards. Rows are monitored in the order read; "
            "--reverse turns it round."
        )
    elif backwards.any():
        yield (
            f"The labels step back at row {rows[backwards.argmax() + 1]}, column {quote(name)}. "
            "Rows are monitored as they stand."
        )
    if repeated.any():
        yield (
            f"A label is repeated at row {rows[repeated.argmax() + 1]}, column {quote(name)}. All "
            "rows are taken for one series; give each series a column of its own."
        )


def _dates_run_backwards(labels: np.ndarray) -> bool:
    """Whether dates such as 03/04/2024 fall, with day or month first, and rise in neither way."""
    positions = np.linspace(0, len(labels) - 1, min(len(labels), _DATES_SAMPLED)).astype(int)
    sample = [labels[position] for position in positions]
    readings = [
        pd.to_datetime(sample, format="mixed", dayfirst=day_first, errors="coerce", utc=True)
        for day_first in (False, True)
    ]
    rises = any(dates.is_monotonic_increasing for dates in readings)
    return not rises and any(dates.is_monotonic_decreasing for dates in readings)
