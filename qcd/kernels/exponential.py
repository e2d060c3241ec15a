"""An exponential that compiles to vector instructions, which the C library's does not."""

import math

import numpy as np

from qcd.kernels import inlined

_LOG_2 = math.log(2)
_TAYLOR = tuple(1 / math.factorial(power) for power in range(12))
_ROUNDER = 1.5 * 2.0**52 + 1023  # adding it leaves a rounded, biased exponent in the lowest bits


@inlined
def _cubic(first: int, x: float, square: float) -> float:
    """Four terms of the series. The processor works on several such groups at once."""
    low, high = _TAYLOR[first] + _TAYLOR[first + 1] * x, _TAYLOR[first + 2] + _TAYLOR[first + 3] * x
    return low + high * square


@inlined
def exp(z: float) -> float:
    """exp(z) to a relative 1e-13, saturating at exp(-700) and exp(700)."""
    z = z if z > -700.0 else -700.0
    z = z if z < 700.0 else 700.0
    shifted = z * (1 / _LOG_2) + _ROUNDER
    rest = z - (shifted - _ROUNDER) * _LOG_2
    square = rest * rest
    fourth = square * square
    series = (_cubic(8, rest, square) * fourth + _cubic(4, rest, square)) * fourth
    series += _cubic(0, rest, square)
    return series * np.int64(np.float64(shifted).view(np.int64) << 52).view(np.float64)
