"""How a calibration is told: its figures, tables and method."""

from functools import cached_property
from typing import ClassVar

import pandas as pd

from ..page import Page, Sentence, is_long
from ..references import Work
from ..wording import counted, number, percent
from .calibration_advice import Advice
from .calibration_figures import MOST_IN_PAIRS, pair_plot, series_plot, target_plot
from .calibration_findings import Findings
from .calibration_fit import Fit
from .common import Section, worded

_SCALES = {0.5: "square root", 0.0: "logarithm"}


class CalibrationSection(Section):
    title: ClassVar[str] = "Calibration"
    steers_runs: ClassVar[bool] = True
    works: ClassVar[tuple[Work, ...]] = (
        Work(
            "Del Moral, P. and Doucet, A. and Jasra, A.",
            2006,
            "Sequential Monte Carlo samplers",
            "Journal of the Royal Statistical Society B",
            "68",
            "411-436",
            doi="10.1111/j.1467-9868.2006.00553.x",
        ),
        Work(
            "Rasmussen, C. E. and Williams, C. K. I.",
            2006,
            "Gaussian Processes for Machine Learning",
            "MIT Press",
            kind="book",
        ),
        Work(
            "Wood, S. N.",
            2010,
            "Statistical inference for noisy nonlinear ecological dynamic systems",
            "Nature",
            "466",
            "1102-1104",
        ),
    )

    @cached_property
    def _fit(self) -> Fit:
        return Fit(self.results, self.tables)

    def headline(self) -> list[Sentence]:
        return Findings(self.results, self.tables).headline()

    def findings(self) -> list[Sentence]:
        return Findings(self.results, self.tables).findings()

    def trust(self) -> list[Sentence]:
        return Advice(self.results, self.tables).trust()

    def next_step(self) -> Sentence | None:
        return Advice(self.results, self.tables).next_step()

    def picture(self, page: Page) -> None:
        count = len(self.table)
        shown = self.table.sort_values("prior_share", kind="stable").head(MOST_IN_PAIRS).sort_index()
        caption = (
            "The posterior. Each histogram is one factor, with its 95% interval in black and its prior in grey. "
            "Each cloud of dots is a pair of factors, with a cross at the best values."
            if count > 1
            else "The posterior, with its 95% interval and the prior in grey."
        )
        if count > MOST_IN_PAIRS:
            caption += f" Of {count} factors, the {MOST_IN_PAIRS} that the targets narrow most are drawn."
        page.figure("posterior", pair_plot(self.results, self.tables["calibration_draws"], shown), caption)

    def render(self, page: Page) -> None:
        self._factor_table(page)
        if self.table["several_modes"].any():
            modes = self.tables["calibration_modes"]
            columns = {"Mode": "mode", "Share": "share", "Factor": "factor"}
            columns_shown = columns | {"Median (95% interval)": ("median", "low", "high")}
            shown = worded(modes.assign(share=modes["share"].map(percent)), columns_shown)
            page.table(
                "calibration_modes", modes, "The posterior's modes.", shown=shown, folded=is_long(modes)
            )
        page.heading("Real runs against the targets", 3)
        band = "the range in which 95% of observations would fall if the posterior were right"
        series = self.tables.get("calibration_series")
        if series is not None:
            figure = series_plot(self.results, series.assign(title=self._fit.titles(series)))
            page.figure(
                "observed series", figure, f"Observed series, with the mean of the real runs and {band}."
            )
        is_series = self._fit.targets["target"].map(lambda name: self.results.study.targets[name].is_series)
        if len(numbers := self._fit.targets[~is_series].dropna(subset="fitted")) > 1:
            page.figure(
                "targets", target_plot(numbers), f"Each target against the real runs. The band is {band}."
            )
        self._target_table(page, band, has_series=series is not None)

    def _factor_table(self, page: Page) -> None:
        rows = [
            {
                "Factor": row.factor,
                "Prior": self.results.study.factors[row.factor].describe(),
                "Best (95% interval)": self._fit.estimate(row),
                "Share of the prior left": percent(row.prior_share),
                "Identified": bool(row.identified),
                "Trades off with": row.trades_off_with,
            }
            for row in self.table.itertuples()
        ]
        page.table(
            "calibration",
            self.table,
            "None is called identified, since the fit is not to be trusted."
            if self._fit.doubt
            else "A factor is identified if its posterior has one peak, and its interval leaves at most half of its "
            "prior, or a quarter if it trades off with another factor.",
            shown=pd.DataFrame(rows).dropna(axis=1, how="all"),
        )

    def _target_table(self, page: Page, band: str, *, has_series: bool) -> None:
        table = self.tables["calibration_targets"]
        in_words = table.assign(
            held_out=table["held_out"].map({True: "held out", False: "fitted"}),
            value=table["value"].map(lambda value: number(value, 4)),
            emulator_share=table["emulator_share"].map(percent),
        )
        columns = {"Target": "target", "Use": "held_out", "Observed": "value"}
        more = {"Real runs (95% range)": ("fitted", "low", "high"), "Verdict": "verdict"}
        shown = worded(in_words, columns | more | {"Emulator's share of the variance": "emulator_share"})
        caption = (
            f"The mean of {counted(table['runs'].max(), 'run')} at draws from the posterior, with {band}."
        )
        caption += " The emulator is the statistical fit that stands in for the model between its runs."
        caption += " A series shows its mean, and is judged by its whole course." * has_series
        page.table("calibration_targets", table, caption, shown=shown)

    def method(self) -> str:
        design = self._fit.design
        return (
            f"The calibration made {counted(design.whole_rounds, 'round')} of {design.samples} points: the first "
            "over the prior, and each later one in and around the posterior so far. A Gaussian process (Rasmussen and "
            "Williams 2006) emulated each target's expectation, and a gamma regression its variance between seeds. "
            "The likelihood was normal (Wood 2010), with the observations' errors, the model's noise and its "
            "correlation within a run, and the emulators' errors. "
            f"{self._treatment_of_histories()}The posterior was drawn by sequential Monte Carlo "
            "(Del Moral, Doucet and Jasra 2006). Further runs at draws from it, which were not fitted, checked it."
        )

    def _treatment_of_histories(self) -> str:
        histories, sentences = self._fit.histories, []
        for power, scale in _SCALES.items():
            if len(rows := histories[histories["power"] == power]):
                sentences.append(f"It was that of the {scale} of {self._fit.named(rows)}. ")
        if histories["two_outcomes"].any():
            sentences.append(
                "It was conditioned on the observed outcome, and multiplied by that outcome's chance. "
            )
        return "".join(sentences)
