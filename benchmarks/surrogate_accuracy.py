"""On the zoo at 1,024 runs: the error of the total indices beside SALib's and OpenTURNS', and `predict`'s intervals.

python -m benchmarks.surrogate_accuracy [REPETITIONS [FIRST_SEED]]
"""

import sys
import warnings

import numpy as np
import pandas as pd

from .surrogate_rivals import openturns_totals, salib_totals
from .surrogate_zoo import analysed, study
from .zoo import ZOO

RUNS, NEW_POINTS = 1024, 400


def measured(name: str, seed: int) -> dict[str, float]:
    """Mean squared errors, and how often a prediction's interval holds the true mean."""
    specimen, results, table = ZOO[name], study(name, RUNS, seed), analysed(name, RUNS, seed)
    totals = {
        "seedsweep": table["ST_mean"],
        "OpenTURNS": openturns_totals(results)["y"],
        "SALib": salib_totals(specimen.factors, lambda runs: pd.DataFrame({"y": specimen(runs)}), RUNS, seed)[
            "y"
        ],
    }
    row = {method: float(np.mean((each - table["true_mean"]) ** 2)) for method, each in totals.items()}
    points = study(name, NEW_POINTS, seed, "lhs").runs
    with warnings.catch_warnings(action="ignore"):
        predicted = results.predict(points)
    covered = specimen.mean(points).between(predicted["y_low"] - 1e-9, predicted["y_high"] + 1e-9).mean()
    return row | {"predictions covered": covered if table["adequate"].all() else np.nan}


def main(repetitions: int = 3, first_seed: int = 1000) -> int:
    seeds = range(first_seed, first_seed + repetitions)
    table = pd.DataFrame(
        {name: pd.DataFrame(measured(name, seed) for seed in seeds).mean() for name in ZOO}
    ).T
    table[["seedsweep", "OpenTURNS", "SALib"]] **= 0.5
    print(table.round(3).to_string())
    return int((table["predictions covered"] < 0.9).any())


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
