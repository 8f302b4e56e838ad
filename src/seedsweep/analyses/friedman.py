"""Friedman's (1937) test with seeds as blocks, and Wilcoxon's (1945) signed-rank test between levels."""

import math
from typing import Any, ClassVar

import numpy as np
import pandas as pd
import scipy

from .base import LISTED_DESIGNS, Floats, chi_square_tail, flaw_of, frame, is_constant, ranks_of, t_quantile
from .comparisons import Comparison, RankTest, comparisons
from .kruskal import PAIR_COLUMNS, pair_table
from .results import Results

_COLUMNS = (
    "output factor statistic df p_value p_adjusted effect_size verdict "
    "effect_low effect_high p_conditional total_effect_high confounded test n missing"
)


def paired_values(comparison: Comparison, output: str) -> Floats:
    """Values by stratum, seed and level, for the strata that have every level and the seeds that have every value."""
    levels = len(comparison.levels)
    whole = (
        pd.Series(comparison.level).groupby(comparison.stratum).transform("nunique") == levels
    ).to_numpy()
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


def signed_rank(differences: Floats, alternative: str = "two-sided") -> tuple[float, float]:
    """The sum of the positive ranks, and the p-value. Seeds on which nothing differs are left out."""
    moved = differences[differences != 0]
    if not len(moved):
        return 0.0, 1.0
    ranks = ranks_of(np.abs(moved))
    # With ties SciPy would enumerate permutations, which takes too long for hundreds of pairs.
    exact = len(moved) <= 50 and len(np.unique(ranks)) == len(ranks)
    test = scipy.stats.wilcoxon(
        moved, alternative=alternative, method="exact" if exact else "asymptotic", correction=not exact
    )
    return float(ranks[moved > 0].sum()), float(test.pvalue)


def paired_share(ranks: Floats, variance: float) -> tuple[float, float, float]:
    """The share of variance that the levels of ranks[stratum, seed, level] explain, with a 95% interval.

    Products of different seeds' deviations estimate it without bias, and the jackknife over seeds gives its error.
    """
    seeds = ranks.shape[1]
    if seeds < 3:
        return math.nan, math.nan, math.nan
    deviations = ranks - ranks.mean(axis=2, keepdims=True)
    with_others = (deviations * (deviations.sum(axis=1, keepdims=True) - deviations)).mean(
        axis=(0, 2)
    ) / variance
    share = with_others.sum() / (seeds * (seeds - 1))
    without_each = (with_others.sum() - 2 * with_others) / ((seeds - 1) * (seeds - 2))
    half_width = t_quantile(seeds - 1) * math.sqrt((seeds - 1) * without_each.var())
    low, share, high = np.clip([share - half_width, share, max(share, 0) + half_width], 0, 1)
    return float(share), float(low), float(high)


def largest_paired_share(values: Floats) -> float:
    """The most that the levels may explain, of the ranks or of the values: ranks would hide a heavy tail."""
    scaled = (values - values.min()) / np.ptp(values)
    return float(np.max([paired_share(each, each.var())[2] for each in (ranks_of(values), scaled)]))


class Friedman(RankTest):
    """What Kruskal-Wallis answers, for cells that share their seeds."""

    default_for: ClassVar[tuple[str, ...]] = LISTED_DESIGNS
    paired: ClassVar[bool | None] = True

    def run(self, results: Results) -> dict[str, pd.DataFrame]:
        tests, pairs = [], [frame([], PAIR_COLUMNS)]
        for comparison in comparisons(results):
            for output in self.outputs_of(results):
                given, values = (
                    comparison.runs[output].to_numpy(dtype=float),
                    paired_values(comparison, output),
                )
                names = {"output": output, "factor": comparison.factor, "scenario": comparison.scenario}
                counts = {
                    "n": values.shape[1],
                    "missing": (~np.isfinite(given)).sum(),
                }
                tests.append(names | counts | {"verdict": flaw_of(given)})
                if values.shape[1] > 1 and not is_constant(values):
                    tests[-1] |= _test(values)
                    pairs.append(self._pairs(comparison, values.mean(axis=0)).assign(**names))
        return {
            "friedman": self.judge(frame(tests, _COLUMNS)),
            "friedman_pairs": pd.concat(pairs[1:] or pairs)[pairs[0].columns],
        }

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
        row["p_value"] = chi_square_tail(row["statistic"], levels - 1)
    else:
        row["statistic"], row["p_value"] = signed_rank(by_seed[:, 1] - by_seed[:, 0])
    ranks = ranks_of(values)
    row["effect_size"], row["effect_low"], row["effect_high"] = paired_share(
        ranks.mean(axis=0, keepdims=True), ranks.var()
    )
    row["total_effect_high"] = largest_paired_share(values)
    if strata > 1:
        # Bonferroni's bound holds although the strata's tests share their seeds.
        row["p_conditional"] = min(
            1.0, strata * chi_square_tail(friedman_statistic(values).max(), levels - 1)
        )
    return row
