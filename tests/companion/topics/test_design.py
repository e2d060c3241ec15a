"""Each check of the designed mixture rejects a plausible mistake, at the chapter's settings."""

import numpy as np
import pytest
from companion.published import published

import qcd
from qcd import exact
from qcd.companion.topics.comparison.experiments import calibrated_delays, efficiency
from qcd.companion.topics.design import checks as claims

BOOK, MEAN = published("29b_design"), qcd.GaussianMean()
SETTING = MEAN, BOOK.interval, BOOK.rho, BOOK.alpha
BEST = [exact.optimal_delay(MEAN, end, BOOK.rho, BOOK.alpha) for end in BOOK.interval]


@pytest.fixture(scope="module")
def designed():
    return qcd.design_detector(*SETTING, BOOK.seed, runs=BOOK.runs)


@pytest.fixture(scope="module")
def ceiling():
    return exact.efficiency_ceiling(*SETTING)


def verdict(rule, ceiling):
    score = efficiency(BEST, calibrated_delays(rule, BOOK.interval, BOOK.runs, BOOK.seed))
    return claims.is_near_the_ceiling(score, ceiling, SETTING).outcome


def test_equal_weights_miss_the_ceiling_on_either_grid(designed, ceiling):
    assert verdict(designed, ceiling) == "passed"
    for grid in (qcd.design_grid(MEAN, BOOK.interval, BOOK.rho, 0.1), designed.grid):
        even = qcd.MixtureSR(MEAN, grid, BOOK.rho, BOOK.alpha)
        assert verdict(qcd.calibrate(even, BOOK.alpha, BOOK.seed), ceiling) == "failed"


def test_a_ceiling_without_its_factor_z_fails(designed, ceiling):
    z = np.mean(1 / np.array(BEST))
    assert verdict(designed, ceiling * z) == "failed"


def test_a_threshold_that_is_a_tenth_too_low_fails(designed):
    loose = designed.with_threshold(
        log_threshold=designed.log_threshold - 0.1, calibration=designed.calibration
    )
    assert claims.spends_the_budget(loose, BOOK.alpha, BOOK.runs, BOOK.seed).outcome == "failed"


def test_weights_that_add_up_to_the_number_of_charts_break_the_bound(designed):
    class Unscaled(qcd.MixtureSR):
        def paper_log_threshold(self, alpha):
            return super().paper_log_threshold(alpha) - self.log_charts

    wrong = Unscaled(MEAN, designed.grid, BOOK.rho, BOOK.alpha, weights=designed.weights)
    assert claims.weights_keep_the_bound(wrong, BOOK.runs, BOOK.seed).outcome == "failed"
