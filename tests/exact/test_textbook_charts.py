"""Head starts, two-sided charts and weights: exactly, by simulation and by their definitions."""

import math

import numpy as np
import pytest
from detectors.cases import assert_agree
from detectors.definitions import assert_close
from scipy import optimize, special

import qcd

MEAN, COUNTS = qcd.GaussianMean(), qcd.Poisson(4)
GUESS = optimize.brentq(lambda rate: (rate - 4) / math.log(rate / 4) - 5, 4.1, 9)  # for k = 5
COUNT = math.log(GUESS / 4)


@pytest.mark.parametrize(
    ("chart", "true", "published", "last_digit"),
    [
        (qcd.CUSUM(MEAN, 1, 4, head_start=2), None, 316.38, 0.01),
        (qcd.CUSUM(MEAN, 1, 4, head_start=2), 1, 5.291, 0.001),
        (qcd.CUSUM(MEAN, [-1, 1], 5), None, 465.44, 0.01),
        (qcd.CUSUM(COUNTS, GUESS, 10 * COUNT), None, 655.475, 0.001),
        (qcd.CUSUM(COUNTS, GUESS, 9.5 * COUNT), None, 421.650, 0.001),  # where 10 is enough
    ],
)
def test_textbook_values(chart, true, published, last_digit):
    exact = qcd.run_length(chart, true, method="exact").value
    assert exact == pytest.approx(published, abs=last_digit / 2)
    assert_agree(qcd.run_length(chart, true, 3000, seed=1), published)


@pytest.mark.parametrize(
    ("chart", "true"),
    [
        (qcd.CUSUM(MEAN, [-1, 1], 4, head_start=2), 0.5),
        (qcd.CUSUM(MEAN, [-1, 1], 4, head_start=3.5), None),  # both sides can be high at once
        (qcd.CUSUM(MEAN, [-0.5, 2], [2, 4]), None),
        (qcd.CUSUM(MEAN, [0.5, 2], 4), 1),
        (qcd.CUSUM(qcd.Bernoulli(0.5), [0.2, 0.8], 3), 0.6),
        (qcd.ShiryaevRoberts(MEAN, [-1, 1], 4, head_start=2), None),
        (qcd.ShiryaevRoberts(qcd.Exponential(), 0.5, 4, head_start=-1), 0.5),
        (qcd.CUSUM(COUNTS, GUESS, 10 * COUNT, head_start=5 * COUNT), 5),
        (qcd.CUSUM(COUNTS, 2, 3, head_start=1.234), 3),
    ],
    ids=repr,
)
def test_simulation_agrees(chart, true):
    exact = qcd.run_length(chart, true, method="exact").value
    assert_agree(qcd.run_length(chart, true, 10_000, seed=1), exact)


def test_a_head_start_fades():
    ahead, plain = qcd.CUSUM(MEAN, 1, 4, head_start=3), qcd.CUSUM(MEAN, 1, 4)
    assert ahead.log_statistic([0, -9, 1]).tolist() == [2.5, -7, 0.5]
    soon, late = (qcd.run_length(ahead, 1, change_time=k, method="exact").value for k in (3, 300))
    assert_agree(qcd.run_length(ahead, 1, seed=1, change_time=3), soon)
    assert late == pytest.approx(qcd.run_length(plain, 1, change_time=300, method="exact").value)


def test_a_two_sided_chart_is_calibrated_exactly():
    tight = qcd.calibrate(qcd.CUSUM(MEAN, [-1, 1], 1), run_length=465.44, method="exact")
    assert tight.log_threshold == pytest.approx(5, abs=1e-4)


@pytest.mark.parametrize("threshold", [7.0, 700.0])  # the second is too high for the linear kernel
def test_a_weighted_mixture_follows_its_definition(threshold):
    weighted = qcd.MixtureSR(MEAN, [0.5, 3], 0.1, log_threshold=threshold, weights=[1, 9])
    paths = MEAN.sample((20, 200), 3, seed=1)
    charts = [qcd.MSR(MEAN, [0.5, 3], 0.1, 0.1).chart_statistics(x) for x in paths]
    expected = special.logsumexp(charts, axis=2, b=[0.1, 0.9])
    assert_close([weighted.log_statistic(x) for x in paths], expected)
    times = weighted.stopping_times(paths)
    assert np.array_equal(times, (expected > threshold).argmax(axis=1) + 1)
    assert_close(weighted.detect(paths[0]).log_statistic, expected[0, times[0] - 1])
    _, odds = weighted.crossings_and_odds(
        paths.reshape(-1, 1), 200 * np.arange(21), weighted.levels()
    )
    assert_close(odds[:, 0], expected[np.arange(20), times - 1])


def test_a_weighted_mixture_keeps_the_bound_and_is_solved_exactly():
    weighted = qcd.MixtureSR(MEAN, [0.5, 2], 0.1, 0.05, weights=[9, 1])
    pfa = qcd.exact.false_alarm_probability(weighted)
    assert pfa < 0.05
    for method in ("posterior", "count"):
        assert_agree(qcd.false_alarm_probability(weighted, 50_000, 1, method=method), pfa)
    assert_agree(qcd.average_delay(weighted, 2, 20_000, 1), qcd.exact.average_delay(weighted, 2))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: qcd.MixtureSR(MEAN, [1, 2], 0.1, 0.1, weights=[1]), "one per chart"),
        (lambda: qcd.MixtureSR(MEAN, [1, 2], 0.1, 0.1, weights=[1, 0]), r"weights\[1\] is 0"),
        (
            lambda: qcd.renewal.overshoot_factor(
                qcd.MixtureSR(MEAN, [1, 2], 0.1, 0.1, weights=[1, 2])
            ),
            "no weights",
        ),
        (lambda: qcd.CUSUM(MEAN, 1, 4, head_start="half"), "head_start"),
        (lambda: qcd.run_length(qcd.CUSUM(MEAN, 1, 4, head_start=5), method="exact"), "at most"),
        (
            lambda: qcd.calibrate(
                qcd.CUSUM(MEAN, 1, 4, head_start=5), run_length=9, method="exact"
            ),
            "below head_start",
        ),
        (lambda: qcd.run_length(qcd.CUSUM(COUNTS, [3, 12], 4), method="exact"), "always at 0"),
        (
            lambda: qcd.run_length(qcd.CUSUM(MEAN, [-1, 1], 4), 1, change_time=5, method="exact"),
            "at time 1",
        ),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
