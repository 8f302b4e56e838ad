"""What the rank tests share: which runs bear on a factor, and how a test becomes a verdict."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .base import (
    LISTED_DESIGNS,
    NEGLIGIBLE_SHARE,
    SMALL_EFFECT_PART,
    Alpha,
    Analysis,
    Codes,
    Floats,
    VarianceShare,
    holm,
    is_constant,
    ranks_of,
    with_verdicts,
)
from .confounding import CONDITIONAL_PART, is_unbalanced, own_effect, p_additive
from .level_shares import SHARE_COLUMNS, crossed, exact_share, unseen_share
from .results import Results
from .within_strata import efficiency, p_within_strata

ALL_SCENARIOS = "(all)"
# With more levels, the post-hoc test compares each with the first alone.
MOST_LEVELS_PAIRED_UP = 60
MOST_LEVELS_COMPARED = 1000
ADDED_COLUMNS = f"{SHARE_COLUMNS} deterministic largest_difference at_baseline alpha efficiency"


@dataclass(frozen=True)
class Comparison:
    """The runs that compare one factor's levels, and the other factors that vary among them."""

    scenario: str | None
    factor: str
    runs: pd.DataFrame
    others: list[str]
    # Whether further factors were held at their baseline, so that nothing is known away from it.
    at_baseline: bool = False
    # Whether the runs are a grid from which constraints have taken cells.
    constrained: bool = False

    @cached_property
    def _factorised(self) -> tuple[Codes, Any]:
        column = self.runs[self.factor]
        return pd.factorize(column, sort=column.dtype.kind in "biuf", use_na_sentinel=False)

    @property
    def level(self) -> Codes:
        """Each run's position in `levels`."""
        return self._factorised[0]

    @cached_property
    def levels(self) -> list[Any]:
        return list(self._factorised[1].tolist())

    @cached_property
    def stratum(self) -> Codes:
        """A number for each run's combination of the other factors."""
        if not self.others:
            return np.zeros(len(self.runs), dtype=np.int64)
        return self.runs.groupby(self.others, sort=False, dropna=False).ngroup().to_numpy()

    @cached_property
    def efficiency(self) -> float:
        return efficiency(self.level, self.stratum) if self.constrained else 1.0

    @cached_property
    def is_unbalanced(self) -> bool:
        return self.efficiency < 1 or is_unbalanced(self.runs[self.factor], self.runs[self.others])

    def allowing_for_others(self, values: Floats, known: NDArray[np.bool_], alpha: float) -> dict[str, Any]:
        """The test of the factor beside the others, and what follows if their levels go together."""
        factor, others = self.runs[self.factor][known], self.runs[self.others][known]
        if not self.is_unbalanced:
            return {"p_conditional": p_additive(ranks_of(values[known]), factor, others)}
        p_value, share = own_effect(values[known], factor, others)
        if self.constrained:
            p_value = p_within_strata(ranks_of(values[known]), self.level[known], self.stratum[known])
        return {
            "p_conditional": p_value,
            "confounded": not p_value < alpha * CONDITIONAL_PART,
            "share": share,
            "share_low": math.nan,
            "share_high": math.nan,
        }

    def known(self, values: Floats, *, deterministic: bool) -> NDArray[np.bool_]:
        """The runs that have a value and are no copy of an earlier one."""
        known = np.isfinite(values)
        if deterministic and known.any():
            known[known] = ~pd.Series(crossed(self.level[known], self.stratum[known])).duplicated()
        return known

    def exact_columns(self, values: Floats, *, declared: bool) -> dict[str, Any] | None:
        """What replaces the test of a deterministic output; None if no runs differ in this factor alone."""
        known, finite = self.known(values, deterministic=True), np.isfinite(values)
        if not known.any() or is_constant(values[known]):
            return None
        if not (exact := exact_share(values[known], self.level[known], self.stratum[known])):
            return None
        share, largest = exact
        # Unless the study vouches for it, the copies may only have missed a rare event.
        unseen = 0 if declared else unseen_share(values[finite], self.level[finite], self.stratum[finite])
        untested = "p_value p_conditional effect_low effect_high spread_low share_low share_high confounded"
        return dict.fromkeys(untested.split(), math.nan) | {
            "share": share,
            "total_effect_high": max(share, unseen),
            "largest_difference": largest,
        }

    def pairs(self) -> tuple[Codes, Codes]:
        count = len(self.levels)
        if count <= MOST_LEVELS_PAIRED_UP:
            first, second = np.triu_indices(count, 1)
            return first, second
        others = np.arange(1, count if count <= MOST_LEVELS_COMPARED else 1)
        return np.zeros_like(others), others


def _equals(points: pd.DataFrame, point: pd.Series) -> pd.DataFrame:
    """Value by value, where `null` is a level like any other."""
    return (points == point) | (points.isna() & point.isna())


def baseline_of(results: Results, runs: pd.DataFrame) -> pd.Series | None:
    """The point that the runs leave one factor at a time, if they do. A table may hold such a study."""
    if results.design.method == "oat":
        return runs[results.factors].iloc[0]
    if results.design.method != "table" or len(results.factors) < 2 or runs.empty:
        return None
    points = runs[results.factors].drop_duplicates()
    if len(points) != 1 + (points.nunique(dropna=False) - 1).sum():
        return None
    commonest = pd.Series(
        {name: column.mode(dropna=False).iloc[0] for name, column in points.items()}, dtype=object
    )
    return commonest if ((~_equals(points, commonest)).sum(axis=1) <= 1).all() else None


def comparisons(results: Results) -> Iterator[Comparison]:
    """Each factor within each scenario, and then the scenarios against each other."""
    constrained = results.design.method == "grid" and results.study.is_dependent
    for scenario, runs in results.by_scenario():
        baseline = baseline_of(results, runs)
        for factor in results.factors:
            others = [other for other in results.factors if other != factor]
            if baseline is None:
                comparison = Comparison(scenario, factor, runs, others, constrained=constrained)
            else:
                held = _equals(runs[others], baseline[others]).all(axis=1)
                comparison = Comparison(scenario, factor, runs[held], [], at_baseline=not held.all())
            if len(comparison.levels) > 1:
                yield comparison
    if len(results.study.scenarios) > 1:
        yield Comparison(ALL_SCENARIOS, "scenario", results.runs, results.factors)


def looks_of(results: Results) -> int:
    """How often a study with a budget may be judged, if its replicates at least double each time."""
    budget = getattr(results.design, "budget", None)
    cells = len(results.runs) / results.design.replicates
    return max(1, math.ceil(math.log2(budget / cells))) if budget else 1


class RankTest(Analysis):
    designs: ClassVar[tuple[str, ...]] = LISTED_DESIGNS

    alpha: Alpha = 0.05
    threshold: VarianceShare = NEGLIGIBLE_SHARE
    _untested: tuple[str, ...] = ()

    def without(self, factors: list[str]) -> Self:
        """The test that allows for these factors, and gives them no rows."""
        narrowed = self.model_copy()
        narrowed._untested = tuple(factors)
        return narrowed

    def comparisons_of(self, results: Results) -> Iterator[Comparison]:
        return (each for each in comparisons(results) if each.factor not in self._untested)

    def beyond_reach(self, tables: dict[str, pd.DataFrame]) -> pd.Series:
        """Further replicates of a deterministic output are only copies."""
        return tables[self.method]["deterministic"].eq(True)

    def judge(self, table: pd.DataFrame) -> pd.DataFrame:
        """Adjust the p-values over the whole table, and give a verdict to each row that has none.

        Pooling over other factors hides a pure interaction and credits a confounded factor with its
        partner's effect. `p_conditional` and `confounded` come from tests that allow for the others.
        """
        table = table.assign(p_adjusted=holm(table["p_value"]))
        # Cells that constraints leave out hide a part of an effect.
        high, seen = table["total_effect_high"].astype(float), table["efficiency"].astype(float)
        table["total_effect_high"] = high.where(seen == 1, (high / seen).where(seen > 0, 1).clip(upper=1))
        small = table["total_effect_high"].astype(float) < self.threshold
        alpha = table["alpha"].astype(float) * np.where(small, SMALL_EFFECT_PART, 1)
        has_second_test = table["p_conditional"].notna() if "p_conditional" in table else False
        found = table["p_adjusted"] < alpha * (1 - CONDITIONAL_PART * has_second_test)
        table["confounded"] = table["confounded"].eq(True) & found
        found &= ~table["confounded"]
        if "p_conditional" in table:
            table["p_conditional"] = holm(table["p_conditional"])
            found |= table["p_conditional"] < alpha * CONDITIONAL_PART
        found |= table["spread_low"].astype(float) > self.threshold
        found |= table["largest_difference"].notna() & (table["share"].astype(float) >= self.threshold)
        return with_verdicts(table, found, small)

    def facts(self, results: Results, comparison: Comparison, *, deterministic: bool) -> dict[str, Any]:
        """The columns that every row has, tested or not."""
        return {
            "deterministic": deterministic,
            "at_baseline": comparison.at_baseline,
            # A paired test sees only the strata that have every level.
            "efficiency": float(comparison.efficiency == 1) if self.paired else comparison.efficiency,
            # Each look at a growing study is one more chance of a false alarm, so the looks share alpha.
            "alpha": self.alpha / looks_of(results),
        }
