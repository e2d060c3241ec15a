"""The recursions for R, C and S, on a bank of charts.

A chart holds log C_n and the ratio R_n / C_n, which lies between 1 and n. Neither can overflow,
and one step costs one exponential. With z the log-likelihood ratio plus |log(1 - rho)|::

    log C_n   = max(log C_{n-1}, 0) + z
    R_n / C_n = (1 + R_{n-1}) / max(1, C_{n-1})
"""

import math
from typing import Any

import numpy as np

from qcd.kernels import compiled, inlined
from qcd.kernels.exponential import exp
from qcd.validation import Floats, Integers

SUM, MEAN, MAX, FIRST = range(4)
_BLOCK = 128
_SAFE = 1e250  # between this and its inverse, charts are summed without logarithms

CHART = np.dtype(
    [
        ("slope", "f8"),  # z = slope * feature + intercept
        ("intercept", "f8"),
        ("offset", "f8"),  # its log threshold above the lowest one, or -log(I w) in a mixture
        ("weight", "f8"),  # exp(-offset)
        ("log_c", "f8"),  # for the one-sided test, S_{1:n}
        ("ratio", "f8"),
        ("shrink", "f8"),  # exp(-|log C|)
        ("start", "i8"),  # the k that attains C
    ],
    align=True,
)


@inlined
def _next_log_c(log_c: float, z: float, form: int) -> float:
    floor = -np.inf if form == FIRST else 0.0
    log_c = (log_c if log_c > floor else floor) + z
    # NaN is inf - inf: an observation has ruled out a start that an earlier one had made certain.
    return log_c if log_c > -np.inf else -np.inf


@inlined
def _next_ratio(ratio: float, log_c: float, shrink: float) -> float:
    # Arithmetic in place of a branch, which the processor would often guess wrong.
    kept = np.float64(log_c > 0)
    return ratio * (kept + (1 - kept) * shrink) + (1 - kept + kept * shrink)


@inlined
def _linear_c(log_c: float, shrink: float) -> float:
    above = np.float64(log_c > 0)
    return above / shrink + (1 - above) * shrink


@inlined
def _step(chart: Any, form: int, n: int, feature: float) -> None:
    carried = chart.log_c
    chart.log_c = _next_log_c(carried, chart.slope * feature + chart.intercept, form)
    chart.start = chart.start if (carried > 0) | (form == FIRST) else n
    if form <= MEAN:
        chart.ratio = _next_ratio(chart.ratio, carried, chart.shrink)
        chart.shrink = exp(-abs(chart.log_c))


@inlined
def _margin_in_logs(charts: Any, form: int) -> float:
    top = -np.inf
    for i in range(charts.size):
        chart = charts[i]
        top = max(top, chart.log_c - chart.offset)
    if form > MEAN or math.isinf(top):
        return top
    combined = 0.0
    for i in range(charts.size):
        chart = charts[i]
        scaled = chart.ratio * math.exp(chart.log_c - chart.offset - top)
        combined = max(combined, scaled) if form == SUM else combined + scaled / charts.size
    return top + math.log(combined)


@inlined
def _margin(charts: Any, form: int) -> float:
    """What is compared with the lowest log threshold. Without offsets, the log statistic."""
    if form <= MEAN:
        largest = total = unweighted = 0.0
        for i in range(charts.size):
            chart = charts[i]
            c = _linear_c(chart.log_c, chart.shrink)
            r = chart.weight * chart.ratio * c
            largest, total, unweighted = r if r > largest else largest, total + r, unweighted + c
        if total > 1 / _SAFE and unweighted < _SAFE:
            return math.log(largest if form == SUM else total / charts.size)
    return _margin_in_logs(charts, form)


@inlined
def _trace_chart(chart: Any, seen: int, features: Floats, trace: Floats) -> None:
    """Step one chart of R through a block. ``trace`` gets log C, shrink and ratio at each row."""
    rows, log_c, shrink, ratio = features.size, trace[0], trace[1], trace[2]
    value, start, slope, intercept = chart.log_c, chart.start, chart.slope, chart.intercept
    for row in range(rows):
        start = start if value > 0 else seen + row + 1
        value = log_c[row] = _next_log_c(value, slope * features[row] + intercept, SUM)
    for row in range(rows):
        shrink[row] = exp(-abs(log_c[row]))
    value = ratio[0] = _next_ratio(chart.ratio, chart.log_c, chart.shrink)
    for row in range(rows - 1):
        value = ratio[row + 1] = _next_ratio(value, log_c[row], shrink[row])
    chart.log_c, chart.shrink, chart.ratio, chart.start = log_c[-1], shrink[-1], value, start


@inlined
def _advance_block(
    charts: Any, form: int, seen: int, features: Floats, margins: Floats, room: Floats
) -> float:
    """The same steps for R, a chart at a time, so that the exponentials use vector instructions.

    Returns the highest margin, or NaN if some row is too extreme to be summed without logarithms.
    """
    rows, stride = margins.size, int(features.shape[1] > 1)
    largest, total, unweighted = room[3], room[4], room[5]
    for row in range(rows):
        largest[row] = total[row] = unweighted[row] = 0.0
    for i in range(charts.size):
        _trace_chart(charts[i], seen, features[:, i * stride], room)
        weight = charts[i].weight
        for row in range(rows):
            c = _linear_c(room[0, row], room[1, row])
            r = weight * room[2, row] * c
            largest[row] = r if r > largest[row] else largest[row]
            total[row] += r
            unweighted[row] += c
    highest = -np.inf
    for row in range(rows):
        if not (total[row] > 1 / _SAFE and unweighted[row] < _SAFE):
            return np.nan
        margins[row] = math.log(largest[row] if form == SUM else total[row] / charts.size)
        highest = max(highest, margins[row])
    return highest


@compiled
def advance_one(charts: Any, form: int, n: int, feature: float) -> float:
    """Take observation n, when all charts read one feature, and return the margin."""
    for i in range(charts.size):
        _step(charts[i], form, n, feature)
    return _margin(charts, form)


@compiled
def advance(
    charts: Any, form: int, seen: int, features: Floats, level: float, margins: Floats, each: Floats
) -> int:
    """Take rows until a margin exceeds ``level``; return how many.

    A row holds one feature, or one per chart. ``each``, unless empty, gets every chart's value.
    """
    stride = int(features.shape[1] > 1)
    first = 0
    if form <= MEAN and each.size == 0 and features.shape[0] >= _BLOCK:
        trial, room = charts.copy(), np.empty((6, _BLOCK))
        while first + _BLOCK <= features.shape[0]:
            block = slice(first, first + _BLOCK)
            top = _advance_block(trial, form, seen + first, features[block], margins[block], room)
            if not top <= level:
                break  # and go on a row at a time, from the start of this block
            for i in range(charts.size):
                charts[i] = trial[i]
            first += _BLOCK
    for row in range(first, features.shape[0]):
        for i in range(charts.size):
            _step(charts[i], form, seen + row + 1, features[row, i * stride])
        if each.size:
            for i in range(charts.size):
                each[row, i] = charts[i].log_c + math.log(charts[i].ratio)
        margins[row] = _margin(charts, form)
        if margins[row] > level:
            return row + 1
    return features.shape[0]


@compiled
def product_log_ratios(
    features: Floats, slope: Floats, intercept: Floats, sizes: Integers
) -> Floats:
    """The log-likelihood ratio of every chart of the product set; the last source runs fastest."""
    stride = int(features.shape[1] > 1)
    out = np.zeros((features.shape[0], sizes.prod()))
    for row in range(features.shape[0]):
        filled = 1
        for source in range(sizes.size):
            for u in range(filled - 1, -1, -1):
                so_far = out[row, u]
                for i in range(sizes[source]):
                    z = slope[i, source] * features[row, i * stride, source] + intercept[i, source]
                    total = so_far + z
                    out[row, u * sizes[source] + i] = -np.inf if math.isnan(total) else total
            filled *= sizes[source]
    return out
