"""Outputs over a grid of two factors."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ..analyses.base import is_yes_or_no
from ..analyses.results import Results
from .drawable import drawn, is_numeric
from .figures import label_axes, panels, share_axis
from .names import axis_label
from .page import Page
from .wording import shown_level

_MOST_MAPS, _MOST_LEVELS, _MOST_TICKS = 4, 200, 8
# The share of the combinations that must have been run. A constraint may leave out half.
_LEAST_FILLED = 0.4


def heat_maps(page: Page, results: Results, factors: list[str], outputs: list[str]) -> None:
    """A panel for each output and scenario, if `factors` are two that form a grid."""
    if len(factors) != 2 or results.design.method == "oat":
        return
    up, across = sorted(factors, key=lambda name: results.runs[name].nunique())
    (rows, row_levels), (columns, column_levels) = (
        pd.factorize(results.runs[name], sort=is_numeric(results.runs[name]), use_na_sentinel=False)
        for name in (up, across)
    )
    shape = len(row_levels), len(column_levels)
    cells = pd.Series(rows * shape[1] + columns, results.runs.index)
    # One factor at a time fills only a cross.
    if max(shape) > _MOST_LEVELS or cells.nunique() < max(sum(shape), _LEAST_FILLED * shape[0] * shape[1]):
        return
    scenarios = dict(results.by_scenario())
    maps, left_out = drawn([(name, each) for name in outputs for each in scenarios], _MOST_MAPS, "maps")
    figure, axes = panels(len(maps), size=(3.4 if len(maps) == 3 else 4.4, 2.6))
    for panel, (output, scenario) in zip(axes, maps, strict=True):
        values = results.runs[output].astype(float).replace([np.inf, -np.inf], np.nan)
        own = scenarios[scenario].index
        means = values[own].groupby(cells[own]).mean().reindex(range(shape[0] * shape[1]))
        mesh = panel.pcolormesh(means.to_numpy().reshape(shape), cmap="viridis", rasterized=means.size > 2000)
        scale = figure.colorbar(mesh, ax=panel, aspect=25, pad=0.02)
        if is_yes_or_no(values):
            share_axis(scale.ax)
        _name_levels(panel, "x", column_levels)
        _name_levels(panel, "y", row_levels)
        title = axis_label(results, output) + (f": {scenario}" if len(scenarios) > 1 else "")
        label_axes(panel, results.label(across), results.label(up), title)
    caption = f"The mean of each output at each combination of {across} and {up}. Each map has its own scale."
    page.figure("heat_map", figure, caption + left_out)


def _name_levels(panel: Axes, which: str, levels: pd.Index) -> None:
    most = _MOST_TICKS if levels.dtype.kind in "iuf" else 2 * _MOST_TICKS
    named = range(0, len(levels), -(-len(levels) // most))
    texts = [shown_level(levels[at])[:16] for at in named]
    is_crowded = which == "x" and sum(map(len, texts)) > 26
    tilt = {"rotation": 35, "ha": "right"} if is_crowded else {}
    getattr(panel, f"set_{which}ticks")([at + 0.5 for at in named], texts, **tilt)
