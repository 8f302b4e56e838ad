"""Figures 2, 4 and 5: mean paths over time, with the two readings side by side."""

import math

import numpy as np
from numpy.typing import NDArray

from seedsweep import Results
from seedsweep.analyses.base import t_quantile
from seedsweep.papers import Paper
from seedsweep.reporting.figures import PALETTE, label_axes, log_axis, panels, shared_legend

from .conditions import READINGS, Condition

_AXES = {
    "green_share": "Green patches (share of all)",
    "biomass_share": "Biomass (share of initial)",
    "payoff": "Payoff (share of optimum)",
    "mean_belief": "Mean β (share of initial biomass)",
    "threshold_share": "Mean κ (share of bmax)",
    "rule_share": "Rule K (share of bmax)",
}


def _paths(results: Results, series: str) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
    """Periods, and a row for every run, with payoffs on the scale of `scaled_payoff`."""
    steps, paths = results.series_matrix(series, results.runs["run"])
    if series == "payoff":
        rounds = results.provenance["parameters"]["rounds"]["default"]
        least = -rounds * results.runs[["cost"]].to_numpy()
        paths = (paths - least) / (results.runs[["optimum"]].to_numpy() - least)
    return steps + 1, paths


def draw(paper: Paper, number: int, subject: str, results: Results, conditions: list[Condition]) -> None:
    names = [name for name in _AXES if name in results.series_names]
    figure, axes = panels(2 * len(names), 2, (4.6, 1.75), sharex=True, sharey="row")
    for row, name in enumerate(names):
        periods, paths = _paths(results, name)
        for column, reading in enumerate(READINGS):
            panel = axes[2 * row + column]
            for condition, colour in zip(conditions, PALETTE, strict=False):
                runs = paths[condition.runs(results, reading)["run"]]
                mean = runs.mean(axis=0)
                error = t_quantile(len(runs) - 1) * runs.std(axis=0, ddof=1) / math.sqrt(len(runs))
                panel.fill_between(periods, mean - error, mean + error, color=colour, alpha=0.18, linewidth=0)
                panel.plot(periods, mean, color=colour, linewidth=1, label=str(condition))
            label_axes(
                panel,
                "Period (log scale)" if name == names[-1] else "",
                title="" if row else f"{reading.capitalize()} reading",
            )
        axes[2 * row].set_ylabel(_AXES[name].replace(" (", "\n("))
        axes[2 * row].update_datalim([(1, 0)])
    log_axis(axes[-1])
    shared_legend(figure)
    thinning = results.study.thin_series
    paper.page.figure(
        f"figure_{number}",
        figure,
        f"Figure {number}. {subject}: means of {results.design.replicates} runs, with their 95% intervals as bands."
        + (f" One period in {thinning} is drawn." if thinning > 1 else ""),
    )
