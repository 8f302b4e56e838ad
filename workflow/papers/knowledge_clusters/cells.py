"""The runs at one setting of a one-at-a-time study, and their series."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from numpy.typing import NDArray
from scipy import stats

from seedsweep import Results
from seedsweep.papers import Measure, Paper
from seedsweep.reporting.figures import PALETTE

TIME = "Time (ticks)"
# The ending of a result's name, with its legend and the paper's colour.
KINDS = {"_innovative": ("Innovative", PALETTE[0]), "_traditional": ("Traditional", PALETTE[1])}


@dataclass(frozen=True)
class Cell:
    results: Results
    runs: pd.DataFrame

    @classmethod
    def at(cls, results: Results, **changes: Any) -> "Cell":
        """The study's baseline, but for these changes."""
        baseline = {factor: results.runs[factor].iloc[0] for factor in results.factors}
        return cls(results, results.where(**baseline | changes))

    def mean(self, output: str) -> Measure:
        return Measure.mean(self.runs[output])

    def paths(self, series: str) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
        return self.results.series_matrix(series, self.runs["run"])

    def draw_mean(self, panel: Axes, series: str, label: str, colour: Any) -> None:
        """The mean of a series that is always defined, in its 95% interval."""
        ticks, paths = self.paths(series)
        mean, half_width = paths.mean(axis=0), stats.t.ppf(0.975, len(paths) - 1) * stats.sem(paths)
        panel.fill_between(ticks, mean - half_width, mean + half_width, color=colour, alpha=0.16, linewidth=0)
        panel.plot(ticks, mean, color=colour, label=label, linewidth=1.1)


def default_cell(paper: Paper) -> Cell:
    return Cell.at(paper.results("knowledge_defaults"))


def along(results: Results, factor: str) -> dict[Any, Cell]:
    """A cell for each level that the study lists, which need not include the baseline's."""
    return {
        level: Cell.at(results, **{factor: level}) for level in results.study.factors[factor].listed or []
    }
