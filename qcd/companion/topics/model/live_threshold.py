"""False alarms against delay as a threshold moves, for two rules on the same runs."""

from typing import Any

import numpy as np
import pandas as pd

import qcd
from qcd.companion import labels, style
from qcd.companion.live.markup import Control, LiveFigure, Picture
from qcd.estimate import sample_mean
from qcd.validation import Floats, Integers

RHO, MEAN, GRID = 0.01, 1.0, (0.4, 1.6, 2.8)
LIMITS = np.linspace(2.0, 3.3, 14).round(1)
LOG_THRESHOLDS = np.linspace(3.0, 9.5, 14)
RUNS, SHOWN, SEED = 2_000, 150, 1
AFTER = 2_000  # observations past the change; the slowest rule needs 90 on average
REACH = 100  # of the dots' axis, each way
DEFAULT = 6

CONTROLS = (
    Control("slider", "level", "Threshold", [f"{limit:.1f}" for limit in LIMITS], DEFAULT),
    Control("menu", "rule", "Rule", ["the simple rule", "M-SR"]),
)
CAPTION = (
    "**A threshold trades one mistake for the other, and M-SR offers the better trade.** Each "
    f"curve joins the thresholds of one rule. The mean rises to {MEAN:g}, and $\\rho = {RHO}$."
)
LIVE_CAPTION = (
    "The large dot is the threshold that you chose. In the upper panel, each dot is one of the "
    f"first {SHOWN} of {RUNS:,} runs, and any beyond ±{REACH} is drawn at the edge."
)


def describe() -> LiveFigure:
    simple, charts = lateness()
    rules = [
        _rule("the simple rule", LIMITS, simple),
        _rule("M-SR", LOG_THRESHOLDS, charts),
    ]
    numbers = pd.DataFrame(
        {"rule": rule["name"]} | {key: level[key] for key in level if key not in ("dots", "text")}
        for rule in rules
        for level in rule["levels"]
    )
    data = {"rules": rules, "reach": REACH}
    return LiveFigure(
        CONTROLS, data, _still(rules), CAPTION, numbers=numbers, live_caption=LIVE_CAPTION
    )


def lateness() -> tuple[Integers, Integers]:
    """tau - t of the simple rule and of M-SR, with a row for each run and a column per level."""
    family = qcd.GaussianMean()
    detector = qcd.MSR(family, GRID, RHO, log_threshold=LOG_THRESHOLDS[-1])
    simple, charts = [], []
    for rng in np.random.default_rng(SEED).spawn(RUNS):
        t = int(rng.geometric(RHO))
        x, _ = qcd.sample_path(family, MEAN, t + AFTER, change_time=t, seed=rng)
        simple.append(_first_above(np.abs(x), LIMITS) - t)
        charts.append(_first_above(detector.log_statistic(x), LOG_THRESHOLDS) - t)
    return np.array(simple), np.array(charts)


def _first_above(values: Floats, levels: Floats) -> Integers:
    if values.max() <= levels.max():
        raise RuntimeError(f"a run raised no alarm within {AFTER} observations of the change")
    return np.searchsorted(np.maximum.accumulate(values), levels, side="right") + 1


def _rule(name: str, thresholds: Floats, late: Integers) -> dict[str, Any]:
    levels = []
    for threshold, column in zip(thresholds, late.T, strict=True):
        pfa, add = sample_mean(column < 0), sample_mean(np.maximum(column, 0))
        levels.append(
            {
                "threshold": threshold,
                "PFA": round(float(pfa.value), 5),
                "PFA se": round(float(pfa.se), 5),
                "ADD": round(float(add.value), 3),
                "ADD se": round(float(add.se), 3),
                "dots": column[:SHOWN].tolist(),
                "text": f"{np.sum(column < 0):,} of {RUNS:,} alarms are false: PFA = {pfa}. "
                f"The delay is ADD = {add}.",
            }
        )
    return {"name": name, "colour": _look(name)["color"], "levels": levels}


def _look(rule: str) -> dict[str, Any]:
    return style.PROCEDURES.get(rule, style.PROCEDURES["one chart"])


def _still(rules: list[dict[str, Any]]) -> Picture:
    picture, ax = style.new_figure()
    for rule in rules:
        levels = pd.DataFrame(rule["levels"])
        ax.errorbar(
            levels["ADD"],
            levels["PFA"],
            xerr=2 * levels["ADD se"],
            yerr=2 * levels["PFA se"],
            label=rule["name"],
            **_look(rule["name"]),
        )
    ax.set(xlabel=style.DELAY_LABEL, ylabel="PFA")
    for rule in rules:
        level = rule["levels"][DEFAULT]
        labels.beside(
            ax, level["ADD"], level["PFA"], rule["name"], rule["colour"], side="above right"
        )
    alt = (
        "False alarms against delay as the threshold rises. Both rules trade one for the other, "
        "and the curve of M-SR lies far below that of the simple rule."
    )
    return Picture(picture, alt)
