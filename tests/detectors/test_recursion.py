"""A rule of one's own, as one step."""

import copy
import math
import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
from detectors.cases import assert_agree
from detectors.definitions import assert_close
from scipy import stats

import qcd

MEAN, GRID, RHO = qcd.GaussianMean(), [0.5, 2], 0.1
X = qcd.sample_path(MEAN, 2.0, 40, change_time=10, seed=1)[0]
BUILT_IN = qcd.MSR(MEAN, GRID, RHO, 0.01)


def log_ratio(x, guess):
    return guess * x - guess**2 / 2


def msr(state, x):
    """It uses a list and a plain function from outside."""
    for i in range(len(state)):
        state[i] = (1 + state[i]) * math.exp(log_ratio(x, GRID[i])) / (1 - RHO)
    return math.log(state.max())


@pytest.fixture(scope="module")
def own():
    return qcd.Recursion(MEAN, msr, [0, 0], RHO, BUILT_IN.log_threshold)


def test_it_runs_as_the_built_in_detector_does(own):
    assert_close(own.log_statistic(X), BUILT_IN.log_statistic(X))
    monitor, found = own.monitor(), own.detect(X)
    assert [monitor.update(x) for x in X].index(True) == found.index == BUILT_IN.detect(X).index
    assert monitor.result == found and (found.change_time, found.parameter) == (None, None)
    paths = MEAN.sample((200, 30), 0.5, seed=1)
    assert np.array_equal(*(each.stopping_times(paths, [9, 3]) for each in (own, BUILT_IN)))
    assert_agree(qcd.average_delay(own, 1, 3000, seed=1), qcd.exact.average_delay(BUILT_IN, 1))


def test_it_runs_behind_a_baseline(own):
    ours, theirs = (
        qcd.SelfStarting(each, qcd.GaussianBaseline(), 8).detect(X) for each in (own, BUILT_IN)
    )
    assert (ours.index, ours.change_index) == (theirs.index, None) and ours.alarm


@pytest.mark.parametrize("twin_of", [copy.copy, lambda each: pickle.loads(pickle.dumps(each))])
def test_a_monitor_can_be_copied_and_pickled(own, twin_of):
    monitor = own.monitor()
    monitor.update(X[0])
    twin = twin_of(monitor)
    twin.update(X[1])
    assert twin.detector == own and monitor.time == 1
    assert twin.log_statistic == own.log_statistic(X[:2])[1]


@pytest.mark.slow
def test_outside_values_are_those_of_when_it_was_built_in_another_process_too():
    weights = np.array([2.0])
    step = lambda state, x: weights[0] * x  # noqa: E731, as a plain pickle refuses a lambda
    double = qcd.Recursion(MEAN, step, log_threshold=3)
    weights[0] = 3.0
    assert qcd.Recursion(MEAN, step).log_statistic([1]) == 3 != double.log_statistic([1]) == 2
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert qcd.run_length(double, None, 500, 1, executor=pool) == qcd.run_length(
            double, None, 500, 1
        )


def test_several_sources_come_as_a_row_that_the_step_may_change():
    def step(state, x):
        x *= 2
        state += x
        return state.max()

    rows = np.array([[1.0, 0], [0, 2], [0, 1]])
    assert qcd.Recursion([MEAN] * 2, step, [0, 0]).log_statistic(rows).tolist() == [2, 4, 6]
    assert rows[0, 0] == 1


def test_rounding_does_not_break_a_tie():
    def total(state, x):
        state[0] += x
        return state[0]

    assert 0.1 + 0.2 > 0.3
    assert qcd.Recursion(MEAN, total, [0], log_threshold=0.3).detect([0.1, 0.2, 0.1]).index == 2


def test_a_step_that_fails_leaves_the_monitor_as_it_was():
    def step(state, x):
        state[int(x > 5)] += 1
        return math.sqrt(x) + state[0]

    monitor = qcd.Recursion(MEAN, step, [0], log_threshold=9).monitor()
    for bad, message in ((-1, "returned NaN for x = -1"), (6, "outside an array.*which is 1")):
        with pytest.raises(ValueError, match=message):
            monitor.update(bad)
    monitor.update(4)
    assert (monitor.time, monitor.log_statistic) == (1, 3)


def rebinds(state, x):
    state = state + x
    return state[0]


def forgets_to_return(state, x):
    state[0] = x


@pytest.mark.parametrize(
    ("step", "message"),
    [
        (lambda state, x: stats.norm.pdf(x), r"cannot be compiled at line \d+: .*'norm'.* write a"),
        (rebinds, r"in place, with state\[:\]"),
        (forgets_to_return, "must always return one number"),
        (lambda state, x: state, "must always return one number"),
        (lambda x: x, "a function of two arguments"),
        (3, "a function of two arguments"),
    ],
)
def test_a_step_that_will_not_do_gets_a_plain_message(step, message):
    with pytest.raises(ValueError, match=message) as caught:
        qcd.Recursion(MEAN, step, [0])
    assert "\n" not in str(caught.value) and len(str(caught.value)) < 400


@pytest.mark.parametrize(
    ("options", "message"),
    [({"start": [[0]]}, "flat list"), ({"start": [math.nan]}, "start"), ({"rho": 2}, "rho is 2")],
)
def test_bad_input(options, message):
    with pytest.raises(ValueError, match=message):
        qcd.Recursion(MEAN, msr, **options)
