"""Runs of one chart climbing to the threshold, beside the line of height over speed."""

import numpy as np
import pandas as pd

import qcd
from qcd.companion import labels, style
from qcd.companion.experiments.walks import draw_paths
from qcd.companion.live.markup import Control, LiveFigure, Picture

TRUE_MEAN, RHO = 1.3, 0.01
GUESSES = tuple(tenths / 10 for tenths in range(4, 31))  # the last few have a negative drift
ALPHAS = tuple(float(f"1e-{k}") for k in range(2, 9))
GUESS, ALPHA = 1.6, 1e-6
RUNS, SEED = 12, 1
BEFORE, SHOWN_BEFORE, AFTER = 30, 5, 50  # observations before the change, and from it on
HEIGHTS = (-6, 28)  # of the axis, which stays fixed so that a steeper climb looks steeper

CONTROLS = (
    Control("slider", "guess", "Guess", [f"{g:.1f}" for g in GUESSES], GUESSES.index(GUESS)),
    Control("slider", "alpha", "Budget α", [f"{a:g}" for a in ALPHAS], ALPHAS.index(ALPHA)),
    Control("button", "fresh", "Other runs"),
)
CAPTION = (
    "**The guess sets the speed, and the budget sets the height.** Each thin line is a run of one "
    f"chart, used alone at the true mean {TRUE_MEAN}. The straight line climbs from 0 at the "
    "chart's average speed."
)
LIVE_CAPTION = "Find the fastest guess, and then the guess at which the climb stops."


def describe() -> LiveFigure:
    family = qcd.GaussianMean()
    charts = (qcd.ShiryaevSR(family, guess, RHO, ALPHA) for guess in GUESSES)
    delays = (qcd.average_delay(one, TRUE_MEAN, alphas=ALPHAS, method="exact") for one in charts)
    data = {
        "mean": TRUE_MEAN,
        "rho": RHO,
        "guesses": GUESSES,
        "alphas": ALPHAS,
        "delays": [np.round(delay.value, 1).tolist() for delay in delays],
        "runs": RUNS,
        "before": BEFORE,
        "times": (-SHOWN_BEFORE, AFTER),
        "heights": HEIGHTS,
        "colour": style.series_style("M-SR")["color"],
    }
    still, numbers = _still()
    return LiveFigure(
        CONTROLS,
        data,
        still,
        CAPTION,
        numbers=numbers,
        needs=("plot", "msr"),
        simulates=True,
        live_caption=LIVE_CAPTION,
    )


def _still() -> tuple[Picture, pd.DataFrame]:
    family = qcd.GaussianMean()
    chart = qcd.ShiryaevSR(family, GUESS, RHO, ALPHA)
    height, speed = chart.log_threshold, qcd.theory.drift(family, [GUESS], TRUE_MEAN, RHO)
    paths = draw_paths(
        family, TRUE_MEAN, runs=RUNS, n=BEFORE + AFTER, change_time=BEFORE + 1, seed=SEED
    )
    since = np.arange(1 - BEFORE, AFTER + 1)
    runs = {f"run {i}": chart.log_statistic(x) for i, x in enumerate(paths, 1)}

    picture, ax = style.new_figure()
    colour = style.series_style("M-SR")["color"]
    for log_r, alarm in zip(runs.values(), chart.stopping_times(paths), strict=True):
        ax.plot(since[: alarm or None], log_r[: alarm or None], color=colour, linewidth=0.7)
    ax.plot([0, height / speed, height / speed], [0, height, HEIGHTS[0]], color=style.BLACK)
    ax.axhline(height, color=style.BLACK, linestyle="--", linewidth=1, label="threshold")
    ax.set(xlim=(-SHOWN_BEFORE, AFTER), ylim=HEIGHTS)
    ax.set(xlabel="observations since the change", ylabel="log chart")
    labels.beside(ax, height / speed, 0, "height ÷ speed", side="right")
    labels.at_the_ends(ax)
    alt = (
        f"{RUNS} runs of the chart for {GUESS} climb around a straight line, which meets the "
        f"threshold after {height / speed:.0f} observations."
    )
    numbers = pd.DataFrame({"observations since the change": since, **runs}).round(2)
    return Picture(picture, alt), numbers
