"""Rank tests across a factor's levels."""

from typing import Any

import pandas as pd

from ...analyses.base import CONSTANT, INCOMPLETE, INFLUENTIAL, NEGLIGIBLE, UNRESOLVED
from ...analyses.comparisons import MOST_LEVELS_PAIRED_UP
from ..page import Page, Sentence, Strong
from ..wording import (
    counted,
    index_with_interval,
    limit,
    listing,
    number,
    p_equals,
    percent,
    shown_level,
    with_interval,
)
from .common import Section, named_with, split_by, those, worded


def _with_short_levels(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(**{name: table[name].map(shown_level) for name in ("level_a", "level_b")})


class KruskalSection(Section):
    title = "Kruskal-Wallis tests"
    symbol = "H"
    post_hoc = "Dunn's test"

    @property
    def pairs(self) -> pd.DataFrame:
        return self.tables[f"{self.options['method']}_pairs"]

    def findings(self) -> list[Sentence]:
        if self.table.empty:
            return ["No factor takes two levels, so nothing is compared."]
        return [(Strong(f"{title}. "), self._tell(rows)) for _, title, rows in split_by(self.table, "factor")]

    def _tell(self, rows: pd.DataFrame) -> str:
        sentences = []
        if len(found := rows[rows["confounded"]]):
            sentences.append(
                "Its levels go together with another factor's, "
                f"which can account for the difference in {listing(found['output'])}."
            )
        found = those(rows, INFLUENTIAL).sort_values("effect_size", ascending=False)
        on_its_own = (found["p_adjusted"] < self.options["alpha"]) & ~found["confounded"]
        if on_its_own.any():
            changes = named_with(found[on_its_own], "output", self._evidence)
            key = "; shares are of the variance in rank" if "%" in changes else ""
            sentences += [f"It changes {changes}{key}.", self._which_levels(found[on_its_own].iloc[0])]
        if not on_its_own.all():
            changes = named_with(found[~on_its_own], "output", lambda row: p_equals(row.p_conditional))
            sentences.append(f"Once the other factors are allowed for, it is seen to change {changes}.")
        if len(found := those(rows, NEGLIGIBLE)):
            most = percent(found["total_effect_high"].max())
            sentences.append(
                f"Any shift of {listing(found['output'])} is negligible: at most {most} of the variance."
            )
        if len(found := those(rows, UNRESOLVED)):
            bounds = found["total_effect_high"]
            bound = (
                f"up to {percent(bounds.max())} of the variance" if bounds.notna().all() else "of any size"
            )
            remedy = "more replicates" if bounds.notna().all() else "replicates of each combination"
            sentences.append(
                f"The runs neither show nor rule out an effect on {listing(found['output'])}: "
                f"it could be {bound}, "
                f"and {remedy} would settle it."
            )
        if len(found := those(rows, CONSTANT)):
            sentences.append(f"Constant throughout: {listing(found['output'])}.")
        if len(found := those(rows, INCOMPLETE)):
            sentences.append(f"No verdict, as runs failed or gave no value: {listing(found['output'])}.")
        return " ".join(filter(None, sentences))

    def _evidence(self, row: Any) -> str:
        if pd.isna(row.effect_size):
            return p_equals(row.p_adjusted)
        share = percent(row.effect_size) if row.effect_size >= 0.001 else "under 0.1%"
        return f"{share}, {p_equals(row.p_adjusted)}"

    def _which_levels(self, test: pd.Series) -> str:
        keys = [key for key in ("scenario", "output", "factor") if key in self.pairs]
        pairs = self.pairs[(self.pairs[keys] == test[keys]).all(axis=1)]
        differing = _with_short_levels(pairs[pairs["differs"].astype(bool)])
        if len(pairs) < 2 or differing.empty:
            return ""
        opening = f"For {test['output']}, "
        if len(differing) == len(pairs):
            return f"{opening}every pair of levels compared differs."
        if len(differing) <= 3:
            named = listing(f"{row.level_a} from {row.level_b}" for row in differing.itertuples())
            return f"{opening}the levels that differ are {named}."
        involved = pd.concat([differing["level_a"], differing["level_b"]]).value_counts()
        alone = f", and all of them involve {involved.index[0]}" if involved.iloc[0] == len(differing) else ""
        return f"{opening}{len(differing)} of {counted(len(pairs), 'pair')} of levels differ{alone}."

    def render(self, page: Page) -> None:
        name = self.options["method"]
        page.heading(self.title)
        columns: dict[str, Any] = {
            "Output": "output",
            "Factor": "factor",
            self.symbol: "statistic",
            "df": "df",
        }
        columns |= {"p": "p_value", "p, adjusted": "p_adjusted"}
        if self.table["p_conditional"].notna().any():
            columns["p, others held"] = "p_conditional"
        columns |= {
            "Share of variance in rank": ("effect_size", "effect_low", "effect_high"),
            "Verdict": "verdict",
        }
        caption = "Does the output differ between the factor's levels? Brackets hold 95% intervals."
        page.table(
            name,
            self.table,
            caption,
            shown=worded(self.table, columns, index_with_interval),
            folded=len(self.table) > 40,
        )
        if len(self.pairs):
            differing = _with_short_levels(self.pairs[self.pairs["differs"].astype(bool)])
            columns = {"Output": "output", "Factor": "factor", "Level A": "level_a", "Level B": "level_b"}
            columns |= {"Mean of B − A": "mean_difference", "p": "p_value", "p, adjusted": "p_adjusted"}
            caption = (
                f"The {len(differing):,} of {counted(len(self.pairs), 'pair')} of levels that differ, "
                f"by {self.post_hoc}."
            )
            page.table(f"{name}_pairs", self.pairs, caption, shown=worded(differing, columns), folded=True)

    def method(self) -> str:
        return (
            "Levels were compared by the Kruskal-Wallis test (Kruskal and Wallis 1952), "
            "corrected for ties, with "
            "one observation a run, and pairs of levels by Dunn's (1964) test. The effect size is "
            "(H − k + 1) / (n − k), the share of the variance in rank that k levels explain. "
            f"{self._adjustment()}"
        )

    def _adjustment(self) -> str:
        return (
            "P-values were adjusted by Holm's (1979) method over the whole table, "
            "and over the pairs of each "
            f"test, at a level of {self.options['alpha']:g}. Beyond {MOST_LEVELS_PAIRED_UP} levels, "
            "each is paired "
            f"with the first alone. An effect is called negligible only if its interval, "
            "interactions included, "
            f"stays below {limit(self.options['threshold'])} and it is not highly significant."
        )


class FriedmanSection(KruskalSection):
    title = "Paired tests"
    symbol = "Statistic"
    post_hoc = "the Wilcoxon signed-rank test"

    def method(self) -> str:
        return (
            "All cells share their seeds, "
            "so levels were compared by Friedman's (1937) test with seeds as blocks, "
            "and two levels by Wilcoxon's (1945) signed-rank test. "
            "The effect size is the share of the variance in "
            f"rank that the levels explain, with a jackknife interval over seeds. {self._adjustment()}"
        )


class MannWhitneySection(Section):
    title = "Mann-Whitney tests"
    symbol = "U"
    effect = "Chance that a run of A exceeds one of B"

    def findings(self) -> list[Sentence]:
        return [
            (Strong(f"{title}. "), " ".join(map(self._tell, rows.itertuples())))
            for _, title, rows in split_by(_with_short_levels(self.table), "factor")
        ]

    def _tell(self, row: Any) -> str:
        if row.verdict in (CONSTANT, INCOMPLETE) or pd.isna(row.p_adjusted):
            return f"{row.output} is {row.verdict}."
        evidence = f"({self.symbol} = {number(row.statistic)}, {p_equals(row.p_adjusted)})"
        if row.confounded:
            return f"{row.output} differs {evidence}, but another factor can account for that."
        if row.verdict == INFLUENTIAL:
            direction = "higher" if row.rank_biserial > 0 else "lower"
            return f"{row.output} tends to be {direction} at {row.level_a} than at {row.level_b} {evidence}."
        claim = {"two-sided": "different", "greater": "higher", "less": "lower"}[row.alternative]
        size = (
            "any difference is negligible" if row.verdict == NEGLIGIBLE else "a difference is not ruled out"
        )
        return (
            f"{row.output} is not shown to be {claim} at {row.level_a} "
            f"than at {row.level_b} {evidence}; {size}."
        )

    def render(self, page: Page) -> None:
        page.heading(self.title)
        columns: dict[str, Any] = {"Output": "output", "Factor": "factor", "A": "level_a", "B": "level_b"}
        columns |= {
            "Alternative": "alternative",
            self.symbol: "statistic",
            "p": "p_value",
            "p, adjusted": "p_adjusted",
        }
        columns |= {self.effect: ("effect_size", "effect_low", "effect_high"), "Verdict": "verdict"}
        caption = "Two levels compared, pooled over any other factors. Brackets hold 95% intervals."
        page.table(
            self.options["method"],
            self.table,
            caption,
            shown=worded(_with_short_levels(self.table), columns, with_interval),
        )

    def method(self) -> str:
        return (
            "Two levels were compared by the rank-sum test (Mann and Whitney 1947), "
            "with Holm's (1979) adjustment."
        )


class WilcoxonSection(MannWhitneySection):
    title = "Wilcoxon signed-rank tests"
    symbol = "V"
    effect = "Mean of A − B"

    def method(self) -> str:
        return "Two levels were compared seed by seed (Wilcoxon 1945), with Holm's (1979) adjustment."
