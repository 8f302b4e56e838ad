"""Sobol indices."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from ...analyses.base import INFLUENTIAL, NEGLIGIBLE, UNRESOLVED
from ...analyses.sobol_verdicts import FEW_BLOCKS, HEAVY_TAIL
from ...study.designs.sampled import SEED_FACTOR
from ..figures import GREY, PALETTE, label_axes, log_axis, panels, side_legend
from ..names import few_outputs
from ..page import Page, Sentence, is_long
from ..wording import in_lines, index_with_interval, limit, listing, percent, percent_with_interval
from .advice import advice_sentences, more_runs
from .bars import bar_chart, plotted
from .common import (
    MOST_NAMED,
    SPREAD,
    Section,
    doubt_note,
    how_it_acts,
    judged,
    named_with,
    output_findings,
    pairs_table,
    those,
    with_ends,
    worded,
)

_LINES = 5
_OVERLAP = 0.05
_DISTRUST = {
    FEW_BLOCKS: "rest on too few samples to be trusted",
    HEAVY_TAIL: "rest on a few extreme runs, and are not to be trusted",
}
_DOUBTS = {
    FEW_BLOCKS: "Its variance rests on too few samples for any share or interval to be trusted",
    HEAVY_TAIL: (
        "A few extreme runs hold much of its variance, so these shares are not to be trusted. "
        "Luck's is probably too low, and the intervals have been widened"
    ),
}


def _driver(row: Any) -> str:
    if row.acts_on != SPREAD:
        return percent(row.ST_mean_run)
    share = row.ST_spread_run if row.ST_spread_run_low > row.S_spread_run_low else row.S_spread_run
    return f"{percent(share)}, through the size of the noise"


def _influential(rows: pd.DataFrame) -> str:
    overlap = (rows["ST_mean_run"] - rows["S1_run"]).sum() > _OVERLAP
    named = f"Influential, by share of a run's variance: {named_with(rows, 'factor', _driver)}."
    return named + " These shares overlap, because the factors act together." * bool(overlap)


def _luck(seed: pd.Series) -> str:
    if seed["ST_run"] == 0:
        return (
            "The seed plays no part." if seed["verdict"] == NEGLIGIBLE else "The seed altered no sampled run."
        )
    ends = f"{percent(seed['ST_run_low'])} to {percent(seed['ST_run_high'])}"
    return f"Luck accounts for {percent(seed['ST_run'])} of a run's variance ({ends})."


class SobolSection(Section):
    title = "Sobol indices"
    overrules = True
    printed_title = title
    ranked_by = "ST_mean_run"

    def printed_numbers(self) -> pd.DataFrame:
        """Shares of a single run's variance, under the usual names."""
        of_run = self.table[[*with_ends("S1_run"), *with_ends("ST_run")]]
        return of_run.rename(columns=lambda name: name.replace("_run", ""))

    @staticmethod
    def luck_in(rows: pd.DataFrame) -> str:
        seed = rows.iloc[-1]
        share = percent_with_interval(seed["ST_run"], seed["ST_run_low"], seed["ST_run_high"])
        return f"Luck's share of the variance is {share}.{doubt_note(seed)}"

    def judgements(self) -> pd.DataFrame | None:
        table = self.table
        on_spread = table[["S_spread_run", "ST_spread_run"]].max(axis=1)
        share = table["ST_mean_run"].mask(table["acts_on"] == SPREAD, on_spread)
        share = share.mask(table["factor"] == SEED_FACTOR, table["ST_run"]).mask(table["doubt"] == FEW_BLOCKS)
        acts = how_it_acts(table["acts_on"], table["ST_mean_run"], table["S1_run_high"], table["S1_run_low"])
        return judged(table, threshold=self.options["threshold"], share=share.astype(float), acts=acts)

    def trust(self) -> list[Sentence]:
        doubted = self.table.dropna(subset="doubt").groupby("doubt")["output"].unique()
        return [
            f"The shares of {few_outputs(self.results, outputs)} {_DISTRUST[doubt]}."
            for doubt, outputs in doubted.items()
        ]

    def next_step(self) -> Sentence | None:
        return more_runs(self.table[self.table["doubt"] != HEAVY_TAIL], self.results)

    def findings(self) -> list[Sentence]:
        return output_findings(self.table, self._tell, "blocks_lost", self.results)

    def _tell(self, rows: pd.DataFrame) -> str:
        seed, factors = rows.iloc[-1], rows.iloc[:-1].sort_values("ST_mean_run", ascending=False)
        threshold, doubt = limit(self.options["threshold"]), _DOUBTS.get(seed["doubt"])
        sentences = [f"{doubt}."] if doubt else []
        if len(found := those(factors, INFLUENTIAL)):
            sentences.append(_influential(found))
        elif (factors["verdict"] == NEGLIGIBLE).all():
            sentences.append(f"No single factor accounts for {threshold} of a run's variance.")
        if pd.notna(seed["ST_run"]) and seed["doubt"] != FEW_BLOCKS:
            sentences.append(_luck(seed))
        if len(found := those(factors, NEGLIGIBLE)):
            sentences.append(
                f"Negligible, at under {threshold} each: {listing(found['factor'], MOST_NAMED)}."
            )
        if len(found := factors[factors["ST_run"] == 0]):
            rare = (
                "" if (found["verdict"] == NEGLIGIBLE).all() else ", but a rare effect could have been missed"
            )
            sentences.append(f"Changing {listing(found['factor'], MOST_NAMED)} altered no sampled run{rare}.")
        return in_lines([*sentences, *self._outlook(those(factors, UNRESOLVED), doubted=bool(doubt))])

    def _outlook(self, unresolved: pd.DataFrame, *, doubted: bool) -> list[str]:
        if unresolved.empty:
            return []
        if doubted:
            return [
                f"Unresolved: {listing(unresolved['factor'], MOST_NAMED)}. Only a larger sample can show "
                "how many runs would settle that."
            ]
        return advice_sentences(unresolved, self.results, ("sample", "samples"))

    def render(self, page: Page) -> None:
        # ST would mostly show how a factor reshuffles the random numbers. Only the seed's is drawn.
        is_seed = self.table["factor"] == SEED_FACTOR
        totals = zip(with_ends("ST_mean_run"), with_ends("ST_run"), strict=True)
        drawn = self.table.assign(
            **{name: self.table[name].mask(is_seed, self.table[of]) for name, of in totals}
        )
        bars = {"In total, with other factors": with_ends("ST_mean_run"), "Alone (S1)": with_ends("S1_run")}
        if figure := bar_chart(
            drawn, dict(bars), "Share of a single run's variance", self.options["threshold"]
        ):
            caption = (
                "Each factor's share through the output's mean, with 95% intervals. "
                "For a factor to be negligible, its whole interval must lie below the dotted line."
            )
            page.figure("sobol", figure, caption)
        self._explain(page)
        columns: dict[str, Any] = {
            "Output": "output",
            "Factor": "factor",
            "S1": with_ends("S1_run"),
            "ST": with_ends("ST_run"),
        }
        columns |= {
            "On the mean": with_ends("ST_mean_run"),
            "On the spread": with_ends("S_spread_run"),
            "Verdict": "verdict",
            "Acts on": "acts_on",
        }
        shown = worded(self.table, columns, index_with_interval)
        page.table(
            "sobol",
            self.table,
            "Shares of a single run's variance, with 95% intervals.",
            shown=shown,
            folded=is_long(shown),
        )
        if (pairs := self.tables.get("sobol_pairs")) is not None:
            of_what = " of the mean over replicates" * (self.results.design.replicates > 1)
            pairs_table(page, "sobol_pairs", pairs, f"Second-order indices{of_what}, largest first.")
        self._lines(
            page,
            "sobol_series",
            "series",
            "step",
            "Indices over time",
            self.results.step_label,
        )
        self._lines(page, "sobol_convergence", "output", "samples", "Convergence", "Samples")

    def _explain(self, page: Page) -> None:
        page.paragraph(
            "In the table, S1 is the share of the variance that a factor explains alone. “On the mean” adds "
            "what it does together with other factors, and is the share quoted above. ST also adds what it does "
            "together with the seed. “On the spread” is its effect on the size of the noise. "
            "The seed's own ST is luck's share."
        )
        reshuffling = self.table.loc[self.table["acts_on"] == "reshuffling", "factor"].unique()
        if len(reshuffling):
            page.paragraph(
                "A factor can have a large ST and still be negligible. Changing it then reshuffles the random "
                "numbers, as another seed would, and does little to the output's mean or spread. "
                f"For at least one output, that is so of {listing(reshuffling, MOST_NAMED)}."
            )
        if ((self.table["S1_run"] < -1e-9) | (self.table["S1_run"] > self.table["ST_run"] + 1e-9)).any():
            page.paragraph(
                "Sampling error can put an index below zero, or an S1 above its ST. Such estimates are not corrected."
            )

    def _lines(self, page: Page, name: str, column: str, x: str, title: str, axis: str) -> None:
        table = self.tables.get(name)
        if table is None or table[x].nunique() < 2 or not (groups := plotted(table, column, "ST", 6)):
            return
        page.heading(title, 3)
        figure, axes = panels(len(groups), 2, (5.1, 2.8))
        for panel, (label, rows) in zip(axes, groups, strict=True):
            _draw_leaders(panel, rows, x)
            label_axes(panel, axis, "Share of a run's variance", label)
            if x == "samples":
                log_axis(panel)
        caption = f"The total shares of luck and of up to {_LINES} leading factors. Bands are 95% intervals."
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
            "S1": with_ends("S1_run"),
            "ST": with_ends("ST_run"),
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
        seeds = "the run's seed" if replicates == 1 else f"a set of {replicates} seeds"
        return (
            "Sobol' (2001) indices were estimated from a Saltelli (2002) design drawn with SALib "
            f"(Herman and Usher 2017), in which one more factor chose {seeds}. "
            "First-order indices follow Saltelli et al. (2010), and total indices Jansen (1999). "
            f"Intervals come from {self.options['resamples']:,} bootstrap resamples of "
            "stretches of the Sobol' sequence. "
            "A factor was called influential or negligible once its interval lay "
            f"above or below {limit(self.options['threshold'])} of a single run's variance. "
            "Upper limits allow for a rare event that the sample could have missed."
        )


def _draw_leaders(panel: Axes, rows: pd.DataFrame, x: str) -> None:
    decisive = rows[rows[x] == rows[x].max()] if x == "samples" else rows
    leaders = decisive.groupby("factor")["ST_mean_run"].mean().dropna().nlargest(_LINES).index
    for factor, colour in [*zip(leaders, PALETTE, strict=False), (SEED_FACTOR, GREY)]:
        own = rows[rows["factor"] == factor]
        value, low, high = (
            own[name].astype(float)
            for name in with_ends("ST_run" if factor == SEED_FACTOR else "ST_mean_run")
        )
        panel.fill_between(own[x], low, high, color=colour, alpha=0.15, linewidth=0)
        is_luck = factor == SEED_FACTOR
        panel.plot(
            own[x], value, "--" if is_luck else "-", color=colour, label="seed (luck)" if is_luck else factor
        )
    bottom, top = panel.get_ylim()
    panel.set_ylim(max(bottom, -0.15), min(top, 1.25))
    side_legend(panel)
