"""Sobol indices with the seed as a factor, their verdicts, and their course over samples and over time."""

import math
from collections.abc import Iterator
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from pydantic import Field

from ..study import designs
from ..study.designs.sampled import SEED_FACTOR, groups_of
from ..study.documents import Whole
from .base import (
    INFLUENTIAL,
    NEGLIGIBLE,
    NEGLIGIBLE_SHARE,
    UNRESOLVED,
    Analysis,
    Floats,
    VarianceShare,
    flaw_of,
    frame,
    samples_to_settle,
    slices_of,
    verdict_of,
)
from .results import Results
from .sobol_estimator import STRETCHES, Estimate, Indices, sobol_indices, spread_indices

_INDICES = "S1 S1_low S1_high ST ST_low ST_high"
_ON_MEAN = "ST_mean ST_mean_low ST_mean_high"
_ON_SPREAD = "S_spread S_spread_low S_spread_high"
_COLUMNS = (
    f"output factor {_INDICES} verdict {_ON_MEAN} {_ON_SPREAD} acts_on samples_needed blocks blocks_lost"
)
# With fewer blocks behind the variance, the bootstrap cannot be trusted.
FEWEST_EFFECTIVE_BLOCKS = 12
_SPREAD_SLICES = 8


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

    threshold: VarianceShare = NEGLIGIBLE_SHARE
    resamples: Whole = Field(1000, ge=50, le=100_000)
    max_steps: Whole = Field(200, ge=1, description="Indices over time are found at this many steps at most.")

    def run(self, results: Results) -> dict[str, pd.DataFrame]:
        outputs, groups = self.outputs_of(results), groups_of(results.study)
        factors = [*groups, SEED_FACTOR]
        shape = (results.design_as(designs.Sobol).samples, -1, results.design.replicates)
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
        slices = {
            name: slices_of(at_a[name], _SPREAD_SLICES) for members in groups.values() for name in members
        }
        for column, output in enumerate(outputs):
            flaw = flaw_of(values[..., column])
            trusted = samples >= STRETCHES and indices.effective_blocks[column] >= FEWEST_EFFECTIVE_BLOCKS
            on_spread = spread_indices(values[..., column], len(groups) + 1, slices, self.resamples)
            for position, factor in enumerate([*groups, SEED_FACTOR]):
                row = _index_columns(indices, position, column)
                if factor in groups:
                    members = [on_spread[name] for name in groups[factor]]
                    row |= _columns("S_spread", Estimate(*np.sum(members, axis=0)))
                verdict, acts_on, deciding = self._verdict(row)
                if flaw or not trusted:
                    verdict, acts_on = flaw or UNRESOLVED, None
                if verdict == UNRESOLVED:
                    needed = [
                        samples_to_settle(
                            samples, np.nan_to_num(row[name]), row[f"{name}_high"] - row[name], self.threshold
                        )
                        for name in deciding
                    ]
                    row["samples_needed"] = max(2 * STRETCHES, *needed)
                row |= {"verdict": verdict, "acts_on": acts_on, "blocks_lost": samples - row["blocks"]}
                yield row | {"output": output, "factor": factor}

    def _verdict(self, row: dict[str, Any]) -> tuple[str, str | None, list[str]]:
        """The verdict, what the factor acts on, and the indices that would decide an open case.

        A large ST is not enough: the factor must move the output's mean or change its spread.
        """
        by_total = verdict_of(row["ST_low"], row["ST_high"], self.threshold)
        if "ST_mean" not in row or by_total == NEGLIGIBLE:
            return by_total, None, ["ST"]
        on_mean = verdict_of(row["ST_mean_low"], row["ST_mean_high"], self.threshold)
        if on_mean != INFLUENTIAL and row["S1_low"] > self.threshold:
            # The first-order index is part of the total, so it settles the case or contradicts it.
            on_mean = INFLUENTIAL if on_mean == UNRESOLVED and row["ST_mean"] > self.threshold else UNRESOLVED
        on_spread = verdict_of(row["S_spread_low"], row["S_spread_high"], self.threshold)
        verdicts = {"ST_mean": on_mean, "S_spread": on_spread}
        if moved := [
            name for name, each in (("mean", on_mean), ("spread", on_spread)) if each == INFLUENTIAL
        ]:
            return INFLUENTIAL, " and ".join(moved), ["ST"]
        if undecided := [name for name, verdict in verdicts.items() if verdict == UNRESOLVED]:
            return UNRESOLVED, None, undecided
        return NEGLIGIBLE, "reshuffling" if by_total == INFLUENTIAL else None, ["ST"]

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
