"""The windowed statistic by the tables of the paper's Figures 2 and 3.

Start k lives in column (k - 1) mod (m + 1), so that nothing has to be shifted. Columns begin at
-inf: a column of zeros would stand for a start before time 1.
"""

import numpy as np

from qcd.kernels import compiled
from qcd.validation import Floats, Integers


@compiled
def advance(
    table: Floats,
    totals: Floats,
    seen: int,
    features: Floats,
    slope: Floats,
    intercept: Floats,
    sizes: Integers,
    prior_rate: float,
    level: float,
    statistic: Floats,
) -> int:
    """Take rows until the statistic exceeds ``level``; return how many.

    ``table`` has a row for each chart of each source; ``totals`` gets the value of each column.
    """
    columns = table.shape[1]
    stride = int(features.shape[1] > 1)
    maxima = np.empty(columns)
    for row in range(features.shape[0]):
        newest = (seen + row) % columns
        for k in range(columns):
            totals[k] = (newest - k + 1 + (columns if k > newest else 0)) * prior_rate
        line = np.uint64(0)
        for source in range(sizes.size):
            maxima[:] = -np.inf
            for i in range(sizes[source]):
                z = slope[i, source] * features[row, i * stride, source] + intercept[i, source]
                table[line, newest] = 0.0
                for k in range(columns):
                    cell = table[line, k] + z
                    table[line, k] = cell
                    maxima[k] = cell if cell > maxima[k] else maxima[k]
                line += np.uint64(1)
            for k in range(columns):
                totals[k] += maxima[k]
        best = -np.inf
        for k in range(columns):
            best = totals[k] if totals[k] > best else best
        statistic[row] = best
        if best > level:
            return row + 1
    return features.shape[0]
