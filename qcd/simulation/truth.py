"""Where each simulated run gets its true post-change parameter."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from qcd import validation
from qcd.detectors import Detector, Sources
from qcd.families.laws import checked_law, is_law
from qcd.validation import Floats


class Truth(Protocol):
    def draw(self, rng: np.random.Generator, runs: int) -> Floats:
        """Shape (runs, sources), or (1, sources) if all runs share it."""


@dataclass(frozen=True)
class OwnPrior:
    detector: Detector

    def draw(self, rng: np.random.Generator, runs: int) -> Floats:
        return self.detector.draw_parameters(rng, runs)


@dataclass(frozen=True)
class Weighted:
    parameters: Floats
    weights: Floats

    def draw(self, rng: np.random.Generator, runs: int) -> Floats:
        if len(self.weights) == 1:
            return self.parameters
        return rng.choice(self.parameters, size=runs, p=self.weights)


@dataclass(frozen=True)
class Distributed:
    sources: Sources
    laws: tuple[Any, ...]

    def draw(self, rng: np.random.Generator, runs: int) -> Floats:
        columns = [
            family.check_parameter(law.rvs(size=runs, random_state=rng), "a draw from prior")
            for family, law in zip(self.sources.families, self.laws, strict=True)
        ]
        return np.column_stack(columns)


@dataclass(frozen=True)
class ByAge:
    """The parameter is a function of the change's age, which is 1 at its first observation."""

    sources: Sources
    function: Callable[[int], Any]

    def draw(self, rng: np.random.Generator, runs: int) -> Floats:
        return self.at(range(1, 2))

    def at(self, ages: range) -> Floats:
        """Shape (ages, sources), with NaN where the function gives None."""
        values, count = [self.function(age) for age in ages], self.sources.count
        if count == 1 and all(type(value) in (float, int, np.float64) for value in values):
            with suppress(ValueError):  # the slower way names the age
                return self.sources.families[0].check_parameter(values)[:, np.newaxis]
        rows = [
            np.full(count, np.nan)
            if value is None or (isinstance(value, list | tuple) and list(value) == [None] * count)
            else self.sources.check_parameters(value, f"true({age})")
            for age, value in zip(ages, values, strict=True)
        ]
        return np.reshape(rows, (len(ages), count))


def no_change(sources: Sources) -> Weighted:
    """Every source keeps its pre-change law."""
    return Weighted(np.full((1, sources.count), np.nan), np.ones(1))


def truth_from(sources: Sources, true: Any, prior: Any) -> Truth | None:
    """Read the ``true`` and ``prior`` arguments of the estimators."""
    if true is not None and prior is not None:
        raise ValueError("give either true or prior, and not both")
    if is_law(true):
        raise ValueError("true is a distribution: give a law of the parameter as prior")
    if callable(true):
        return ByAge(sources, true)
    if true is not None:
        return Weighted(sources.check_parameters(true, "true")[np.newaxis], np.ones(1))
    if prior is None:
        return None
    if isinstance(prior, Mapping):
        weights = validation.finite_vector(list(prior.values()), "prior")
        validation.require(weights >= 0, weights, "prior", "a weight of at least 0")
        total = validation.positive(weights.sum(), "the total weight of prior")
        points = [sources.check_parameters(point, "a key of prior") for point in prior]
        return Weighted(np.array(points), weights / total)
    is_list = isinstance(prior, list | tuple)
    laws = tuple(prior) if is_list else (prior,) * sources.count
    if len(laws) != sources.count or not all(map(is_law, laws)):
        raise ValueError(
            "prior must be a dict from parameters to weights, a scipy distribution, "
            "or a list with one distribution per source"
        )
    names = [f"prior[{source}]" if is_list else "prior" for source in range(sources.count)]
    return Distributed(sources, tuple(map(_checked_prior, laws, names)))


def _checked_prior(law: Any, name: str) -> Any:
    """Anything with scipy's ``rvs`` will do, if it draws one number at a time."""
    if hasattr(law, "support"):
        return checked_law(law, name)
    try:
        shape = np.shape(law.rvs(size=2, random_state=np.random.default_rng(0)))
    except TypeError:
        raise ValueError(f"{name} lacks its parameters: give stats.t(5), not stats.t") from None
    if shape != (2,):
        raise ValueError(
            f"{name} draws several numbers at once, but must be the law of one parameter: "
            "give a list with one distribution per source, or a dict from tuples to weights"
        )
    return law
