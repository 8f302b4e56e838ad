"""The rank tests that turn the paper's words into checks. Each takes one value a run."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import stats

from seedsweep.papers import Measure

ALPHA = 0.01
RESAMPLES = 2000


@dataclass(frozen=True)
class Lead:
    """Whether one measure of a run exceeds another, by Wilcoxon's one-sided signed-rank test."""

    gaps: pd.Series

    @classmethod
    def of(cls, larger: pd.Series, smaller: pd.Series) -> "Lead":
        """Runs in which either is undefined are left out."""
        return cls((larger - smaller).dropna())

    @cached_property
    def p(self) -> float:
        return float(stats.wilcoxon(self.gaps, alternative="greater").pvalue) if self.gaps.any() else 1.0

    @property
    def holds(self) -> bool:
        return self.p < ALPHA

    @property
    def size(self) -> Measure:
        return Measure.mean(self.gaps) if len(self.gaps) > 1 else Measure.exact(math.nan)

    @property
    def tally(self) -> str:
        return f"{(self.gaps > 0).sum()} of {len(self.gaps)} runs"


@dataclass(frozen=True)
class Trend:
    """Spearman's correlation of a sweep's level with a measure, and its two-sided p-value."""

    correlation: Measure
    p: float

    @classmethod
    def of(cls, levels: pd.Series, values: pd.Series) -> "Trend":
        """The levels are set by design, so the interval resamples runs within each."""
        found, rng = stats.spearmanr(levels, values), np.random.default_rng(0)
        groups = [group.to_numpy() for _, group in values.groupby(levels)]
        drawn = np.hstack([rng.choice(group, (RESAMPLES, len(group))) for group in groups])
        again = stats.pearsonr(stats.rankdata(np.sort(levels)), stats.rankdata(drawn, axis=1), axis=1)
        low, high = np.quantile(again.statistic, [0.025, 0.975])
        return cls(Measure(float(found.statistic), float(low), float(high)), float(found.pvalue))

    @property
    def rises(self) -> bool:
        return self.p < ALPHA and self.correlation.value > 0

    @property
    def falls(self) -> bool:
        return self.p < ALPHA and self.correlation.value < 0


def exceeds(first: pd.Series, second: pd.Series) -> bool:
    """Whether one set of runs lies above another, independent one, by Mann and Whitney's two-sided test."""
    test = stats.mannwhitneyu(first, second)
    return bool(test.pvalue < ALPHA and test.statistic > len(first) * len(second) / 2)
