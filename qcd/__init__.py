"""Bayesian quickest change detection when the size of the change is unknown."""

from qcd import datasets, design, exact, theory
from qcd.calibration import calibrate
from qcd.design import design_grid, lipschitz_grid, worst_loss
from qcd.detectors import (
    GLRSR,
    MSR,
    Detection,
    MixtureSR,
    ModifiedMSR,
    OneSidedTest,
    ShiryaevSR,
    WindowedMSR,
)
from qcd.estimate import Estimate
from qcd.evaluation import average_delay, false_alarm_probability
from qcd.families import Bernoulli, Exponential, GaussianMean, GaussianScale, Poisson, ScipyFamily
from qcd.simulation.paths import sample_path

__all__ = [
    "GLRSR",
    "MSR",
    "Bernoulli",
    "Detection",
    "Estimate",
    "Exponential",
    "GaussianMean",
    "GaussianScale",
    "MixtureSR",
    "ModifiedMSR",
    "OneSidedTest",
    "Poisson",
    "ScipyFamily",
    "ShiryaevSR",
    "WindowedMSR",
    "average_delay",
    "calibrate",
    "datasets",
    "design",
    "design_grid",
    "exact",
    "false_alarm_probability",
    "lipschitz_grid",
    "sample_path",
    "theory",
    "worst_loss",
]
