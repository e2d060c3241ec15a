"""The recursions for R and C without logarithms: the tuned form that simulations use.

A simulated path ends when a chart crosses its threshold, so below ``HIGHEST_LOG_THRESHOLD``
nothing can overflow before then. The likelihood ratios do not depend on the state, and are
computed for a block of observations at a time, in vector instructions.
"""

import math

import numpy as np

from qcd.kernels import compiled, inlined
from qcd.kernels.charts import MAX, MEAN
from qcd.validation import Floats, Integers

HIGHEST_LOG_THRESHOLD = 600.0
_BLOCK = 64
_LOG_2 = math.log(2)
_TAYLOR = tuple(1 / math.factorial(power) for power in range(12, -1, -1))


@inlined
def _exponentiate(values: Floats, exponent_bits: Integers, powers_of_two: Floats) -> None:
    """exp in place, to 1e-13, saturating at exp(+-700). The C library's exp does not vectorise."""
    for j in range(values.size):
        z = min(max(values[j], -700.0), 700.0)
        doublings = np.rint(z * (1 / _LOG_2))
        rest = z - doublings * _LOG_2
        series = 0.0
        for coefficient in _TAYLOR:
            series = series * rest + coefficient
        values[j] = series
        exponent_bits[j] = (np.int64(np.int32(doublings)) + 1023) << 52
    for j in range(values.size):
        values[j] *= powers_of_two[j]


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
    """For each path and rising log level: the stopping time, or 0, and log mean_i R there.

    Path r is rows ``bounds[r]`` to ``bounds[r + 1]``, each of one feature or one per chart.
    """
    charts, runs = slope.size, bounds.size - 1
    stride = int(features.shape[1] > 1)
    thresholds = np.exp(levels)
    times = np.zeros((runs, levels.size), np.int64)
    log_mean_r = np.zeros((runs, levels.size))
    r, c = np.empty(charts), np.empty(charts)
    flat, exponent_bits = np.empty(charts * _BLOCK), np.empty(charts * _BLOCK, np.int64)
    ratios, powers_of_two = flat.reshape(charts, _BLOCK), exponent_bits.view(np.float64)
    first = -_BLOCK
    for run in range(runs):
        r[:] = 0.0
        c[:] = 0.0
        crossed = 0
        for row in range(bounds[run], bounds[run + 1]):
            if row >= first + _BLOCK:
                first = row
                block = features[first : first + _BLOCK]
                for i in range(charts):
                    if stride:
                        for j in range(block.shape[0]):
                            ratios[i, j] = block[j, i] + intercept[i]
                    else:
                        for j in range(block.shape[0]):
                            ratios[i, j] = slope[i] * block[j, 0] + intercept[i]
                    ratios[i, block.shape[0] :] = 0.0
                _exponentiate(flat, exponent_bits, powers_of_two)
            column = np.uint64(row - first)
            largest = total = 0.0
            for i in range(charts):
                value = r[i] = (1 + r[i]) * ratios[i, column]
                total += value
                if form == MAX:
                    value = c[i] = max(c[i], 1.0) * ratios[i, column]
                largest = max(largest, value * weight[i])
            statistic = total / charts if form == MEAN else largest
            while crossed < levels.size and statistic > thresholds[crossed]:
                times[run, crossed] = row - bounds[run] + 1
                log_mean_r[run, crossed] = math.log(total / charts)
                crossed += 1
            if crossed == levels.size:
                break
    return times, log_mean_r
