import numpy as np
import pytest
from chart_mistakes import ReversedPoisson, without_prior_factor, without_rho_in_threshold

import qcd
from qcd.claims import delay, growth
from qcd.claims.growth import Setting

GRID = [0.4, 1.6, 2.8]
GAUSSIAN = Setting(qcd.GaussianMean(), GRID, 1.3, 0.01)
POISSON = Setting(qcd.Poisson(3.0), [4.0, 7.0], 6.0, 0.01)


def rate_check(setting, kind=qcd.MSR, runs=4_000):
    return delay.delay_grows_at_rate("Some", setting, {"M-SR": setting.delays(runs, 1, kind)})


def test_the_papers_threshold_keeps_false_alarms_down():
    settings = {"Gaussian": GAUSSIAN, "Poisson": POISSON}
    assert delay.false_alarms(settings, 500, 1).outcome == "passed"
    assert delay.false_alarms(settings, 50, 1).outcome == "inconclusive"


@pytest.mark.parametrize("kind", [qcd.MSR, qcd.ModifiedMSR])
def test_a_threshold_without_rho_is_rejected(kind):
    careless = {"careless": without_rho_in_threshold(kind)}
    assert delay.false_alarms({"Gaussian": GAUSSIAN}, 500, 1, careless).outcome == "failed"


@pytest.mark.parametrize("setting", [GAUSSIAN, POISSON])
def test_the_delay_grows_at_the_theorems_rate(setting):
    check = rate_check(setting)
    assert check.outcome == "passed"
    assert "0.98 to 1.02" in check.measured
    assert rate_check(setting, runs=100).outcome == "inconclusive"


def test_a_dropped_prior_factor_is_rejected():
    setting = Setting(qcd.GaussianMean(), GRID, 1.3, 0.1)
    assert rate_check(setting).outcome == "passed"
    assert rate_check(setting, without_prior_factor(qcd.MSR)).outcome == "failed"


def test_a_reversed_divergence_is_rejected():
    mistaken = Setting(ReversedPoisson(3.0), POISSON.grid, POISSON.true, POISSON.rho)
    delays = {"M-SR": POISSON.delays(2_000, 1)}
    assert delay.delay_grows_at_rate("Poisson", mistaken, delays).outcome == "failed"


def test_a_drift_that_ignores_the_charts_error_is_rejected():
    too_high = qcd.theory.optimal_drift(GAUSSIAN.family, GAUSSIAN.true, GAUSSIAN.rho)
    assert growth.grows_at_rate(GAUSSIAN, GAUSSIAN.delays(2_000, 1), too_high).outcome == "failed"


@pytest.mark.parametrize(("grid", "true"), [(GRID, 1.0), ([2.8], 1.42)], ids=["tie", "slight"])
def test_only_the_upper_bound_is_claimed_where_the_limit_comes_slowly(grid, true):
    check = rate_check(Setting(qcd.GaussianMean(), grid, true, 0.01), runs=3_000)
    assert check.outcome == "passed"
    assert "at most 1.02" in check.measured


@pytest.mark.parametrize(
    ("grid", "true", "reason"), [([2.8], 0.4, "positive drift"), ([12.0], 12.0, "whole steps")]
)
def test_a_setting_out_of_reach_blames_nobody(grid, true, reason):
    check = rate_check(Setting(qcd.GaussianMean(), grid, true, 0.01), runs=500)
    assert check.outcome == "inconclusive"
    assert reason in check.measured


def test_on_the_grid_the_slope_is_that_of_the_lower_bound():
    model = qcd.GaussianMean(), [1.0, 2.0], 0.1
    careless = {"careless": without_prior_factor(qcd.MSR)}
    assert delay.on_the_grid(*model, 2_000, 1).outcome == "passed"
    assert delay.on_the_grid(*model, 2_000, 1, careless).outcome == "failed"
    assert delay.on_the_grid(*model, 100, 1).outcome == "inconclusive"


def test_a_negative_drift_gives_a_power_law_and_a_positive_one_does_not():
    alphas, family = [1e-2, 1e-3, 1e-4], qcd.GaussianMean()
    detector = qcd.ShiryaevSR(family, 2.8, 0.01, 0.01)
    theta = -2 * qcd.theory.drift(family, [2.8], 0.4, 0.01) / 2.8**2
    sinking, climbing = (
        qcd.average_delay(detector, true, alphas=alphas, method="exact").value for true in (0.4, 2)
    )
    np.testing.assert_allclose(sinking, [2.8e3, 1.4e4, 7.3e4], rtol=0.03)
    assert delay.power_law(alphas, sinking, theta).outcome == "passed"
    assert delay.power_law(alphas, sinking, theta / 2).outcome == "failed"
    assert delay.power_law(alphas, climbing, theta).outcome == "failed"
