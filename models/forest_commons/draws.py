"""Random draws from SplitMix64, a generator small enough to be compiled into the loops that use it.

A run makes millions of draws, and a call to NumPy's generator costs as much as the step it serves.
"""

import math

import numpy as np
from numpy import int64, uint64

from .compiled import inlined

Stream = np.ndarray  # The generator's state: one 64-bit word.


def new_stream(rng: np.random.Generator) -> Stream:
    return rng.integers(2**64, size=1, dtype=uint64)


@inlined
def random_bits(stream: Stream) -> uint64:
    bits = stream[0] + uint64(0x9E3779B97F4A7C15)
    stream[0] = bits
    bits = (bits ^ (bits >> uint64(30))) * uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> uint64(27))) * uint64(0x94D049BB133111EB)
    return bits ^ (bits >> uint64(31))


@inlined
def uniform(stream: Stream) -> float:
    """From 0 up to, but without, 1."""
    return int64(random_bits(stream) >> uint64(11)) * 2.0**-53


@inlined
def below(stream: Stream, count: int) -> int64:
    """One of 0 to `count - 1`, for a count under 2**24. Each has its due chance to within 2**-40."""
    return int64(((random_bits(stream) >> uint64(24)) * uint64(count)) >> uint64(40))


@inlined
def normal(stream: Stream) -> float:
    """Standard normal, by the Box-Muller transform."""
    return math.sqrt(-2 * math.log(1 - uniform(stream))) * math.cos(2 * math.pi * uniform(stream))
