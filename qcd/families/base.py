"""What every family provides, and the part that the built-in ones share."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from qcd import validation
from qcd._compat import former_names
from qcd.families.statistic_laws import StatisticLaw
from qcd.overrides import keeps
from qcd.validation import Floats

_RENAMED = {
    "_divergence": "unchecked_divergence",
    "_draw": "draw",
    "_log_ratio": "log_ratio",
    "_range_is_closed": "range_is_closed",
    "_supports": "supports",
}
_REQUIRED = ("_divergence", "_draw", "_log_ratio")


class Family(ABC):
    r"""The base class: a pre-change law :math:`g` and the post-change laws :math:`f_\lambda`.

    The parameter :math:`\lambda` is one number. Wherever it may be ``None``, that stands for
    :math:`g`. A subclass defines ``distribution``, ``log_ratio``, ``draw`` and
    ``unchecked_divergence``, and ``supports`` unless every finite number is possible. The last
    four trust their arguments.

    Detectors score with ``log_ratio``, and simulations sample with ``draw``. The two need not
    agree, so a subclass can try a detector on a wrong model. The exact and renewal methods then
    refuse it. Rare false alarms can still be measured if ``distribution`` is overridden
    together with ``draw``.
    """

    support: ClassVar[str] = "a finite number"

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        former_names.link(cls, _RENAMED, _REQUIRED)

    @np.errstate(under="ignore")
    def log_likelihood_ratio(self, x: ArrayLike, parameter: ArrayLike) -> Any:
        r""":math:`\log f_\lambda(x) - \log g(x)`, broadcast over both arguments.

        A ratio of zero gives :math:`-\infty`.
        """
        values = validation.finite_array(x, "x")
        parameters = self.check_parameter(parameter)
        validation.broadcastable(x=values.shape, parameter=parameters.shape)
        validation.require(self.supports(values, parameters), values, "x", self.support)
        return self.log_ratio(values, parameters)[()]

    def sample(
        self,
        size: int | tuple[int, ...],
        parameter: ArrayLike | None = None,
        *,
        seed: int | np.random.Generator,
    ) -> Floats:
        r"""Independent draws from :math:`f_\lambda`, or from :math:`g`."""
        shape = tuple(validation.whole_number(n, "size") for n in np.atleast_1d(size).tolist())
        parameters = self._checked(parameter, "parameter")
        given = () if parameters is None else parameters.shape
        if validation.broadcastable(size=shape, parameter=given) != shape:
            raise ValueError(f"parameter has shape {given}, which does not fit in size {shape}")
        return self.draw(validation.generator(seed), shape, parameters)

    @np.errstate(under="ignore")
    def divergence(self, a: ArrayLike | None, b: ArrayLike | None = None) -> Any:
        r"""The Kullback-Leibler divergence :math:`D(f_a, f_b) = E_a \log(f_a / f_b)`, broadcast.

        ``divergence(a)`` is :math:`D(f_a, g)`, and ``divergence(None, b)`` is :math:`D(g, f_b)`.
        """
        result = self.unchecked_divergence(self._checked(a, "a"), self._checked(b, "b"))
        return float(result) if np.ndim(result) == 0 else result

    def check_parameter(self, values: ArrayLike, name: str = "parameter") -> Floats:
        """The values as floats, or a ValueError if one is no parameter of this family."""
        return validation.finite_array(values, name)

    @abstractmethod
    def distribution(self, parameter: float | None = None) -> Any:
        r""":math:`f_\lambda`, or :math:`g`, as a frozen scipy distribution."""

    def _checked(self, parameter: ArrayLike | None, name: str) -> Floats | None:
        return None if parameter is None else self.check_parameter(parameter, name)

    def supports(self, x: Any, parameters: Any) -> Any:
        """Where x is possible under g or one of the given laws. Takes a float or an array."""
        return abs(x) < np.inf

    @abstractmethod
    def log_ratio(self, x: Floats, parameter: Any) -> Floats:
        """``log_likelihood_ratio``, for checked arrays."""

    @abstractmethod
    def draw(self, rng: np.random.Generator, shape: tuple[int, ...], parameter: Any) -> Floats:
        """``sample``, for checked arguments."""

    @abstractmethod
    def unchecked_divergence(self, a: Any, b: Any) -> Any:
        """``divergence``, for checked arguments."""


former_names.link(Family, _RENAMED, _REQUIRED)


class ExponentialFamily(Family):
    r"""A family whose log-likelihood ratio is :math:`a(\lambda) T(x) + b(\lambda)`.

    A subclass defines ``pre_change_parameter`` and ``coefficients`` in place of ``log_ratio``,
    and the rest as for a :class:`Family`. It is a frozen dataclass whose formulas broadcast over
    its fields, so that thousands of sources of one kind can be treated as one.

    Attributes
    ----------
    parameter_range
        The ends of the range of :math:`\lambda`, by default 0 and infinity.
    range_is_closed
        Whether those ends are allowed.
    """

    parameter_range: ClassVar[tuple[float, float]] = (0.0, np.inf)
    range_is_closed: ClassVar[bool] = False

    @property
    @abstractmethod
    def pre_change_parameter(self) -> float:
        r"""The :math:`\lambda` at which :math:`f_\lambda = g`."""

    @abstractmethod
    def coefficients(self, parameter: Any) -> tuple[Any, Any]:
        r"""The slope a and the intercept b; not finite where :math:`f_\lambda` rules out some x."""

    def sufficient_statistic(self, x: Any) -> Any:
        """T(x), for a float or an array. By default it is x."""
        return x

    def statistic_law(self, parameter: float) -> StatisticLaw | None:
        """The law of T(x) at this parameter, if it is one that the exact method can solve for.

        A subclass that changes the draws or the ratios loses it, unless it states the law again.
        """
        return None

    @property
    def is_linear(self) -> bool:
        """Whether ``log_ratio`` is still the line that ``coefficients`` gives."""
        return keeps(self, ExponentialFamily, "log_ratio")

    def check_parameter(self, values: ArrayLike, name: str = "parameter") -> Floats:
        array = super().check_parameter(values, name)
        low, high = self.parameter_range
        if self.range_is_closed:
            inside, rule = (array >= low) & (array <= high), f"in [{low:g}, {high:g}]"
        else:
            inside, rule = (array > low) & (array < high), f"in ({low:g}, {high:g})"
        validation.require(inside, array, name, f"{rule} for {type(self).__name__}")
        return array

    def _or_pre_change(self, parameter: Any) -> Any:
        return self.pre_change_parameter if parameter is None else parameter

    def log_ratio(self, x: Floats, parameter: Any) -> Floats:
        slope, intercept = self.coefficients(parameter)
        return np.asarray(slope * self.sufficient_statistic(x) + intercept)
