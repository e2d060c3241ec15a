"""Each check of the exact solver passes on the truth and rejects a plausible mistake."""

from dataclasses import replace

import numpy as np
import pytest

import qcd
from qcd import exact, theory
from qcd.claims import exact_solver as claims

MEAN, RHO = qcd.GaussianMean(), 0.1
SUM, MAX = (kind(MEAN, [1], RHO, 0.01) for kind in (qcd.MSR, qcd.ModifiedMSR))


def test_published_run_lengths():
    right = np.array([row.solve() for row in claims.PUBLISHED])
    assert claims.matches_published(right).outcome == "passed"
    without_the_alarm_itself = right - 1
    assert claims.matches_published(without_the_alarm_itself).outcome == "failed"
    always_the_sum = [replace(row, form="sum").solve() for row in claims.PUBLISHED]
    assert claims.matches_published(always_the_sum).outcome == "failed"


def test_closed_form():
    levels, detector = [5, 100], qcd.ShiryaevSR(qcd.Exponential(), 0.5, RHO, 0.01)
    pfa = qcd.false_alarm_probability(detector, log_thresholds=levels, method="exact").value
    assert claims.matches_closed_form(pfa, levels, 0.5, RHO).outcome == "passed"
    counting_tau_equal_to_t = pfa / (1 - RHO)
    assert claims.matches_closed_form(counting_tau_equal_to_t, levels, 0.5, RHO).outcome == "failed"
    assert claims.matches_closed_form(pfa, levels, 0.5, 0.6).outcome == "inconclusive"


@pytest.mark.parametrize(
    ("solved", "runs", "outcome"),
    [
        (lambda: exact.average_delay(SUM, 1), 20_000, "passed"),
        (lambda: exact.average_delay(SUM, 1) + 1, 20_000, "failed"),
        (lambda: exact.average_delay(MAX, 1), 20_000, "failed"),
        (lambda: exact.average_delay(SUM, 1), 300, "inconclusive"),
    ],
    ids=["right", "off by one", "other form", "few runs"],
)
def test_simulated_delay(solved, runs, outcome):
    simulated = qcd.average_delay(SUM, 1, runs, seed=1)
    assert claims.matches_simulation("ADD", {"a": solved()}, {"a": simulated}).outcome == outcome


@pytest.mark.parametrize(
    ("factor", "runs", "outcome"),
    [(1, 20_000, "passed"), (1 / (1 - RHO), 20_000, "failed"), (1, 300, "inconclusive")],
)
def test_simulated_pfa(factor, runs, outcome):
    solved = {"a": factor * exact.false_alarm_probability(SUM)}
    simulated = {"a": qcd.false_alarm_probability(SUM, runs, seed=1)}
    assert claims.matches_simulation("PFA", solved, simulated).outcome == outcome


def test_optimum():
    charts = (SUM, MAX, qcd.MSR(MEAN, [1.2], RHO, 0.01))
    rivals = [exact.average_delay(qcd.calibrate(one, 0.01, method="exact"), 1) for one in charts]
    assert (
        claims.optimum_is_least(exact.optimal_delay(MEAN, 1, RHO, 0.01), rivals).outcome == "passed"
    )
    for mistake in (exact.average_delay(SUM, 1), theory.asymptotic_lower_bound(MEAN, 1, RHO, 0.01)):
        assert claims.optimum_is_least(mistake, rivals).outcome == "failed"
