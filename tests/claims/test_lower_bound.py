import math

import numpy as np
import pytest

import qcd
from qcd.claims import lower_bound

GAUSSIAN, WAITS, ALPHAS = qcd.GaussianMean(), qcd.Exponential(1.0), [1e-2, 1e-10, 1e-40]


@pytest.fixture(scope="module")
def faint():
    return lower_bound.follow_optimum(GAUSSIAN, 0.4, 0.1, ALPHAS)


def test_the_slope_needs_the_prior_term(faint):
    assert lower_bound.slope_is_reciprocal("case", faint, 0.08 - math.log(0.9)).outcome == "passed"
    assert lower_bound.slope_is_reciprocal("case", faint, 0.08).outcome == "failed"


def test_the_divergence_the_wrong_way_round_is_rejected():
    optimum, clock = lower_bound.follow_optimum(WAITS, 0.4, 0.01, ALPHAS), -math.log(0.99)
    right, wrong = WAITS.divergence(0.4) + clock, WAITS.divergence(None, 0.4) + clock
    assert lower_bound.slope_is_reciprocal("case", optimum, right).outcome == "passed"
    assert lower_bound.slope_is_reciprocal("case", optimum, wrong).outcome == "failed"


@pytest.mark.parametrize(
    ("family", "alphas"),
    [(GAUSSIAN, [1e-2, 1e-3]), (GAUSSIAN, [1e-20]), (qcd.Poisson(3.0), ALPHAS)],
    ids=["few decades", "one alpha", "no exact method"],
)
def test_a_limit_out_of_reach_is_inconclusive(family, alphas):
    optimum = lower_bound.follow_optimum(family, 1.0, 0.01, alphas)
    assert lower_bound.slope_is_reciprocal("case", optimum, 1.0).outcome == "inconclusive"


def test_the_floor_is_a_bound_and_the_line_is_not(faint):
    floors = [lower_bound.gaussian_floor(0.4, 0.1, alpha) for alpha in ALPHAS]
    assert lower_bound.floor_holds("case", faint, floors).outcome == "passed"
    assert lower_bound.floor_holds("case", faint, faint.line).outcome == "failed"


def test_the_floor_approaches_the_line():
    alphas = [1e-5, 1e-30, 1e-250]
    floors = [lower_bound.gaussian_floor(1.0, 0.01, alpha) for alpha in alphas]
    ratios = floors / qcd.theory.asymptotic_lower_bound(GAUSSIAN, 1.0, 0.01, alphas)
    assert np.all(np.diff(ratios) > 0)
    assert 0.9 < ratios[-1] < 1


@pytest.mark.parametrize("n", [10, 50, 400])
def test_the_floor_lies_under_the_rule_that_ignores_the_data(n):
    alpha = 0.9**n
    assert lower_bound.gaussian_floor(1e-3, 0.1, alpha) <= n - (1 - alpha) / 0.1


@pytest.mark.parametrize(
    ("detector", "runs", "outcome"),
    [
        (qcd.ShiryaevSR(GAUSSIAN, 0.4, 0.1, 0.01), 100_000, "passed"),
        (qcd.ShiryaevSR(GAUSSIAN, 0.4, 0.1, log_threshold=math.log(100)), 20_000, "failed"),
        (qcd.ShiryaevSR(GAUSSIAN, 1.0, 0.1, 1e-4), 20_000, "failed"),
        (qcd.ShiryaevSR(GAUSSIAN, 0.4, 0.1, 0.01), 100, "inconclusive"),
    ],
    ids=["right", "threshold without rho", "a procedure above the line", "few runs"],
)
def test_beating_the_line(detector, runs, outcome):
    assert lower_bound.line_is_beaten(detector, 0.01, runs=runs, seed=1).outcome == outcome
