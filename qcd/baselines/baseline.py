"""Maps from raw data to scores that are independent N(0, 1) until the change."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from qcd import validation
from qcd.baselines.stages import LeastSquares, Ranks
from qcd.baselines.stream import ScoreStream
from qcd.baselines.ties import TieCount
from qcd.overrides import defined_in, is_built_in
from qcd.validation import Floats

Stages = list[Callable[[Floats], Floats]]


@dataclass(frozen=True)
class Baseline(ABC):
    """An immutable description of how each observation is compared with the earlier ones.

    Every source has a baseline of its own, which goes on learning for as long as data come.

    Parameters
    ----------
    lags
        How many of the latest values help to predict the next. With any, the scores are only
        approximately independent and normal.
    trend
        Whether the level follows a straight line in time.
    period
        The number of rows after which the seasons repeat.
    """

    lags: int = 0
    trend: bool = False
    period: int | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "lags", validation.whole_number(self.lags, "lags"))
        if not isinstance(self.trend, bool | np.bool_):
            raise ValueError(f"trend is {self.trend!r}, but must be True or False")
        object.__setattr__(self, "trend", bool(self.trend))
        if self.period is not None:
            object.__setattr__(self, "period", validation.whole_number(self.period, "period", 1))

    @property
    def warm_up(self) -> int:
        """The number of first rows that have nothing to compare with, and so no score."""
        # Rows to fill the lags, one for each coefficient, and one for the spread.
        return self.lags + ((self.period or 1) + self.trend + self.lags) + 1

    @property
    def exact_for(self) -> str | None:
        """In words, the data whose scores are proved independent N(0, 1).

        It is None with lags, and for a subclass that computes its scores in its own way.
        """
        if self.lags or not self._has_built_in_scores:
            return None
        level = "a level for each season" if self.period else "one level"
        if self.trend:
            level = f"a straight line{f' plus {level}' if self.period else ''}"
        return f"independent Gaussian noise of one variance around {level}"

    @property
    def _has_built_in_scores(self) -> bool:
        return all(is_built_in(defined_in(self, name)) for name in ("scores", "stream", "_stages"))

    def scores(self, x: ArrayLike) -> Floats:
        """The score of each observation, from it and the earlier ones alone.

        ``x`` has shape (n,) or (n, sources), and so has the result. After the first ``warm_up``
        rows every score is finite.
        """
        shape = validation.numeric_array(x, "x").shape
        if len(shape) not in (1, 2) or 0 in shape[1:]:
            raise ValueError(f"x has shape {shape}, but must have shape (n,) or (n, sources)")
        return self.stream(shape[1] if len(shape) == 2 else 1).advance(x)

    def stream(self, sources: int = 1, missing: bool = False) -> ScoreStream:
        """A fresh state, for taking one row or one block at a time.

        With ``missing``, NaN is a gap: it has no score and teaches nothing, the trend and the
        seasons move on, and the lags are the latest values seen.
        """
        sources = validation.whole_number(sources, "sources", 1)
        return ScoreStream(self._stages(sources), sources, missing)

    @abstractmethod
    def _stages(self, sources: int) -> Stages: ...


@dataclass(frozen=True)
class GaussianBaseline(Baseline):
    """Scores for Gaussian noise whose level and variance are unknown.

    Each observation is predicted by least squares from all earlier ones. The error over its
    estimated standard deviation is a Student variable, and the score is the normal variable of
    the same probability.

    While the past fits perfectly, a value that fits too scores 0. The first that does not is
    scored by its rank, as the most extreme so far.

    Parameters
    ----------
    lags
        How many of the latest values help to predict the next. With any, the scores are only
        approximately independent and normal.
    trend
        Whether the level follows a straight line in time.
    period
        The number of rows after which the seasons repeat.

    Examples
    --------
    >>> import qcd
    >>> qcd.GaussianBaseline().scores([10, 12, 11, 9, 30]).round(2)
    array([  nan,   nan,  0.  , -1.21,  3.33])
    """

    def _stages(self, sources: int) -> Stages:
        return [LeastSquares(sources, self.lags, self.trend, self.period).scores]


@dataclass(frozen=True)
class RankBaseline(Baseline):
    r"""Scores for independent observations of any law, heavy-tailed or discrete.

    With ``trend``, the bound on false alarms is proved only for Gaussian noise of one variance.

    With :math:`c` earlier values below :math:`x_n`, :math:`e` equal to it (itself included) and
    :math:`U` uniform, the score is the normal quantile of :math:`(c + U e) / n`. With ``period``
    alone, ranks are taken within each season. With ``lags`` or ``trend`` they are the ranks of the
    errors of least squares, all seasons together, and an outlier then disturbs the fit. On data
    with many equal values, such as sparse counts, those ranks raise many false alarms, and a
    ``qcd.baselines.HeavyTies`` warning says so.

    An observation costs :math:`O(\log n)`, and each distinct value is kept.

    Parameters
    ----------
    lags
        How many of the latest values help to predict the next. With any, the scores are only
        approximately independent and normal.
    trend
        Whether the level follows a straight line in time.
    period
        The number of rows after which the seasons repeat.
    seed
        Fixes the draws of :math:`U`, over which the guarantee averages.
    """

    seed: int = 0

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "seed", validation.whole_number(self.seed, "seed"))

    @property
    def warm_up(self) -> int:
        return super().warm_up if self._ranks_errors else self.period or 1

    @property
    def exact_for(self) -> str | None:
        if self._ranks_errors or not self._has_built_in_scores:
            return super().exact_for
        return f"independent observations of any one law{' for each season' * bool(self.period)}"

    @property
    def _ranks_errors(self) -> bool:
        return self.lags > 0 or self.trend

    def _stages(self, sources: int) -> Stages:
        if not self._ranks_errors:
            return [Ranks(sources, self.period, self.seed).scores]
        errors = LeastSquares(sources, self.lags, self.trend, self.period).errors
        return [TieCount(sources).passed_on, errors, Ranks(sources, seed=self.seed).scores]
