"""How a study at a calibration's posterior is told."""

from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from ...analyses.calibration.analysis import CONFLICT, MISSING_VALUES, NOT_NORMAL
from ...analyses.posterior import HIGHER, INCOMPLETE, LOWER, SAME, UNCERTAIN
from ...parquet import provenance_if_ours
from ...study.designs.posterior import AtPosterior
from ..drawable import MOST_BARS, MOST_PANELS, drawn
from ..figures import PALETTE, label_axes, name_rows, panels
from ..names import name_of
from ..page import Page, Sentence, Strong, is_long
from ..wording import counted, listing, number, percent, with_interval
from .common import Section, worded

_MOST_IN_HEADLINE, _MOST_FINDINGS, _MOST_NAMED = 2, 12, 6
_ESTIMATE = ("mean", "low", "high")
_ORDER_OF_VERDICTS = {HIGHER: 0, LOWER: 0, INCOMPLETE: 1, UNCERTAIN: 2, SAME: 3}
_IN_A_COUNT = {
    HIGHER: "higher",
    LOWER: "lower",
    INCOMPLETE: "not comparable",
    UNCERTAIN: "not clearly different",
    SAME: "the same",
}
_WHY_DOUBTED = {
    CONFLICT: "no values meet its targets",
    MISSING_VALUES: "runs near it lack a fitted value",
    NOT_NORMAL: "the noise in its targets is far from normal",
}


class PosteriorSection(Section):
    title: ClassVar[str] = "At the posterior"
    steers_runs: ClassVar[bool] = True

    @property
    def _design(self) -> AtPosterior:
        return self.results.design_as(AtPosterior)

    @property
    def _differences(self) -> pd.DataFrame:
        return self.tables["posterior_differences"]

    @cached_property
    def _doubt(self) -> Any:
        return provenance_if_ours(self.results.folder / "design.parquet").get("posterior", {}).get("doubt")

    @cached_property
    def _sentences(self) -> list[Sentence]:
        """Differences come first, and among those of one verdict, the first of each output."""
        if self._differences.empty:
            return [
                (
                    Strong(name_of(self.results, row.output)),
                    f" is expected to be {with_interval(row.mean, row.low, row.high)}.",
                )
                for row in self.table.itertuples()
            ]
        table = self._differences.assign(order=self._differences["verdict"].map(_ORDER_OF_VERDICTS))
        if table["against"].nunique() == 1 and table["cell"].nunique() > 1:
            by_output = table.sort_values("order", kind="stable").groupby("output", sort=False)
            return [self._against_the_first(rows) for _, rows in by_output]
        table["turn"] = table.groupby(["order", "output"], sort=False).cumcount()
        return [self._comparison(row) for row in table.sort_values(["order", "turn"]).itertuples()]

    @cached_property
    def _blurred(self) -> list[str]:
        """The outputs with an interval that is mostly luck."""
        tables = (self.table, self._differences)
        return list(
            dict.fromkeys(name for each in tables for name in each["output"][each["luck_share"] > 0.5])
        )

    def _in_cell(self, cell: str) -> str:
        name = self._cell_name(cell)
        under = "under" if self.results.study.scenarios and name == cell else "with"
        return f"{under} “{name}”" if "," in name else f"{under} {name}"

    def _cell_name(self, cell: str) -> str:
        """A study's only scenario tells no cell from another."""
        scenarios = list(self.results.study.scenarios)
        return cell.removeprefix(f"{scenarios[0]}, ") if len(scenarios) == 1 else cell

    def _comparison(self, row: Any) -> Sentence:
        output = Strong(name_of(self.results, row.output))
        one, other = self._in_cell(row.cell), self._in_cell(row.against)
        cells = f"{one} than {other}"
        if row.verdict == SAME:
            return output, f" is the same {one} as {other}, run for run."
        if row.verdict == INCOMPLETE:
            rest = f" In the pairs with both, the difference is {with_interval(row.mean, row.low, row.high)}."
            return output, (
                f" cannot be compared {one} and {other}: only one has a value in "
                f"{counted(row.unpaired, 'pair')} of runs.{rest * bool(row.draws)}"
            )
        if row.verdict in (HIGHER, LOWER):
            size = with_interval(abs(row.mean), *sorted([abs(row.low), abs(row.high)]))
            return output, f" is {row.verdict} {cells}, by {size}."
        chance = (
            ""
            if pd.isna(row.chance_higher)
            else f", and the chance that it is higher is {percent(row.chance_higher)}"
        )
        size = with_interval(row.mean, row.low, row.high)
        return output, f" may be higher or lower {cells}: the difference is {size}{chance}."

    def _against_the_first(self, rows: pd.DataFrame) -> Sentence:
        """One output at many settings, for which a sentence each would repeat itself."""
        parts: list[str] = []
        for verdict, each in rows.groupby("verdict", sort=False):
            count = f"{len(each)}" if parts else f"{len(each)} of the {len(rows)} other settings"
            ends = dict.fromkeys(number(size, 2) for size in each["mean"].abs().agg(["min", "max"]))
            size = f", by {' to '.join(ends)}" * (verdict in (HIGHER, LOWER))
            parts.append(f"{_IN_A_COUNT[verdict]} at {count}{size}")
        first = rows.iloc[0]
        against = self._cell_name(first["against"])
        return Strong(
            name_of(self.results, first["output"])
        ), f", compared with “{against}”, is {'; '.join(parts)}."

    def headline(self) -> list[Sentence]:
        return self._sentences[:_MOST_IN_HEADLINE]

    def findings(self) -> list[Sentence]:
        return self._sentences[_MOST_IN_HEADLINE:][:_MOST_FINDINGS]

    def trust(self) -> list[Sentence]:
        source, sentences = f"'{self._design.study}'", list[Sentence]()
        if self._doubt:
            why = _WHY_DOUBTED.get(self._doubt, "real runs did not confirm it")
            sentences.append(f"The posterior of {source} is not to be trusted, since {why}.")
        if self._design.at == "best":
            sentences.append(
                "The runs use only the best-fitting values, so the intervals leave out the uncertainty of the fit."
            )
        elif self.table["low"].isna().all():
            sentences.append("There are too few draws for an interval.")
        else:
            sentences.append(f"The intervals carry the uncertainty of the calibration {source}.")
        if self._blurred:
            sentences.append(
                f"Luck may still make up most of an interval of {listing(self._blurred, _MOST_NAMED)}, "
                "which more replicates would narrow."
            )
        if len(gaps := self.table["output"][self.table["runs_missing"] > 0].unique()):
            sentences.append(
                f"Runs without a value of {listing(gaps)} are left out, which may bias the comparison."
            )
        return sentences

    def picture(self, page: Page) -> None:
        groups = list(self.table.dropna(subset="mean").groupby("output", sort=False))[:MOST_PANELS]
        if not groups or self._differences.empty:
            return
        cells = min(MOST_BARS, max(len(rows) for _, rows in groups))
        figure, axes = panels(len(groups), 2 if len(groups) <= 4 else 3, (4.6, 0.7 + 0.25 * cells))
        for panel, (output, rows) in zip(axes, groups, strict=True):
            rows, heights = rows.head(MOST_BARS), np.arange(min(len(rows), MOST_BARS))
            panel.hlines(heights, rows["low"].astype(float), rows["high"].astype(float), color=PALETTE[0])
            panel.plot(rows["mean"], heights, "o", color=PALETTE[0])
            name_rows(panel, [self._cell_name(cell) for cell in rows["cell"]])
            label_axes(panel, self.results.label(output))
        left_out = drawn(self.table["cell"].unique().tolist(), MOST_BARS, "settings")[1]
        caption = f"Each output's mean, with its 95% interval.{left_out}"
        if self._design.at == "draws":
            caption += (
                " All settings use the same draws, so two can differ clearly even if their intervals overlap."
            )
        page.figure("at the posterior", figure, caption)

    def render(self, page: Page) -> None:
        spreads = {"SD over the posterior": "sd_posterior", "SD between seeds": "sd_luck"}
        if len(table := self._differences):
            columns = {
                "Output": "output",
                "Setting": "cell",
                "Against": "against",
                "Difference (95% interval)": _ESTIMATE,
            }
            in_words = table.assign(chance_higher=table["chance_higher"].map(percent))
            shown = worded(
                in_words, columns | {"Chance that it is higher": "chance_higher", "Verdict": "verdict"}
            )
            caption = "Differences between the means."
            page.table("posterior_differences", table, caption, shown=shown, folded=is_long(table))
        shown = worded(
            self.table, {"Output": "output", "Setting": "cell", "Mean (95% interval)": _ESTIMATE} | spreads
        )
        page.table(
            "posterior", self.table, "The mean at each setting.", shown=shown, folded=is_long(self.table)
        )

    def method(self) -> str:
        design = self._design
        source = f"the calibration '{design.study}'"
        scenarios = f" The scenarios are those of {source}." * design.inherits_scenarios
        if design.at == "best":
            return f"The values of {listing(design.calibrated)} were those that fitted best in {source}.{scenarios}"
        luck = (
            "less the part that is surely luck, and with the sampling error of their mean. "
            "With few replicates of a noisy output it is therefore wider than the posterior alone would make it"
            if design.replicates > 1
            else "which with one replicate includes luck"
        )
        return (
            f"Every setting was run at the same {counted(design.samples, 'draw')} of {listing(design.calibrated)} from "
            f"the posterior of {source}, with the same seeds.{scenarios} "
            f"An interval is the spread of the draws' means, {luck}."
        )
