"""exp(−x) in plain arithmetic, which vectorises where a call of the C library does not.

Every consumer needs one every tick. With x = k·ln 2 − r and |r| ≤ ln 2 / 2, exp(−x) = 2^−k·exp(r). Taylor's
series to r¹³ leaves out less than 10⁻¹⁷ of exp(r), so only rounding remains, as in any exp.
"""

import math

import numpy as np

from .compiled import step

_LOG2_E = 1 / math.log(2)
# ln 2 in two parts, the first so short that its product with k is exact
_LN2_HEAD = 2977044471 / 2**32
_LN2_TAIL = 1.9082149292705877e-10
# Adding this rounds a number to a whole one, and leaves that in the lowest bits
_ROUNDER = 1.5 * 2**52
# Beyond this 2^−k would underflow, and x + exp(−x) has long been x
_LARGEST = 700.0
_TAYLOR = tuple(1 / math.factorial(power) for power in range(14))


@step
def exp_of_minus(x: float) -> float:
    """exp(−x) for x from 0 to 700."""
    x = x if x < _LARGEST else _LARGEST
    rounded = x * _LOG2_E + _ROUNDER
    k = rounded - _ROUNDER
    r = (k * _LN2_HEAD - x) + k * _LN2_TAIL
    r2 = r * r
    r4 = r2 * r2
    c = _TAYLOR
    low = (c[2] + c[3] * r) + (c[4] + c[5] * r) * r2
    middle = (c[6] + c[7] * r) + (c[8] + c[9] * r) * r2
    high = (c[10] + c[11] * r) + (c[12] + c[13] * r) * r2
    exp_r = 1.0 + (r + r2 * (low + r4 * (middle + r4 * high)))
    exponent_field = (np.uint64(1023) - np.float64(rounded).view(np.uint64)) << np.uint64(52)
    return exp_r * np.uint64(exponent_field).view(np.float64)
