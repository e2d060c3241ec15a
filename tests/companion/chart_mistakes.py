"""Plausible mistakes in a detector or a family, which the checks of the claims must reject."""

import math
from dataclasses import dataclass

import qcd


def without_rho_in_threshold(kind):
    """The same procedure with B = I / alpha."""

    class Careless(kind):
        def paper_log_threshold(self, alpha):
            return super().paper_log_threshold(alpha) + math.log(self.rho)

    return Careless


def without_prior_factor(kind):
    """The same procedure with no factor 1 / (1 - rho) in its recursion."""

    class Careless(kind):
        @property
        def prior_rate(self):
            return 0.0

        def _follows_the_stated_rule(self):
            return True  # as if the mistake were the library's own, which it could not notice

    return Careless


@dataclass(frozen=True)
class ReversedPoisson(qcd.Poisson):
    """Reports D(b, a) for D(a, b)."""

    def unchecked_divergence(self, a, b):
        return super().unchecked_divergence(b, a)


@dataclass(frozen=True)
class ReversedExponential(qcd.Exponential):
    """Reports D(b, a) for D(a, b)."""

    def unchecked_divergence(self, a, b):
        return super().unchecked_divergence(b, a)
