"""For a listed design: outputs against the levels, as lines and as a heat map."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ..analyses.base import is_yes_or_no, slices_of
from ..analyses.comparisons import Comparison, comparisons
from ..analyses.results import Results
from ..analyses.summary import summarise
from .drawable import MOST_PANELS, drawn, is_numeric, varying_outputs
from .figures import (
    PALETTE,
    intervals,
    label_axes,
    log_axis,
    name_rows,
    ordered_colours,
    panels,
    run_dots,
    share_axis,
    shared_legend,
    wrapped,
)
from .heat_maps import heat_maps
from .names import axis_label, quoted_name
from .page import Page
from .regimes import Regimes
from .wording import shown_level

_MOST_FIGURES = 6
_MOST_LEVELS, _MOST_WORDS = 150, 30


@dataclass(frozen=True)
class _Line:
    runs: pd.DataFrame
    scenario: str | None
    # Empty if it is the only one.
    label: str
    colour: Any
    # Its shift on an axis of words, which keeps it clear of the other lines.
    offset: float


def response_plots(page: Page, results: Results, regimes: dict[str, Regimes]) -> None:
    """Each output against each factor, and against the scenarios."""
    outputs, left_out = drawn(varying_outputs(results), MOST_PANELS, "outputs")
    by_factor: dict[str, list[Comparison]] = {}
    for comparison in comparisons(results):
        by_factor.setdefault(comparison.factor, []).append(comparison)
    if not (outputs and by_factor):
        return
    page.heading("Responses")
    heat_maps(page, results, [name for name in by_factor if name != "scenario"], outputs)
    if len(by_factor) > 1 and len(results.study.scenarios) <= len(PALETTE):
        by_factor.pop("scenario", None)
    fewest = min(by_factor, key=lambda factor: len(by_factor[factor][0].levels))
    crossed = results.design.method == "grid" and len(by_factor) == 2 and not results.study.scenarios
    lines_by = fewest if crossed and len(by_factor[fewest][0].levels) <= len(PALETTE) else None
    for factor, each in [item for item in by_factor.items() if item[0] != lines_by][:_MOST_FIGURES]:
        lines, listed = _lines(results, each, lines_by), not is_numeric(each[0].runs[factor])
        height = max(2.2, 0.2 * min(len(each[0].levels), _MOST_WORDS) + 0.8) if listed else 2.5
        figure, axes = panels(len(outputs), size=(3.4, height), sharey=listed)
        for panel, output in zip(axes, outputs, strict=True):
            for line in lines:
                _draw_line(panel, results, line, factor, output, regimes.get(output))
            _label(panel, results, factor, output, each[0].runs[factor])
        shared_legend(figure, results.label(lines_by) if lines_by else "")
        has_intervals = not listed or len(each[0].runs) > len(each[0].levels)
        sentences = [
            f"The mean of each output by {quoted_name(results, factor)}{', with its 95% interval' * has_intervals}.",
            "The pale band holds 90% of the runs." * (has_intervals and len(lines) == 1),
            "Means are taken over the other factors." * bool(each[0].others and not lines_by),
            "Where an output has two regimes, dots are runs and each regime has its own mean."
            * bool(regimes.keys() & outputs),
            drawn(each, len(PALETTE), "scenarios")[1].strip(),
            drawn(each[0].levels, _MOST_WORDS, "levels")[1].strip() * listed,
        ]
        page.figure(f"response_{factor}", figure, " ".join(filter(None, sentences)) + left_out)


def _lines(results: Results, each: list[Comparison], lines_by: str | None) -> list[_Line]:
    """One for each scenario, or for each level of a second factor."""
    groups: list[tuple[Any, str | None, pd.DataFrame]]
    if lines_by:
        groups = [(level, None, runs) for level, runs in results.runs.groupby(lines_by, dropna=False)]
    else:
        groups = [(one.scenario, one.scenario, one.runs) for one in each[: len(PALETTE)]]
    count = len(groups)
    colours = ordered_colours(count) if lines_by and is_numeric(results.runs[lines_by]) else PALETTE
    return [
        _Line(
            runs,
            scenario,
            (shown_level(level) or '""') * (count > 1),
            colours[at],
            0.6 * ((at + 0.5) / count - 0.5),
        )
        for at, (level, scenario, runs) in enumerate(groups)
    ]


def _label(panel: Axes, results: Results, factor: str, output: str, x: pd.Series) -> None:
    if is_yes_or_no(results.runs[output]):
        share_axis(panel, "y" if is_numeric(x) else "x")
    if is_numeric(x):
        levels = np.unique(x.dropna())
        if len(levels) > 2 and 0 < 20 * levels[0] <= levels[-1] and np.median(levels) < levels[-1] / 4:
            log_axis(panel)
        label_axes(panel, results.label(factor), axis_label(results, output))
    else:
        name_rows(panel, [shown_level(level) for level in _words(results, factor)])
        label_axes(panel, x=axis_label(results, output))
    panel.set_title(wrapped(output) if results.label(output) != output else "")


def _words(results: Results, factor: str) -> pd.Index:
    return pd.Index(results.runs[factor].unique()[:_MOST_WORDS])


def _draw_line(
    panel: Axes, results: Results, line: _Line, factor: str, output: str, regimes: Regimes | None
) -> None:
    x, upright = line.runs[factor], is_numeric(line.runs[factor])
    if not upright:
        x = pd.Series(_words(results, factor).get_indexer(x), x.index).where(lambda at: at >= 0) + line.offset
    elif x.nunique() > min(_MOST_LEVELS, max(30, len(x) // 2)):
        x = x.groupby(slices_of(x, 20)).transform("mean")
    data = pd.DataFrame({"x": x, "y": line.runs[output].astype(float)}).dropna(subset="x")
    if regimes and regimes.scenario in (None, line.scenario):
        across, up = (data["x"], data["y"]) if upright else (data["y"], data["x"])
        run_dots(panel, across, up, line.colour)
        for part in (data["y"] < regimes.border, data["y"] >= regimes.border):
            _draw_means(panel, summarise(data.assign(y=data["y"].where(part)), "y", ["x"]), line, upright)
        return
    spread = means = summarise(data, "y", ["x"]).sort_values("x")
    if results.design.replicates > 1 and (results.design.method == "grid" or results.design.common_seeds):
        # Runs at different levels of other factors are no replicates of each other, but their averages are.
        averaged = data.groupby([data["x"], line.runs["replicate"]], sort=False)["y"].mean().reset_index()
        means = summarise(averaged, "y", ["x"])
    if is_yes_or_no(results.runs[output]):
        # With seeds of their own, all the runs had a chance to differ, and not only their averages.
        counts = means["n"] if results.design.common_seeds else means["x"].map(spread.set_index("x")["n"])
        means = with_share_intervals(means.assign(n=counts))
    elif not line.label and upright:
        panel.fill_between(
            spread["x"], spread["q05"], spread["q95"], color=line.colour, alpha=0.13, linewidth=0
        )
    elif not line.label:
        panel.hlines(spread["x"], spread["q05"], spread["q95"], color=line.colour, alpha=0.18, linewidth=7)
    _draw_means(panel, means, line, upright)


def with_share_intervals(means: pd.DataFrame) -> pd.DataFrame:
    """A summary of a yes-or-no output. Its intervals stay between 0 and 1, and runs that all agree leave room."""
    unseen = (1 - 0.025 ** (1 / means["n"].clip(1))) * (means["sd"] == 0)
    return means.assign(low=(means["low"] - unseen).clip(0, 1), high=(means["high"] + unseen).clip(0, 1))


def _draw_means(panel: Axes, means: pd.DataFrame, line: _Line, upright: bool) -> None:
    means = means.sort_values("x")
    if upright:
        intervals(panel, means["x"], means["mean"], means["low"], means["high"], line.label, line.colour)
    else:
        panel.hlines(means["x"], means["low"], means["high"], color=line.colour)
        panel.plot(means["mean"], means["x"], "o", color=line.colour, label=line.label)
