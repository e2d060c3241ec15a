"""The procedures that run one recursion per chart."""

import math
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from qcd import validation
from qcd.detectors.base import Detector
from qcd.detectors.chart_stream import ChartStream
from qcd.detectors.contract import Form
from qcd.detectors.sources import Sources
from qcd.families import Family
from qcd.kernels import charts as kernel
from qcd.kernels import linear_charts
from qcd.overrides import defined_in, is_built_in, keeps
from qcd.validation import Floats, Integers

_FORMS = {"sum": kernel.SUM, "mean": kernel.MEAN, "max": kernel.MAX, "first": kernel.FIRST}


@dataclass(frozen=True)
class ChartDetector(Detector):
    r"""The base class of the detectors that run one chart for each candidate parameter.

    Parameters
    ----------
    family
        The pre-change law and which parameter changes, or a list with one family per source.
    grid
        The candidate parameters, or a list with one grid per source. Several sources get a
        chart for every combination, in the order of ``itertools.product(*grid)``.
    rho
        The parameter of the geometric prior on the change time.
    alpha
        Sets the proved threshold, which guarantees :math:`\mathrm{PFA} \le \alpha`.
    log_threshold
        Sets :math:`\log B` instead: one number or, except for the mixture, one per chart.

    Notes
    -----
    With one source, a chart must exceed the threshold, as in the paper's Section III. With
    several, it is enough to reach it, as in Section IV. The difference matters only for counts.
    """

    family: Any
    grid: Any
    rho: float
    alpha: float | None = None
    log_threshold: Any = None

    form: ClassVar[str]
    allows_chart_thresholds = True
    is_log_likelihood = True

    def __post_init__(self) -> None:
        sources = Sources(self.family, self.grid)
        sources.product_size()
        self.describe(sources)
        if sources.is_single:
            self.set_fields(grid=sources.grids[0])
        else:
            self.set_fields(family=sources.families, grid=sources.grids)

    @property
    def stops_at_equality(self) -> bool:
        return self.form == "first" or self.sources.count > 1

    @property
    def floats_per_row(self) -> int:
        has_one_feature = self.sources.count == 1 and self.sources.is_linear
        return 1 if has_one_feature else self.sources.product_size()

    @property
    def affordable_steps(self) -> int:
        return min(
            5_000_000, 20_000_000 // self.floats_per_row, 10**8 // self.sources.product_size()
        )

    @property
    def _chart_form(self) -> Form:
        return Form(self.form)

    @property
    def _chart_offsets(self) -> Any:
        """How much higher than the others each chart must climb, on the log scale."""
        return np.subtract(self.log_threshold, np.min(self.log_threshold))

    def stream(self) -> ChartStream:
        kind, head_start = _FORMS[self.form], self._chart_form.head_start
        return ChartStream(self.sources, self.prior_rate, kind, self._chart_offsets, head_start)

    def recursion(self) -> Form | None:
        is_unchanged = keeps(self, ChartDetector, "stream") and self._follows_the_stated_rule()
        return self._chart_form if is_unchanged else None

    @property
    def prior_explains_alarms(self) -> bool:
        return keeps(self, ChartDetector, "stream") or super().prior_explains_alarms

    def _fits_linear_kernel(self, levels: Floats) -> bool:
        highest = max(np.abs(levels).max(), self._chart_form.head_start) + np.ptp(
            self._chart_offsets
        )
        is_unchanged = keeps(self, ChartDetector, "stream")
        return (
            is_unchanged and self.form != "first" and highest < linear_charts.HIGHEST_LOG_THRESHOLD
        )

    def first_crossings(self, x: Floats, bounds: Integers, levels: Floats) -> Integers:
        if not self._fits_linear_kernel(levels):
            return super().first_crossings(x, bounds, levels)
        return self._linear_crossings(x, bounds, levels)[0]

    def crossings_and_odds(
        self, x: Floats, bounds: Integers, levels: Floats
    ) -> tuple[Integers, Floats]:
        replaced = all(
            is_built_in(defined_in(self, name)) for name in ("first_crossings", "log_mean_r")
        )
        if not (replaced and self.recursion() and self._fits_linear_kernel(levels)):
            return super().crossings_and_odds(x, bounds, levels)
        times, mean_r = self._linear_crossings(x, bounds, levels)
        return times, np.log(mean_r)

    def _linear_crossings(
        self, x: Floats, bounds: Integers, levels: Floats
    ) -> tuple[Integers, Floats]:
        stream, start = self.stream(), math.exp(self._chart_form.head_start)
        line = [stream.charts[name].copy() for name in ("slope", "intercept", "weight")]
        return linear_charts.first_crossings(
            stream.features(x), bounds, *line, stream.form, start, levels
        )


class MSR(ChartDetector):
    r"""The M-SR procedure: stop when some chart has :math:`R_n > B`.

    .. math:: R_n = (1 + R_{n-1}) \frac{f_i(X_n)}{(1 - \rho) g(X_n)}, \qquad R_0 = 0.

    Parameters
    ----------
    family
        The pre-change law and which parameter changes, or a list with one family per source.
    grid
        The parameter of each chart. For several sources, a list with one grid per source: every
        combination gets a chart.
    rho
        The chance :math:`\rho` of a change at each observation, given that none has come.
    alpha
        Sets :math:`B = I / (\rho \alpha)`, which guarantees :math:`\mathrm{PFA} \le \alpha`.
    log_threshold
        Sets :math:`\log B` in place of ``alpha``: one number, or one per chart.

    Examples
    --------
    >>> import qcd
    >>> detector = qcd.MSR(qcd.GaussianMean(), grid=[1, 2, 3], rho=0.01, alpha=0.01)
    >>> result = detector.detect([0, 0, 0, 3, 3, 3, 3])
    >>> result.stopping_time, result.change_time, result.parameter
    (6, 4, 3.0)
    """

    form = "sum"


class ModifiedMSR(ChartDetector):
    r"""The modified M-SR procedure: stop when some chart has :math:`C_n > B`.

    .. math:: C_n = \max(1, C_{n-1}) \frac{f_i(X_n)}{(1 - \rho) g(X_n)}, \qquad C_0 = 0.

    Parameters
    ----------
    family
        The pre-change law and which parameter changes, or a list with one family per source.
    grid
        The parameter of each chart. For several sources, a list with one grid per source: every
        combination gets a chart.
    rho
        The chance :math:`\rho` of a change at each observation, given that none has come.
    alpha
        Sets :math:`B = I / (\rho \alpha)`, which guarantees :math:`\mathrm{PFA} \le \alpha`.
    log_threshold
        Sets :math:`\log B` in place of ``alpha``: one number, or one per chart.
    """

    form = "max"


@dataclass(frozen=True)
class MixtureSR(ChartDetector):
    r"""Stop when the mean of the charts' :math:`R_n` exceeds :math:`B`. This is not in the paper.

    The charts are those of :class:`MSR`. With equal weights and the same ``alpha``, the mixture
    stops no later than M-SR.

    Parameters
    ----------
    family
        The pre-change law and which parameter changes, or a list with one family per source.
    grid
        The parameter of each chart. For several sources, a list with one grid per source: every
        combination gets a chart.
    rho
        The chance :math:`\rho` of a change at each observation, given that none has come.
    alpha
        Sets :math:`B = 1 / (\rho \alpha)`, which guarantees :math:`\mathrm{PFA} \le \alpha` for
        any weights.
    log_threshold
        Sets :math:`\log B` in place of ``alpha``.
    weights
        A positive weight for each chart in the mean, equal by default. They are scaled to add
        up to 1. A chart with more weight alarms sooner, at the expense of the others.

    Attributes
    ----------
    design
        The record that :func:`qcd.design_detector` leaves, else None. Another threshold drops it.
    """

    weights: Any = field(default=None, kw_only=True)

    form = "mean"
    allows_chart_thresholds = False
    design: ClassVar[Any] = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.weights is not None:
            weights = validation.finite_vector(self.weights, "weights")
            validation.require(weights > 0, weights, "weights", "positive")
            if len(weights) != (charts := self.sources.product_size()):
                raise ValueError(
                    f"weights has {len(weights)} values, but needs {charts}: one per chart"
                )
            self.set_fields(weights=tuple((weights / weights.sum()).tolist()))

    def _set_threshold(self, alpha: float | None, log_threshold: Any) -> None:
        super()._set_threshold(alpha, log_threshold)
        vars(self).pop("design", None)

    def paper_log_threshold(self, alpha: float) -> float:
        """log B = log(1 / (rho alpha)), which guarantees PFA <= alpha."""
        return -math.log(self.rho) - math.log(validation.probability(alpha, "alpha"))

    @property
    def _chart_form(self) -> Form:
        return Form(self.form, weights=self.weights)

    @property
    def _chart_offsets(self) -> Any:
        return 0.0 if self.weights is None else -np.log(self.weights) - self.log_charts

    def draw_parameters(self, rng: np.random.Generator, runs: int) -> Floats:
        """Each chart's parameters, with its weight."""
        if self.weights is None:
            return super().draw_parameters(rng, runs)
        sources, charts = self.sources, rng.choice(len(self.weights), runs, p=self.weights)
        choices = np.transpose(np.unravel_index(charts, tuple(sources.sizes)))
        return sources.parameters[choices, np.arange(sources.count)]

    def log_mean_r(self, x: Floats, firsts: Integers, lengths: Integers) -> Floats:
        """The log of the weighted mean of :math:`R_n`, after each stretch of ``x``."""
        if self.weights is None:
            return super().log_mean_r(x, firsts, lengths)
        found, prior_rate = [], -math.log1p(-self.rho)
        for first, length in zip(firsts.tolist(), lengths.tolist(), strict=True):
            stream = ChartStream(self.sources, prior_rate, kernel.MEAN, self._chart_offsets)
            stream.advance(x[first : first + length])
            found.append(stream.log_statistic())
        return np.array(found)


class OneSidedTest(ChartDetector):
    r"""The test of the paper's proofs: stop when some chart has :math:`S_{1:n} \ge \log B`.

    .. math:: S_{1:n} = n |\log(1 - \rho)| + \sum_{q=1}^n \log \frac{f_i(X_q)}{g(X_q)}.

    Unlike the other charts, this sum never restarts.

    Parameters
    ----------
    family
        The pre-change law and which parameter changes, or a list with one family per source.
    grid
        The parameter of each chart. For several sources, a list with one grid per source: every
        combination gets a chart.
    rho
        The chance :math:`\rho` of a change at each observation, given that none has come.
    alpha
        Sets :math:`B = I / (\rho \alpha)`, which guarantees :math:`\mathrm{PFA} \le \alpha`.
    log_threshold
        Sets :math:`\log B` in place of ``alpha``: one number, or one per chart.
    """

    form = "first"


class ShiryaevSR(MSR):
    r"""The classical procedure for a known post-change parameter: M-SR with one chart.

    Parameters
    ----------
    family
        The pre-change law and which parameter changes.
    parameter
        The parameter after the change.
    rho
        The chance :math:`\rho` of a change at each observation, given that none has come.
    alpha
        Sets :math:`B = 1 / (\rho \alpha)`, which guarantees :math:`\mathrm{PFA} \le \alpha`.
    log_threshold
        Sets :math:`\log B` in place of ``alpha``.
    """

    def __init__(
        self,
        family: Family,
        parameter: float,
        rho: float,
        alpha: float | None = None,
        log_threshold: float | None = None,
    ) -> None:
        if not isinstance(family, Family):
            raise ValueError(f"family is {family!r}, but must be one family")
        grid = [family.check_parameter(validation.finite(parameter, "parameter"))]
        super().__init__(family, grid, rho, alpha, log_threshold)
