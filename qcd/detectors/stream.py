"""The state of one procedure on one sequence of observations."""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from qcd.validation import Floats

Parameter = float | tuple[float, ...]


class Stream(ABC):
    """The state of a detector. Whole arrays, monitors and simulations all advance one of these.

    A subclass defines :meth:`advance` and :meth:`log_statistic`, and counts the rows that it has
    taken in ``seen``.

    Its margin is what is compared with the lowest log threshold: usually the log statistic. If the
    charts have thresholds of their own, each chart is first lowered by the amount that its log
    threshold lies above the lowest.
    """

    seen: int = 0

    @abstractmethod
    def advance(self, x: Floats, level: float = np.inf) -> Floats:
        """Take checked rows until a margin exceeds ``level``, and return their margins.

        ``x`` has shape (n, sources), and n may be 0. The row that exceeds the level is the last.
        """

    @abstractmethod
    def log_statistic(self) -> float:
        """The log statistic now."""

    def likeliest(self) -> tuple[int | None, Parameter | None]:
        """The change time and parameter that explain the observations so far best, if known."""
        return None, None

    def chart_statistics(self) -> Floats:
        """The log statistic of each chart now."""
        raise ValueError("this detector keeps no statistic for each chart: use log_statistic")

    def source_probabilities(self) -> Floats | None:
        """For each source, the posterior probability that it has changed, if they can differ."""
        return None

    def advance_each(self, x: Floats) -> Floats:
        """Take all rows, and return every chart's log statistic after each."""
        rows = []
        for row in x:
            self.advance(row[np.newaxis])
            rows.append(self.chart_statistics())
        return np.array(rows)

    def shortcut(self) -> Callable[[float], float | None] | None:
        """A quicker way from one float to its margin, if any. It gives None for a bad value."""
        return None
