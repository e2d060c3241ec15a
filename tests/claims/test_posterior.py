import math

import numpy as np
import pytest
from scipy.special import expit

import qcd
from qcd.claims import posterior

FAMILY, GRID, RHO = qcd.GaussianMean(), [0.4, 1.6], 0.1
X, _ = qcd.sample_path(FAMILY, 1.0, 30, change_time=15, seed=1)


def test_bayes_rule_by_hand():
    odds = posterior.bayes_log_odds(qcd.Bernoulli(0.25), 0.5, 0.5, np.array([1.0, 0.0]))
    second = (0.5 * 0.5 * 0.5 + 0.25 * 0.25 * 0.5) / (0.25 * 0.25 * 0.75)
    assert np.exp(odds) == pytest.approx([2, second])


def test_the_sum_is_the_odds_and_the_maximum_is_not():
    assert posterior.odds_match("case", qcd.MSR(FAMILY, GRID, RHO, 0.01), X).outcome == "passed"
    modified = qcd.ModifiedMSR(FAMILY, GRID, RHO, 0.01)
    assert posterior.odds_match("case", modified, X).outcome == "failed"


def audit(chart=1.0, factor=RHO, runs=60_000):
    n = posterior.even_odds_time(RHO)
    log_r, changed = posterior.forecasts(FAMILY, chart, 1.0, RHO, n=n, runs=runs, seed=1)
    groups = posterior.reliability(expit(math.log(factor) + log_r), changed)
    return posterior.is_reliable("case", groups).outcome


def test_the_right_chart_is_reliable():
    assert audit() == "passed"


@pytest.mark.parametrize("mistake", [{"chart": 2.5}, {"factor": 1.0}], ids=["guess", "no rho"])
def test_other_forecasts_are_rejected(mistake):
    assert audit(**mistake) == "failed"


def test_a_chart_without_the_prior_factor_is_rejected(monkeypatch):
    monkeypatch.setattr(
        posterior.walks,
        "steps",
        lambda family, chart, rho, x: family.log_likelihood_ratio(x, chart),
    )
    assert audit() == "failed"


@pytest.mark.parametrize("runs", [1, 100, 3000])
def test_few_runs_are_inconclusive(runs):
    assert audit(runs=runs) == "inconclusive"
