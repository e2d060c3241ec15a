"""The windowed statistic, keeping only the starts that can still attain it.

Each live start k holds the sum of the features since k. Its value is::

    (n - k + 1) |log(1 - rho)| + sum_l max_i sum_{q=k..n} llr_{l,i}(X_q)

Once that is at most 0, start n + 1 is at least as good for ever, for every parameter vector.
"""

import numpy as np

from qcd.kernels import compiled, inlined
from qcd.validation import Floats, Integers

NO_WINDOW = 2**62
_MANY_SOURCES = 12  # from here on, vector instructions across the sources pay


@inlined
def _worst_charts(sums: Floats, slot: int, age: int, slope: Floats, intercept: Floats) -> float:
    stride = int(sums.shape[1] > 1)
    total = 0.0
    for source in range(slope.shape[1]):
        worst = np.inf
        for i in range(slope.shape[0]):
            z = slope[i, source] * sums[slot, i * stride, source] + age * intercept[i, source]
            worst = min(worst, z if z == z else -np.inf)
        total += worst
    return total


@compiled
def advance(
    sums: Floats,
    starts: Integers,
    values: Floats,
    live: int,
    seen: int,
    features: Floats,
    slope: Floats,
    intercept: Floats,
    prior_rate: float,
    window: int,
    level: float,
    statistic: Floats,
    counts: Integers,
) -> tuple[int, int]:
    """Take rows until the statistic exceeds ``level`` or the slots are full.

    Returns the number of rows taken and of live starts. ``counts`` gets the latter for each row.
    """
    charts, sources = slope.shape
    depth = features.shape[1]
    stride = np.uint64(depth > 1)
    tops = np.empty(sources)
    for row in range(features.shape[0]):
        if live == starts.size:
            return row, live
        n = seen + row + 1
        # Without a window, a start that is ahead on every chart beats start n for ever.
        needs_new_start = not (
            window == NO_WINDOW
            and live > 0
            and values[0] > 0
            and _worst_charts(sums, 0, n - starts[0], slope, intercept)
            > -(n - starts[0]) * prior_rate
        )
        kept = 0
        for slot in range(live):
            if values[slot] > 0 and n - starts[slot] <= window:
                for i in range(depth):
                    for source in range(sources):
                        sums[kept, i, source] = sums[slot, i, source] + features[row, i, source]
                starts[kept] = starts[slot]
                kept += 1
        live = kept
        if needs_new_start:
            for i in range(depth):
                for source in range(sources):
                    sums[live, i, source] = features[row, i, source]
            starts[live] = n
            live += 1

        best = -np.inf
        for slot in range(live):
            age = float(n - starts[slot] + 1)
            value = age * prior_rate
            if sources < _MANY_SOURCES:
                for source in range(sources):
                    top = -np.inf
                    for i in range(charts):
                        total = sums[slot, np.uint64(i) * stride, source]
                        z = slope[i, source] * total + age * intercept[i, source]
                        top = z if z > top else top
                    value += top
            else:
                tops[:] = -np.inf
                for i in range(charts):
                    layer = np.uint64(i) * stride
                    for source in range(sources):
                        total = sums[slot, layer, source]
                        z = slope[i, source] * total + age * intercept[i, source]
                        tops[source] = z if z > tops[source] else tops[source]
                value += tops.sum()
            # NaN is inf - inf: one source rules out a start that another makes certain.
            values[slot] = value if value == value else -np.inf
            best = value if value > best else best
        statistic[row], counts[row] = best, live
        if best > level:
            return row + 1, live
    return features.shape[0], live


@compiled
def first_crossings(
    features: Floats,
    bounds: Integers,
    slope: Floats,
    intercept: Floats,
    prior_rate: float,
    window: int,
    levels: Floats,
) -> Integers:
    """For each path and rising log level, the stopping time, or 0."""
    longest = np.diff(bounds).max()
    slots = min(window, longest) + 2
    sums = np.empty((slots, features.shape[1], features.shape[2]))
    starts, values = np.empty(slots, np.int64), np.empty(slots)
    statistic, counts = np.empty(longest), np.empty(longest, np.int64)
    times = np.zeros((bounds.size - 1, levels.size), np.int64)
    nothing = np.int64(0)  # a literal 0 would compile a second copy of the kernel
    for run in range(bounds.size - 1):
        path = features[bounds[run] : bounds[run + 1]]
        taken, _ = advance(
            sums, starts, values, nothing, nothing, path, slope, intercept,
            prior_rate, window, levels[-1], statistic, counts,
        )  # fmt: skip
        crossed = 0
        for row in range(taken):
            while crossed < levels.size and statistic[row] > levels[crossed]:
                times[run, crossed] = row + 1
                crossed += 1
    return times
