"""Exact and permutation p-values, for samples in which the χ² and normal approximations fail.

Every arrangement is counted where they are few. Otherwise a seeded sample of them is drawn.
"""

import math
from functools import lru_cache
from itertools import combinations, permutations
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .base import Floats

_MOST_ENUMERATED = 200_000
_DRAWS = 9999
_FEWEST_RUNS, _FEWEST_AT_A_LEVEL, _FEWEST_EVENTS = 25, 5, 20
# Past these, there are so many levels that χ² errs on the safe side.
_MOST_RUNS_SHUFFLED, _MOST_LEVELS = 200, 60
FEWEST_SEEDS = 10


class Shuffles(NamedTuple):
    """Each level's sum of centred ranks, a row for each way that chance could have dealt them."""

    sums: Floats
    exhaustive: bool

    def tail(self, statistics: Floats, observed: Any, approximate: Any) -> Any:
        """The share of the statistics that reach the observed one. Beyond all draws, the approximation serves."""
        reach = observed - 1e-9 * (1 + np.abs(observed))
        reached = len(statistics) - np.searchsorted(np.sort(statistics), reach)
        if self.exhaustive:
            return reached / len(statistics)
        drawn = (reached + 1) / (len(statistics) + 1)
        return np.where(reached > 0, drawn, np.minimum(drawn, approximate))


def shuffles_between_levels(ranks: Floats, sizes: NDArray[np.int64]) -> Shuffles | None:
    """For independent runs with `sizes` at each level; None if the sample is large enough to do without."""
    commonest = np.median(ranks)
    events = ranks[ranks != commonest]
    small = len(ranks) < _FEWEST_RUNS or sizes[sizes > 0].min() < _FEWEST_AT_A_LEVEL
    if len(sizes) > _MOST_LEVELS:
        return None
    if small and len(ranks) <= _MOST_RUNS_SHUFFLED:
        return _dealt(tuple(np.sort(ranks) - ranks.mean()), tuple(sizes))
    if len(events) < _FEWEST_EVENTS:
        return _scattered(np.sort(events) - commonest, sizes)
    return None


@lru_cache(maxsize=8)
def _dealt(centred: tuple[float, ...], sizes: tuple[int, ...]) -> Shuffles:
    ranks, ends = np.array(centred), np.cumsum(sizes)
    exhaustive = math.factorial(len(ranks)) // math.prod(map(math.factorial, sizes)) <= _MOST_ENUMERATED
    if exhaustive:
        hands = ranks[_splits(sizes)]
    else:
        hands = np.random.default_rng(len(ranks)).permuted(np.tile(ranks, (_DRAWS, 1)), axis=1)
    sums = [hands[:, end - size : end].sum(axis=1) for size, end in zip(sizes, ends, strict=True)]
    return Shuffles(np.column_stack(sums), exhaustive)


@lru_cache(maxsize=8)
def _splits(sizes: tuple[int, ...]) -> NDArray[np.uint8]:
    """Every way to split positions into groups of these sizes, as the positions of one group after another."""
    count = sum(sizes)
    if len(sizes) == 1:
        return np.arange(count, dtype=np.uint8)[None]
    chosen = np.array(list(combinations(range(count), sizes[0])), dtype=np.uint8)
    free = np.ones((len(chosen), count), dtype=bool)
    np.put_along_axis(free, chosen, False, axis=1)
    rest = np.nonzero(free)[1].astype(np.uint8).reshape(len(chosen), -1)[:, _splits(sizes[1:])]
    return np.concatenate([np.repeat(chosen[:, None], rest.shape[1], axis=1), rest], axis=2).reshape(
        -1, count
    )


def _scattered(events: Floats, sizes: NDArray[np.int64]) -> Shuffles:
    """When nearly all runs tie, only the others need places, however large the sample is."""
    generator, runs = np.random.default_rng(len(events)), sizes.sum()
    free, sums = np.tile(sizes, (_DRAWS, 1)), np.zeros((_DRAWS, len(sizes)))
    for placed, event in enumerate(events):
        place = generator.integers(runs - placed, size=(_DRAWS, 1))
        at = np.arange(_DRAWS), (free.cumsum(axis=1) <= place).sum(axis=1)
        free[at] -= 1
        sums[at] += event
    return Shuffles(sums - sizes * events.sum() / runs, False)


def shuffles_within_seeds(centred: Floats) -> Shuffles | None:
    """For centred ranks[seed, level]. Seeds that tie all levels say nothing, so they do not count."""
    telling = np.sort(centred[centred.any(axis=1)], axis=1)
    if not 0 < len(telling) < FEWEST_SEEDS or centred.shape[1] > _MOST_LEVELS:
        return None
    return _reordered(tuple(sorted(map(tuple, telling))))


@lru_cache(maxsize=8)
def _reordered(rows: tuple[tuple[float, ...], ...]) -> Shuffles:
    # The statistic ignores the levels' order, so the first seed may keep its own.
    sums, levels = np.array(rows[:1]), len(rows[0])
    exhaustive = math.factorial(levels) ** (len(rows) - 1) <= _MOST_ENUMERATED
    generator = np.random.default_rng(len(rows))
    for row in rows[1:]:
        if exhaustive:
            sums = (sums[:, None] + np.array(list(permutations(row)))).reshape(-1, levels)
        else:
            sums = sums + generator.permuted(np.tile(row, (_DRAWS, 1)), axis=1)
    return Shuffles(sums, exhaustive)


def signed_rank_p(ranks: Floats, positive_sum: float, alternative: str) -> float:
    """Exact under ties too: each mid-rank, doubled to make it whole, joins the sum with chance 1/2."""
    chances = np.zeros(round(2 * ranks.sum()) + 1)
    chances[0] = 1
    for doubled in np.rint(2 * ranks).astype(int):
        chances[doubled:] += chances[:-doubled].copy()
    chances /= chances.sum()
    observed = round(2 * positive_sum)
    tails = {"greater": chances[observed:].sum(), "less": chances[: observed + 1].sum()}
    return float(min(1, tails.get(alternative, 2 * min(tails.values()))))
