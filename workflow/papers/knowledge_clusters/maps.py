"""Section 4: the firms at the start and once clustered (Figures 1 and 2)."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from scipy.stats import circmean

from seedsweep.papers import Paper
from seedsweep.reporting.figures import label_axes, panels, shared_legend

from .cells import KINDS, default_cell


def _draw(panel: Axes, firms: pd.DataFrame, side: float) -> None:
    for innovative, marker, (kind, colour) in zip((1, 0), "os", KINDS.values(), strict=True):
        for inside, place, fill in ((True, "in a cluster", colour), (False, "outside", "none")):
            shown = firms[(firms["innovative"] == innovative) & ((firms["cluster"] > 0) == inside)]
            style: dict[str, Any] = {
                "facecolors": fill,
                "edgecolors": colour,
                "linewidths": 0.8,
                "alpha": 0.75,
            }
            panel.scatter(shown["x"], shown["y"], 13, marker=marker, label=f"{kind}, {place}", **style)
    panel.set(xlim=(0, side), ylim=(0, side), aspect="equal")
    panel.spines[:].set_visible(True)


def _shift_to_middle(firms: pd.DataFrame, side: float) -> np.ndarray:
    """The shift that centres the largest cluster, which the map's edge might otherwise cut in two."""
    largest = firms[firms["cluster"].isin(firms.loc[firms["cluster"] > 0, "cluster"].mode().head(1))]
    return side / 2 - circmean(largest[["x", "y"]], high=side, axis=0) if len(largest) else np.zeros(2)


def figures_1_and_2(paper: Paper) -> None:
    cell = default_cell(paper)
    run, table = cell.runs.iloc[0], cell.results.table("firms")
    start, peak = (firms for _, firms in table[table["run"] == run["run"]].groupby("tick"))
    paper.page.heading("The world")
    paper.page.paragraph(
        f"In the first run at the defaults, clusters hold {(start['cluster'] > 0).sum()} of the {len(start)} firms at "
        f"the start, and {(peak['cluster'] > 0).sum()} at tick {run['peak_tick']:.0f}, when the largest component "
        f"peaks with {run['peak_largest_component']:.0f}."
    )
    side = cell.results.provenance["parameters"]["world_size"]["default"]
    east, north = _shift_to_middle(peak, side)
    figure, axes = panels(2, size=(4.6, 4.2))
    for number, (panel, firms) in enumerate(zip(axes, (start, peak), strict=True), 1):
        _draw(panel, firms.assign(x=(firms["x"] + east) % side, y=(firms["y"] + north) % side), side)
        label_axes(panel, "x (patches)", "y (patches)", f"Figure {number}: tick {firms['tick'].iloc[0]:.0f}")
    shared_legend(figure)
    caption = (
        "Figures 1 and 2. The firms of that run. The world is a torus, so opposite edges meet; both maps are "
        "centred on the largest cluster of Figure 2."
    )
    paper.page.figure("figures_1_and_2", figure, caption)
