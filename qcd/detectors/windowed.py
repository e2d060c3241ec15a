"""The windowed procedure for several sources."""

import math
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from qcd import validation
from qcd.detectors import observations
from qcd.detectors.base import Detector
from qcd.detectors.chart_stream import ChartStream
from qcd.detectors.contract import Form
from qcd.detectors.monitor import Monitor
from qcd.detectors.sources import Sources
from qcd.detectors.stream import Stream
from qcd.detectors.window_streams import PrunedStream, Table, TableStream, WindowStream
from qcd.kernels import charts, pruned
from qcd.overrides import keeps
from qcd.validation import Floats, Integers

_AFFORDABLE_CELLS = 2 * 10**9
_LARGEST_TABLE = 10**9


class WindowMonitor(Monitor):
    """A monitor that can also show its tables."""

    @property
    def table(self) -> Table:
        """The starts now held, all of them for ``method="table"``, else the live ones."""
        if not isinstance(self._stream, WindowStream):
            raise ValueError("one source without a window is run by recursion, and has no table")
        return self._stream.table()


@dataclass(frozen=True)
class WindowedMSR(Detector):
    r"""The window-based modified M-SR procedure: stop when the statistic reaches :math:`B`.

    Over the starts :math:`k = \max(1, n - m), \dots, n` and the sources :math:`l`, the log
    statistic is

    .. math::

        \max_k \Big\{ (n - k + 1) |\log(1 - \rho)|
        + \sum_l \max_i \sum_{q=k}^n \log \frac{f_{l,i}(X_{l,q})}{g_l(X_{l,q})} \Big\}.

    That is the largest chart of the product set, at a cost linear in the number of sources.

    Parameters
    ----------
    families
        One family per source. All sources change at the same time.
    grids
        One grid per source.
    rho
        The parameter of the geometric prior on the change time.
    alpha
        Sets the paper's threshold, :math:`B = \prod_l I_l / (\rho \alpha)`.
    window
        The paper's :math:`m`, or None for no limit. Without a window, the starts that a stream of
        several sources holds can grow in number after the change.
    method
        ``"pruned"`` drops the starts that can never win; ``"table"`` keeps the paper's full
        tables. Both give the same statistic.
    log_threshold
        Sets :math:`\log B` instead of ``alpha``.
    """

    families: Any
    grids: Any
    rho: float
    alpha: float | None = None
    window: int | None = None
    _: KW_ONLY
    method: str = "pruned"
    log_threshold: Any = None

    is_log_likelihood = True

    def __post_init__(self) -> None:
        self.describe(Sources(self.families, self.grids, ("families", "grids")))
        if self.window is not None:
            self.set_fields(window=validation.whole_number(self.window, "window"))
            if self.window >= pruned.NO_WINDOW:
                raise ValueError("window is too long to count: use window=None for no limit")
        if self.method not in ("pruned", "table"):
            raise ValueError(f"method is {self.method!r}, but must be 'pruned' or 'table'")
        if self.method == "table":
            if self.window is None:
                raise ValueError("window is None, but method='table' needs a finite window")
            if (self.window + 1) * int(self.sources.sizes.sum()) > _LARGEST_TABLE:
                raise ValueError("window is too long for method='table': use method='pruned'")

    def monitor(self) -> WindowMonitor:
        """A fresh state, for taking one observation at a time."""
        return WindowMonitor(self)

    def live_starts(self, x: ArrayLike) -> Integers:
        """How many starts pruning evaluates at each observation, shape (n,)."""
        rows = observations.checked(x, self.sources, ("n",))
        stream = PrunedStream(self.sources, self.prior_rate, self.window)
        counts = [
            stream.advance_counting(b)[1] for b in self.sources.blocks(rows, self.floats_per_row)
        ]
        return np.concatenate([np.empty(0, dtype=np.int64), *counts])

    @property
    def stops_at_equality(self) -> bool:
        return True

    @property
    def affordable_steps(self) -> int:
        starts_by_steps = _AFFORDABLE_CELLS // self.sources.slope.size
        steps = math.isqrt(2 * starts_by_steps)
        if self.window is not None:
            steps = max(steps, starts_by_steps // (self.window + 1))
        return min(steps, 5_000_000, 20_000_000 // self.floats_per_row)

    def stream(self) -> Stream:
        if self.window is None and self.sources.count == 1:
            return ChartStream(self.sources, self.prior_rate, charts.MAX)  # constant memory
        if self.window is not None and self.method == "table":
            return TableStream(self.sources, self.prior_rate, self.window)
        return PrunedStream(self.sources, self.prior_rate, self.window)

    def recursion(self) -> Form | None:
        is_unchanged = keeps(self, WindowedMSR, "stream") and self._follows_the_stated_rule()
        return Form("max") if is_unchanged and self.window is None else None

    @property
    def prior_explains_alarms(self) -> bool:
        return keeps(self, WindowedMSR, "stream") or super().prior_explains_alarms

    def first_crossings(self, x: Floats, bounds: Integers, levels: Floats) -> Integers:
        if self.method == "table" or not keeps(self, WindowedMSR, "stream"):
            return super().first_crossings(x, bounds, levels)
        sources = self.sources
        window = pruned.NO_WINDOW if self.window is None else self.window
        return pruned.first_crossings(
            sources.features(x), bounds, sources.slope, sources.intercept, sources.are_alike,
            self.prior_rate, window, levels,
        )  # fmt: skip
