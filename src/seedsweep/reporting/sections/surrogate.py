"""The surrogate's section, which also gives the one verdict on each factor that other analyses bear on."""

from typing import Any

import pandas as pd

from ...analyses.base import CONSTANT, INCOMPLETE, INFLUENTIAL, UNRESOLVED
from ...analyses.surrogate.analysis import is_continuous
from ...analyses.surrogate.cross_fit import FOLDS
from ...analyses.surrogate.model import FEW_POINTS, POOR_FIT, fewest_to_trust
from ...analyses.surrogate.verdicts import GAPS
from ...study.designs.sampled import SEED_FACTOR
from ..names import few_outputs
from ..page import Code, Page, Sentence, is_long
from ..what_if import what_if_panel
from ..wording import counted, few, index_with_interval, limit, listing
from .advice import more_runs
from .common import (
    SPREAD,
    Section,
    factor_of,
    how_it_acts,
    judged,
    output_findings,
    pairs_table,
    with_ends,
    worded,
)
from .surrogate_figures import effects_figure, series_figure, shares_figure, surfaces_figure
from .surrogate_findings import Told


class SurrogateSection(Section):
    title = "Shares of the variance"
    overrules = True
    printed_title = "Shares by the surrogate"
    ranked_by = "ST_mean"

    @property
    def fits(self) -> pd.DataFrame:
        return self.tables["surrogate_fit"]

    @property
    def draws_main_effects(self) -> bool:
        return "surrogate_effects" in self.tables

    def printed_numbers(self) -> pd.DataFrame:
        return self.table[["S1", *with_ends("ST_mean")]]

    def judgements(self) -> pd.DataFrame | None:
        """None on an output with too few points to fit, so that other analyses may judge it."""
        fits = self.fits[self.fits["r_squared"].notna() | (self.fits["doubt"] != FEW_POINTS)]
        keys = [name for name in ("output", "scenario") if name in fits]
        table = self.table.merge(fits[[*keys, "adequate"]], on=keys)
        # Only the lower end of an interval holds whatever the fit is worth.
        at_least = ~table["adequate"].astype(bool) | (table["dependence"] > 0)
        share, low = (
            table[f"ST_mean{end}"].mask(table["acts_on"] == SPREAD, table[f"ST_spread{end}"]).astype(float)
            for end in ("", "_low")
        )
        acts = how_it_acts(table["acts_on"], table["ST_mean"], table["S1_high"], table["S1_low"])
        luck = judged(fits.assign(factor=SEED_FACTOR, verdict=""), share=fits["luck"].astype(float))
        factors = judged(
            table,
            threshold=self.options["threshold"],
            share=share.mask(at_least, low),
            at_least=at_least,
            acts=acts,
        )
        return pd.concat([factors, luck.dropna().assign(at_least=False, acts="")])

    def explorer(self, page: Page) -> None:
        if (models := self.tables.get("surrogate_model")) is not None:
            keys = [name for name in ("output", "scenario") if name in models]
            what_if_panel(page, self.results, models.merge(self.fits, on=keys), self.table)

    def trust(self) -> list[Sentence]:
        tied = list(self.table.loc[self.table["dependence"] > 0, "factor"].unique())
        if not (tied and (self.results.study.is_dependent or not self.results.design.sampled)):
            return self._checks_in_brief()
        return [
            *self._checks_in_brief(),
            f"The runs tie {few(tied, 'factor')} to others, so a share counts only what those cannot explain.",
        ]

    def _checks_in_brief(self) -> list[Sentence]:
        fits = self.fits[~self.fits["doubt"].isin([CONSTANT, INCOMPLETE])]
        doubted = fits[~fits["adequate"].astype(bool)]
        if doubted.empty:
            return [
                "The shares come from a fitted model, which passed its checks on runs that it had not seen."
            ] * bool(len(fits))
        if fits["r_squared"].isna().all():
            return [
                "There are too few points to fit a model of the outputs, which would measure each factor's share."
            ]
        return [
            f"The fitted model of {few_outputs(self.results, doubted['output'].unique())} failed its checks "
            f"({listing(doubted['doubt'].unique())}). Its shares are only lower limits, "
            "and it calls no factor negligible."
        ]

    def next_step(self) -> Sentence | None:
        if step := more_runs(self.table, self.results):
            return step
        if names := list(self.table.loc[self.table["open_because"] == GAPS, "factor"].unique()):
            return f"Find out why runs give no value at some values of {few(names, 'factor')}. More runs will not help."
        if (self.fits["doubt"] == FEW_POINTS).any() and (self.table["verdict"] == UNRESOLVED).any():
            fewest = fewest_to_trust(self.results.design.method == "space")
            return f"Run more points: a fit needs {fewest} different ones to call a factor negligible."
        if (self.fits["doubt"] == POOR_FIT).any() and self.results.design.sampled:
            return (
                "Raise the design's ",
                Code("samples"),
                " for a better fit, or use ",
                Code("sobol"),
                ", which needs no fit.",
            )
        return None

    def findings(self) -> list[Sentence]:
        return [*output_findings(self.table, self._tell, results=self.results), *self._notes()]

    def _tell(self, rows: pd.DataFrame) -> str:
        return Told(
            rows,
            next(_matching(self.fits, rows).itertuples()),
            self.options["threshold"],
            set(rows.loc[self._detected_by(rows) != "", "factor"]),
            "sample" if self.results.design.sampled else "run",
            fewest_to_trust(self.results.design.method == "space"),
        ).text()

    def _notes(self) -> list[Sentence]:
        notes: list[Sentence] = []
        if len(tied := self.table.loc[self.table["dependence"] > 0, "factor"].unique()):
            notes.append(
                f"Not varied independently of the other factors: {listing(tied)}. Such a factor's share is only "
                "what the others cannot stand in for; varied by itself, it may do more."
            )
        fits = self.fits[self.fits["runs_used"] < self.fits["runs"] - self.fits["runs_missing"]]
        if len(fits):
            notes.append(
                f"The surrogate was fitted to {fits['runs_used'].max():,.0f} of {counted(fits['runs'].max(), 'run')}: "
                f"copies are left out, and points beyond `max_points` ({self.options['max_points']:,}) at random."
            )
        return notes

    def _detected_by(self, rows: pd.DataFrame) -> pd.Series:
        """For each row, the other methods that find the factor influential."""
        keys = [name for name in ("scenario", "output", "factor") if name in rows]
        found = {}
        for method, table in self.overruled.items():
            hits = table[table["verdict"] == INFLUENTIAL]
            if "df" in hits:
                # In a test of levels, a continuous factor has one for each point and passes for any difference.
                hits = hits.loc[[not is_continuous(self.results.runs[name]) for name in hits["factor"]]]
            named = hits.assign(factor=[factor_of(name, self.results) for name in hits["factor"]])
            found[method] = set(named[keys].itertuples(index=False, name=None))
        cells = rows[keys].itertuples(index=False, name=None)
        return pd.Series(
            [", ".join(name for name in found if cell in found[name]) for cell in cells], rows.index
        )

    def render(self, page: Page) -> None:
        if figure := shares_figure(self.table, self.fits, self.options["threshold"]):
            caption = (
                "Each factor's share, including what it does together with others, with 95% intervals. "
                "For a factor to be negligible, its whole interval must lie below the dotted line."
            )
            page.figure("surrogate", figure, caption)
        self._verdicts(page)
        self._checks(page)
        self._effects(page)
        self._interactions(page)
        self._over_time(page)

    def _verdicts(self, page: Page) -> None:
        columns: dict[str, Any] = {"Output": "output", "Factor": "factor", "Alone (S1)": with_ends("S1")}
        columns |= {"In total, on the mean": with_ends("ST_mean"), "On the spread": with_ends("ST_spread")}
        columns |= {
            "Verdict": "verdict",
            "Why unresolved": "open_because",
            "Samples to settle": "samples_needed",
        }
        table = self.table
        if self.overruled:
            table, columns["Detected by"] = table.assign(detected_by=self._detected_by(table)), "detected_by"
        caption = "Shares of a run's variance, with 95% intervals. A negative share is only sampling error."
        shown = worded(table, columns, index_with_interval)
        page.table("surrogate", table, caption, shown=shown, folded=is_long(shown))

    def _checks(self, page: Page) -> None:
        columns: dict[str, Any] = {"Output": "output", "Fitted (R²)": "r_squared", "Luck": with_ends("luck")}
        columns |= {"Unexplained": with_ends("unexplained"), "Adequate": "adequate", "Why not": "doubt"}
        columns |= {"Learner": "learner", "Runs used": "runs_used", "Runs missing": "runs_missing"}
        caption = "The fit, checked on runs that it had not seen and on points that were run more than once."
        page.table("surrogate_fit", self.fits, caption, shown=worded(self.fits, columns, index_with_interval))

    def _effects(self, page: Page) -> None:
        if (effects := self.tables.get("surrogate_effects")) is None:
            return
        page.heading("Main effects", 3)
        independent = not (self.table["dependence"] > 0).any()
        caption = "The fitted mean along the leading factors, averaged over the others" + (
            ". Grey points are means of the runs themselves, with rough 95% intervals."
            if independent
            else " as if they varied independently, which takes the fit beyond the runs."
        )
        page.figure("main_effects", effects_figure(self.results, effects, with_runs=independent), caption)

    def _interactions(self, page: Page) -> None:
        if (pairs := self.tables.get("surrogate_pairs")) is None:
            return
        page.heading("Interactions", 3)
        if (surfaces := self.tables.get("surrogate_surfaces")) is not None:
            caption = "The fitted mean over the two factors that interact most, averaged over the others."
            page.figure("interactions", surfaces_figure(self.results, surfaces), caption)
        caption = "The share that two factors explain only together, for the pairs that interact most."
        pairs_table(page, "surrogate_pairs", pairs, caption)

    def _over_time(self, page: Page) -> None:
        if (table := self.tables.get("surrogate_series")) is None:
            return
        page.heading("Indices over time", 3)
        if table["step"].nunique() > 1:
            caption = (
                "Total shares of the leading factors, from a quicker fit at each step. Bands are 95% intervals; "
                "where a line has no band, that fit failed its checks and the share may be larger."
            )
            if table["runs_used"].nunique() > 1:
                caption += (
                    " Runs that have ended or have no value are left out, so those steps describe the rest."
                )
            page.figure("surrogate_series", series_figure(self.results, table), caption)
        columns = {
            "Series": "series",
            "Step": "step",
            "Factor": "factor",
            "Total share": with_ends("ST_mean"),
        }
        shown = worded(table, columns | {"Adequate": "adequate"}, index_with_interval)
        page.table("surrogate_series", table, "Indices over time, as a table.", shown=shown, folded=True)

    def method(self) -> str:
        network = (self.fits["learner"] == "expansion and network").any()
        blended = ", blended with small neural networks where that lowered the error" * bool(network)
        return (
            "Each output's mean and the size of its noise were fitted by a stepwise expansion in polynomials, "
            f"sine waves and step functions{blended}. "
            f"Sobol' (2001) indices were estimated by {FOLDS}-fold cross-fitting, as the rise in the error on "
            "held-out runs when a factor is averaged out of the fit. Upper limits include an allowance for what the "
            "fit may have missed. A factor was called influential once its interval for the mean or the spread lay "
            f"above {limit(self.options['threshold'])} of a run's variance, and negligible once both lay below it "
            "and the fit had passed its checks."
        )


def _matching(table: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """A table's rows for the output and scenario of these."""
    keys = [name for name in ("output", "scenario") if name in rows]
    return table[(table[keys] == rows[keys].iloc[0]).all(axis=1)]
