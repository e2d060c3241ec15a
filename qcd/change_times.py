"""When the change really comes, which need not be what a detector assumes."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from qcd import validation
from qcd.families.laws import checked_law, is_discrete, is_law
from qcd.validation import Floats, Integers

_LONGEST_TABLE = 2**22
_ROUNDING = 1e-13  # a tail this small may be only the error in scipy's 1 - cdf


class ChangeTime(ABC):
    """The law of t, the first post-change observation."""

    @property
    @abstractmethod
    def mean(self) -> float:
        """E t."""

    @abstractmethod
    def draw(self, rng: np.random.Generator, runs: int) -> Integers:
        """A change time for each run."""

    @abstractmethod
    def not_yet(self, last: int) -> Floats:
        """P(t > n) for n = 0, 1, ..., ``last``."""

    def table(self, negligible: float) -> Floats:
        """P(t > n) for n = 0, 1, ..., with a 0 in place of the first value below ``negligible``."""
        last = 256
        while (chances := self.not_yet(last))[-1] >= negligible:
            last *= 2
            if last > _LONGEST_TABLE:
                raise ValueError(
                    f"the change can come too late for this method: it has not come after "
                    f"{_LONGEST_TABLE:,} observations with the probability {chances[-1]:.1g}. Use "
                    "method='count' for PFA, and method='simulate' for a delay"
                )
        return np.append(chances[chances >= negligible], 0.0)

    def attainable(self, alpha: float) -> float:
        """Check that some threshold has this PFA: even an alarm at once is right when t = 1."""
        alpha, most = validation.probability(alpha, "alpha"), self.not_yet(1)[1]
        if alpha >= most:
            bound = "1 - rho" if isinstance(self, Geometric) else f"P(change_time > 1) = {most:g}"
            raise ValueError(f"alpha is {alpha:g}, but no threshold has a PFA of {bound} or more")
        return alpha


@dataclass(frozen=True)
class Geometric(ChangeTime):
    """The paper's prior."""

    rho: float

    @property
    def mean(self) -> float:
        return 1 / self.rho

    def draw(self, rng: np.random.Generator, runs: int) -> Integers:
        return rng.geometric(self.rho, runs)

    @np.errstate(under="ignore")
    def not_yet(self, last: int) -> Floats:
        return np.exp(np.arange(last + 1) * math.log1p(-self.rho))


@dataclass(frozen=True)
class Fixed(ChangeTime):
    time: int

    @property
    def mean(self) -> float:
        return self.time

    def draw(self, rng: np.random.Generator, runs: int) -> Integers:
        return np.full(runs, self.time)

    def not_yet(self, last: int) -> Floats:
        return (np.arange(last + 1) < self.time).astype(float)


@dataclass(frozen=True)
class Distributed(ChangeTime):
    """Any scipy distribution on 1, 2, ..."""

    law: Any
    law_mean: float

    @property
    def mean(self) -> float:
        return self.law_mean

    def draw(self, rng: np.random.Generator, runs: int) -> Integers:
        times = self.law.rvs(size=runs, random_state=rng)
        validation.require(times % 1 == 0, times, "a draw from change_time", "a whole number")
        return times.astype(np.int64)

    @np.errstate(under="ignore")
    def not_yet(self, last: int) -> Floats:
        # For many laws scipy finds the tail by a sum, so it is asked for once only.
        if (tail := self.law.sf(last)) < _ROUNDING:
            tail = self.law.pmf(np.arange(last + 1, 2 * last + 1)).sum()
        chances = np.append(self.law.pmf(np.arange(1, last + 1)), tail)
        return np.cumsum(chances[::-1])[::-1]


def checked(change_time: Any) -> ChangeTime:
    """Read a ``change_time`` argument: a whole number, or a scipy distribution on 1, 2, ..."""
    if isinstance(change_time, ChangeTime):
        return change_time
    if not is_law(change_time):
        if isinstance(change_time, Real) and 0 < float(change_time) < 1:
            raise ValueError(
                f"change_time is {change_time}, but must be a time or a law. For that chance of a "
                f"change at each observation, give scipy.stats.geom({change_time})"
            )
        return Fixed(validation.whole_number(change_time, "change_time", minimum=1))
    law = checked_law(change_time, "change_time")
    if not is_discrete(law) or law.ppf(0.5) % 1:
        raise ValueError(
            "change_time must be a law on the whole numbers 1, 2, ..., such as "
            "scipy.stats.randint(1, 200)"
        )
    if law.cdf(0) > 0:
        raise ValueError(
            f"change_time can be {law.support()[0]:g}, but the first observation is at time 1: "
            "move the law up, as in scipy.stats.poisson(50, loc=1)"
        )
    if not np.isfinite(mean := float(law.mean())):
        raise ValueError("change_time has no finite mean, so its runs cannot be simulated")
    is_geometric = getattr(getattr(law, "dist", None), "name", None) == "geom"
    if is_geometric and 0 < law.pmf(1) < 1:
        return Geometric(float(law.pmf(1)))
    return Distributed(law, mean)
