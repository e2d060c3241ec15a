"""The renewal forecasts against the exact solver, simulation and closed forms."""

import math

import numpy as np
import pytest
import renewal_settings as fixed
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import qcd
from qcd import renewal
from qcd.renewal import cautions

MEAN, RHO = qcd.GaussianMean(), 0.01
ONE = qcd.ShiryaevSR(MEAN, 1.0, RHO, 0.01)
BY_SCIPY = qcd.ScipyFamily(stats.norm(), lambda mean: stats.norm(mean))


def levels(detector, alphas):
    return [detector.paper_log_threshold(alpha) for alpha in alphas]


@pytest.mark.parametrize(("family", "chart", "true", "rho"), fixed.ONE_CHART, ids=str)
def test_one_chart_against_the_exact_solver(family, chart, true, rho):
    one, alphas = qcd.ShiryaevSR(family, chart, rho, 0.01), fixed.ALPHAS
    add = qcd.average_delay(one, true, alphas=alphas, method="exact").value
    pfa = qcd.false_alarm_probability(one, alphas=alphas, method="exact").value
    at = levels(one, alphas)
    assert renewal.average_delay(one, true, at).value == pytest.approx(add, rel=fixed.ADD_TOLERANCE)
    assert renewal.false_alarm_probability(one, at).value / pfa == pytest.approx(
        1, rel=fixed.PFA_TOLERANCE
    )
    assert np.all(add <= renewal.delay_bound(one, true, at))


@pytest.mark.parametrize("kind", [qcd.MSR, qcd.MixtureSR])
@pytest.mark.parametrize(("family", "grid", "true"), fixed.GRIDS, ids=str)
def test_a_clear_winner_against_simulation(kind, family, grid, true):
    detector = kind(family, grid, RHO, fixed.WINNER_ALPHA)
    simulated = qcd.average_delay(detector, true, 40_000, seed=1)
    forecast = renewal.average_delay(detector, true)
    assert not forecast.cautions
    miss = abs(forecast.value[0] - simulated.value) + 4 * simulated.se
    assert miss <= fixed.WINNER_TOLERANCE * simulated.value


@pytest.mark.parametrize(("family", "grid", "true"), fixed.GRIDS, ids=str)
def test_the_mixtures_threshold_against_simulation(family, grid, true):
    mixture, alphas = qcd.MixtureSR(family, grid, RHO, 0.01), np.array(fixed.MIXTURE_ALPHAS)
    tight = [renewal.tight_log_threshold(mixture, alpha).value[0] for alpha in alphas]
    used = qcd.false_alarm_probability(mixture, 40_000, 1, log_thresholds=tight) / alphas
    assert np.all(abs(used.value - 1) + 4 * used.se <= fixed.MIXTURE_TOLERANCE)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.floats(0.2, 4), st.floats(0.6, 2), st.floats(1e-4, 0.3))
def test_the_fft_sums_spitzers_series(chart, share, rho):
    one, n = qcd.ShiryaevSR(MEAN, chart, rho, 0.01), np.arange(1, 300_000)
    own, d = (chart**2 * (each - 0.5) - math.log1p(-rho) for each in (1, share))
    sd = chart * np.sqrt(n)
    dips = sd * stats.norm.pdf(n * d / sd) - n * d * stats.norm.sf(n * d / sd)
    kappa = (d**2 + chart**2) / (2 * d) - np.sum(dips / n)
    above = np.exp(sd**2 / 2 - n * own + stats.norm.logcdf(n * own / sd - sd))
    zeta = np.exp(-np.sum((stats.norm.sf(n * own / sd) + above) / n)) / own
    assert renewal.delay_terms(one, share * chart).overshoot == pytest.approx(kappa, abs=2e-3)
    assert renewal.overshoot_factor(one) == pytest.approx(zeta, rel=1e-3)


def test_a_memoryless_overshoot():
    waiting = qcd.ShiryaevSR(qcd.Exponential(), 0.5, RHO, 0.01)
    assert renewal.overshoot_factor(waiting) == pytest.approx(0.5, rel=1e-3)
    assert renewal.delay_terms(waiting, 0.25).overshoot == pytest.approx(2.0, rel=1e-3)


def test_gaussian_sources_act_as_one_with_the_combined_shift():
    two = qcd.MSR([MEAN, qcd.GaussianMean(5, 2)], [[0.6], [6.6]], RHO, 0.01)
    assert renewal.overshoot_factor(two) == pytest.approx(renewal.overshoot_factor(ONE), rel=1e-3)
    expected = renewal.average_delay(ONE, 1.0).value
    assert renewal.average_delay(two, [0.6, 6.6]).value == pytest.approx(expected, rel=1e-3)


def test_the_factor_is_the_mean_over_the_product_set():
    families, grid = [MEAN, qcd.GaussianScale(), MEAN], [0.5, 2.0]
    each = [
        renewal.overshoot_factor(qcd.MSR(families, [[a], [b], [c]], RHO, 0.01))
        for a in grid
        for b in grid
        for c in grid
    ]
    whole = qcd.MixtureSR(families, [grid] * 3, RHO, 0.01)
    assert renewal.overshoot_factor(whole) == pytest.approx(np.mean(each), rel=1e-4)


@pytest.mark.parametrize(("family", "chart"), [(qcd.Poisson(20), 25), (qcd.Bernoulli(0.1), 0.3)])
def test_counts_are_forecast_with_a_caution(family, chart):
    one = qcd.ShiryaevSR(family, chart, RHO, 1e-3)
    forecast, simulated = (
        renewal.average_delay(one, chart),
        qcd.average_delay(one, chart, 20_000, 1),
    )
    assert forecast.cautions == (cautions.LATTICE,)
    assert abs(forecast.value[0] - simulated.value) <= 4 * simulated.se


def test_the_public_functions_need_no_seed():
    assert qcd.average_delay(ONE, 1.0, method="renewal").value == pytest.approx(14.0016, rel=1e-3)
    tight = qcd.calibrate(ONE, 1e-3, method="renewal")
    assert qcd.false_alarm_probability(tight, method="renewal").value == pytest.approx(1e-3)
    assert qcd.exact.false_alarm_probability(tight) == pytest.approx(1e-3, rel=1e-3)
    exact, forecast = (
        qcd.average_delay(ONE, prior={0.8: 1, 1.5: 3}, alphas=[1e-2, 1e-6], method=method).value
        for method in ("exact", "renewal")
    )
    assert forecast == pytest.approx(exact, rel=0.01)


def test_poor_forecasts_warn():
    tied = qcd.MSR(MEAN, [0.4, 1.6, 2.8], RHO, 1e-8)
    with pytest.warns(renewal.PoorForecast, match="tie"):
        qcd.average_delay(tied, 1.0, method="renewal")
    with pytest.warns(renewal.PoorForecast, match="true PFA is lower"):
        qcd.calibrate(tied, 0.01, method="renewal")
    with pytest.warns(renewal.PoorForecast, match="lattice"):
        qcd.false_alarm_probability(qcd.MSR(qcd.Poisson(), [0, 3], RHO, 0.01), method="renewal")
    with pytest.warns(renewal.PoorForecast, match="1 of 2 thresholds.*few observations"):
        qcd.average_delay(qcd.MSR(MEAN, [5], RHO, 0.1), 5, alphas=[0.01, 1e-30], method="renewal")


@pytest.mark.parametrize(
    ("detector", "true", "reason"),
    [
        (ONE, 0.2, "positive drift"),
        (qcd.MSR(qcd.Poisson(), [0.0], RHO, 0.01), 0.5, "positive drift"),
        (ONE, 0.48995, "too close to zero"),
        (ONE, [1.0, 2.0], "one per source"),
        (qcd.ModifiedMSR(MEAN, [1.0], RHO, 0.01), 1.0, "not ModifiedMSR"),
        (qcd.WindowedMSR([MEAN], [[1.0]], RHO, 0.01), 1.0, "not WindowedMSR"),
        (qcd.MSR(MEAN, [1, 2], RHO, log_threshold=[9, 10]), 1.0, "one threshold"),
        (qcd.MSR(BY_SCIPY, [1.0], RHO, 0.01), 1.0, "built-in"),
    ],
)
def test_it_says_where_it_does_not_apply(detector, true, reason):
    with pytest.raises(ValueError, match=reason):
        qcd.average_delay(detector, true, method="renewal")


def test_too_many_charts_for_pfa():
    with pytest.raises(ValueError, match="different charts"):
        renewal.overshoot_factor(qcd.MSR(MEAN, np.linspace(0.5, 3, 500), RHO, 0.01))


@pytest.mark.parametrize("rho", [1e-9, 0.9])
@pytest.mark.parametrize("chart", [0.05, 40.0])
@pytest.mark.filterwarnings("ignore::qcd.detectors.DistantGrid")
def test_extremes_give_finite_forecasts(chart, rho):
    one, at = qcd.ShiryaevSR(MEAN, chart, rho, 0.01), [-5.0, 30.0, 2000.0]
    delay = renewal.average_delay(one, chart, at).value
    pfa = renewal.false_alarm_probability(one, at).value
    assert np.all(np.isfinite(delay) & (delay >= 0) & (pfa >= 0) & (pfa <= 1))
    assert delay[2] > delay[1] and pfa[2] < pfa[1]


@pytest.mark.parametrize(
    ("family", "grid", "true"),
    [(MEAN, [0.1, 3], 0.9), (MEAN, [0.1, 3], 1.2), (qcd.GaussianScale(), [1.05, 6], 1.35)],
)
def test_a_falling_chart_that_wins_by_luck_gives_a_warning(family, grid, true):
    detector = qcd.MSR(family, grid, RHO, 0.01)
    assert qcd.theory.chart_drifts([family], [grid], [true], RHO)[1] < 0
    with pytest.warns(renewal.PoorForecast, match="by luck"):
        forecast = qcd.average_delay(detector, true, method="renewal").value
    assert forecast > 1.03 * qcd.exact.average_delay(detector, true)


def test_a_falling_chart_has_no_luck_at_a_high_threshold():
    detector = qcd.MSR(MEAN, [0.1, 3], RHO, 1e-8)
    forecast = renewal.average_delay(detector, 0.9)
    assert not forecast.cautions
    assert forecast.value[0] == pytest.approx(qcd.exact.average_delay(detector, 0.9), rel=0.01)


@pytest.mark.parametrize("kind", [qcd.MSR, qcd.MixtureSR])
def test_the_threshold_for_two_distant_charts_against_the_exact_solver(kind):
    tight = qcd.calibrate(kind(MEAN, [-1, 1], RHO, 0.01), 1e-3, method="renewal")
    assert qcd.exact.false_alarm_probability(tight) == pytest.approx(1e-3, rel=0.01)
