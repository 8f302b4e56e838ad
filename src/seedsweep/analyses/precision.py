"""How much of an output's variance is luck, and how many replicates a given precision needs."""

import math
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from pydantic import Field

from ..study.designs.base import Design
from ..study.documents import Real
from .base import Analysis, frame, is_constant, t_quantile
from .results import Results
from .unseen import has_heavy_tail

_COLUMNS = "output luck_share sd half_width target replicates replicates_needed heavy_tail"
_FEW_GAPS = 0.1


def replicates_needed(sd: float, half_width: float) -> float:
    """The fewest runs whose 95% t interval for a mean is no wider than ± half_width."""
    if not (np.isfinite(sd) and half_width > 0):
        return math.nan
    runs = max(2, math.floor((1.9599 * sd / half_width) ** 2))
    while runs < 1e6 and t_quantile(runs - 1) * sd / math.sqrt(runs) > half_width:
        runs += 1
    return float(runs)


class Precision(Analysis):
    """The replicates at which a cell's mean is known to the asked precision, with 95% confidence."""

    gives_verdicts: ClassVar[bool] = False

    relative: Real = Field(0.05, gt=0, description="Half-width, as a share of the output's mean size.")
    absolute: Real | None = Field(None, gt=0, description="Half-width in the output's units, instead.")

    @classmethod
    def objection_to(cls, design: Design) -> str:
        return "" if design.replicates > 1 else "measures noise between replicates, and needs at least 2."

    @classmethod
    def is_always_run_for(cls, design: Design) -> bool:
        # A calibration's points are bunched round the posterior, which would inflate luck's share.
        return not cls.objection_to(design) and design.method != "calibrate"

    def run(self, results: Results) -> dict[str, pd.DataFrame]:
        rows = []
        for scenario, runs in results.by_scenario():
            cells = _cells(results, runs)
            seeds = runs["replicate"] if results.design.common_seeds else None
            for output in self.outputs_of(results):
                values = runs[output].where(np.isfinite(runs[output]))
                has_gaps = _has_many_gaps(results, runs, values)
                luck_share = math.nan if has_gaps else _luck_share(values, cells, seeds)
                row = {"output": output, "scenario": scenario, "luck_share": luck_share}
                rows.append(row | self._precision(values, cells, results.design))
        return {"precision": frame(rows, _COLUMNS)}

    def _precision(self, values: pd.Series, cells: pd.Series, design: Design) -> dict[str, Any]:
        groups = values.groupby(cells)
        # Among a sample's thousands of points the noisiest is noisy by chance, so they are pooled.
        sd = math.sqrt(groups.var().mean() if design.sampled else groups.var().max())
        target = self.absolute or self.relative * values.abs().mean()
        deviations = (values - groups.transform("mean")) / values.std()
        return {
            "sd": sd,
            "half_width": t_quantile(design.replicates - 1) * sd / math.sqrt(design.replicates),
            "target": target,
            "replicates": design.replicates,
            "replicates_needed": replicates_needed(sd, target),
            "heavy_tail": has_heavy_tail((deviations**2).dropna().to_numpy()),
        }


def _cells(results: Results, runs: pd.DataFrame) -> pd.Series:
    """A number that the replicates of a point share."""
    if results.design.sampled or not results.factors:
        return runs["run"] // results.design.replicates
    return runs.groupby(results.factors, dropna=False).ngroup()


def _has_many_gaps(results: Results, runs: pd.DataFrame, values: pd.Series) -> bool:
    """Where the factors decide whether there is a value at all, the rest overstate luck."""
    if results.provenance and "status" in runs:
        values = values[runs["status"] == "ok"]
    return bool(values.isna().mean() > _FEW_GAPS)


def _luck_share(values: pd.Series, cells: pd.Series, seeds: pd.Series | None) -> float:
    """The variance within cells, as a share of that and the variance between their true means."""
    groups = values.groupby(cells)
    variances, counts = groups.var(), groups.count()
    if seeds is None:
        error_of_means = (variances / counts).mean() * (1 - 1 / len(counts))
    else:
        # What a common seed does to every cell alike does not set their means apart.
        within = values - groups.transform("mean")
        unshared = within - within.groupby(seeds).transform("mean")
        error_of_means = (unshared.groupby(cells).var() / counts).mean()
    noise, between = variances.mean(), max(np.nan_to_num(groups.mean().var(ddof=0) - error_of_means), 0)
    varies = len(counts) > 1 and not is_constant(values) and noise + between > 0
    return noise / (noise + between) if varies else math.nan
