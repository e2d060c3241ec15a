"""Counts and yes-or-no outcomes. At the ends of their ranges a likelihood ratio can be zero."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special, stats

from qcd import validation
from qcd.families.base import ExponentialFamily
from qcd.families.statistic_laws import CountLaw
from qcd.overrides import keeps
from qcd.validation import Floats


@dataclass(frozen=True)
class Poisson(ExponentialFamily):
    r"""The mean of Poisson counts changes to :math:`\lambda \ge 0`.

    Parameters
    ----------
    rate
        The mean count before the change.
    """

    rate: float = 1.0

    support = "a whole number of at least 0"
    range_is_closed = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "rate", validation.positive(self.rate, "rate"))

    @property
    def pre_change_parameter(self) -> float:
        return self.rate

    def coefficients(self, parameter: Any) -> tuple[Any, Any]:
        return special.xlogy(1, parameter / self.rate), self.rate - parameter

    def distribution(self, parameter: float | None = None) -> Any:
        return stats.poisson(self._or_pre_change(parameter))

    @property
    def is_linear(self) -> bool:
        return keeps(self, Poisson, "log_ratio")

    def statistic_law(self, parameter: float) -> CountLaw:
        return CountLaw()

    def supports(self, x: Any, parameters: Any) -> Any:
        return (x >= 0) & (x % 1 == 0)

    def log_ratio(self, x: Floats, parameter: Any) -> Floats:
        return np.asarray(special.xlogy(x, parameter / self.rate) + self.rate - parameter)

    def draw(self, rng: np.random.Generator, shape: tuple[int, ...], parameter: Any) -> Floats:
        return rng.poisson(self._or_pre_change(parameter), shape).astype(float)

    def unchecked_divergence(self, a: Any, b: Any) -> Any:
        return special.kl_div(self._or_pre_change(a), self._or_pre_change(b))


@dataclass(frozen=True)
class Bernoulli(ExponentialFamily):
    r"""The probability that an outcome is 1, and not 0, changes to :math:`\lambda \in [0, 1]`.

    Parameters
    ----------
    p
        The probability of a 1 before the change.
    """

    p: float = 0.5

    support = "0 or 1"
    parameter_range = (0.0, 1.0)
    range_is_closed = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "p", validation.probability(self.p, "p"))

    @property
    def pre_change_parameter(self) -> float:
        return self.p

    def coefficients(self, parameter: Any) -> tuple[Any, Any]:
        slope = special.logit(parameter) - special.logit(self.p)
        return slope, special.xlogy(1, (1 - parameter) / (1 - self.p))

    def distribution(self, parameter: float | None = None) -> Any:
        return stats.bernoulli(self._or_pre_change(parameter))

    @property
    def is_linear(self) -> bool:
        return keeps(self, Bernoulli, "log_ratio")

    def statistic_law(self, parameter: float) -> CountLaw:
        return CountLaw()

    def supports(self, x: Any, parameters: Any) -> Any:
        return (x == 0) | (x == 1)

    def log_ratio(self, x: Floats, parameter: Any) -> Floats:
        ratio = np.where(x == 1, parameter / self.p, (1 - parameter) / (1 - self.p))
        return np.asarray(special.xlogy(1, ratio))

    def draw(self, rng: np.random.Generator, shape: tuple[int, ...], parameter: Any) -> Floats:
        return (rng.random(shape) < self._or_pre_change(parameter)).astype(float)

    def unchecked_divergence(self, a: Any, b: Any) -> Any:
        a, b = self._or_pre_change(a), self._or_pre_change(b)
        return special.rel_entr(a, b) + special.rel_entr(1 - a, 1 - b)
