"""The laws of a sufficient statistic that the exact solvers can integrate over."""

from dataclasses import dataclass


@dataclass(frozen=True)
class NormalLaw:
    """The statistic is normal, with this ``mean`` and standard deviation ``sd``."""

    mean: float
    sd: float


@dataclass(frozen=True)
class GammaLaw:
    """The statistic has a gamma law of ``shape`` 1/2 or 1, with this ``scale``."""

    shape: float
    scale: float


@dataclass(frozen=True)
class CountLaw:
    """The statistic is the observation, a whole number with the family's ``distribution``."""


StatisticLaw = NormalLaw | GammaLaw | CountLaw
