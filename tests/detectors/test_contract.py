"""A detector can be written from public names, and what version 0.1 allowed still works."""

import math
import pickle
from dataclasses import dataclass

import numpy as np
import pytest
from companion.chart_mistakes import ReversedPoisson, without_prior_factor, without_rho_in_threshold
from detectors import released_monitors
from detectors.cases import assert_agree
from detectors.definitions import assert_close

import qcd
from qcd.detectors import Detector, Sources, Stream
from qcd.families import ExponentialFamily

MEAN, RHO = qcd.GaussianMean(), 0.2
X = qcd.sample_path(MEAN, 2.0, 30, change_time=10, seed=1)[0]
SAVED = pickle.loads(released_monitors.FIXTURE.read_bytes())


class CusumStream(Stream):
    def __init__(self, sources, prior_rate):
        self.sources, self.prior_rate = sources, prior_rate
        self.log_c, self.start = -math.inf, 1

    def advance(self, x, level=math.inf):
        margins = []
        for ratio in self.sources.log_ratios(x).ravel().tolist():
            self.seen += 1
            self.start = self.start if self.log_c > 0 else self.seen
            self.log_c = max(self.log_c, 0) + ratio + self.prior_rate
            margins.append(self.log_c)
            if self.log_c > level:
                break
        return np.array(margins)

    def log_statistic(self):
        return self.log_c

    def likeliest(self):
        return self.start, self.sources.parameter([0])


@dataclass(frozen=True)
class Cusum(Detector):
    """The modified procedure with one chart, which the library has too."""

    shift: float
    rho: float
    alpha: float | None = None
    log_threshold: float | None = None

    def __post_init__(self):
        self.describe(Sources(MEAN, [self.shift]))

    def stream(self):
        return CusumStream(self.sources, self.prior_rate)


@dataclass(frozen=True)
class FormerCusum(Detector):
    """The same, with the names of version 0.1."""

    shift: float
    rho: float
    alpha: float | None = None
    log_threshold: float | None = None

    def __post_init__(self):
        self._set(shift=float(self.shift))
        self._describe(Sources(MEAN, [self.shift]))

    @property
    def _affordable_steps(self):
        return 1234 * self._width

    def _stream(self):
        return CusumStream(self._sources, self._prior_rate)

    def _first_crossings(self, x, bounds, levels):
        return super()._first_crossings(x, bounds, levels)


BUILT_IN = qcd.ModifiedMSR(MEAN, [2.0], RHO, 0.05)
both_styles = pytest.mark.parametrize("kind", [Cusum, FormerCusum])


@both_styles
def test_a_new_detector_takes_arrays_and_streams(kind):
    own = kind(2.0, RHO, 0.05)
    assert_close(own.log_statistic(X), BUILT_IN.log_statistic(X))
    assert_close(own.posterior(X), BUILT_IN.posterior(X))
    monitor, found = own.monitor(), own.detect(X)
    for value in X:
        monitor.update(value)
    assert monitor.result == found
    assert found.alarm and found.stopping_time == BUILT_IN.detect(X).stopping_time
    with pytest.raises(ValueError, match="no statistic for each chart"):
        own.chart_statistics(X)


@both_styles
def test_a_new_detector_is_simulated_and_calibrated(kind):
    own = kind(2.0, RHO, 0.05)
    delay = qcd.average_delay(BUILT_IN, 2.0, 50_000, seed=1)
    assert_agree(qcd.average_delay(own, 2.0, 2000, seed=2), delay.value, delay.se)
    tight = qcd.calibrate(own, 0.05, seed=3, runs=3000)
    assert type(tight) is kind and tight.log_threshold < own.log_threshold
    same = BUILT_IN.with_threshold(log_threshold=tight.log_threshold)
    counted = qcd.false_alarm_probability(same, 100_000, seed=4, method="count")
    assert_agree(counted, 0.05, tight.calibration.pfa.se)


def test_a_detector_without_a_stream_is_told_so():
    with pytest.raises(TypeError, match="abstract method '?stream'?$"):
        type("Empty", (Detector,), {})()


def test_a_former_name_overrides_a_built_in_detector():
    with pytest.warns(FutureWarning, match="_prior_rate is taken for version 0.1's name"):

        class Undiscounted(qcd.MSR):
            _prior_rate = 0.0

    statistic = Undiscounted(MEAN, [2.0], RHO, 0.05).log_statistic([1.0])
    assert_close(statistic, [0.0])
    assert FormerCusum(2, RHO, 0.05).affordable_steps == 1234


@pytest.mark.parametrize("name", ["_levels", "_width", "_stream", "_first_crossings", "_set"])
def test_a_former_name_is_a_private_helper_in_a_class_of_today(name):
    def helper(self, *arguments):
        return np.array([-1e9])

    for parent, arguments in ((Cusum, (2.0, RHO, 0.05)), (qcd.CUSUM, (MEAN, 2.0, 4.0))):
        own = type("Own", (parent,), {name: helper})(*arguments)
        plain = parent(*arguments)
        assert own.detect(X).stopping_time == plain.detect(X).stopping_time > 1
        assert qcd.run_length(own, 2, 50, seed=1) == qcd.run_length(plain, 2, 50, seed=1)


def test_a_former_name_can_hold_a_value_of_the_instance():
    own = Cusum(2.0, RHO, 0.05)
    own.set_fields(_width=7)
    assert (own._width, own.floats_per_row) == (7, 1)


def test_a_private_helper_of_a_family_does_not_replace_its_draws():
    class Clipped(qcd.GaussianMean):
        def log_ratio(self, x, parameter):
            return self._draw(super().log_ratio(x, parameter))

        def _draw(self, ratios):
            return ratios.clip(-1, 1)

    assert np.array_equal(Clipped().sample(5, seed=1), MEAN.sample(5, seed=1))


def test_a_family_with_the_former_names_works():
    @dataclass(frozen=True)
    class Shift(ExponentialFamily):
        parameter_range, _range_is_closed, pre_change_parameter = (0.0, 2.0), True, 0.0

        def coefficients(self, parameter):
            return parameter, -(parameter**2) / 2

        def distribution(self, parameter=None):
            return MEAN.distribution(parameter)

        def _supports(self, x, parameters):
            return super()._supports(x, parameters) & (x < 100)

        def _draw(self, rng, shape, parameter):
            return rng.normal(self._or_pre_change(parameter), size=shape)

        def _divergence(self, a, b):
            return MEAN._divergence(a, b)

    own = qcd.ModifiedMSR(Shift(), [2.0], RHO, 0.05)
    assert qcd.average_delay(own, 2, 500, seed=1) == qcd.average_delay(BUILT_IN, 2, 500, seed=1)
    assert Shift().divergence(2.0) == 2.0
    with pytest.raises(ValueError, match=r"x\[0\] is 100"):
        own.detect([100])


@pytest.mark.parametrize("name", SAVED)
def test_a_monitor_saved_by_the_first_release_resumes(name):
    paused, rows, result, log_statistic = SAVED[name]
    monitor = pickle.loads(paused)
    assert monitor.detector == released_monitors.detectors()[name]
    assert not monitor.result.alarm and monitor.result.source_probabilities is None
    for row in rows:
        monitor.update(row)
    for field, value in result.items():
        assert getattr(monitor.result, field) == pytest.approx(value)
    assert monitor.result.alarm and monitor.log_statistic == pytest.approx(log_statistic)
    monitor.reset()
    assert monitor.time == 0


@pytest.mark.parametrize("kind", [qcd.MSR, qcd.ModifiedMSR, qcd.MixtureSR, qcd.WindowedMSR])
def test_the_planted_mistakes_take_effect(kind):
    arguments = [MEAN] * 2, [[1.0, 2.0]] * 2, RHO, 0.05
    right, careless = kind(*arguments), without_prior_factor(kind)(*arguments)
    gap = right.log_statistic([[1, 1]]) - careless.log_statistic([[1, 1]])
    assert_close(gap, [-math.log1p(-RHO)])
    delays = [qcd.average_delay(each, 1.0, 500, seed=1).value for each in (right, careless)]
    assert delays[0] < delays[1]
    low = without_rho_in_threshold(kind)(*arguments)
    assert_close(low.log_threshold - right.log_threshold, math.log(RHO))
    assert ReversedPoisson().divergence(3) == qcd.Poisson().divergence(None, 3)
