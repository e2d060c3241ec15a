"""`compare` against exact values, and its standard errors against the spread over seeds."""

import numpy as np
import pytest
from detectors.cases import assert_agree
from detectors.own_rules import StudentDraws, clipped
from scipy import stats

import qcd

MEAN, RHO, ALPHA = qcd.GaussianMean(), 0.1, 0.001
RULES = {
    "M-SR": qcd.MSR(MEAN, [0.7, 2], RHO, 0.5),
    "mixture": qcd.MixtureSR(MEAN, [0.7, 2], RHO, 0.5),
    "CUSUM": qcd.CUSUM(MEAN, 1, 0),
}


def exact_delay(rule, true):
    options = {"change_time": stats.geom(RHO), "method": "exact"}
    return qcd.average_delay(qcd.calibrate(rule, ALPHA, **options), true, **options).value


def column(table, name):
    return qcd.Estimate(table[name].to_numpy(), table[f"{name}_se"].to_numpy() + 1e-12)


def test_the_table_has_the_exact_delays_and_differences():
    table = qcd.compare(RULES, [0.7, 2], alpha=ALPHA, seed=1, calibration_runs=20_000)
    assert table[["procedure", "true"]].to_numpy().tolist() == [
        [n, t] for n in RULES for t in (0.7, 2)
    ]
    exact = np.array([[exact_delay(rule, true) for true in (0.7, 2)] for rule in RULES.values()])
    assert_agree(column(table, "delay"), exact.ravel())
    assert_agree(column(table, "difference"), (exact - exact[0]).ravel())
    assert table.pfa.tolist() == [ALPHA] * 6
    assert table.difference_se[2] < 0.5 * table.delay_se[2]  # the gain from sharing the paths


def test_the_errors_include_that_of_the_calibration():
    pair, seeds = {name: RULES[name] for name in ("M-SR", "mixture")}, range(40)
    tables = [
        qcd.compare(pair, 0.7, alpha=ALPHA, seed=s, runs=5000, calibration_runs=100) for s in seeds
    ]
    for name in ("delay", "difference"):
        values, errors = np.transpose([table[[name, f"{name}_se"]].iloc[1] for table in tables])
        ratio = values.std(ddof=1) / np.sqrt(np.mean(errors**2))
        assert abs(ratio - 1) < 4 / np.sqrt(2 * len(seeds))  # four standard errors of a spread


@pytest.mark.parametrize("change_time", [None, 20])
def test_a_race_at_one_run_length(change_time):
    rules = {"CUSUM": RULES["CUSUM"], "SR": qcd.ShiryaevRoberts(MEAN, 0.5, 0)}
    table = qcd.compare(rules, {"one": 1}, run_length=50, change_time=change_time, seed=1)
    options = {"change_time": change_time or 1, "method": "exact"}
    tight = [qcd.calibrate(rule, run_length=50, method="exact") for rule in rules.values()]
    exact = np.array([qcd.run_length(rule, 1, **options).value for rule in tight])
    assert_agree(column(table, "delay"), exact)
    assert_agree(column(table, "difference"), exact - exact[0])
    assert table.true.tolist() == ["one"] * 2 and table.arl.tolist() == pytest.approx([50, 50])


def test_other_scores_a_baseline_and_a_growing_change_on_any_number_of_cores():
    def ramp(age):
        return age / 5

    rules = {
        "plain": RULES["CUSUM"],
        "clipped": qcd.CUSUM(clipped(qcd.GaussianMean)(), 1, 0),
        "self-starting": qcd.SelfStarting(RULES["CUSUM"], qcd.GaussianBaseline()),
    }
    options = {"alpha": 0.05, "rho": RHO, "seed": 1, "runs": 300, "calibration_runs": 2000}
    one, two = (qcd.compare(rules, [ramp], workers=n, **options) for n in (1, 2))
    assert one.equals(two) and set(one.true) == {"ramp"}
    assert one.difference[2] > 4 * one.difference_se[2]  # learning the baseline costs time


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"detectors": list(RULES.values())}, "must be a dict"),
        ({"alpha": None}, "either alpha or run_length"),
        ({"alpha": None, "run_length": 50, "rho": RHO}, "rho goes with alpha"),
        ({"detectors": {"a": RULES["CUSUM"]}}, "rho is missing"),
        ({"trues": []}, "at least one true"),
        ({"trues": [1, None]}, "no None"),
        ({"seed": None}, "seed is None"),
        ({"detectors": RULES | {"b": qcd.CUSUM(qcd.GaussianScale(), 2, 0)}, "trues": 2}, "'b' and"),
        ({"detectors": RULES | {"b": qcd.CUSUM(StudentDraws(), 2, 0)}}, "different laws"),
        ({"detectors": RULES | {"b": qcd.CUSUM([MEAN] * 2, [[1]] * 2, 0)}}, "different laws"),
        ({"detectors": RULES | {"deaf": qcd.CUSUM(MEAN, -3, 0)}, "max_delay": 999}, "is 'deaf'"),
        ({"alpha": 0.95}, "'M-SR' cannot be calibrated"),
    ],
)
def test_bad_input(options, message):
    usual = {"detectors": RULES, "trues": [1], "alpha": ALPHA, "seed": 1, "calibration_runs": 500}
    with pytest.raises(ValueError, match=message):
        qcd.compare(**usual | options)
