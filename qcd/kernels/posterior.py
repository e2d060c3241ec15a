"""The mean of R over the product set, without visiting the product set."""

import math

import numpy as np

from qcd.kernels import compiled, inlined
from qcd.validation import Floats, Integers

_NEGLIGIBLE = 45.0  # exp(-45) is far below the rounding error of the sum


@inlined
def _log_add(a: float, b: float) -> float:
    high = max(a, b)
    return high if math.isinf(high) else high + math.log1p(math.exp(-abs(a - b)))


@compiled
def log_mean_r(
    features: Floats,
    firsts: Integers,
    lengths: Integers,
    slope: Floats,
    intercept: Floats,
    sizes: Integers,
    prior_rate: float,
) -> Floats:
    """log mean_u R^(u) at the end of each stretch of rows.

    Inside the sum over the starts k, the mean over the product set is a product over the sources::

        mean_u R_n = sum_k (1 - rho)^-(n-k+1) prod_l mean_i prod_{q=k..n} f_{l,i} / g_l
    """
    stride = int(features.shape[1] > 1)
    out = np.full(firsts.size, -np.inf)
    sums, tops = np.empty((sizes.size, slope.shape[0])), np.empty(sizes.size)
    for stretch in range(firsts.size):
        sums[:] = 0.0
        for age in range(1, lengths[stretch] + 1):
            row = firsts[stretch] + lengths[stretch] - age
            term = age * prior_rate
            for source in range(sizes.size):
                top = -np.inf
                for i in range(sizes[source]):
                    z = slope[i, source] * features[row, i * stride, source] + intercept[i, source]
                    total = sums[source, i] + z
                    sums[source, i] = -np.inf if math.isnan(total) else total
                    top = max(top, sums[source, i])
                tops[source] = top
                term += top
            if not term > out[stretch] - _NEGLIGIBLE:
                continue
            if term < np.inf:
                product = 1.0
                for source in range(sizes.size):
                    scaled = 0.0
                    for i in range(sizes[source]):
                        scaled += math.exp(sums[source, i] - tops[source])
                    product *= scaled / sizes[source]
                    if product < 1e-200:
                        term, product = term + math.log(product), 1.0
                term += math.log(product)
            out[stretch] = _log_add(out[stretch], term)
    return out
