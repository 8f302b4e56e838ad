"""Morris screening."""

from typing import Any

import numpy as np
import pandas as pd
import scipy
from matplotlib.axes import Axes

from ...analyses.base import INFLUENTIAL, NEGLIGIBLE, UNRESOLVED
from ...study import designs
from ..figures import GREY, PALETTE, label_axes, panels, side_legend
from ..page import Page, Sentence, is_long
from ..wording import in_lines, listing, number
from .advice import advice_sentences, more_runs
from .bars import bar_chart, plotted
from .common import MOST_NAMED, SPREAD, Section, judged, named_with, output_findings, those, with_ends, worded

_NAMED = 8
_SURE_OF_SIGN = 0.995


class MorrisSection(Section):
    title = "Morris screening"
    overrules = True
    printed_title = "Elementary effects"
    ranked_by = "move_run"
    one_replicate = (
        "With one replicate, a step's effect cannot be told from the noise that it reshuffles, so only steps that "
        "agree in direction count. Set replicates to 4 or more, or `deterministic: true` if the seed plays no part."
    )

    @property
    def _confounds_noise(self) -> bool:
        return self.results.design.replicates == 1 and not self.results.study.deterministic

    def printed_numbers(self) -> pd.DataFrame:
        return self.table[["mu", "mu_star", "sigma"]]

    def judgements(self) -> pd.DataFrame | None:
        table, count = self.table, self.table["trajectories"].astype(float)
        mu, error = table["mu"].astype(float), table["sigma"].astype(float) / count**0.5
        has_direction = (table["verdict"] == INFLUENTIAL) & (
            mu.abs() > error * scipy.special.stdtrit(count - 1, _SURE_OF_SIGN)
        )
        on_spread = (table["verdict"] == INFLUENTIAL) & (table["move_run_low"] <= self.options["threshold"])
        move = table["move_run_low" if self._confounds_noise else "move_run"].astype(float)
        step = table["factor"].map(self._step_of).astype(float)
        return judged(
            table,
            move=move.mask(on_spread, table["spread_run"].astype(float)),
            at_least=self._confounds_noise,
            change=(mu * step).where(has_direction),
            step=step,
            threshold=self.options["threshold"],
            acts=np.where(on_spread, SPREAD, ""),
        )

    def _step_of(self, factor: str) -> float:
        """The mean size of a step, as a part of the range. A factor with few values steps to the nearest."""
        places = np.linspace(0, 1, self.results.design.get("levels", 4))
        if (declared := self.results.study.factors.get(factor)) and (declared.count or 0) > 1:
            places = np.rint(places * ((declared.count or 0) - 1)) / ((declared.count or 0) - 1)
        lower, upper = np.split(places, 2)
        return float((upper - lower).mean())

    def trust(self) -> list[Sentence]:
        if not (self.table["verdict"] == NEGLIGIBLE).any():
            return []
        return [
            "Screening tries only a few values of each factor, and would miss an effect that lies between them."
        ]

    def next_step(self) -> Sentence | None:
        return more_runs(self.table, self.results)

    def findings(self) -> list[Sentence]:
        findings = output_findings(self.table, self._tell, "trajectories_lost", self.results)
        return findings + [self.one_replicate] * self._confounds_noise

    def _tell(self, rows: pd.DataFrame) -> str:
        rows, sentences = rows.sort_values("move_run", ascending=False), []
        threshold = self.options["threshold"]
        if len(found := those(rows, INFLUENTIAL)):
            first = found["factor"].iloc[0]
            ranked = named_with(found, "factor", lambda row: self._move(row, is_first=row.factor == first))
            sentences.append(f"Influential, strongest first: {ranked}.")
        if len(found := those(rows, NEGLIGIBLE)):
            sentences.append(
                f"Negligible, as a step moves it by under {threshold:g} SD: {listing(found['factor'], MOST_NAMED)}."
            )
        unresolved = those(rows, UNRESOLVED)
        if len(found := unresolved[unresolved["mu_star"] == 0]):
            sentences.append(
                f"No step in {listing(found['factor'], MOST_NAMED)} altered it, "
                "but a rare effect could have been missed."
            )
        if len(found := unresolved[unresolved["needs_levels"].eq(True)]):
            sentences.append(
                f"The steps cannot clear {listing(found['factor'], MOST_NAMED)}, "
                "as they do not compare all of the values that may matter. More `levels` or a Sobol design would."
            )
        sentences += advice_sentences(unresolved, self.results, ("trajectory", "trajectories"))
        return in_lines(sentences)

    def _move(self, row: Any, *, is_first: bool) -> str:
        if row.move_run_low <= self.options["threshold"]:
            return f"{number(row.spread_run, 2)} SD, in the size of the noise"
        size = f"at least {number(row.move_run_low, 2)}" if self._confounds_noise else number(row.move_run, 2)
        return f"a step moves the output by {size} SD" if is_first else f"{size} SD"

    def render(self, page: Page) -> None:
        if figure := bar_chart(
            self.table, {"μ*": with_ends("mu_star")}, "μ* (output's units over the factor's range)"
        ):
            page.figure(
                "morris",
                figure,
                "μ* is the mean size of a step's effect, up or down, scaled to the factor's whole range. "
                "Lines are 95% intervals. Unlike the verdicts, μ* includes noise.",
            )
        if groups := plotted(self.table, "output", "sigma"):
            figure, axes = panels(len(groups), size=(3.4, 3.0))
            for panel, (title, rows) in zip(axes, groups, strict=True):
                _draw_plane(panel, rows.dropna(subset="sigma"))
                label_axes(panel, "μ* (size of the effect)", "σ (spread of the effect)", title)
            page.figure(
                "morris_plane",
                figure,
                "Each point is a factor, and filled ones are influential. Near or above the dotted line σ = μ*, "
                "an effect is curved, depends on other factors, or is noise."
                + " Factors without a σ, such as groups, are left out."
                * bool(self.table["sigma"].isna().any()),
            )
        columns: dict[str, Any] = {
            "Output": "output",
            "Factor": "factor",
            "μ": "mu",
            "μ*": with_ends("mu_star"),
            "σ": "sigma",
        }
        columns |= {
            "A step's move, in SDs of a run": with_ends("move_run"),
            "Share that is noise": "noise_share",
            "Verdict": "verdict",
        }
        shown = worded(self.table, columns)
        page.table(
            "morris",
            self.table,
            "Elementary effects, with 95% intervals.",
            shown=shown,
            folded=is_long(shown),
        )
        self._convergence(page)

    def _convergence(self, page: Page) -> None:
        table = self.tables["morris_convergence"]
        if table["samples"].nunique() < 2 or not (
            groups := plotted(table[table["mu_star"] > 0], "output", "mu_star", 4)
        ):
            return
        page.heading("Convergence", 3)
        figure, axes = panels(len(groups), 2, (5.1, 2.6))
        for panel, (title, rows) in zip(axes, groups, strict=True):
            leaders = rows[rows["samples"] == rows["samples"].max()].nlargest(5, "mu_star")["factor"]
            for factor, colour in zip(leaders, PALETTE, strict=False):
                own = rows[rows["factor"] == factor]
                panel.fill_between(
                    own["samples"],
                    own["mu_star_low"],
                    own["mu_star_high"],
                    color=colour,
                    alpha=0.15,
                    linewidth=0,
                )
                panel.plot(own["samples"], own["mu_star"], color=colour, label=factor)
            side_legend(panel)
            label_axes(panel, "Trajectories", "μ*", title)
        page.figure(
            "morris_convergence",
            figure,
            "μ* of the leading factors as trajectories are added. Bands are 95% intervals.",
        )

    def method(self) -> str:
        design = self.results.design_as(designs.Morris)
        return (
            "Factors were screened by elementary effects (Morris 1991) and ranked by μ* "
            "(Campolongo, Cariboni and Saltelli 2007), "
            f"on {design.samples} trajectories over {design.levels} levels drawn with SALib "
            "(Herman and Usher 2017). Each step spans more than half of a factor's range, so an effect that lies "
            "between the levels, or repeats with the step, goes unseen. The points of a trajectory share their seeds, "
            "which cancels noise that does not depend on the factors; other noise raises both μ* and σ. "
            "Verdicts rest on the root mean square change that a step makes to the output's mean and to its SD, "
            "with that noise taken out."
        )


def _draw_plane(panel: Axes, rows: pd.DataFrame) -> None:
    reach = 1.15 * max(rows["mu_star"].max(), rows["sigma"].max()) or 1
    panel.plot([0, reach], [0, reach], ":", color=GREY, linewidth=1)
    fill = [PALETTE[0] if verdict == INFLUENTIAL else "white" for verdict in rows["verdict"]]
    panel.scatter(rows["mu_star"], rows["sigma"], s=22, facecolors=fill, edgecolors=PALETTE[0], clip_on=False)
    named: list[tuple[float, float]] = []
    for row in rows.nlargest(_NAMED, "mu_star").itertuples():
        # A name that would run into a stronger factor's is left to the table.
        if all(abs(row.mu_star - x) > 0.6 * reach or abs(row.sigma - y) > 0.06 * reach for x, y in named):
            named.append((row.mu_star, row.sigma))
            panel.annotate(
                row.factor[:24], named[-1], (4, 0), textcoords="offset points", va="center", fontsize=7.5
            )
    panel.set(xlim=(0, 1.4 * reach), ylim=(0, reach))
