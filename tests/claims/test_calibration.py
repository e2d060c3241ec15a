"""Each check of calibration passes on the truth and rejects a plausible mistake."""

import math
from dataclasses import replace

import pytest

import qcd
from qcd.claims import calibration as claims
from qcd.estimate import Estimate

RHO, ALPHA, RUNS = 0.2, 1e-4, 20_000
DETECTOR = qcd.MSR(qcd.GaussianMean(), [1, 2], RHO, ALPHA)
WAITING = qcd.ShiryaevSR(qcd.Exponential(), 0.5, RHO, ALPHA)


@pytest.fixture(scope="module")
def trade():
    return claims.measure_trade(DETECTOR, 1.0, ALPHA, RUNS, seed=1)


@pytest.fixture(scope="module")
def misses():
    return claims.repeated_misses(WAITING, ALPHA, repeats=240, runs=300, seed=1)


def moved(trade, shift):
    """The trade that a calibration would give if its log threshold were off by ``shift``."""
    both = [trade.paper.log_threshold, trade.tight.log_threshold + shift]
    pfa = qcd.false_alarm_probability(DETECTOR, RUNS, 2, log_thresholds=both)
    return replace(trade, pfa=pfa, add=qcd.average_delay(DETECTOR, 1, RUNS, 3, log_thresholds=both))


def test_a_right_calibration_passes(trade):
    assert claims.pfa_is_alpha({"a": [trade]}).outcome == "passed"
    assert claims.delay_is_shorter({"a": [trade]}).outcome == "passed"


@pytest.mark.parametrize("factor", [1 - RHO, 2, 1.07], ids=["1 - rho", "charts", "7 % off"])
def test_a_threshold_off_by_a_factor_is_rejected(trade, factor):
    assert claims.pfa_is_alpha({"a": [trade, moved(trade, math.log(factor))]}).outcome == "failed"


def test_a_correction_with_the_wrong_sign_is_rejected(trade):
    raised = moved(trade, 2 * (trade.paper.log_threshold - trade.tight.log_threshold))
    assert claims.delay_is_shorter({"a": [raised]}).outcome == "failed"


def test_the_reported_error(misses):
    assert claims.error_is_honest(misses).outcome == "passed"
    for understated_or_padded in (misses.se / 2, misses.se * 2):
        wrong = Estimate(misses.value, understated_or_padded)
        assert claims.error_is_honest(wrong).outcome == "failed"
    always_the_rung_above = Estimate(misses.value - 0.03, misses.se)
    assert claims.error_is_honest(always_the_rung_above).outcome == "failed"


def test_small_runs_are_inconclusive(misses):
    small = {"a": [claims.measure_trade(DETECTOR, 1.0, ALPHA, 500, seed=1)]}
    assert claims.pfa_is_alpha(small).outcome == "inconclusive"
    assert claims.delay_is_shorter(small).outcome == "inconclusive"
    assert claims.error_is_honest(misses[:20]).outcome == "inconclusive"


def test_a_negative_drift_is_undecidable():
    blind = claims.measure_trade(DETECTOR, -3.0, ALPHA, 2000, seed=1)
    assert claims.delay_is_shorter({"a": [blind]}).outcome == "inconclusive"
