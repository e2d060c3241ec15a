"""The efficiency of each procedure against the true mean."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from qcd.companion import style
from qcd.estimate import Estimate

_RELATIVES = {"Shiryaev–Roberts": "M-SR", "CUSUM": "modified M-SR"}
_RIVALS = {"GLR CUSUM": 0, "adaptive SR": 1, "window CUSUM": 2}


def _look(label: str) -> dict[str, Any]:
    """A chart looks like the procedure that it comes from, and others' rules are dashed."""
    if label in _RIVALS:
        return style.series_style(label, _RIVALS[label]) | {"linestyle": "--", "mfc": "white"}
    if label.startswith("your "):
        return {"color": style.ORANGE, "marker": "*", "markersize": 10, "linewidth": 2.4}
    return style.series_style(_RELATIVES.get(label, label))


def efficiencies(true_means: Sequence[float], shares: Mapping[str, Estimate]) -> Figure:
    """Efficiency against the true mean: the whole scale above, the close contest below."""
    fig, (whole, close) = style.new_figure(2, height=6.4, sharex=True, height_ratios=[2, 3])
    for ax in (whole, close):
        for label, share in shares.items():
            style.draw_estimates(ax, true_means, share, label, **_look(label))
        ax.axhline(1, color=style.BLACK, linewidth=1.2, label="optimum, mean known")
        ax.set_ylabel("optimal ADD / ADD")
    floors = sorted(float(np.min(share.value)) for share in shares.values())
    whole.set(title="The whole scale", ylim=(0, None))
    close.set(title="Close up", xlabel=r"true mean $\lambda$")
    close.set_ylim(floors[min(1, len(floors) - 1)] - 0.03, 1.02)
    fig.align_ylabels()
    style.legend(fig)
    return fig


def against_rivals(true_means: Sequence[float], shares: Mapping[str, Estimate]) -> Figure:
    """Efficiency against the true mean, in one panel."""
    return _one_panel(true_means, shares, "optimal ADD / ADD", "optimum, mean known")


def at_equal_run_length(true_means: Sequence[float], ratios: Mapping[str, Estimate]) -> Figure:
    """The same for the delay of a change at the first observation."""
    return _one_panel(true_means, ratios, "yardstick / delay", "CUSUM, mean known")


def _one_panel(
    true_means: Sequence[float], ratios: Mapping[str, Estimate], ylabel: str, yardstick: str
) -> Figure:
    fig, ax = style.new_figure(height=3.6 + 0.2 * len(ratios))
    for label, ratio in ratios.items():
        style.draw_estimates(ax, true_means, ratio, label, **_look(label))
    ax.axhline(1, color=style.BLACK, linewidth=1.2, label=yardstick)
    ax.set(xlabel=style.TRUE_MEAN_LABEL, ylabel=ylabel)
    style.legend(fig)
    return fig
