"""The measures that need no prior on the change time: run lengths and their distribution."""

import math
import warnings
from concurrent.futures import Executor
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from qcd import change_times, validation
from qcd.baselines import SelfStarting
from qcd.change_times import ChangeTime, Fixed
from qcd.detectors import Detector
from qcd.estimate import Estimate
from qcd.evaluation import check_method, chosen_thresholds
from qcd.exact.one_chart import one_chart, one_chart_or_two
from qcd.simulation.estimates import Effort, UnreliableEstimate, simulated
from qcd.simulation.subjects import checked_detector, inner, refuse_baseline, without_baseline
from qcd.simulation.truth import Truth, Weighted, no_change, truth_from
from qcd.validation import Floats

# A simulated steady state is the latest of these change times that enough runs reach.
_LATE_TIMES, _ENOUGH_LEFT, _PILOT_RUNS = tuple(2**k for k in range(1, 11)), 0.5, 400


def run_length(
    detector: Detector | SelfStarting,
    true: Any = None,
    runs: int = 10_000,
    seed: int | None = None,
    *,
    change_time: Any = 1,
    log_thresholds: ArrayLike | None = None,
    method: str = "simulate",
    workers: int | None = None,
    executor: Executor | None = None,
    max_delay: int | None = None,
) -> Estimate:
    r"""The mean number of observations from a change at time k to the alarm.

    .. math:: \mathrm{E}_k(\tau - k + 1 \mid \tau \ge k)

    With no change this is the average run length (ARL), :math:`\mathrm{E}_\infty \tau`. The
    alarm's own observation counts, as in R's ``spc``, whereas ADD leaves it out.

    Parameters
    ----------
    detector
        Any detector. Its ``rho``, if it has one, enters its statistic but draws no change time.
    true
        The post-change parameter, a list with one per source, or a function of the change's age,
        as in :func:`average_delay`. None means no change.
    runs
        The number of paths. Those that alarm before the change are left out of the mean, and of
        the estimate's ``runs``.
    seed
        Required by a simulation.
    change_time
        k, the first post-change observation, or a scipy distribution to draw it from.
        ``math.inf`` gives the limit of late changes, the steady state. A simulation then takes the
        last k of 2, 4, ..., 1,024 that half of the runs reach, and warns if k / 2 gives a clearly
        different answer.
    log_thresholds
        Measure at each of these thresholds, on the same paths. The estimate then holds arrays.
    method
        ``"simulate"``, or ``"exact"`` for one chart on a Gaussian or exponential family, and for
        one :class:`CUSUM` chart on Poisson or Bernoulli observations. With k = 1 it also serves
        two charts, such as the two-sided CUSUM.
    workers, executor, max_delay
        As in :func:`average_delay`.

    Examples
    --------
    >>> import math, qcd
    >>> chart = qcd.CUSUM(qcd.GaussianMean(), 1.0, log_threshold=4.0)
    >>> print(qcd.run_length(chart, method="exact"))
    335.368
    >>> print(qcd.run_length(chart, true=1.0, change_time=math.inf, method="exact"))
    7.72186
    """
    subject, detector = detector, checked_detector(detector)
    check_method(method, ("simulate", "exact"))
    truth, thresholds = _truth(detector, true), chosen_thresholds(detector, None, log_thresholds)
    is_steady = isinstance(change_time, float) and change_time == math.inf
    timing = None if is_steady else change_times.checked(change_time)
    effort = Effort(runs, seed, workers, executor, max_delay)
    if method == "exact":
        law = _exact_law(subject, truth)
        each = (
            [detector] if log_thresholds is None else map(detector.at_lowest_threshold, thresholds)
        )
        values = [_exact_run_length(chart, law, timing) for chart in each]
        estimate = Estimate(np.array(values), np.zeros(len(values)))
    elif timing is None:
        estimate = _steady_state(subject, truth, thresholds, effort)
    else:
        estimate = simulated(subject, "run_length", truth, timing, thresholds, effort)
    return estimate[0] if log_thresholds is None else estimate


def survival(
    detector: Detector | SelfStarting,
    steps: ArrayLike,
    true: Any = None,
    runs: int = 10_000,
    seed: int | None = None,
    *,
    change_time: Any = 1,
    method: str = "simulate",
    workers: int | None = None,
    executor: Executor | None = None,
    max_delay: int | None = None,
) -> Estimate:
    r"""The chance that the first :math:`n` observations raise no alarm, :math:`P(\tau > n)`.

    Parameters
    ----------
    detector
        Any detector.
    steps
        One n, or a list of them. With a list the estimate holds arrays.
    true
        As in :func:`run_length`. None means no change.
    change_time
        The first post-change observation, or a scipy distribution to draw it from. The steps
        still count from the first observation of all.
    runs
        The number of paths. If none or all of them survive, the standard error is 1 / runs.
    method
        As in :func:`run_length`, but ``"exact"`` serves one chart and one change time. An exact
        value has an absolute error of up to 1e-15 on top of its relative error.
    seed, workers, executor
        As in :func:`run_length`.
    max_delay
        The largest n to simulate. The default is that of :func:`average_delay`.

    Examples
    --------
    >>> import qcd
    >>> chart = qcd.CUSUM(qcd.GaussianMean(), 1.0, log_threshold=4.0)
    >>> print(qcd.survival(chart, [0, 100], method="exact"))
    [1, 0.748535]
    """
    subject, detector = detector, checked_detector(detector)
    check_method(method, ("simulate", "exact"))
    truth, given = _truth(detector, true), validation.finite_array(steps, "steps")
    is_count = (given >= 0) & (given % 1 == 0) & (given < 2**62)
    validation.require(is_count, given, "steps", "a whole number from 0 to 2^62")
    times = validation.finite_vector(np.atleast_1d(given), "steps").astype(np.int64)
    timing = change_times.checked(change_time)
    if method == "exact":
        if not isinstance(timing, Fixed):
            raise ValueError(
                "method='exact' needs one change_time here, and not a law; simulate instead"
            )
        values = one_chart(detector).survival(_exact_law(subject, truth), times, timing.time)
        estimate = Estimate(values, np.zeros(len(values)))
    else:
        limit = detector.affordable_steps if max_delay is None else max_delay
        if times.max() > validation.whole_number(limit, "max_delay"):
            raise ValueError(
                f"steps goes up to {times.max():,}, beyond max_delay = {limit:,}: raise max_delay "
                "to go on, or use method='exact' for one chart"
            )
        threshold = chosen_thresholds(detector, None, None)
        estimate = _survival(
            subject, truth, timing, threshold, times, Effort(runs, seed, workers, executor)
        )
    return estimate if given.ndim else estimate[0]


def _truth(detector: Detector, true: Any) -> Truth:
    return truth_from(detector.sources, true, None) or no_change(detector.sources)


def _exact_law(subject: Detector | SelfStarting, truth: Truth) -> float | None:
    """The parameter of the first source, or None for no change, if the exact method may serve."""
    if not isinstance(truth, Weighted):
        raise ValueError(
            "method='exact' needs true as a number, and not a function; simulate instead"
        )
    true = float(truth.parameters[0, 0])
    if math.isnan(true):
        without_baseline(subject, "exact")
        return None
    refuse_baseline(subject, "exact")
    return true


def _exact_run_length(detector: Detector, true: float | None, timing: ChangeTime | None) -> float:
    if timing == Fixed(1):
        return one_chart_or_two(detector).run_length(true)
    if timing is None or isinstance(timing, Fixed):
        return one_chart(detector).run_length(true, math.inf if timing is None else timing.time)
    return one_chart(detector).delay(true, timing, conditional=True)


def _survival(
    subject: Detector | SelfStarting,
    truth: Truth,
    timing: ChangeTime,
    threshold: Floats,
    times: Any,
    effort: Effort,
) -> Estimate:
    steps = tuple(map(int, times))
    quiet = timing.time - 1 if isinstance(timing, Fixed) else 0
    design = {"cut": max(1, max(steps) - quiet), "steps": steps}
    return simulated(subject, "survival", truth, timing, threshold, effort, **design)


def _steady_state(
    subject: Detector | SelfStarting, truth: Truth, thresholds: Floats, effort: Effort
) -> Estimate:
    quiet = no_change(inner(subject).sources)
    pilot = Effort(_PILOT_RUNS, effort.spawned(0).seed, effort.workers, effort.executor)
    reached = np.subtract(_LATE_TIMES, 1)
    left = _survival(subject, quiet, Fixed(1), thresholds.min(keepdims=True), reached, pilot)
    late = _LATE_TIMES[max(0, int(np.sum(left.value >= _ENOUGH_LEFT)) - 1)]
    estimate, earlier = (
        simulated(subject, "run_length", truth, Fixed(k), thresholds, own)
        for own, k in ((effort, late), (effort.spawned(1), late // 2))
    )
    if np.any(np.abs(estimate.value - earlier.value) > 4 * np.hypot(estimate.se, earlier.se)):
        warnings.warn(
            f"no steady state was reached: a change at time {late // 2} gives {earlier}, and the "
            f"result is for time {late}. Give a later change_time, or use method='exact' for one "
            "chart",
            UnreliableEstimate,
            stacklevel=3,
        )
    return estimate
