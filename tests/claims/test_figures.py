"""The checks of Figures 4 and 5 accept the real procedures and reject plausible mistakes."""

import math

import numpy as np
import pytest

import qcd
from qcd import theory
from qcd.claims import figures as claims
from qcd.claims.figures import FAR_ALPHAS

FAMILY, RHO = qcd.GaussianMean(), 0.01
COARSE, FINE = [0.4, 1.6, 2.8], [0.4, 1.0, 1.6, 2.2, 2.8]
SOURCES = [qcd.GaussianScale()] * 3, [[1.5, 1.6, 1.7, 2.0, 2.1, 2.2, 2.3]] * 3
TRUE_SD = [1.7, 2.0, 2.2]


def far_delays(grid, runs=10_000):
    detector = qcd.MSR(FAMILY, grid, RHO, 0.01)
    return {"M-SR": qcd.average_delay(detector, 1.0, runs, 1, alphas=FAR_ALPHAS)}


def gaps(first, second, runs=400):
    return {"grid": claims.path_gaps(first, second, 1.0, runs, 1)}


@pytest.fixture(scope="module")
def coarse():
    return far_delays(COARSE)


@pytest.fixture(scope="module")
def fine():
    return far_delays(FINE)


@pytest.fixture(scope="module")
def pair():
    return [kind(FAMILY, FINE, RHO, 0.01) for kind in (qcd.MSR, qcd.ModifiedMSR)]


def test_modified_is_slower_and_not_the_other_way_round(pair):
    assert claims.modified_is_slower(gaps(*pair)).outcome == "passed"
    assert claims.modified_is_slower(gaps(*reversed(pair))).outcome == "failed"


def test_a_gap_that_grows_with_the_delay_is_not_bounded(pair):
    drifts = {"grid": theory.drift(FAMILY, FINE, 1.0, RHO)}
    assert claims.gap_is_bounded(gaps(*pair), drifts).outcome == "passed"
    on_another_grid = qcd.ModifiedMSR(FAMILY, COARSE, RHO, 0.01)
    assert claims.gap_is_bounded(gaps(pair[0], on_another_grid), drifts).outcome == "failed"


def test_only_the_fine_grid_is_parallel(fine, coarse):
    assert claims.fine_grid_is_parallel(fine, FINE, 1.0, RHO).outcome == "passed"
    assert claims.fine_grid_is_parallel(coarse, FINE, 1.0, RHO).outcome == "failed"


def test_charts_without_the_prior_factor_are_not_parallel():
    # Dropping 1 / (1 - rho) adds log(1 - rho) to every step, as charts built for rho -> 0 do.
    careful = qcd.MSR(FAMILY, [1.0], 0.1, 0.01)
    careless = qcd.MSR(FAMILY, [1.0], 1e-9, 0.01)
    right = qcd.average_delay(careful, 1.0, 10_000, 1, alphas=FAR_ALPHAS)
    extra = claims.mean_gaps(claims.path_gaps(careful, careless, 1.0, 400, 1))
    wrong = qcd.Estimate(right.value + extra.value, np.hypot(right.se, extra.se), 400)
    assert claims.fine_grid_is_parallel({"M-SR": right}, [1.0], 1.0, 0.1).outcome == "passed"
    assert claims.fine_grid_is_parallel({"M-SR": wrong}, [1.0], 1.0, 0.1).outcome == "failed"


def test_only_the_coarse_grid_is_steeper(fine, coarse):
    assert claims.coarse_grid_is_steeper(coarse, COARSE, 1.0, RHO).outcome == "passed"
    assert claims.coarse_grid_is_steeper(fine, COARSE, 1.0, RHO).outcome == "failed"


def test_the_coarse_slope_needs_the_race(coarse):
    assert claims.coarse_slope_is_explained(coarse, COARSE, 1.0, RHO).outcome == "passed"
    # The chart 0.4 alone has the same drift d, and nobody to race.
    assert claims.coarse_slope_is_explained(coarse, [0.4], 1.0, RHO).outcome == "failed"


def test_too_few_runs_decide_nothing(pair):
    few, few_gaps = far_delays(COARSE, runs=50), gaps(*pair, runs=50)
    checks = [
        claims.modified_is_slower(few_gaps),
        claims.gap_is_bounded(few_gaps, {"grid": 0.5}),
        claims.fine_grid_is_parallel(few, FINE, 1.0, RHO),
        claims.coarse_grid_is_steeper(few, COARSE, 1.0, RHO),
        claims.coarse_slope_is_explained(few, COARSE, 1.0, RHO),
    ]
    assert {check.outcome for check in checks} == {"inconclusive"}


def test_a_claim_about_another_setting_is_undecidable(fine):
    assert "not on the fine grid" in claims.fine_grid_is_parallel(fine, FINE, 1.2, RHO).measured
    assert claims.coarse_grid_is_steeper(fine, COARSE, 1.6, RHO).outcome == "inconclusive"


def test_a_negative_drift_is_refused_by_name():
    with pytest.raises(ValueError, match="drift -0.1"):
        claims.affordable_runs(1000, -0.1)


def test_the_windowed_slope_rejects_a_variance_taken_for_a_standard_deviation():
    detector = qcd.WindowedMSR(*SOURCES, RHO, 0.01, 200)
    # Such delays outgrow the window, so they come from the procedure without one.
    unlimited = qcd.ModifiedMSR(*SOURCES, RHO, 0.01)
    delays = qcd.average_delay(unlimited, np.sqrt(TRUE_SD), 200, 1, alphas=FAR_ALPHAS)
    assert claims.windowed_is_parallel(delays, detector, TRUE_SD).outcome == "failed"


@pytest.mark.parametrize("runs, outcome", [(32_000, "passed"), (300, "inconclusive")])
def test_the_windowed_procedure_is_parallel(runs, outcome):
    detector = qcd.WindowedMSR(*SOURCES, RHO, 0.01, 200)
    alphas = claims.reachable_alphas(detector, TRUE_SD)
    delays = qcd.average_delay(detector, TRUE_SD, runs, 1, alphas=alphas)
    assert claims.windowed_is_parallel(delays, detector, TRUE_SD).outcome == outcome


def test_a_short_window_reaches_only_large_alphas():
    short = qcd.WindowedMSR(*SOURCES, RHO, 0.01, 40)
    reachable = claims.reachable_alphas(short, TRUE_SD)
    assert 1e-2 in reachable and 1e-40 not in reachable  # climbs of 6 and 43 steps
    delays = qcd.average_delay(short, TRUE_SD, 200, 1, alphas=reachable)
    assert "window is too short" in claims.windowed_is_parallel(delays, short, TRUE_SD).measured
    assert claims.reachable_alphas(qcd.WindowedMSR(*SOURCES, RHO, 0.01, 3), TRUE_SD) == []


def test_a_threshold_of_one_over_alpha_breaks_the_constraint():
    detector, alphas = qcd.WindowedMSR(*SOURCES, RHO, 0.01, 200), [1e-2, 1e-8]

    def outcome(runs, **thresholds):
        pfa = qcd.false_alarm_probability(detector, runs, 1, **thresholds)
        return claims.windowed_meets_alpha(pfa, alphas).outcome

    assert outcome(1000, alphas=alphas) == "passed"
    assert outcome(1000, log_thresholds=[-math.log(alpha) for alpha in alphas]) == "failed"
    assert outcome(50, alphas=alphas) == "inconclusive"
