"""The figures of a calibration."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ...analyses.base import Floats
from ...analyses.calibration.check import MATCHED
from ...analyses.results import Results
from ...study.designs.calibrate import prior_points
from ...study.factors import Factor, level_text
from ..drawable import MOST_PANELS
from ..figures import GREY, PALETTE, label_axes, log_axis, name_rows, panels, shared_legend, wrapped

MOST_IN_PAIRS = 6
_MOST_DOTS, _BINS, _MOST_TICKS = 1200, 30, 8
# A miss is drawn no further out than so many half-widths.
_FURTHEST = 4.0


class _Scale:
    """One factor along an axis. Levels stand at their positions in the list."""

    def __init__(
        self, factor: Factor, label: str, draws: pd.Series, row: Any, prior_quantiles: Floats
    ) -> None:
        self.label = label
        self.factor, self.name, self.prior = factor, row.factor, factor.at_quantiles(prior_quantiles)
        self.is_log = bool(factor.loguniform or factor.lognormal)
        self.draws = self._placed(draws)
        self.best = self._placed([row.best_level if pd.isna(row.best) else row.best])[0]
        self.interval = None if pd.isna(row.low) else self._placed([row.low, row.high])
        self.edges = self._edges()

    def _placed(self, values: Any) -> Floats:
        if self.factor.listed is None:
            return np.asarray(values, dtype=float)
        positions = {level_text(level): at for at, level in enumerate(self.factor.listed)}
        return np.array([positions[level_text(value)] for value in values], dtype=float)

    def _edges(self) -> Floats:
        """Round the draws, with room to show where they end or press on the range."""
        forward, back = (np.log, np.exp) if self.is_log else (np.asarray, np.asarray)
        low, high = forward(np.quantile(self.draws, [0.002, 0.998]))
        least, most = forward(
            [min(self.prior.min(), self.draws.min()), max(self.prior.max(), self.draws.max())]
        )
        room = 0.3 * (high - low) or 1e-3 * (most - least)
        low, high = max(low - room, least), min(high + room, most)
        if self.factor.count is None:
            return np.asarray(back(np.linspace(low, high, _BINS + 1)))
        low, high = (least, most) if most - least < _BINS else (np.floor(low), np.ceil(high))
        width = np.ceil((high - low + 1) / _BINS)
        return np.arange(low - 0.5, high + width, width)

    def dots(self) -> Floats:
        dots = self.draws[:_MOST_DOTS]
        if self.factor.count is None:
            return dots
        return dots + np.random.default_rng(len(self.name)).uniform(-0.3, 0.3, len(dots))

    def lay_out(self, axes: Axes, which: str, *, labelled: bool) -> None:
        axis, listed = getattr(axes, f"{which}axis"), self.factor.listed
        axes.set(**{f"{which}lim": self.edges[[0, -1]]})
        if not labelled:
            axes.set(**{f"{which}scale": "log" if self.is_log else "linear"})
            axis.set_ticks([])
            axis.set_ticks([], minor=True)
            return
        if listed is not None:
            at = range(int(self.edges[0] + 0.5), min(int(self.edges[-1] + 0.5), len(listed)))
            at = at[:: -(-len(at) // _MOST_TICKS)]
            axis.set_ticks(at, [wrapped(level_text(listed[each]), 12) for each in at])
        elif self.is_log and self.edges[-1] > 5 * self.edges[0]:
            log_axis(axes, which)
        else:
            axes.set(**{f"{which}scale": "log" if self.is_log else "linear"})
            axis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10], integer=bool(self.factor.integer)))
            axis.set_major_formatter("{x:g}")
            axis.set_ticks([], minor=True)
        axis.set_label_text(wrapped(self.label, 20))


def pair_plot(results: Results, draws: pd.DataFrame, factors: pd.DataFrame) -> Figure:
    study, count = results.study, len(factors)
    prior = dict(zip(study.factors, prior_points(study, 8192).T, strict=True))
    scales = [
        _Scale(
            study.factors[row.factor], results.label(row.factor), draws[row.factor], row, prior[row.factor]
        )
        for row in factors.itertuples()
    ]
    side = min(2.3, 9 / count)
    figure = Figure(figsize=(max(side * count + 0.5, 4.5), 0.8 * side * count + 0.6), layout="constrained")
    grid = figure.add_gridspec(count, count)
    for row, up in enumerate(scales):
        for column, across in enumerate(scales[: row + 1]):
            axes = figure.add_subplot(grid[row, column])
            if row == column:
                _draw_marginal(axes, across)
            else:
                dots = across.dots(), up.dots()
                axes.plot(*dots, ".", markersize=2.5, markeredgewidth=0, alpha=0.35, color=PALETTE[0])
                axes.plot(across.best, up.best, "+", color=PALETTE[1], markersize=9, markeredgewidth=1.6)
                up.lay_out(axes, "y", labelled=column == 0)
            across.lay_out(axes, "x", labelled=row == count - 1)
    return figure


def _draw_marginal(axes: Axes, scale: _Scale) -> None:
    prior, posterior = (np.histogram(each, scale.edges)[0] / len(each) for each in (scale.prior, scale.draws))
    axes.stairs(posterior, scale.edges, fill=True, color=PALETTE[0], alpha=0.75)
    axes.stairs(prior, scale.edges, color=GREY, baseline=None)
    if scale.interval is not None:
        axes.plot(scale.interval, [-0.06 * posterior.max()] * 2, color="black", solid_capstyle="butt")
    axes.set(yticks=[], title=wrapped(scale.name, 20))
    axes.spines["left"].set_visible(False)


def target_plot(targets: pd.DataFrame) -> Figure:
    """Each target on a scale of its own, on which its band reaches from -1 to 1."""
    figure, (axes,) = panels(1, size=(6.5, 0.6 + 0.25 * len(targets)))
    gaps = (
        ((targets["value"] - targets["fitted"]) / (targets["high"] - targets["fitted"])).fillna(0).to_numpy()
    )
    rows, matched = np.arange(len(targets)), (targets["verdict"] == MATCHED).to_numpy()
    axes.axvspan(-1, 1, color=PALETTE[0], alpha=0.14, linewidth=0)
    axes.axvline(0, color=PALETTE[0], linewidth=0.8)
    for row, gap, is_matched, held_out in zip(rows, gaps, matched, targets["held_out"], strict=True):
        colour = "black" if is_matched else PALETTE[1]
        marker = "o" if abs(gap) <= _FURTHEST else ">" if gap > 0 else "<"
        face = "white" if held_out else colour
        axes.plot(
            np.clip(gap, -_FURTHEST, _FURTHEST), row, marker, color=colour, markerfacecolor=face, markersize=6
        )
    name_rows(axes, targets["title"].where(~targets["held_out"], targets["title"] + ", held out").tolist())
    reach = np.clip(np.abs(gaps).max(), 1.3, _FURTHEST) + 0.2
    axes.set_xlim(-reach, reach)
    axes.set_xlabel("How far the observation lies above the runs (the band ends at ±1)")
    return figure


def series_plot(results: Results, series: pd.DataFrame) -> Figure:
    groups = list(series.groupby("title", sort=False))[:MOST_PANELS]
    figure, axes = panels(len(groups), 2, (4.6, 2.8))
    for panel, (title, rows) in zip(axes, groups, strict=True):
        name = rows["target"].iloc[0]
        target = results.study.targets[name]
        has_dates = isinstance((target.steps or [0])[0], str)
        steps = pd.to_datetime(rows["date"]) if has_dates else rows["step"] + target.start
        panel.fill_between(steps, rows["low"], rows["high"], color=PALETTE[0], alpha=0.16, linewidth=0)
        panel.plot(steps, rows["fitted"], color=PALETTE[0], label="real runs")
        panel.plot(
            steps,
            rows["value"],
            "o",
            color="black",
            markersize=3.5 if len(rows) < 80 else 1.5,
            label="observed",
        )
        label = results.label(target.of or name, series=True)
        label_axes(panel, target.step or "step", label, f"{title}{', held out' * bool(target.held_out)}")
    shared_legend(figure)
    return figure
