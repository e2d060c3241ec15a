"""The designed mixture, measured again on other paths, and the ceiling over every rule."""

import ast
import pickle
import re

import numpy as np
import pytest
from scipy import stats

import qcd
from qcd import exact

MEAN, RANGE, RHO = qcd.GaussianMean(), (0.4, 2.8), 0.01
QUICK = {"rho": 0.1, "alpha": 0.02, "seed": 1, "runs": 2000}


@pytest.fixture(scope="module")
def small():
    return qcd.design_detector(MEAN, (0.6, 1.5), **QUICK)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("family", "interval", "alpha"),
    [(MEAN, RANGE, 1e-2), (MEAN, RANGE, 1e-3), (qcd.GaussianScale(), (1.3, 3), 1e-3)],
)
def test_the_worst_efficiency_is_within_three_points_of_the_ceiling(family, interval, alpha):
    rule = qcd.design_detector(family, interval, RHO, alpha, seed=2)
    sizes = np.geomspace(*interval, 6)
    delays = [qcd.average_delay(rule, size, 100_000, seed=3) for size in sizes]
    best = [exact.optimal_delay(family, size, RHO, alpha) for size in sizes]
    worst, error = min(
        (b / d.value, b * d.se / d.value**2) for b, d in zip(best, delays, strict=True)
    )
    assert -4 * error < exact.efficiency_ceiling(family, interval, RHO, alpha) - worst < 0.03
    counted = qcd.false_alarm_probability(rule, 400_000, seed=3, method="count")
    assert abs(counted.value - alpha) < 4 * counted.se


def test_the_record_is_what_other_paths_give(small):
    record = small.design
    assert set(small.grid) < set(record.sizes) and {0.6, 1.5} < set(small.grid)
    for size, delay, best in zip(record.sizes, record.delay, record.optimal_delay, strict=True):
        again = qcd.average_delay(small, size, 4000, seed=2)
        assert abs(again.value - delay.value) < 4 * np.hypot(again.se, delay.se)
        assert best.value == pytest.approx(exact.optimal_delay(MEAN, size, 0.1, 0.02))
    table = record.to_frame()
    assert list(table.efficiency) == pytest.approx(list(table.optimal_delay / table.delay))
    assert record.worst_efficiency.value == table.efficiency.min()
    assert (table.efficiency_se > 0).all()


def test_a_proved_design_keeps_the_proved_threshold():
    rule = qcd.design_detector(MEAN, (0.6, 1.5), proved=True, **QUICK)
    assert rule.log_threshold == pytest.approx(-np.log(0.1 * 0.02))
    assert rule.calibration is None and len(set(rule.weights)) > 1


def test_the_number_of_cores_changes_nothing():
    one, three = (
        qcd.design_detector(MEAN, (0.8, 1.2), 0.1, 0.02, 1, runs=20_000, workers=workers)
        for workers in (1, 3)
    )
    assert one == three
    assert one.design.to_frame().equals(three.design.to_frame())


def test_progress_is_shown(monkeypatch, capsys):
    monkeypatch.setenv("QCD_PROGRESS", "1")
    qcd.design_detector(MEAN, (1, 1), **QUICK)
    assert "designing" in capsys.readouterr().err


def test_the_record_is_pickled_and_goes_with_its_threshold(small):
    assert str(pickle.loads(pickle.dumps(small)).design) == str(small.design)
    other = small.with_threshold(0.001)
    assert other.design is None and other.weights == pytest.approx(small.weights)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("family", "interval"),
    [
        (qcd.GaussianMean(10, 2), [(7, 8), (12, 13)]),
        (qcd.GaussianScale(), (0.3, 0.5)),
        (qcd.Exponential(1), (2, 4)),
        (qcd.Poisson(4), (6, 8)),
        (qcd.Bernoulli(0.2), (0.6, 0.8)),
    ],
    ids=lambda each: type(each).__name__,
)
def test_every_family_is_served_within_its_budget(family, interval):
    rule = qcd.design_detector(family, interval, **QUICK)
    counted = qcd.false_alarm_probability(rule, 100_000, seed=2, method="count")
    assert abs(counted.value - 0.02) < 4 * counted.se
    worst = rule.design.worst_efficiency
    assert 0.6 < worst.value < 1 + 4 * worst.se


@pytest.mark.parametrize("interval", [(0, 2), (-1, 2)])
def test_a_range_that_holds_no_change_is_refused(interval):
    with pytest.raises(ValueError, match="holds 0, the value before the change"):
        qcd.design_detector(MEAN, interval, **QUICK)


def test_instant_alarms_are_refused_with_a_range_that_works():
    with pytest.raises(ValueError, match="too near 0") as refusal:
        qcd.design_detector(MEAN, (2, 9), **QUICK)
    advised = ast.literal_eval(re.search(r"interval=(.*):", str(refusal.value))[1])
    assert qcd.design_detector(MEAN, advised, **QUICK).design.worst_efficiency.value > 0.7


def test_the_ceiling_is_its_definition_and_is_above_a_real_rule():
    ends, rho, alpha = (0.6, 1.5), 0.1, 0.02
    best = np.array([exact.optimal_delay(MEAN, end, rho, alpha) for end in ends])
    z = np.mean(1 / best)
    prior = dict(zip(ends, 0.5 / (z * best), strict=True))
    ceiling = exact.efficiency_ceiling(MEAN, ends, rho, alpha)
    assert ceiling == pytest.approx(1 / (z * exact.optimal_delay(MEAN, prior, rho, alpha)))
    rule = qcd.calibrate(qcd.MSR(MEAN, ends, rho, alpha), alpha, method="exact")
    delays = [qcd.average_delay(rule, end, method="exact").value for end in ends]
    assert min(best / delays) < ceiling < 1


def test_one_size_has_a_ceiling_of_one():
    assert exact.efficiency_ceiling(MEAN, (1, 1), RHO, 0.01) == 1


@pytest.mark.parametrize(
    ("family", "interval", "message"),
    [
        (qcd.Poisson(4), (5, 9), "no ceiling can be computed"),
        (qcd.ScipyFamily(stats.t(5), lambda loc: stats.t(5, loc)), (1, 2), "no ceiling"),
        (MEAN, (0, 1), "the value before the change"),
    ],
)
def test_a_ceiling_that_cannot_be_computed_is_refused(family, interval, message):
    with pytest.raises(ValueError, match=message):
        exact.efficiency_ceiling(family, interval, RHO, 0.01)
