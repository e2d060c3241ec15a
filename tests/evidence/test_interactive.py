import numpy as np
import pytest

from qcd.interactive import efficiency, race


def test_each_alarm_of_the_race_is_where_a_drawn_chart_first_crosses():
    data = race.compute()
    rounding = 0.006
    for run in (run for runs in data["runs"] for run in runs):
        top = np.max(run["charts"], axis=0)
        for threshold, outcome in zip(data["thresholds"], run["outcomes"], strict=True):
            alarm = outcome["alarm"]
            assert np.all(top[: alarm and alarm - 1] <= threshold + rounding)
            assert alarm is None or top[alarm - 1] > threshold - rounding


@pytest.fixture(scope="module")
def curves():
    return efficiency.compute()


def test_efficiency_is_one_minus_the_loss_of_the_nearest_chart(curves):
    for curve in curves["curves"]:
        means = np.array(curve["means"])
        nearest = np.min(np.subtract.outer(means, curve["grid"]) ** 2, axis=1) / 2
        loss = nearest / (means**2 / 2 - np.log(1 - efficiency.RHO))
        np.testing.assert_allclose(curve["efficiency"], np.maximum(1 - loss, 0), atol=1e-3)


def test_the_sentence_says_whether_the_curve_stays_above_the_line(curves):
    for kind in curves["choices"]:
        for choice, epsilon in zip(kind, curves["epsilons"], strict=True):
            lowest = curves["curves"][choice["curve"]]["worst"][1]
            assert ("within" in choice["text"]) == (lowest >= 1 - epsilon - 1e-4)
