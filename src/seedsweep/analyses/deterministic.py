"""Outputs that the seed does not touch. Their replicates are copies, and their differences are exact."""

import numpy as np
import pandas as pd

from .results import Results

# Two values may be an event and its absence, which a few seeds can leave unmixed by chance.
_FEWEST_VALUES = 3


def deterministic_outputs(results: Results, outputs: list[str]) -> set[str]:
    """Those whose runs agree in every cell, if the study says that they must or most cells show that they do."""
    runs, declared = results.runs, results.study.deterministic
    keys = [*results.factors, *(["scenario"] if results.study.scenarios else [])]
    if not keys or not (declared or results.design.replicates > 1 or results.design.method == "table"):
        return set()
    cells = runs.groupby(keys, sort=False, dropna=False).ngroup().to_numpy()
    return {name for name in outputs if _agrees(runs[name].astype(float), cells, declared)}


def _agrees(values: pd.Series, cells: np.ndarray, declared: bool) -> bool:
    groups = values.where(np.isfinite(values)).groupby(cells)
    low, high = groups.min(), groups.max()
    if (high - low > 8 * np.finfo(float).eps * high.abs()).any():
        return False
    repeated = groups.count() > 1
    return declared or bool(repeated.mean() > 0.5 and low[repeated].nunique() >= _FEWEST_VALUES)
