"""Pictures of pruning: the lives of the starts, their number, and the cost."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, StrMethodFormatter
from numpy.typing import ArrayLike

from qcd.companion import style
from qcd.estimate import Estimate
from qcd.validation import Floats


def plot_starts(
    values: Floats, live: np.ndarray, counts: Mapping[str, ArrayLike], *, change: int
) -> Figure:
    """The value of each start against time, thin once dropped, above the number that are live."""
    time = np.arange(1, len(values) + 1)
    fig, (above, below) = style.new_figure(2, height=6.0, sharex=True, height_ratios=[2, 1])
    shown = np.where(np.isfinite(values), values, np.nan)
    above.plot(time, shown.T, color="#C4C4C4", linewidth=0.7, label="dropped start")
    kept = np.where(live, shown, np.nan)
    look = {"color": style.COLOURS[0], "linewidth": 1.2, "marker": ".", "markersize": 4}
    above.plot(time, kept.T, label="live start", **look)
    above.axhline(0, color=style.BLACK, linewidth=0.8)
    above.set(ylabel="value $V_{k:n}$", ylim=(-8, max(16, 1.05 * np.nanmax(shown))))
    looks = zip(counts.items(), style.COLOURS[1:3], ("-", "--"), strict=True)
    for (label, count), colour, dash in looks:
        below.step(time, count, where="mid", color=colour, linestyle=dash, label=label)
    below.set(xlabel="time $n$", ylabel="live starts", ylim=(0, None))
    below.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    for ax in (above, below):
        style.mark_events(ax, change=change)
    fig.align_ylabels()
    style.legend(fig, columns=3)
    return fig


def plot_costs(
    sources: Sequence[int], pruned: Estimate, table: ArrayLike, product_set: ArrayLike
) -> Figure:
    """Operations per observation against the number of sources. The product set leaves the top."""
    fig, ax = style.new_figure(height=4.4)
    style.draw_estimates(ax, sources, pruned, "pruning", color=style.ORANGE, marker="o")
    ax.plot(sources, table, color=style.ORANGE, marker="v", ls="--", mfc="white", label="table")
    ax.set(xscale="log", yscale="log", ylim=(10, 100 * np.max(table)))
    ax.plot(sources, product_set, color=style.VERMILION, marker="s", ls=":", label="product set")
    ax.set(xlabel="sources $L$", ylabel="operations per observation")
    ax.xaxis.set_major_formatter(StrMethodFormatter("{x:,g}"))
    style.legend(fig, columns=3)
    return fig


def plot_growth(times: ArrayLike, counts: Mapping[str, Estimate]) -> Figure:
    """The mean number of live starts against time, on logarithmic axes."""
    fig = style.plot_estimates(
        times, counts, xlabel="time $n$", ylabel="mean live starts", logx=True, logy=True
    )
    for axis in (fig.axes[0].xaxis, fig.axes[0].yaxis):
        axis.set_major_formatter(StrMethodFormatter("{x:g}"))
    return fig
