"""The recursions for R and C without logarithms: the tuned form that simulations use.

A simulated path ends when a chart crosses its threshold, so below ``HIGHEST_LOG_THRESHOLD``
nothing can overflow before then. Paths advance side by side, one to a lane of the vector
instructions, and a lane whose path has ended takes the next one.
"""

import numpy as np

from qcd.kernels import compiled
from qcd.kernels.charts import MAX, MEAN
from qcd.kernels.exponential import exp
from qcd.validation import Floats, Integers

HIGHEST_LOG_THRESHOLD = 600.0
_LANES = 128


@compiled
def first_crossings(
    features: Floats,
    bounds: Integers,
    slope: Floats,
    intercept: Floats,
    weight: Floats,
    form: int,
    levels: Floats,
) -> tuple[Integers, Floats]:
    """For each path and rising log level: the stopping time, or 0, and mean_i R there.

    Path r is rows ``bounds[r]`` to ``bounds[r + 1]``, each of one feature or one per chart.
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
    r, c = np.zeros((charts, lanes)), np.zeros((charts, lanes))
    feature, total, largest = np.empty(lanes), np.empty(lanes), np.empty(lanes)
    is_due, due = np.empty(lanes, np.uint64), np.empty(lanes, np.uint64)
    statistic = total if form == MEAN else largest
    while lanes:
        for lane in range(lanes):
            total[lane] = largest[lane] = 0.0
        for i in range(charts):
            if i < features.shape[1]:
                for lane in range(lanes):
                    feature[lane] = features[np.uint64(row[lane]), i]
            own_slope, own_intercept, own_weight = slope[i], intercept[i], weight[i]
            for lane in range(lanes):
                ratio = exp(own_slope * feature[lane] + own_intercept)
                value = r[i, lane] = (1 + r[i, lane]) * ratio
                total[lane] += value
                if form == MAX:
                    value = c[i, lane] = (c[i, lane] if c[i, lane] > 1 else 1.0) * ratio
                value *= own_weight
                largest[lane] = value if value > largest[lane] else largest[lane]
        for lane in range(lanes):
            row[lane] += 1
            is_due[lane] = (statistic[lane] > threshold[lane]) | (row[lane] == end[lane])
        count = np.uint64(0)
        for lane in range(lanes):
            due[count] = lane
            count += is_due[lane]
        for index in range(np.int64(count) - 1, -1, -1):
            at = due[index]
            while statistic[at] > thresholds[crossed[at]]:
                times[run[at], crossed[at]] = row[at] - bounds[run[at]]
                mean_r[run[at], crossed[at]] = total[at] / charts
                crossed[at] += 1
            if crossed[at] == levels.size or row[at] == end[at]:
                if begun < waiting.size:
                    run[at], begun = waiting[begun], begun + 1
                    row[at], crossed[at] = bounds[run[at]], 0
                    for i in range(charts):
                        r[i, at] = c[i, at] = 0.0
                else:  # close the gap with the last lane
                    lanes -= 1
                    run[at], row[at], crossed[at] = run[lanes], row[lanes], crossed[lanes]
                    for i in range(charts):
                        r[i, at], c[i, at] = r[i, lanes], c[i, lanes]
                end[at] = bounds[run[at] + 1]
            threshold[at] = thresholds[crossed[at]]
    return times, mean_r
