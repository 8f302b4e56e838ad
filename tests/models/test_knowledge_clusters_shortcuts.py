"""The knowledge cluster model's speed tricks against the plain rules."""

import numpy as np
from hypothesis import example, given
from hypothesis import strategies as st
from numba import njit

from models.knowledge_clusters import bits
from models.knowledge_clusters.exponential import exp_of_minus
from models.knowledge_clusters.space import gap, offset, wrap


@njit
def exponentials(values):
    return [exp_of_minus(value) for value in values]


@njit
def members_of_arc(start, length, ring, words):
    for word in range(len(words)):
        words[word] = bits.arc(start, length, ring, word)
    return [bits.member_at(words, rank) for rank in range(bits.size(words))]


def test_the_exponential_is_numpys_but_for_rounding():
    values = np.concatenate([np.linspace(0, 12, 50_001), np.linspace(0, 700, 50_001), [5e-324, 1e-17]])
    np.testing.assert_array_max_ulp(np.array(exponentials(values)), np.exp(-values), maxulp=2)


def test_a_huge_stock_gains_nothing():
    values = np.array([700.0, 750.0, 1e4])
    np.testing.assert_equal(values + exponentials(values), values)


@given(st.integers(1, 300), st.integers(0, 299), st.integers(0, 300))
@example(128, 64, 128)
@example(64, 63, 2)
def test_an_arc_holds_the_slots_of_a_window_on_the_ring(ring, start, length):
    start, length = start % ring, min(length, ring)
    expected = sorted(slot % ring for slot in range(start, start + length))
    assert members_of_arc(start, length, ring, bits.empty_sets(1, ring)[0]) == expected


@given(st.floats(-1e12, 1e12), st.floats(0, 198, exclude_max=True))
@example(-1e-20, 99.0)
@example(198.0, 0.0)
def test_the_torus_wraps(position, other):
    wrapped = wrap(position, 198.0)
    assert 0 <= wrapped < 198
    assert gap(wrapped, position % 198, 198.0) < 1e-9
    assert gap(wrapped, other, 198.0) == abs(offset(wrapped, other, 198.0)) <= 99
    assert gap((wrapped + offset(wrapped, other, 198.0)) % 198, other, 198.0) < 1e-9
