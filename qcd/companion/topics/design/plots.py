"""Efficiency across a range of sizes, under the ceiling."""

from collections.abc import Mapping, Sequence

from matplotlib.figure import Figure

from qcd.companion import labels, style
from qcd.estimate import Estimate


def under_the_ceiling(
    sizes: Sequence[float], efficiencies: Mapping[str, Estimate], ceiling: float
) -> Figure:
    """``efficiencies`` holds M-SR, the plain mixture and the designed one, in that order."""
    fig, ax = style.new_figure(height=4.2)
    mixture = style.series_style("mixture")
    looks = [
        style.series_style("M-SR"),
        mixture | {"linestyle": "--", "markerfacecolor": "white", "linewidth": 1.2},
        mixture | {"linewidth": 2.4},
    ]
    for (label, efficiency), look in zip(efficiencies.items(), looks, strict=True):
        style.draw_estimates(ax, sizes, efficiency, label, **look)
    ax.axhline(ceiling, color=style.BLACK, linestyle=":", linewidth=1.5, label="ceiling")
    ax.set(xlabel=style.TRUE_MEAN_LABEL, ylabel="efficiency: optimal ADD / ADD", ylim=(None, 1))
    labels.at_the_ends(ax, {name: name.replace(" ", "\n") for name in [*efficiencies, "ceiling"]})
    return fig
