"""Failed runs and missing values, and where in parameter space they lie."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import scipy

from ..analyses.base import slices_of
from ..analyses.results import Results
from ..study.factors import level_text
from .page import Code, Page, Sentence, Span
from .wording import counted, listing, number, percent

_MOST_ERRORS = 10
_MOST_LEVELS = 100
_DESIGNS_WITH_CONSTRAINTS = ("grid", "oat", "table", "lhs", "space")
_UNTIED = "The runs show no tie to any one factor."


@dataclass(frozen=True)
class Gaps:
    results: Results

    @cached_property
    def _failed(self) -> pd.Series:
        runs = self.results.runs
        has_status = "status" in runs and self.results.provenance
        return runs["status"] != "ok" if has_status else pd.Series(False, index=runs.index)

    @cached_property
    def _where_they_failed(self) -> str:
        return _whereabouts(self.results, self._failed)

    def sentences(self) -> list[str]:
        """The warnings that open the report."""
        runs, failed, sentences = self.results.runs, self._failed, []
        if failed.any():
            count = f"{failed.sum():,} of {counted(len(runs), 'run')} failed ({percent(failed.mean())})."
            sentences.append(f"{count} {self._where_they_failed}".strip())
        gaps = ~np.isfinite(runs.loc[:, self.results.outputs].astype(float)) & ~failed.to_numpy()[:, None]
        if never := [name for name, count in gaps.sum().items() if count == (~failed).sum() > 0]:
            sentences.append(f"No run gave a finite value of {listing(never)}.")
        if (gaps := gaps.drop(columns=never)).any(axis=None):
            counts = listing(
                f"{name} in {counted(count, 'run')}" for name, count in gaps.sum().items() if count
            )
            where = _whereabouts(self.results, gaps.any(axis=1))
            sentences.append(f"Some runs gave no finite value: {counts}. {where}".strip())
        return sentences

    def next_step(self) -> Sentence | None:
        if not self._failed.any():
            return None
        first = self.results.runs["run"][self._failed].iloc[0]
        step: tuple[Span, ...] = (
            "See why runs fail, with ",
            Code(f"seedsweep replay {self.results.name} {first}"),
            ".",
        )
        can_constrain = self.results.factors and self.results.design.method in _DESIGNS_WITH_CONSTRAINTS
        if can_constrain and self._where_they_failed != _UNTIED and not self._failed.all():
            advice = " If the model cannot run at such points, leave them out with "
            step += (
                advice,
                Code("constraints"),
                ", such as ",
                Code("constraints: [a < b]"),
                "; the other runs are kept.",
            )
        return step

    def render(self, page: Page) -> None:
        if not self._failed.any():
            return
        failed = self.results.runs[self._failed]
        errors = (
            failed.groupby("error", sort=False)["run"].agg(["size", "first"]).nlargest(_MOST_ERRORS, "size")
        )
        page.heading("Failed runs")
        page.table(
            "errors",
            errors.reset_index().set_axis(["Error", "Runs", "First run"], axis=1),
            "The commonest errors.",
        )
        where = failed[["run", "seed", *_parameters(self.results), "error"]]
        page.table("failed_runs", where, "Every failed run.", shown=where.map(level_text), folded=True)


def _parameters(results: Results) -> list[str]:
    return [*(["scenario"] if results.study.scenarios else []), *results.factors]


def _whereabouts(results: Results, affected: pd.Series) -> str:
    """The factors whose range the affected runs fill too unevenly for chance."""
    confined, uneven = [], []
    # Where points were drawn at random, their replicates repeat the accidents of that draw.
    points = results.runs.loc[affected, _parameters(results)].drop_duplicates()
    pieces = len(points) if results.design.sampled else affected.sum()
    for name in _parameters(results):
        column = results.runs[name]
        own = column[affected]
        if column.dtype.kind in "iuf":
            inside, place = column.between(own.min(), own.max()), _range(own)
        else:
            inside, place = column.isin(own.unique()), f"at {listing(map(level_text, own.unique()), 5)}"
        counts = pd.crosstab(slices_of(column, 5), affected.to_numpy())
        # The rows of a Sobol block repeat their values, and each value is one piece of evidence.
        draws = own.nunique() if column.nunique() > _MOST_LEVELS else pieces
        unlikely = inside.mean() ** draws * (draws if own.nunique() > 1 else 1) < 0.01
        if not inside.all() and (unlikely or len(own) <= 5 or inside.sum() == len(own)):
            confined.append(f"{name} {place}")
        elif min(counts.shape) > 1 and scipy.stats.chi2_contingency(counts * draws / len(own)).pvalue < 0.001:
            uneven.append(name)
    sentences = [f"All of them have {listing(confined)}."] if confined else []
    sentences += [f"Their rate varies with {listing(uneven)}."] if uneven else []
    return " ".join(sentences) or _UNTIED * bool(_parameters(results))


def _range(values: pd.Series) -> str:
    low, high = number(values.min(), 4), number(values.max(), 4)
    return f"at {low}" if low == high else f"from {low} to {high}"
