"""What a calibration found, in sentences."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ...analyses.calibration.analysis import CONFLICT
from ...analyses.calibration.check import MATCHED, MISSED, OUTSIDE, SCATTERED, SHAPE
from ...study.factors import level_text
from ..page import Sentence, Strong
from ..wording import agreeing, counted, listing, number, percent, to_its_precision, with_interval
from .calibration_fit import Fit

_NOTABLE_CORRELATION = 0.7
# A level with less than this share of the draws is ruled out.
_RULED_OUT = 0.005
_MOST_IN_HEADLINE = 6
_WHY_MISSED = {
    SHAPE: "the runs take another course",
    SCATTERED: "the draws fall to either side of it, not on it",
}


class Findings(Fit):
    def headline(self) -> list[Sentence]:
        opening = " ".join(self._conflicts()) if self.doubt == CONFLICT else self._estimates()
        return [opening, *filter(None, [" ".join([self._confirmation(), *self._pressed_ends()])])]

    def _conflicts(self) -> Iterator[str]:
        table = self.tables["calibration_conflicts"]
        yield "No values within the ranges meet the targets."
        for _, targets in table.groupby("conflict"):
            count = len(targets)
            if count == 1:
                yield f"The target {self.named(targets)} is out of the model's reach."
            elif count == 2:
                yield f"{listing(self.titles(targets))} conflict with each other."
            else:
                yield f"The model can meet any {count - 1} of these {count}, but not all: {self.named(targets)}."

    def _estimates(self) -> str:
        if self.doubt:
            return "The runs do not yet give a posterior that can be trusted."
        known, unknown = self.factors[self.factors["identified"]], self.factors[~self.factors["identified"]]
        values = listing(
            (f"{row.factor} at {self.estimate(row)}" for row in known.itertuples()), _MOST_IN_HEADLINE
        )
        sentences = [f"The targets put {values}."] if len(known) else []
        if len(unknown):
            names = listing(unknown["factor"], _MOST_IN_HEADLINE)
            sentences.append(f"{'They' if len(known) else 'The targets'} do not identify {names}.")
        return " ".join([*sentences, *self._levels_ruled_out(unknown), *self._modes(), *self._ridges()])

    def _levels_ruled_out(self, factors: pd.DataFrame) -> Iterator[str]:
        for name in factors["factor"][factors["best"].isna()]:
            shares = self.tables["calibration_draws"][name].map(level_text).value_counts(normalize=True)
            levels = map(level_text, self.results.study.factors[name].listed or [])
            if unlikely := [level for level in levels if shares.get(level, 0) < _RULED_OUT]:
                yield f"For {name}, they rule out {listing(unlikely, _MOST_IN_HEADLINE)}."

    def _confirmation(self) -> str:
        matches, misses = [], []
        for held_out, rows in self.targets.groupby("held_out"):
            kind, missed = "held-out target" if held_out else "fitted target", rows[rows["verdict"] == MISSED]
            every = {1: f"the {kind}", 2: f"both {kind}s"}.get(len(rows), f"all {len(rows)} {kind}s")
            names = self.named(missed, _MOST_IN_HEADLINE)
            if missed.empty:
                matches.append(every)
            elif len(missed) == len(rows):
                misses.append(f"{every} {names}" if len(rows) == 1 else every)
            else:
                matches.append(f"{len(rows) - len(missed)} of {counted(len(rows), kind)}")
                misses.append(names)
        parts = [
            f"{verb} {' and '.join(each)}" for verb, each in (("match", matches), ("miss", misses)) if each
        ]
        place = "at the best compromise" if self.doubt == CONFLICT else "at draws from the posterior"
        return f"Real runs {place} {', but '.join(parts)}."

    def _modes(self) -> Iterator[str]:
        modes, parted = (
            self.tables["calibration_modes"],
            self.factors["factor"][self.factors["several_modes"]],
        )
        if len(parted):
            rows = modes[modes["factor"] == parted.iloc[0]]
            places = listing(
                f"{to_its_precision(row.median, row.low, row.high)[0]} ({percent(row.share)})"
                for row in rows.itertuples()
            )
            yield f"The posterior has {len(rows)} separate modes, with {parted.iloc[0]} near {places}."

    def _ridges(self) -> Iterator[str]:
        on_ridges = self.factors[self.factors["trades_off_with"].notna() & ~self.factors["identified"]]
        for row in on_ridges.head(1).itertuples():
            yield f"There is a ridge: {row.factor} trades off with {row.trades_off_with}."
        numbers = self.factors["factor"][self.factors["best"].notna() & ~self.factors["several_modes"]]
        if on_ridges.empty and len(numbers) > 1:
            ranks = self.tables["calibration_draws"][numbers].corr("spearman").fillna(0)
            pairs = np.triu(ranks, 1)
            one, other = np.unravel_index(np.abs(pairs).argmax(), pairs.shape)
            if abs(pairs[one, other]) >= _NOTABLE_CORRELATION:
                yield (
                    f"Within those intervals, {ranks.index[one]} trades off with {ranks.index[other]} "
                    f"(rank correlation {pairs[one, other]:.2f})."
                )

    def _pressed_ends(self) -> Iterator[str]:
        for row in self.factors.dropna(subset="presses_on").itertuples():
            place = (
                "end of the range"
                if self.results.study.factors[row.factor].is_bounded
                else "tail of the prior"
            )
            yield f"The fit presses on the {row.presses_on} {place} of {row.factor}."

    def findings(self) -> list[Sentence]:
        findings: list[Sentence] = [
            (Strong(f"{row.title}. "), _miss(row))
            for row in self.targets.itertuples()
            if row.verdict != MATCHED
        ]
        if findings and self.wide_misses.empty and not self.doubt:
            findings.append("Even a right model misses about one target in twenty, narrowly.")
        lone = self.factors[~self.factors["identified"] & (self.factors["prior_share"] > 0.85)]
        if len(lone := lone[lone["trades_off_with"].isna() & ~lone["several_modes"]]):
            findings.append(f"{agreeing(lone['factor'], 'keeps its', 'keep their')} prior, or nearly.")
        return [*findings, *self._two_outcomes()]

    def _two_outcomes(self) -> Iterator[str]:
        parted = self.histories[self.histories["two_outcomes"]]
        # Targets of one scenario share their runs.
        for share, rows in parted.groupby("set_aside_share"):
            yield (
                f"Luck decides between two outcomes. The fit counts the chance of the observed one, and compares "
                f"{self.named(rows)} only with runs that had it: {percent(1 - share)} "
                "of those at draws from the posterior."
            )


def _miss(row: Any) -> str:
    kind = "Held out and missed" if row.held_out else "Missed"
    if row.because == OUTSIDE:
        simulated = with_interval(row.fitted, row.low, row.high).replace("(", "(95% range ")
        return f"{kind}: {number(row.value, 4)} was observed, and the runs give {simulated}."
    return f"{kind}: {_WHY_MISSED.get(row.because, 'too few runs have a value')}."
