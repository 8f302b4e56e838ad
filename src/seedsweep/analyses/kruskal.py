"""The Kruskal-Wallis (1952) test with runs as observations, and Dunn's (1964) post-hoc test."""

import math
from typing import Any, ClassVar

import numpy as np
import pandas as pd
import scipy
from numpy.typing import NDArray

from ..study.factors import level_text
from .base import LISTED_DESIGNS, Floats, chi_square_tail, flaw_of, frame, holm, is_constant, ranks_of
from .comparisons import Comparison, RankTest, comparisons
from .results import Results

_COLUMNS = (
    "output factor statistic df p_value p_adjusted effect_size verdict "
    "effect_low effect_high p_conditional total_effect_high confounded n missing"
)
PAIR_COLUMNS = "output factor level_a level_b mean_difference statistic p_value p_adjusted differs"
Codes = NDArray[np.int64]


def group_means(values: Floats, groups: Codes, size: int = 0) -> Floats:
    with np.errstate(invalid="ignore"):
        return np.bincount(groups, values, size) / np.bincount(groups, minlength=size)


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


def share_interval(ranks: Floats, level: Codes, stratum: Codes) -> tuple[float, float]:
    """A 95% interval for the share of a variance that the levels explain within strata.

    It inverts the non-central F distribution (Steiger 2004).
    """
    cell = pd.factorize(stratum * (level.max() + 1) + level)[0]
    cell_means = group_means(ranks, cell)[cell]
    effect = ((cell_means - group_means(ranks, stratum)[stratum]) ** 2).sum()
    error, total = ((ranks - cell_means) ** 2).sum(), len(ranks) * ranks.var()
    effect_df, error_df = cell.max() + 1 - len(np.unique(stratum)), len(ranks) - cell.max() - 1
    if effect_df and not (effect or error) and len(np.unique(stratum)) > 1:
        return 0.0, 0.0
    if not (effect_df and error_df):
        return math.nan, math.nan
    noise = error / error_df
    if effect >= 1e7 * noise:
        return effect / total, effect / total

    def bound(probability: float) -> float:
        low, high = 0.0, 20 * effect / noise + 100
        for _ in range(30):
            middle = (low + high) / 2
            if scipy.special.ncfdtr(effect_df, error_df, middle, effect / effect_df / noise) > probability:
                low = middle
            else:
                high = middle
        explained = noise * low
        return float(explained / (explained + total - effect + effect_df * noise))

    # Levels that agree more closely than chance would have them must not give an interval of no width.
    chance = 1.96**2 * noise / total
    return bound(0.975), min(1.0, max(bound(0.025), chance))


def largest_share(values: Floats, ranks: Floats, level: Codes, stratum: Codes) -> float:
    """The most that the levels may explain, of the ranks or of the values: ranks would hide a heavy tail."""
    scaled = (values - values.min()) / np.ptp(values)
    return float(np.max([share_interval(each, level, stratum)[1] for each in (ranks, scaled)]))


class Kruskal(RankTest):
    """Whether a factor's levels shift an output, by how much, and which levels differ."""

    default_for: ClassVar[tuple[str, ...]] = LISTED_DESIGNS
    paired: ClassVar[bool | None] = False

    def run(self, results: Results) -> dict[str, pd.DataFrame]:
        tests, pairs = [], [frame([], PAIR_COLUMNS)]
        for comparison in comparisons(results):
            for output in self.outputs_of(results):
                values = comparison.runs[output].to_numpy(dtype=float)
                known = np.isfinite(values)
                names = {"output": output, "factor": comparison.factor, "scenario": comparison.scenario}
                counts = {"n": known.sum(), "missing": (~known).sum()}
                tests.append(names | counts | {"verdict": flaw_of(values)})
                if len(np.unique(comparison.level[known])) > 1 and not is_constant(values):
                    ranks = ranks_of(values[known])
                    tests[-1] |= self._test(comparison, values, ranks)
                    pairs.append(self._dunn(comparison, values, ranks).assign(**names))
        return {
            "kruskal": self.judge(frame(tests, _COLUMNS)),
            "kruskal_pairs": pd.concat(pairs[1:] or pairs)[pairs[0].columns],
        }

    def _test(self, comparison: Comparison, values: Floats, ranks: Floats) -> dict[str, Any]:
        known = np.isfinite(values)
        level, stratum = comparison.level[known], comparison.stratum[known]
        statistic, df = kruskal_wallis(ranks, level)
        spare = len(ranks) - df - 1
        row: dict[str, Any] = {"statistic": statistic, "df": df, "p_value": chi_square_tail(statistic, df)}
        # η² less its bias, which is 0 on average when nothing differs.
        row["effect_size"] = max(0.0, (statistic - df) / spare) if spare else math.nan
        row["effect_low"], row["effect_high"] = share_interval(ranks, level, np.zeros_like(level))
        row["total_effect_high"] = largest_share(values[known], ranks, level, stratum)
        if len(np.unique(stratum)) > 1:
            within, within_df = kruskal_wallis(
                pd.Series(ranks).groupby(stratum).rank().to_numpy(), level, stratum
            )
            additive = comparison.p_additive(ranks, known)
            smaller = np.fmin(chi_square_tail(within, within_df) if within_df else math.nan, additive)
            row["p_conditional"] = np.minimum(1.0, 2 * smaller)
            row["confounded"] = comparison.is_unbalanced and not additive < self.alpha
        return row

    def _dunn(self, comparison: Comparison, values: Floats, ranks: Floats) -> pd.DataFrame:
        known, count = np.isfinite(values), len(comparison.levels)
        level, (first, second) = comparison.level[known], comparison.pairs()
        mean_ranks, means = group_means(ranks, level, count), group_means(values[known], level, count)
        with np.errstate(divide="ignore"):
            inverse_sizes = 1 / np.bincount(level, minlength=count)
        # The variance of mid-ranks is Dunn's n (n + 1) / 12 less her term for ties.
        error = np.sqrt(ranks.var(ddof=1) * (inverse_sizes[first] + inverse_sizes[second]))
        z = (mean_ranks[second] - mean_ranks[first]) / error
        return pair_table(comparison, means, z, 2 * scipy.special.ndtr(-np.abs(z)), self.alpha)


def pair_table(
    comparison: Comparison, means: Floats, statistic: Floats, p_value: Floats, alpha: float
) -> pd.DataFrame:
    first, second = comparison.pairs()
    texts = np.array(
        [level_text(level) for level in comparison.levels[: second.max(initial=0) + 1]], dtype=object
    )
    adjusted = holm(p_value)
    return pd.DataFrame(
        {
            "level_a": texts[first],
            "level_b": texts[second],
            "mean_difference": means[second] - means[first],
            "statistic": statistic,
            "p_value": p_value,
            "p_adjusted": adjusted,
            "differs": adjusted < alpha,
        }
    )
