"""Rare false alarms of rules that declare no grid, or a misleading one, against exact values."""

import math
from dataclasses import dataclass

import numpy as np
import pytest
from detectors.cases import assert_agree
from detectors.own_rules import StudentDraws, StudentNoise, clipped
from scipy import stats

import qcd
from qcd.detectors import Detector, Sources
from qcd.evaluation import UnreliableEstimate

MEAN, RHO, RUNS = qcd.GaussianMean(), 0.1, 20_000
pytestmark = pytest.mark.filterwarnings("error::qcd.evaluation.UnreliableEstimate")


@dataclass(frozen=True)
class Declaring(Detector):
    """Runs another rule, and says that its statistic is a likelihood ratio of this grid."""

    rule: Detector
    grid: tuple = ()
    family: object = MEAN
    rho: float = RHO
    log_threshold: float = 0.0

    is_log_likelihood = True

    def __post_init__(self):
        self.describe(Sources(self.family, self.grid) if self.grid else Sources(self.family))

    def stream(self):
        return self.rule.stream()

    def first_crossings(self, x, bounds, levels):
        return self.rule.first_crossings(x, bounds, levels)


@pytest.fixture(scope="module")
def latest():
    return qcd.Recursion(MEAN, lambda state, x: x)


def shewhart_pfa(chance):
    return (1 - RHO) * chance / (1 - (1 - RHO) * (1 - chance))


def assert_precise_and_near(estimate, exact):
    assert 2e-7 < exact < 5e-6 and estimate.se < 0.1 * exact
    assert_agree(estimate, exact)


@pytest.mark.parametrize("declared", [(), (1.0,), (-3.0,)])
@pytest.mark.parametrize("grid", [[1.0], [-1.0, 1.0]], ids=["one-sided", "two-sided"])
def test_shiryaev_rules(grid, declared):
    rule = qcd.MSR(MEAN, grid, RHO, log_threshold=16)
    found = qcd.false_alarm_probability(Declaring(rule, declared, log_threshold=16), RUNS, 1)
    assert_precise_and_near(found, qcd.exact.false_alarm_probability(rule))


@pytest.mark.parametrize("declared", [(), (-1.0,)])
def test_a_shewhart_chart(latest, declared):
    found = qcd.false_alarm_probability(Declaring(latest, declared, log_threshold=5.2), RUNS, 1)
    assert_precise_and_near(found, shewhart_pfa(stats.norm.sf(5.2)))


@pytest.mark.parametrize(
    "family",
    [
        qcd.GaussianScale(3, 2),
        qcd.Poisson(4),
        qcd.Exponential(2),
        qcd.ScipyFamily(stats.nbinom(3, 0.4), lambda p: stats.nbinom(3, p)),
        qcd.ScipyFamily(stats.uniform(), lambda low: stats.uniform(low)),
        StudentNoise(),
        clipped(qcd.Poisson)(4),
    ],
    ids=lambda family: type(family).__name__,
)
def test_a_shewhart_chart_on_other_laws(latest, family):
    law = family.distribution()
    rule = Declaring(latest, family=family, log_threshold=law.isf(1e-7))
    object.__setattr__(rule, "is_log_likelihood", False)
    found = qcd.false_alarm_probability(rule, RUNS, 1)
    assert_precise_and_near(found, shewhart_pfa(law.sf(rule.log_threshold)))


def test_a_rule_on_the_spread_that_names_the_mean_as_its_family():
    rule = qcd.MSR(qcd.GaussianScale(), [2.0], RHO, log_threshold=15)
    found = qcd.false_alarm_probability(Declaring(rule, (1.0,), log_threshold=15), RUNS, 1)
    assert_precise_and_near(found, qcd.exact.false_alarm_probability(rule))


def test_a_rule_that_is_nearly_a_clock():
    rule = qcd.MSR(MEAN, [0.05], RHO, log_threshold=16)
    found = qcd.false_alarm_probability(Declaring(rule, log_threshold=16), RUNS, 1)
    assert_precise_and_near(found, qcd.exact.false_alarm_probability(rule))


def test_any_of_several_sources():
    rule = qcd.Recursion([MEAN] * 3, lambda state, x: x.max(), rho=RHO, log_threshold=5.3)
    found = qcd.false_alarm_probability(rule, RUNS, 1)
    assert_precise_and_near(found, shewhart_pfa(1 - stats.norm.cdf(5.3) ** 3))


@pytest.mark.parametrize("declared", [(), (1.0,)])
def test_calibration_to_one_in_a_million(declared):
    rule = qcd.MSR(MEAN, [-1.0, 1.0], RHO, 0.1)
    record = qcd.calibrate(Declaring(rule, declared), 1e-6, 1, RUNS).calibration
    assert record.log_threshold.se < 0.05
    assert_agree(record.log_threshold, qcd.exact.tight_log_threshold(rule, 1e-6))


def test_a_family_that_draws_from_another_law_than_it_scores_with():
    unsaid, said = (qcd.MSR(kind(), [1.0], RHO, 0.003) for kind in (StudentDraws, StudentNoise))
    counted = qcd.false_alarm_probability(unsaid, 200_000, 1)
    assert counted == qcd.false_alarm_probability(unsaid, 200_000, 1, method="count")
    assert_agree(qcd.false_alarm_probability(said, 10_000, 2), counted.value, counted.se)
    normal = qcd.exact.false_alarm_probability(qcd.MSR(MEAN, [1.0], RHO, 0.003))
    assert counted.value - 4 * counted.se > normal
    with pytest.raises(ValueError, match="override distribution in the same class"):
        qcd.false_alarm_probability(unsaid, 100, 1, method="posterior")
    with pytest.raises(ValueError, match="override distribution together with draw"):
        qcd.calibrate(unsaid, 1e-8, 1)


def test_alarms_on_a_pattern_in_time_are_warned_of():
    def zigzag_or_rise(state, x):
        state[0] = -state[0]
        state[1] = max(0, state[1] + state[0] * x - 0.5)
        state[2] = max(0, state[2] + x - 0.5)
        return max(state[1], state[2])

    rule = qcd.Recursion(MEAN, zigzag_or_rise, [1, 0, 0], 0.02, 15)
    with pytest.warns(UnreliableEstimate, match="nearest misses"):
        qcd.false_alarm_probability(rule, 5000, 1)


def test_a_rule_that_never_alarms_gets_a_warning_and_no_false_precision():
    rule = Declaring(
        qcd.CUSUM(qcd.Bernoulli(0.5), 0.0, 0), family=qcd.Bernoulli(0.5), log_threshold=1e6
    )
    with pytest.warns(UnreliableEstimate, match="a few runs carry"):
        assert qcd.false_alarm_probability(rule, 200, 1).value == 0


def test_the_estimate_is_the_same_on_any_number_of_cores():
    rule = Declaring(qcd.MSR(MEAN, [1.0], RHO, 0.1), log_threshold=math.log(1e3))
    one, two = (qcd.false_alarm_probability(rule, 11_000, 1, workers=n) for n in (1, 2))
    assert one == two and np.isfinite(one.value)


def test_an_infinite_statistic_is_not_blamed_on_too_few_runs():
    def step(state, x):
        return state[0] + x

    broken = qcd.Recursion(qcd.GaussianMean(), step, [np.inf], rho=0.1)
    with pytest.raises(ValueError, match="infinite at time 1 of a path with no change"):
        qcd.calibrate(broken, 1e-3, seed=1, runs=200)
