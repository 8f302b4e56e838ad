"""PAWN for any sample (Pianosi and Wagener 2018): how far fixing a factor moves the output's distribution."""

import math
from typing import Any, ClassVar

import numpy as np
import pandas as pd
import scipy
from numpy.typing import NDArray
from pydantic import Field

from ..study.documents import Real, Whole
from .base import (
    Alpha,
    Analysis,
    Floats,
    frame,
    holm,
    is_constant,
    ranks_of,
    slices_of,
    with_verdicts,
)
from .confounding import is_unbalanced, p_additive
from .results import Results
from .summary import usable_samples

SAMPLE_DESIGNS = ("lhs", "sobol", "morris", "fast", "grid", "table")
_COLUMNS = "output factor median maximum maximum_high chance p_value p_adjusted verdict confounded n missing"


def distances(values: Floats, slices: NDArray[np.int64]) -> Floats:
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
        for usable, common in usable_samples(results, self.outputs_of(results)):
            values = usable[common["output"]].to_numpy()
            for factor in results.factors:
                measurable = usable[factor].nunique() > 1 and not is_constant(values)
                measured = self._measure(values, slices_of(usable[factor], self.slices)) if measurable else {}
                if measured and results.design.method == "table":
                    measured["confounded"] = self._is_confounded(
                        usable, factor, results.factors, common["output"]
                    )
                rows.append(common | measured | {"factor": factor})
        table = frame(rows, _COLUMNS)
        table["p_adjusted"] = holm(table["p_value"])
        found = table["p_adjusted"] < self.alpha
        table["confounded"] = table["confounded"].eq(True) & found
        small = table["maximum_high"].astype(float) < self.threshold
        return {"pawn": with_verdicts(table, found & ~table["confounded"], small)}

    def _is_confounded(self, sample: pd.DataFrame, factor: str, factors: list[str], output: str) -> bool:
        others = sample[[name for name in factors if name != factor]]
        if not is_unbalanced(sample[factor], others):
            return False
        return not p_additive(ranks_of(sample[output]), sample[factor], others) < self.alpha

    def _measure(self, values: Floats, slices: NDArray[np.int64]) -> dict[str, Any]:
        found, sizes = distances(values, slices), np.bincount(slices)
        # Under no effect, a slice's distance over this scale follows Kolmogorov's distribution.
        scale = np.sqrt(1 / sizes - 1 / len(values))
        if not scale.all():
            return {"median": 0.0, "maximum": 0.0}
        return {
            "median": np.median(found),
            "maximum": found.max(),
            # The bound need hold only for the slice whose true distance is largest.
            "maximum_high": min(1.0, (found + scale * math.sqrt(-math.log(0.025) / 2)).max()),
            "chance": scale.max() * scipy.special.kolmogi(self.alpha / len(sizes)),
            "p_value": min(1.0, len(sizes) * scipy.special.kolmogorov(found / scale).min()),
        }
