"""Efficiency across a range of sizes, under the ceiling."""

from collections.abc import Mapping, Sequence

from matplotlib.figure import Figure

from qcd.companion import labels, style
from qcd.estimate import Estimate


def under_the_ceiling(
    sizes: Sequence[float], efficiencies: Mapping[str, Estimate], ceiling: float
) -> Figure:
    """``efficiencies`` holds M-SR proved and calibrated, then the plain and designed mixtures."""
    fig, ax = style.new_figure(height=4.2)
    msr, mixture = style.series_style("M-SR"), style.series_style("mixture")
    proved = {"linestyle": "--", "markerfacecolor": "white", "linewidth": 1.2}
    looks = [msr | proved, msr, mixture | proved, mixture | {"linewidth": 2.4}]
    for (label, efficiency), look in zip(efficiencies.items(), looks, strict=True):
        style.draw_estimates(ax, sizes, efficiency, label, **look)
    ax.axhline(ceiling, color=style.BLACK, linestyle=":", linewidth=1.5, label="ceiling")
    ax.set(xlabel=style.TRUE_MEAN_LABEL, ylabel="efficiency: optimal ADD / ADD", ylim=(None, 1))
    labels.at_the_ends(ax, {name: name.replace(" ", "\n") for name in [*efficiencies, "ceiling"]})
    return fig
