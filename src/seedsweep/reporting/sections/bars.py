"""The chart of factors that several sections draw."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...study.designs.sampled import SEED_FACTOR
from ..drawable import MOST_BARS, MOST_PANELS
from ..figures import GREY, PALETTE, label_axes, name_rows, panels, shared_legend
from .common import split_by

# By label: the columns of a bar's value and of its interval's ends.
Bars = dict[str, tuple[str, str | None, str | None]]


def plotted(
    table: pd.DataFrame, column: str, value: str, most: int = MOST_PANELS
) -> list[tuple[str, pd.DataFrame]]:
    """The groups that have something to draw."""
    return [(title, rows) for _, title, rows in split_by(table, column) if rows[value].notna().any()][:most]


def bar_chart(table: pd.DataFrame, bars: Bars, axis: str, mark: float | None = None) -> Figure | None:
    """A panel an output, a row a factor, and in it a bar with an interval for each entry of `bars`."""
    leading = next(iter(bars.values()))[0]
    groups = plotted(table, "output", list(bars.values())[-1][0])
    if not groups:
        return None
    rows_shown = min(MOST_BARS, max(len(rows) for _, rows in groups))
    figure, axes = panels(len(groups), 2, (5.1, 0.9 + rows_shown * (0.12 + 0.06 * len(bars))))
    for panel, (title, rows) in zip(axes, groups, strict=True):
        size = rows[leading].astype(float).where(rows["factor"] != SEED_FACTOR, np.inf)
        # A negative coefficient is an effect, but a negative share is only an error.
        size = size.abs() if mark is None else size
        _draw_bars(panel, rows.loc[size.sort_values(ascending=False, kind="stable").index[:MOST_BARS]], bars)
        if mark is not None:
            panel.axvline(mark, color=GREY, linestyle=":", linewidth=1)
        label_axes(
            panel,
            x=axis,
            title=title if len(rows) <= MOST_BARS else f"{title} (top {MOST_BARS} of {len(rows)})",
        )
    if len(bars) > 1:
        shared_legend(figure)
    return figure


def _draw_bars(panel: Axes, rows: pd.DataFrame, bars: Bars) -> None:
    height = 0.8 / len(bars)
    for position, (label, (value, low, high)) in enumerate(bars.items()):
        y = np.arange(len(rows)) - 0.4 + height * (position + 0.5)
        panel.barh(y, rows[value].astype(float).fillna(0), height, color=PALETTE[position], label=label)
        if low and high:
            panel.hlines(y, rows[low].astype(float), rows[high].astype(float), color="black", linewidth=0.8)
    panel.axvline(0, color="black", linewidth=0.6)
    name_rows(panel, ["seed (luck)" if name == SEED_FACTOR else name for name in rows["factor"]])
