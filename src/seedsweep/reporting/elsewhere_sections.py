"""How `seedsweep analyze` tells of Saltelli and Morris samples, whose size and seeds no study file sets."""

from typing import Any

import pandas as pd

from ..analyses.base import INFLUENTIAL, NEGLIGIBLE, UNRESOLVED
from ..analyses.results import Results
from ..analyses.sobol_elsewhere import leaves_luck_open
from ..analyses.sobol_verdicts import FEW_BLOCKS
from .page import Code, Page, Sentence, is_long
from .sections import StandIns
from .sections.bars import bar_chart
from .sections.common import MOST_NAMED, how_it_acts, judged, pairs_table, those, with_ends, worded
from .sections.morris import MorrisSection
from .sections.sobol import SobolSection
from .wording import counted, index_with_interval, limit, listing, percent


def stand_ins_for(results: Results) -> StandIns:
    return {SobolSection: _SobolWithLuckOpen if leaves_luck_open(results) else _Sobol, MorrisSection: _Morris}


def _larger_sample(rows: pd.DataFrame, *unit: str) -> Sentence | None:
    needed = those(rows, UNRESOLVED)["samples_needed"].dropna()
    return (
        f"A sample of {counted(needed.min(), *unit)} should settle another verdict." if len(needed) else None
    )


def _replicate(times: str) -> Sentence:
    return (
        f"To tell effects from luck, run the same sample {times} with other seeds, and add those rows to the file. "
        "If the seed plays no part, give ",
        Code("--deterministic"),
        ".",
    )


class _Morris(MorrisSection):
    one_replicate = (
        "With one run at each point, a step's effect cannot be told from luck, so only steps that agree in "
        "direction count."
    )

    def _step_of(self, factor: str) -> float:
        return float(self.results.design["step"])

    def next_step(self) -> Sentence | None:
        if self._confounds_noise and len(those(self.table, UNRESOLVED)):
            return _replicate("three more times")
        return _larger_sample(self.table, "trajectory", "trajectories")

    def method(self) -> str:
        design = self.results.design
        return (
            "Factors were screened by elementary effects (Morris 1991) and ranked by μ* (Campolongo, Cariboni and "
            f"Saltelli 2007), on the file's {design['samples']} trajectories. Each step was taken to span "
            f"{percent(design['step'])} of a factor's range, and an effect that lies between the levels, or repeats "
            "with the step, goes unseen. Luck raises both μ* and σ, so verdicts rest on the part of a step's change "
            "that luck cannot account for."
        )


class _Sobol(SobolSection):
    def next_step(self) -> Sentence | None:
        return _larger_sample(self.table, "base point")

    def method(self) -> str:
        return (
            "Sobol' (2001) indices were estimated from the file's Saltelli (2002) design. First-order indices follow "
            f"Saltelli et al. (2010), and total indices Jansen (1999). Intervals come from "
            f"{self.options['resamples']:,} bootstrap resamples of stretches of the sample. A factor was called "
            "influential or negligible once its interval lay above or below "
            f"{limit(self.options['threshold'])} of a single run's variance. "
            "Upper limits allow for a rare event that the sample could have missed."
        )


class _SobolWithLuckOpen(_Sobol):
    """With one run at each point, a factor's share is known only to lie between two limits."""

    def judgements(self) -> pd.DataFrame | None:
        table = self.table
        acts = how_it_acts(table["acts_on"], table["ST_mean_low"], table["S1_high"], table["S1_low"])
        share = table["ST_mean_low"].where(table["verdict"] == INFLUENTIAL)
        return judged(table, share=share.astype(float), at_least=True, acts=acts)

    def next_step(self) -> Sentence | None:
        return _replicate("again") if len(self._may_be_luck(self.table)) else super().next_step()

    def _may_be_luck(self, rows: pd.DataFrame) -> pd.DataFrame:
        rows = those(rows, UNRESOLVED)
        return rows[(rows[["ST_low", "luck_high"]] > self.options["threshold"]).all(axis=1)]

    def _tell(self, rows: pd.DataFrame) -> str:
        rows, threshold = rows.sort_values("ST", ascending=False), limit(self.options["threshold"])
        if (rows["doubt"] == FEW_BLOCKS).any():
            return "Its variance rests on too few samples for any share or interval to be trusted."
        sentences = []
        if len(found := those(rows, INFLUENTIAL)):
            shares = listing(
                f"{row.factor} (ST {percent(row.ST)}; at least {percent(row.ST_mean_low)} without luck)"
                for row in found.itertuples()
            )
            sentences.append(f"Influential, by share of a run's variance: {shares}.")
        luck = rows["luck_high"].iloc[0]
        bound = f", but is at most {percent(luck)} of a run's variance" * bool(luck < 1)
        sentences.append(f"Luck is not measured{bound}.")
        if len(found := those(rows, NEGLIGIBLE)):
            sentences.append(
                f"Negligible, at under {threshold} each: {listing(found['factor'], MOST_NAMED)}."
            )
        if len(unclear := self._may_be_luck(rows)):
            sentences.append(f"The ST of {listing(unclear['factor'], MOST_NAMED)} may be luck alone.")
        if len(found := those(rows, UNRESOLVED).drop(unclear.index)):
            bounds = listing(
                (f"{row.factor} (up to {percent(row.ST_high)})" for row in found.itertuples()), MOST_NAMED
            )
            sentences.append(f"The sample is too small to settle {bounds}.")
        return " ".join(sentences)

    def render(self, page: Page) -> None:
        bars = {"In total, luck included (ST)": with_ends("ST"), "Alone (S1)": with_ends("S1")}
        if figure := bar_chart(
            self.table, dict(bars), "Share of a single run's variance", self.options["threshold"]
        ):
            page.figure(
                "sobol",
                figure,
                "Indices with 95% intervals. A factor is negligible if its ST's interval ends before the dotted line.",
            )
        page.paragraph(
            "S1 is the share of the variance that a factor explains alone. ST adds what it does together with other "
            "factors, and also any luck that differs between the runs compared. Sampling error can put an index "
            "below zero, or an S1 above its ST."
        )
        columns: dict[str, Any] = {
            "Output": "output",
            "Factor": "factor",
            "S1": with_ends("S1"),
            "ST": with_ends("ST"),
        }
        shown = worded(self.table, columns | {"Verdict": "verdict"}, index_with_interval)
        page.table("sobol", self.table, "Indices with 95% intervals.", shown=shown, folded=is_long(shown))
        if (pairs := self.tables.get("sobol_pairs")) is not None:
            pairs_table(page, "sobol_pairs", pairs, "Second-order indices, largest first.")

    def method(self) -> str:
        return (
            f"{super().method()} As luck enters every ST, a polynomial surrogate was fitted to the A and B rows. "
            "What counted as an effect was a factor's S1, its share in that fit, or the part of its ST beyond what "
            "the fit failed to predict in held-out runs."
        )
