"""Families: a known pre-change law g, and post-change laws f indexed by one parameter."""

from qcd.families.base import ExponentialFamily, Family
from qcd.families.counts import Bernoulli, Poisson
from qcd.families.gaussian import GaussianMean, GaussianScale
from qcd.families.scipy_family import ScipyFamily
from qcd.families.statistic_laws import CountLaw, GammaLaw, NormalLaw
from qcd.families.waiting_times import Exponential

__all__ = [
    "Bernoulli",
    "CountLaw",
    "Exponential",
    "ExponentialFamily",
    "Family",
    "GammaLaw",
    "GaussianMean",
    "GaussianScale",
    "NormalLaw",
    "Poisson",
    "ScipyFamily",
]
