"""Run lengths against R's spc, against closed forms, and simulation against the exact method."""

import math

import numpy as np
import pytest
from scipy import stats

import qcd
from qcd.evaluation import UnreliableEstimate
from qcd.exact import gaussian

MEAN = qcd.GaussianMean()
CUSUM, ROBERTS = qcd.CUSUM(MEAN, 1.0, 4.0), qcd.ShiryaevRoberts(MEAN, 1.0, math.log(560.37))
# From the R package spc 0.7.2, with k = 0.5. For CUSUM: xcusum.arl and xcusum.ad with r = 100.
# For Shiryaev-Roberts: xgrsr.arl and xgrsr.ad with zr = -12, MPT = TRUE and r = 200.
SPC = [
    (CUSUM, None, 1, 335.367577627),
    (CUSUM, 1.0, 1, 8.38320212975),
    (CUSUM, 1.0, 10, 7.73282921323),
    (CUSUM, 1.0, math.inf, 7.72186162221),
    (qcd.CUSUM(MEAN, 1.0, 5.0), 0.5, math.inf, 36.5048309782),
    (ROBERTS, None, 1, 1000.78654172),
    (ROBERTS, 1.0, 10, 9.73329667071),
    (ROBERTS, 1.0, math.inf, 9.63817264546),
]


def assert_near(estimate, exact):
    assert np.all(np.abs(estimate.value - exact) <= 4 * estimate.se)


@pytest.mark.parametrize(("chart", "true", "k", "published"), SPC)
def test_the_values_of_spc(chart, true, k, published):
    exact = qcd.run_length(chart, true, change_time=k, method="exact")
    assert (exact.value, exact.se) == (pytest.approx(published, rel=1e-9), 0)
    assert_near(qcd.run_length(chart, true, 2000, seed=1, change_time=k), published)


def test_the_survival_of_spc():
    published = 0.748535190636  # xcusum.sf(k = 0.5, h = 4, mu = 0, n = 100, r = 100)[100]
    assert qcd.survival(CUSUM, 100, method="exact").value == pytest.approx(published, rel=1e-9)
    assert_near(qcd.survival(CUSUM, 100, seed=1), published)


@pytest.mark.parametrize(
    ("chart", "true"),
    [
        (qcd.ShiryaevRoberts(qcd.GaussianScale(), 2, 3.0), 1.7),
        (qcd.CUSUM(qcd.Exponential(), 3, 2.5), 2.5),
        (qcd.CUSUM(qcd.Poisson(3), 5, 2.5), 4.5),
        (qcd.CUSUM(qcd.Poisson(3), 1.5, 2.5), 1),
        (qcd.CUSUM(qcd.Bernoulli(0.1), 0.3, 2.0), 0.4),
        (qcd.CUSUM(qcd.Bernoulli(0.6), 0.3, 2.0), 0.2),
        (qcd.ModifiedMSR(MEAN, [1], 0.1, log_threshold=4), 0.8),
    ],
    ids=repr,
)
def test_simulation_agrees_with_the_exact_method(chart, true):
    for law, k in ((None, 1), (true, 1), (true, 7)):
        exact = qcd.run_length(chart, law, change_time=k, method="exact").value
        assert_near(qcd.run_length(chart, law, 4000, seed=1, change_time=k), exact)
    steps = [40, 0, 3, 12]
    exact = qcd.survival(chart, steps, true, method="exact").value
    assert_near(qcd.survival(chart, steps, true, 4000, seed=1), exact)
    steady, late = (
        qcd.run_length(chart, true, change_time=k, method="exact") for k in (math.inf, 150)
    )
    assert steady.value == pytest.approx(late.value, rel=1e-6)


def test_the_arl_is_the_sum_of_the_survival_function():
    survival = qcd.survival(CUSUM, np.arange(12_000), method="exact").value
    assert survival.sum() == pytest.approx(qcd.run_length(CUSUM, method="exact").value, rel=1e-9)


def test_a_huge_arl_keeps_its_digits():
    chart = qcd.CUSUM(MEAN, 1.0, 35.0)
    arl = qcd.run_length(chart, method="exact").value
    assert arl > 1e15
    assert qcd.survival(chart, round(arl), method="exact").value == pytest.approx(math.exp(-1))


def test_a_bernoulli_chart_that_waits_for_successes_in_a_row():
    p, chart = 0.2, qcd.CUSUM(qcd.Bernoulli(0.2), 0.999, 4.0)  # three, as a failure takes away 6.7
    assert qcd.run_length(chart, method="exact").value == pytest.approx((p**-3 - 1) / (1 - p))


@pytest.mark.parametrize("kind", [qcd.CUSUM, qcd.ShiryaevRoberts])
@pytest.mark.parametrize(
    ("shift", "threshold", "true"), [(1, 5, None), (0.25, 3, 0.1), (3, 20, None), (-2, -1, -1)]
)
def test_the_quick_form_for_normal_data_equals_the_panels(
    monkeypatch, kind, shift, threshold, true
):
    chart = kind(MEAN, shift, threshold)
    with monkeypatch.context() as patch:
        patch.setattr("qcd.exact.run_lengths.discretise", None)
        quick = qcd.run_length(chart, true, change_time=5, method="exact").value
    monkeypatch.setattr(gaussian, "rough_and_fine", lambda *_: [])
    panels = qcd.run_length(chart, true, change_time=5, method="exact").value
    assert quick == pytest.approx(panels, rel=1e-8)


def test_the_classical_charts_follow_their_recursions():
    x, grid = np.random.default_rng(1).normal(0.3, size=60), np.array([-1.0, 0.5])
    log_c = log_r = np.full(2, -np.inf)
    expected = []
    for increment in np.outer(x, grid) - grid**2 / 2:
        log_c, log_r = np.maximum(0, log_c) + increment, np.logaddexp(0, log_r) + increment
        expected.append([log_c.max(), log_r.max()])
    found = [kind(MEAN, grid, 3.0).log_statistic(x) for kind in (qcd.CUSUM, qcd.ShiryaevRoberts)]
    assert np.transpose(found) == pytest.approx(np.array(expected))


def test_any_family_and_several_thresholds():
    family = qcd.ScipyFamily(stats.norm(), lambda mean: stats.norm(mean))
    exact = qcd.run_length(CUSUM, log_thresholds=[2, 1], method="exact").value
    chart = qcd.CUSUM(family, 1.0, 4.0)
    assert_near(qcd.run_length(chart, runs=2000, seed=1, log_thresholds=[2, 1]), exact)


def test_a_steady_state_that_is_not_reached_comes_with_a_warning():
    nearly_a_clock = qcd.ShiryaevRoberts(MEAN, 0.05, math.log(50))
    with pytest.warns(UnreliableEstimate, match="no steady state"):
        qcd.run_length(nearly_a_clock, 0.05, 1000, seed=1, change_time=math.inf)


@pytest.mark.parametrize("baseline", [qcd.GaussianBaseline(), qcd.RankBaseline(period=2)], ids=repr)
def test_a_self_starting_detector_against_its_own_stopping_times(baseline):
    charts = qcd.MSR(MEAN, [1.0], 0.1, log_threshold=3.0)
    watch, rng = qcd.SelfStarting(charts, baseline, train=10), np.random.default_rng(1)
    t = 10 + rng.geometric(0.1, 1500)
    x = 7 + 3 * (rng.normal(size=(1500, 400)) + (np.arange(1, 401) >= t[:, None]))
    stops = watch.stopping_times(x)
    assert stops.all()
    add, direct = qcd.average_delay(watch, 1.0, 1500, seed=1), np.maximum(stops - t, 0)
    assert abs(add.value - direct.mean()) <= 4 * math.hypot(add.se, stats.sem(direct))
    assert add.value - 4 * add.se > qcd.average_delay(charts, 1.0, method="exact").value
    # Before the change the scores are N(0, 1), so the baseline leaves the false alarms alone.
    pfa = qcd.false_alarm_probability(watch, method="exact").value
    assert_near(qcd.false_alarm_probability(watch, 1500, seed=1, method="count"), pfa)
    arl = qcd.run_length(watch, method="exact").value
    assert_near(qcd.run_length(watch, runs=1500, seed=1), arl)


def test_a_simulated_path_keeps_its_ranks_when_it_is_extended():
    watch = qcd.SelfStarting(CUSUM, qcd.RankBaseline())
    x = np.random.default_rng(1).normal(size=(60, 1))
    short, long = (watch.simulated_scores(x[:n], np.array([0, n])) for n in (5, 60))
    assert np.array_equal(short, long[:5])


WATCH = qcd.SelfStarting(CUSUM, qcd.GaussianBaseline(lags=1))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: qcd.MSR(MEAN, [1], 0, 0.01), "qcd.CUSUM and qcd.ShiryaevRoberts"),
        (lambda: qcd.WindowedMSR(MEAN, [1], 0.0, log_threshold=3), "qcd.CUSUM"),
        (lambda: qcd.average_delay(CUSUM, 1, seed=1), "CUSUM has no rho. Use qcd.run_length"),
        (lambda: qcd.false_alarm_probability(CUSUM, seed=1), "has no rho"),
        (lambda: qcd.exact.tight_log_threshold(CUSUM, 0.1), "has no rho"),
        (lambda: qcd.calibrate(CUSUM, 0.1, seed=1), "has no rho"),
        (lambda: CUSUM.with_threshold(0.1), "has no rho"),
        (lambda: ROBERTS.posterior([1.0]), "has no rho"),
        (lambda: ROBERTS.monitor().posterior, "has no rho"),
        (lambda: qcd.run_length(CUSUM), "seed is None"),
        (lambda: qcd.run_length(MEAN), "must be a detector"),
        (lambda: qcd.run_length(CUSUM, 1, change_time=0), "change_time is 0"),
        (lambda: qcd.run_length(CUSUM, 1, 10, 1, change_time=10**4), "only 0 of 10 runs"),
        (lambda: qcd.run_length(CUSUM, 1, 10, 1, change_time=10**9), "too late to simulate"),
        (lambda: qcd.run_length(CUSUM, None, 10, 1, max_delay=5), "Nothing changes"),
        (lambda: qcd.run_length(qcd.CUSUM(MEAN, [1, 2, 3], 3), method="exact"), "one chart"),
        (lambda: qcd.run_length(qcd.ShiryaevRoberts(qcd.Poisson(), 2, 3), method="exact"), "not P"),
        (lambda: qcd.run_length(qcd.CUSUM(qcd.Poisson(), 0, 3), method="exact"), "inside"),
        (lambda: qcd.run_length(WATCH, method="exact"), "lags"),
        (lambda: qcd.run_length(WATCH, 1, method="exact"), "cannot follow a baseline"),
        (lambda: qcd.survival(CUSUM, [1, 2.5], seed=1), r"steps\[1\] is 2.5"),
        (lambda: qcd.survival(CUSUM, [], seed=1), "steps is empty"),
        (lambda: qcd.survival(CUSUM, 10**9, seed=1), "raise max_delay"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
