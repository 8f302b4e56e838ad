"""The surrogate's figures: shares, main effects, interactions and indices over time."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...analyses.base import INFLUENTIAL, NEGLIGIBLE, UNRESOLVED, is_yes_or_no, slices_of
from ...analyses.results import Results
from ...analyses.summary import summarise
from ...analyses.surrogate.axes import word_of
from ..drawable import MOST_BARS
from ..figures import (
    GREY,
    PALETTE,
    intervals,
    label_axes,
    log_axis,
    name_rows,
    panels,
    share_axis,
    shared_legend,
    side_legend,
)
from ..names import axis_label
from .bars import plotted

_COLOURS = {INFLUENTIAL: PALETTE[0], UNRESOLVED: PALETTE[4], NEGLIGIBLE: PALETTE[5]}
_EFFECTS_AN_OUTPUT, _MOST_OUTPUTS, _LINES = 4, 6, 5


def shares_figure(table: pd.DataFrame, fits: pd.DataFrame, threshold: float) -> Figure | None:
    """A panel an output: luck, what is unexplained, and each factor in the colour of its verdict."""
    if not (groups := plotted(table, "output", "ST_mean")):
        return None
    fit_of = dict(plotted(fits, "output", "r_squared", len(fits)))
    most = min(MOST_BARS, max(len(rows) for _, rows in groups))
    figure, axes = panels(len(groups), 2, (5.1, 1.2 + 0.19 * most))
    for panel, (title, rows) in zip(axes, groups, strict=True):
        fit, bars = fit_of[title].iloc[0], []
        for row in rows.to_dict("records"):
            name = "ST_spread" if row["acts_on"] == "spread" else "ST_mean"
            label = row["factor"] + " (on the noise)" * (name == "ST_spread")
            bars.append((label, row[name], row[f"{name}_low"], row[f"{name}_high"], row["verdict"]))
        bars = sorted(bars, key=lambda bar: -bar[1])[:MOST_BARS]
        if pd.isna(fit["luck"]):
            bars.append(("(luck or unexplained)", 1 - fit["r_squared"], np.nan, np.nan, ""))
        else:
            bars += [
                (f"({name})", *fit[[name, f"{name}_low", f"{name}_high"]], "")
                for name in ("luck", "unexplained")
            ]
        for position, (_, value, low, high, verdict) in enumerate(bars):
            panel.barh(position, value, 0.7, color=_COLOURS.get(verdict, GREY), label=verdict)
            panel.hlines(position, low, high, color="black", linewidth=0.8)
        panel.axvline(0, color="black", linewidth=0.6)
        panel.axvline(threshold, color=GREY, linestyle=":", linewidth=1)
        name_rows(panel, [bar[0] for bar in bars])
        cut = f" (top {MOST_BARS} of {len(rows)})" * (len(rows) > MOST_BARS)
        label_axes(panel, x="Share of a run's variance", title=title + cut)
    shared_legend(figure)
    return figure


def effects_figure(results: Results, effects: pd.DataFrame, *, with_runs: bool) -> Figure:
    """A row of panels for each output, with the fitted mean along its leading factors."""
    groups = plotted(effects, "output", "mean", _MOST_OUTPUTS)
    columns = min(_EFFECTS_AN_OUTPUT, max(rows["factor"].nunique() for _, rows in groups))
    figure, axes = panels(len(groups) * columns, columns, (2.55, 2.45), sharey="row")
    for panel in axes:
        panel.set_visible(False)
    for row, (title, rows) in enumerate(groups):
        output = rows["output"].iloc[0]
        runs = results.where(scenario=rows["scenario"].iloc[0]) if "scenario" in rows else results.runs
        for column, (factor, curve) in enumerate(list(rows.groupby("factor", sort=False))[:columns]):
            panel = axes[row * columns + column]
            panel.set_visible(True)
            x = _place_along(panel, results, curve, "x")
            panel.plot(x, curve["mean"], "-" if curve["value"].notna().all() else "_", markersize=18)
            if with_runs:
                _draw_runs(panel, runs[factor], runs[output], curve)
            if is_yes_or_no(runs[output]):
                share_axis(panel)
            label_axes(
                panel,
                results.label(factor),
                "" if column else axis_label(results, output),
                "" if column else title,
            )
    return figure


def _draw_runs(panel: Axes, factor: pd.Series, output: pd.Series, curve: pd.DataFrame) -> None:
    if curve["value"].notna().all():
        x = factor.groupby(slices_of(factor, min(10, len(factor) // 10))).transform("median")
    else:
        places = {level: place for place, level in enumerate(curve["level"])}
        x = factor.astype(object).map(lambda level: places.get(word_of(level)))
    means = summarise(pd.DataFrame({"x": x.astype(float), "y": output}), "y", ["x"])
    intervals(panel, means["x"], means["mean"], means["low"], means["high"], colour=GREY, joined=False)


def _place_along(panel: Axes, results: Results, rows: pd.DataFrame, which: str) -> np.ndarray:
    """Where a factor's values or words go on an axis, which this scales or names to suit."""
    if rows["value"].isna().any():
        words = rows["level"].str[:14]
        tilt = 20 if which == "x" and len(words) > 2 else 0
        getattr(panel, f"set_{which}ticks")(range(len(words)), words, rotation=tilt)
        panel.set(**{f"{which}lim": (-0.5, len(words) - 0.5)})
        return np.arange(len(words))
    values, declared = rows["value"].to_numpy(dtype=float), results.study.factors.get(rows["factor"].iloc[0])
    if declared and (declared.loguniform or declared.lognormal):
        panel.set(**{f"{which}lim": (values.min() / 1.1, values.max() * 1.1)})
        log_axis(panel, which)
    return values


def surfaces_figure(results: Results, surfaces: pd.DataFrame) -> Figure:
    """The fitted mean over each output's most interacting pair."""
    groups = plotted(surfaces, "output", "mean", _MOST_OUTPUTS)
    figure, axes = panels(len(groups), 2, (4.6, 3.2))
    for panel, (title, rows) in zip(axes, groups, strict=True):
        places = []
        for ending, which in (("_a", "x"), ("_b", "y")):
            names = {f"{name}{ending}": name for name in ("factor", "value", "level")}
            nodes = rows[list(names)].rename(columns=names)
            count = len(nodes.drop_duplicates())
            places.append((_place_along(panel, results, nodes.drop_duplicates(), which), count))
        (x, across), (y, up) = places
        mesh = panel.pcolormesh(x, y, rows["mean"].to_numpy().reshape(across, up).T, shading="nearest")
        figure.colorbar(mesh, ax=panel)
        first = rows.iloc[0]
        label_axes(panel, results.label(first["factor_a"]), results.label(first["factor_b"]), title)
    return figure


def series_figure(results: Results, table: pd.DataFrame) -> Figure:
    groups = plotted(table, "series", "ST_mean", _MOST_OUTPUTS)
    figure, axes = panels(len(groups), 2, (5.1, 2.8))
    for panel, (title, rows) in zip(axes, groups, strict=True):
        leaders = rows.groupby("factor")["ST_mean"].mean().nlargest(_LINES).index
        for factor, colour in zip(leaders, PALETTE, strict=False):
            own = rows[rows["factor"] == factor]
            trusted = own["adequate"].to_numpy(dtype=bool)
            panel.fill_between(
                own["step"],
                own["ST_mean_low"],
                own["ST_mean_high"],
                trusted,
                color=colour,
                alpha=0.15,
                linewidth=0,
            )
            panel.plot(own["step"], own["ST_mean"], color=colour, label=factor)
        steps = rows.drop_duplicates("step")
        for name, style in (("luck", "--"), ("unexplained", ":")):
            if steps[name].notna().any():
                panel.plot(steps["step"], steps[name], style, color=GREY, label=f"({name})")
        side_legend(panel)
        label_axes(panel, results.step_label, "Share of a run's variance", title)
    return figure
