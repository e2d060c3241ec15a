"""What a detector must provide, and all that monitors, simulation and calibration ask of it."""

import copy
import math
from abc import ABC, abstractmethod
from dataclasses import FrozenInstanceError, dataclass
from itertools import pairwise
from numbers import Real
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from qcd import validation
from qcd._compat import former_names
from qcd.detectors.distant import warn_if_distant
from qcd.detectors.sources import Sources
from qcd.detectors.stream import Stream
from qcd.families import Family
from qcd.overrides import defined_in, keeps, still_holds
from qcd.validation import Floats, Integers

_RENAMED = {
    "_affordable_steps": "affordable_steps",
    "_allows_chart_thresholds": "allows_chart_thresholds",
    "_crossings_and_odds": "crossings_and_odds",
    "_describe": "describe",
    "_first_crossings": "first_crossings",
    "_levels": "levels",
    "_prior_rate": "prior_rate",
    "_set": "set_fields",
    "_sources": "sources",
    "_stops_at_equality": "stops_at_equality",
    "_stream": "stream",
    "_width": "floats_per_row",
}
_REQUIRED = ("_stream",)

# A statistic this near its threshold is taken to equal it. For a sum of log-likelihood ratios the
# allowance is absolute, and far above the rounding errors of any kernel. On an unknown scale it
# can only be relative.
TIE, _RELATIVE_TIE = 1e-8, 1e-12


@dataclass(frozen=True)
class Form:
    """Which of the library's recursions a detector runs.

    Attributes
    ----------
    kind
        ``"sum"`` for the largest :math:`R_n`, ``"mean"`` for their mean, ``"max"`` for the
        largest :math:`C_n`, or ``"first"`` for the sum that never restarts.
    head_start
        Every chart's log statistic at time 0.
    weights
        The charts' shares in the mean, or None if they are equal.
    """

    kind: str
    head_start: float = -math.inf
    weights: tuple[float, ...] | None = None


class StoppingRule(ABC):
    r"""The contract of a :class:`Detector`.

    A detector is a frozen dataclass with the field ``log_threshold``. It calls :meth:`describe`
    in ``__post_init__``, and defines :meth:`stream`. With a field ``rho`` it has a prior on the
    change time, and with a field ``alpha`` it can set a proved threshold. Every other member has a
    default, to be overridden for another threshold or for speed.

    The stream alone defines the statistic. A subclass of a built-in detector that overrides
    :meth:`stream` is simulated through it, and the exact and renewal methods refuse it.

    Attributes
    ----------
    families
        One family per source.
    grids
        One grid per source, empty if the statistic needs none.
    rho
        The probability of a change at each observation, given that none has come. It is 0 for a
        detector without a prior.
    alpha
        The false-alarm probability that the threshold was set for, if any.
    log_threshold
        :math:`\log B`: a float, or a tuple with one per chart if ``allows_chart_thresholds``.
    calibration
        The record that :func:`qcd.calibrate` leaves, else None.
    allows_chart_thresholds
        Whether each chart may have a threshold of its own.
    is_log_likelihood
        Whether the statistic is a log-likelihood ratio of the grid's charts. Ties are then judged
        on that scale, and an error about long runs can name the drift.
    """

    families: tuple[Family, ...]
    grids: tuple[tuple[float, ...], ...]
    rho: float
    alpha: float | None
    log_threshold: Any
    calibration: Any

    allows_chart_thresholds: ClassVar[bool] = False
    is_log_likelihood: ClassVar[bool] = False

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        former_names.link(cls, _RENAMED, _REQUIRED)

    def __setattr__(self, name: str, value: Any) -> None:
        # A frozen dataclass guards only its declared fields in a subclass.
        raise FrozenInstanceError(f"cannot assign to field {name!r}")

    def __delattr__(self, name: str) -> None:
        raise FrozenInstanceError(f"cannot delete field {name!r}")

    @abstractmethod
    def stream(self) -> Stream:
        """A fresh state of the statistic, which has seen nothing."""

    def describe(self, sources: Sources) -> None:
        """Store the sources, check ``rho``, and set the threshold. Call it once, when built."""
        vars(self)["_sources"] = sources
        self.set_fields(families=sources.families, grids=sources.grids)
        warn_if_distant(sources)
        rho = getattr(self, "rho", None)
        self.set_fields(rho=0.0 if rho is None and self._may_lack_rho else _checked_rho(rho))
        self.set_fields(calibration=None)
        self._set_threshold(getattr(self, "alpha", None), self.log_threshold)

    @property
    def _may_lack_rho(self) -> bool:
        return not hasattr(self, "rho")

    def recursion(self) -> Form | None:
        """The library's recursion that this detector runs unchanged, if any.

        The exact and renewal methods solve that recursion, and never look at the stream.
        """
        return None

    def _follows_the_stated_rule(self) -> bool:
        """Whether ``rho`` and the threshold still mean what a solver takes them to mean."""
        return keeps(self, StoppingRule, "levels") and self.prior_rate == -math.log1p(-self.rho)

    @property
    def prior_explains_alarms(self) -> bool:
        """Whether every alarm is strong evidence for a change that :meth:`draw_parameters` draws.

        Only then may PFA be measured under that prior alone. It is so for the library's detectors,
        and taken to be so for a class that states its own prior together with its stream.
        """
        has_prior = defined_in(self, "draw_parameters") is not StoppingRule
        return has_prior and still_holds(self, "draw_parameters", "stream")

    def require_prior(self, wanted: str) -> None:
        """Raise a ValueError if there is no prior on the change time, which ``wanted`` needs."""
        if self.rho == 0:
            raise ValueError(
                f"{wanted} needs a prior on the change time, and {type(self).__name__} has no "
                "rho. Use qcd.run_length, qcd.survival or qcd.calibrate(run_length=...). Or give "
                "qcd.average_delay, qcd.false_alarm_probability or qcd.calibrate a change_time, "
                "such as scipy.stats.geom(0.01)"
            )

    def set_fields(self, **fields: Any) -> None:
        """Store checked values while the detector is being built. Later it must not change."""
        for name, value in fields.items():
            object.__setattr__(self, name, value)

    @property
    def sources(self) -> Sources:
        """The families and grids, which check, draw and score observations."""
        return vars(self)["_sources"]

    @property
    def prior_rate(self) -> float:
        r"""The prior's share of the drift, :math:`-\log(1 - \rho)`."""
        return -math.log1p(-self.rho)

    @property
    def log_charts(self) -> float:
        r"""The log of the number of charts, :math:`\log I`, or :math:`\sum_l \log I_l`."""
        return self.sources.log_charts

    def paper_log_threshold(self, alpha: float) -> float:
        r""":math:`\log(I / (\rho \alpha))`, which guarantees :math:`\mathrm{PFA} \le \alpha`.

        That holds for any statistic that is at most the largest chart's :math:`R_n`. Others
        override it.
        """
        self.require_prior("alpha")
        if not self.sources.has_grid:
            raise ValueError(
                f"alpha sets no proved threshold for {type(self).__name__}, which has no grid of "
                "charts: give log_threshold, and then use qcd.calibrate"
            )
        alpha = validation.probability(alpha, "alpha")
        return self.log_charts - math.log(self.rho) - math.log(alpha)

    def with_threshold(
        self,
        alpha: float | None = None,
        log_threshold: ArrayLike | None = None,
        calibration: Any = None,
    ) -> Self:
        """The same procedure at the proved threshold for ``alpha``, or at ``log_threshold``."""
        other = copy.copy(self)
        other._set_threshold(alpha, log_threshold)
        other.set_fields(calibration=calibration)
        return other

    def at_lowest_threshold(self, log_threshold: float, calibration: Any = None) -> Self:
        """The same procedure with this as its lowest log threshold. The others move along."""
        offsets = np.subtract(self.log_threshold, np.min(self.log_threshold))
        return self.with_threshold(None, log_threshold + offsets, calibration)

    @property
    def stops_at_equality(self) -> bool:
        r"""Whether reaching :math:`B` is enough.

        The paper has :math:`>` in Section III, and :math:`\ge` in Sections IV and V. Rounding
        never decides a tie: a log-likelihood ratio within 1e-8 of its threshold equals it, and
        so does any other statistic that matches to 12 digits.
        """
        return False

    def levels(self, log_thresholds: Any = None) -> Floats:
        """What a stream's margin has to exceed, for the detector's own threshold or for others."""
        if log_thresholds is None:
            log_thresholds = [np.min(self.log_threshold)]
        levels = np.asarray(log_thresholds, dtype=float)
        tie = _RELATIVE_TIE * np.abs(levels) + TIE * self.is_log_likelihood
        return np.nextafter(levels - tie, -np.inf) if self.stops_at_equality else levels + tie

    @property
    def floats_per_row(self) -> int:
        """The floats that one observation becomes in a stream, which sets the size of a batch."""
        return self.sources.depth * self.sources.count

    @property
    def affordable_steps(self) -> int:
        """How long one path can be followed in a second or two. It is the default ``max_delay``."""
        return 100_000

    def first_crossings(self, x: Floats, bounds: Integers, levels: Floats) -> Integers:
        """Stopping times, or 0, of shape (paths, levels), for rising levels.

        Path r is the checked rows ``x[bounds[r] : bounds[r + 1]]``.
        """
        times = np.zeros((len(bounds) - 1, len(levels)), dtype=np.int64)
        for run, (first, end) in enumerate(pairwise(bounds.tolist())):
            record = np.maximum.accumulate(self.stream().advance(x[first:end], levels[-1]))
            if len(record) and not record[-1] <= levels[0]:
                before = np.searchsorted(record, levels, side="right")
                times[run] = np.where(before < len(record), before + 1, 0)
        return times

    def draw_parameters(self, rng: np.random.Generator, runs: int) -> Floats:
        """The prior of the posterior estimator of PFA, shape (runs, sources): uniform on the grids.

        NaN leaves a source unchanged. Override it together with :meth:`log_mean_r`, which must
        average over the same prior, and only with a prior that holds all that the rule alarms on.
        """
        sources = self.sources
        choices = rng.integers(sources.sizes, size=(runs, sources.count))
        return sources.parameters[choices, np.arange(sources.count)]

    def log_mean_r(self, x: Floats, firsts: Integers, lengths: Integers) -> Floats:
        """The log of the mean of :math:`R_n` over that prior, after each stretch of ``x``.

        Every start counts, even where the detector itself keeps only a window of them.
        """
        return self.sources.log_mean_r(x, firsts, lengths, self.rho)

    def crossings_and_odds(
        self, x: Floats, bounds: Integers, levels: Floats
    ) -> tuple[Integers, Floats]:
        """:meth:`first_crossings`, and :meth:`log_mean_r` at each."""
        times = self.first_crossings(x, bounds, levels)
        lengths = times * (times[:, -1:] > 0)  # an unfinished path will be run again
        is_new = np.diff(lengths, axis=1, prepend=-1) != 0  # close levels often share a time
        odds = self.log_mean_r(x, bounds[np.nonzero(is_new)[0]], lengths[is_new])
        return times, odds[np.cumsum(is_new).reshape(times.shape) - 1]

    def _set_threshold(self, alpha: float | None, log_threshold: Any) -> None:
        if (alpha is None) == (log_threshold is None):
            raise ValueError("give either alpha or log_threshold, and not both")
        if alpha is not None:
            self.set_fields(log_threshold=self.paper_log_threshold(alpha), alpha=float(alpha))
            return
        values = validation.finite_array(log_threshold, "log_threshold")
        if values.ndim and not self.allows_chart_thresholds:
            raise ValueError(f"log_threshold must be one number for {type(self).__name__}")
        if values.ndim and values.shape != (self.sources.product_size(),):
            raise ValueError(
                f"log_threshold must be one number or one per chart "
                f"({self.sources.product_size()}), but has shape {values.shape}"
            )
        self.set_fields(
            alpha=None, log_threshold=tuple(values.tolist()) if values.ndim else float(values)
        )


def _checked_rho(rho: Any) -> float:
    if isinstance(rho, Real) and rho == 0:
        raise ValueError(
            "rho is 0, but must be in the open interval (0, 1). The charts with no prior on the "
            "change time are qcd.CUSUM and qcd.ShiryaevRoberts"
        )
    return validation.probability(rho, "rho")


former_names.link(StoppingRule, _RENAMED, _REQUIRED)
