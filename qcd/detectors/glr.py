"""GLR-SR: the supremum of R_n over an interval of parameters."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from qcd import validation
from qcd.detectors import observations
from qcd.detectors.base import Detector
from qcd.detectors.charts import MSR
from qcd.detectors.glr_streams import LinearStream, ScanStream
from qcd.detectors.monitor import Detection, detection_at
from qcd.detectors.sources import Sources
from qcd.detectors.stream import Stream
from qcd.detectors.supremum import LinearSearch, corners
from qcd.families import Family
from qcd.overrides import keeps
from qcd.validation import Floats, Integers

_NODES = 33
_LONGEST_TRACE = 50_000  # minutes of work, and four times that for twice as many
_WIDEST_GAP = 10.0  # far beyond any use as a screen, and soon rho would round to 1


@dataclass(frozen=True)
class GLRSR(Detector):
    r"""GLR-SR: stop when the supremum of :math:`R_n` over ``interval`` exceeds :math:`B`.

    For the built-in families, branch and bound finds the supremum to about 11 digits. For a
    ``ScipyFamily``, or an interval that ends where a likelihood ratio is zero, Brent's method
    refines each peak among 33 evenly spaced charts (``grids[0]``), and can miss a narrower one.
    A detection's parameter is the one that attains the supremum.

    No recursion exists, so observation :math:`n` costs up to :math:`O(n)`: monitors and
    ``log_statistic`` suit thousands of observations, and the latter refuses more than 50,000. With
    branch and bound, ``detect`` and the simulations need the supremum only near the threshold, and
    take millions.

    The paper proves no threshold for it, so there is no ``alpha``: set ``log_threshold``, or use
    :func:`qcd.calibrate`.

    Parameters
    ----------
    family
        The pre-change law and which parameter changes.
    interval
        The range of possible parameters, as ``(low, high)``.
    rho
        The chance :math:`\rho` of a change at each observation, given that none has come.
    log_threshold
        :math:`\log B`.
    """

    family: Family
    interval: tuple[float, float]
    rho: float
    log_threshold: Any

    alpha = None
    is_log_likelihood = True

    def __post_init__(self) -> None:
        if not isinstance(self.family, Family):
            raise ValueError(f"family is {self.family!r}, but must be one family")
        self.set_fields(interval=validation.interval(self.interval))
        self.family.check_parameter(self.interval, "interval")
        validation.finite(self.log_threshold, "log_threshold")
        self.describe(Sources(self.family, np.linspace(*self.interval, _NODES)))

    def paper_log_threshold(self, alpha: float) -> float:
        """Raises a ValueError: the paper has no threshold for GLR-SR."""
        raise ValueError(
            "alpha sets no threshold for GLRSR, because the paper proves none: "
            "give log thresholds, or use qcd.calibrate"
        )

    def log_statistic(self, x: ArrayLike) -> Floats:
        """The log statistic after each of at most 50,000 observations, shape (n,)."""
        rows = observations.checked(x, self.sources, ("n",))
        if len(rows) > _LONGEST_TRACE:
            raise ValueError(
                f"x has {len(rows):,} observations, but GLRSR's work grows as their square and "
                f"log_statistic takes at most {_LONGEST_TRACE:,}: use detect, or MSR on a fine grid"
            )
        return super().log_statistic(rows)

    def detect(self, x: ArrayLike) -> Detection:
        """Run until the first alarm."""
        if not self._is_sandwiched:
            return super().detect(x)
        rows = np.array(observations.checked(x, self.sources, ("n",)), dtype=float, order="C")
        tau = self.first_crossings(rows, np.array([0, len(rows)]), self.levels())[0, 0]
        if tau == 0:
            return Detection()
        stream = LinearStream(self.sources, self._search)
        stream.skip(rows[: tau - 1])
        stream.advance(rows[tau - 1 : tau])
        return detection_at(stream, x)

    @property
    def affordable_steps(self) -> int:
        if not self.sources.is_linear:
            return 500
        return 100_000 if self._gap < 0.01 else 5000  # a wide gap leaves every step in doubt

    def stream(self) -> Stream:
        if self.sources.is_linear:
            return LinearStream(self.sources, self._search)
        return ScanStream(self.sources, self.prior_rate)

    @property
    def prior_explains_alarms(self) -> bool:
        return keeps(self, GLRSR, "stream") or super().prior_explains_alarms

    @property
    def _is_sandwiched(self) -> bool:
        is_unchanged = keeps(self, GLRSR, "stream") and self._follows_the_stated_rule()
        return is_unchanged and self.sources.is_linear

    @cached_property
    def _search(self) -> LinearSearch:
        return LinearSearch(self.family, self.interval, self.prior_rate)

    @cached_property
    def _gap(self) -> float:
        """How far the intercept, as a function of the slope, can exceed its chord between nodes."""
        nodes, pieces = np.array(self.grids[0]), 64
        slope, intercept = corners(self.family, np.linspace(nodes[:-1], nodes[1:], pieces + 1).T)
        run, rise = slope - slope[:, :1], intercept - intercept[:, :1]
        with np.errstate(invalid="ignore"):
            return float(np.max(rise - np.nan_to_num(run / run[:, [pieces]]) * rise[:, [pieces]]))

    @cached_property
    def _sandwich(self) -> tuple[MSR, MSR]:
        """Two M-SR procedures whose statistics lie above and below this one's.

        With the chord in place of the intercept, log R is convex in the slope, and so largest at
        a node. Adding the gap at every step is the same as raising rho.
        """
        raised_rho = -math.expm1(-self.prior_rate - self._gap)
        return (
            MSR(self.family, self.grids[0], raised_rho, log_threshold=0.0),
            MSR(self.family, self.grids[0], self.rho, log_threshold=0.0),
        )

    def first_crossings(self, x: Floats, bounds: Integers, levels: Floats) -> Integers:
        if not (self._is_sandwiched and self.prior_rate + self._gap < _WIDEST_GAP):
            return super().first_crossings(x, bounds, levels)
        above, below = self._sandwich
        earliest, times = (side.first_crossings(x, bounds, levels) for side in (above, below))
        for run in np.flatnonzero((earliest != times).any(axis=1)):
            path = x[bounds[run] : bounds[run + 1]]
            path = path[: times[run, -1] or len(path)]
            self._settle(path[:, 0], above.stream().advance(path), levels, times[run])
        return times

    def _settle(self, path: Floats, upper: Floats, levels: Floats, times: Integers) -> None:
        """Bring ``times`` forward wherever the supremum crosses before the nodes' charts do."""
        latest = np.where(times > 0, times, len(path) + 1)
        steps, oldest = np.arange(1, len(path) + 1)[:, np.newaxis], 0
        for n in np.flatnonzero(((upper[:, np.newaxis] > levels) & (steps < latest)).any(axis=1)):
            in_doubt = (upper[n] > levels) & (n + 1 < latest)
            if in_doubt.any():
                starts = self._search.starts(path[oldest : n + 1])
                crossed = in_doubt & (self._search.supremum(starts, levels[in_doubt])[0] > levels)
                times[crossed] = latest[crossed] = n + 1
                if latest[-1] <= n + 1:
                    break
                oldest = int(n) + 1 - self._search.memory(starts)
