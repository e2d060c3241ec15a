"""Pictures of grid design."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, NullLocator
from numpy.typing import ArrayLike

from qcd.companion import labels, style
from qcd.estimate import Estimate
from qcd.validation import Floats


def covers(
    true: np.ndarray,
    greedy: tuple[ArrayLike, ArrayLike],
    balanced: tuple[ArrayLike, ArrayLike],
    witnesses: np.ndarray,
    epsilon: float,
) -> Figure:
    """The loss over the range of two grids, each given as (charts, loss at ``true``)."""
    fig, axes = style.new_figure(2, height=5.2, sharex=True, sharey=True)
    titles = "(a) the greedy cover", "(b) the same number of charts, balanced"
    for ax, (charts, loss), title in zip(axes, (greedy, balanced), titles, strict=True):
        ax.plot(true, loss, color=style.COLOURS[0], label="loss")
        ax.axhline(epsilon, color=style.BLACK, linestyle="--", linewidth=1, label=r"$\epsilon$")
        ax.plot(charts, np.zeros_like(charts), "^", color=style.COLOURS[1], ms=8, label="chart")
        ax.set(title=title, ylabel="loss")
    level = np.full(len(witnesses), epsilon)
    axes[0].plot(witnesses, level, "o", color=style.COLOURS[2], markersize=7, label="witness")
    axes[1].set_xlabel(r"true mean $\lambda$")
    style.legend(fig, columns=4)
    return fig


def price(
    sizes: Sequence[int], paper: Mapping[str, Estimate], tight: Mapping[str, Estimate]
) -> Figure:
    """ADD over the optimum against the number of charts, at both thresholds."""
    fig, axes = style.new_figure(2, height=6.0, sharex=True, sharey=True)
    titles = "(a) the paper's threshold", "(b) calibrated"
    for ax, series, title in zip(axes, (paper, tight), titles, strict=True):
        style.plot_estimates(sizes, series, xlabel="", ylabel="ADD / optimum", logx=True, ax=ax)
        ax.axhline(1, color=style.BLACK, linewidth=1)
        ax.set_title(title)
    axes[1].set_xticks(sizes, [str(size) for size in sizes])
    axes[1].xaxis.set_minor_locator(NullLocator())
    axes[1].set_xlabel("number of charts $I$")
    style.legend(fig, columns=3)
    return fig


def figure_1(
    curves: Mapping[str, Floats], points: Sequence[float], real: Mapping[float, Estimate]
) -> Figure:
    """Above, the paper's three curves. Below, their ratio, and the ``real`` one at each alpha.

    ``curves`` holds, for each "true mean", the limit of ADD / |log alpha| for "M-SR", the "lower
    bound" and the "epsilon bound".
    """
    fig, (above, below) = style.new_figure(2, height=7.0, sharex=True)
    means, own = curves["true mean"], curves["M-SR"]
    least, allowed = curves["lower bound"], curves["epsilon bound"]
    own_look = {"color": style.BLUE, "linewidth": 2, "label": "M-SR, limit"}
    least_look = {"color": style.BLACK, "linewidth": 1.2, "label": "best possible"}
    allowed_look = {
        "color": style.BLACK,
        "linewidth": 1.2,
        "linestyle": "--",
        "label": r"allowed by $\epsilon$",
    }
    above.plot(means, own, **own_look, zorder=3)
    above.plot(means, least, **least_look)
    above.plot(means, allowed, **allowed_look)
    above.set(title="(a) Delay in the limit", ylabel=r"ADD / $|\log\alpha|$", yscale="log")
    above.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    above.yaxis.set_major_formatter("{x:g}")
    above.yaxis.set_minor_formatter(NullFormatter())

    below.plot(means, least / own, **own_look)
    below.plot(means, least / least, **least_look)
    below.plot(means, least / allowed, **allowed_look)
    for position, (alpha, efficiency) in enumerate(real.items()):
        look = {"color": style.BLUE, "linestyle": ":", "linewidth": 1, "markerfacecolor": "white"}
        look |= {"marker": style.series_style("", position)["marker"], "capsize": 0}
        label = rf"at $\alpha$ = {style.power_of_ten(alpha)}"
        style.draw_estimates(below, points, efficiency, label, **look)
    below.set(
        title="(b) Efficiency", xlabel=style.TRUE_MEAN_LABEL, ylabel="optimal ADD / ADD of M-SR"
    )
    fig.align_ylabels()
    for ax in (above, below):
        ax.margins(x=0.015)
        labels.at_the_ends(ax)
    return fig
