"""Find the threshold that gives a chosen probability of false alarm, or a chosen ARL."""

import math
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from qcd import exact, renewal, validation
from qcd.baselines import SelfStarting
from qcd.change_times import ChangeTime
from qcd.detectors import Detector
from qcd.estimate import Estimate
from qcd.evaluation import check_method
from qcd.exact.one_chart import one_chart, one_chart_or_two
from qcd.exact.run_lengths import lowest_threshold
from qcd.exact.two_charts import solvable_form
from qcd.simulation import subjects
from qcd.simulation.estimates import Effort
from qcd.simulation.searches import Search, default_method

D = TypeVar("D", bound=Detector | SelfStarting)


@dataclass(frozen=True)
class Calibration:
    """What :func:`qcd.calibrate` measured.

    Attributes
    ----------
    alpha
        The PFA that was asked for, or None if an ARL was.
    pfa
        The PFA at the chosen threshold, with its standard error and number of runs. The value is
        alpha, or less where PFA jumps over alpha. It is None if an ARL was asked for.
    log_threshold
        The chosen log threshold (the lowest, with one per chart) and its standard error.
    method
        How PFA or the ARL was measured.
    run_length
        The ARL at the chosen threshold, or None if a PFA was asked for.
    """

    alpha: float | None
    pfa: Any
    log_threshold: Estimate
    method: str
    run_length: Estimate | None = None

    def __str__(self) -> str:
        name, found = ("PFA", self.pfa) if self.run_length is None else ("ARL", self.run_length)
        how = f"{found.runs:,} runs" if found.runs else "no simulation"
        return f"log threshold {self.log_threshold} has {name} {found} ({self.method}, {how})"


def calibrate(
    detector: D,
    alpha: float | None = None,
    seed: int | None = None,
    runs: int | None = None,
    *,
    run_length: float | None = None,
    change_time: Any = None,
    method: str | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    max_delay: int | None = None,
) -> D:
    """The same detector at the threshold whose true PFA is ``alpha``, or whose ARL is given.

    This trades a proved bound for an estimate: the true PFA is as likely to be a little above
    alpha as a little below. The result's ``calibration`` says by how much. With discrete
    observations PFA and the ARL move in jumps, and the threshold is put just past the jump, on the
    side of fewer false alarms. Thresholds that differ by chart keep their differences.

    Parameters
    ----------
    detector
        Any detector, whatever the scale of its statistic. Its present threshold does not matter.
        For a :class:`SelfStarting` one, the record is in the result's ``detector.calibration``.
    alpha
        The PFA to reach.
    seed
        Required by a simulation. The paths differ from those that the same seed gives elsewhere.
    runs
        The paths of the final pass. By default, enough for a standard error of about 1 % of
        the target, within a million runs (fewer for many sources).
    run_length
        In place of ``alpha``, the mean number of observations to a false alarm.
    change_time
        With ``alpha``, when the change really comes, as in :func:`qcd.average_delay`.
    method
        With ``alpha``, as in :func:`qcd.false_alarm_probability`, except that a rule of your own
        is counted by default if alpha is large enough to count to 1 %.
        With hundreds of sources ``"posterior"`` is no more precise than ``"count"``, which
        is quicker; both then need well over 1 / alpha runs. With ``run_length``, it is
        ``"simulate"`` by default, or ``"exact"``, as in :func:`qcd.run_length`.
    workers, executor, max_delay
        As in :func:`qcd.average_delay`.

    Examples
    --------
    >>> import qcd
    >>> detector = qcd.MSR(qcd.GaussianMean(), [0.4, 1.6, 2.8], rho=0.01, alpha=1e-3)
    >>> tight = qcd.calibrate(detector, alpha=1e-3, seed=1)
    >>> round(detector.log_threshold, 1), round(tight.log_threshold, 1)
    (12.6, 11.8)
    >>> chart = qcd.CUSUM(qcd.GaussianMean(), 1.0, log_threshold=4.0)
    >>> round(qcd.calibrate(chart, run_length=1000, method="exact").log_threshold, 3)
    5.071
    """
    plain = subjects.checked_detector(detector)
    if (alpha is None) == (run_length is None):
        raise ValueError("give either alpha or run_length, and not both")
    if alpha is None and change_time is not None:
        raise ValueError("change_time goes with alpha: an ARL is measured with no change at all")
    runs = None if runs is None else validation.whole_number(runs, "runs", minimum=2)
    search = Search(detector, runs, Effort(0, seed, workers, executor, max_delay))
    with np.errstate(under="ignore"):
        if alpha is None:
            record = _for_run_length(search, run_length, method or "simulate")
        else:
            timing = subjects.timing_of(plain, change_time, "alpha")
            alpha = timing.attainable(alpha)
            record = _for_alpha(
                search, alpha, timing, method or default_method(detector, alpha, timing)
            )
    tight: Any = plain.at_lowest_threshold(record.log_threshold.value, record)
    return replace(detector, detector=tight) if isinstance(detector, SelfStarting) else tight


def _for_alpha(search: Search, alpha: float, timing: ChangeTime, method: str) -> Calibration:
    check_method(method, ("posterior", "count", "exact", "renewal"))
    if method != "count":
        subjects.without_baseline(search.subject, method)
    if method == "exact":
        threshold, pfa = (Estimate(each, 0.0) for each in _exactly(search.detector, alpha, timing))
    elif method == "renewal":
        subjects.require_own_prior(search.detector, timing)
        threshold = renewal.tight_log_threshold(search.detector, alpha).estimate()[0]
        pfa = Estimate(alpha, 0.0)
    else:
        threshold, pfa = search.for_alpha(alpha, timing, method)
    return Calibration(alpha, pfa, threshold, method)


def _exactly(detector: Detector, alpha: float, timing: ChangeTime) -> tuple[float, float]:
    """The threshold, and the PFA there."""
    if subjects.is_own_prior(detector, timing):
        return exact.tight_log_threshold(detector, alpha), alpha
    chart = one_chart(detector)

    def excess(threshold: float) -> float:
        found = chart.at(threshold).false_alarm_probability(timing)
        return math.log(alpha / found) if found > 0 else 1.0

    threshold = lowest_threshold(excess, chart.has_jumps, chart.head_start)
    return threshold, chart.at(threshold).false_alarm_probability(
        timing
    ) if chart.has_jumps else alpha


def _for_run_length(search: Search, wanted: Any, method: str) -> Calibration:
    wanted = validation.finite(wanted, "run_length")
    validation.require(wanted > 1, wanted, "run_length", "more than 1")
    check_method(method, ("simulate", "exact"))
    if method == "simulate":
        found, reached = search.for_run_length(wanted)
        return Calibration(None, None, found, method, reached)
    charts = one_chart_or_two(subjects.without_baseline(search.subject, method))
    threshold = lowest_threshold(
        lambda threshold: math.log(charts.at(threshold).run_length(None) / wanted),
        charts.has_jumps,
        solvable_form(search.detector).head_start,
    )
    arl = charts.at(threshold).run_length(None)
    return Calibration(None, None, Estimate(threshold, 0.0), method, Estimate(arl, 0.0))
