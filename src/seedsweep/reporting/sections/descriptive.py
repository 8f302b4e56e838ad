"""Summaries, and how much is luck."""

from typing import Any

import pandas as pd

from ...analyses.summary import SHARE_STATISTICS, STATISTICS
from ...study.designs.sampled import SEED_FACTOR
from ..page import MOST_ROWS_SHOWN, Code, Page, Sentence, is_long
from ..wording import counted, listing, percent, shown_level
from .common import Section, judged, worded

_MOST_OUTPUTS_NAMED = 3


class SummarySection(Section):
    title = "Summary"
    descriptive = True

    def render(self, page: Page) -> None:
        where = "over the sample's independent points" if self.results.design.sampled else "at each setting"
        if len(self.table):
            columns = {
                "n": "n",
                "Mean (95% interval)": ("mean", "low", "high"),
                "SD": "sd",
                "Median": "median",
            }
            shown = _by_cell(self.table, STATISTICS, columns | {"5%": "q05", "95%": "q95"})
            caption = f"Each output's mean and spread {where}."
            page.table("summary", self.table, caption, shown=shown, folded=is_long(shown))
        if (shares := self.tables.get("summary_shares")) is not None:
            columns = {"Word": "word", "n": "n", "Share of runs (95% interval)": ("share", "low", "high")}
            shown = _by_cell(shares, SHARE_STATISTICS, columns)
            caption = f"How often each word came up, {where}."
            page.table("summary_shares", shares, caption, shown=shown, folded=is_long(shown))


def _by_cell(table: pd.DataFrame, statistics: list[str], columns: dict[str, Any]) -> pd.DataFrame:
    """The output and the cell's levels, and then `columns`."""
    table = table.head(MOST_ROWS_SHOWN)
    cells = [name for name in table if name not in (*statistics, "scenario")]
    table = table.assign(**{name: table[name].map(shown_level) for name in cells})
    # The space keeps a factor apart from a statistic of the same name.
    return worded(table, {"Output": "output"} | {f"{name} ": name for name in cells} | columns)


class PrecisionSection(Section):
    title = "Luck and replicates"
    descriptive = True

    def judgements(self) -> pd.DataFrame | None:
        return judged(
            self.table.assign(factor=SEED_FACTOR, verdict=""), share=self.table["luck_share"].astype(float)
        )

    def next_step(self) -> Sentence | None:
        """Only where the means themselves are the question. Elsewhere verdicts say whether the runs suffice."""
        results = self.results
        if results.factors or results.study.scenarios or not (short := self._short_of_replicates()).any():
            return None
        return (
            "Set ",
            Code(f"replicates: {short.max():.0f}"),
            f" in the design, to know each mean {self._aim()}.",
        )

    def _short_of_replicates(self) -> pd.Series:
        """The replicates that each output needs, if it needs more. The neediest is first."""
        needed = self.table.groupby("output", sort=False)["replicates_needed"].max()
        return needed[needed > self.results.design.replicates].sort_values(ascending=False)

    def findings(self) -> list[Sentence]:
        if not self.table["sd"].notna().any():
            return []
        if not (self.table["sd"] > 1e-12 * self.table["target"]).any():
            return ["The replicates of a cell are identical, so the seed plays no part."]
        sentences = [self._share_of_luck(), "" if self.results.design.sampled else self._replicates()]
        if any(sentences) and len(heavy := self.table["output"][self.table["heavy_tail"].eq(True)].unique()):
            sentences.append(
                f"For {listing(heavy)}, the numbers in this section rest on a few extreme runs, "
                "and are not to be trusted."
            )
        return [sentence for sentence in sentences if sentence]

    def _share_of_luck(self) -> str:
        shares = (
            self.table.dropna(subset="luck_share")
            .groupby("output", sort=False)["luck_share"]
            .agg(["min", "max"])
        )
        if shares.empty:
            return ""
        opening = "Luck's share of a single run's variance"
        if len(shares) > _MOST_OUTPUTS_NAMED:
            least, most = shares["min"].idxmin(), shares["max"].idxmax()
            return (
                f"{opening} ranges from {percent(shares['min'][least])} for {least} "
                f"to {percent(shares['max'][most])} for {most}."
            )
        spans = [" to ".join(dict.fromkeys(map(percent, ends))) for ends in shares.to_numpy()]
        told = listing(f"{span} for {output}" for output, span in zip(shares.index, spans, strict=True))
        return f"{opening} is {told}{', depending on the scenario' * any(' to ' in span for span in spans)}."

    def _replicates(self) -> str:
        have = self.results.design.replicates
        if len(short := self._short_of_replicates()):
            neediest = short.head(_MOST_OUTPUTS_NAMED)
            wants = listing(f"{count:,.0f} for {output}" for output, count in neediest.items())
            rest = len(short) - len(neediest)
            others = f" More are also needed for {counted(rest, 'other output')}." * bool(rest)
            return (
                f"With {have:,} replicates, some means are not yet known {self._aim()}. "
                f"The replicates needed are {wants}.{others}"
            )
        return (
            f"With {counted(have, 'replicate')}, every mean is known {self._aim()}."
            if self.table["replicates_needed"].notna().any()
            else ""
        )

    def _aim(self) -> str:
        if self.options["absolute"]:
            return f"to ±{self.options['absolute']:g}"
        return f"to ±{self.options['relative'] * 100:g}% of the output's average size"

    def render(self, page: Page) -> None:
        cell = "a typical point" if self.results.design.sampled else "the noisiest setting"
        columns = {
            "Output": "output",
            "Luck's share of a run's variance": "luck_share",
            "SD between seeds": "sd",
        }
        columns |= {
            "Margin now (±)": "half_width",
            "Margin wanted (±)": "target",
            "Replicates needed": "replicates_needed",
        }
        page.table(
            "precision",
            self.table,
            f"Replicates needed to know the mean at {cell} {self._aim()}, with 95% confidence.",
            shown=worded(self.table.assign(luck_share=self.table["luck_share"].map(percent)), columns),
            folded=is_long(self.table),
        )
