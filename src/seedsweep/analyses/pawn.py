"""PAWN for any sample (Pianosi and Wagener 2018): how far fixing a factor moves the output's distribution."""

import math
from typing import Any, ClassVar

import numpy as np
import pandas as pd
import scipy
from pydantic import Field

from ..study.documents import Real, Whole
from .base import (
    NEGLIGIBLE_SHARE,
    SAMPLE_DESIGNS,
    SMALL_EFFECT_PART,
    Alpha,
    Analysis,
    Codes,
    Floats,
    frame,
    holm,
    is_constant,
    slices_of,
    with_verdicts,
)
from .observations import Observations, observations
from .results import Results

_COLUMNS = (
    "output factor median maximum maximum_high chance p_value p_adjusted verdict confounded n missing "
    "maximum_run maximum_run_high share_high"
)
# A scaled distance errs by more than this in one direction with a chance of 2.5%.
_ONE_SIDED_BOUND = math.sqrt(-math.log(0.025) / 2)


def distances(values: Floats, slices: Codes) -> Floats:
    """The Kolmogorov-Smirnov distance of each slice's values from all the values."""
    everything = np.sort(values)
    found = []
    for _, part in pd.Series(values).groupby(slices):
        own = np.sort(part.to_numpy())
        gaps = [
            np.searchsorted(own, own, side) / len(own)
            - np.searchsorted(everything, own, side) / len(everything)
            for side in ("left", "right")
        ]
        found.append(np.abs(gaps).max())
    return np.array(found)


class Pawn(Analysis):
    """Finds a factor that changes an output's spread or shape as well as one that shifts it."""

    designs: ClassVar[tuple[str, ...]] = SAMPLE_DESIGNS
    default_for: ClassVar[tuple[str, ...]] = ("lhs",)

    slices: Whole = Field(10, ge=2, le=1000)
    alpha: Alpha = 0.05
    threshold: Real = Field(0.15, gt=0, lt=1, description="A smaller distance is negligible.")

    def run(self, results: Results) -> dict[str, pd.DataFrame]:
        rows = []
        for observed in observations(results, self.outputs_of(results)):
            for factor in results.factors:
                rows.append(observed.cells | {"factor": factor} | self._row(observed, factor))
        return {"pawn": self._judged(frame(rows, _COLUMNS))}

    def _judged(self, table: pd.DataFrame) -> pd.DataFrame:
        table["p_adjusted"] = holm(table["p_value"])
        # A distance is blind to rare events, and to effects that cancel over the other factors.
        small = table["maximum_run_high"].astype(float) < self.threshold
        small &= table["share_high"].astype(float) < NEGLIGIBLE_SHARE
        found = table["p_adjusted"] < self.alpha * np.where(small, SMALL_EFFECT_PART, 1)
        table["confounded"] = table["confounded"].eq(True) & found
        return with_verdicts(table, found & ~table["confounded"], small)

    def _row(self, observed: Observations, factor: str) -> dict[str, Any]:
        if observed.factors[factor].nunique() < 2 or is_constant(observed.means):
            return {}
        slices = slices_of(observed.factors[factor], self.slices)
        row = self._measure(observed.means, slices)
        if "p_value" not in row:
            return row
        replicates = observed.runs.shape[1]
        in_runs = row["maximum"]
        if replicates > 1:
            in_runs = distances(observed.runs.ravel(), np.repeat(slices, replicates)).max()
        return row | {
            "maximum_run": in_runs,
            "maximum_run_high": min(1.0, in_runs + row["maximum_high"] - row["maximum"]),
            "share_high": observed.largest_shares.get(factor),
            "confounded": row["p_value"] < self.alpha and observed.is_confounded(factor, self.alpha),
        }

    def _measure(self, values: Floats, slices: Codes) -> dict[str, Any]:
        found, sizes = distances(values, slices), np.bincount(slices)
        # Under no effect, a slice's distance over this scale follows Kolmogorov's distribution.
        scale = np.sqrt(1 / sizes - 1 / len(values))
        if not scale.all():
            return {"median": 0.0, "maximum": 0.0}
        return {
            "median": np.median(found),
            "maximum": found.max(),
            # The bound need hold only for the slice whose true distance is largest.
            "maximum_high": min(1.0, (found + scale * _ONE_SIDED_BOUND).max()),
            "chance": scale.max() * scipy.special.kolmogi(self.alpha / len(sizes)),
            "p_value": min(1.0, len(sizes) * scipy.special.kolmogorov(found / scale).min()),
        }
