"""The recursions for R and C without logarithms: the tuned form that simulations use.

A simulated path ends when a chart crosses its threshold, so below ``HIGHEST_LOG_THRESHOLD``
nothing can overflow before then. Paths advance side by side, one to a lane of the vector
instructions, and a lane whose path has ended takes the next one.
"""

import numpy as np

from qcd.kernels import compiled, inlined
from qcd.kernels.charts import MAX, MEAN
from qcd.kernels.exponential import exp
from qcd.validation import Floats, Integers

HIGHEST_LOG_THRESHOLD = 600.0
_LANES = 256  # enough to spread the cost of starting each loop; a multiple of 8


@inlined
def _update(
    r: Floats, c: Floats, i: int, ratio: Floats, weight: float, form: int, top: Floats, lanes: int
) -> None:
    """Advance chart i in every lane, and fold it into ``top``: the charts' sum or their maximum."""
    if form == MEAN:
        for lane in range(lanes):
            value = r[i, lane] = (1 + r[i, lane]) * ratio[lane]
            top[lane] += value * weight
    elif form == MAX:
        for lane in range(lanes):
            r[i, lane] = (1 + r[i, lane]) * ratio[lane]
            value = c[i, lane] = (c[i, lane] if c[i, lane] > 1 else 1.0) * ratio[lane]
            top[lane] = value * weight if value * weight > top[lane] else top[lane]
    else:
        for lane in range(lanes):
            value = r[i, lane] = (1 + r[i, lane]) * ratio[lane]
            top[lane] = value * weight if value * weight > top[lane] else top[lane]


@inlined
def _list_due(is_due: np.ndarray, eights: np.ndarray, lanes: int, due: Integers) -> int:
    """Put the flagged lanes into ``due``, and return how many. ``eights`` views eight at once."""
    count = 0
    for group in range((lanes + 7) // 8):
        if eights[group]:
            for lane in range(8 * group, min(lanes, 8 * group + 8)):
                due[count] = lane
                count += is_due[lane]
    return count


@compiled
def first_crossings(
    features: Floats,
    bounds: Integers,
    slope: Floats,
    intercept: Floats,
    weight: Floats,
    form: int,
    start: float,
    levels: Floats,
) -> tuple[Integers, Floats]:
    """For each path and rising log level: the stopping time, or 0, and mean_i R there.

    Path r is rows ``bounds[r]`` to ``bounds[r + 1]``, each of one feature or one per chart. Every
    chart begins at ``start``. The mean has the weights of the mixture, if it is one.
    """
    charts = slope.size
    thresholds = np.append(np.exp(levels) * (charts if form == MEAN else 1), np.inf)
    times = np.zeros((bounds.size - 1, levels.size), np.int64)
    mean_r = np.ones(times.shape)
    waiting = np.flatnonzero(bounds[1:] > bounds[:-1])
    lanes = begun = min(_LANES, waiting.size)
    run = waiting[:lanes].copy()
    row, end = bounds[run], bounds[run + 1]
    crossed, threshold = np.zeros(lanes, np.int64), np.full(lanes, thresholds[0])
    r, c = np.full((charts, lanes), start), np.full((charts, lanes), start)
    feature, ratio, statistic = np.empty(lanes), np.empty(lanes), np.empty(lanes)
    is_due, due = np.zeros(_LANES, np.uint8), np.empty(lanes, np.int64)
    eights = is_due.view(np.uint64)
    while lanes:
        for lane in range(lanes):
            statistic[lane] = 0.0
        for i in range(charts):
            if i < features.shape[1]:
                for lane in range(lanes):
                    feature[lane] = features[np.uint64(row[lane]), i]
            own_slope, own_intercept = slope[i], intercept[i]
            # In a loop of their own, the exponentials' constants all fit in the registers.
            for lane in range(lanes):
                ratio[lane] = exp(own_slope * feature[lane] + own_intercept)
            _update(r, c, i, ratio, weight[i], form, statistic, lanes)
        for lane in range(lanes):
            row[lane] += 1
            is_due[lane] = (statistic[lane] > threshold[lane]) | (row[lane] == end[lane])
        for index in range(_list_due(is_due, eights, lanes, due) - 1, -1, -1):
            at = due[index]
            while statistic[at] > thresholds[crossed[at]]:
                times[run[at], crossed[at]] = row[at] - bounds[run[at]]
                total = 0.0
                for i in range(charts):
                    total += r[i, at] * (weight[i] if form == MEAN else 1.0)
                mean_r[run[at], crossed[at]] = total / charts
                crossed[at] += 1
            if crossed[at] == levels.size or row[at] == end[at]:
                if begun < waiting.size:
                    run[at], begun = waiting[begun], begun + 1
                    row[at], crossed[at] = bounds[run[at]], 0
                    for i in range(charts):
                        r[i, at] = c[i, at] = start
                else:  # close the gap with the last lane
                    lanes -= 1
                    run[at], row[at], crossed[at] = run[lanes], row[lanes], crossed[lanes]
                    for i in range(charts):
                        r[i, at], c[i, at] = r[i, lanes], c[i, lanes]
                end[at] = bounds[run[at] + 1]
            threshold[at] = thresholds[crossed[at]]
    return times, mean_r
