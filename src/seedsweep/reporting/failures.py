"""Failed runs and missing values, and where in parameter space they lie."""

import numpy as np
import pandas as pd
import scipy

from ..analyses.base import slices_of
from ..analyses.results import Results
from ..study.factors import level_text
from .page import Code, Page
from .wording import counted, listing, number, percent

_MOST_ERRORS = 10
_MOST_LEVELS = 100


def report_failures(page: Page, results: Results) -> list[str]:
    """Open the page with what is missing, and return the same in plain sentences."""
    runs, sentences = results.runs, []
    failed = (
        (runs["status"] != "ok")
        if "status" in runs and results.provenance
        else pd.Series(False, index=runs.index)
    )
    if failed.any():
        sentences.append(
            f"{failed.sum():,} of {counted(len(runs), 'run')} failed ({percent(failed.mean())}). "
            f"{_whereabouts(results, failed)}"
        )
        page.heading("Failed runs")
        page.warning(
            f"{sentences[-1]} To see the first fail: ",
            Code(f"seedsweep replay {results.name} {runs['run'][failed].iloc[0]}"),
        )
        errors = (
            runs[failed]
            .groupby("error", sort=False)["run"]
            .agg(["size", "first"])
            .nlargest(_MOST_ERRORS, "size")
        )
        page.table(
            "errors",
            errors.reset_index().set_axis(["Error", "Runs", "First run"], axis=1),
            "The commonest errors.",
        )
        where = runs.loc[failed, ["run", "seed", *_parameters(results), "error"]]
        page.table("failed_runs", where, "Every failed run.", shown=where.map(level_text), folded=True)
    gaps = ~np.isfinite(runs.loc[:, results.outputs].astype(float)) & ~failed.to_numpy()[:, None]
    if gaps.any(axis=None):
        counts = listing(f"{name} in {counted(count, 'run')}" for name, count in gaps.sum().items() if count)
        sentences.append(
            f"Some runs gave no finite value: {counts}. {_whereabouts(results, gaps.any(axis=1))}"
        )
        page.warning(sentences[-1])
    return sentences


def _parameters(results: Results) -> list[str]:
    return [*(["scenario"] if results.study.scenarios else []), *results.factors]


def _whereabouts(results: Results, affected: pd.Series) -> str:
    """The factors whose range the affected runs fill too unevenly for chance."""
    confined, uneven = [], []
    for name in _parameters(results):
        column = results.runs[name]
        own = column[affected]
        if column.dtype.kind in "iuf":
            inside, place = column.between(own.min(), own.max()), _range(own)
        else:
            inside, place = column.isin(own.unique()), f"at {listing(map(level_text, own.unique()), 5)}"
        counts = pd.crosstab(slices_of(column, 5), affected.to_numpy())
        # The rows of a Sobol block repeat their values, and each value is one piece of evidence.
        draws = own.nunique() if column.nunique() > _MOST_LEVELS else len(own)
        unlikely = inside.mean() ** draws * (draws if own.nunique() > 1 else 1) < 0.01
        if not inside.all() and (unlikely or len(own) <= 5 or inside.sum() == len(own)):
            confined.append(f"{name} {place}")
        elif min(counts.shape) > 1 and scipy.stats.chi2_contingency(counts * draws / len(own)).pvalue < 0.001:
            uneven.append(name)
    sentences = [f"All of them have {listing(confined)}."] if confined else []
    sentences += [f"Their rate varies with {listing(uneven)}."] if uneven else []
    return " ".join(sentences) or "They are not tied to any one factor."


def _range(values: pd.Series) -> str:
    low, high = number(values.min(), 4), number(values.max(), 4)
    return f"at {low}" if low == high else f"from {low} to {high}"
