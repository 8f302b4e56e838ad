"""What the rank tests share: which runs bear on a factor, and how a test becomes a verdict."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .base import (
    LISTED_DESIGNS,
    NEGLIGIBLE_SHARE,
    Alpha,
    Analysis,
    Floats,
    VarianceShare,
    holm,
    with_verdicts,
)
from .confounding import is_unbalanced, p_additive
from .results import Results

ALL_SCENARIOS = "(all)"
# With more levels, the post-hoc test compares each with the first alone.
MOST_LEVELS_PAIRED_UP = 60
MOST_LEVELS_COMPARED = 1000
# The second test, within the other factors' levels, gets this part of alpha.
_CONDITIONAL_PART = 0.2
# An effect that is known to be small gets this part, as chance is then its likeliest cause.
_SMALL_EFFECT_PART = 0.02


@dataclass(frozen=True)
class Comparison:
    """The runs that compare one factor's levels, and the other factors that vary among them."""

    scenario: str | None
    factor: str
    runs: pd.DataFrame
    others: list[str]

    @cached_property
    def _factorised(self) -> tuple[NDArray[np.int64], Any]:
        column = self.runs[self.factor]
        return pd.factorize(column, sort=column.dtype.kind in "biuf", use_na_sentinel=False)

    @property
    def level(self) -> NDArray[np.int64]:
        """Each run's position in `levels`."""
        return self._factorised[0]

    @cached_property
    def levels(self) -> list[Any]:
        return list(self._factorised[1].tolist())

    @cached_property
    def stratum(self) -> NDArray[np.int64]:
        """A number for each run's combination of the other factors."""
        if not self.others:
            return np.zeros(len(self.runs), dtype=np.int64)
        return self.runs.groupby(self.others, sort=False, dropna=False).ngroup().to_numpy()

    @cached_property
    def is_unbalanced(self) -> bool:
        return is_unbalanced(self.runs[self.factor], self.runs[self.others])

    def p_additive(self, ranks: Floats, known: NDArray[np.bool_]) -> float:
        """For the ranks of the runs that are `known`."""
        return p_additive(ranks, self.runs[self.factor][known], self.runs[self.others][known])

    def pairs(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        count = len(self.levels)
        if count <= MOST_LEVELS_PAIRED_UP:
            first, second = np.triu_indices(count, 1)
            return first, second
        others = np.arange(1, count if count <= MOST_LEVELS_COMPARED else 1)
        return np.zeros_like(others), others


def comparisons(results: Results) -> Iterator[Comparison]:
    """Each factor within each scenario, and then the scenarios against each other."""
    for scenario, runs in results.by_scenario():
        for factor in results.factors:
            others = [other for other in results.factors if other != factor]
            if results.design.method == "oat":
                at_baseline = (runs[others] == runs[others].iloc[0]).all(axis=1)
                comparison = Comparison(scenario, factor, runs[at_baseline], [])
            else:
                comparison = Comparison(scenario, factor, runs, others)
            if len(comparison.levels) > 1:
                yield comparison
    if len(results.study.scenarios) > 1:
        yield Comparison(ALL_SCENARIOS, "scenario", results.runs, results.factors)


class RankTest(Analysis):
    designs: ClassVar[tuple[str, ...]] = LISTED_DESIGNS

    alpha: Alpha = 0.05
    threshold: VarianceShare = NEGLIGIBLE_SHARE

    def judge(self, table: pd.DataFrame) -> pd.DataFrame:
        """Adjust the p-values over the whole table, and give a verdict to each row that has none.

        Pooling over other factors hides a pure interaction and credits a confounded factor with its
        partner's effect. `p_conditional` and `confounded` come from tests that allow for the others.
        """
        table = table.assign(p_adjusted=holm(table["p_value"]))
        small = table["total_effect_high"].astype(float) < self.threshold
        alpha = np.where(small, self.alpha * _SMALL_EFFECT_PART, self.alpha)
        found = table["p_adjusted"] < alpha
        table["confounded"] = table["confounded"].eq(True) & found
        found &= ~table["confounded"]
        if "p_conditional" in table:
            table["p_conditional"] = holm(table["p_conditional"])
            found |= table["p_conditional"] < alpha * _CONDITIONAL_PART
        return with_verdicts(table, found, small)
