"""Random draws from a generator that is compiled into the kernel.

Making a NumPy Generator and handing it to numba costs about as much as a whole run. This is the SFC64
generator, which gives the bits of `numpy.random.SFC64` from the same state, and each distribution
below is drawn by an exact method.
"""

import math
from typing import Any, TypeAlias

import numpy as np
from numba import njit

Stream: TypeAlias = Any

STREAM = np.dtype([("a", "u8"), ("b", "u8"), ("c", "u8"), ("counter", "u8")])

# Enough for neighbouring seeds to have nothing in common.
WARM_UP_DRAWS = 20


@njit(cache=True)
def uniform(stream: Stream) -> float:
    """Uniform on [0, 1), from the top 53 of the generator's next 64 bits."""
    bits = stream.a + stream.b + stream.counter
    stream.counter += np.uint64(1)
    stream.a = stream.b ^ (stream.b >> np.uint64(11))
    stream.b = stream.c + (stream.c << np.uint64(3))
    stream.c = ((stream.c << np.uint64(24)) | (stream.c >> np.uint64(40))) + bits
    return np.int64(bits >> np.uint64(11)) * 2.0**-53


@njit(cache=True)
def start(stream: Stream, seed: np.uint64) -> None:
    stream.a = stream.b = stream.c = seed
    stream.counter = 1
    for _ in range(WARM_UP_DRAWS):
        uniform(stream)


@njit(cache=True)
def normal_pair(stream: Stream) -> tuple[float, float]:
    """Two independent standard normals, by Marsaglia's polar method."""
    while True:
        x, y = 2 * uniform(stream) - 1, 2 * uniform(stream) - 1
        square = x * x + y * y
        if 0 < square < 1:
            scale = math.sqrt(-2 * math.log(square) / square)
            return x * scale, y * scale


@njit(cache=True)
def poisson(stream: Stream, mean: float) -> int:
    """The arrivals of a unit-rate Poisson process before time `mean`; sound for any mean."""
    arrivals, time = -1, 0.0
    while time <= mean:
        arrivals += 1
        time -= math.log(1 - uniform(stream))
    return arrivals
