"""The surrogate's error rates on the zoo: at each size, and when a study doubles until every verdict is settled.

python -m benchmarks.surrogate_zoo [REPETITIONS [FIRST_SEED]]
"""

import sys
from functools import cache

import numpy as np
import pandas as pd

from seedsweep import Results, analyse

from .surrogate_truth import CACHE
from .synthetic import run_design
from .zoo import ZOO

THRESHOLD, MOST_WRONG, LEAST_RIGHT = 0.02, 0.05, 0.9
ROUNDS = (128, 256, 512, 1024, 2048)
# Just enough for a sample with no repeated points to clear a factor, which is where it would err.
LHS_RUNS = 460
# Advice is followed if it asks for no more runs than this.
MOST_ADVISED = 4096


def study(name: str, runs: int, seed: int, method: str = "space") -> Results:
    content = {"seed": seed, "factors": ZOO[name].factors, "design": {"method": method, "samples": runs}}
    return run_design(content, y=ZOO[name])


@cache
def truth_of(name: str) -> pd.DataFrame:
    truth = ZOO[name].truth()
    table = pd.DataFrame(
        {"true_first": truth.first, "true_mean": truth.total_on_mean, "true_luck": truth.luck}
    )
    return table.assign(share=[truth.share(factor) for factor in table.index])


@cache
def analysed(name: str, runs: int, seed: int, method: str = "space") -> pd.DataFrame:
    tables = analyse(study(name, runs, seed, method), "surrogate", threshold=THRESHOLD)
    table = tables["surrogate"].merge(tables["surrogate_fit"], on="output").set_index("factor")
    return table.join(truth_of(name)).assign(function=name, size=runs, seed=seed, design=method)


def grown(name: str, seed: int) -> pd.DataFrame:
    """The rows of every round, with `last` marking that at which the study would stop, and of an lhs."""
    rounds, stopped = [], False
    for runs in ROUNDS:
        table = analysed(name, runs, seed)
        last = not stopped and (runs == ROUNDS[-1] or (table["verdict"] != "unresolved").all())
        stopped |= last
        settled_as_advised = [
            float(analysed(name, int(needed), seed).loc[factor, "verdict"] != "unresolved")
            if needed <= MOST_ADVISED
            else np.nan
            for factor, needed in table["samples_needed"].items()
        ]
        rounds.append(table.assign(last=last, settled_as_advised=settled_as_advised))
    unrepeated = analysed(name, LHS_RUNS, seed, "lhs").assign(last=False)
    return pd.concat([*rounds, unrepeated]).reset_index()


def scores(rows: pd.DataFrame) -> dict[str, float]:
    def worst_rate(among: pd.DataFrame, verdict: str) -> float:
        """Of the factor and size that fare worst."""
        return (among["verdict"] == verdict).groupby([among["factor"], among["size"]]).mean().max()

    def covers(among: pd.DataFrame, name: str, truth: str) -> float:
        return among[truth].between(among[f"{name}_low"] - 1e-9, among[f"{name}_high"] + 1e-9).mean()

    lhs, rows = rows[rows["design"] == "lhs"], rows[rows["design"] == "space"]
    matter, inert = rows[rows["share"] >= 2.5 * THRESHOLD], rows[rows["share"] == 0]
    last, adequate, open_rows = (
        rows[rows["last"]],
        rows[rows["adequate"]],
        rows[rows["verdict"] == "unresolved"],
    )
    return {
        "cleared": worst_rate(matter, "negligible"),
        "accused": worst_rate(inert, "influential"),
        "cleared at stop": worst_rate(matter[matter["last"]].assign(size=0), "negligible"),
        "accused at stop": worst_rate(inert[inert["last"]].assign(size=0), "influential"),
        "cleared, lhs": worst_rate(lhs[lhs["share"] >= 2.5 * THRESHOLD], "negligible"),
        "accused, lhs": worst_rate(lhs[lhs["share"] == 0], "influential"),
        "median stop": last["size"].median(),
        "settled at stop": (last["verdict"] != "unresolved").mean(),
        "adequate": rows.loc[rows["size"] == 1024, "adequate"].mean(),
        "ST covered": covers(adequate[adequate["true_mean"] > 0], "ST_mean", "true_mean"),
        "S1 covered": covers(adequate[adequate["true_first"] > 1e-9], "S1", "true_first"),
        "luck covered": covers(adequate, "luck", "true_luck"),
        "advised": open_rows["samples_needed"].notna().mean(),
        "advice true": rows["settled_as_advised"].mean(),
    }


def main(repetitions: int = 30, first_seed: int = 1000) -> int:
    seeds, found = range(first_seed, first_seed + repetitions), {}
    CACHE.mkdir(exist_ok=True)
    for name in ZOO:
        found[name] = pd.concat([grown(name, seed) for seed in seeds], ignore_index=True)
        pd.concat(found.values()).to_parquet(CACHE / "surrogate_zoo.parquet")
    table = pd.DataFrame({name: scores(rows) for name, rows in found.items()}).T
    print(table.round(3).to_string())
    wrong = table.filter(regex="cleared|accused") > MOST_WRONG
    return int(wrong.any(axis=None) or (table[["ST covered", "advice true"]] < LEAST_RIGHT).any(axis=None))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
