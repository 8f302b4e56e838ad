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
            sampled = results.design.sampled or not results.factors
            cells = (
                runs["run"] // results.design.replicates
                if sampled
                else runs.groupby(results.factors, dropna=False).ngroup()
            )
            seeds = runs["replicate"] if results.design.common_seeds else None
            for output in self.outputs_of(results):
                values = runs[output].where(np.isfinite(runs[output]))
                row = {"output": output, "scenario": scenario} | self._measure(
                    values, cells, seeds, results.design
                )
                # Where the factors decide whether there is a value at all, the rest overstate luck.
                finished = runs["status"] == "ok" if results.provenance and "status" in runs else slice(None)
                rows.append(
                    row | ({"luck_share": math.nan} if values[finished].isna().mean() > _FEW_GAPS else {})
                )
        return {"precision": frame(rows, _COLUMNS)}

    def _measure(
        self, values: pd.Series, cells: pd.Series, seeds: pd.Series | None, design: Design
    ) -> dict[str, Any]:
        groups = values.groupby(cells)
        variances, counts = groups.var(), groups.count()
        noise = variances.mean()
        errors = (variances / counts).mean() * (1 - 1 / len(counts))
        if seeds is not None:
            # What a common seed does to every cell alike does not set their means apart.
            within = values - groups.transform("mean")
            errors = ((within - within.groupby(seeds).transform("mean")).groupby(cells).var() / counts).mean()
        between = np.nan_to_num(groups.mean().var(ddof=0) - errors)
        # Among a sample's thousands of points the noisiest is noisy by chance, so they are pooled.
        sd = math.sqrt(noise if design.sampled else variances.max())
        target = self.absolute or self.relative * values.abs().mean()
        varies = len(counts) > 1 and not is_constant(values) and noise + max(between, 0) > 0
        deviations = (values - groups.transform("mean")) / values.std()
        return {
            "luck_share": noise / (noise + max(between, 0)) if varies else math.nan,
            "sd": sd,
            "half_width": t_quantile(design.replicates - 1) * sd / math.sqrt(design.replicates),
            "target": target,
            "replicates": design.replicates,
            "replicates_needed": replicates_needed(sd, target),
            "heavy_tail": has_heavy_tail((deviations**2).dropna().to_numpy()),
        }
