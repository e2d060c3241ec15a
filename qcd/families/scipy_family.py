"""Any pair of scipy distributions as a family."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import integrate

from qcd import validation
from qcd.families.base import Family
from qcd.validation import Floats

_TAIL = 1e-14  # the probability left out of each tail of a divergence
_KEPT_LAWS = 1024
_MOST_ATOMS = 10_000_000


@dataclass(frozen=True)
class ScipyFamily(Family):
    """The law ``pre`` changes to ``post(lambda)``.

    Both are frozen scipy distributions. They may be of different kinds, but must both be
    continuous or both discrete. Divergences are found by quadrature. An observation that only
    a post-change law can produce has an infinite likelihood ratio, and raises the alarm at once.

    >>> from scipy import stats
    >>> family = ScipyFamily(pre=stats.t(5), post=lambda loc: stats.t(5, loc))
    >>> round(family.divergence(1.0), 3)
    0.358
    """

    pre: Any
    post: Callable[[float], Any]
    # Freezing a scipy distribution takes far longer than evaluating it.
    _laws: dict[float, Any] = field(default_factory=dict, init=False, repr=False, compare=False)

    support = "possible under the pre-change law or one of the post-change laws"

    def __post_init__(self) -> None:
        _check_law(self.pre, "pre")
        if not callable(self.post) or hasattr(self.post, "rvs"):
            raise ValueError(
                "post must be a function from the parameter to a distribution, "
                "such as lambda loc: stats.t(5, loc)"
            )

    def distribution(self, parameter: float | None = None) -> Any:
        if parameter is None:
            return self.pre
        key = float(parameter)
        law = self._laws.get(key)
        if law is None:
            law = self.post(key)
            _check_law(law, f"post({key:g})")
            if _is_discrete(law) != _is_discrete(self.pre):
                raise ValueError("pre and post must both be continuous or both discrete")
            if len(self._laws) >= _KEPT_LAWS:
                self._laws.clear()
            self._laws[key] = law
        return law

    def check_parameter(self, values: ArrayLike, name: str = "parameter") -> Floats:
        array = super().check_parameter(values, name)
        for where, value in np.ndenumerate(array):
            try:
                self.distribution(value)
            except ValueError as error:
                raise ValueError(f"{validation.position(name, where)}: {error}") from error
        return array

    def _by_law(self, parameter: Any, shape: tuple[int, ...]) -> Iterator[tuple[Any, Any]]:
        """Each distinct law, with the places that have it when broadcast to ``shape``."""
        for value in np.unique(parameter):
            yield self.distribution(value), np.broadcast_to(parameter == value, shape)

    def _supports(self, x: Any, parameters: Any) -> Any:
        possible = _log_density(self.pre, x) > -np.inf
        if not np.all(possible):
            for value in np.unique(parameters):
                possible = possible | (_log_density(self.distribution(value), x) > -np.inf)
        return possible & np.isfinite(x)

    def _log_ratio(self, x: Floats, parameter: Any) -> Floats:
        shape = np.broadcast_shapes(np.shape(x), np.shape(parameter))
        log_f = np.empty(shape)
        for law, places in self._by_law(parameter, shape):
            log_f[places] = _log_density(law, np.broadcast_to(x, shape)[places])
        with np.errstate(invalid="ignore"):
            ratio = log_f - _log_density(self.pre, x)
        return np.where(np.isnan(ratio), -np.inf, ratio)

    def _draw(self, rng: np.random.Generator, shape: tuple[int, ...], parameter: Any) -> Floats:
        if parameter is None:
            return np.asarray(self.pre.rvs(size=shape, random_state=rng), dtype=float)
        draws = np.empty(shape)
        for law, places in self._by_law(parameter, shape):
            draws[places] = law.rvs(size=np.count_nonzero(places), random_state=rng)
        return draws

    def _divergence(self, a: Any, b: Any) -> Any:
        def between(first: float | None, second: float | None) -> float:
            return _law_divergence(self.distribution(first), self.distribution(second))

        return np.vectorize(between, otypes=[float])(a, b)


def _is_discrete(law: Any) -> bool:
    return hasattr(getattr(law, "dist", law), "logpmf")


def _check_law(law: Any, name: str) -> None:
    if not all(hasattr(law, method) for method in ("rvs", "ppf", "support")):
        raise ValueError(f"{name} must be a frozen scipy distribution, such as stats.t(5)")
    with np.errstate(invalid="ignore"):
        ends = law.support()
    if np.isnan(ends).any():
        raise ValueError(f"{name} has parameters that its distribution does not allow")


def _log_density(law: Any, x: Any) -> Any:
    return law.logpmf(x) if _is_discrete(law) else law.logpdf(x)


def _law_divergence(first: Any, second: Any) -> float:
    (low, high), (other_low, other_high) = first.support(), second.support()

    def log_ratio(x: Floats) -> Floats:
        return _log_density(first, x) - _log_density(second, x)

    if _is_discrete(first):
        low, high = max(low, first.ppf(_TAIL)), min(high, first.isf(_TAIL))
        if not high - low < _MOST_ATOMS:
            raise ValueError(
                "this discrete law has too long a tail for its divergence to be summed"
            )
        atoms = np.arange(low, high + 1)
        atoms = atoms[first.pmf(atoms) > 0]
        return max(0.0, float(first.pmf(atoms) @ log_ratio(atoms)))
    if low < other_low or high > other_high:
        return np.inf
    # Integrating over probability rather than over x needs no idea of the law's scale.
    total = 0.0
    for quantile in (first.ppf, first.isf):
        with np.errstate(invalid="ignore"):
            if _TAIL * log_ratio(quantile(_TAIL)) > 1e-3:
                return np.inf
            total += integrate.tanhsinh(
                lambda u, quantile=quantile: log_ratio(quantile(u)), _TAIL, 0.5, atol=1e-11
            ).integral
    return max(0.0, float(total))
