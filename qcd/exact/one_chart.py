"""The exact method as users call it: on a detector with one chart, or through here with two."""

import math
from collections.abc import Mapping
from functools import cache

import numpy as np
from scipy import optimize

from qcd import validation
from qcd.change_times import Geometric
from qcd.detectors import Detector, ShiryaevSR
from qcd.exact import measures, optimum, two_charts
from qcd.exact.mesh import Chart
from qcd.exact.run_lengths import OneChart
from qcd.exact.steps import Step, step_law
from qcd.exact.two_sided import TwoCharts
from qcd.families import Family


def average_delay(detector: Detector, true: float) -> float:
    r"""The exact :math:`\mathrm{ADD} = E(\tau - t)^+` when the post-change parameter is `true`.

    That parameter need not be the one that a chart is tuned to.

    >>> import qcd
    >>> detector = qcd.ShiryaevSR(qcd.GaussianMean(), 1.0, rho=0.01, alpha=0.01)
    >>> round(qcd.exact.average_delay(detector, true=1.0), 4)
    14.0016
    """
    if _has_two_charts_and_a_prior(detector):
        return two_charts.average_delay(detector, _one(detector.families[0], true, "true"))
    chart, before = _describe(detector)
    family = detector.families[0]
    after = step_law(family, detector.grids[0][0], _one(family, true, "true"), detector.rho)
    return measures.delay(chart, before, after, detector.rho)


def false_alarm_probability(detector: Detector) -> float:
    r"""The exact probability of a false alarm, :math:`\mathrm{PFA} = P(\tau < t)`."""
    if _has_two_charts_and_a_prior(detector):
        return two_charts.false_alarm_probability(detector)
    return measures.false_alarm(*_describe(detector), detector.rho)


def tight_log_threshold(detector: Detector, alpha: float) -> float:
    """The log threshold at which the detector's PFA equals `alpha`."""
    if _has_two_charts_and_a_prior(detector):
        return two_charts.tight_log_threshold(detector, attainable(alpha, detector.rho))
    chart, before = _describe(detector)
    alpha = attainable(alpha, detector.rho)

    @cache
    def excess(log_threshold: float) -> float:
        pfa = measures.false_alarm(Chart(chart.form, log_threshold), before, detector.rho)
        return math.log(pfa) - math.log(alpha)

    # PFA is close to proportional to 1 / B, so the first step nearly lands on the root.
    high = -math.log(detector.rho) - math.log(alpha)
    step = 0.01 - excess(high)
    while excess(high - step) < 0:
        high, step = high - step, 2 * step
    return optimize.brentq(excess, high - step, high, xtol=1e-8)


def optimal_delay(
    family: Family, true: float | Mapping[float, float], rho: float, alpha: float
) -> float:
    r"""The least ADD of any rule that knows `true` and has :math:`\mathrm{PFA} \le \alpha`.

    Shiryaev's procedure attains it, tuned to `true` and at the tight threshold. `true` may also be
    a prior, as a dict from two parameters to their weights. The result is then the least ADD
    averaged over that prior, which :func:`optimal_rule` attains.

    >>> import qcd
    >>> round(qcd.exact.optimal_delay(qcd.GaussianMean(), true=1.0, rho=0.01, alpha=0.01), 4)
    12.7975
    """
    if isinstance(true, Mapping):
        values, _ = optimum.checked_prior(family, true)
        if len(values) > 1:
            return optimum.optimal_rule(family, true, rho, alpha).delay
        true = float(values[0])
    detector = ShiryaevSR(family, _one(family, true, "true"), rho, alpha)
    tight = detector.with_threshold(log_threshold=tight_log_threshold(detector, alpha))
    return average_delay(tight, true)


def average_run_length(
    family: Family,
    parameter: float,
    log_threshold: float,
    true: float | None = None,
    *,
    form: str = "sum",
) -> float:
    r"""The exact mean run length :math:`E \tau` of a chart without a prior.

    All observations have the parameter `true`, and None means no change. The chart is tuned to
    `parameter`, and the alarm's own observation counts. `form="sum"` is the Shiryaev-Roberts
    procedure; `form="max"` is CUSUM on the log-likelihood ratios. :func:`qcd.run_length` does the
    same for a detector, and for later changes too.

    >>> import qcd
    >>> round(qcd.exact.average_run_length(qcd.GaussianMean(), 1.0, log_threshold=3, form="max"), 3)
    117.596
    """
    if form not in ("sum", "max"):
        raise ValueError(f"form is {form!r}, but must be 'sum' or 'max'")
    true = None if true is None else _one(family, true, "true")
    chart = Chart(form, validation.finite(log_threshold, "log_threshold"))
    return OneChart(family, _one(family, parameter, "parameter"), chart).run_length(true)


def attainable(alpha: float, rho: float) -> float:
    """Check that some threshold has this PFA."""
    return Geometric(rho).attainable(alpha)


def _has_two_charts_and_a_prior(detector: Detector) -> bool:
    if two_charts.has_two_charts(detector):
        detector.require_prior("ADD or PFA")
    return two_charts.has_two_charts(detector)


def _describe(detector: Detector) -> tuple[Chart, Step]:
    """The detector's recursion, and the law of its increments before the change."""
    one = one_chart(detector)
    detector.require_prior("ADD or PFA")
    return one.chart, step_law(one.family, one.parameter, None, one.rho)


def one_chart(detector: Detector) -> OneChart:
    """The detector as the exact method sees it, or a ValueError that says why it cannot."""
    form = two_charts.solvable_form(detector)
    if two_charts.has_two_charts(detector):
        raise ValueError(
            "for two charts the exact method gives ADD and PFA under the detector's own rho, and "
            "the run length for a change at time 1. Anything else needs one chart; simulate instead"
        )
    if len(detector.grids) > 1 or len(detector.grids[0]) > 1:
        raise ValueError(
            "the exact method needs one source with one chart or two; simulate instead"
        )
    chart = Chart("max" if form.kind == "max" else "sum", float(np.min(detector.log_threshold)))
    family, (guess,) = detector.families[0], detector.grids[0]
    return OneChart(family, guess, chart, detector.rho, form.head_start)


def one_chart_or_two(detector: Detector) -> OneChart | TwoCharts:
    """The same, for a run length from the start, which is solved for two charts too."""
    return TwoCharts(detector) if two_charts.has_two_charts(detector) else one_chart(detector)


def _one(family: Family, value: float, name: str) -> float:
    if not isinstance(family, Family):
        raise ValueError(f"family is {family!r}, but must be one family")
    return float(family.check_parameter(validation.finite(value, name), name))
