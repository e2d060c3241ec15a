import pytest
from chart_mistakes import without_prior_factor, without_rho_in_threshold

import qcd
from qcd.claims import false_alarm_proof as claims

GAUSSIAN = qcd.GaussianMean(), [0.4, 1.6, 2.8], 0.01, 0.01
BERNOULLI = qcd.Bernoulli(0.2), [0.35, 0.5, 0.8], 0.01, 0.01


def links(detector, runs=4_000):
    chain = claims.measure_chain(detector, [1e-2, 1e-8], runs=runs, seed=1)
    return claims.links("some", detector, chain).outcome


def counted(detector, runs=10_000):
    return claims.counted("some", detector, 0.1, runs=runs, seed=1).outcome


@pytest.mark.parametrize("model", [GAUSSIAN, BERNOULLI])
@pytest.mark.parametrize("outcome", [links, counted])
def test_the_lemma_holds_but_not_with_a_threshold_without_rho(model, outcome):
    assert outcome(qcd.MSR(*model)) == "passed"
    assert outcome(without_rho_in_threshold(qcd.MSR)(*model)) == "failed"
    assert outcome(qcd.MSR(*model), runs=100) == "inconclusive"


def test_a_threshold_without_the_number_of_charts_is_rejected():
    class Unshared(qcd.MSR):
        def paper_log_threshold(self, alpha):
            return super().paper_log_threshold(alpha) - self.log_charts

    assert links(Unshared(*GAUSSIAN)) == "failed"


def test_the_key_step_rejects_a_dropped_prior_factor():
    model = qcd.GaussianMean(), [1.0], 0.1, 0.2
    careless = without_prior_factor(qcd.MSR)(*model)
    assert claims.key_step(qcd.MSR(*model), runs=40_000, seed=1).outcome == "passed"
    assert claims.key_step(careless, runs=40_000, seed=1).outcome == "failed"
    assert claims.key_step(qcd.MSR(*model), runs=500, seed=1).outcome == "inconclusive"
