"""Each output's mean, spread and quantiles in each cell."""

from collections.abc import Iterator
from itertools import product
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from ..study.designs.base import Design
from .base import Analysis, t_quantile
from .deterministic import deterministic_outputs
from .observations import independent_sample
from .results import Results
from .unseen import unseen_chance

STATISTICS = ["output", "n", "mean", "low", "high", "sd", "median", "q05", "q95"]
SHARE_STATISTICS = ["output", "word", "n", "share", "low", "high"]
# The rarer words of a category, which may be a run's name or date, are not summarised.
MOST_WORDS = 20


def summarise(runs: pd.DataFrame, output: str, by: list[str]) -> pd.DataFrame:
    """An output's statistics for each combination of `by`, with the 95% t interval of its mean."""
    values = runs[output].where(np.isfinite(runs[output]))
    keys = [runs[name] for name in by] or [np.zeros(len(runs), dtype=int)]
    groups = values.groupby(keys, sort=False, dropna=False)
    counts = groups.count()
    n, mean, sd = counts.to_numpy(), groups.mean().to_numpy(), groups.std().to_numpy()
    with np.errstate(all="ignore"):
        half_width = t_quantile(n - 1) * sd / np.sqrt(n)
    quantiles = [each.to_numpy() for each in (groups.median(), groups.quantile(0.05), groups.quantile(0.95))]
    columns = [output, n, mean, mean - half_width, mean + half_width, sd, *quantiles]
    table = pd.DataFrame(dict(zip(STATISTICS, columns, strict=True)))
    # A factor may well be called `n` or `mean`.
    cells = counts.index.to_frame(index=False).iloc[:, : len(by)]
    cells.columns = [f"{name}_factor" if name in (*STATISTICS, "scenario") else name for name in by]
    return pd.concat([cells, table], axis=1)


def _with_room_for_events(table: pd.DataFrame, values: pd.Series) -> pd.DataFrame:
    """A cell whose runs all agree may yet, by a chance that they missed, reach what other runs did."""
    finite, agree = values[np.isfinite(values)], (table["sd"] == 0) & (table["n"] > 1)
    reach = unseen_chance(table["n"])
    return table.assign(
        low=table["low"].mask(agree, table["mean"] + reach * (finite.min() - table["mean"])),
        high=table["high"].mask(agree, table["mean"] + reach * (finite.max() - table["mean"])),
    )


def wilson_interval(share: Any, count: Any) -> tuple[Any, Any]:
    """Wilson's (1927) 95% interval, which has a width even if no run has the word."""
    pull = 1.959964**2 / count
    half_width = np.sqrt(pull * share * (1 - share) + pull**2 / 4)
    low, high = ((share + pull / 2 + sign * half_width) / (1 + pull) for sign in (-1, 1))
    return np.clip(low, 0, share), np.clip(high, share, 1)


def _shares_of_words(results: Results) -> Iterator[pd.DataFrame]:
    """Among the runs that gave a word. Where replicates are averaged, the interval errs on the wide side."""
    by = [] if results.design.sampled else results.factors
    renamed = {name: f"{name}_factor" for name in ("word", "share")} | {"mean": "share"}
    for category in results.categories:
        words = results.runs[category].value_counts().sort_index().nlargest(MOST_WORDS).index
        for (scenario, runs), word in product(results.by_scenario(), words):
            has_word = (runs[category] == word).astype(float).where(runs[category].notna())
            rows = runs[results.factors].assign(**{category: has_word})
            rows = independent_sample(results, rows, [category]) if results.design.sampled else rows
            table = summarise(rows, category, by).rename(columns=renamed)
            low, high = wilson_interval(table["share"], table["n"].where(table["n"] > 0))
            if results.study.deterministic and not results.design.sampled:
                low = high = table["share"]
            table = table.assign(word=word, low=low, high=high, scenario=scenario)
            yield table[[*table.columns[: len(by)], *SHARE_STATISTICS, "scenario"]]


class Summary(Analysis):
    """Means with intervals, SDs and quantiles: by cell, or over the whole sample of a sampled design."""

    gives_verdicts: ClassVar[bool] = False

    @classmethod
    def is_always_run_for(cls, design: Design) -> bool:
        return True

    def run(self, results: Results) -> dict[str, pd.DataFrame]:
        outputs, tables = self.outputs_of(results), []
        by = [] if results.design.sampled else results.factors
        copied = deterministic_outputs(results, outputs)
        for scenario, runs in results.by_scenario():
            rows = independent_sample(results, runs, outputs) if results.design.sampled else runs
            for output in outputs:
                table = summarise(rows, output, by).assign(scenario=scenario)
                if output not in copied:
                    table = _with_room_for_events(table, results.runs[output])
                tables.append(table)
        summary = {"summary": pd.concat(tables) if tables else pd.DataFrame(columns=STATISTICS)}
        shares = list(_shares_of_words(results))
        return summary | ({"summary_shares": pd.concat(shares)} if shares else {})
