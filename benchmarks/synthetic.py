"""Test functions with known sensitivity indices, run on a real design without the workflow."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import ndtri

from seedsweep import Results
from seedsweep.study.designs.points import Points, tabulate
from seedsweep.study.designs.seeds import mix
from seedsweep.study.schema import Study

Function = Callable[[pd.DataFrame], Any]


def noise(runs: pd.DataFrame, *reshuffled_by: str) -> NDArray[np.float64]:
    """A standard normal for each run, decided by its seed and by any factors that reshuffle the stream."""
    bits = mix(runs["seed"].to_numpy().astype(np.uint64))
    for name in reshuffled_by:
        bits = mix(bits ^ runs[name].to_numpy(dtype=float).view(np.uint64))
    return ndtri(((bits >> np.uint64(12)) + 0.5) / 2**52)


def run_design(content: dict[str, Any], root: Path = Path(), **outputs: Function) -> Results:
    """The results of a study whose outputs are functions of the whole table of runs."""
    study = Study.model_validate({"model": "unused:unused", **content})
    design = study.design.resolve(study, {}, root).within_budget(study, root)
    study = study.model_copy(update={"design": design})
    table, levels = tabulate(study, root)
    runs = Points(study, levels, table).runs(0, len(table) * design.replicates)
    columns = {name: column.to_pandas() for name, column in runs.parameter_columns({}).items()}
    frame = pd.DataFrame({"run": runs.numbers, "replicate": runs.replicates, "seed": runs.seeds, **columns})
    frame = frame.assign(status="ok", **{name: function(frame) for name, function in outputs.items()})
    results = Results("synthetic", study, frame, list(levels), list(outputs), root)
    vars(results)["points"] = table.to_pandas()
    return results


@dataclass(frozen=True)
class Known:
    factors: dict[str, Any]
    function: Function
    # In the order of the factors, then the seed.
    first: list[float]
    total: list[float]
    total_on_mean: list[float]


def _ishigami() -> Known:
    """Ishigami and Homma (1990), with a = 7 and b = 0.1."""
    one, two, joint = (1 + 0.1 * np.pi**4 / 5) ** 2 / 2, 49 / 8, 0.01 * np.pi**8 * 8 / 225
    first, total = (
        np.array(parts) / (one + two + joint) for parts in ([one, two, 0, 0], [one + joint, two, joint, 0])
    )
    return Known(
        {name: {"uniform": [-np.pi, np.pi]} for name in ("x1", "x2", "x3")},
        lambda runs: np.sin(runs["x1"]) * (1 + 0.1 * runs["x3"] ** 4) + 7 * np.sin(runs["x2"]) ** 2,
        list(first),
        list(total),
        list(total[:3]),
    )


def _sobol_g(weights: tuple[float, ...] = (0, 1, 4.5, 9, 99, 99)) -> Known:
    """The G function (Saltelli and Sobol' 1995)."""
    parts = 1 / (3 * (1 + np.array(weights)) ** 2)
    product = np.prod(1 + parts)
    total = parts * product / (1 + parts) / (product - 1)
    return Known(
        {f"x{index}": {"uniform": [0, 1]} for index in range(len(weights))},
        lambda runs: np.prod(
            [(abs(4 * runs[f"x{i}"] - 2) + a) / (1 + a) for i, a in enumerate(weights)], axis=0
        ),
        [*parts / (product - 1), 0],
        [*total, 0],
        list(total),
    )


ISHIGAMI = _ishigami()
SOBOL_G = _sobol_g()
_SYMMETRIC = {name: {"uniform": [-1, 1]} for name in "abc"}
# y = a + b ε, with c inert.
NOISY = Known(
    _SYMMETRIC,
    lambda runs: runs["a"] + runs["b"] * noise(runs),
    [0.5, 0, 0, 0],
    [0.5, 0.5, 0, 0.5],
    [0.5, 0, 0],
)
# y = a + ε / √3, where b only reshuffles ε, as nearly any parameter of an agent-based model does.
RESHUFFLED = Known(
    _SYMMETRIC,
    lambda runs: runs["a"] + noise(runs, "b") / np.sqrt(3),
    [0.5, 0, 0, 0],
    [0.5, 0.5, 0, 0.5],
    [0.5, 0, 0],
)
