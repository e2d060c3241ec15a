"""Negative controls for the two claims of epsilon-optimality that the paper does not prove."""

import pytest
from companion.chart_mistakes import without_prior_factor
from companion.planted import noisier_data
from companion.published import published

import qcd
from qcd.companion.topics.grids import continuity_checks as continuity
from qcd.companion.topics.proofs.range_checks import range_is_covered

GRIDS, PROOF = published("21"), published("05c")
SOURCES, RHO, INTERVAL, EPSILON = 3, 0.35, (1, 3), 0.2  # as the chapter's cell has them
SHARED_RHO = 1 - (1 - RHO) ** (1 / SOURCES)


def useless(family, true, runs=GRIDS.runs // 20):
    delays = continuity.delays_on_the_grid(family, true, runs, GRIDS.seed)
    return continuity.grid_is_useless(family, true, delays)


@pytest.mark.parametrize(
    ("family", "true"),
    [(continuity.sliding_uniform(), 0.5), (qcd.GaussianMean(), 0.75)],
    ids=["a right guess", "a continuous family"],
)
def test_a_grid_that_works_is_no_counterexample(family, true, monkeypatch):
    assert useless(family, true).outcome == "failed"
    monkeypatch.setattr(qcd.design, "loss", lambda *problem: float("inf"))
    assert useless(family, true).outcome != "passed", "the delays must show it too"


def test_few_runs_do_not_decide_the_counterexample():
    assert useless(continuity.sliding_uniform(), 0.25, runs=20).outcome == "inconclusive"


def test_a_cauchy_grid_for_a_slightly_larger_epsilon_is_rejected():
    grid = continuity.cauchy_grid(1.02 * continuity.EPSILON)
    assert continuity.cauchy_is_covered(grid).outcome == "failed"


def covered(design_rho=SHARED_RHO, kind=qcd.WindowedMSR, runs=PROOF.runs // 4):
    grid = qcd.design_grid(qcd.GaussianMean(), INTERVAL, design_rho, EPSILON)
    detector = kind([qcd.GaussianMean()] * SOURCES, [grid] * SOURCES, RHO, PROOF.alpha)
    return range_is_covered(detector, INTERVAL, EPSILON, runs=runs, seed=PROOF.seed).outcome


def test_grids_that_each_take_the_whole_term_in_rho_are_rejected():
    assert covered(design_rho=RHO) == "failed"


def test_a_procedure_slower_than_its_loss_allows_is_rejected():
    assert covered(kind=without_prior_factor(qcd.WindowedMSR)) == "failed"


def test_speed_bought_with_false_alarms_does_not_pass(monkeypatch):
    noisier_data(monkeypatch)
    assert covered() != "passed"


def test_few_runs_do_not_decide_the_efficiency():
    assert covered(runs=100) == "inconclusive"
