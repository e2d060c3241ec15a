"""The law of one step Y = log-likelihood ratio + |log(1 - rho)| of a chart.

Each law writes Y as a function of a standard variable s whose density is smooth, and
integrals are taken over s. The density of Y itself may jump or be infinite at its edge.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, special

from qcd.families import ExponentialFamily, GammaLaw, NormalLaw
from qcd.families.trust import declared_law

Array = NDArray[np.float64]

# Steps less likely than exp(-NEGLIGIBLE), even after tilting, are left out of the integrals.
NEGLIGIBLE = 36.0


@dataclass(frozen=True)
class NormalStep:
    """Y = offset + scale * s, with s standard normal."""

    offset: float
    scale: float

    def value(self, s: Array) -> Array:
        return self.offset + self.scale * s

    def standardise(self, y: Array) -> Array:
        return (y - self.offset) / self.scale

    def density(self, s: Array) -> Array:
        return np.exp(-0.5 * s * s) / math.sqrt(2 * math.pi)

    def above(self, y: Array) -> Array:
        return special.ndtr(-self.standardise(y))

    def below(self, y: Array) -> Array:
        return special.ndtr(self.standardise(y))

    def tilt(self, rho: float) -> float:
        """The largest root theta of (1 - rho) E exp(theta Y) = 1."""
        root = math.sqrt(self.offset**2 - 2 * self.scale**2 * math.log1p(-rho))
        return (root - self.offset) / self.scale**2

    def reach(self, tilt: float) -> tuple[float, float]:
        """The range of the steps that matter when they are weighted by exp(tilt * Y)."""
        spread = math.sqrt(2 * NEGLIGIBLE) * self.scale
        return self.offset - spread, self.offset + tilt * self.scale**2 + spread


@dataclass(frozen=True)
class GammaStep:
    """Y = offset + scale * s^2, with s^2 gamma of shape 1/2 or 1; scale has either sign."""

    offset: float
    scale: float
    shape: float

    def value(self, s: Array) -> Array:
        return self.offset + self.scale * s * s

    def standardise(self, y: Array) -> Array:
        return np.sqrt(np.maximum((y - self.offset) / self.scale, 0.0))

    def density(self, s: Array) -> Array:
        return 2 * s ** (2 * self.shape - 1) * np.exp(-s * s) / math.gamma(self.shape)

    def above(self, y: Array) -> Array:
        tail = special.gammaincc if self.scale > 0 else special.gammainc
        return tail(self.shape, self.standardise(y) ** 2)

    def below(self, y: Array) -> Array:
        tail = special.gammainc if self.scale > 0 else special.gammaincc
        return tail(self.shape, self.standardise(y) ** 2)

    def tilt(self, rho: float) -> float:
        """The largest root theta of (1 - rho) E exp(theta Y) = 1."""

        def log_moment(theta: float) -> float:
            return (
                math.log1p(-rho)
                + theta * self.offset
                - self.shape * math.log1p(-theta * self.scale)
            )

        low, high = 1e-6, (1 - 1e-12) / self.scale if self.scale > 0 else 1e6
        if high <= low or log_moment(low) >= 0:
            return 0.0
        return high if log_moment(high) <= 0 else optimize.brentq(log_moment, low, high)

    def reach(self, tilt: float) -> tuple[float, float]:
        """The range of the steps that matter when they are weighted by exp(tilt * Y)."""
        far = self.offset + NEGLIGIBLE * self.scale / min(1.0, 1 - tilt * self.scale)
        return min(self.offset, far), max(self.offset, far)


Step = NormalStep | GammaStep


def step_law(family: object, chart: float, true: float | None, rho: float) -> Step:
    """The step of the chart tuned to `chart` when the parameter is `true` (None: no change)."""
    law = declared_law(family, true)
    is_gamma = isinstance(law, GammaLaw) and law.shape in (0.5, 1.0)
    if not (isinstance(family, ExponentialFamily) and (is_gamma or isinstance(law, NormalLaw))):
        raise ValueError(
            "except for the run lengths of a CUSUM on counts, the exact method needs a family "
            "whose statistic_law is normal or gamma, such as GaussianMean, GaussianScale and "
            "Exponential have until their draws or ratios are overridden, and not "
            f"{type(family).__name__}; simulate instead"
        )
    slope, intercept = map(float, family.coefficients(chart))
    if slope == 0:
        raise ValueError(f"the exact method needs a chart off the pre-change value, got {chart:g}")
    intercept -= math.log1p(-rho)
    if isinstance(law, NormalLaw):
        return NormalStep(intercept + slope * law.mean, abs(slope) * law.sd)
    assert isinstance(law, GammaLaw)
    return GammaStep(intercept, slope * law.scale, law.shape)
