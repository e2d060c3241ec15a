"""Grids against the paper's condition, evaluated here on a fine mesh."""

import math
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import qcd
from qcd import design

MEAN, EXAMPLE = qcd.GaussianMean(), (0.37, 2.63)
STUDENT = qcd.ScipyFamily(stats.t(5), lambda loc: stats.t(5, loc))
# Each family with the lowest and highest parameter to try.
FAMILIES = [
    (qcd.GaussianMean(5, 2), -3, 13),
    (qcd.GaussianScale(0, 2), 0.3, 12),
    (qcd.Exponential(2), 0.1, 30),
    (qcd.Poisson(3), 0, 15),
    (qcd.Bernoulli(0.3), 0, 1),
]
every_family = pytest.mark.parametrize(
    ("family", "lowest", "highest"), FAMILIES, ids=[type(each[0]).__name__ for each in FAMILIES]
)
percent, rhos = st.integers(0, 100), st.sampled_from([0.003, 0.01, 0.1, 0.5])


def mesh(intervals, size=2001):
    return np.concatenate([np.linspace(*ends, size) for ends in np.atleast_2d(intervals)])


def losses(family, grid, true, rho):
    """Shape (true, charts)."""
    true = np.asarray(true)[:, None]
    return family.divergence(true, np.asarray(grid)) / (family.divergence(true) - math.log(1 - rho))


def make_range(family, lowest, highest, shape, marks):
    before = family.pre_change_parameter
    below = [lowest + (before - lowest) * mark / 100 for mark in sorted(marks[:2])]
    above = [highest - (highest - before) * mark / 100 for mark in sorted(marks[2:])][::-1]
    across = (below[0], above[1])
    return {"below": below, "above": above, "both": [below, above], "across": across}[shape]


@pytest.mark.parametrize(("epsilon", "charts"), [(0.2, 3), (0.1, 3), (0.05, 5), (0.01, 10)])
def test_the_charts_that_the_example_needs(epsilon, charts):
    grid = qcd.design_grid(MEAN, EXAMPLE, 0.01, epsilon)
    assert len(grid) == charts
    assert losses(MEAN, grid, mesh(EXAMPLE), 0.01).min(axis=1).max() <= epsilon
    fewer = design.best_grid(MEAN, EXAMPLE, 0.01, charts - 1)
    assert qcd.worst_loss(MEAN, fewer, EXAMPLE, 0.01) > epsilon


@every_family
@pytest.mark.parametrize("shape", ["below", "above", "both", "across"])
@settings(max_examples=4)
@given(marks=st.lists(percent, min_size=4, max_size=4), rho=rhos, epsilon=st.floats(0.05, 0.95))
def test_the_grid_meets_the_condition_and_no_smaller_one_can(
    family, lowest, highest, shape, marks, rho, epsilon
):
    interval = make_range(family, lowest, highest, shape, marks)
    grid, points = qcd.design_grid(family, interval, rho, epsilon), mesh(interval)
    witnesses = design.witnesses(family, interval, rho, epsilon)
    for value in (*grid, *witnesses):
        assert any(low <= value <= high for low, high in np.atleast_2d(interval))
    assert np.all(np.diff(grid) > 0)
    assert losses(family, grid, points, rho).min(axis=1).max() <= epsilon
    assert len(grid) == len(witnesses)
    witnesses_served = (losses(family, [*points, *grid], witnesses, rho) <= epsilon).sum(axis=0)
    assert witnesses_served.max() == 1


@every_family
@settings(max_examples=15)
@given(st.lists(percent, min_size=4, max_size=4), st.lists(percent, min_size=1, max_size=4), rhos)
def test_worst_loss_is_the_supremum_for_any_grid(family, lowest, highest, marks, charts, rho):
    interval = make_range(family, lowest, highest, "both", marks)
    grid = lowest + (highest - lowest) * np.array(charts) / 100
    points = mesh(interval, 20_001)
    on_mesh = losses(family, grid, points, rho).min(axis=1)
    worst = qcd.worst_loss(family, grid, interval, rho)
    assert on_mesh.max() * (1 - 1e-9) <= worst <= on_mesh.max() * 1.01 + 1e-12
    assert design.loss(family, grid, points[::500], rho) == pytest.approx(on_mesh[::500])


def test_the_printed_example_and_the_best_two_charts():
    at_the_low_end = (0.5483 - 0.37) ** 2 / (0.37**2 - 2 * math.log(0.99))
    assert qcd.worst_loss(MEAN, [1.4517, 0.5483], EXAMPLE, 0.01) == pytest.approx(at_the_low_end)
    best = design.best_grid(MEAN, EXAMPLE, 0.01, 2)
    peaks = design.loss(MEAN, best, [0.37, best.mean(), 2.63], 0.01)
    assert peaks == pytest.approx([0.20041] * 3, abs=5e-6)


def test_spare_room_is_spread_over_the_range():
    designed, best = (
        qcd.design_grid(MEAN, EXAMPLE, 0.01, 0.2),
        design.best_grid(MEAN, EXAMPLE, 0.01, 3),
    )
    worst, least = (qcd.worst_loss(MEAN, grid, EXAMPLE, 0.01) for grid in (designed, best))
    assert least <= worst <= 1.001 * least


def test_units_do_not_matter():
    shifted = qcd.design_grid(qcd.GaussianMean(1e6, 50), 1e6 + 50 * np.array(EXAMPLE), 0.01, 0.05)
    assert (shifted - 1e6) / 50 == pytest.approx(qcd.design_grid(MEAN, EXAMPLE, 0.01, 0.05))


def test_overlapping_intervals_and_single_points():
    merged = qcd.design_grid(MEAN, [(1, 2.63), (0.37, 1.5), (2, 2)], 0.01, 0.1)
    assert merged.tolist() == qcd.design_grid(MEAN, EXAMPLE, 0.01, 0.1).tolist()
    assert qcd.design_grid(MEAN, [(1, 1), (-2, -2)], 0.01, 0.1).tolist() == [-2, 1]


def test_a_scipy_family():
    grid = qcd.design_grid(STUDENT, (1, 2), 0.01, 0.2)
    assert losses(STUDENT, grid, mesh((1, 2), 11), 0.01).min(axis=1).max() <= 0.2


def test_two_parameters_share_a_chart_at_the_loss_of_the_closed_form():
    reach = [math.sqrt(true**2 + 2 * math.log(2)) for true in (1, 3)]
    assert design.shared_loss(MEAN, (0, 4), 0.5, 3, 1) == pytest.approx((2 / sum(reach)) ** 2)
    with_a_gap = design.shared_loss(MEAN, [(0, 1), (3, 4)], 0.5, 1, 3)
    assert with_a_gap == pytest.approx((2 / reach[1]) ** 2)


def test_the_lipschitz_rule_in_the_example():
    assert design.lipschitz_constant(MEAN, EXAMPLE) == pytest.approx(2.26, rel=1e-6)
    cell = (0.37**2 / 2 - math.log(0.99)) * 0.2 / 2.26
    assert len(qcd.lipschitz_grid(MEAN, EXAMPLE, 0.01, 0.2)) == math.ceil(2.26 / cell) == 326
    assert len(qcd.lipschitz_grid(MEAN, EXAMPLE, 0.01, 0.2, constant=4.52)) == 651


@every_family
def test_the_lipschitz_rule_meets_the_condition(family, lowest, highest):
    interval = make_range(family, lowest, highest, "both", [30, 70, 50, 80])
    grid = qcd.lipschitz_grid(family, interval, 0.1, 0.3)
    assert losses(family, grid, mesh(interval, 501), 0.1).min(axis=1).max() <= 0.3


@pytest.mark.parametrize("function", [qcd.design_grid, qcd.lipschitz_grid, design.witnesses])
@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"family": [MEAN]}, "one family"),
        ({"family": qcd.Bernoulli(0.1)}, r"interval\[1\] is 2.63"),
        ({"interval": (2, 1)}, "low <= high"),
        ({"interval": (1, 2, 3)}, "list of such pairs"),
        ({"interval": (1, math.inf)}, r"interval\[1\] is inf"),
        ({"rho": 0}, "rho is 0"),
        ({"epsilon": 1}, "epsilon is 1"),
    ],
)
def test_bad_input(function, change, message):
    with pytest.raises(ValueError, match=message):
        function(**{"family": MEAN, "interval": EXAMPLE, "rho": 0.01, "epsilon": 0.2} | change)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: qcd.design_grid(MEAN, EXAMPLE, 0.01, 1e-9), "more than 1000 charts"),
        (lambda: qcd.lipschitz_grid(MEAN, EXAMPLE, 0.01, 1e-9), "use design_grid"),
        (lambda: qcd.lipschitz_grid(MEAN, EXAMPLE, 0.01, 0.2, constant="2"), "constant is '2'"),
        (lambda: qcd.lipschitz_grid(qcd.Poisson(3), (0, 2), 0.01, 0.2), "not Lipschitz"),
        (lambda: design.best_grid(MEAN, EXAMPLE, 0.01, 0), "size is 0"),
        (lambda: design.best_grid(MEAN, [(-3, -1), (1, 3)], 0.01, 1), "too few"),
        (lambda: design.witnesses(STUDENT, (1, 2), 0.01, 0.2), "built-in"),
        (lambda: qcd.worst_loss(MEAN, [], EXAMPLE, 0.01), "non-empty"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize(
    "find", [partial(qcd.design_grid, epsilon=0.2), partial(design.best_grid, size=3)]
)
def test_a_divergence_that_jumps_is_named_as_the_obstacle(find):
    sliding = qcd.ScipyFamily(stats.norm(), lambda low: stats.uniform(low, 1))
    with pytest.raises(ValueError, match="not continuous at 0: a chart there has a loss of inf"):
        find(sliding, (0, 1), 0.01)
    assert qcd.design_grid(sliding, [(0, 0), (0.5, 0.5)], 0.01, 0.2).tolist() == [0, 0.5]


def test_small_steps_on_a_wide_range_are_no_jump():
    grid = qcd.design_grid(MEAN, (0.37, 1e9), 0.01, 0.05)
    assert qcd.worst_loss(MEAN, grid, (0.37, 1e9), 0.01) <= 0.05
