"""PAWN, partial rank correlations and standardised regression."""

from typing import Any

import pandas as pd

from ...analyses.base import INFLUENTIAL, NEGLIGIBLE, NEGLIGIBLE_SHARE, UNRESOLVED
from ..page import Page, Sentence, is_long
from ..wording import agreeing, index_with_interval, listing, number, percent
from .bars import bar_chart
from .common import Section, factor_of, judged, named_with, output_findings, those, worded

_BOUND = {"Share left open": "share_high"}


class PawnSection(Section):
    title = name = "PAWN"
    measure = "maximum_run"

    def judgements(self) -> pd.DataFrame | None:
        """A regression gives each word of a factor a row, and the factor gets the weightiest verdict of those."""
        table = self.table.assign(factor=[factor_of(name, self.results) for name in self.table["factor"]])
        weight = table["verdict"].map({INFLUENTIAL: 0, NEGLIGIBLE: 2}).fillna(1)
        rows = judged(table.loc[weight.sort_values(kind="stable").index])
        return rows.drop_duplicates(["scenario", "output", "factor"])

    def findings(self) -> list[Sentence]:
        return output_findings(self.table, self._tell, results=self.results)

    def _tell(self, rows: pd.DataFrame) -> str:
        rows = rows.sort_values(self.measure, ascending=False, key=lambda column: column.astype(float).abs())
        found = named_with(
            those(rows, INFLUENTIAL), "factor", lambda row: number(getattr(row, self.measure), 2)
        )
        sentences = [
            f"By {self.name}, it depends on {found}."
            if found
            else f"{self.name} finds no influential factor."
        ]
        if len(those(rows, NEGLIGIBLE)):
            sentences.append(f"Negligible: {listing(those(rows, NEGLIGIBLE)['factor'])}.")
        unresolved = those(rows, UNRESOLVED)
        if len(unresolved):
            sentences.append(f"Unresolved: {listing(unresolved['factor'])}.")
        if len(found := unresolved[unresolved["confounded"].eq(True)]):
            sentences.append(
                f"Other factors can account for what {agreeing(found['factor'], 'seems', 'seem')} to do."
            )
        if len(found := unresolved[unresolved["share_high"] >= NEGLIGIBLE_SHARE]):
            sentences.append(
                f"For {listing(found['factor'])}, the runs do not rule out an effect that {self.name} cannot see."
            )
        return " ".join([*sentences, self._caveat(rows)]).strip()

    def _caveat(self, rows: pd.DataFrame) -> str:
        return ""

    def render(self, page: Page) -> None:
        bars = {"Largest distance": ("maximum", None, None), "What chance can give": ("chance", None, None)}
        if figure := bar_chart(self.table, dict(bars), "Kolmogorov-Smirnov distance"):
            page.figure(
                "pawn",
                figure,
                "How far holding a factor in one slice of its range moves the output's distribution.",
            )
        page.paragraph(
            "Noise widens every slice's distribution alike, so it shrinks all distances but invents none."
        )
        columns = {"Output": "output", "Factor": "factor", "Median": "median", "Largest": "maximum"}
        columns |= {
            "Largest, at most": "maximum_high",
            "p, adjusted": "p_adjusted",
            **_BOUND,
            "Verdict": "verdict",
        }
        page.table(
            "pawn",
            self.table,
            "Distances over the slices.",
            shown=worded(self.table, columns),
            folded=is_long(self.table),
        )

    def method(self) -> str:
        return (
            "PAWN indices (Pianosi and Wagener 2018) use up to "
            f"{self.options['slices']} slices of each factor, and are tested against Kolmogorov's distribution."
        )


class PrccSection(PawnSection):
    title, name = "Partial rank correlation", "PRCC"
    measure = "estimate_run"
    axis = "Partial rank correlation"
    printed_title = "Partial rank correlations"

    def printed_numbers(self) -> pd.DataFrame:
        return self.table[["estimate", "low", "high", "p_value", "p_adjusted"]]

    def _caveat(self, rows: pd.DataFrame) -> str:
        fit, of_run = rows["r_squared"].iloc[0], percent(rows["r_squared_run"].iloc[0])
        if pd.isna(fit):
            return "The sample is too small, or its factors too alike, for this fit."
        if fit >= self.options["min_r_squared"]:
            return f"The fit explains {of_run} of a run's variance."
        return (
            f"The fit explains only {of_run}; the rest is noise or effects that it cannot see, "
            "so it clears no factor."
        )

    def render(self, page: Page) -> None:
        name = self.options["method"]
        if figure := bar_chart(self.table, {self.axis: ("estimate_run", "low_run", "high_run")}, self.axis):
            page.figure(name, figure, f"{self.axis} with its 95% interval.")
        page.paragraph(
            "Noise lowers R² and draws every coefficient towards zero. "
            "So does an effect that rises and falls."
        )
        columns: dict[str, Any] = {
            "Output": "output",
            "Factor": "factor",
            self.axis: ("estimate_run", "low_run", "high_run"),
        }
        columns |= {"p, adjusted": "p_adjusted", "R²": "r_squared_run", **_BOUND, "Verdict": "verdict"}
        shown = worded(self.table, columns, index_with_interval)
        page.table(name, self.table, "Coefficients with 95% intervals.", shown=shown, folded=is_long(shown))

    def method(self) -> str:
        return "Partial rank correlation coefficients (PRCC) follow Marino et al. (2008)."


class SrcSection(PrccSection):
    title, name = "Standardised regression", "standardised regression"
    axis = "Standardised coefficient"
    printed_title = "Standardised coefficients"

    def method(self) -> str:
        return "Standardised regression coefficients (Saltelli et al. 2008) have HC3 standard errors."
