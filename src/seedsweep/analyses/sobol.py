"""Sobol indices with the seed as a factor, their verdicts, and their course over samples and over time."""

import math
from collections.abc import Iterator
from typing import Any, ClassVar

import numpy as np
import pandas as pd
import scipy
from pydantic import Field

from ..designs.sampled import SEED_FACTOR, groups_of
from ..study.documents import Real, Whole
from .base import (
    INFLUENTIAL,
    NEGLIGIBLE,
    NEGLIGIBLE_SHARE,
    UNRESOLVED,
    Analysis,
    Floats,
    flaw_of,
    frame,
    is_constant,
    samples_to_settle,
    verdict_of,
)
from .kruskal import kruskal_wallis
from .pawn import slices_of
from .results import Results
from .sobol_estimator import STRETCHES, Estimate, Indices, sobol_indices

_INDICES = "S1 S1_low S1_high ST ST_low ST_high"
_ON_MEAN = "ST_mean ST_mean_low ST_mean_high"
_COLUMNS = f"output factor {_INDICES} verdict {_ON_MEAN} acts_on samples_needed blocks blocks_lost"
# With fewer blocks behind the variance, the bootstrap cannot be trusted.
FEWEST_EFFECTIVE_BLOCKS = 12
_SPREAD_ALPHA = 0.01


def _columns(name: str, estimate: Estimate, *index: int) -> dict[str, float]:
    value, half_width = estimate.value[index], estimate.half_width[index]
    return {name: value, f"{name}_low": value - half_width, f"{name}_high": value + half_width}


def _index_columns(indices: Indices, factor: int, output: int) -> dict[str, Any]:
    columns = _columns("S1", indices.first, factor, output) | _columns("ST", indices.total, factor, output)
    if factor < len(indices.total.value) - 1:
        columns |= _columns("ST_mean", indices.total_on_mean, factor, output)
    return columns | {"blocks": indices.blocks[output]}


class Sobol(Analysis):
    """Each factor's share of an output's variance, alone (S1) and with its interactions (ST)."""

    designs: ClassVar[tuple[str, ...]] = ("sobol",)
    default_for: ClassVar[tuple[str, ...]] = ("sobol",)

    threshold: Real = Field(
        NEGLIGIBLE_SHARE, gt=0, lt=1, description="A smaller share of variance is negligible."
    )
    resamples: Whole = Field(1000, ge=50, le=100_000)
    max_steps: Whole = Field(200, ge=1, description="Indices over time are found at this many steps at most.")

    def run(self, results: Results) -> dict[str, pd.DataFrame]:
        outputs, groups = self.outputs_of(results), groups_of(results.study)
        factors = [*groups, SEED_FACTOR]
        shape = (results.study.design["samples"], -1, results.design.replicates)
        tables: dict[str, list[dict[str, Any]]] = {"main": [], "pairs": [], "convergence": [], "series": []}
        for scenario, runs in results.by_scenario() if outputs else ():
            values = runs[outputs].to_numpy(dtype=float).reshape(*shape, len(outputs))
            indices = sobol_indices(values, len(factors), self.resamples)
            at_a = runs.iloc[:: len(runs) // len(values)]
            found = {
                "main": self._judged(indices, values, at_a, groups, outputs),
                "pairs": _pairs(indices, factors, outputs),
                "convergence": self._convergence(values, factors, outputs),
                "series": self._over_time(results, runs, shape, factors),
            }
            for name, rows in found.items():
                tables[name] += [row | {"scenario": scenario} for row in rows]
        frames = {
            "sobol_pairs": frame(tables["pairs"], "output factor_a factor_b S2 S2_low S2_high"),
            "sobol_convergence": frame(tables["convergence"], f"output factor samples {_INDICES} {_ON_MEAN}"),
            "sobol_series": frame(tables["series"], f"series step factor {_INDICES} {_ON_MEAN} blocks"),
        }
        return {"sobol": frame(tables["main"], _COLUMNS)} | {
            name: each for name, each in frames.items() if len(each)
        }

    def _judged(
        self,
        indices: Indices,
        values: Floats,
        at_a: pd.DataFrame,
        groups: dict[str, list[str]],
        outputs: list[str],
    ) -> Iterator[dict[str, Any]]:
        samples = len(values)
        for column, output in enumerate(outputs):
            flaw, noise = flaw_of(values[..., column]), _noise_at_a(values[..., column], len(groups) + 1)
            trusted = samples >= STRETCHES and indices.effective_blocks[column] >= FEWEST_EFFECTIVE_BLOCKS
            for position, factor in enumerate([*groups, SEED_FACTOR]):
                row = _index_columns(indices, position, column)
                spread = any(
                    _p_equal_noise(noise, at_a[member]) < _SPREAD_ALPHA / sum(map(len, groups.values()))
                    for member in groups.get(factor, ())
                )
                verdict, acts_on, decisive = self._verdict(row, changes_spread=spread)
                if flaw or not trusted:
                    verdict, acts_on = flaw or UNRESOLVED, None
                if verdict == UNRESOLVED:
                    half_width = row[f"{decisive}_high"] - row[decisive]
                    needed = samples_to_settle(
                        samples, np.nan_to_num(row[decisive]), half_width, self.threshold
                    )
                    row["samples_needed"] = max(needed, 2 * STRETCHES)
                row |= {"verdict": verdict, "acts_on": acts_on, "blocks_lost": samples - row["blocks"]}
                yield row | {"output": output, "factor": factor}

    def _verdict(self, row: dict[str, Any], *, changes_spread: bool) -> tuple[str, str | None, str]:
        """The verdict, what the factor acts on, and the index that decides.

        A large ST is not enough: the factor must move the output's mean or change its spread.
        """
        by_total = verdict_of(row["ST_low"], row["ST_high"], self.threshold)
        if "ST_mean" not in row or by_total == NEGLIGIBLE:
            return by_total, None, "ST"
        on_mean = verdict_of(np.fmax(row["ST_mean_low"], row["S1_low"]), row["ST_mean_high"], self.threshold)
        if on_mean == INFLUENTIAL and by_total == INFLUENTIAL:
            return INFLUENTIAL, "mean and spread" if changes_spread else "mean", "ST"
        if changes_spread or on_mean == INFLUENTIAL:
            return by_total, "spread" if by_total == INFLUENTIAL else None, "ST"
        return (
            on_mean,
            "reshuffling" if on_mean == NEGLIGIBLE and by_total == INFLUENTIAL else None,
            "ST_mean",
        )

    def _convergence(
        self, values: Floats, factors: list[str], outputs: list[str]
    ) -> Iterator[dict[str, Any]]:
        """The indices from the first 32, 64, ... blocks, each of which is a Sobol design itself."""
        for power in range(min(5, int(math.log2(len(values)))), int(math.log2(len(values))) + 1):
            indices = sobol_indices(values[: 2**power], len(factors), self.resamples)
            for column, output in enumerate(outputs):
                for position, factor in enumerate(factors):
                    yield {"output": output, "factor": factor, "samples": 2**power} | _index_columns(
                        indices, position, column
                    )

    def _over_time(
        self, results: Results, runs: pd.DataFrame, shape: tuple[int, ...], factors: list[str]
    ) -> Iterator[dict[str, Any]]:
        for series in results.series_names:
            steps, matrix = results.series_matrix(series, runs["run"], self.max_steps)
            if not len(steps):
                continue
            indices = sobol_indices(matrix.reshape(*shape, len(steps)), len(factors), self.resamples)
            for position, factor in enumerate(factors):
                for column, step in enumerate(steps):
                    yield {"series": series, "step": step, "factor": factor} | _index_columns(
                        indices, position, column
                    )


def _pairs(indices: Indices, factors: list[str], outputs: list[str]) -> Iterator[dict[str, Any]]:
    first, second = np.triu_indices(len(factors), 1)
    for column, output in enumerate(outputs):
        for pair in range(len(indices.second.value)):
            names = {"output": output, "factor_a": factors[first[pair]], "factor_b": factors[second[pair]]}
            yield names | _columns("S2", indices.second, pair, column)


def _noise_at_a(values: Floats, factors: int) -> Floats:
    """The variance over seeds at each block's point A, which its last AB row repeats with other seeds."""
    with np.errstate(invalid="ignore", over="ignore"):
        return np.concatenate([values[:, 0], values[:, factors]], axis=1).var(axis=1)


def _p_equal_noise(noise: Floats, factor: pd.Series) -> float:
    """The p-value of the noise being equally large all along a factor's range."""
    known = np.isfinite(noise)
    if known.sum() < STRETCHES or is_constant(noise):
        return 1.0
    statistic, df = kruskal_wallis(scipy.stats.rankdata(noise[known]), slices_of(factor[known], 8))
    return float(scipy.stats.chi2.sf(statistic, df)) if df else 1.0
