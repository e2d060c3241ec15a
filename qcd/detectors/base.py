"""What all detectors share: thresholds, and running a stream over whole arrays."""

import copy
import math
from abc import ABC, abstractmethod
from dataclasses import FrozenInstanceError
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from qcd import validation
from qcd.detectors import observations
from qcd.detectors.monitor import Detection, Monitor, detection_at
from qcd.detectors.sources import Sources
from qcd.detectors.stream import Stream
from qcd.families import Family
from qcd.validation import Floats, Integers


class Detector(ABC):
    """An immutable description of a stopping rule.

    Observations ``x`` have shape (n,) for one source and (n, sources) for several. Lists, arrays
    and pandas objects are accepted.

    Attributes
    ----------
    families
        One family per source.
    grids
        One grid per source.
    rho
        The probability of a change at each step, given that none has come.
    alpha
        The false-alarm probability that the threshold was set for, if any.
    log_threshold
        log B: a float, or a tuple with one per chart.
    calibration
        The record that :func:`qcd.calibrate` leaves, else None.
    """

    families: tuple[Family, ...]
    grids: tuple[tuple[float, ...], ...]
    rho: float
    alpha: float | None
    log_threshold: Any
    calibration: Any
    _sources: Sources

    _allows_chart_thresholds: ClassVar[bool] = False

    def __setattr__(self, name: str, value: Any) -> None:
        # A frozen dataclass guards only its declared fields in a subclass.
        raise FrozenInstanceError(f"cannot assign to field {name!r}")

    def __delattr__(self, name: str) -> None:
        raise FrozenInstanceError(f"cannot delete field {name!r}")

    @property
    def log_charts(self) -> float:
        """The log of the number of charts, log I, or sum_l log I_l."""
        return self._sources.log_charts

    def paper_log_threshold(self, alpha: float) -> float:
        """log B = log(I / (rho alpha)), which guarantees PFA <= alpha."""
        alpha = validation.probability(alpha, "alpha")
        return self.log_charts - math.log(self.rho) - math.log(alpha)

    def with_threshold(
        self,
        alpha: float | None = None,
        log_threshold: ArrayLike | None = None,
        calibration: Any = None,
    ) -> Self:
        """The same procedure at the paper's threshold for ``alpha``, or at ``log_threshold``."""
        other = copy.copy(self)
        other._set_threshold(alpha, log_threshold)
        other._set(calibration=calibration)
        return other

    def log_statistic(self, x: ArrayLike) -> Floats:
        """The log statistic after each observation, shape (n,). It goes on past an alarm."""
        rows = observations.shaped(x, self._sources, ("n",))
        stream = self.with_threshold(log_threshold=0.0)._stream()
        statistic = np.empty(len(rows))
        for block in self._sources.blocks(rows, self._width):
            # Checked here, so that a large x is read from memory only once.
            if self._sources.first_unsupported(block) is not None:
                observations.checked(x, self._sources, ("n",))  # raises, and names the position
            first = stream.seen
            statistic[first : first + len(block)] = stream.advance(block)
        return statistic

    def chart_statistics(self, x: ArrayLike) -> Floats:
        """The log statistic of every chart, shape (n, charts).

        Over several sources, the charts are in the order of ``itertools.product(*grids)``.
        """
        rows = observations.checked(x, self._sources, ("n",))
        charts, stream = self._sources.product_size(), self._stream()
        blocks = [stream.advance_each(block) for block in self._sources.blocks(rows, charts)]
        return np.concatenate([np.empty((0, charts)), *blocks])

    def posterior(self, x: ArrayLike) -> Floats:
        """P(t <= n | x_1..x_n) if each chart in turn is the true one, shape (n, charts)."""
        from qcd.detectors.charts import MSR  # which builds on this module

        sums = MSR(self.families, self.grids, self.rho, log_threshold=0.0)
        return np.exp(-np.logaddexp(0.0, -math.log(self.rho) - sums.chart_statistics(x)))

    def detect(self, x: ArrayLike) -> Detection:
        """Run until the first alarm."""
        rows = observations.checked(x, self._sources, ("n",))
        stream, level = self._stream(), self._levels()[0]
        for block in self._sources.blocks(rows, self._width):
            if stream.advance(block, level)[-1] > level:
                return detection_at(stream, x)
        return Detection()

    def monitor(self) -> Monitor:
        """A fresh state, for taking one observation at a time."""
        return Monitor(self)

    def stopping_times(self, paths: ArrayLike, log_thresholds: ArrayLike | None = None) -> Integers:
        """The stopping time of each path, shape (runs,), with 0 for no alarm.

        ``paths`` has shape (runs, n) or (runs, n, sources). With a list of ``log_thresholds``
        the result has a column for each.
        """
        x = observations.checked(paths, self._sources, ("runs", "n"), "paths")
        if log_thresholds is not None:
            log_thresholds = validation.finite_vector(log_thresholds, "log_thresholds")
        levels, order = np.unique(self._levels(log_thresholds), return_inverse=True)
        n = x.shape[1]
        times = [np.empty((0, levels.size), dtype=np.int64)]
        for batch in self._sources.blocks(x, max(1, n * self._width // 16)):
            rows = batch.reshape(-1, self._sources.count)
            times.append(self._first_crossings(rows, np.arange(len(batch) + 1) * n, levels))
        return np.concatenate(times)[:, 0 if log_thresholds is None else order]

    def _set(self, **fields: Any) -> None:
        for name, value in fields.items():
            object.__setattr__(self, name, value)

    def _describe(self, sources: Sources) -> None:
        """Check and store what every detector has."""
        self._set(_sources=sources, families=sources.families, grids=sources.grids)
        self._set(rho=validation.probability(self.rho, "rho"), calibration=None)
        self._set_threshold(self.alpha, self.log_threshold)

    def _set_threshold(self, alpha: float | None, log_threshold: Any) -> None:
        if (alpha is None) == (log_threshold is None):
            raise ValueError("give either alpha or log_threshold, and not both")
        if alpha is not None:
            self._set(log_threshold=self.paper_log_threshold(alpha), alpha=float(alpha))
            return
        values = validation.finite_array(log_threshold, "log_threshold")
        if values.ndim and not self._allows_chart_thresholds:
            raise ValueError(f"log_threshold must be one number for {type(self).__name__}")
        if values.ndim and values.shape != (self._sources.product_size(),):
            raise ValueError(
                f"log_threshold must be one number or one per chart "
                f"({self._sources.product_size()}), but has shape {values.shape}"
            )
        self._set(
            alpha=None, log_threshold=tuple(values.tolist()) if values.ndim else float(values)
        )

    def _levels(self, log_thresholds: Any = None) -> Floats:
        """What the margin has to exceed, for the detector's own threshold or for others."""
        if log_thresholds is None:
            log_thresholds = [np.min(self.log_threshold)]
        levels = np.asarray(log_thresholds, dtype=float)
        return np.nextafter(levels, -np.inf) if self._stops_at_equality else levels

    @property
    def _stops_at_equality(self) -> bool:
        """The paper has > in Section III, and >= in Sections IV and V."""
        return False

    @property
    def _prior_rate(self) -> float:
        return -math.log1p(-self.rho)

    @property
    def _width(self) -> int:
        """The floats that one observation becomes on its way to a kernel."""
        return self._sources.depth * self._sources.count

    @property
    @abstractmethod
    def _affordable_steps(self) -> int:
        """How long one path can be followed in a second or two."""

    @abstractmethod
    def _stream(self) -> Stream: ...

    def _first_crossings(self, x: Floats, bounds: Integers, levels: Floats) -> Integers:
        """Stopping times, or 0, for paths laid end to end and for rising levels."""
        times = np.zeros((len(bounds) - 1, len(levels)), dtype=np.int64)
        for run, path in enumerate(np.split(x, bounds[1:-1])):
            record = np.maximum.accumulate(self._stream().advance(path, levels[-1]))
            before = np.searchsorted(record, levels, side="right")
            times[run] = np.where(before < len(record), before + 1, 0)
        return times

    def _crossings_and_odds(
        self, x: Floats, bounds: Integers, levels: Floats
    ) -> tuple[Integers, Floats]:
        """The stopping times, and log mean_i R at each."""
        times = self._first_crossings(x, bounds, levels)
        lengths = times * (times[:, -1:] > 0)  # an unfinished path will be run again
        is_new = np.diff(lengths, axis=1, prepend=-1) != 0  # close levels often share a time
        firsts = bounds[np.nonzero(is_new)[0]]
        odds = self._sources.log_mean_r(x, firsts, lengths[is_new], self.rho)
        return times, odds[np.cumsum(is_new).reshape(times.shape) - 1]
