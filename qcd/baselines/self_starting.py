"""A detector that watches a baseline's scores, and so needs no pre-change law."""

import copy
import math
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from qcd import validation
from qcd.baselines.baseline import Baseline, RankBaseline
from qcd.detectors import Detection, Detector
from qcd.families import Family
from qcd.validation import Floats, Integers


@dataclass(frozen=True)
class SelfStarting:
    r"""Runs a detector of :math:`N(0, 1)` on the scores of a baseline, after ``train`` rows.

    Where ``baseline.exact_for`` describes the data, :math:`\mathrm{PFA} \le \alpha` holds for any
    length of training. The prior's clock starts after the training rows, but ``x`` includes them,
    and so do all times and positions. ``parameter`` in a result is on the scale of the scores.

    :func:`run_length` and the other measuring functions simulate it on independent N(0, 1) data,
    which stand for Gaussian noise of any level and variance. They count time from the end of the
    training. A change that the baseline learns before the alarm is found only by luck,
    so a few very long runs can make up most of a mean delay; :func:`survival` shows their share.

    Parameters
    ----------
    detector
        Any detector whose pre-change law is N(0, 1) on every source.
    baseline
        A :class:`GaussianBaseline` or a :class:`RankBaseline`.
    train
        The number of first rows that only teach the baseline. If it needs more before its first
        score, the detector starts at ``baseline.warm_up``.

    Examples
    --------
    >>> import qcd
    >>> charts = qcd.MixtureSR(qcd.GaussianMean(), [-2, -1, 1, 2], rho=0.01, alpha=0.01)
    >>> watch = qcd.SelfStarting(charts, qcd.GaussianBaseline(), train=20)
    >>> result = watch.detect([70, 72, 71, 69] * 10 + [76, 78, 77, 75])
    >>> result.index, result.change_index
    (41, 40)
    """

    detector: Detector
    baseline: Baseline
    train: int = 20

    def __post_init__(self) -> None:
        if not isinstance(self.detector, Detector):
            raise ValueError(f"detector is {self.detector!r}, but must be one such as MixtureSR")
        if not isinstance(self.baseline, Baseline):
            raise ValueError(
                f"baseline is {self.baseline!r}, but must be one such as GaussianBaseline()"
            )
        object.__setattr__(self, "train", validation.whole_number(self.train, "train"))
        for family in {id(family): family for family in self.detector.families}.values():
            if not _is_standard_normal(family):
                raise ValueError(
                    f"the detector has the family {family!r}, but scores are N(0, 1) before the "
                    "change: use GaussianMean() or GaussianScale(), with a grid in standard "
                    "deviations"
                )

    @property
    def start(self) -> int:
        """The position of the first row that the detector sees."""
        return max(self.train, self.baseline.warm_up)

    @property
    def sources(self) -> int:
        """The number of values in a row."""
        return len(self.detector.families)

    def detect(self, x: ArrayLike) -> Detection:
        """Run until the first alarm."""
        scores = self.baseline.stream(self.sources).advance(x)
        return _moved(self.detector.detect(scores[self.start :]), self.start, x)

    def log_statistic(self, x: ArrayLike) -> Floats:
        """The log statistic after each observation, shape (n,), and NaN while training."""
        scores = self.baseline.stream(self.sources).advance(x)
        statistic = np.full(len(scores), np.nan)
        statistic[self.start :] = self.detector.log_statistic(scores[self.start :])
        return statistic

    def stopping_times(self, paths: ArrayLike) -> Integers:
        """The stopping time of each path, shape (runs,), with 0 for no alarm.

        ``paths`` has shape (runs, n) or (runs, n, sources). Ranks draw afresh for each path, as a
        simulation must, so a path may stop at another time than under ``detect``.
        """
        x = validation.finite_array(paths, "paths")
        if x.shape[2:] != (self.sources,) and (self.sources, x.ndim) != (1, 2):
            wanted = "(runs, n)" if self.sources == 1 else f"(runs, n, {self.sources})"
            raise ValueError(f"paths has shape {x.shape}, but must have shape {wanted}")
        runs, n = x.shape[:2]
        if runs == 0 or n <= self.start:
            return np.zeros(runs, dtype=np.int64)
        side_by_side = x.swapaxes(0, 1).reshape(n, -1)
        scores = self.baseline.scores(side_by_side).reshape(n, runs, self.sources)
        times = self.detector.stopping_times(scores[self.start :].swapaxes(0, 1))
        return np.where(times > 0, times + self.start, 0)

    def simulated_scores(self, x: Floats, bounds: Integers) -> Floats:
        """For simulations: the scores of the paths ``x[bounds[r] : bounds[r + 1]]``.

        Each path is given training rows of its own, drawn from N(0, 1), and its own draws for
        the ranks. The bits of its first observation seed both, so that a path keeps its scores
        when it is extended and scored again.
        """
        scores, count, start = np.empty_like(x), self.sources, self.start
        for first, end in pairwise(bounds.tolist()):
            if first < end:
                seed, baseline = int(x[first, 0].view(np.uint64)), self.baseline
                if isinstance(baseline, RankBaseline):
                    baseline = replace(baseline, seed=seed)
                training = np.random.default_rng(seed).standard_normal((start, count))
                path = np.concatenate([training, x[first:end]])
                scores[first:end] = baseline.stream(count).advance(path)[start:]
        return scores

    def monitor(self) -> "SelfStartingMonitor":
        """A fresh state, for taking one observation at a time."""
        return SelfStartingMonitor(self)


class SelfStartingMonitor:
    """The state of one stream, from ``watch.monitor()``. It can be copied and pickled.

    Attributes
    ----------
    score
        The latest observation's score, or one for each source.
    charts
        The detector's own monitor, whose clock starts after the training rows.
    """

    def __init__(self, watch: SelfStarting) -> None:
        self.watch = watch
        self.reset()

    def __copy__(self) -> Self:
        return copy.deepcopy(self, {id(self.watch.detector): self.watch.detector})

    def reset(self) -> None:
        """Forget all observations and the alarm, and train again."""
        self.score: Any = math.nan
        self.charts = self.watch.detector.monitor()
        self._scores = self.watch.baseline.stream(self.watch.sources)
        self._start = self.watch.start

    def update(self, x: Any) -> bool:
        """Take one observation, with a value per source. True from the alarm on.

        A bad observation raises a ValueError and leaves the monitor as it was.
        """
        self.score = self._scores.update(x)
        return self._scores.seen > self._start and self.charts.update(self.score)

    @property
    def time(self) -> int:
        """The number of observations taken, with the training rows."""
        return self._scores.seen

    @property
    def result(self) -> Detection:
        """What ``watch.detect`` gives for the observations so far."""
        return _moved(self.charts.result, self._start)

    @property
    def log_statistic(self) -> float:
        """The log statistic now, or NaN while training."""
        return self.charts.log_statistic if self.time > self._start else math.nan


def _is_standard_normal(family: Family) -> bool:
    points = np.linspace(-4, 4, 9)
    return np.allclose(family.distribution().cdf(points), ndtr(points), rtol=1e-9, atol=0)


def _moved(found: Detection, rows: int, x: Any = None) -> Detection:
    """The same alarm, counted from ``rows`` earlier, with the labels of x."""

    def moved(time: int | None) -> tuple[int | None, Any]:
        if time is None:
            return None, None
        position = time + rows - 1
        return position + 1, x.index[[position]].tolist()[0] if hasattr(x, "iloc") else position

    (stop, index), (change, change_index) = moved(found.stopping_time), moved(found.change_time)
    return replace(
        found, stopping_time=stop, index=index, change_time=change, change_index=change_index
    )
