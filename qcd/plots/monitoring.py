"""A monitored table: its columns above, and the statistic on its way to the threshold below."""

from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qcd.files import Analysis
from qcd.plots import style

MOST_PANELS = 4
_MOST_POINTS = 4000


def statistic_until_alarm(analysis: Analysis) -> np.ndarray:
    """The log statistic of each row of the table; NaN in training and after the alarm."""
    values, alarm = analysis.table.values, analysis.alarm_position
    watched = slice(analysis.train, None if alarm is None else alarm + 1)
    statistic = np.full(len(values), np.nan)
    x = values[watched]
    statistic[watched] = analysis.detector.log_statistic(x[:, 0] if x.shape[1] == 1 else x)
    return statistic


def plot_analysis(analysis: Analysis) -> Figure:
    """The first few columns, the training stretch, the likeliest change and the alarm."""
    table, alarm, change = analysis.table, analysis.alarm_position, analysis.change_position
    panels = min(len(table.names), MOST_PANELS)
    fig, axes = style.new_figure(panels + 1, height=3.6 + 1.3 * panels, sharex=True)
    time = _time_axis(axes[-1], analysis)
    for ax, name, values in zip(axes[:panels], table.names, table.values.T, strict=False):
        _draw_series(ax, time, values, color=style.GREY, linewidth=0.9)
        ax.set_ylabel(_plain(name) + (f"\n{analysis.transform}" if analysis.transform else ""))
    statistic = statistic_until_alarm(analysis)
    _draw_series(axes[-1], time, statistic, color=style.BLUE, label="largest chart")
    threshold = float(np.max(analysis.detector.log_threshold))
    axes[-1].axhline(threshold, color=style.BLACK, linestyle="--", linewidth=1, label="threshold")
    axes[-1].set_ylabel("log statistic")
    if np.nanmax(statistic) > 3 * abs(threshold):
        # A last leap would flatten all that led up to it.
        axes[-1].set_ylim(min(np.nanmin(statistic), 0) - 1, 3 * abs(threshold))
    for ax in axes:
        ax.axvspan(
            time[0], time[analysis.train - 1], color=style.SKY, alpha=0.2, lw=0, label="training"
        )
        if alarm is not None and change is not None:
            ax.axvline(time[change], color=style.VERMILION, ls=":", label="likeliest change")
            style.mark_events(ax, alarm=time[alarm])
    title = "No alarm" if alarm is None else f"Alarm at {_plain(table.label(alarm))}"
    if len(table.names) > panels:
        title += f" ({panels} of {len(table.names)} columns shown)"
    axes[0].set_title(title)
    fig.align_ylabels()
    style.legend(fig, columns=3)
    return fig


def numbers_drawn(analysis: Analysis) -> pd.DataFrame:
    """The rows behind the figure; of a long table, evenly spaced ones."""
    table = analysis.table
    rows = slice(None, None, -(-len(table.values) // _MOST_POINTS))
    numbers = np.column_stack([table.values[:, :MOST_PANELS], statistic_until_alarm(analysis)])
    labels = pd.Index(table.labels[rows].tolist(), name=table.index_name or "data row")
    return pd.DataFrame(numbers[rows], labels, [*table.names[:MOST_PANELS], "log statistic"])


def _plain(text: object) -> str:
    """Short, and safe from matplotlib, which reads what stands between dollars as mathematics."""
    text = str(text)
    return (text if len(text) <= 24 else text[:21] + "...").replace("$", r"\$")


def _time_axis(ax: Axes, analysis: Analysis) -> np.ndarray:
    """Rising numbers are their own axis; other labels are written at evenly spaced rows."""
    labels = analysis.table.labels
    ax.set_xlabel(_plain(analysis.table.index_name or "data row"))
    if labels.dtype.kind in "if" and (labels[1:] > labels[:-1]).all():
        return labels
    count = int(np.clip(40 // (len(_plain(labels[-1])) + 2), 2, 5))
    ticks = mpl.ticker.MaxNLocator(count, integer=True).tick_values(0, len(labels) - 1)
    shown = [int(tick) for tick in ticks if 0 <= tick < len(labels)]
    ax.set_xticks(shown, [_plain(labels[tick]) for tick in shown])
    return np.arange(len(labels))


def _draw_series(ax: Axes, time: np.ndarray, values: np.ndarray, **look: Any) -> None:
    """A long series is drawn by the extremes of each stretch, so that no spike is lost."""
    known = ~np.isnan(values)
    time, values = time[known], values[known]
    if len(values) > _MOST_POINTS:
        starts = np.linspace(0, len(values), _MOST_POINTS // 2, endpoint=False).astype(int)
        extremes = [np.minimum.reduceat(values, starts), np.maximum.reduceat(values, starts)]
        time, values = time[starts].repeat(2), np.column_stack(extremes).ravel()
    ax.plot(time, values, marker="." if len(values) <= 100 else "", markersize=3, **look)
