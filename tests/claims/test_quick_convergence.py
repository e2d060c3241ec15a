import numpy as np
from chart_mistakes import ReversedPoisson
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import qcd
from qcd.claims.growth import Setting
from qcd.claims.quick_convergence import last_exit, levels_off, measure_exits

GAUSSIAN = Setting(qcd.GaussianMean(), [1.0], 1.0, 0.01)


def outcome(setting, runs):
    return levels_off({"setting": measure_exits(setting, runs, seed=1)}).outcome


@given(st.lists(st.integers(-5, 5), min_size=1, max_size=30), st.integers(0, 3))
def test_the_last_exit_is_its_definition(terms, epsilon):
    exits = [n for n in range(1, len(terms) + 1) if abs(sum(terms[:n]) / n - 1) > epsilon]
    assert last_exit(np.array(terms), 1, epsilon) == max(exits, default=0)


def test_light_tails_level_off():
    assert outcome(GAUSSIAN, 2_200) == "passed"
    assert outcome(GAUSSIAN, 100) == "inconclusive"


def test_steps_without_a_variance_are_rejected():
    wild = qcd.ScipyFamily(pre=stats.norm(), post=lambda centre: stats.t(3, centre))
    assert outcome(Setting(wild, [0.0], 0.0, 0.01), 2_000) == "failed"


def test_a_drift_from_a_reversed_divergence_is_rejected():
    assert outcome(Setting(ReversedPoisson(3.0), [12.0], 12.0, 0.01), 500) == "failed"
