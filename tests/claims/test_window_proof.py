import math

import pytest
from scipy import stats

import qcd
from qcd import theory
from qcd.claims import several_sources
from qcd.claims import window_proof as claims

FAMILIES, GRIDS, TRUE, RHO, ALPHA = [qcd.GaussianMean()] * 2, [[1.0]] * 2, [1.0, 1.0], 0.01, 1e-3
DRIFT = theory.optimal_drift(FAMILIES, TRUE, RHO)
LOG_B = theory.log_threshold([1, 1], RHO, ALPHA)
BLOCK = math.ceil(LOG_B / DRIFT)


def failure(level):
    return stats.norm.cdf(level, BLOCK * DRIFT, math.sqrt(2 * BLOCK))


def detector(window=BLOCK - 1):
    return qcd.WindowedMSR(FAMILIES, GRIDS, RHO, ALPHA, window)


def test_blocks_fail_independently_with_the_normal_probability():
    trials = claims.run_blocks(detector(), TRUE, BLOCK, runs=4000, seed=1, blocks=3)
    miss = trials.all_failed.value - failure(LOG_B) ** trials.rounds
    assert (abs(miss) < 4 * trials.all_failed.se).all()


@pytest.mark.parametrize(
    ("window", "level", "runs", "outcome"),
    [
        (BLOCK - 1, LOG_B, 4000, "passed"),
        (BLOCK - 2, LOG_B, 4000, "failed"),
        (BLOCK - 1, -math.log(ALPHA), 4000, "failed"),
        (BLOCK - 1, LOG_B, 50, "inconclusive"),
    ],
    ids=["right", "the block does not fit", "a threshold without rho", "few runs"],
)
def test_the_geometric_tail_rejects_mistakes(window, level, runs, outcome):
    trials = claims.run_blocks(detector(window), TRUE, BLOCK, runs=runs, seed=1)
    assert claims.geometric_tail("gaussian", trials, failure(level)).outcome == outcome


@pytest.mark.parametrize(
    ("bound", "runs", "outcome"),
    [
        (BLOCK / (1 - failure(LOG_B)) - 1, 2000, "passed"),
        (BLOCK - 1, 2000, "failed"),
        (BLOCK / (1 - failure(LOG_B)) - 1, 50, "inconclusive"),
    ],
    ids=["right", "no block fails", "few runs"],
)
def test_the_delay_bound_rejects_one_that_forgets_the_failures(bound, runs, outcome):
    delays = several_sources.delay_by_alpha(
        detector(), TRUE, [ALPHA], [BLOCK - 1], runs=runs, seed=1
    )
    assert claims.delay_bound([ALPHA], delays, [bound]).outcome == outcome
