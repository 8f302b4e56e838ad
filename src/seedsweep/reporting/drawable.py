"""Which outputs and factors a figure can show, and how many of them."""

from typing import Any

import numpy as np
import pandas as pd

from ..analyses.base import is_constant
from ..analyses.results import Results

MOST_PANELS = 12
MOST_BARS = 24


def is_numeric(column: pd.Series) -> bool:
    return column.dtype.kind in "iuf"


def varying_outputs(results: Results) -> list[str]:
    values = {name: results.runs[name].to_numpy(dtype=float) for name in results.outputs}
    return [name for name, each in values.items() if np.isfinite(each).any() and not is_constant(each)]


def drawn(names: list[Any], most: int, kind: str) -> tuple[list[Any], str]:
    """The names that fit, and a sentence for the caption if some do not."""
    return names[:most], f" The first {most} of {len(names)} {kind} are drawn." if len(names) > most else ""
