"""The Kruskal-Wallis (1952) test with runs as observations, and Dunn's (1964) post-hoc test."""

import math
from typing import Any, ClassVar

import numpy as np
import pandas as pd
import scipy
from numpy.typing import NDArray

from .base import Codes, Floats, chi_square_tail, is_constant, ranks_of
from .comparisons import ADDED_COLUMNS, Comparison
from .few_points import p_trend
from .level_shares import group_means, independent_shares, share_interval, unseen_share
from .many_levels import Compared, ManyLevelsTest, pair_table, without_tests
from .permutation import Shuffles, shuffles_between_levels

_COLUMNS = (
    "output factor statistic df p_value p_adjusted effect_size verdict "
    f"effect_low effect_high p_conditional total_effect_high confounded n missing {ADDED_COLUMNS}"
)


def kruskal_wallis(ranks: Floats, level: Codes, stratum: Codes | None = None) -> tuple[float, int]:
    """H and its degrees of freedom; with strata, their sums over those in which the ranks vary.

    H = (n - 1) SS(between levels) / SS(total) on mid-ranks, which includes the correction for ties.
    """
    stratum = np.zeros_like(level) if stratum is None else stratum
    cell, cells = pd.factorize(stratum * (level.max() + 1) + level)
    centred = ranks - group_means(ranks, stratum)[stratum]
    total = np.bincount(stratum, centred**2)
    between = np.bincount(stratum, group_means(centred, cell)[cell] ** 2)
    runs, levels = np.bincount(stratum), np.bincount(cells // (level.max() + 1))
    varies = total > 0
    if len(total) > 1:
        varies &= runs > levels
    return float(((runs - 1) * between)[varies] @ (1 / total[varies])), int((levels - 1)[varies].sum())


class Kruskal(ManyLevelsTest):
    """Whether a factor's levels shift an output, by how much, and which levels differ."""

    paired: ClassVar[bool | None] = False
    columns: ClassVar[str] = _COLUMNS

    def _compare(self, comparison: Comparison, output: str) -> Compared:
        values = comparison.runs[output].to_numpy(dtype=float)
        return self._compare_runs(comparison, values, np.isfinite(values))

    def _compare_copies(self, comparison: Comparison, output: str, *, declared: bool) -> Compared:
        """Copies stay in the statistic that describes the runs, and out of any that is tested."""
        values = comparison.runs[output].to_numpy(dtype=float)
        exact = comparison.exact_columns(values, declared=declared)
        row, pairs = self._compare_runs(comparison, values, comparison.known(values, deterministic=not exact))
        if exact and pairs is not None:
            return row | exact, without_tests(pairs, values)
        return row, pairs

    def _compare_runs(self, comparison: Comparison, values: Floats, known: NDArray[np.bool_]) -> Compared:
        row: dict[str, Any] = {"n": np.isfinite(values).sum()}
        level, stratum = comparison.level[known], comparison.stratum[known]
        if len(np.unique(level)) < 2 or is_constant(values):
            return row, None
        ranks, sizes = ranks_of(values[known]), np.bincount(level, minlength=len(comparison.levels))
        shuffles = shuffles_between_levels(ranks, sizes)
        row |= _test(ranks, level, sizes, shuffles) | _effect_interval(ranks, level)
        row |= independent_shares(values[known], ranks, level, stratum)
        if len(np.unique(stratum)) > 1:
            row |= comparison.allowing_for_others(values, known, self.alpha)
            # The better of two tests, by Bonferroni's bound.
            smaller = np.fmin(_p_within(ranks, level, stratum), row["p_conditional"])
            row["p_conditional"] = np.minimum(1.0, 2 * smaller)
        elif sizes.max() == 1:
            runs = comparison.runs[known]
            row["p_conditional"] = p_trend(values[known], runs[comparison.factor], runs[[]])
        z, p_values = _dunn(ranks, level, sizes, comparison.pairs(), shuffles)
        means = group_means(values[known], level, len(sizes))
        return row, pair_table(comparison, means, z, p_values, self.alpha)


def _test(ranks: Floats, level: Codes, sizes: Codes, shuffles: Shuffles | None) -> dict[str, Any]:
    statistic, df = kruskal_wallis(ranks, level)
    p_value, spare = chi_square_tail(statistic, df), len(ranks) - df - 1
    if shuffles:
        by_chance = shuffles.sums**2 @ (1 / np.maximum(sizes, 1)) / ranks.var(ddof=1)
        p_value = float(shuffles.tail(by_chance, statistic, p_value))
    # η² less its bias, which is 0 on average when nothing differs.
    effect_size = max(0.0, (statistic - df) / spare) if spare else math.nan
    return {"statistic": statistic, "df": df, "p_value": p_value, "effect_size": effect_size}


def _effect_interval(ranks: Floats, level: Codes) -> dict[str, float]:
    """Pooled over the other factors, and with room for an event that the runs may have missed."""
    pooled = np.zeros_like(level)
    low, high = share_interval(ranks, level, pooled)
    return {"effect_low": low, "effect_high": np.maximum(high, unseen_share(ranks, level, pooled))}


def _p_within(ranks: Floats, level: Codes, stratum: Codes) -> float:
    statistic, df = kruskal_wallis(pd.Series(ranks).groupby(stratum).rank().to_numpy(), level, stratum)
    return chi_square_tail(statistic, df) if df else math.nan


def _dunn(
    ranks: Floats, level: Codes, sizes: Codes, pairs: tuple[Codes, Codes], shuffles: Shuffles | None
) -> tuple[Floats, Floats]:
    (first, second), mean_ranks = pairs, group_means(ranks, level, len(sizes))
    with np.errstate(divide="ignore"):
        inverse_sizes = 1 / sizes
    difference = mean_ranks[second] - mean_ranks[first]
    # The variance of mid-ranks is Dunn's n (n + 1) / 12 less her term for ties.
    z = difference / np.sqrt(ranks.var(ddof=1) * (inverse_sizes[first] + inverse_sizes[second]))
    p_values = 2 * scipy.special.ndtr(-np.abs(z))
    if shuffles:
        # Pairs of equal sizes share one distribution.
        kinds = np.where(np.isnan(z), -1, sizes[first] * len(ranks) + sizes[second])
        for kind in np.unique(kinds[kinds >= 0]):
            alike = kinds == kind
            a, b = first[alike][0], second[alike][0]
            by_chance = np.abs(shuffles.sums[:, b] / sizes[b] - shuffles.sums[:, a] / sizes[a])
            p_values[alike] = shuffles.tail(by_chance, np.abs(difference[alike]), p_values[alike])
    return z, p_values
