"""Waiting times whose rate changes."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

from qcd import validation
from qcd.families.base import ExponentialFamily
from qcd.families.statistic_laws import GammaLaw
from qcd.validation import Floats


@dataclass(frozen=True)
class Exponential(ExponentialFamily):
    r"""The rate of exponential waiting times changes to :math:`\lambda`, and their mean to
    :math:`1 / \lambda`.

    Parameters
    ----------
    rate
        The rate before the change, which is 1 over the mean waiting time.
    """

    rate: float = 1.0

    support = "a finite number of at least 0"

    def __post_init__(self) -> None:
        object.__setattr__(self, "rate", validation.positive(self.rate, "rate"))

    @property
    def pre_change_parameter(self) -> float:
        return self.rate

    def coefficients(self, parameter: Any) -> tuple[Any, Any]:
        return self.rate - parameter, np.log(parameter / self.rate)

    def statistic_law(self, parameter: float) -> GammaLaw:
        return GammaLaw(1.0, 1 / parameter)

    def distribution(self, parameter: float | None = None) -> Any:
        return stats.expon(scale=1 / self._or_pre_change(parameter))

    def supports(self, x: Any, parameters: Any) -> Any:
        return (x >= 0) & (x < np.inf)

    def draw(self, rng: np.random.Generator, shape: tuple[int, ...], parameter: Any) -> Floats:
        return rng.standard_exponential(shape) / self._or_pre_change(parameter)

    def unchecked_divergence(self, a: Any, b: Any) -> Any:
        ratio = self._or_pre_change(b) / self._or_pre_change(a)
        return ratio - 1 - np.log(ratio)
