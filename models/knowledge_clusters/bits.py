"""Sets of slots or of firms as rows of 64-bit words: member k is bit k % 64 of word k // 64.

Exact, since a union is an OR, an intersection an AND and a size a count of bits.
"""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from .compiled import step

NONE = np.uint64(0)
ONE = np.uint64(1)
ALL = ~NONE


def empty_sets(n_sets: int, n_members: int) -> np.ndarray:
    return np.zeros((n_sets, (n_members + 63) // 64), np.uint64)


def _count(_typing: Any, word: Any) -> Any:
    """The number of bits that are set in a word."""
    return types.int64(types.uint64), lambda _context, builder, _signature, args: builder.ctpop(args[0])


count: Any = intrinsic(_count)


@step
def lowest(word: np.uint64) -> int:
    """The position of the lowest bit that is set."""
    return count(~word & (word - ONE))


@step
def without_lowest(word: np.uint64) -> np.uint64:
    return word & (word - ONE)


@step
def bit(member: int) -> np.uint64:
    return ONE << np.uint64(member & 63)


@step
def add(members: np.ndarray, member: int) -> None:
    members[member >> 6] |= bit(member)


@step
def below(limit: int, word: int) -> np.uint64:
    """Word number `word` of the set of all members below `limit`."""
    n_bits = limit - 64 * word
    if n_bits >= 64:
        return ALL
    return bit(n_bits) - ONE if n_bits > 0 else NONE


@step
def arc(start: int, length: int, ring: int, word: int) -> np.uint64:
    """Word number `word` of the set of `length` members from `start` on, round a ring of size `ring`."""
    stop = start + length
    return (below(min(stop, ring), word) & ~below(start, word)) | below(stop - ring, word)


@step
def size(members: np.ndarray) -> int:
    total = 0
    for word in range(len(members)):
        total += count(members[word])
    return total


@step
def member_at(members: np.ndarray, rank: int) -> int:
    """The member that has `rank` smaller ones before it."""
    word = 0
    while rank >= count(members[word]):
        rank -= count(members[word])
        word += 1
    rest = members[word]
    for _ in range(rank):
        rest = without_lowest(rest)
    return 64 * word + lowest(rest)
