"""eFAST indices."""

from typing import Any

import pandas as pd

from ...analyses.base import INFLUENTIAL, NEGLIGIBLE, UNRESOLVED
from ...analyses.fast import has_jumps
from ...study import designs
from ...study.designs.sampled import SEED_FACTOR
from ..page import Code, Page, Sentence, is_long
from ..wording import counted, in_lines, index_with_interval, limit, listing, percent_with_interval
from .bars import bar_chart
from .common import Section, how_it_acts, judged, named_with, output_findings, those, with_ends, worded


def _total(row: Any) -> str:
    return percent_with_interval(row.ST_run, row.ST_run_low, row.ST_run_high)


class FastSection(Section):
    title = "eFAST indices"
    overrules = True

    def judgements(self) -> pd.DataFrame | None:
        table = self.table
        acts = how_it_acts(
            pd.Series("", table.index), table["ST_run"], table["S1_run_high"], table["S1_run_low"]
        )
        return judged(
            table,
            share=table["ST_run"].astype(float).mask(table["heavy_tail"].eq(True)),
            acts=acts,
            threshold=self.options["threshold"],
        )

    def trust(self) -> list[Sentence]:
        caveat = "Jumps between a factor's levels lower eFAST's indices, and pass partly for luck."
        return [caveat] * has_jumps(self.results.study)

    def next_step(self) -> Sentence | None:
        unresolved = those(self.table[self.table["factor"] != SEED_FACTOR], UNRESOLVED)
        if pd.notna(repeats := unresolved["repeats_needed"].max()):
            return "Set ", Code(f"repeats: {repeats:.0f}"), " in the design, to settle more verdicts."
        if has_jumps(self.results.study) or unresolved["near_threshold"].ne(True).any():
            return (
                "Use the design ",
                Code("sobol"),
                ", which also measures sharp effects and those on the spread.",
            )
        return None

    def findings(self) -> list[Sentence]:
        return output_findings(self.table, self._tell, "repeats_lost", self.results)

    def _tell(self, rows: pd.DataFrame) -> str:
        if rows["heavy_tail"].any():
            return "A few extreme runs hold much of its variance, so no index is to be trusted and none is judged."
        factors, sentences = rows.iloc[:-1].sort_values("ST", ascending=False), []
        if len(found := those(factors, INFLUENTIAL)):
            sentences.append(
                f"Influential, by share of a run's variance: {named_with(found, 'factor', _total)}."
            )
        sentences.append(f"The share that looks like noise is {_total(rows.iloc[-1])}.")
        if len(found := those(factors, NEGLIGIBLE)):
            most = limit(self.options["threshold"])
            sentences.append(f"Negligible, at under {most} each: {listing(found['factor'])}.")
        unresolved = those(factors, UNRESOLVED)
        near, advised = unresolved["near_threshold"].eq(True), unresolved["repeats_needed"].notna()
        if near.any():
            sentences.append(f"Too near the threshold to be settled: {listing(unresolved['factor'][near])}.")
        if advised.any():
            needed = counted(unresolved["repeats_needed"].max(), "repeat")
            sentences.append(
                f"Unresolved: {listing(unresolved['factor'][advised])}; about {needed} should settle "
                "all but those near the threshold."
            )
        if len(found := unresolved[~near & ~advised]):
            sentences.append(
                f"eFAST sees little of {listing(found['factor'])}, but the runs do not rule out a sharp effect "
                "or one on the spread. A Sobol design measures both."
            )
        return in_lines(sentences)

    def render(self, page: Page) -> None:
        bars = {"First order (S1)": with_ends("S1_run"), "Total (ST)": with_ends("ST_run")}
        if figure := bar_chart(
            self.table, dict(bars), "Share of a single run's variance", self.options["threshold"]
        ):
            page.figure(
                "fast", figure, "Indices with 95% intervals. The dotted line is the threshold for negligible."
            )
        page.paragraph(
            "Noise would raise every total index alike, so it was measured and subtracted. "
            "The indices therefore describe the output's mean, and miss a factor that changes only its spread. "
            "Sharp jumps, as between a factor's levels, lower S1 and pass partly for noise. "
            "A Sobol design has neither weakness."
        )
        columns = {
            "Output": "output",
            "Factor": "factor",
            "S1": with_ends("S1_run"),
            "ST": with_ends("ST_run"),
            "Verdict": "verdict",
        }
        page.table(
            "fast",
            self.table,
            "eFAST indices with 95% intervals.",
            shown=worded(self.table, columns, index_with_interval),
            folded=is_long(self.table),
        )

    def method(self) -> str:
        design = self.results.design_as(designs.Fast)
        return (
            "Indices were estimated by the extended Fourier amplitude sensitivity test "
            f"(Saltelli, Tarantola and Chan 1999), on curves of {design.samples} points drawn with SALib "
            f"(Herman and Usher 2017). Intervals come from {design.repeats} repeats with fresh phases, "
            "and the noise from a dummy factor's curve."
        )
