"""Kept series over time, in bands."""

import numpy as np
import pandas as pd

from ..analyses.comparisons import comparisons
from ..analyses.results import Results
from .drawable import MOST_PANELS, drawn, is_numeric
from .figures import (
    PALETTE,
    band_or_runs,
    label_axes,
    ordered_colours,
    panels,
    shared_legend,
)
from .page import Page
from .wording import shown_level

_MOST_LINES = 6
_MOST_SERIES_RUNS = 500
_MOST_SERIES_STEPS = 250
_FEWEST_RUNS, _LEAST_SHARE_OF_RUNS = 10, 0.05


def series_plots(page: Page, results: Results) -> None:
    names, left_out = drawn(results.series_names, MOST_PANELS, "series")
    by, groups = _series_groups(results) if names else (None, {})
    if not groups:
        return
    every_run = np.concatenate(list(groups.values()))
    bounds = np.cumsum([len(runs) for runs in groups.values()])[:-1]
    colours = ordered_colours(len(groups)) if by and is_numeric(results.runs[by]) else PALETTE
    figure, axes = panels(len(names), size=(3.4, 2.6))
    held, has_single_runs, has_gaps = "", False, False
    for panel, name in zip(axes, names, strict=True):
        file = results.series_file(name)
        if file.has_shared_steps(name):
            steps, matrix = file.matrix(name, every_run, _MOST_SERIES_STEPS)
        else:
            steps, matrix = file.held(name, every_run, _MOST_SERIES_STEPS)
            held = " Where runs have different steps, each value is held until the run's next."
        has_gaps |= bool(np.isnan(matrix).any())
        for label, runs, colour in zip(groups, np.split(matrix, bounds), colours, strict=False):
            has_single_runs |= band_or_runs(panel, steps, _without_stragglers(runs), label, colour)
        label_axes(panel, results.step_label, results.label(name, series=True))
    shared_legend(figure, results.label(by) if by else "")
    levels = results.runs[by].nunique() if by else 1
    kind = "scenarios" if by == "scenario" else f"levels of {by}"
    sentences = [
        f"A thick line is the mean of up to {_MOST_SERIES_RUNS} runs, in a band that holds 90% of them.",
        " Where the runs end in two groups, thin lines show single runs instead." * has_single_runs,
        f" Of the {levels} {kind}, {len(groups)} are drawn." * (len(groups) < levels),
        " A run is left out once it has ended, and where it has no value." * has_gaps,
    ]
    page.heading("Series")
    page.figure("series", figure, "".join([*sentences, held, left_out]))


def _without_stragglers(runs: np.ndarray) -> np.ndarray:
    """Blanks the steps that only a few of the runs reach, where their mean would jump for no reason."""
    counts = np.isfinite(runs).sum(axis=0)
    return np.where(counts >= min(_FEWEST_RUNS, _LEAST_SHARE_OF_RUNS * counts.max(initial=0)), runs, np.nan)


def _series_groups(results: Results) -> tuple[str | None, dict[str, np.ndarray]]:
    """The column that the lines differ in, and the runs of each line."""
    runs, by = results.runs, None
    if len(results.study.scenarios) > 1:
        by = "scenario"
    elif not results.design.sampled and (first := next(comparisons(results), None)):
        runs, by = first.runs, first.factor
    runs = runs[runs["status"] == "ok"]
    levels = pd.factorize(runs[by], sort=is_numeric(runs[by]))[1] if by else [None]
    groups = {}
    for position in _evenly(len(levels), _MOST_LINES):
        numbers = (runs[runs[by] == levels[position]] if by else runs)["run"].to_numpy()
        if len(numbers):
            chosen = np.random.default_rng(0).permutation(numbers)[:_MOST_SERIES_RUNS]
            groups[shown_level(levels[position]) if by else ""] = chosen
    return by, groups


def _evenly(count: int, most: int) -> np.ndarray:
    return np.unique(np.linspace(0, count - 1, min(count, most)).round().astype(int))
