import math

import numpy as np
import pytest

import qcd
from qcd.claims import model, walks
from qcd.estimate import stacked

FAMILY, RHO, TRUES = qcd.GaussianMean(), 0.05, [0.4, 1.0, 2.8]
DETECTOR = qcd.MSR(FAMILY, [0.4, 1.6, 2.8], RHO, alpha=0.1)
PRIOR = {0.4: 6, 1.0: 3, 2.8: 1}


@pytest.fixture(scope="module")
def measured():
    return model.measure_by_truth(DETECTOR, TRUES, runs=30_000, seed=1)


@pytest.fixture(scope="module")
def common():
    return qcd.false_alarm_probability(DETECTOR, 90_000, 2, method="count")


def on_paths(rule):
    return model.same_false_alarms("case", rule, FAMILY, TRUES, RHO, runs=1000, seed=1).outcome


def test_a_stopping_time_keeps_its_false_alarms():
    assert on_paths(DETECTOR.stopping_times) == "passed"


def test_a_rule_that_sees_one_step_ahead_is_rejected():
    assert on_paths(lambda paths: DETECTOR.stopping_times(paths[:, 1:])) == "failed"


def test_paths_without_a_false_alarm_decide_nothing():
    assert on_paths(DETECTOR.with_threshold(alpha=1e-30).stopping_times) == "inconclusive"


def test_pfa_is_the_same_at_every_true_value(measured, common):
    assert model.pfa_is_constant(measured[1], common).outcome == "passed"


def test_calling_an_alarm_at_the_change_false_is_rejected(common):
    rng = np.random.default_rng(1)
    change = rng.geometric(RHO, 10_000)
    changed = np.arange(1, 151) >= change[:, None]
    noise = rng.normal(size=changed.shape)
    times = [walks.alarm_times(DETECTOR, noise + true * changed) for true in TRUES]
    mistaken = stacked([walks.fraction(tau <= change) for tau in times])
    assert model.pfa_is_constant(mistaken, common).outcome == "failed"


def test_few_runs_are_inconclusive(common):
    _, counted = model.measure_by_truth(DETECTOR, TRUES, runs=300, seed=1)
    assert model.pfa_is_constant(counted, common).outcome == "inconclusive"


@pytest.mark.parametrize(
    ("truth", "runs", "outcome"),
    [
        ({"prior": PRIOR}, 30_000, "passed"),
        ({"prior": dict.fromkeys(PRIOR, 1)}, 30_000, "failed"),
        ({"true": 0.82}, 30_000, "failed"),
        ({"prior": PRIOR}, 100, "inconclusive"),
    ],
    ids=["right", "weights ignored", "the prior's mean in its place", "few runs"],
)
def test_averaging_over_the_prior(measured, common, truth, runs, outcome):
    delay = qcd.average_delay(DETECTOR, runs=runs, seed=3, **truth)
    pfa = qcd.false_alarm_probability(DETECTOR, runs, 4, method="count", **truth)
    check = model.averages_agree(delay, model.weighted(PRIOR, measured[0]), pfa, common)
    assert check.outcome == outcome


def test_true_values_that_no_chart_follows_are_left_out():
    assert model.detectable(DETECTOR, [1.0, -1.0, 1.0, 0.4]) == [0.4, 1.0]
    assert model.detectable(DETECTOR, [-1.0]) == [0.4, 1.6, 2.8]


def test_the_tuned_delay_is_the_optimum_only_for_the_right_guess():
    optimum = qcd.exact.optimal_delay(FAMILY, 1.0, 0.01, 0.01)
    assert model.tuned_delay(FAMILY, 1.0, 1.0, 0.01, 0.01) == pytest.approx(optimum)
    assert all(model.tuned_delay(FAMILY, guess, 1.0, 0.01, 0.01) > optimum for guess in (0.8, 1.2))
    assert math.isnan(model.tuned_delay(qcd.Poisson(3.0), 4.0, 4.0, 0.01, 0.01))
