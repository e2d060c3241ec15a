"""A weighted mixture whose worst efficiency over a range is as high as a search can make it."""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from dataclasses import replace
from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import logit
from tqdm import tqdm

from qcd import validation
from qcd.change_times import Geometric
from qcd.design.ranges import Intervals, check_range
from qcd.design.record import Design
from qcd.design.spacing import guesses_and_between
from qcd.design.yardstick import calibrated, least_delay, measured_delay, refuse_no_change
from qcd.detectors import MixtureSR
from qcd.estimate import Estimate, stacked
from qcd.evaluation import average_delay, false_alarm_probability
from qcd.families import Family
from qcd.families.trust import has_true_ratios
from qcd.simulation.estimates import Effort
from qcd.system import shows_progress
from qcd.validation import Floats

_ROUNDS = 12  # the worst efficiency stops rising after about eight
_LARGEST_MOVE = 1.0  # of a log weight in one round; the step is only right for small moves
# In observations. Below this most alarms come with the change itself, and a ratio of two such
# delays says nothing that a user would notice.
_SHORTEST_DELAY = 0.25


def design_detector(
    family: Family,
    interval: ArrayLike,
    rho: float,
    alpha: float,
    seed: int | None = None,
    *,
    proved: bool = False,
    runs: int = 40_000,
    workers: int | None = None,
    executor: Executor | None = None,
) -> MixtureSR:
    r"""A detector that is nearly as quick, at every size in a range, as one that is told the size.

    Its *efficiency* at a size is the least possible ADD with that size known, divided by its own
    ADD. This chooses the guesses and the weights of a :class:`MixtureSR` to make the worst
    efficiency high, and calibrates it to a PFA of ``alpha``. That takes a few seconds, and about
    three times as long on counts. The result's ``design`` is a :class:`~qcd.design.Design`, and
    :func:`qcd.exact.efficiency_ceiling` says how much better any rule could be.

    Parameters
    ----------
    family
        The pre-change law and which parameter changes, for one source.
    interval
        The sizes that matter: ``(low, high)``, or a list of such pairs, such as one on each side of
        the pre-change value. It must not hold that value, nor a change so large that the best
        delay is under a quarter of an observation.
    rho
        The chance :math:`\rho` of a change at each observation, given that none has come. If in
        doubt take a smaller one, as rarer changes raise the PFA.
    alpha
        The probability of a false alarm to allow.
    seed
        Required.
    proved
        Keep the threshold :math:`1 / (\rho \alpha)`, which guarantees
        :math:`\mathrm{PFA} \le \alpha`, and choose the weights for it. A calibrated threshold is
        quicker, but its PFA is only right to about 1 %.
    runs
        The paths for each size in the record. Each round of the search takes half as many.
    workers, executor
        As in :func:`average_delay`. Neither changes the result.

    Notes
    -----
    Where the exact method cannot give the least delay, as for counts, it is simulated with
    Shiryaev's procedure. On counts a rule that also tosses a coin could be a little quicker.

    Examples
    --------
    >>> import qcd
    >>> detector = qcd.design_detector(qcd.GaussianMean(), (0.5, 2), rho=0.01, alpha=0.01, seed=1)
    >>> [round(guess, 1) for guess in detector.grid]
    [0.5, 0.7, 0.9, 1.2, 1.5, 2.0]
    >>> round(detector.design.worst_efficiency.value, 1)
    0.9
    """
    intervals, rho = check_range(family, interval), validation.probability(rho, "rho")
    alpha = Geometric(rho).attainable(alpha)
    refuse_no_change(family, intervals)
    effort = Effort(validation.whole_number(runs, "runs", minimum=1000), seed, workers, executor)
    told, search, calibration, record = map(effort.spawned, range(4))
    guesses, sizes = guesses_and_between(family, intervals, rho)
    if not has_true_ratios(family, tuple(guesses.tolist())):
        raise ValueError(
            f"{type(family).__name__} does not score with the likelihood ratios of the law that it "
            "draws, so the least delay is not known. Design for a family that does"
        )
    steps = 2 * len(sizes) + _ROUNDS + 1
    with tqdm(desc="designing", total=steps, leave=False, disable=not shows_progress()) as bar:

        def at_each_size(measure: Callable[[float, Effort], Estimate], paths: Effort) -> Estimate:
            found = []
            for number, size in enumerate(sizes.tolist()):
                found.append(measure(size, paths.spawned(number)))
                bar.update()
            return stacked(found)

        best = at_each_size(lambda size, paths: least_delay(family, size, rho, alpha, paths), told)
        _refuse_instant_alarms(intervals, sizes, best.value)
        start, tried = MixtureSR(family, guesses, rho, alpha), []
        for trial in _trials(start, best.value[np.isin(sizes, guesses)], alpha, proved, search):
            tried.append(trial)
            bar.update()
        _, weights = max(tried, key=itemgetter(0))
        detector: Any = MixtureSR(family, guesses, rho, alpha, weights=weights)
        if not proved:
            detector = calibrated(detector, alpha, calibration)
        bar.update()
        delay = at_each_size(lambda size, paths: measured_delay(detector, size, paths), record)
    detector.set_fields(design=Design(sizes, delay, best))
    return detector


def _trials(
    start: MixtureSR, best: Floats, alpha: float, proved: bool, effort: Effort
) -> Iterator[tuple[float, Floats]]:
    """Yield ``(worst efficiency, weights)`` for each round. All rounds use the same paths."""
    family, guesses, rho = start.family, start.grid, start.rho
    weights, threshold = np.full(len(guesses), 1 / len(guesses)), start.log_threshold
    drifts = family.divergence(guesses) - math.log1p(-rho)
    quiet, *changed = (
        vars(replace(effort.spawned(number), runs=effort.runs // 2))
        for number in range(1 + len(guesses))
    )
    for _ in range(_ROUNDS if len(guesses) > 1 else 1):
        rule = MixtureSR(family, guesses, rho, log_threshold=threshold, weights=weights)
        if not proved:
            # The odds of a false alarm are nearly proportional to 1 / B.
            pfa = false_alarm_probability(rule, **quiet).value
            threshold += float(np.clip(logit(pfa) - logit(alpha), -3, 3))
            rule = rule.with_threshold(log_threshold=threshold)
        pairs = zip(guesses, changed, strict=True)
        delays = np.array([average_delay(rule, guess, **paths).value for guess, paths in pairs])
        efficiency = best / delays
        yield efficiency.min(), weights
        # Multiplying a weight by e saves its chart 1 / drift observations. Move each by what
        # would bring its guess's efficiency to the mean.
        moves = (delays - best / (weights @ efficiency)) * drifts
        weights = weights * np.exp(moves.clip(-_LARGEST_MOVE, _LARGEST_MOVE))
        weights /= weights.sum()


def _refuse_instant_alarms(intervals: Intervals, sizes: Floats, best: Floats) -> None:
    if best.min() >= _SHORTEST_DELAY:
        return
    safe = sizes[best >= 1.2 * _SHORTEST_DELAY]  # so that fresh paths will not refuse them
    kept = [safe[(low <= safe) & (safe <= high)] for low, high in intervals]
    ranges = [(float(each[0]), float(each[-1])) for each in kept if len(each)]
    advice = "Use qcd.ShiryaevSR for the smallest change that matters"
    if ranges:
        advice = f"Give interval={ranges[0] if len(ranges) == 1 else ranges}"
    raise ValueError(
        f"at {sizes[best.argmin()]:g} the best delay is {best.min():.2g} observations, too near 0 "
        f"for a ratio of delays to mean anything. {advice}: larger changes will be found too"
    )
