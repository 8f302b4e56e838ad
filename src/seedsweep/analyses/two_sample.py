"""Rank tests between two levels: Mann and Whitney's (1947) for independent runs, Wilcoxon's (1945) for paired."""

import math
from abc import abstractmethod
from dataclasses import replace
from typing import Any, ClassVar, Literal

import numpy as np
import pandas as pd
import scipy
from pydantic import Field

from ..errors import BadKey, require_known
from ..study.factors import Level, level_text
from ..study.schema import Study
from .base import Codes, Floats, flaw_of, frame, is_constant, ranks_of, t_quantile
from .comparisons import ADDED_COLUMNS, Comparison, RankTest, comparisons
from .deterministic import deterministic_outputs
from .friedman import paired_values, signed_rank
from .level_shares import independent_shares, paired_shares
from .permutation import shuffles_between_levels
from .results import Results
from .unseen import squared_jump, unseen_chance

_COLUMNS = (
    "output factor level_a level_b alternative statistic p_value p_adjusted effect_size verdict "
    f"effect_low effect_high rank_biserial total_effect_high confounded n missing {ADDED_COLUMNS}"
)


class TwoSampleTest(RankTest):
    repeatable: ClassVar[bool] = True

    factor: str | None = Field(None, description="A factor or `scenario`. Default: the only one.")
    levels: tuple[Level, Level] | None = Field(None, description="Default: the factor's two levels.")
    alternative: Literal["two-sided", "greater", "less"] = Field(
        "two-sided", description="`greater` asks whether the first level gives higher values."
    )

    def _factor(self, study: Study, factors: list[str]) -> str:
        known = [*factors, *(["scenario"] if study.scenarios else [])]
        if not known:
            raise BadKey(
                "method", "this study has no levels to compare. Add a factor, or remove the analysis."
            )
        if self.factor is None and len(known) > 1:
            raise BadKey("factor", f"say which factor's levels to compare. Choose from: {', '.join(known)}.")
        require_known("factor", self.factor or known[0], known, "a factor")
        return self.factor or known[0]

    def _levels(self, levels: list[Any]) -> list[str]:
        texts = [level_text(level) for level in levels]
        chosen = texts if self.levels is None else [level_text(level) for level in self.levels]
        if len(set(chosen)) != 2:
            raise BadKey("levels", "name the two levels to compare, as [first, second].")
        for level in chosen:
            require_known("levels", level, texts, "a level of the factor")
        return chosen

    def check(self, study: Study, factors: list[str]) -> None:
        name = self._factor(study, factors)
        listed = study.factors[name].listed if name in study.factors else None
        if name == "scenario" or (listed and study.design.method == "grid"):
            self._levels(listed or list(study.scenarios))

    def run(self, results: Results) -> dict[str, pd.DataFrame]:
        name, outputs, rows = self._factor(results.study, results.factors), self.outputs_of(results), []
        copied = deterministic_outputs(results, outputs)
        for whole in (each for each in comparisons(results) if each.factor == name):
            first, second = self._levels(_levels_in_order(whole, results.study))
            pair = _only_levels(whole, first, second)
            names = {"factor": name, "level_a": first, "level_b": second, "scenario": whole.scenario}
            for output in outputs:
                row = self._row(results, pair, output, deterministic=output in copied)
                rows.append(names | {"output": output, "alternative": self.alternative} | row)
        return {self.method: frame(rows, _COLUMNS)}

    def _row(self, results: Results, pair: Comparison, output: str, *, deterministic: bool) -> dict[str, Any]:
        values = pair.runs[output].to_numpy(dtype=float)
        row = {"missing": (~np.isfinite(values)).sum(), "verdict": flaw_of(values)}
        row |= self.facts(results, pair, deterministic=deterministic)
        if is_constant(values):
            return row
        exact = pair.exact_columns(values, declared=results.study.deterministic) if deterministic else None
        if deterministic and not exact:
            pair = replace(pair, runs=pair.runs[pair.known(values, deterministic=True)])
        return row | self._test(pair, output) | (exact or {})

    def conclude(self, table: pd.DataFrame) -> pd.DataFrame:
        return self.judge(table)

    @abstractmethod
    def _test(self, pair: Comparison, output: str) -> dict[str, Any]: ...


def _levels_in_order(comparison: Comparison, study: Study) -> list[Any]:
    """As the study lists them, if the runs have them all."""
    listed = study.factors[comparison.factor].listed if comparison.factor in study.factors else None
    return listed if listed and len(listed) == len(comparison.levels) else comparison.levels


def _only_levels(whole: Comparison, first: str, second: str) -> Comparison:
    """The runs at two levels, which are renamed 0 and 1."""
    texts = np.array([level_text(level) for level in whole.levels])[whole.level]
    renamed = whole.runs.assign(**{whole.factor: (texts == second).astype(int)})
    return replace(whole, runs=renamed[np.isin(texts, [first, second])])


def _error_of_chance(values: Floats, ranks: Floats, level: Codes) -> float:
    """The standard error of the chance to win, from each run's share of wins (Brunner and Munzel 2000)."""
    sides = (level == 0, level == 1)
    wins = [(ranks[own] - ranks_of(values[own])) / (~own).sum() for own in sides]
    return math.sqrt(sum(share.var(ddof=1) / len(share) for share in wins))


class MannWhitney(TwoSampleTest):
    """The rank-sum test. Its effect size is the chance that a run at the first level beats one at the second."""

    paired: ClassVar[bool | None] = False

    def _test(self, pair: Comparison, output: str) -> dict[str, Any]:
        by_run = pair.runs[output].to_numpy(dtype=float)
        known = np.isfinite(by_run)
        values, level = by_run[known], pair.level[known]
        first, second = values[level == 0], values[level == 1]
        if min(len(first), len(second)) < 2:
            return {"n": len(values)}
        test = scipy.stats.mannwhitneyu(first, second, alternative=self.alternative)
        ranks, chance = ranks_of(values), test.statistic / (len(first) * len(second))
        error = _error_of_chance(values, ranks, level)
        half_width = t_quantile(len(values) - 2) * error if error else math.nan
        row = {
            "statistic": test.statistic,
            "p_value": self._p_value(ranks, level, test.pvalue),
            "effect_size": chance,
            "rank_biserial": 2 * chance - 1,
            "effect_low": np.maximum(0, chance - half_width),
            "effect_high": np.minimum(1, chance + half_width),
            "n": len(values),
        } | independent_shares(values, ranks, level, pair.stratum[known])
        if pair.is_unbalanced:
            row |= pair.allowing_for_others(by_run, known, self.alpha)
        return row

    def _p_value(self, ranks: Floats, level: Codes, approximate: float) -> float:
        if not (shuffles := shuffles_between_levels(ranks, np.bincount(level))):
            return approximate
        if not shuffles.exhaustive and len(np.unique(ranks)) == len(ranks):
            first, second = ranks[level == 0], ranks[level == 1]
            exact = scipy.stats.mannwhitneyu(first, second, alternative=self.alternative, method="exact")
            return float(exact.pvalue)
        turned = {"two-sided": np.abs, "greater": np.positive, "less": np.negative}[self.alternative]
        observed = (ranks - ranks.mean())[level == 0].sum()
        return float(shuffles.tail(turned(shuffles.sums[:, 0]), turned(observed), approximate))


class Wilcoxon(TwoSampleTest):
    """The signed-rank test. Its effect size is the mean of the first level less the second, seed by seed."""

    paired: ClassVar[bool | None] = True

    def _test(self, pair: Comparison, output: str) -> dict[str, Any]:
        values = paired_values(pair, output)
        seeds = values.shape[1]
        if seeds < 2 or is_constant(values):
            return {"n": seeds}
        differences = (values[..., 0] - values[..., 1]).mean(axis=0)
        statistic, p_value = signed_rank(differences, self.alternative)
        moved = np.count_nonzero(differences)
        half_width = t_quantile(seeds - 1) * differences.std(ddof=1) / math.sqrt(seeds)
        if half_width <= 1e-12 * np.ptp(values):
            # Equal differences leave room for a seed that would break the pattern.
            half_width = unseen_chance(seeds) * math.sqrt(squared_jump(values)) * values.std()
        return paired_shares(values) | {
            "statistic": statistic,
            "p_value": p_value,
            "effect_size": differences.mean(),
            "rank_biserial": 4 * statistic / (moved * (moved + 1)) - 1 if moved else 0.0,
            "effect_low": differences.mean() - half_width,
            "effect_high": differences.mean() + half_width,
            "n": seeds,
        }
