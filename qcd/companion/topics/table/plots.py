"""Figures 2 and 3 as the paper describes them, from a running monitor's tables, and a trap."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from qcd.companion import labels, style
from qcd.detectors.window_streams import Table
from qcd.estimate import Estimate
from qcd.validation import Floats

_MAXIMUM, _WEIGHT, _WINNER = (to_rgba(c, 0.3) for c in (style.COLOURS[3], style.GREY, style.ORANGE))
_INCHES_PER_ROW = 0.29


def plot_unit(tables: Sequence[Table], source: int, grid: Sequence[float]) -> Figure:
    """One source's table and maxima at successive times, with equal starts one above the other."""
    first, columns = tables[0].starts[0], tables[-1].starts[-1] - tables[0].starts[0] + 1
    fig, ax = _canvas(len(tables) * (len(grid) + 3.6), columns)
    row = 0.0
    for table in tables:
        left = int(table.starts[0] - first)
        ax.text(
            -0.15, row + 0.5, f"time {table.starts[-1]}", ha="right", va="center", weight="bold"
        )
        _header(ax, row + 1, table, left)
        row = _unit(ax, row + 2, table, source, grid, left) + 0.6
    return fig


def plot_structure(
    table: Table, names: Sequence[str], grids: Sequence[Sequence[float]], log_threshold: float
) -> Figure:
    """All units, the fixed weights, their totals, and the comparison with the threshold."""
    columns = len(table.starts)
    fig, ax = _canvas(sum(len(grid) + 2.2 for grid in grids) + 6.6, columns)
    _header(ax, 0, table)
    row = 0.8
    for source, (name, grid) in enumerate(zip(names, grids, strict=True)):
        ax.text(-0.15, row + 0.65, name, ha="right", va="center", weight="bold")
        row = _unit(ax, row + 1.2, table, source, grid, sign="+ " * (source > 0))
    _row(ax, row + 0.8, "+ fixed weights", table.weights, [_WEIGHT] * columns)
    best = int(np.argmax(table.totals))
    fills = [_WINNER if column == best else "white" for column in range(columns)]
    _row(ax, row + 2.3, "= totals", table.totals, fills, bold=np.arange(columns) == best)
    arrow = {"arrowstyle": "->", "color": style.BLACK}
    ax.annotate("", (columns / 2, row + 4.4), (best + 0.5, row + 3.3), arrowprops=arrow)
    sign, verdict = ("≥", "alarm") if table.totals[best] >= log_threshold else ("<", "go on")
    decision = f"{_number(table.totals[best])} {sign} log $B$ = {log_threshold:.2f}: {verdict}"
    ax.text(columns / 2, row + 4.9, decision, ha="center", va="center")
    return fig


def plot_trap(
    windows: Sequence[int], series: Mapping[str, Estimate], *, alpha: float, critical: float
) -> Figure:
    """PFA against the window. At ``critical``, the oldest start's weight alone reaches log B."""
    fig = style.plot_estimates(
        windows, series, xlabel="window $m$", ylabel="PFA", references={r"$\alpha$": alpha}
    )
    ax = fig.axes[0]
    ax.axvline(critical, color=style.BLACK, linestyle=":")
    labels.beside(ax, critical, 0.2, "here the oldest\nweight is $\\log B$", side="right")
    labels.at_the_ends(ax)
    return fig


def unit_numbers(tables: Sequence[Table], source: int, grid: Sequence[float]) -> pd.DataFrame:
    """The numbers of :func:`plot_unit`, with a line for each column that it draws."""
    return pd.concat(
        [
            pd.DataFrame(
                {"time": table.starts[-1], "start": table.starts}
                | {f"chart {c:g}": v for c, v in zip(grid, table.log_ratios[source], strict=True)}
                | {"maximum": table.maxima[source]}
            )
            for table in tables
        ],
        ignore_index=True,
    ).round(6)


def structure_numbers(
    table: Table, names: Sequence[str], grids: Sequence[Sequence[float]]
) -> pd.DataFrame:
    """The numbers of :func:`plot_structure`, row by row."""
    rows: dict[str, Floats] = {}
    for name, grid, sums, maxima in zip(names, grids, table.log_ratios, table.maxima, strict=True):
        rows |= {f"{name} {chart:g}": values for chart, values in zip(grid, sums, strict=True)}
        rows[f"{name} maximum"] = maxima
    rows |= {"fixed weights": table.weights, "totals": table.totals}
    frame = pd.DataFrame(rows, index=[f"start {k}" for k in table.starts])
    return frame.T.rename_axis("row").round(6)


def _canvas(rows: float, columns: int) -> tuple[Figure, Axes]:
    fig, ax = style.new_figure(height=_INCHES_PER_ROW * rows + 0.1)
    ax.set(xlim=(-0.42 * columns, columns + 0.03), ylim=(rows, -0.05))
    ax.set_axis_off()
    return fig, ax


def _header(ax: Axes, row: float, table: Table, left: int = 0) -> None:
    ax.text(-0.15, row + 0.5, "start $k$", ha="right", va="center")
    for column, start in enumerate(table.starts, left):
        ax.text(column + 0.5, row + 0.5, str(start), ha="center", va="center", size=_type_size(ax))


def _unit(
    ax: Axes,
    row: float,
    table: Table,
    source: int,
    grid: Sequence[float],
    left: int = 0,
    sign: str = "",
) -> float:
    """Draw one source from ``row`` down, and return the first free row."""
    maxima = table.maxima[source]
    for i, (chart, sums) in enumerate(zip(grid, table.log_ratios[source], strict=True)):
        _row(ax, row + i, f"λ = {chart:g}", sums, ["white"] * len(sums), left, sums == maxima)
    _row(ax, row + len(grid), f"{sign}maxima", maxima, [_MAXIMUM] * len(maxima), left)
    return row + len(grid) + 1


def _row(
    ax: Axes,
    row: float,
    label: str,
    values: Floats,
    fills: Sequence[object],
    left: int = 0,
    bold: np.ndarray | None = None,
) -> None:
    ax.text(-0.15, row + 0.5, label, ha="right", va="center")
    for i, (value, fill) in enumerate(zip(values, fills, strict=True)):
        ax.add_patch(Rectangle((left + i, row), 1, 1, fc=fill, ec=style.GREY, linewidth=0.7))
        weight = "bold" if bold is not None and bold[i] else "normal"
        centre = left + i + 0.5, row + 0.55
        ax.text(
            *centre, _number(value), ha="center", va="center", weight=weight, size=_type_size(ax)
        )


def _type_size(ax: Axes) -> float:
    return min(12.0, 75 / ax.get_xlim()[1])


def _number(value: float) -> str:
    return f"{value:z.2f}".replace("-", "−").replace("inf", "∞")
