"""The surrogate on two bundled models, against brute force and beside SALib and OpenTURNS at equal runs.

python -m benchmarks.surrogate_models [REPETITIONS [FIRST_SEED]]
"""

import sys

import numpy as np
import pandas as pd

from seedsweep import analyse

from .surrogate_rivals import openturns_totals, salib_totals
from .surrogate_truth import NW84, TIPPING, Bundled

THRESHOLD = 0.05
MOST_ERROR, FEWEST_SETTLED = 0.015, 34
# OpenTURNS takes half a minute for one study of this size, and minutes for a larger one.
RIVAL_RUNS, RIVAL_REPETITIONS = 1024, 2


def compared(model: Bundled, runs: int, seed: int) -> pd.DataFrame:
    """A row for each output and factor, with our tables and the truth."""
    tables = analyse(model.space(runs, seed), "surrogate", threshold=THRESHOLD)
    table = tables["surrogate"].merge(tables["surrogate_fit"], on="output").merge(model.truth())
    luck = model.truth().query("factor == 'seed'").set_index("output")["truth"]
    return table.assign(seed=seed, true_luck=table["output"].map(luck))


def rival_errors(model: Bundled, table: pd.DataFrame, seed: int) -> pd.DataFrame:
    def simulate(points: pd.DataFrame) -> pd.DataFrame:
        return model.simulate(points, points["seed"])

    rivals = {
        "OpenTURNS": lambda: openturns_totals(model.space(RIVAL_RUNS, seed)),
        "SALib": lambda: salib_totals(model.factors, simulate, RIVAL_RUNS, seed),
    }
    estimates = table[["ST_mean"]].set_axis(["seedsweep"], axis=1)
    for name, compute in rivals.items():
        totals = model.cached([name, RIVAL_RUNS, seed], compute)
        estimates[name] = [totals.loc[row.factor, row.output] for row in table.itertuples()]
    return estimates.sub(table["truth"], axis=0)


def scores(table: pd.DataFrame) -> dict[str, float]:
    settled = (table["verdict"] != "unresolved").groupby(table["seed"]).sum()
    # The brute force has an error of its own, within which a verdict or an interval is not counted as wrong.
    least, most = table["truth"] - 2 * table["error"], table["truth"] + 2 * table["error"]
    cleared = (table["verdict"] == "negligible") & (least > THRESHOLD)
    accused = table["acts_on"].fillna("").str.startswith("mean") & (most < THRESHOLD)
    covers = (table["ST_mean_low"] <= most) & (least <= table["ST_mean_high"])
    return {
        "RMSE": np.sqrt(np.mean((table["ST_mean"] - table["truth"]) ** 2)),
        "verdicts": len(table) / len(settled),
        "settled": settled.mean(),
        "fewest": settled.min(),
        "wrong, all studies": (cleared | accused).sum(),
        "adequate": table["adequate"].mean(),
        "covered if so": covers[table["adequate"]].mean(),
        "covered if not": covers[~table["adequate"]].mean(),
        "luck covered": table["true_luck"].between(table["luck_low"], table["luck_high"]).mean(),
    }


def main(repetitions: int = 6, first_seed: int = 1000) -> int:
    rows, errors = {}, {}
    for model, sizes, count in (
        (NW84, (512, 1024, 2048), repetitions),
        (TIPPING, (1024, 4096), repetitions // 3),
    ):
        for runs in sizes:
            tables = {
                seed: compared(model, runs, seed) for seed in range(first_seed, first_seed + max(count, 1))
            }
            rows[model.study, runs] = scores(pd.concat(tables.values(), ignore_index=True))
            if runs == RIVAL_RUNS:
                each = [rival_errors(model, tables[seed], seed) for seed in list(tables)[:RIVAL_REPETITIONS]]
                errors[model.study] = np.sqrt((pd.concat(each) ** 2).mean())
    print(pd.DataFrame(rows).T.round(4).to_string())
    print(f"\nRMSE at {RIVAL_RUNS} runs\n{pd.DataFrame(errors).T.round(4).to_string()}")
    accurate = rows[NW84.study, 1024]["RMSE"] <= MOST_ERROR
    covered = not any(row["covered if so"] < 0.9 for row in rows.values())
    return int(not (accurate and covered and rows[NW84.study, 2048]["settled"] >= FEWEST_SETTLED))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
