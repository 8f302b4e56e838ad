"""The runs of a scenario, and the marks that several figures share."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from seedsweep.papers import Measure, Paper
from seedsweep.reporting.figures import GREY, PALETTE, band, intervals, label_axes

SHARE = "Greener firm's share of sales"
END_SHARE = "End share (share of sales)"
BANDS = "Lines are means, and bands hold 90% of the runs."
THRESHOLD = "The dotted line is the tipping threshold."


def scenario(paper: Paper, name: str) -> pd.DataFrame:
    return paper.results("tipping_scenarios").where(scenario=name).set_index("seed")


def default(paper: Paper, parameter: str) -> Any:
    return paper.results("tipping_scenarios").provenance["parameters"][parameter]["default"]


def tipped_text(runs: pd.DataFrame) -> str:
    return f"{runs['tipped'].sum():.0f} of {len(runs)}"


def mark_threshold(paper: Paper, panel: Axes) -> None:
    panel.axhline(default(paper, "tip_threshold"), color=GREY, linestyle=":", linewidth=1)


def draw_shares(paper: Paper, panel: Axes, names: list[str], colours: tuple[str, ...] = PALETTE) -> None:
    results = paper.results("tipping_scenarios")
    for name, colour in zip(names, colours, strict=False):
        cycles, shares = results.series_matrix("green_share", scenario(paper, name)["run"])
        band(panel, cycles, shares, name, colour)
    mark_threshold(paper, panel)
    label_axes(panel, "Cycle", SHARE)


def draw_end_shares(
    panel: Axes, runs: pd.DataFrame, factor: str, label: str = "", colour: str = PALETTE[0]
) -> None:
    means = {level: Measure.mean(shares) for level, shares in runs.groupby(factor)["end_share"]}
    value, low, high = zip(*((each.value, each.low, each.high) for each in means.values()), strict=True)
    intervals(panel, pd.Index(means), value, low, high, label, colour)
