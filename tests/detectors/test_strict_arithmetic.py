"""Underflow is routine in log arithmetic, so it may not raise where a user has made it an error."""

import numpy as np
import pytest
from detectors.cases import MODELS, one_of_each

import qcd

MEAN = qcd.GaussianMean()
DETECTORS = one_of_each() | {
    "mixture of sources": qcd.WindowedMixtureSR(MEAN, [0.4, 2.8], 0.01, 0.01, shares=[0.1, 1]),
    "own thresholds": qcd.MSR(MEAN, [0.4, 2.8], 0.01, log_threshold=[5, 900]),
    "scipy": qcd.MSR(MODELS["normal to t"].family, [0.4, 2.8], 0.01, 0.01),
    "scale": qcd.MixtureSR(qcd.GaussianScale(), [0.4, 2.8], 0.01, 0.01),
    "scipy GLR": qcd.GLRSR(MODELS["normal to t"].family, (0.4, 2.8), 0.01, 5.0),
}


def strictly(job):
    expected = job()
    with np.errstate(all="raise"):
        np.testing.assert_equal(job(), expected)


@pytest.mark.parametrize("value", [40.0, -400.0, 1e4, 1e-200])
@pytest.mark.parametrize("name", DETECTORS)
def test_detecting(name, value):
    detector, x = DETECTORS[name], [value] * (3 if name == "scipy GLR" else 20)

    def everything():
        monitor = detector.monitor()
        found = [monitor.update(each) for each in x]
        found += [monitor.log_statistic, monitor.source_probabilities, vars(detector.detect(x))]
        found += [detector.log_statistic(x), detector.posterior(x), detector.stopping_times([x])]
        if name != "mixture of sources":
            found += [detector.chart_statistics(x), monitor.chart_statistics]
        return found + ([monitor.posterior] if name in ("MSR", "MixtureSR") else [])

    strictly(everything)


with pytest.warns(qcd.detectors.DistantGrid):
    FAR = qcd.ShiryaevSR(MEAN, 40.0, 0.1, 1e-3)
NEAR = qcd.ShiryaevSR(MEAN, 3.0, 0.1, 1e-3)
MEASURES = {
    "delay": lambda: qcd.average_delay(FAR, 40, 200, seed=1),
    "huge overshoot": lambda: qcd.false_alarm_probability(FAR, 200, seed=1),
    "tiny alpha": lambda: qcd.false_alarm_probability(NEAR, 200, seed=1, alphas=[1e-307]),
    "exact delay": lambda: qcd.average_delay(NEAR, 3, method="exact"),
    "exact PFA": lambda: qcd.false_alarm_probability(NEAR, method="exact"),
    "renewal": lambda: qcd.false_alarm_probability(NEAR, alphas=[1e-30], method="renewal"),
    "calibration": lambda: qcd.calibrate(NEAR, 1e-3, seed=1, runs=2000).log_threshold,
    "exact calibration": lambda: qcd.calibrate(NEAR, 1e-3, method="exact").log_threshold,
    "any rule's PFA": lambda: qcd.false_alarm_probability(
        NEAR, 3000, 1, change_time=4, alphas=[0.1]
    ),
    "divergence": lambda: MODELS["normal to t"].family.divergence(None, 1.5),
    "design": lambda: qcd.design_grid(MEAN, (0.4, 2.8), rho=0.01, epsilon=0.2),
}


@pytest.mark.parametrize("job", MEASURES.values(), ids=MEASURES)
def test_measuring(job):
    strictly(job)
