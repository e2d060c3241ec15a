"""The checks of the mixture accept it and reject plausible mistakes."""

import math

import pytest

import qcd
from qcd.claims import mixture as claims

MODELS = {
    "Gaussian": (qcd.GaussianMean(), [0.4, 1.0, 1.6, 2.2, 2.8]),
    "Poisson": (qcd.Poisson(3), [4, 5, 6, 8]),
}


class WithoutRho(qcd.MixtureSR):
    def paper_log_threshold(self, alpha):
        return -math.log(alpha)


class SumForMean(qcd.MixtureSR):
    def paper_log_threshold(self, alpha):
        return super().paper_log_threshold(alpha) - self.log_charts


class AtThePapersThreshold(qcd.MixtureSR):
    def paper_log_threshold(self, alpha):
        return super().paper_log_threshold(alpha) + self.log_charts


@pytest.fixture(params=MODELS)
def build(request):
    return lambda kind: {request.param: kind(*MODELS[request.param], 0.01, 0.01)}


def test_the_mean_is_the_posterior_and_the_maximum_is_not(build):
    assert claims.is_the_posterior(build(qcd.MixtureSR), 1).outcome == "passed"
    assert claims.is_the_posterior(build(qcd.MSR), 1).outcome == "failed"


@pytest.mark.parametrize(
    "kind, runs, outcome",
    [
        (qcd.MixtureSR, 20_000, "passed"),
        (WithoutRho, 20_000, "failed"),
        (SumForMean, 20_000, "failed"),
        (qcd.MixtureSR, 1_000, "inconclusive"),
    ],
)
def test_keeps_alpha(build, kind, runs, outcome):
    assert claims.keeps_alpha(build(kind), runs, 1).outcome == outcome


@pytest.mark.parametrize(
    "kind, outcomes",
    [
        (qcd.MixtureSR, ["passed", "passed"]),
        (AtThePapersThreshold, ["failed", "passed"]),
        (SumForMean, ["passed", "failed"]),
    ],
)
def test_each_side_of_the_sandwich_can_fail(build, kind, outcomes):
    assert [check.outcome for check in claims.is_sandwiched(build(kind), 100, 1)] == outcomes


def test_paths_without_an_alarm_are_no_evidence():
    blind = {"tiny": qcd.MixtureSR(qcd.GaussianMean(), [1e-4], 1e-6, 0.01)}
    assert {check.outcome for check in claims.is_sandwiched(blind, 10, 1)} == {"inconclusive"}
