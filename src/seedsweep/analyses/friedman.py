"""Friedman's (1937) test with seeds as blocks, and Wilcoxon's (1945) signed-rank test between levels."""

from typing import Any, ClassVar

import numpy as np
import pandas as pd
import scipy

from .base import Floats, chi_square_tail, is_constant, ranks_of
from .comparisons import ADDED_COLUMNS, Comparison
from .level_shares import paired_share, paired_shares, unseen_paired_share
from .many_levels import Compared, ManyLevelsTest, pair_table, without_tests
from .permutation import shuffles_within_seeds, signed_rank_p

_COLUMNS = (
    "output factor statistic df p_value p_adjusted effect_size verdict "
    f"effect_low effect_high p_conditional total_effect_high confounded test n missing {ADDED_COLUMNS}"
)
_MOST_SIGNS_COUNTED = 50


def paired_values(comparison: Comparison, output: str) -> Floats:
    """Values by stratum, seed and level, for the strata that have every level and the seeds that have every value."""
    levels = len(comparison.levels)
    levels_in_stratum = pd.Series(comparison.level).groupby(comparison.stratum).transform("nunique")
    whole = levels_in_stratum.to_numpy() == levels
    stratum = pd.factorize(comparison.stratum[whole])[0]
    seed = pd.factorize(comparison.runs["seed"].to_numpy()[whole])[0]
    values = np.full((stratum.max(initial=-1) + 1, seed.max(initial=-1) + 1, levels), np.nan)
    values[stratum, seed, comparison.level[whole]] = comparison.runs[output].to_numpy(dtype=float)[whole]
    return values[:, np.isfinite(values).all(axis=(0, 2))]


def friedman_statistic(values: Floats) -> Any:
    """The tie-corrected statistic of values[..., seed, level]; 0 if every seed ties all levels."""
    seeds, levels = values.shape[-2:]
    centred = scipy.stats.rankdata(values, axis=-1) - (levels + 1) / 2
    total = (centred**2).sum(axis=(-2, -1))
    return (levels - 1) * seeds**2 * (centred.mean(axis=-2) ** 2).sum(axis=-1) / np.where(total > 0, total, 1)


def friedman_p(by_seed: Floats) -> float:
    """Of values[seed, level]: by permutation if few seeds tell the levels apart, and otherwise from χ²."""
    levels, statistic = by_seed.shape[1], friedman_statistic(by_seed)
    centred = scipy.stats.rankdata(by_seed, axis=-1) - (levels + 1) / 2
    p_value = chi_square_tail(statistic, levels - 1)
    if shuffles := shuffles_within_seeds(centred):
        by_chance = (levels - 1) * (shuffles.sums**2).sum(axis=1) / (centred**2).sum()
        p_value = shuffles.tail(by_chance, statistic, p_value)
    return float(p_value)


def signed_rank(differences: Floats, alternative: str = "two-sided") -> tuple[float, float]:
    """The sum of the positive ranks, and the p-value. Seeds on which nothing differs are left out."""
    moved = differences[differences != 0]
    if not len(moved):
        return 0.0, 1.0
    ranks = ranks_of(np.abs(moved))
    statistic = float(ranks[moved > 0].sum())
    if len(moved) <= _MOST_SIGNS_COUNTED:
        # SciPy's exact distribution does not allow for ties, and its permutations take too long for many pairs.
        return statistic, signed_rank_p(ranks, statistic, alternative)
    test = scipy.stats.wilcoxon(moved, alternative=alternative, method="asymptotic", correction=True)
    return statistic, float(test.pvalue)


class Friedman(ManyLevelsTest):
    """What Kruskal-Wallis answers, for cells that share their seeds."""

    paired: ClassVar[bool | None] = True
    columns: ClassVar[str] = _COLUMNS

    def _compare(self, comparison: Comparison, output: str) -> Compared:
        values = paired_values(comparison, output)
        seeds = values.shape[1]
        if seeds < 2 or is_constant(values):
            return {"n": seeds}, None
        return {"n": seeds} | _test(values), self._pairs(comparison, values.mean(axis=0))

    def _compare_copies(self, comparison: Comparison, output: str, *, declared: bool) -> Compared:
        by_run, values = comparison.runs[output].to_numpy(dtype=float), paired_values(comparison, output)
        seeds = values.shape[1]
        row = {"n": seeds} | (comparison.exact_columns(by_run, declared=declared) or {})
        if not seeds or is_constant(values):
            return row, None
        return row, without_tests(self._pairs(comparison, values.mean(axis=0)), by_run)

    def _pairs(self, comparison: Comparison, by_seed: Floats) -> pd.DataFrame:
        tests = [signed_rank(by_seed[:, b] - by_seed[:, a]) for a, b in zip(*comparison.pairs(), strict=True)]
        statistic, p_value = np.reshape(tests, (-1, 2)).T
        return pair_table(comparison, by_seed.mean(axis=0), statistic, p_value, self.alpha)


def _test(values: Floats) -> dict[str, Any]:
    strata, _, levels = values.shape
    # A seed recurs in every stratum, so it is one block: its mean over them.
    by_seed = values.mean(axis=0)
    row: dict[str, Any] = {"df": levels - 1, "test": "friedman" if levels > 2 else "wilcoxon"}
    if levels > 2:
        row["statistic"] = float(friedman_statistic(by_seed))
        row["p_value"] = friedman_p(by_seed)
    else:
        row["statistic"], row["p_value"] = signed_rank(by_seed[:, 1] - by_seed[:, 0])
    ranks = ranks_of(values)
    share, low, high = paired_share(ranks.mean(axis=0, keepdims=True), ranks.var())
    high = np.maximum(high, unseen_paired_share(ranks))
    row |= {"effect_size": share, "effect_low": low, "effect_high": high}
    if strata > 1:
        # Bonferroni's bound holds although the strata's tests share their seeds.
        row["p_conditional"] = min(1.0, strata * friedman_p(values[friedman_statistic(values).argmax()]))
    return row | paired_shares(values)
