"""The look of every figure, and the few marks that most of them are made of."""

import base64
import io
import math
import re
import textwrap
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import Collection
from matplotlib.container import Container
from matplotlib.dates import AutoDateFormatter, AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.rcsetup import cycler
from matplotlib.ticker import FixedLocator, FuncFormatter, LogLocator, MaxNLocator, NullLocator
from numpy.typing import ArrayLike, NDArray

from ..files import atomic
from .regimes import two_regimes
from .wording import shown_level

# Okabe and Ito's (2008) colours, which colour-blind readers can tell apart.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#8C8C8C")
GREY = "#8C8C8C"
_UNLABELLED = re.compile(r"|_child\d+|_container\d+|_nolegend_")
_MOST_DOTS, _MOST_SINGLE_RUNS = 600, 30
_PIXELS_AN_INCH, _SHOWN_PIXELS_AN_INCH = 150, 100
_INCHES_A_LINE = 0.2

matplotlib.rcParams.update(
    {
        "axes.prop_cycle": cycler(color=PALETTE),
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.formatter.useoffset": False,
        "axes.titlesize": 9.5,
        # A fixed height spares matplotlib from measuring every tick to place the title.
        "axes.titley": 1.0,
        "figure.constrained_layout.hspace": 0.05,
        "figure.constrained_layout.wspace": 0.04,
        "font.size": 9,
        "legend.frameon": False,
        "lines.linewidth": 1.5,
        "lines.markersize": 4,
        # Users' names may hold a $.
        "text.parse_math": False,
    }
)


def panels(
    count: int = 1, columns: int = 3, size: tuple[float, float] = (3.4, 2.6), **sharing: Any
) -> tuple[Figure, list[Axes]]:
    """A figure of `count` panels, each `size` inches."""
    columns = 2 if count == 4 and columns == 3 else min(columns, count)
    rows = math.ceil(count / columns)
    width = size[0] * columns if count > 1 else max(size[0], 5.5)
    figure = Figure(figsize=(width, size[1] * rows + 0.35), layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False, **sharing).flat)
    for unused in axes[count:]:
        unused.remove()
    # To reach three ticks the locator may take six, which run into each other under a narrow panel.
    most_ticks, fewest_ticks = (6, 3) if size[0] > 3 else (4, 2)
    for each in axes[:count]:
        each.xaxis.set_major_locator(MaxNLocator(most_ticks, steps=[1, 2, 5, 10], min_n_ticks=fewest_ticks))
        each.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], min_n_ticks=3))
    return figure, axes[:count]


def wrapped(text: str, width: int = 34) -> str:
    return textwrap.fill(text, width, max_lines=3, placeholder=" …")


def label_axes(axes: Axes, x: str = "", y: str = "", title: str = "") -> None:
    axes.set(xlabel=wrapped(x, 44), ylabel=wrapped(y, 30), title=wrapped(title, 42))
    if isinstance(axes.xaxis.get_major_formatter(), AutoDateFormatter):
        axes.xaxis.set_major_locator(locator := AutoDateLocator(maxticks=7))
        axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))


def log_axis(axes: Axes, which: str = "x") -> None:
    axes.set(**{f"{which}scale": "log"})
    axis = getattr(axes, f"{which}axis")
    axis.set_major_formatter(
        FuncFormatter(lambda value, _: f"{value:,.0f}" if 1 <= value < 1e9 else f"{value:g}")
    )
    axis.set_minor_locator(NullLocator())
    low, high = axis.get_view_interval()
    if high / low < 10:
        axis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    elif high / low < 100:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 1e4 else (1, 3)))


def share_axis(axes: Axes, which: str = "y") -> None:
    getattr(axes, f"{which}axis").set_major_formatter(FuncFormatter(lambda value, _: f"{100 * value:g}%"))


def _labelled(panels: Sequence[Axes]) -> dict[str, Any]:
    """Marks by their labels. matplotlib's own search would leave out a user's name that starts with `_`."""
    entries: dict[str, Any] = {}
    for axes in panels:
        for mark in (*axes.get_children(), *axes.containers):
            if isinstance(mark, Line2D | Patch | Collection | Container):
                entries.setdefault(str(mark.get_label() or ""), mark)
    return {label: mark for label, mark in entries.items() if not _UNLABELLED.fullmatch(label)}


def _add_legend(owner: Figure | Axes, entries: dict[str, Any], **options: Any) -> None:
    legend = owner.legend(list(entries.values()), [f" {wrapped(label, 40)}" for label in entries], **options)
    for text in legend.get_texts():
        text.set_text(text.get_text()[1:])


def shared_legend(figure: Figure, title: str = "") -> None:
    """One legend above the panels, with each label that any of them uses."""
    if entries := _labelled(figure.axes):
        widest = max(len(line) for label in entries for line in wrapped(label, 40).splitlines() or [""])
        columns = max(1, int(figure.get_figwidth() / (0.65 + 0.075 * widest)))
        _add_legend(figure, entries, loc="outside upper center", ncols=columns, title=title or None)
        # `panels` leaves room for one line. More would squash the panels until their labels overlap.
        lines = math.ceil(len(entries) / columns) + bool(title)
        figure.set_figheight(figure.get_figheight() + _INCHES_A_LINE * (lines - 1))


def side_legend(axes: Axes) -> None:
    _add_legend(
        axes, _labelled([axes]), loc="center left", bbox_to_anchor=(1, 0.5), fontsize=8, handlelength=1.4
    )


def ordered_colours(count: int) -> list[Any]:
    """Colours for levels that have an order, from dark to light."""
    return list(matplotlib.colormaps["viridis"](np.linspace(0, 0.88, count)))


def band(
    axes: Axes,
    steps: ArrayLike,
    runs: NDArray[np.float64],
    label: str = "",
    colour: Any = PALETTE[0],
    quantiles: tuple[float, float] = (0.05, 0.95),
) -> None:
    """The mean of runs[run, step] as a line, in a band between two quantiles of the runs."""
    runs = np.where(np.isfinite(runs), runs, np.nan)
    with warnings.catch_warnings(action="ignore"):
        low, high = (np.nanquantile if np.isnan(runs).any() else np.quantile)(runs, quantiles, axis=0)
        mean = np.nanmean(runs, axis=0)
    axes.fill_between(steps, low, high, color=colour, alpha=0.16, linewidth=0)
    axes.plot(steps, mean, color=colour, label=label, marker="o" if runs.shape[1] == 1 else "")


def intervals(
    axes: Axes,
    x: ArrayLike,
    value: ArrayLike,
    low: ArrayLike,
    high: ArrayLike,
    label: str = "",
    colour: Any = PALETTE[0],
    *,
    joined: bool = True,
) -> None:
    """Points with upright intervals."""
    few = np.size(x) <= 40
    axes.vlines(x, low, high, color=colour, linewidth=1.1 if few else 0.5)
    axes.plot(
        x,
        value,
        "o-" if joined else "o",
        color=colour,
        label=label,
        markersize=4 if few else 1.5,
        linewidth=1.1,
    )


def run_dots(axes: Axes, x: ArrayLike, y: ArrayLike, colour: Any = GREY) -> None:
    """Some of the runs, each as a pale dot."""
    chosen = np.random.default_rng(0).permutation(np.size(x))[:_MOST_DOTS]
    axes.plot(
        np.asarray(x)[chosen], np.asarray(y)[chosen], ".", color=colour, alpha=0.25, markersize=3, zorder=1
    )


def band_or_runs(
    axes: Axes, steps: ArrayLike, runs: NDArray[np.float64], label: str = "", colour: Any = PALETTE[0]
) -> bool:
    """As `band`, unless the runs end in two regimes. No mean describes those, so some are drawn as thin lines.

    Returns whether they were.
    """
    if not runs.size or not two_regimes(runs[:, -1]):
        band(axes, steps, runs, label, colour)
        return False
    axes.plot(steps, runs[:_MOST_SINGLE_RUNS].T, color=colour, alpha=0.4, linewidth=0.6)
    axes.plot(np.asarray(steps)[:1], [np.nan], color=colour, label=label)
    return True


def name_rows(axes: Axes, names: Sequence[Any]) -> None:
    """Make the y axis a list that reads from the top."""
    axes.set_yticks(range(len(names)), [wrapped(str(name), 32) for name in names])
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0)


def heat_map(axes: Axes, grid: pd.DataFrame, label: str, fmt: str = ".3g") -> None:
    """A pivoted table as coloured cells that show their values."""
    values = grid.to_numpy(dtype=float)
    axes.pcolormesh(values, cmap="viridis")
    axes.set_xticks(np.arange(grid.shape[1]) + 0.5, [shown_level(level) for level in grid.columns])
    axes.set_yticks(np.arange(grid.shape[0]) + 0.5, [shown_level(level) for level in grid.index])
    for (row, column), value in np.ndenumerate(values):
        ink = (
            "black" if value - np.nanmin(values) > 0.55 * (np.nanmax(values) - np.nanmin(values)) else "white"
        )
        axes.text(
            column + 0.5,
            row + 0.5,
            format(value, fmt),
            ha="center",
            va="center",
            fontsize=7,
            color=ink,
            in_layout=False,
        )
    axes.set_title(wrapped(label, 42))


def _fix_ticks(figure: Figure) -> None:
    """Spares matplotlib from choosing the ticks a dozen times, and from making those beyond the axis's ends."""
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            if type(locator := axis.get_major_locator()) is MaxNLocator:
                low, high = sorted(axis.get_view_interval())
                slack = 1e-9 * (high - low)
                axis.set_major_locator(
                    FixedLocator([tick for tick in locator() if low - slack <= tick <= high + slack])
                )


def _fix_labels(figure: Figure) -> None:
    """Keeps the axes' labels where the last drawing put them, which spares measuring every tick again."""
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            pixels = axis.label.get_transform().transform(axis.label.get_position())
            axis.set_label_coords(*axes.transAxes.inverted().transform(pixels))


def save_pdf(figure: Figure, pdf: Path) -> None:
    with warnings.catch_warnings(action="ignore"), atomic(pdf) as draft:
        figure.savefig(draft, format="pdf", metadata={"CreationDate": None})


def save(figure: Figure, pdf: Path) -> tuple[str, int]:
    """Write the PDF, and return the picture for the page as a data address, with its width in pixels."""
    picture = io.BytesIO()
    # A glyph that the font lacks is drawn as a box, which is no reason to warn.
    with warnings.catch_warnings(action="ignore"):
        figure.set_dpi(_PIXELS_AN_INCH)
        _fix_ticks(figure)
        if engine := figure.get_layout_engine():
            # Laid out once; left in place, the engine would do it again and draw twice for each format.
            engine.execute(figure)
            figure.set_layout_engine(None)
        figure.savefig(picture, format="png", dpi=_PIXELS_AN_INCH, metadata={"Software": None})
        _fix_labels(figure)
    save_pdf(figure, pdf)
    encoded = base64.b64encode(picture.getvalue()).decode()
    return f"data:image/png;base64,{encoded}", round(figure.get_figwidth() * _SHOWN_PIXELS_AN_INCH)
