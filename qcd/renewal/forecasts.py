"""The forecasts as users call them: on a detector, at its own threshold or at a list of them."""

import math
from collections import Counter
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from qcd import theory, validation
from qcd.detectors import Detector, Form
from qcd.families import ExponentialFamily
from qcd.families.trust import has_true_ratios
from qcd.renewal import cautions
from qcd.renewal.cautions import Forecast
from qcd.renewal.head_start import HeadStart
from qcd.renewal.overshoot import exponential_overshoot, mean_overshoot
from qcd.renewal.walk import Walk, is_discrete
from qcd.validation import Floats

_MOST_CHARTS = 400  # different ones, for PFA: each needs a series of its own
_POOR = 0.015  # a forecast is poor if what it leaves out may be this share of it
_UNSETTLED = 0.01


@dataclass(frozen=True)
class DelayTerms:
    r"""The best chart's constants in :math:`\mathrm{ADD} = (\log B + \kappa - H) / d - 1 + o(1)`.

    Attributes
    ----------
    drift
        The mean increment :math:`d` after the change.
    overshoot
        The mean :math:`\kappa` by which the chart overshoots a high threshold.
    head_start
        The mean head start :math:`H`.
    """

    drift: float
    overshoot: float
    head_start: float


def delay_terms(detector: Detector, true: ArrayLike) -> DelayTerms:
    r"""The constants :math:`d`, :math:`\kappa` and :math:`H` of the fastest chart."""
    _check(detector)
    (chart,) = _fastest(detector, true, 1)
    after = _walk(detector, chart, true)
    head_start = HeadStart(_walk(detector, chart, None), after, detector.rho)
    return DelayTerms(after.drift, mean_overshoot(after), float(head_start.before_change()))


def average_delay(
    detector: Detector, true: ArrayLike, log_thresholds: ArrayLike | None = None
) -> Forecast:
    """The ADD of the best chart alone, which the other charts can only shorten.

    It keeps two terms that vanish as :math:`B` grows: the false alarms, and the part of the head
    start that would come after the alarm. So only the overshoot is replaced by its limit.

    >>> import qcd
    >>> detector = qcd.ShiryaevSR(qcd.GaussianMean(), 1.0, rho=0.01, alpha=0.01)
    >>> qcd.renewal.average_delay(detector, true=1.0).value.round(1)
    array([14.])
    """
    _check(detector)
    levels = _chart_levels(detector, log_thresholds)
    # Of two nearly tied charts, the slower may have the larger head start.
    first, *others = _fastest(detector, true, 2)
    best = _walk(detector, first, true)
    close = [chart for chart in others if _walk(detector, chart, true).drift > 0.7 * best.drift]
    delay = np.min([_one_chart(detector, chart, true, levels) for chart in [first, *close]], axis=0)

    doubts = {
        cautions.RIVALS: _lead(detector, true, delay + 1) > _POOR * best.drift * delay,
        cautions.LUCKY: _luck(detector, true, best.drift, levels, delay) > _POOR,
        cautions.FEW_STEPS: cautions.unsettled(best, levels) > _UNSETTLED,
        cautions.LATTICE: _counts_only(detector),
    }
    return Forecast.judged(delay, doubts)


def delay_bound(
    detector: Detector, true: ArrayLike, log_thresholds: ArrayLike | None = None
) -> Floats:
    r"""Lorden's bound on the delay, for a positive drift and any threshold :math:`B \ge 1`.

    .. math:: \mathrm{ADD} \le \frac{\log B}{d} + \frac{E (Y^+)^2}{d^2} - 1

    It serves modified M-SR too. For the mixture, :math:`I B` stands in place of :math:`B`.
    """
    _check(detector, ("sum", "mean", "max"))
    levels = np.maximum(_chart_levels(detector, log_thresholds), 0.0)
    walks = [_walk(detector, chart, true) for chart in _fastest(detector, true, 2)]
    bounds = [levels / walk.drift + walk.upward_square() / walk.drift**2 - 1 for walk in walks]
    return np.min(bounds, axis=0)


def overshoot_factor(detector: Detector) -> float:
    r"""The mean over the charts of :math:`\zeta = E e^{-\chi}`.

    Unless the increments lie on a lattice, this is the limit of :math:`\mathrm{PFA} / \alpha` as
    :math:`\alpha \to 0`, at the threshold that ``alpha`` sets. For several charts that is not
    proved, and M-SR with close neighbours approaches it slowly.

    >>> import qcd
    >>> chart = qcd.ShiryaevSR(qcd.GaussianMean(), 1.0, rho=0.01, alpha=0.01)
    >>> round(qcd.renewal.overshoot_factor(chart), 3)
    0.559
    """
    _check(detector)
    return float(_own_walks(detector)[1].sum())


def false_alarm_probability(
    detector: Detector, log_thresholds: ArrayLike | None = None
) -> Forecast:
    r"""The forecast :math:`\mathrm{PFA} = \zeta / (\zeta + \rho B)`.

    For M-SR, :math:`B / I` stands in place of :math:`B`.
    """
    _check(detector)
    levels = _chart_levels(detector, log_thresholds)
    walks, shares = _own_walks(detector)
    value = _false_alarms(shares.sum(), detector.rho, levels - detector.log_charts)
    # The charts' ripples have different periods, so they add like independent errors.
    ripples = [
        share * min(1.0, walk.size) * cautions.unsettled(walk, levels)
        for walk, share in zip(walks, shares, strict=True)
    ]
    doubts = {
        cautions.CROWDED: not _is_mixture(detector) and _crowding(detector, levels) > _POOR,
        cautions.FEW_STEPS: np.linalg.norm(ripples, axis=0) > _UNSETTLED * shares.sum(),
        cautions.LATTICE: _counts_only(detector),
    }
    return Forecast.judged(value, doubts)


def tight_log_threshold(detector: Detector, alpha: float) -> Forecast:
    """The log threshold at which the forecast of PFA is ``alpha``."""
    odds = special.logit(validation.probability(alpha, "alpha"))
    threshold = math.log(overshoot_factor(detector) / detector.rho) - odds
    threshold += 0.0 if _is_mixture(detector) else detector.log_charts
    there = false_alarm_probability(detector, [threshold])
    return Forecast(np.array([threshold]), there.poor, there.cautions)


def _one_chart(detector: Detector, chart: Any, true: ArrayLike, levels: Floats) -> Floats:
    """d E(tau - t + 1)^+ = E[h(R_tau) - h(R_{t-1}); tau >= t], by Wald's identity."""
    after = _walk(detector, chart, true)
    head_start = HeadStart(_walk(detector, chart, None), after, detector.rho)
    zeta = exponential_overshoot(_walk(detector, chart, chart))
    pfa = _false_alarms(zeta, detector.rho, levels)
    end = (1 - pfa) * head_start.at_change(levels + mean_overshoot(after))
    start = head_start.before_change() - pfa * head_start.before_change(levels - math.log(zeta))
    return np.maximum((end - start) / after.drift - (1 - pfa), 0.0)


def _false_alarms(zeta: float, rho: float, log_b: Floats) -> Floats:
    return special.expit(math.log(zeta / rho) - log_b)


def _own_walks(detector: Detector) -> tuple[list[Walk], Floats]:
    """The different walks of the charts, each under its own law, and their shares of mean zeta."""
    families, grids = _sources(detector)
    number = {family: i for i, family in enumerate(families)}
    charts: Counter = Counter({(): 1.0})
    for family, grid in zip(families, grids, strict=True):
        shorter, charts = charts, Counter()
        for (chart, weight), value in product(shorter.items(), grid):
            charts[tuple(sorted([*chart, (number[family], value)]))] += weight / len(grid)
        if len(charts) > _MOST_CHARTS:
            raise ValueError(
                f"the renewal method forecasts PFA for at most {_MOST_CHARTS} different charts; "
                "simulate instead"
            )
    walks = [Walk([(families[i], u, u) for i, u in chart], detector.rho) for chart in charts]
    return walks, np.array([exponential_overshoot(walk) for walk in walks]) * [*charts.values()]


def _lead(detector: Detector, true: ArrayLike, steps: Floats) -> Floats:
    """How far the other charts lift the statistic: at the alarm, or halfway, where one may win."""
    late = early = np.zeros(len(steps))
    for family, grid, value in zip(*_sources(detector), _truth(detector, true), strict=True):
        of_maximum, of_sum = cautions.rivalry(family, np.array(grid), value, steps)
        late = late + (of_sum if _is_mixture(detector) else of_maximum)
        early = early + cautions.rivalry(family, np.array(grid), value, steps / 2)[0]
    return np.maximum(late, early)


def _luck(
    detector: Detector, true: ArrayLike, drift: float, levels: Floats, delay: Floats
) -> Floats:
    """The share of the delay cut off by falling charts that differ from the best in one source."""
    sources = Counter(zip(*_sources(detector), _truth(detector, true), strict=True))
    rate = np.zeros(len(levels))
    for (family, grid, value), count in sources.items():
        own = cautions.lucky_alarm_rate(family, np.array(grid), value, drift, levels, delay / 2)
        rate += count * own
    return rate * delay / 2  # a lucky alarm comes halfway through the delay, on average


def _crowding(detector: Detector, levels: Floats) -> Floats:
    """The mean of log(sum R / max R) at a true alarm, by which M-SR's PFA falls short."""
    sources = Counter(zip(*_sources(detector), strict=True))
    means = {source: np.mean(source[0].divergence(source[1])) for source in sources}
    total = sum(means[source] * count for source, count in sources.items())
    crowding = np.zeros(len(levels))
    for (family, grid), count in sources.items():
        others = total - means[family, grid] - math.log1p(-detector.rho)
        sample = grid[:: math.ceil(len(grid) / 20)]
        for true in sample:
            steps = levels / (others + family.divergence(true))
            of_maximum, of_sum = cautions.rivalry(family, np.array(grid), true, steps)
            crowding += (of_sum - of_maximum) * count / len(sample)
    return crowding


def _fastest(detector: Detector, true: ArrayLike, count: int) -> list[list[float]]:
    """Up to ``count`` charts with the largest positive drifts, each as one parameter per source."""
    families, grids = _sources(detector)
    drifts = theory.chart_drifts(families, grids, _truth(detector, true), detector.rho)
    if drifts.max() <= 0:
        raise ValueError(
            f"the renewal method needs a chart with a positive drift, but the largest at "
            f"this true parameter is {drifts.max():.3g}: the delay then grows faster than log B"
        )
    best = [i for i in np.argsort(-drifts, kind="stable")[:count] if drifts[i] > 0]
    places = np.transpose(np.unravel_index(best, [len(grid) for grid in grids]))
    return [[grid[i] for grid, i in zip(grids, place, strict=True)] for place in places]


def _walk(detector: Detector, chart: Any, true: ArrayLike | None) -> Walk:
    truth = [None] * len(chart) if true is None else _truth(detector, true)
    return Walk(zip(_sources(detector)[0], chart, truth, strict=True), detector.rho)


def _truth(detector: Detector, true: ArrayLike) -> list[Any]:
    return detector.sources.check_parameters(true, "true").tolist()


def _sources(detector: Detector) -> tuple[Any, Any]:
    return detector.families, detector.grids


def _chart_levels(detector: Detector, log_thresholds: ArrayLike | None) -> Floats:
    """The log R at which one chart alone raises the alarm."""
    given = [np.min(detector.log_threshold)] if log_thresholds is None else log_thresholds
    levels = validation.finite_vector(given, "log_thresholds")
    return levels + (detector.log_charts if _is_mixture(detector) else 0.0)


def _is_mixture(detector: Detector) -> bool:
    return detector.recursion() == Form("mean")


def _counts_only(detector: Detector) -> bool:
    return all(map(is_discrete, _sources(detector)[0]))


def _check(detector: Detector, forms: tuple[str, ...] = ("sum", "mean")) -> None:
    form = detector.recursion() if isinstance(detector, Detector) else None
    if form is None or form.kind not in forms:
        raise ValueError(
            "the renewal method needs ShiryaevSR, MSR or MixtureSR with its statistic unchanged, "
            f"not {type(detector).__name__}; simulate instead"
        )
    if form != Form(form.kind):
        raise ValueError("the renewal method allows no weights or head start; simulate instead")
    for family, grid in zip(detector.families, detector.grids, strict=True):
        is_linear = isinstance(family, ExponentialFamily) and family.is_linear
        if not (is_linear and has_true_ratios(family, grid)):
            raise ValueError(
                "the renewal method needs a built-in family, or an ExponentialFamily whose draws "
                f"and ratios agree, not {type(family).__name__}; simulate instead"
            )
    if np.ptp(detector.log_threshold) > 0:
        raise ValueError("the renewal method needs one threshold for all charts; simulate instead")
