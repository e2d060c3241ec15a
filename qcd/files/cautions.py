"""Warnings about single values, and about settings that do not suit the length of a file."""

import math
from collections.abc import Iterator

import numpy as np

from qcd.detectors import Detector
from qcd.files.layout import quote
from qcd.files.table import Table

# Among fewer rows, an ordinary value often holds most of the variation.
_FEWEST_ROWS = 20
_OUTLIER_SHARE = 0.75


def outlier_in_training(table: Table, train: int) -> Iterator[str]:
    """One code for a missing value, such as -9999, inflates the fit and hides every change."""
    squares = (table.values[:train] - table.values[:train].mean(axis=0)) ** 2
    shares = squares / squares.sum(axis=0)
    position, column = np.unravel_index(shares.argmax(), shares.shape)
    if train >= _FEWEST_ROWS and shares[position, column] > _OUTLIER_SHARE:
        row = table.rows[position]
        yield (
            f"The fit rests on one value: {table.values[position, column]:.6g} at row {row}, "
            f"column {quote(table.names[column])} holds most of the variation in training. If it "
            f"is an error, give --skip-row {row}."
        )


def alarm_on_one_row(detector: Detector, last: np.ndarray, row: int) -> Iterator[str]:
    """Whether `last`, the observation at the alarm, would have raised it alone."""
    if detector.detect([last]).alarm:
        yield (
            "The alarm rests on one row, so it cannot tell a lasting change from an outlier. To "
            f"see, give --skip-row {row}."
        )


def window_too_short(delay: float, window: int) -> Iterator[str]:
    if delay > window:
        yield (
            f"The smallest change in --range takes about {delay:,.0f} rows to detect, more than "
            f"the window of {window:,}, so it may be missed."
        )


def prior_outlived(tau: int, rho: float, monitored: int) -> Iterator[str]:
    """Without a change, P(alarm by n) <= alpha / (1 - rho)^n: no help once n is many 1/rho."""
    if tau * math.log1p(-rho) < math.log(0.05):
        yield (
            f"With rho = {rho:g} the prior expects a change within about {1 / rho:,.0f} rows, so "
            f"alpha says little about an alarm after {tau:,}. For this file, try "
            f"--rho {1 / monitored:.1g}."
        )
