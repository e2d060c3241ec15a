"""Bayesian quickest change detection when the size of the change is unknown."""

from qcd.estimate import Estimate
from qcd.families import Bernoulli, Exponential, GaussianMean, GaussianScale, Poisson, ScipyFamily

__all__ = [
    "Bernoulli",
    "Estimate",
    "Exponential",
    "GaussianMean",
    "GaussianScale",
    "Poisson",
    "ScipyFamily",
]
