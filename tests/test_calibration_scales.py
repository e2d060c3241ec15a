"""Calibration of users' own statistics, whatever their scale, and to a run length."""

import math
from dataclasses import dataclass

import numpy as np
import pytest
from scipy import stats

import qcd
from qcd.detectors import Detector, Sources, Stream

MEAN, RHO = qcd.GaussianMean(), 0.1


class Latest(Stream):
    def __init__(self, statistic):
        self.statistic, self.value = statistic, -np.inf

    def advance(self, x, level=np.inf):
        values = self.statistic(x[:, 0])
        values = values[: np.append(values > level, True).argmax() + 1]
        self.seen += len(values)
        self.value = values[-1] if len(values) else self.value
        return values

    def log_statistic(self):
        return self.value

    def likeliest(self):
        return self.seen, self.value


@dataclass(frozen=True)
class Shewhart(Detector):
    """Alarms when origin + unit * x exceeds the threshold, so its PFA has a closed form."""

    origin: float = 0.0
    unit: float = 1.0
    grid: tuple = ()
    rounds: bool = False
    rho: float = RHO
    log_threshold: float = 0.0

    def __post_init__(self):
        self.describe(Sources(MEAN, self.grid) if self.grid else Sources(MEAN))

    def statistic(self, x):
        return self.origin + self.unit * (np.floor(x) if self.rounds else x)

    def stream(self):
        return Latest(self.statistic)

    def first_crossings(self, x, bounds, levels):
        """Only for speed."""
        values, times = self.statistic(x[:, 0]), []
        for level in levels:
            over = np.append(np.flatnonzero(values > level), len(x))
            first = over[np.searchsorted(over, bounds[:-1])]
            times.append(np.where(first < bounds[1:], first - bounds[:-1] + 1, 0))
        return np.transpose(times)

    @property
    def chance(self):
        z = (self.log_threshold - self.origin) / self.unit
        return stats.norm.sf(math.floor(z) + 1 if self.rounds else z)

    @property
    def pfa(self):
        return (1 - RHO) * self.chance / (1 - (1 - RHO) * (1 - self.chance))


def assert_near(estimate, exact):
    assert abs(estimate.value - exact) <= 4 * estimate.se


@pytest.mark.parametrize(("origin", "unit"), [(0, 1), (0, 1e-9), (-3e4, 1e-2), (0, 1e7)])
def test_the_threshold_is_found_on_any_scale(origin, unit):
    tight = qcd.calibrate(Shewhart(origin, unit), 0.05, seed=1, runs=8000)
    assert tight.calibration.method == "count"
    assert tight.calibration.pfa.value == pytest.approx(0.05, rel=0.03)
    assert_near(tight.calibration.pfa, tight.pfa)
    tight = qcd.calibrate(Shewhart(origin, unit), run_length=20, seed=1, runs=2000)
    assert tight.calibration.run_length.value == pytest.approx(20, rel=0.03)
    assert_near(tight.calibration.run_length, 1 / tight.chance)


def test_a_small_alpha_is_narrowed_down_to():
    tight = qcd.calibrate(Shewhart(grid=(1.0,)), 1e-3, seed=1, runs=50_000)
    assert tight.calibration.pfa.value == pytest.approx(1e-3, rel=0.1)
    assert_near(tight.calibration.pfa, tight.pfa)


def test_the_posterior_method_finds_the_scale_too():
    own = Shewhart(unit=0.01, grid=(3.0,))
    tight = qcd.calibrate(own, 1e-3, seed=1, runs=5000, method="posterior")
    assert tight.calibration.pfa.value == pytest.approx(1e-3, rel=0.1)
    assert_near(tight.calibration.pfa, tight.pfa)


def test_a_statistic_that_jumps_stops_just_past_the_jump():
    own = Shewhart(rounds=True)  # PFA falls from 0.17 to 0.012 at 2, and the ARL rises from 44
    assert 2 <= qcd.calibrate(own, 0.05, seed=1, runs=4000).log_threshold < 2.01
    assert 2 <= qcd.calibrate(own, run_length=100, seed=1, runs=200).log_threshold < 2.01


@pytest.mark.parametrize("kind", [qcd.CUSUM, qcd.ShiryaevRoberts])
@pytest.mark.parametrize(("shift", "arl"), [(1, 1.5), (1, 1e30), (0.05, 500), (5, 100)])
def test_the_exact_threshold_has_the_run_length(kind, shift, arl):
    tight = qcd.calibrate(kind(MEAN, shift, 0), run_length=arl, method="exact")
    assert qcd.run_length(tight, method="exact").value == pytest.approx(arl, rel=1e-6)
    assert "has ARL" in str(tight.calibration)


def test_with_counts_the_exact_threshold_is_the_lowest_that_is_enough():
    tight = qcd.calibrate(qcd.CUSUM(qcd.Poisson(3), 6, 0), run_length=200, method="exact")
    both = tight.log_threshold - np.array([1e-5, 0])
    below, at = qcd.run_length(tight, log_thresholds=both, method="exact").value
    assert below < 200 <= at == tight.calibration.run_length.value


def test_a_simulated_threshold_is_the_exact_one_within_its_error():
    watch = qcd.SelfStarting(qcd.CUSUM(MEAN, 1, 0), qcd.GaussianBaseline())
    exact = qcd.calibrate(watch.detector, run_length=30, method="exact").log_threshold
    found = qcd.calibrate(watch, run_length=30, seed=1, runs=1000)
    assert found.baseline == watch.baseline
    assert_near(found.detector.calibration.log_threshold, exact)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: qcd.calibrate(Shewhart()), "either alpha or run_length"),
        (lambda: qcd.calibrate(Shewhart(), 0.1, run_length=5), "either alpha or run_length"),
        (lambda: qcd.calibrate(Shewhart(), run_length=1), "run_length is 1"),
        (lambda: qcd.calibrate(Shewhart(), run_length=1e9, seed=1), "give max_delay"),
        (lambda: qcd.calibrate(Shewhart(), run_length=9, method="count"), "method is 'count'"),
        (lambda: qcd.calibrate(Shewhart(), 1e-9, 1, method="count"), "or use method='posterior'$"),
        (lambda: qcd.calibrate(Shewhart(), run_length=9, change_time=5), "goes with alpha"),
        (lambda: Shewhart().with_threshold(0.1), "no proved threshold"),
        (lambda: Shewhart().chart_statistics([1.0]), "needs a grid"),
        (lambda: qcd.calibrate(qcd.MSR(MEAN, [1], RHO, 0.1), 0.1, 1, max_delay=2), "max_delay = 2"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
