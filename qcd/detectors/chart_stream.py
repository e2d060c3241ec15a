"""The state of a bank of charts."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.special import logsumexp

from qcd.detectors.sources import Sources
from qcd.detectors.stream import Parameter, Stream
from qcd.kernels import charts as kernel
from qcd.overrides import keeps
from qcd.validation import Floats

_NOT_WANTED = np.empty((0, 0))


class ChartStream(Stream):
    """One chart for each point of the grid, or of the product of several grids."""

    @np.errstate(under="ignore")
    def __init__(
        self,
        sources: Sources,
        prior_rate: float,
        form: int,
        offsets: Any = 0.0,
        head_start: float = -math.inf,
    ) -> None:
        self.sources, self.form = sources, form
        charts = self.charts = np.zeros(sources.product_size(), dtype=kernel.CHART)
        if sources.count == 1:
            charts["slope"], charts["intercept"] = sources.slope[:, 0], sources.intercept[:, 0]
        else:
            charts["slope"] = 1.0
        charts["intercept"] += prior_rate
        charts["offset"], charts["weight"] = offsets, np.exp(-offsets)
        charts["log_c"] = 0.0 if form == kernel.FIRST else head_start
        charts["shrink"] = math.exp(-abs(head_start))
        charts["ratio"], charts["start"] = 1.0, 1

    def features(self, x: Floats) -> Floats:
        """One feature for all charts, or one for each."""
        sources = self.sources
        features = sources.features(x)
        if sources.count == 1:
            return features.reshape(len(x), sources.depth)
        return kernel.product_log_ratios(features, sources.slope, sources.intercept, sources.sizes)

    def advance(self, x: Floats, level: float = np.inf, each: Floats = _NOT_WANTED) -> Floats:
        margins = np.empty(len(x))
        features = self.features(x)
        taken = kernel.advance(self.charts, self.form, self.seen, features, level, margins, each)
        self.seen += taken
        return margins[:taken]

    def advance_each(self, x: Floats) -> Floats:
        if not keeps(self, ChartStream, "advance"):
            return super().advance_each(x)
        each = np.empty((len(x), self.charts.size))
        self.advance(x, each=each)
        return each

    def shortcut(self) -> Callable[[float], float | None] | None:
        if self.sources.count > 1:
            return None
        return self._advance_one if self.sources.is_linear else self._advance_by_ratios

    def _advance_by_ratios(self, x: float) -> float | None:
        family, grid = self.sources.families[0], self.sources.parameters.T
        row, margins = np.array([[x]]), np.empty(1)
        if not (math.isfinite(x) and np.all(family.supports(row, grid))):
            return None
        ratios = np.ascontiguousarray(family.log_ratio(row, grid))
        kernel.advance(self.charts, self.form, self.seen, ratios, np.inf, margins, _NOT_WANTED)
        self.seen += 1
        return margins[0]

    def _advance_one(self, x: float) -> float | None:
        family: Any = self.sources.families[0]
        if not family.supports(x, None):
            return None
        n = self.seen + 1
        margin = kernel.advance_one(self.charts, self.form, n, family.sufficient_statistic(x))
        self.seen = n
        return margin

    def chart_statistics(self) -> Floats:
        return self.charts["log_c"] + np.log(self.charts["ratio"])

    @np.errstate(under="ignore")
    def log_statistic(self) -> float:
        each = self.chart_statistics()
        if self.form == kernel.MEAN:
            return float(logsumexp(each - self.charts["offset"])) - math.log(each.size)
        return float(each.max())

    def likeliest(self) -> tuple[int, Parameter]:
        log_weights = -self.charts["offset"] if self.form == kernel.MEAN else 0.0
        best = int(np.argmax(self.charts["log_c"] + log_weights))
        choices, rest = [], best
        for size in self.sources.sizes[::-1].tolist():
            rest, choice = divmod(rest, size)
            choices.append(choice)
        return int(self.charts["start"][best]), self.sources.parameter(choices[::-1])
