"""Summaries, and how much is luck."""

from ...analyses.summary import STATISTICS
from ...study.factors import level_text
from ..page import MOST_ROWS_SHOWN, Page, Sentence, Strong
from ..wording import counted, listing, percent
from .common import Section, worded


class SummarySection(Section):
    def render(self, page: Page) -> None:
        table = self.table.head(MOST_ROWS_SHOWN)
        cells = [name for name in table if name not in (*STATISTICS, "scenario")]
        table = table.assign(**{name: table[name].map(level_text) for name in cells})
        columns = {"Output": "output"} | {f"{name} ": name for name in cells}
        columns |= {"n": "n", "Mean (95% interval)": ("mean", "low", "high"), "SD": "sd", "Median": "median"}
        where = "over the sample's independent points" if self.results.design.sampled else "in each cell"
        page.heading("Summary")
        shown = worded(table, columns | {"5%": "q05", "95%": "q95"})
        page.table("summary", self.table, f"Each output {where}.", shown=shown, folded=len(table) > 15)


class PrecisionSection(Section):
    def findings(self) -> list[Sentence]:
        table = self.table.dropna(subset="luck_share")
        if table.empty:
            return []
        if not table["luck_share"].max() > 1e-20:
            return [(Strong("Luck. "), "The replicates of a cell are identical, so the seed plays no part.")]
        sentences = []
        if self.results.factors:
            shares = table.groupby("output", sort=False)["luck_share"].agg(["min", "max"])
            spans = [dict.fromkeys([percent(low), percent(high)]) for low, high in shares.to_numpy()]
            parts = [
                f"{' to '.join(span)} for {output}" for output, span in zip(shares.index, spans, strict=True)
            ]
            sentences.append(
                "The seed's share of a single run's variance, over this design's points, "
                f"is {listing(parts)}."
            )
        if self.results.design.sampled:
            return [(Strong("Luck. "), sentences[0])]
        needed = table.groupby("output", sort=False)["replicates_needed"].max().dropna()
        short, have = needed[needed > self.results.design.replicates], self.results.design.replicates
        if len(short):
            wants = listing(f"{count:,.0f} for {output}" for output, count in short.items())
            sentences.append(
                f"To know each cell's mean {self._aim()} takes more than {have} replicates: {wants}."
            )
        elif len(needed):
            sentences.append(f"With {counted(have, 'replicate')}, each cell's mean is known {self._aim()}.")
        return [(Strong("Luck. "), " ".join(sentences))]

    def _aim(self) -> str:
        if self.options["absolute"]:
            return f"to ±{self.options['absolute']:g}"
        return f"to ±{self.options['relative'] * 100:g}% of the output's average size"

    def render(self, page: Page) -> None:
        page.heading("Luck and replicates")
        cell = "a typical point" if self.results.design.sampled else "the noisiest cell"
        columns = {
            "Output": "output",
            "Luck's share of a run's variance": "luck_share",
            "SD between seeds": "sd",
        }
        columns |= {"± now": "half_width", "± asked": "target", "Replicates needed": "replicates_needed"}
        page.table(
            "precision",
            self.table,
            f"The replicates at which the mean of {cell} is known {self._aim()}, with 95% confidence.",
            shown=worded(self.table.assign(luck_share=self.table["luck_share"].map(percent)), columns),
            folded=len(self.table) > 15,
        )
