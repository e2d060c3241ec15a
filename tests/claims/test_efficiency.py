import numpy as np
import pytest
from chart_mistakes import ReversedExponential, without_prior_factor

import qcd
from qcd.claims import efficiency
from qcd.claims.growth import Setting

RATES, MEANS = (1.5, 8.0), (0.37, 2.63)


def condition(grid, runs=3_500):
    check = efficiency.condition_suffices(
        qcd.Exponential(), list(grid), RATES, 0.01, 0.2, runs=runs, seed=1
    )
    return check.outcome


def test_a_designed_grid_keeps_its_efficiency():
    grid = qcd.design_grid(qcd.Exponential(), RATES, 0.01, 0.2)
    assert condition(grid) == "passed"
    assert condition(grid, runs=100) == "inconclusive"


def test_a_grid_for_a_larger_epsilon_is_rejected():
    assert condition(qcd.design_grid(qcd.Exponential(), RATES, 0.01, 0.7)) == "failed"


def test_a_grid_chosen_by_a_reversed_divergence_is_rejected():
    grid, span = [2.0, 32.0], (20.0, 32.0)
    assert qcd.worst_loss(ReversedExponential(), grid, span, 0.01) < 0.01
    check = efficiency.condition_suffices(
        qcd.Exponential(), grid, span, 0.01, 0.01, runs=2_000, seed=1
    )
    assert check.outcome == "failed"


def test_the_landmarks_are_the_ends_and_the_ties():
    found = efficiency.landmarks(qcd.GaussianMean(), [0.5, 1.0, 2.0], MEANS, 0.01)
    np.testing.assert_allclose(found, [0.37, 0.75, 1.5, 2.63], atol=2e-3)


def test_the_real_efficiency_of_one_chart_is_a_ratio_of_exact_delays(reference):
    case = reference["exact"][0]
    setting = Setting(qcd.GaussianMean(), [case["chart"]], case["true"], case["rho"])
    measured = efficiency.real_efficiency(setting, [case["alpha"]], 20_000, seed=1)[0]
    assert measured.value == pytest.approx(case["tight_add"] / case["add"], abs=4 * measured.se)


@pytest.mark.parametrize(("chart", "true"), [(0.05, 0.0), (2.8, 0.4)], ids=["no change", "sinking"])
def test_a_real_efficiency_out_of_reach_is_missing_and_no_error(chart, true):
    setting = Setting(qcd.GaussianMean(), [chart], true, 0.01)
    assert np.isnan(efficiency.real_efficiency(setting, [0.01], 100, seed=1).value).all()


def test_the_lipschitz_rule_holds_and_too_small_a_constant_is_rejected():
    ranges = {qcd.GaussianMean(): MEANS, qcd.Poisson(3.0): (5.0, 8.0)}

    def too_small(family, interval):
        return qcd.design.lipschitz_constant(family, interval) / 3

    assert efficiency.lipschitz_rule(ranges, 0.01, 0.2).outcome == "passed"
    assert efficiency.lipschitz_rule(ranges, 0.01, 0.2, too_small).outcome == "failed"


def test_the_example_just_misses_and_other_grids_do_not_pass_for_it():
    assert efficiency.example_losses().outcome == "passed"
    assert efficiency.example_losses([0.5, 1.5]).outcome == "failed"
    assert efficiency.example_losses([0.49, 0.95, 1.81]).outcome == "failed"


def test_the_examples_curve_rejects_a_dropped_prior_factor():
    assert efficiency.example_delays(10_000, 1).outcome == "passed"
    assert efficiency.example_delays(2_000, 1, without_prior_factor(qcd.MSR)).outcome == "failed"
    assert efficiency.example_delays(200, 1).outcome == "inconclusive"
