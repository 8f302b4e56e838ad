"""Sobol indices."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from ...analyses.base import INFLUENTIAL, NEGLIGIBLE, UNRESOLVED
from ...study import designs
from ...study.designs.sampled import SEED_FACTOR
from ..figures import GREY, PALETTE, label_axes, log_axis, panels
from ..page import Page, Sentence
from ..wording import agreeing, counted, index_with_interval, limit, listing, percent, percent_with_interval
from .common import Section, bar_chart, output_findings, plotted, those, with_ends, worded

_LINES = 5


def _drivers(rows: pd.DataFrame) -> str:
    named: list[str] = []
    for _, row in rows.iterrows():
        by_spread = row["acts_on"] == "spread"
        share = percent_with_interval(
            *row[list(with_ends("S_spread" if by_spread else "ST_mean"))], named=not named
        )
        named.append(f"{row['factor']} ({share}{', through the size of the noise' * by_spread})")
    return listing(named)


class SobolSection(Section):
    def findings(self) -> list[Sentence]:
        return output_findings(self.table, self._tell, "blocks_lost")

    def _tell(self, rows: pd.DataFrame) -> str:
        seed, factors = rows.iloc[-1], rows.iloc[:-1].sort_values("ST_mean", ascending=False)
        threshold, replicates = limit(self.options["threshold"]), self.results.design.replicates
        sentences = []
        if len(found := those(factors, INFLUENTIAL)):
            sentences.append(f"Its variance is driven by {_drivers(found)}.")
        elif (factors["verdict"] == NEGLIGIBLE).all():
            sentences.append(f"No single factor accounts for {threshold} of its variance.")
        of_what = "the variance" if replicates == 1 else f"the variance of a mean of {replicates} runs"
        if seed["ST"] == 0:
            sentences.append("The seed plays no part.")
        elif pd.notna(seed["ST"]):
            ends = f"{percent(seed['ST_low'])} to {percent(seed['ST_high'])}"
            sentences.append(f"Luck accounts for {percent(seed['ST'])} of {of_what} ({ends}).")
        if len(found := those(factors, NEGLIGIBLE)):
            sentences.append(f"Negligible, at under {threshold} each: {listing(found['factor'])}.")
        if len(found := factors[(factors["ST"] == 0) & (factors["verdict"] == NEGLIGIBLE)]):
            sentences.append(f"Changing {listing(found['factor'])} altered no sampled run.")
        samples = self.results.design_as(designs.Sobol).samples
        if len(found := those(rows, UNRESOLVED)):
            needed = found["samples_needed"].max()
            runs = counted(needed * len(self.results.runs) / samples, "run")
            sentences.append(
                f"With {counted(samples, 'sample')}, {agreeing(found['factor'], 'is', 'are')} unresolved; "
                f"about {needed:,.0f} ({runs}) should settle all but those closest to {threshold}."
            )
        else:
            sentences.append(f"The {samples:,} samples were enough to settle every factor.")
        return " ".join(sentences)

    def render(self, page: Page) -> None:
        page.heading("Sobol indices")
        bars = {
            "Total effect on the mean": with_ends("ST_mean"),
            "First order (S1)": with_ends("S1"),
            "Total (ST)": with_ends("ST"),
        }
        if figure := bar_chart(
            self.table, dict(bars), "Share of the output's variance", self.options["threshold"]
        ):
            page.figure(
                "sobol",
                figure,
                "Indices with 95% intervals. The dotted line is the threshold for negligible.",
            )
        self._explain(page)
        columns: dict[str, Any] = {
            "Output": "output",
            "Factor": "factor",
            "S1": with_ends("S1"),
            "ST": with_ends("ST"),
        }
        columns |= {
            "On the mean": with_ends("ST_mean"),
            "On the spread": with_ends("S_spread"),
            "Verdict": "verdict",
            "Acts on": "acts_on",
            "Samples to settle": "samples_needed",
        }
        shown = worded(self.table, columns, index_with_interval)
        page.table(
            "sobol", self.table, "Sobol indices with 95% intervals.", shown=shown, folded=len(shown) > 25
        )
        if (pairs := self.tables.get("sobol_pairs")) is not None:
            columns = {"Output": "output", "Factor": "factor_a", "With": "factor_b", "S2": with_ends("S2")}
            shown = worded(pairs.sort_values("S2", ascending=False), columns, index_with_interval)
            page.table(
                "sobol_pairs",
                pairs,
                "Second-order indices, largest first.",
                shown=shown,
                folded=len(shown) > 12,
            )
        self._lines(
            page,
            "sobol_series",
            "series",
            "step",
            "Indices over time",
            self.results.study.labels.get("step", "Step"),
        )
        self._lines(page, "sobol_convergence", "output", "samples", "Convergence", "Samples")

    def _explain(self, page: Page) -> None:
        page.paragraph(
            "S1 is the share of variance that a factor explains alone. ST adds its interactions, "
            "with the seed "
            "too; the seed's ST is the share of luck. "
            "The total effect on the mean leaves the seed out of it, and "
            "is the share that the findings quote. Shares overlap where factors interact."
        )
        reshuffling = self.table.loc[self.table["acts_on"] == "reshuffling", "factor"].unique()
        if len(reshuffling):
            page.paragraph(
                "For some outputs, "
                f"{agreeing(reshuffling, 'has', 'have')} a large ST and yet the verdict negligible. "
                "A change there reshuffles the random numbers, as another seed would, but moves neither the "
                "output's mean nor, by itself, its spread."
            )
        if ((self.table["S1"] < -1e-9) | (self.table["S1"] > self.table["ST"] + 1e-9)).any():
            page.paragraph(
                "An index below zero, or an S1 above its ST, "
                "is sampling error around a small or equal true value. "
                "Such estimates are shown as they came."
            )

    def _lines(self, page: Page, name: str, column: str, x: str, title: str, axis: str) -> None:
        table = self.tables.get(name)
        if table is None or table[x].nunique() < 2 or not (groups := plotted(table, column, "ST", 6)):
            return
        page.heading(title)
        figure, axes = panels(len(groups), 2, (5.1, 2.8))
        for panel, (label, rows) in zip(axes, groups, strict=True):
            _draw_leaders(panel, rows, x)
            label_axes(panel, axis, "Share of variance", label)
            if x == "samples":
                log_axis(panel)
        caption = (
            f"Luck, and the total effect on the mean of up to {_LINES} leading factors, in 95% intervals."
        )
        if x == "step" and table["blocks"].nunique() > 1:
            caption += (
                " Where a run has ended or has no value, its block is left out, "
                "so those steps describe the rest."
            )
        page.figure(name, figure, caption)
        columns = {
            column.title(): column,
            "Factor": "factor",
            axis: x,
            "S1": with_ends("S1"),
            "ST": with_ends("ST"),
        }
        page.table(
            name,
            table,
            f"{title}, as a table.",
            shown=worded(table, columns, index_with_interval),
            folded=True,
        )

    def method(self) -> str:
        replicates = self.results.design.replicates
        seeds = (
            "the run's seed"
            if replicates == 1
            else f"a set of {replicates} seeds, over which the output was averaged"
        )
        return (
            "Sobol' (2001) indices were estimated from a Saltelli (2002) "
            "design drawn with SALib (Herman and Usher "
            f"2017), in which one more factor chose {seeds}. First-order indices follow Saltelli et al. "
            "(2010), and "
            "total indices Jansen (1999). "
            f"Intervals come from {self.options['resamples']:,} bootstrap resamples of "
            "stretches of the Sobol' sequence. "
            "A factor was called influential or negligible once its interval lay "
            f"above or below {limit(self.options['threshold'])} of the variance."
        )


def _draw_leaders(panel: Axes, rows: pd.DataFrame, x: str) -> None:
    decisive = rows[rows[x] == rows[x].max()] if x == "samples" else rows
    leaders = decisive.groupby("factor")["ST_mean"].mean().dropna().nlargest(_LINES).index
    for factor, colour in [*zip(leaders, PALETTE, strict=False), (SEED_FACTOR, GREY)]:
        own = rows[rows["factor"] == factor]
        value, low, high = (
            own[name].astype(float) for name in with_ends("ST" if factor == SEED_FACTOR else "ST_mean")
        )
        panel.fill_between(own[x], low, high, color=colour, alpha=0.15, linewidth=0)
        is_luck = factor == SEED_FACTOR
        panel.plot(
            own[x], value, "--" if is_luck else "-", color=colour, label="seed (luck)" if is_luck else factor
        )
    bottom, top = panel.get_ylim()
    panel.set_ylim(max(bottom, -0.15), min(top, 1.25))
    panel.legend(loc="center left", bbox_to_anchor=(1, 0.5), fontsize=8, handlelength=1.4)
