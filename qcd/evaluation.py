"""How good a detector is: its average delay and its probability of false alarm."""

from concurrent.futures import Executor
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from qcd import exact, renewal, validation
from qcd.baselines import SelfStarting
from qcd.change_times import ChangeTime
from qcd.detectors import Detector
from qcd.estimate import Estimate
from qcd.exact.one_chart import one_chart
from qcd.simulation import rare
from qcd.simulation.estimates import Effort, UnreliableEstimate, simulated
from qcd.simulation.subjects import (
    checked_detector,
    is_own_prior,
    must_count,
    refuse_baseline,
    require_own_prior,
    timing_of,
    trusts_own_prior,
    without_baseline,
)
from qcd.simulation.truth import OwnPrior, Truth, Weighted, truth_from
from qcd.validation import Floats


def average_delay(
    detector: Detector | SelfStarting,
    true: Any = None,
    runs: int = 100_000,
    seed: int | None = None,
    *,
    prior: Any = None,
    change_time: Any = None,
    alphas: ArrayLike | None = None,
    log_thresholds: ArrayLike | None = None,
    method: str = "simulate",
    workers: int | None = None,
    executor: Executor | None = None,
    max_delay: int | None = None,
) -> Estimate:
    r"""The average detection delay, :math:`\mathrm{ADD} = E(\tau - t)^+`.

    A false alarm, and an alarm at the change time :math:`t` itself, count as delay 0.

    Parameters
    ----------
    detector
        Any detector. A :class:`SelfStarting` one is simulated on Gaussian noise, with the change
        times counted from the end of its training.
    true
        The true post-change parameter, or a list with one per source, in which None means that
        the source does not change. For a change that grows or fades, give a function that returns
        this for each age of the change. The age is 1 at the first changed observation.
    runs
        The number of paths.
    seed
        Required by a simulation.
    prior
        A law of the change's *size*, and not of its time. In place of ``true``, it averages over
        the parameter as in Section II-B: a dict from parameters to weights, a scipy distribution,
        or a list with one per source.
    change_time
        When the change really comes: a scipy distribution on 1, 2, ..., or one time. By default
        it is geometric with the detector's ``rho``. A detector without ``rho`` needs it. The exact
        method then serves one chart only, and the renewal method none.
    alphas
        Measure at the proved threshold for each alpha, in one pass over the same paths. The
        estimate then holds arrays.
    log_thresholds
        The same, at each log threshold. With per-chart thresholds, it stands for the lowest of
        them, and their differences are kept.
    method
        ``"simulate"``; ``"exact"`` for the integral equation of one chart or two; or
        ``"renewal"`` for the forecast of :mod:`qcd.renewal`, which needs no seed and warns where
        it is poor.
    workers
        The number of threads, all cores by default.
    executor
        Any ``concurrent.futures`` executor, or a dask ``Client``. Neither it nor ``workers``
        changes the result.
    max_delay
        No run is ever cut short: one that exceeds this delay raises a ValueError. The default
        is what this detector can follow in a second or two, at most 5,000,000 observations.
        Without it, many runs of delays beyond 10,000 are refused too, if they would take minutes.

    Examples
    --------
    >>> import qcd
    >>> detector = qcd.MSR(qcd.GaussianMean(), grid=[0.4, 1.6, 2.8], rho=0.01, alpha=0.01)
    >>> print(qcd.average_delay(detector, true=1.0, runs=10_000, seed=1))
    17.468 ± 0.085
    """
    subject, detector = detector, checked_detector(detector)
    check_method(method, ("simulate", "exact", "renewal"))
    timing = timing_of(detector, change_time, "ADD")
    if method != "simulate":
        refuse_baseline(subject, method)
    truth = truth_from(detector.sources, true, prior)
    if truth is None:
        raise ValueError("true is missing: give the true post-change parameter, or a prior for it")
    thresholds = chosen_thresholds(detector, alphas, log_thresholds)
    if method == "exact":
        estimate = _exact_delay(detector, _weighted(truth, method), timing, thresholds)
    elif method == "renewal":
        require_own_prior(detector, timing)
        truth = _weighted(truth, method)
        forecasts = [renewal.average_delay(detector, each, thresholds) for each in truth.parameters]
        estimate = renewal.Forecast.averaged(forecasts, truth.weights).estimate()
    else:
        effort = Effort(runs, seed, workers, executor, max_delay)
        estimate = simulated(subject, "delay", truth, timing, thresholds, effort)
    return estimate[0] if alphas is None and log_thresholds is None else estimate


def false_alarm_probability(
    detector: Detector | SelfStarting,
    runs: int = 100_000,
    seed: int | None = None,
    *,
    true: Any = None,
    prior: Any = None,
    change_time: Any = None,
    alphas: ArrayLike | None = None,
    log_thresholds: ArrayLike | None = None,
    method: str | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    max_delay: int | None = None,
) -> Estimate:
    r"""The probability of a false alarm, :math:`\mathrm{PFA} = P(\tau < t)`.

    The other arguments are those of :func:`average_delay`.

    Parameters
    ----------
    method
        ``"posterior"``, the default, averages the posterior probability that the change has not
        come by the alarm. Its relative error hardly depends on alpha. It is large if every alarm
        overshoots hugely, as with a shift of ten standard deviations or hundreds of sources; a
        standard error above a fifth of the value gives a warning.
        ``"count"`` counts false alarms. If it sees none it reports 0 with standard error
        1 / runs, so that three standard errors are the usual 95 % bound. It is the default for a
        baseline with ``lags``, and for a family whose draws do not follow its ``distribution``.
        ``"exact"`` solves the integral equation of one chart or two, and ``"renewal"`` forecasts.
        Other baselines give exactly normal scores, so every method but ``"count"`` skips them
        and measures the detector alone.
    true
        PFA depends neither on it nor on ``prior``. Given one, ``"count"`` follows each run
        through the change to its alarm, which lets you see that.

    Notes
    -----
    The posterior method draws a change for each run. For the library's detectors, under their
    own ``rho``, that is one of the detector's guesses. Any other rule may alarm on something that
    its grid does not hold. It gets changes of many sizes in both directions, of one source or of
    all, and for Gaussian data of the spread as well as the mean. That takes several times as long.
    A rule that alarms on something else again, such as a pattern in time, gets a warning if its
    nearest misses on quiet data show this. Alarms that are rarer than those misses can escape it.
    """
    subject, detector = detector, checked_detector(detector)
    if method is None:
        method = "count" if must_count(subject) else "posterior"
    check_method(method, ("posterior", "count", "exact", "renewal"))
    timing = timing_of(detector, change_time, "PFA")
    subject = subject if method == "count" else without_baseline(subject, method)
    truth = truth_from(detector.sources, true, prior)
    thresholds = chosen_thresholds(detector, alphas, log_thresholds)
    effort = Effort(runs, seed, workers, executor, max_delay)
    if method == "exact":
        values = [_exact_pfa(detector.at_lowest_threshold(each), timing) for each in thresholds]
        estimate = Estimate(np.array(values), np.zeros(len(values)))
    elif method == "renewal":
        require_own_prior(detector, timing)
        estimate = renewal.false_alarm_probability(detector, thresholds).estimate()
    elif method == "count":
        estimate = simulated(subject, method, truth, timing, thresholds, effort)
    else:
        if is_trusted := trusts_own_prior(detector, timing):
            estimate = simulated(subject, method, OwnPrior(detector), timing, thresholds, effort)
        else:
            estimate = rare.false_alarm_probability(detector, timing, thresholds, effort)
        if (runs >= 1000 or not is_trusted) and np.any(5 * estimate.se > estimate.value):
            validation.warn(
                "a few runs carry this estimate of PFA, so it and its standard error may both be "
                "far too low: raise runs, or use method='exact' for one chart",
                UnreliableEstimate,
            )
    return estimate[0] if alphas is None and log_thresholds is None else estimate


def check_method(method: str, methods: tuple[str, ...]) -> None:
    if method not in methods:
        raise ValueError(
            f"method is {method!r}, but must be one of {', '.join(map(repr, methods))}"
        )


def chosen_thresholds(detector: Detector, alphas: Any, log_thresholds: Any) -> Floats:
    """The lowest log threshold for each case that the caller asked for, or the detector's own."""
    if alphas is not None and log_thresholds is not None:
        raise ValueError("give either alphas or log_thresholds, and not both")
    if log_thresholds is not None:
        return validation.finite_vector(log_thresholds, "log_thresholds")
    if alphas is None:
        return np.array([np.min(detector.log_threshold)])
    if np.ptp(detector.log_threshold) > 0:
        raise ValueError("alphas set a common threshold, but this detector has one per chart")
    alphas = validation.probabilities(validation.finite_vector(alphas, "alphas"), "alphas")
    return np.array([detector.paper_log_threshold(alpha) for alpha in alphas])


def _weighted(truth: Truth, method: str) -> Weighted:
    if not isinstance(truth, Weighted):
        raise ValueError(
            f"method={method!r} needs true, as a number, or a prior given as a dict of weights"
        )
    if np.isnan(truth.parameters).any():
        raise ValueError(f"method={method!r} needs a true parameter for every source, not None")
    return truth


def _exact_delay(
    detector: Detector, truth: Weighted, timing: ChangeTime, thresholds: Floats
) -> Estimate:
    def delay(rule: Detector, true: float) -> float:
        if is_own_prior(rule, timing):
            return exact.average_delay(rule, true)
        return one_chart(rule).delay(true, timing)

    values = [
        truth.weights @ [delay(rule, float(true[0])) for true in truth.parameters]
        for rule in map(detector.at_lowest_threshold, thresholds)
    ]
    return Estimate(np.array(values), np.zeros(len(values)))


def _exact_pfa(detector: Detector, timing: ChangeTime) -> float:
    if is_own_prior(detector, timing):
        return exact.false_alarm_probability(detector)
    return one_chart(detector).false_alarm_probability(timing)
