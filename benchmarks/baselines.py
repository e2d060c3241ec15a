"""What the library is timed against."""

from importlib.util import find_spec

import numpy as np
from changepoint_online import Focus, Gaussian
from river.drift import PageHinkley

import qcd

# FOCuS in C++ is the fastest peer that we know, but it needs a compiler and Qhull to install.
FOCUS = "focus-cpt" if find_spec("focus_cpt") else "changepoint-online"


def numpy_delay(detector: qcd.MSR, true: float, runs: int, seed: int) -> qcd.Estimate:
    """ADD of M-SR for a unit Gaussian mean, vectorised over the runs that have not yet alarmed."""
    rng, grid = np.random.default_rng(seed), np.array(detector.grid)
    intercept = -(grid**2) / 2 - np.log1p(-detector.rho)
    change_times = rng.geometric(detector.rho, runs)
    log_r = np.full((runs, grid.size), -np.inf)
    delays, n = [], 0
    while change_times.size:
        n += 1
        x = rng.standard_normal(change_times.size) + true * (change_times <= n)
        log_r = np.logaddexp(0.0, log_r) + x[:, np.newaxis] * grid + intercept
        alarmed = log_r.max(axis=1) > detector.log_threshold
        if alarmed.any():
            delays.append(np.maximum(n - change_times[alarmed], 0))
            change_times, log_r = change_times[~alarmed], log_r[~alarmed]
    every = np.concatenate(delays)
    return qcd.Estimate(every.mean(), every.std(ddof=1) / np.sqrt(runs), runs)


def scipy_calls(detector: qcd.MSR, samples: list[float]) -> None:
    """The densities alone, as scipy gives them. A monitor built on these calls would be slower."""
    laws = [detector.family.distribution(parameter) for parameter in (None, *detector.grid)]
    for sample in samples:
        for law in laws:
            law.logpdf(sample)


def page_hinkley(samples: list[float]) -> None:
    detector = PageHinkley()
    for sample in samples:
        detector.update(sample)


def focus(samples: list[float]) -> None:
    """Update FOCuS and read its statistic, for a Gaussian mean that is known to start at 0."""
    (_compiled_focus if FOCUS == "focus-cpt" else _python_focus)(samples)


def _compiled_focus(samples: list[float]) -> None:
    import focus_cpt

    detector = focus_cpt.Detector(type="univariate")
    for sample in samples:
        detector.update(sample)
        detector.get_statistics(family="gaussian", theta0=0.0)


def _python_focus(samples: list[float]) -> None:
    detector = Focus(Gaussian(loc=0.0))
    for sample in samples:
        detector.update(sample)
        detector.statistic()
