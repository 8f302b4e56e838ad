"""How an output's runs are spread."""

import numpy as np
from matplotlib.axes import Axes

from ..analyses.base import Floats, is_yes_or_no
from ..analyses.results import Results
from .drawable import drawn, varying_outputs
from .figures import GREY, PALETTE, label_axes, panels
from .names import axis_label, name_of
from .page import Page
from .regimes import Regimes

_MOST_HISTOGRAMS, _MOST_BINS = 6, 40


def distribution_plots(page: Page, results: Results, outputs: list[str], regimes: dict[str, Regimes]) -> None:
    varying = varying_outputs(results)
    outputs, left_out = drawn([name for name in outputs if name in varying], _MOST_HISTOGRAMS, "outputs")
    if not outputs:
        return
    figure, axes = panels(len(outputs), size=(3.4, 2.1))
    for panel, output in zip(axes, outputs, strict=True):
        found = regimes.get(output)
        runs = results.where(scenario=found.scenario) if found and found.scenario else results.runs
        values = runs[output].to_numpy(dtype=float)
        _draw_histogram(panel, values[np.isfinite(values)])
        if is_share := is_yes_or_no(runs[output]):
            panel.set_xticks([0, 1], ["no", "yes"])
        if found:
            panel.axvline(found.border, color=GREY, linestyle=":", linewidth=1)
        label = name_of(results, output) if is_share else axis_label(results, output)
        label_axes(panel, label, "Runs", (found and found.scenario) or "")
    border = " A dotted line parts two regimes." * bool(regimes.keys() & outputs)
    page.figure("distributions", figure, f"How many runs gave each value.{border}{left_out}")


def _draw_histogram(panel: Axes, values: Floats) -> None:
    low, high = values.min(), values.max()
    bins = int(np.clip(2 * np.sqrt(len(values)), 5, _MOST_BINS))
    if np.array_equal(values, values.round()) and high - low < 1e6:
        # Equally many whole numbers to a bin, or some bins would stand out for no reason.
        width = np.ceil((high - low + 1) / bins)
        edges = np.arange(low - 0.5, high + width, width)
    else:
        edges = np.linspace(low, high, bins + 1)
    panel.stairs(np.histogram(values, edges)[0], edges, fill=True, color=PALETTE[0])
