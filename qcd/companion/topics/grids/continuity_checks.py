"""A finite grid covers a compact range if the divergence is continuous, and need not otherwise."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import stats

from qcd import design, theory
from qcd.companion.evidence import Check, all_of, at_least, at_most, holds, local_slopes
from qcd.detectors import MSR
from qcd.estimate import Estimate
from qcd.evaluation import average_delay
from qcd.families import Family, ScipyFamily

SLIDING_GRID, SLIDING_TRUE = (0.0, 0.5, 1.0), 0.25
SLIDING_ALPHAS = (1e-2, 1e-4, 1e-6)  # any smaller, and the delay is too long to simulate
CAUCHY_RANGE = (0.5, 1.5)
RHO, EPSILON = 0.01, 0.2

_CLAIM = "epsilon-compact"
_MESH = 2001


def sliding_uniform() -> ScipyFamily:
    """N(0, 1) changes to the uniform law on [lambda, lambda + 1]."""
    return ScipyFamily(stats.norm(), lambda low: stats.uniform(low, 1))


def cauchy_grid(epsilon: float = EPSILON) -> list[float]:
    """A grid for a family that is not exponential, but has a continuous divergence."""
    family = ScipyFamily(stats.cauchy(), lambda shift: stats.cauchy(shift))
    return design.design_grid(family, CAUCHY_RANGE, RHO, epsilon).tolist()


def delays_on_the_grid(family: Family, true: float, runs: int, seed: int) -> Estimate:
    """The ADD of M-SR on ``SLIDING_GRID``, at each of ``SLIDING_ALPHAS``."""
    detector = MSR(family, SLIDING_GRID, RHO, SLIDING_ALPHAS[0])
    return average_delay(detector, true, runs, seed, alphas=SLIDING_ALPHAS)


def grid_is_useless(family: Family, true: float, delays: Estimate) -> Check:
    """At ``true`` the loss is infinite, and the ``delays`` grow faster than any line."""
    slopes = local_slopes(SLIDING_ALPHAS, delays) * theory.optimal_drift(family, true, RHO)
    first, last = slopes[0], slopes[-1]
    # Both come from the same paths, and no correlation can exceed the sum of the errors.
    steeper = Estimate(last.value - first.value, last.se + first.se)
    loss = design.loss(family, SLIDING_GRID, true, RHO)
    findings = {
        "slope over the lower bound's": at_least(last, 1 / (1 - EPSILON), runs=delays.runs),
        "rise of that ratio": at_least(steeper, 0, runs=delays.runs),
        "loss": holds(math.isinf(loss), f"{loss:g}, must be infinite"),
    }
    tested = (
        f"The claim needs a continuous divergence. With the guesses {list(SLIDING_GRID)} for a "
        f"uniform law that slides, the loss at λ = {true:g} is infinite. The slope of ADD in "
        rf"|log α| is steeper than ε = {EPSILON:g} allows from $\alpha = 10^{{-4}}$ to "
        r"$10^{-6}$, and steeper there than from $10^{-2}$ to $10^{-4}$."
    )
    label = "without continuity, the delay between two guesses explodes"
    return Check(_CLAIM, "counterexample", tested, all_of(findings), label)


def cauchy_is_covered(grid: Sequence[float]) -> Check:
    """The loss of ``grid`` is at most epsilon, by a formula that the design never saw."""
    true = np.linspace(*CAUCHY_RANGE, _MESH)[:, np.newaxis]

    def divergence(distance: np.ndarray) -> np.ndarray:
        return np.log1p(distance**2 / 4)

    losses = divergence(true - np.asarray(grid)) / (divergence(true) - math.log1p(-RHO))
    tested = (
        f"A Cauchy law shifts by an amount in {list(CAUCHY_RANGE)}, and `design_grid` finds "
        f"{len(grid)} guesses by numerical integration. By the formula "
        rf"$D = \log(1 + (\lambda - \mu)^2/4)$, their loss is at most ε = {EPSILON:g} at {_MESH:,} "
        "points of the range."
    )
    # The design stops at epsilon itself, so the error of its integrals may show.
    finding = at_most(losses.min(axis=1).max(), EPSILON * (1 + 1e-6), runs=None)
    label = "with continuity, the worst loss of a finite grid"
    return Check(_CLAIM, "continuous", tested, finding, label)
