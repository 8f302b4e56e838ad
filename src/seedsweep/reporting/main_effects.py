"""For a sampled design: an output's mean along the range of the factors that move it most."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ..analyses.base import is_yes_or_no, slices_of
from ..analyses.observations import independent_sample
from ..analyses.results import Results
from ..analyses.summary import summarise
from .drawable import drawn, is_numeric, varying_outputs
from .figures import PALETTE, intervals, label_axes, log_axis, panels, run_dots, share_axis, shared_legend
from .names import axis_label
from .page import Page
from .regimes import Regimes
from .responses import with_share_intervals
from .wording import shown_level


def main_effect_plots(
    page: Page, results: Results, regimes: dict[str, Regimes], mattering: set[tuple[str, str]]
) -> None:
    """`mattering` has the outputs and factors with a known effect, which come before any that chance may lift."""
    outputs, left_out = drawn(varying_outputs(results), 4, "outputs")
    samples = {
        scenario or "": independent_sample(results, runs, outputs) for scenario, runs in results.by_scenario()
    }
    pooled = pd.concat(samples.values(), ignore_index=True)
    if not outputs or len(pooled) < 40 * len(samples):
        return
    page.heading("Main effects")
    count = min(4, len(results.factors))
    slices = {name: slices_of(pooled[name], 10) for name in results.factors}
    figure, axes = panels(len(outputs) * count, count, (2.55, 2.35), sharey="row")
    for row, output in enumerate(outputs):
        strength = {
            name: pooled[output].groupby(each).transform("mean").var() for name, each in slices.items()
        }
        is_share = is_yes_or_no(results.runs[output])
        ranked = pd.Series(strength).fillna(0).sort_values(ascending=False).index
        for column, factor in enumerate(
            sorted(ranked, key=lambda name: (output, name) not in mattering)[:count]
        ):
            panel, declared = axes[row * count + column], results.study.factors.get(factor)
            for (scenario, sample), colour in zip(samples.items(), PALETTE, strict=False):
                _draw_means(panel, sample[factor], sample[output], scenario, colour, is_share=is_share)
            if output in regimes and is_numeric(pooled[factor]):
                run_dots(panel, results.runs[factor], results.runs[output])
            if declared and (declared.loguniform or declared.lognormal):
                log_axis(panel)
            if is_share:
                share_axis(panel)
            label_axes(panel, results.label(factor), "" if column else axis_label(results, output))
    shared_legend(figure)
    caption = (
        "Each output's mean along the factors that move it most, while the others vary, with 95% intervals."
    )
    dots = " Grey dots are runs of an output that has two regimes." * bool(regimes.keys() & outputs)
    page.figure(
        "main_effects", figure, caption + dots + left_out + drawn(list(samples), len(PALETTE), "scenarios")[1]
    )


def _draw_means(
    panel: Axes, factor: pd.Series, output: pd.Series, label: str, colour: str, *, is_share: bool
) -> None:
    numeric = is_numeric(factor)
    x = (
        factor.groupby(slices_of(factor, min(10, len(factor) // 10))).transform("median")
        if numeric
        else factor.map(shown_level)
    )
    means = summarise(pd.DataFrame({"x": x, "y": output}), "y", ["x"]).sort_values("x")
    means = with_share_intervals(means) if is_share else means
    positions = means["x"] if numeric else np.arange(len(means))
    intervals(panel, positions, means["mean"], means["low"], means["high"], label, colour, joined=numeric)
    if not numeric:
        panel.set_xticks(positions, means["x"].str[:14], rotation=20 if len(means) > 2 else 0)
        panel.set_xlim(-0.5, len(means) - 0.5)
