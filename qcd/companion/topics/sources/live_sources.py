"""The best guess chosen source by source, and the evidence that a short window loses."""

import numpy as np
import pandas as pd

import qcd
from qcd.companion import labels, style
from qcd.companion.experiments.walks import draw_paths
from qcd.companion.live.markup import Control, LiveFigure, Picture
from qcd.validation import Floats

NAMES = ("response", "errors", "retry wait")
FAMILIES = (qcd.GaussianMean(), qcd.Poisson(rate=3.0), qcd.Exponential(rate=1.0))
GRIDS, TRUE = ((0.5, 1.0, 1.5), (4.0, 5.0), (1.5, 2.0, 3.0, 4.0)), (1.0, 5.0, 2.0)
RHO, ALPHA = 0.01, 0.01
RUNS, CHANGE, LENGTH, SEED = 8, 11, 40, 1
WINDOWS = tuple(range(1, 31))
TIME, WINDOW = 24, 5  # a window of about half the climb, so that its loss shows

CONTROLS = (
    Control("slider", "time", "Time n", [str(n + 1) for n in range(LENGTH)], TIME - 1),
    Control("slider", "window", "Window m", [str(m) for m in WINDOWS], WINDOWS.index(WINDOW)),
    Control("button", "fresh", "Another run"),
)
CAPTION = (
    "**Each source picks its own best guess, and a short window caps the evidence.** Above is the "
    "evidence for each guess, from the best start in the window. The three solid bars and a small "
    f"term for passing time add up to the largest chart, below. The owner returns at time {CHANGE}."
)
LIVE_CAPTION = "The band is the window. Lengthen it until both curves cross the threshold together."


def observations() -> Floats:
    """Shape (runs, time, sources)."""
    return draw_paths(FAMILIES, TRUE, runs=RUNS, n=LENGTH, change_time=CHANGE, seed=SEED)


def detector(window: int | None) -> qcd.WindowedMSR:
    return qcd.WindowedMSR(FAMILIES, GRIDS, RHO, ALPHA, window)


def describe() -> LiveFigure:
    runs = observations()
    data = {
        "names": NAMES,
        "grids": GRIDS,
        "rho": RHO,
        "change": CHANGE,
        "windows": WINDOWS,
        "threshold": float(detector(None).log_threshold),
        "totals": [[total.round(4).tolist() for total in _running_totals(x)] for x in runs],
        "colour": style.series_style("windowed")["color"],
    }
    still, numbers = _still(runs[0])
    return LiveFigure(
        CONTROLS, data, still, CAPTION, numbers=numbers, simulates=True, live_caption=LIVE_CAPTION
    )


def _running_totals(x: Floats) -> list[Floats]:
    """For each source, each guess's log-likelihood ratios added up to the times 0, 1, 2, ..."""
    ratios = (
        family.log_likelihood_ratio(column[:, np.newaxis], grid)
        for family, grid, column in zip(FAMILIES, GRIDS, x.T, strict=True)
    )
    return [np.pad(each.cumsum(axis=0), [(1, 0), (0, 0)]) for each in ratios]


def _still(x: Floats) -> tuple[Picture, pd.DataFrame]:
    totals, starts = _running_totals(x), np.arange(TIME - WINDOW, TIME + 1)
    evidence = sum((total[TIME] - total[starts - 1]).max(axis=1) for total in totals)
    start = starts[np.argmax(evidence - (TIME - starts + 1) * np.log1p(-RHO))]
    colour = style.series_style("windowed")["color"]

    picture, (above, below) = style.new_figure(2, height=5.4)
    ticks: dict[int, str] = {}
    left = 0
    for name, grid, total in zip(NAMES, GRIDS, totals, strict=True):
        sums, places = total[TIME] - total[start - 1], left + np.arange(len(grid))
        fills = [colour if each == sums.max() else "none" for each in sums]
        above.bar(places, sums, color=fills, edgecolor=colour)
        above.text(places.mean(), 1.03, name, ha="center", transform=above.get_xaxis_transform())
        ticks |= {left + i: f"{guess:g}" for i, guess in enumerate(grid)}
        left += len(grid) + 1
    above.set_xticks(list(ticks), list(ticks.values()))
    above.set(xlabel=f"guess, at time {TIME}", ylabel="evidence")

    time = np.arange(1, LENGTH + 1)
    curves = {
        "no window": detector(None).log_statistic(x),
        f"window {WINDOW}": detector(WINDOW).log_statistic(x),
    }
    for (label, curve), shade in zip(curves.items(), (style.GREY, colour), strict=True):
        below.plot(time, curve, color=shade, label=label)
    threshold = detector(None).log_threshold
    below.axhline(threshold, color=style.BLACK, linestyle="--", linewidth=1, label="threshold")
    below.set(xlabel="time $n$", ylabel="largest chart (log)")
    labels.at_the_ends(below)
    alt = (
        "Above, a bar for each guess of each source, with the tallest of each source filled. "
        "Below, the largest chart against time, which stays lower with a window of "
        f"{WINDOW} than with none."
    )
    return Picture(picture, alt), pd.DataFrame({"time": time, **curves}).round(2)
