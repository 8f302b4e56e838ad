"""Outputs against the factors."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ..analyses.base import slices_of
from ..analyses.comparisons import Comparison, comparisons
from ..analyses.results import Results
from ..analyses.summary import independent_sample, summarise
from .figures import (
    PALETTE,
    intervals,
    label_axes,
    log_axis,
    name_rows,
    ordered_colours,
    panels,
    shared_legend,
    wrapped,
)
from .page import Page
from .sections.common import MOST_PANELS, drawn, is_numeric
from .wording import shown_level

_MOST_FIGURES = 6
_MOST_LEVELS = 150


def _varying_outputs(results: Results) -> list[str]:
    return [name for name in results.outputs if results.runs[name].max() > results.runs[name].min()]


def response_plots(page: Page, results: Results) -> None:
    """For a listed design: each output against each factor, and against the scenarios."""
    outputs, left_out = drawn(_varying_outputs(results), MOST_PANELS, "outputs")
    by_factor: dict[str, list[Comparison]] = {}
    for comparison in comparisons(results):
        by_factor.setdefault(comparison.factor, []).append(comparison)
    if not (outputs and by_factor):
        return
    if len(by_factor) > 1 and len(results.study.scenarios) <= len(PALETTE):
        by_factor.pop("scenario", None)
    page.heading("Responses")
    crossed = results.design.method == "grid" and len(by_factor) == 2 and not results.study.scenarios
    fewest = min(by_factor, key=lambda factor: len(by_factor[factor][0].levels))
    if crossed and len(by_factor[fewest][0].levels) <= len(PALETTE):
        del by_factor[fewest]
    else:
        crossed = False
    for factor, each in list(by_factor.items())[:_MOST_FIGURES]:
        lines = {str(one.scenario): one.runs for one in each[: len(PALETTE)]}
        if crossed:
            lines = {shown_level(level): runs for level, runs in results.runs.groupby(fewest)}
        colours = ordered_colours(len(lines)) if crossed and is_numeric(results.runs[fewest]) else PALETTE
        listed = not is_numeric(each[0].runs[factor])
        figure, axes = panels(
            len(outputs),
            size=(3.4, max(2.2, 0.2 * min(len(each[0].levels), 30) + 0.8) if listed else 2.5),
            sharey=listed,
        )
        for panel, output in zip(axes, outputs, strict=True):
            for position, (label, runs) in enumerate(lines.items()):
                offset = (position - (len(lines) - 1) / 2) * 0.6 / len(lines)
                _draw_response(
                    panel,
                    results,
                    runs,
                    factor,
                    output,
                    label if len(lines) > 1 else "",
                    colours[position],
                    offset,
                )
            panel.set_title(wrapped(output) if results.label(output) != output else "")
        shared_legend(figure, results.label(fewest) if crossed else "")
        spread = " The pale range holds 90% of the runs." if len(lines) == 1 else ""
        pooled = " Other factors are averaged over." if each[0].others and not crossed else ""
        caption = f"Mean of each output by {factor}, with its 95% interval.{spread}{pooled}{left_out}"
        page.figure(f"response_{factor}", figure, caption)


def _draw_response(
    panel: Axes,
    results: Results,
    runs: pd.DataFrame,
    factor: str,
    output: str,
    label: str,
    colour: object,
    offset: float,
) -> None:
    x = runs[factor]
    if is_numeric(x) and x.nunique() > min(_MOST_LEVELS, max(30, len(x) // 2)):
        x = x.groupby(slices_of(x, 20)).transform("mean")
    data = pd.DataFrame({"x": x, "y": runs[output]})
    spread = means = summarise(data, "y", ["x"])
    if results.design.replicates > 1 and (results.design.method == "grid" or results.design.common_seeds):
        # Runs at different levels of other factors are no replicates of each other, but their averages are.
        averaged = data.groupby([data["x"], runs["replicate"]], sort=False)["y"].mean().reset_index()
        means = summarise(averaged, "y", ["x"])
    if is_numeric(x):
        spread, means = spread.sort_values("x"), means.sort_values("x")
        if not label:
            panel.fill_between(
                spread["x"], spread["q05"], spread["q95"], color=colour, alpha=0.13, linewidth=0
            )
        intervals(panel, means["x"], means["mean"], means["low"], means["high"], label, colour)
        if len(means) > 2 and x.min() > 0 and x.max() / x.min() >= 20 and means["x"].median() < x.max() / 4:
            log_axis(panel)
        label_axes(panel, results.label(factor), results.label(output))
        return
    spread, means = spread.head(30), means.head(30)
    y = np.arange(len(means)) + offset
    if not label:
        panel.hlines(y, spread["q05"], spread["q95"], color=colour, alpha=0.18, linewidth=7)
    panel.hlines(y, means["low"], means["high"], color=colour)
    panel.plot(means["mean"], y, "o", color=colour, label=label)
    name_rows(panel, [shown_level(level) for level in means["x"]])
    label_axes(panel, x=results.label(output))


def main_effect_plots(page: Page, results: Results) -> None:
    """For a sampled design: an output's mean along the range of the factors that move it most."""
    outputs, left_out = drawn(_varying_outputs(results), 4, "outputs")
    samples = {
        scenario or "": independent_sample(results, runs, outputs) for scenario, runs in results.by_scenario()
    }
    pooled = pd.concat(samples.values(), ignore_index=True)
    if not outputs or len(pooled) < 40 * len(samples):
        return
    page.heading("Main effects")
    count = min(4, len(results.factors))
    figure, axes = panels(len(outputs) * count, count, (2.55, 2.2), sharey="row")
    for row, output in enumerate(outputs):
        strength = {
            name: pooled[output].groupby(slices_of(pooled[name], 10)).transform("mean").var()
            for name in results.factors
        }
        leaders = pd.Series(strength).fillna(0).nlargest(count).index
        for column, factor in enumerate(leaders):
            panel = axes[row * count + column]
            for (scenario, sample), colour in zip(samples.items(), PALETTE, strict=False):
                _draw_main_effect(panel, sample[factor], sample[output], scenario, colour)
            if results.study.factors[factor].loguniform or results.study.factors[factor].lognormal:
                log_axis(panel)
            label_axes(panel, results.label(factor), "" if column else results.label(output))
    shared_legend(figure)
    caption = (
        "Mean output along each of the factors with the largest main effects, the others varying, "
        "with 95% intervals."
    )
    page.figure("main_effects", figure, caption + left_out)


def _draw_main_effect(panel: Axes, factor: pd.Series, output: pd.Series, label: str, colour: str) -> None:
    numeric = is_numeric(factor)
    x = (
        factor.groupby(slices_of(factor, min(10, len(factor) // 10))).transform("median")
        if numeric
        else factor.map(shown_level)
    )
    means = summarise(pd.DataFrame({"x": x, "y": output}), "y", ["x"]).sort_values("x")
    positions = means["x"] if numeric else np.arange(len(means))
    intervals(panel, positions, means["mean"], means["low"], means["high"], label, colour, joined=numeric)
    if not numeric:
        panel.set_xticks(positions, means["x"].str[:14], rotation=20 if len(means) > 2 else 0)
        panel.set_xlim(-0.5, len(means) - 0.5)
