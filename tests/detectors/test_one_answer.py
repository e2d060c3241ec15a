"""Every way of running a detector gives one answer: for subclasses, and at a tie, too."""

import math
from fractions import Fraction

import numpy as np
import pytest
from detectors.cases import assert_agree
from detectors.own_rules import (
    HEAD_START,
    AheadMSR,
    Doubling,
    StudentDraws,
    StudentNoise,
    clipped,
    with_head_start,
)
from hypothesis import given, settings
from hypothesis import strategies as st

import qcd
from qcd.evaluation import UnreliableEstimate
from qcd.kernels.charts import SUM

MEAN, COIN, LENGTH = qcd.GaussianMean(), qcd.Bernoulli(0.2), 9
EVERY_PATH = (np.arange(2**LENGTH)[:, np.newaxis] >> np.arange(LENGTH) & 1).astype(float)
CHANCES = np.prod(np.where(EVERY_PATH == 1, COIN.p, 1 - COIN.p), axis=1)
KINDS = [qcd.MSR, qcd.ModifiedMSR, qcd.MixtureSR, qcd.WindowedMSR, qcd.CUSUM, qcd.ShiryaevRoberts]


def by_monitor(detector, x):
    monitor = detector.monitor()
    return next((monitor.time for value in x if monitor.update(value)), 0)


def times_by_every_route(detector, paths):
    times = detector.stopping_times(paths).tolist()
    some = slice(None, None, 1 + len(paths) // 40)
    assert [detector.detect(x).stopping_time or 0 for x in paths[some]] == times[some]
    assert [by_monitor(detector, x) for x in paths[some]] == times[some]
    return np.array(times)


def in_fractions(kind, grid, rho, bound, x):
    """The stopping time with no rounding at all. Only the windowed rule stops at equality."""
    charts = [Fraction(0)] * len(grid)
    for n, value in enumerate(x, 1):
        ratios = [(5 * p if value else 5 * (1 - p) / 4) / (1 - rho) for p in grid]
        is_sum = kind in (qcd.MSR, qcd.MixtureSR, qcd.ShiryaevRoberts)
        charts = [(1 + c if is_sum else max(1, c)) * r for c, r in zip(charts, ratios, strict=True)]
        statistic = sum(charts) / len(grid) if kind is qcd.MixtureSR else max(charts)
        if statistic > bound or (statistic == bound and kind is qcd.WindowedMSR):
            return n
    return 0


@settings(max_examples=60)
@given(
    kind=st.sampled_from(KINDS),
    grid=st.sampled_from([["4/5"], ["3/5"], ["2/5", "4/5"]]),
    bound=st.sampled_from([3, 4, 8, 9, 16, 20, 64, 72, 256, Fraction(9, 2), Fraction(101, 7)]),
    changes=st.sets(st.sampled_from(["stream", "ratio", "nothing that matters"])),
)
def test_all_routes_agree_on_every_path_of_a_coin(kind, grid, bound, changes):
    grid, has_prior = list(map(Fraction, grid)), kind not in (qcd.CUSUM, qcd.ShiryaevRoberts)
    rho = Fraction(1, 2) * has_prior
    own = with_head_start(kind) if "stream" in changes else kind
    own = type("Named", (own,), {"name": "mine"}) if "nothing that matters" in changes else own
    family = clipped(qcd.Bernoulli)(COIN.p) if "ratio" in changes else COIN
    arguments = [family, list(map(float, grid)), *[0.5] * has_prior]
    detector = own(*arguments, log_threshold=math.log(bound))

    times = times_by_every_route(detector, EVERY_PATH)
    is_unchanged = not changes & {"stream", "ratio"}
    if is_unchanged:
        assert times[::5].tolist() == [
            in_fractions(kind, grid, rho, bound, x) for x in EVERY_PATH[::5]
        ]
    steps = np.arange(LENGTH + 1)
    survival = [CHANCES @ ((times == 0) | (times > n)) for n in steps]
    simulated = qcd.survival(detector, LENGTH, runs=500, seed=1)
    assert_agree(
        qcd.Estimate(simulated.value, 1e-9),
        survival[-1],
        np.sqrt(survival[-1] * max(1 - survival[-1], 0) / 500) + 1 / 500,
    )
    if is_unchanged and kind is qcd.CUSUM and len(grid) == 1:
        assert qcd.survival(detector, steps, method="exact").value == pytest.approx(survival)
    else:
        with pytest.raises(ValueError, match="simulate instead"):
            qcd.survival(detector, steps, method="exact")


@settings(max_examples=40)
@given(
    kind=st.sampled_from([*KINDS, qcd.GLRSR]),
    threshold=st.floats(1, 5),
    changes=st.sets(st.sampled_from(["stream", "ratio", "draws"])),
    seed=st.integers(0, 1000),
)
def test_all_routes_agree_on_normal_data(kind, threshold, changes, seed):
    family = StudentDraws if "draws" in changes else qcd.GaussianMean
    family = (clipped(family) if "ratio" in changes else family)()
    own = with_head_start(kind) if "stream" in changes else kind
    prior = [] if kind in (qcd.CUSUM, qcd.ShiryaevRoberts) else [0.1]
    detector = own(
        family, (0.5, 1.0) if kind is qcd.GLRSR else [1.0], *prior, log_threshold=threshold
    )
    paths = family.sample((3 if kind is qcd.GLRSR else 1000, 6), 1.5, seed=seed)
    times = times_by_every_route(detector, paths)
    if changes or kind is qcd.GLRSR:
        with pytest.raises(ValueError, match="simulate instead"):
            qcd.survival(detector, 6, 1.5, method="exact")
    else:
        exact = qcd.survival(detector, 6, 1.5, method="exact").value
        assert_agree(qcd.estimate.counted_share(times == 0), exact)


def test_a_bernoulli_cusum_needs_more_than_its_threshold():
    chart = qcd.CUSUM(COIN, 0.8, math.log(16))  # two successes in a row only tie
    assert qcd.run_length(chart, method="exact").value == pytest.approx(135)
    assert_agree(qcd.run_length(chart, runs=3000, seed=1), 135)


def test_a_cusum_on_several_sources_needs_more_than_its_threshold_too():
    chart = qcd.CUSUM([COIN, COIN], [[0.8], [0.8]], math.log(16))
    assert chart.detect([[1, 1], [1, 1]]).stopping_time == 2


def test_a_stream_with_a_head_start_is_the_one_that_is_simulated():
    own, plain = (kind(MEAN, [1.0], 1e-9, log_threshold=3) for kind in (AheadMSR, qcd.MSR))
    twin = qcd.ShiryaevRoberts(MEAN, 1.0, 3, head_start=HEAD_START)
    exact = qcd.run_length(twin, 1.0, method="exact").value
    assert_agree(qcd.run_length(own, 1.0, 2000, seed=1), exact)
    assert exact < 0.8 * qcd.run_length(plain, 1.0, method="exact").value


@pytest.mark.parametrize("method", ["exact", "renewal"])
@pytest.mark.parametrize(
    "detector",
    [
        AheadMSR(MEAN, [1.0], 0.1, 0.01),
        qcd.MSR(StudentDraws(), [1.0], 0.1, 0.01),
        qcd.MSR(StudentNoise(), [1.0], 0.1, 0.01),
        qcd.MixtureSR(clipped(qcd.GaussianMean)(), [1.0, 2.0], 0.1, 0.01),
        type("NoPriorFactor", (qcd.MSR,), {"prior_rate": 0.0})(MEAN, [1.0], 0.1, 0.01),
    ],
    ids=["stream", "draws", "law", "ratio", "prior rate"],
)
def test_the_solvers_refuse_what_a_subclass_has_changed(detector, method):
    for call in (qcd.average_delay, qcd.false_alarm_probability):
        with pytest.raises(ValueError, match="simulate instead"):
            call(detector, true=1.0, method=method)


def test_a_clipped_ratio_is_used():
    chart = qcd.CUSUM(clipped(qcd.GaussianMean)(), 1.0, 4)
    assert chart.log_statistic([9, 9, 1]).tolist() == [1, 2, 2.5]


def test_a_subclass_that_changes_nothing_keeps_the_solvers():
    own = type("Own", (qcd.MSR,), {})(type("Same", (qcd.GaussianMean,), {})(), [1.0], 0.1, 0.01)
    plain = qcd.MSR(MEAN, [1.0], 0.1, 0.01)
    for method in ("exact", "renewal", "posterior"):
        ours, theirs = (
            qcd.false_alarm_probability(each, 2000, 1, method=method) for each in (own, plain)
        )
        assert ours == theirs


def test_a_monitor_takes_no_shortcut_past_an_overridden_advance():
    class Twice(qcd.MSR):
        def stream(self):
            return Doubling(self.sources, self.prior_rate, SUM)

    twice, monitor = (detector := Twice(MEAN, [1.0], 0.1, 0.01)), detector.monitor()
    monitor.update(2.0)
    assert monitor.log_statistic == pytest.approx(twice.log_statistic([2.0])[0])
    assert monitor.log_statistic == pytest.approx(twice.chart_statistics([2.0])[0, 0])


def test_a_baseline_with_scores_of_its_own_is_not_skipped():
    class Own(qcd.RankBaseline):
        def stream(self, sources=1, missing=False):
            return super().stream(sources, missing)

    watch = qcd.SelfStarting(qcd.MSR(MEAN, [1.0], 0.1, 0.01), Own())
    with pytest.raises(ValueError, match="scores of its own"):
        qcd.false_alarm_probability(watch, method="exact")


@pytest.mark.parametrize(
    "detector",
    [
        type("Own", (qcd.CUSUM,), {"detect": lambda self, x: None})(MEAN, 1, 2),
        qcd.CUSUM(type("Own", (qcd.GaussianMean,), {"sample": lambda self, size: 0})(), 1, 2),
    ],
    ids=["detect", "sample"],
)
def test_an_override_that_no_measurement_calls_is_warned_of(detector):
    with pytest.warns(UnreliableEstimate, match="Own overrides (detect|sample), which no"):
        qcd.run_length(detector, runs=10, seed=1)


@pytest.mark.parametrize(
    ("family", "grid", "is_distant"),
    [
        (qcd.GaussianMean(250, 2), [-1, 1], True),
        (qcd.GaussianMean(250, 2), [249, 300], False),
        (qcd.GaussianMean(), [8], False),
        (qcd.GaussianScale(sd=250), [1.5, 2], True),
        (qcd.GaussianScale(), [0.1, 20], False),
        (qcd.Poisson(250), [1, 2], True),
        (qcd.Poisson(3), [0], False),
        (qcd.Bernoulli(1e-6), [1], False),
        (qcd.ScipyFamily(MEAN.distribution(250), MEAN.distribution), [-1, 1], True),
    ],
)
def test_a_grid_that_is_absurdly_far_away_is_warned_of(family, grid, is_distant, recwarn):
    qcd.CUSUM(family, grid, 5)
    found = [each for each in recwarn if each.category is qcd.detectors.DistantGrid]
    assert [each.filename for each in found] == [__file__] * is_distant
