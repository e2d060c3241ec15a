"""The parameters of "Your own setting" become the right objects, or a clear error."""

import math

import numpy as np
import pytest

import qcd
from qcd.companion.topics.own_setting import experiments as own

MEAN = qcd.GaussianMean()


def detectors(names, sources=1, window=None, family=MEAN, charts=(0.5, 2.0)):
    return own.detectors_named(names, [family] * sources, np.array(charts), 0.01, 0.01, window)


@pytest.mark.parametrize(
    ("name", "pre_change", "family"),
    [
        ("GaussianMean", None, MEAN),
        ("GaussianScale", [5, 2], qcd.GaussianScale(5, 2)),
        ("exponential", 0.5, qcd.Exponential(0.5)),
        ("Poisson", [3], qcd.Poisson(3)),
        ("Bernoulli", 0.1, qcd.Bernoulli(0.1)),
    ],
)
def test_every_family_gets_its_forecasts(name, pre_change, family):
    assert own.family_named(name, pre_change) == family
    chart = family.pre_change_parameter * 2 + 0.1
    named = detectors(["mixture", "modified M-SR"], family=family, charts=[chart])
    add, used = own.forecasts(named, [1e-4], [chart]), own.forecasts(named, [1e-4])
    assert list(add.curves) == list(used.curves) == ["mixture"]
    assert used.curves["mixture"] == pytest.approx(
        qcd.renewal.overshoot_factor(named["mixture"]), rel=1e-3
    )
    assert "For **modified M-SR**, the theory gives no forecast." in add.remarks
    is_count = name in ("Poisson", "Bernoulli")
    assert any("lattice" in remark for remark in add.remarks) == is_count


def test_lists_may_come_flat_or_as_text():
    assert own.ranges(MEAN, [-3, -1, 1, 3]) == own.ranges(MEAN, [[-3, -1], [1, 3]])
    assert own.true_parameters(MEAN, 1, 3) == own.true_parameters(MEAN, [1, 1, 1], 3)
    assert list(detectors("[m-sr, mixture]")) == ["M-SR", "mixture"]
    assert detectors("windowed", sources=30, window=20)["windowed"].window == 20


def test_a_refusal_becomes_a_remark_or_a_gap():
    named = detectors(["M-SR", "mixture"])
    (remark,) = own.forecasts(named, [0.01], [-1.0]).remarks
    assert "M-SR and mixture" in remark and "positive drift" in remark
    assert math.isnan(own.forecast_threshold(named["M-SR"], 0.01))
    tight = qcd.calibrate(named["mixture"], 0.01, method="renewal")
    assert own.forecast_threshold(named["mixture"], 0.01) == tight.log_threshold


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: own.family_named("Normal", None), "choices are .*GaussianMean"),
        (lambda: own.family_named("Poisson", [1, 2]), "takes only rate"),
        (lambda: own.family_named("GaussianMean", [0, -1]), "pre_change.*sd is -1"),
        (lambda: own.ranges(MEAN, [1, 2, 3]), "two ends"),
        (lambda: own.ranges(qcd.Bernoulli(), [0.5, 3]), "interval"),
        (lambda: own.true_parameters(MEAN, [1, 2], 3), "one per source"),
        (lambda: own.true_parameters(MEAN, 1, 0), "sources is 0"),
        (lambda: detectors([]), "procedures is empty"),
        (lambda: detectors(["cusum"]), "choices are M-SR"),
        (lambda: detectors(["M-SR"], window=5), "window is set"),
        (lambda: detectors(["M-SR"], sources=20), "windowed"),
    ],
)
def test_bad_values_name_their_cause(mistake, message):
    with pytest.raises(ValueError, match=message):
        mistake()
