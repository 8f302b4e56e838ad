"""Morris screening."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from ...analyses.base import INFLUENTIAL, NEGLIGIBLE, UNRESOLVED
from ...study import designs
from ..figures import GREY, PALETTE, label_axes, panels
from ..page import Page, Sentence
from ..wording import counted, listing, number, percent
from .common import Section, bar_chart, named_with, output_findings, plotted, those, with_ends, worded

_NAMED = 8


class MorrisSection(Section):
    def findings(self) -> list[Sentence]:
        findings = output_findings(self.table, self._tell, "trajectories_lost")
        if (self.table["verdict"] == NEGLIGIBLE).any():
            levels = self.results.design_as(designs.Morris).levels
            findings.append(
                f"Each factor was tried at {levels} values at most, in steps of over half its range. "
                "An effect that "
                "lies between those values, or repeats with that step, would go unseen."
            )
        if self.results.design.replicates == 1:
            findings.append(
                "With one replicate, "
                "a factor that only reshuffles the random numbers also looks influential. "
                "Set replicates to 2 or more to tell such noise from an effect."
            )
        return findings

    def _tell(self, rows: pd.DataFrame) -> str:
        rows, sentences = rows.sort_values("mu_star", ascending=False), []
        if len(found := those(rows, INFLUENTIAL)):
            ranked = named_with(found, "factor", lambda row: f"μ* = {number(row.mu_star, 2)}")
            sentences.append(f"Influential, strongest first: {ranked}.")
        if len(found := those(rows, NEGLIGIBLE)):
            limit = self.options["threshold"]
            sentences.append(
                f"Negligible, as a step moves it by under {limit:g} SD: {listing(found['factor'])}."
            )
        unresolved = those(rows, UNRESOLVED)
        if len(found := unresolved[unresolved["samples_needed"].isna()]):
            sentences.append(
                f"{listing(found['factor'])} cannot be told from noise "
                f"({percent(min(1, found['noise_share'].median()))} of the squared effect is noise); "
                "more replicates or a Sobol design would settle that."
            )
        if len(found := unresolved.dropna(subset="samples_needed")):
            needed = counted(found["samples_needed"].max(), "trajectory", "trajectories")
            sentences.append(f"Unresolved: {listing(found['factor'])}; about {needed} should settle that.")
        if unresolved.empty:
            sentences.append(
                f"The {rows['trajectories'].iloc[0]} trajectories were enough to settle every factor."
            )
        return " ".join(sentences)

    def render(self, page: Page) -> None:
        page.heading("Morris screening")
        if figure := bar_chart(
            self.table, {"μ*": with_ends("mu_star")}, "μ* (output's units over the factor's range)"
        ):
            page.figure("morris", figure, "The mean absolute elementary effect μ*, with its 95% interval.")
        if groups := plotted(self.table, "output", "sigma"):
            figure, axes = panels(len(groups), size=(3.4, 3.0))
            for panel, (title, rows) in zip(axes, groups, strict=True):
                _draw_plane(panel, rows.dropna(subset="sigma"))
                label_axes(panel, "μ* (size of the effect)", "σ (spread of the effect)", title)
            page.figure(
                "morris_plane",
                figure,
                "μ* against σ; filled points are influential. Near or above the dotted line σ = μ*, "
                "an effect is "
                "curved, depends on other factors, or is noise. A group has no σ.",
            )
        columns: dict[str, Any] = {
            "Output": "output",
            "Factor": "factor",
            "μ": "mu",
            "μ*": with_ends("mu_star"),
            "σ": "sigma",
        }
        columns |= {
            "A step's move, in SDs": "move",
            "Share that is noise": "noise_share",
            "Verdict": "verdict",
        }
        shown = worded(self.table, columns)
        page.table(
            "morris",
            self.table,
            "Elementary effects, with 95% intervals.",
            shown=shown,
            folded=len(shown) > 25,
        )
        self._convergence(page)

    def _convergence(self, page: Page) -> None:
        table = self.tables["morris_convergence"]
        if table["samples"].nunique() < 2 or not (
            groups := plotted(table[table["mu_star"] > 0], "output", "mu_star", 4)
        ):
            return
        page.heading("Convergence")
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
            panel.legend(loc="center left", bbox_to_anchor=(1, 0.5), fontsize=8, handlelength=1.4)
            label_axes(panel, "Trajectories", "μ*", title)
        page.figure(
            "morris_convergence",
            figure,
            "μ* of the leading factors as trajectories are added, in 95% intervals.",
        )

    def method(self) -> str:
        design = self.results.design_as(designs.Morris)
        return (
            "Factors were screened by elementary effects (Morris 1991) and ranked by μ* (Campolongo, "
            "Cariboni and "
            "Saltelli 2007), "
            f"on {design.samples} trajectories over {design.levels} levels drawn with SALib "
            "(Herman and Usher 2017). The points of a trajectory share their seeds, "
            "which cancels noise that does "
            "not depend on the factors; other noise raises both μ* and σ."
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
