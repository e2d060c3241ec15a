"""Gaussian observations whose mean or standard deviation changes."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

from qcd import validation
from qcd.families.base import ExponentialFamily
from qcd.families.statistic_laws import GammaLaw, NormalLaw
from qcd.kernels.sampling import fill_normal
from qcd.validation import Floats


def _normal(rng: np.random.Generator, shape: tuple[int, ...], mean: Any, sd: Any) -> Floats:
    draws = np.empty(shape)
    is_one_law = np.size(mean) == np.size(sd) == 1
    law = (np.asarray(mean).item(), np.asarray(sd).item()) if is_one_law else (0.0, 1.0)
    with rng.bit_generator.lock:  # compiled code does not take it, and threads may share rng
        fill_normal(rng, *law, draws.reshape(-1))
    if not is_one_law:
        draws *= sd
        draws += mean
    return draws


@dataclass(frozen=True)
class _Gaussian(ExponentialFamily):
    mean: float = 0.0
    sd: float = 1.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "mean", validation.finite(self.mean, "mean"))
        object.__setattr__(self, "sd", validation.positive(self.sd, "sd"))

    def _score(self, x: Any) -> Any:
        # Fields are arrays where several sources are stacked into one family.
        if type(self.mean) is type(self.sd) is float and self.mean == 0 and self.sd == 1:
            return x
        score = x - self.mean
        score *= 1 / self.sd
        return score


class GaussianMean(_Gaussian):
    r"""The mean of Gaussian data changes: :math:`N(\mu, \sigma^2)` becomes
    :math:`N(\lambda, \sigma^2)`.

    Parameters
    ----------
    mean
        The mean :math:`\mu` before the change.
    sd
        The standard deviation :math:`\sigma`, which does not change.

    Examples
    --------
    >>> import qcd
    >>> qcd.GaussianMean(mean=0.0, sd=1.0).divergence(2.0)
    2.0
    """

    parameter_range = (-np.inf, np.inf)

    @property
    def pre_change_parameter(self) -> float:
        return self.mean

    def coefficients(self, parameter: Any) -> tuple[Any, Any]:
        shift = (parameter - self.mean) / self.sd
        return shift, -(shift**2) / 2

    def sufficient_statistic(self, x: Any) -> Any:
        return self._score(x)

    def statistic_law(self, parameter: float) -> NormalLaw:
        return NormalLaw((parameter - self.mean) / self.sd, 1.0)

    def distribution(self, parameter: float | None = None) -> Any:
        return stats.norm(self._or_pre_change(parameter), self.sd)

    def draw(self, rng: np.random.Generator, shape: tuple[int, ...], parameter: Any) -> Floats:
        return _normal(rng, shape, self._or_pre_change(parameter), self.sd)

    def unchecked_divergence(self, a: Any, b: Any) -> Any:
        return ((self._or_pre_change(a) - self._or_pre_change(b)) / self.sd) ** 2 / 2


class GaussianScale(_Gaussian):
    r"""The spread of Gaussian data changes: :math:`N(\mu, \sigma^2)` becomes
    :math:`N(\mu, \lambda^2)`.

    The parameter :math:`\lambda` is a standard deviation, not a variance.

    Parameters
    ----------
    mean
        The mean :math:`\mu`, which does not change.
    sd
        The standard deviation :math:`\sigma` before the change.
    """

    @property
    def pre_change_parameter(self) -> float:
        return self.sd

    def coefficients(self, parameter: Any) -> tuple[Any, Any]:
        ratio = parameter / self.sd
        return (1 - ratio**-2) / 2, -np.log(ratio)

    def sufficient_statistic(self, x: Any) -> Any:
        score = self._score(x)
        return score * score

    def statistic_law(self, parameter: float) -> GammaLaw:
        return GammaLaw(0.5, 2 * (parameter / self.sd) ** 2)

    def distribution(self, parameter: float | None = None) -> Any:
        return stats.norm(self.mean, self._or_pre_change(parameter))

    def draw(self, rng: np.random.Generator, shape: tuple[int, ...], parameter: Any) -> Floats:
        return _normal(rng, shape, self.mean, self._or_pre_change(parameter))

    def unchecked_divergence(self, a: Any, b: Any) -> Any:
        ratio = self._or_pre_change(a) / self._or_pre_change(b)
        return (ratio**2 - 1) / 2 - np.log(ratio)
