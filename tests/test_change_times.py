"""What really happens: any law of the change time, and a size that depends on the change's age."""

import tracemalloc

import numpy as np
import pytest
from detectors.cases import assert_agree
from scipy import stats

import qcd

MEAN = qcd.GaussianMean()
CUSUM = qcd.CUSUM(MEAN, 1.0, 3.0)
LAWS = {
    "uniform": stats.randint(1, 40),
    "late": stats.randint(30, 40),
    "fixed": 25,
    "geometric": stats.geom(0.05),
    "heavy tail": stats.nbinom(0.5, 0.05, loc=1),
}
every_law = pytest.mark.parametrize("law", LAWS.values(), ids=LAWS)


@every_law
def test_delay_and_false_alarms_match_paths_drawn_by_hand(law):
    rng, runs = np.random.default_rng(1), 3000
    t = np.full(runs, law) if isinstance(law, int) else law.rvs(runs, random_state=rng)
    x = rng.standard_normal((runs, t.max() + 80))
    tau = CUSUM.stopping_times(x + (np.arange(1, x.shape[1] + 1) >= t[:, np.newaxis]))
    assert tau.all()
    for function, options, by_hand in (
        (qcd.average_delay, {"true": 1.0}, np.maximum(tau - t, 0)),
        (qcd.run_length, {"true": 1.0}, (tau - t + 1)[tau >= t]),
        (qcd.false_alarm_probability, {}, tau < t),
    ):
        exact = function(CUSUM, change_time=law, method="exact", **options).value
        assert_agree(qcd.estimate.sample_mean(by_hand), exact)
        assert_agree(function(CUSUM, runs=runs, seed=1, change_time=law, **options), exact)


@every_law
def test_rare_false_alarms_and_calibration(law):
    tight = qcd.calibrate(CUSUM, 1e-6, change_time=law, method="exact")
    found = qcd.false_alarm_probability(tight, 10_000, 1, change_time=law)
    assert found.se < 1e-7
    assert_agree(found, 1e-6)


@pytest.mark.parametrize("alpha", [0.05, 1e-5])
def test_simulated_calibration(alpha):
    options = {"change_time": LAWS["uniform"]}
    exact = qcd.calibrate(CUSUM, alpha, method="exact", **options).log_threshold
    assert_agree(qcd.calibrate(CUSUM, alpha, 1, 10_000, **options).calibration.log_threshold, exact)


def test_a_detector_may_assume_another_rate_than_the_real_one():
    assumed = qcd.MSR(MEAN, [1.0], 0.2, 0.01)
    own = qcd.false_alarm_probability(assumed, 500, 1)
    assert qcd.false_alarm_probability(assumed, 500, 1, change_time=stats.geom(0.2)) == own
    # A truncated law takes the general solver, which must agree with the one for the prior.
    cut = stats.rv_discrete(values=(range(1, 200), stats.geom(0.2).pmf(range(1, 200))))
    for function, true in ((qcd.false_alarm_probability, None), (qcd.average_delay, 0.7)):
        general, special = (
            function(assumed, true=true, change_time=law, method="exact") for law in (cut, None)
        )
        assert general.value == pytest.approx(special.value, rel=1e-5)
    rarer = {"change_time": stats.geom(0.02)}
    exact = qcd.false_alarm_probability(assumed, method="exact", **rarer).value
    assert exact > 0.01
    assert_agree(qcd.false_alarm_probability(assumed, 5000, 1, **rarer), exact)


def test_survival_with_a_later_change():
    steps = [0, 10, 19, 20, 24, 40]
    exact = qcd.survival(CUSUM, steps, 1.0, change_time=20, method="exact").value
    assert exact[:3] == pytest.approx(qcd.survival(CUSUM, steps[:3], method="exact").value)
    assert_agree(qcd.survival(CUSUM, steps, 1.0, seed=1, change_time=20), exact)
    assert_agree(qcd.survival(CUSUM, steps[:3], 1.0, seed=1, change_time=10**12), exact[:3])
    each = [qcd.survival(CUSUM, steps, 1.0, change_time=k, method="exact").value for k in (20, 21)]
    drawn = qcd.survival(CUSUM, steps, 1.0, seed=1, change_time=stats.randint(20, 22))
    assert_agree(drawn, np.mean(each, axis=0))


def test_survival_at_many_steps_needs_little_memory():
    qcd.survival(CUSUM, 1, runs=2, seed=1)  # loads the kernels
    tracemalloc.start()
    try:
        found = qcd.survival(CUSUM, np.arange(100_000), runs=500, seed=1, workers=1)
        assert tracemalloc.get_traced_memory()[1] < 100e6  # a term for each would take 400 MB
    finally:
        tracemalloc.stop()
    assert_agree(found[100], qcd.survival(CUSUM, 100, method="exact").value)


def test_the_age_is_1_at_the_first_changed_observation():
    never = qcd.Bernoulli(1e-12)
    chart, at_age_70 = qcd.CUSUM(never, 0.5, 1), lambda age: 1 if age == 70 else None
    assert qcd.run_length(chart, at_age_70, 10, 1, change_time=5).value == 70
    assert qcd.average_delay(chart, at_age_70, 10, 1, change_time=LAWS["uniform"]).value == 69
    assert qcd.survival(chart, [73, 74], at_age_70, 10, 1, change_time=5).value.tolist() == [1, 0]
    assert qcd.sample_path(never, at_age_70, 80, change_time=5, seed=1)[0].argmax() == 73
    pair = qcd.CUSUM([never] * 2, [[0.5]] * 2, 1)
    assert qcd.run_length(pair, lambda age: [None, at_age_70(age)], 10, 1).value == 70


def test_a_slow_drift_matches_paths_drawn_by_hand():
    paths = MEAN.sample((3000, 80), seed=1) + 0.05 * np.arange(1, 81)
    by_hand = qcd.estimate.sample_mean(CUSUM.stopping_times(paths))
    assert_agree(qcd.run_length(CUSUM, lambda age: 0.05 * age, 3000, 2), by_hand.value, by_hand.se)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "give qcd.average_delay, .* a change_time"),
        ({"change_time": 0.01}, r"scipy.stats.geom\(0.01\)"),
        ({"change_time": stats.poisson(50)}, "can be 0"),
        ({"change_time": stats.expon(1, 50)}, "whole numbers"),
        ({"change_time": stats.randint}, "lacks its parameters"),
        ({"change_time": stats.zipf(1.5)}, "no finite mean"),
        ({"change_time": stats.geom(1e-9)}, "on average: too late"),
        ({"change_time": 5, "method": "renewal"}, "own rho"),
        ({"change_time": 5, "true": stats.norm()}, "as prior"),
        ({"change_time": 5, "true": lambda age: 1.0, "method": "exact"}, "as a number"),
        ({"change_time": 5, "true": lambda age: np.nan if age == 3 else 0}, r"true\(3\) is nan"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(ValueError, match=message):
        qcd.average_delay(CUSUM, **{"true": 1.0, "runs": 10, "seed": 1} | options)
