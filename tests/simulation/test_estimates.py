"""Simulated ADD and PFA."""

import math

import numpy as np
import pytest
from detectors.cases import (
    CHART_DETECTORS,
    MODELS,
    assert_agree,
    cases,
    figure_4,
    figure_5,
    one_of_each,
    windows,
)
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import qcd

RUNS = 100_000
MEAN = qcd.GaussianMean()


def assert_matches(detector, setting, expected):
    alphas = setting["alphas"]
    delay = qcd.average_delay(detector, setting["true"], RUNS // 2, seed=1, alphas=alphas)
    assert_agree(delay, *np.transpose(expected["add"]))
    false_alarms = qcd.false_alarm_probability(detector, RUNS, seed=2, alphas=[*alphas, 1e-12])
    assert_agree(false_alarms[:-1], *np.transpose(expected["pfa"]))
    assert np.all(false_alarms.value < [*alphas, 1e-12])
    assert np.all(false_alarms.se <= 0.01 * false_alarms.value)


@pytest.mark.parametrize("name", ["MSR", "ModifiedMSR", "MixtureSR"])
@pytest.mark.parametrize(
    "grid", [pytest.param(0, marks=pytest.mark.slow), 1], ids=["three charts", "five charts"]
)
def test_figure_4_matches_the_reference_and_resolves_1e_12(reference, name, grid):
    setting = reference["figure_4"][grid]
    assert_matches(figure_4(name, setting["grid"]), setting, setting[name])


@pytest.mark.slow
def test_figure_5_matches_the_reference_and_resolves_1e_12(reference):
    assert_matches(figure_5(), reference["figure_5"], reference["figure_5"]["WindowedMSR"])


def test_one_chart_matches_its_exact_values(reference):
    for row in reference["exact"]:
        detector = qcd.ShiryaevSR(MEAN, row["chart"], row["rho"], row["alpha"])
        assert_agree(qcd.average_delay(detector, row["true"], 20_000, seed=1), row["add"])
        assert_agree(qcd.false_alarm_probability(detector, 20_000, seed=1), row["pfa"])
        exact = qcd.average_delay(detector, row["true"], method="exact")
        assert (exact.value, exact.se) == (pytest.approx(row["add"], rel=1e-5), 0)


def test_a_false_alarm_and_an_alarm_at_the_change_count_as_no_delay():
    # With f = g the statistic ignores the data: R_n is 2, 6, 14, 30, so tau = 4.
    clock = qcd.MSR(MEAN, [0.0], rho=0.5, log_threshold=math.log(20))
    delay = qcd.average_delay(clock, 0.0, 20_000, seed=1)
    mean, square = 3 / 2 + 2 / 4 + 1 / 8, 9 / 2 + 4 / 4 + 1 / 8
    assert_agree(delay, mean)
    assert delay.se == pytest.approx(math.sqrt((square - mean**2) / 20_000), rel=0.05)
    assert_agree(qcd.false_alarm_probability(clock, 20_000, seed=1, method="count"), 1 / 16)
    assert qcd.false_alarm_probability(clock, 10, seed=1).value == pytest.approx(1 / 16)


def countable():
    mixed = [MEAN, qcd.Poisson(3), qcd.Exponential()], [[0.5, 1.5], [1, 5, 6], [0.4]], 0.1
    level = {"log_threshold": 4.0}
    return {
        "M-SR": qcd.MSR(MEAN, [-1, 0.4, 2], 0.1, **level),
        "own thresholds": qcd.ModifiedMSR(MEAN, [0.5, 2], 0.1, log_threshold=[4.5, 3]),
        "mixture": qcd.MixtureSR(qcd.GaussianScale(), [0.5, 2], 0.1, **level),
        "one-sided": qcd.OneSidedTest(MEAN, [0.5, 1], 0.1, log_threshold=2.0),
        "ratio zero": qcd.MSR(qcd.Bernoulli(0.5), [0, 0.8, 1], 0.1, **level),
        "scipy": qcd.MSR(MODELS["normal to t"].family, [-1, 1.5], 0.1, **level),
        "product set": qcd.MSR(*mixed, **level),
        "windowed": qcd.WindowedMSR(*mixed, window=4, **level),
        "GLR": qcd.GLRSR(MEAN, (0.4, 2.8), 0.1, **level),
    }


@pytest.mark.parametrize("detector", countable().values(), ids=countable())
def test_the_posterior_estimate_agrees_with_counting(detector):
    counted = qcd.false_alarm_probability(detector, 60_000, seed=1, method="count")
    assert counted.se < 0.03 * counted.value
    assert_agree(qcd.false_alarm_probability(detector, 8000, seed=2), counted.value, counted.se)


def test_counting_does_not_depend_on_the_true_parameter():
    detector = figure_4(alpha=0.2)
    expected = qcd.false_alarm_probability(detector, 20_000, seed=1)
    for seed, truth in enumerate([{"true": 0.5}, {"true": 3}, {"prior": stats.uniform(1, 1)}]):
        counted = qcd.false_alarm_probability(detector, 20_000, seed, method="count", **truth)
        assert_agree(counted, expected.value, expected.se)


def test_counting_nothing_still_has_an_error():
    estimate = qcd.false_alarm_probability(figure_4(alpha=1e-12), 1000, seed=1, method="count")
    assert (estimate.value, estimate.se) == (0, 1e-3)


def test_alphas_share_their_paths_and_keep_their_order():
    alphas = [1e-3, 1e-8, 1e-3, 1e-1, 0.99e-3]
    together = qcd.average_delay(figure_4(), 1.0, 5000, seed=1, alphas=alphas)
    assert together[0] == together[2]
    # Separate paths would differ by about a standard error, in either direction.
    assert 0 < together.value[4] - together.value[0] < together.se[0] / 2
    for seed, (alpha, estimate) in enumerate(zip(alphas, together, strict=True), start=2):
        alone = qcd.average_delay(figure_4(alpha=alpha), 1.0, 5000, seed)
        assert_agree(estimate, alone.value, alone.se)
    levels = [figure_4(alpha=alpha).log_threshold for alpha in alphas]
    assert qcd.average_delay(figure_4(), 1.0, 5000, seed=1, log_thresholds=levels) == together


def test_a_prior_averages_the_delay_over_the_parameter():
    detector = qcd.ShiryaevSR(MEAN, 1.0, 0.1, 0.01)

    def exact(true):
        return qcd.average_delay(detector, true, method="exact").value

    weights, expected = {0.7: 3, 2.0: 1}, 0.75 * exact(0.7) + 0.25 * exact(2.0)
    assert_agree(qcd.average_delay(detector, prior=weights, runs=20_000, seed=1), expected)
    assert qcd.average_delay(detector, prior=weights, method="exact").value == pytest.approx(
        expected
    )
    nodes, shares = np.polynomial.legendre.leggauss(5)
    expected = sum(
        share / 2 * exact(1.5 + node / 2) for node, share in zip(nodes, shares, strict=True)
    )
    uniform = stats.uniform(1, 1)
    assert_agree(qcd.average_delay(detector, prior=uniform, runs=20_000, seed=1), expected)


def test_each_source_can_have_its_own_prior():
    detector = qcd.WindowedMSR([MEAN, qcd.Poisson(3)], [[1], [6]], 0.1, 0.01)
    points = [(1, 4), (1, 5), (2, 4), (2, 5)]
    parts = [qcd.average_delay(detector, true, 5000, seed) for seed, true in enumerate(points)]
    mean, se = np.mean([p.value for p in parts]), np.linalg.norm([p.se for p in parts]) / 4
    for prior in (dict.fromkeys(points, 1), [stats.randint(1, 3), stats.randint(4, 6)]):
        assert_agree(qcd.average_delay(detector, prior=prior, runs=20_000, seed=9), mean, se)


@pytest.mark.parametrize("name", ["MSR", "GLRSR", "pruned"])
def test_a_setting_that_never_alarms_is_an_error(name):
    with pytest.raises(ValueError, match="practically never alarms"):
        qcd.average_delay(one_of_each(20.0)[name], -1.0, seed=1, workers=1)


@pytest.mark.parametrize(
    ("detector", "true"),
    [
        (one_of_each(20.0)["OneSidedTest"], -1.0),
        (one_of_each(20.0)["table"], -1.0),
        (qcd.GLRSR(MEAN, (0.4, 30), 0.01, 20.0), -0.05),
        (figure_5(1e-100, window=2), [1.7, 2, 2.2]),
        (figure_5(1e-8, window=None), 0.5),
        (qcd.MSR(qcd.Bernoulli(0.5), [1], 0.1, 1e-20), 0),
    ],
    ids=["one-sided", "table", "wide interval", "short window", "no window", "ratio zero"],
)
def test_no_detector_cuts_a_run_short(detector, true):
    with pytest.raises(ValueError, match="no alarm within max_delay = 200 observations"):
        qcd.average_delay(detector, true, runs=2, seed=1, max_delay=200)


def test_max_delay_never_shortens_a_run():
    clock = qcd.OneSidedTest(MEAN, [0.0], rho=0.5, log_threshold=99.5 * math.log(2))  # tau = 100
    assert_agree(qcd.average_delay(clock, 0.0, 1000, seed=1, max_delay=99), 98)
    with pytest.raises(ValueError, match="max_delay = 98"):
        qcd.average_delay(clock, 0.0, 1000, seed=1, max_delay=98)


@given(
    case=cases(),
    name=st.sampled_from([*CHART_DETECTORS, "WindowedMSR"]),
    window=windows,
    top=st.sampled_from([30.3, 590.3, 900.3]),
)
def test_the_simulation_kernels_stop_where_the_plain_statistic_crosses(case, name, window, top):
    options = {"window": window} if name == "WindowedMSR" else {}
    detector, rng = case.detector(name, alpha=0.1, **options), np.random.default_rng(case.seed)
    families, true = detector.families, [grid[-1] for grid in case.grids]
    paths = [qcd.sample_path(families, true, 333, rho=0.02, seed=rng)[0] for _ in range(6)]
    levels = np.array([4.3, top, -1.3, top / 3, 4.3])
    crossed = np.array([detector.log_statistic(x) for x in paths])[..., np.newaxis] > levels
    expected = np.where(crossed.any(axis=1), crossed.argmax(axis=1) + 1, 0)
    assert np.array_equal(detector.stopping_times(paths, levels), expected)


def test_many_runs_of_a_huge_delay_are_refused_unless_asked_for():
    detector = qcd.MSR(MEAN, [0.4, 1.6, 2.8], rho=0.01, alpha=1e-3)
    with pytest.raises(ValueError, match="100,000 runs would take very long"):
        qcd.average_delay(detector, 0.0, seed=1)
    assert qcd.average_delay(detector, 0.0, 4, seed=1).value > 10_000


@pytest.mark.parametrize(
    ("detector", "true", "cause"),
    [
        (qcd.MSR(MEAN, [0.02], 1e-4, 1e-12), 0.02, r"drift is positive, 0\.0003 "),
        (qcd.MSR(MEAN, [2], 0.01, 1e-12), 0.5, r"No chart has a positive drift .* is -0\.99"),
        (qcd.WindowedMSR(MEAN, [1], 0.01, 1e-12, 2), 1, "the window of 2 is too short"),
        (qcd.WindowedMixtureSR([MEAN] * 9, [[1]] * 9, 0.01, 1e-99), [1] + [0] * 8, "is positive"),
    ],
)
def test_a_long_wait_is_blamed_on_its_true_cause(detector, true, cause):
    with pytest.raises(ValueError, match=cause):
        qcd.average_delay(detector, true, runs=2, seed=1, max_delay=50)


def test_a_faint_signal_is_refused_for_its_cost_and_not_for_its_drift():
    with pytest.raises(ValueError, match=r"would take very long\. The best chart's drift is pos"):
        qcd.average_delay(qcd.MSR(MEAN, [0.02], 1e-4, 1e-12), 0.02, seed=1)


@pytest.mark.filterwarnings("ignore::qcd.detectors.DistantGrid")
def test_an_estimate_that_rests_on_a_few_runs_comes_with_a_warning():
    with pytest.warns(RuntimeWarning, match="a few runs carry"):
        qcd.false_alarm_probability(qcd.MSR(MEAN, [12], rho=0.1, alpha=0.01), 5000, seed=1)


def test_calibrating_a_clock_reports_the_pfa_past_the_jump():
    clock = qcd.calibrate(qcd.MSR(MEAN, [0.0], rho=0.1, alpha=0.1), 0.05, seed=1, runs=1000)
    assert clock.calibration.pfa.value == pytest.approx(0.9**29)
