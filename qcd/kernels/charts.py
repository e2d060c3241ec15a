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

CHART = np.dtype(
    [
        ("slope", "f8"),  # z = slope * feature + intercept
        ("intercept", "f8"),
        ("offset", "f8"),  # how far this chart's log threshold lies above the lowest one
        ("weight", "f8"),  # exp(-offset)
        ("log_c", "f8"),  # for the one-sided test, S_{1:n}
        ("ratio", "f8"),
        ("shrink", "f8"),  # exp(-|log C|)
        ("start", "i8"),  # the k that attains C
    ],
    align=True,
)


@inlined
def _step(chart: Any, form: int, n: int, feature: float) -> None:
    carried = chart.log_c
    keeps_start = (carried > 0) | (form == FIRST)
    floor = -np.inf if form == FIRST else 0.0
    log_c = (carried if carried > floor else floor) + (chart.slope * feature + chart.intercept)
    # inf - inf: an observation has ruled out a start that an earlier one had made certain.
    chart.log_c = log_c = log_c if log_c > -np.inf else -np.inf
    # Arithmetic in place of branches, which the processor would guess wrong half of the time.
    chart.start = n + keeps_start * (chart.start - n)
    if form <= MEAN:
        kept, shrink = np.float64(keeps_start), chart.shrink
        rest = 1 - kept
        chart.ratio = chart.ratio * (kept + rest * shrink) + (rest + kept * shrink)
        chart.shrink = exp(-abs(log_c))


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
            above = np.float64(chart.log_c > 0)
            c = above / chart.shrink + (1 - above) * chart.shrink
            r = chart.weight * chart.ratio * c
            largest, total, unweighted = r if r > largest else largest, total + r, unweighted + c
        if total > 1e-250 and unweighted < 1e250:
            return math.log(largest if form == SUM else total / charts.size)
    return _margin_in_logs(charts, form)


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
    for row in range(features.shape[0]):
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
