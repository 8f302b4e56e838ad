"""Rank tests across a factor's levels."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, Self

import numpy as np
import pandas as pd

from ...analyses.base import INCOMPLETE, INFLUENTIAL, NEGLIGIBLE, UNRESOLVED
from ...analyses.comparisons import MOST_LEVELS_PAIRED_UP
from ..page import Code, Page, Sentence, is_long
from ..wording import (
    MISSING,
    agreeing,
    counted,
    in_lines,
    index_with_interval,
    limit,
    listing,
    number,
    p_equals,
    percent,
    shown_level,
)
from .common import ALONE, SPREAD, Section, judged, named_with, split_by, those, titled, with_ends, worded


def with_short_levels(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(**{name: table[name].map(shown_level) for name in ("level_a", "level_b")})


def _scope(rows: pd.DataFrame) -> str:
    return " while the other factors stay at their baseline" * bool(rows["at_baseline"].any())


def _evidence(row: Any, *, is_first: bool) -> str:
    if pd.isna(row.share):
        return p_equals(row.p_adjusted)
    share = percent(row.share) if row.share >= 0.001 else "under 0.1%"
    if not is_first:
        return share
    has_interval = row.share >= 0.001 and pd.notna(row.share_low) and pd.notna(row.share_high)
    low, high = percent(row.share_low), percent(row.share_high)
    interval = f", 95% interval {low} to {high}" * (has_interval and low != high)
    alone = " by itself" * bool(pd.notna(row.p_conditional))
    return f"{share} of a run's variance{alone}{interval}; {p_equals(row.p_adjusted)}"


def _differences(rows: pd.DataFrame) -> Iterator[str]:
    """Of deterministic outputs, which need no test."""
    rows = rows[rows["verdict"] != INCOMPLETE]
    if len(found := rows[rows["largest_difference"] > 0]):
        changes = listing(
            f"{row.output} by up to {number(row.largest_difference)} ({percent(row.share)} of the variance"
            f"{', which is negligible' * (row.verdict == NEGLIGIBLE)})"
            for row in found.itertuples()
        )
        yield f"It changes {changes}{_scope(found)}. The seed plays no part there, so nothing is tested."
    if len(found := rows[rows["largest_difference"] == 0]):
        yield f"It makes no difference to {listing(found['output'])} in any run{_scope(found)}."
    if len(found := those(rows, UNRESOLVED)):
        yield (
            f"So few seeds cannot rule out a rare event in {listing(found['output'])}; "
            "`deterministic: true` in a study says that there is none."
        )


def _statistic(value: float, degrees: float) -> str:
    return MISSING if pd.isna(value) else number(value) + f" ({number(degrees)})" * bool(pd.notna(degrees))


def _is_walled_in(rows: pd.DataFrame) -> bool:
    """Whether constraints keep the factors of all these rows from varying alone, which no replicate mends."""
    return "efficiency" in rows and bool((rows["efficiency"] == 0).all())


def _left_open(rows: pd.DataFrame) -> str:
    bounds = rows["total_effect_high"]
    bound = f"up to {percent(bounds.max())} of a run's variance" if bounds.notna().all() else "of any size"
    remedy = "more replicates" if bounds.notna().all() else "replicated runs that differ in this factor alone"
    if _is_walled_in(rows):
        return (
            f"The constraints leave too few cells that differ in it alone to judge {listing(rows['output'])}."
        )
    if rows["deterministic"].any():
        remedy = "runs that differ in this factor alone"
    return (
        f"The runs neither show nor rule out an effect on {listing(rows['output'])}: "
        f"it could be {bound}, and {remedy} would narrow that."
    )


class KruskalSection(Section):
    title = "Kruskal-Wallis tests"
    printed_title = "Kruskal-Wallis"
    symbol = "H"
    post_hoc = "Dunn's test"

    @property
    def pairs(self) -> pd.DataFrame:
        return self.tables[f"{self.options['method']}_pairs"]

    def of_factors_with_levels(self) -> Self:
        """Without the rows of factors that have fewer than two runs to a value."""
        return replace(self, tables=self.tables | {self.options["method"]: self.table.query("2 * df < n")})

    def printed_numbers(self) -> pd.DataFrame:
        table = self.table
        numbers = table[["statistic", "df", "p_value", "p_adjusted", "effect_size"]]
        # A verdict may rest on the test that holds the other factors, or on a change of spread.
        if table["p_conditional"].notna().any():
            numbers = numbers.assign(p_others_held=table["p_conditional"])
        if (table["spread_low"] > 0).any():
            numbers = numbers.assign(spread_low=table["spread_low"])
        return numbers

    def judgements(self) -> pd.DataFrame | None:
        table = self.table
        is_exact = table["largest_difference"].notna()
        alone = (table["p_adjusted"] < table["alpha"]) & ~table["confounded"].astype(bool)
        on_spread = ~alone & (table["spread_low"] > self.options["threshold"])
        acts = np.select([alone | is_exact, on_spread], [ALONE, SPREAD], "")
        share = table["share"].astype(float).mask(on_spread, table["spread_low"].astype(float))
        # The test sees a factor that acts only beside others, but does not measure its share.
        is_unmeasured = (table["verdict"] == INFLUENTIAL) & (acts == "")
        return judged(
            table,
            threshold=self.options["threshold"],
            share=share,
            at_least=on_spread | is_unmeasured,
            leaves_out_interactions=~is_exact,
            acts=acts,
        )

    def trust(self) -> list[Sentence]:
        names = self.table.loc[self.table["confounded"].astype(bool), "factor"].unique()
        if not len(names):
            return []
        return [
            f"What {agreeing(names, 'seems', 'seem', 3)} to do may be the work of other factors that vary in step."
        ]

    def next_step(self) -> Sentence | None:
        unresolved = those(self.table, UNRESOLVED)
        if unresolved.empty or _is_walled_in(unresolved):
            return None
        is_table = self.results.design.method == "table"
        if unresolved["deterministic"].any() or (is_table and unresolved["total_effect_high"].isna().any()):
            return "Add runs that differ in one factor alone, and repeat them with other seeds."
        if is_table and not self.results.provenance:
            return "Add runs at each level, to settle the open verdicts."
        if self.results.design.seeds:
            return "Add to the design's ", Code("seeds"), ", to settle the open verdicts."
        return (
            "Raise the design's ",
            Code("replicates"),
            ", to settle the open verdicts. The stored runs are kept.",
        )

    def findings(self) -> list[Sentence]:
        if self.table.empty:
            return ["No factor takes two levels, so nothing is compared."]
        told = [(factor, title, self._tell(rows)) for factor, title, rows in split_by(self.table, "factor")]
        return [(*titled(self.results, factor, title), text) for factor, title, text in told if text]

    def _tell(self, rows: pd.DataFrame) -> str:
        sentences = []
        if len(found := rows[rows["confounded"]]):
            sentences.append(
                "Its levels go together with another factor's, "
                f"which can account for the difference in {listing(found['output'])}."
            )
        is_exact = rows["largest_difference"].notna()
        sentences += [*_differences(rows[is_exact]), *self._shown(those(rows[~is_exact], INFLUENTIAL))]
        if len(found := those(rows[~is_exact], NEGLIGIBLE)):
            most = percent(found["total_effect_high"].max())
            sentences.append(
                f"Any effect on {listing(found['output'])} is negligible{_scope(found)}: "
                f"at most {most} of a run's variance."
            )
        unresolved = those(rows[~is_exact], UNRESOLVED)
        sentences += [_left_open(found) for _, found in unresolved.groupby("deterministic")]
        return in_lines(sentences)

    def _shown(self, found: pd.DataFrame) -> Iterator[str]:
        found = found.sort_values("share", ascending=False)
        on_its_own = (found["p_adjusted"] < found["alpha"]) & ~found["confounded"]
        on_spread = ~on_its_own & (found["spread_low"] > self.options["threshold"])
        if on_its_own.any():
            first = found[on_its_own]["output"].iloc[0]
            changes = named_with(
                found[on_its_own], "output", lambda row: _evidence(row, is_first=row.output == first)
            )
            yield f"It changes {changes}."
            yield self._which_levels(found[on_its_own].iloc[0])
        if on_spread.any():
            changes = named_with(
                found[on_spread], "output", lambda row: f"at least {percent(row.spread_low)}"
            )
            yield f"Through the size of the noise, it accounts for some of the variance in {changes}."
        if len(rest := found[~on_its_own & ~on_spread]):
            changes = named_with(rest, "output", lambda row: p_equals(row.p_conditional))
            yield f"With the other factors held fixed, it changes {changes}."

    def _which_levels(self, test: pd.Series) -> str:
        keys = [key for key in ("scenario", "output", "factor") if key in self.pairs]
        pairs = self.pairs[(self.pairs[keys] == test[keys]).all(axis=1)]
        differing = with_short_levels(pairs[pairs["differs"].astype(bool)])
        if len(pairs) < 2 or differing.empty:
            return ""
        opening = f"For {test['output']}, "
        if len(pairs) > 2 and pairs["level_a"].nunique() == 1:
            first = shown_level(pairs["level_a"].iloc[0])
            return (
                f"{opening}{len(differing)} of the other {len(pairs)} levels differ from {first}. "
                "With so many levels, no other pairs were tested."
            )
        if len(differing) == len(pairs):
            return f"{opening}every level differs from every other."
        involved = pd.concat([differing["level_a"], differing["level_b"]]).value_counts()
        if involved.iloc[0] == len(differing) > 2:
            is_every_other = len(differing) == len({*pairs["level_a"], *pairs["level_b"]}) - 1
            return (
                f"{opening}“{involved.index[0]}” differs from {'each' if is_every_other else len(differing)} "
                "of the other levels. No other difference is shown."
            )
        if len(differing) <= 3:
            named = "; ".join(f"“{row.level_a}” and “{row.level_b}”" for row in differing.itertuples())
            return f"{opening}only these levels are shown to differ: {named}."
        return f"{opening}{len(differing)} of {counted(len(pairs), 'pair')} of levels are shown to differ."

    def render(self, page: Page) -> None:
        if self.table.empty:
            return
        name = self.options["method"]
        table = self.table.assign(test=list(map(_statistic, self.table["statistic"], self.table["df"])))
        columns: dict[str, Any] = {
            "Output": "output",
            "Factor": "factor",
            "Verdict": "verdict",
            "Share of a run's variance": with_ends("share"),
            "Largest difference": "largest_difference",
            f"{self.symbol} (df)": "test",
            "p": "p_value",
            "p, adjusted": "p_adjusted",
            "p, others held": "p_conditional",
            "Share of variance in rank": ("effect_size", "effect_low", "effect_high"),
        }
        caption = "Does the output differ between the factor's levels? Shares have 95% intervals."
        if table["p_conditional"].notna().any():
            caption += " They leave out what factors do together."
        shown = worded(table, columns, index_with_interval)
        page.table(name, self.table, caption, shown=shown, folded=is_long(table))
        if len(self.pairs):
            differing = with_short_levels(self.pairs[self.pairs["differs"].astype(bool)])
            columns = {"Output": "output", "Factor": "factor", "Level A": "level_a", "Level B": "level_b"}
            columns |= {"Mean of B − A": "mean_difference", "p": "p_value", "p, adjusted": "p_adjusted"}
            caption = (
                f"Pairs of levels that differ{f' by {self.post_hoc}' * bool(self.pairs['p_value'].notna().any())}: "
                f"{len(differing):,} of {len(self.pairs):,}."
            )
            page.table(f"{name}_pairs", self.pairs, caption, shown=worded(differing, columns), folded=True)

    def method(self) -> str:
        if self.table.empty:
            return ""
        if self.table["largest_difference"].notna().any() and self.table["p_value"].isna().all():
            return "The outputs do not depend on the seed, so their differences between levels are exact."
        return self._tests()

    def _tests(self) -> str:
        return (
            "Levels were compared by the Kruskal-Wallis test (Kruskal and Wallis 1952), corrected for ties, "
            "with one observation a run, and pairs of levels by Dunn's (1964) test. The effect size is "
            "(H − k + 1) / (n − k), the share of the variance in rank that k levels explain. "
            f"{self._adjustment()}"
        )

    def _adjustment(self) -> str:
        level = self.table["alpha"].min() if len(self.table) else self.options["alpha"]
        shared = ", which is alpha shared among the rounds that the budget allows" * bool(
            level < self.options["alpha"]
        )
        many = f" Beyond {MOST_LEVELS_PAIRED_UP} levels, each was paired with the first alone."
        return (
            "Small samples got exact or permutation p-values. P-values were adjusted by Holm's (1979) method, over "
            f"all tests and over the pairs of each, at a level of {level:.2g}{shared}."
            f"{many * bool((self.table['df'] >= MOST_LEVELS_PAIRED_UP).any())} An effect was called negligible if it "
            f"was not highly significant and its whole interval lay below {limit(self.options['threshold'])} of a "
            "run's variance, counting interactions and changes of spread."
        )


class FriedmanSection(KruskalSection):
    title = printed_title = "Paired tests"
    symbol = "Statistic"
    post_hoc = "the Wilcoxon signed-rank test"

    def _tests(self) -> str:
        return (
            "Levels were compared by Friedman's (1937) test with seeds as blocks, "
            "and two levels by Wilcoxon's (1945) signed-rank test. "
            "The effect size is the share of the variance in "
            f"rank that the levels explain, with a jackknife interval over seeds. {self._adjustment()}"
        )
