"""Whether stopping early breaks the error rates: the zoo, grown in rounds by the rule that a workflow follows.

Arguments: the designs to try. `space` is left out by default, since `surrogate_zoo` grows it.
"""

import sys
from pathlib import Path

import pandas as pd

from seedsweep.analyses import analyses_of, run_analyses
from seedsweep.analyses.growth import OpenVerdicts, deciding

from .synthetic import run_design
from .zoo import ZOO, Specimen

BUDGET, STUDIES, FIRST_SEED = 4000, 40, 770_000
MATTERS, MOST_WRONG = 0.05, 0.05
DESIGNS = ("sobol", "morris", "grid")


def grown(specimen: Specimen, method: str, seed: int) -> pd.DataFrame:
    """The last round's verdicts."""
    keys = {"factors": specimen.factors, "seed": seed}
    design = {"method": method, "budget": BUDGET}
    while True:
        results = run_design(keys | {"design": design}, y=specimen)
        analyses = deciding(analyses_of(results.study, results.factors), results.design)
        tables = run_analyses(results, analyses)
        following = OpenVerdicts.among(tables, analyses).next_design(results.study, Path())
        if following is None:
            table = tables[analyses[0].method]
            return table[table["factor"].isin(results.factors)].assign(runs=len(results.runs))
        design = following.model_dump()


def rates(name: str, method: str) -> dict[str, object]:
    specimen = ZOO[name]
    if method == "grid":
        ranges = [factor for factor, form in specimen.factors.items() if "uniform" in form]
        specimen = specimen.at_levels({factor: [0.1, 0.5, 0.9] for factor in ranges})
    rows = pd.concat(
        [grown(specimen, method, FIRST_SEED + study) for study in range(STUDIES)], ignore_index=True
    )
    share = rows["factor"].map(specimen.truth().share)

    def worst(among: pd.Series, verdict: str) -> float:
        return float((rows["verdict"] == verdict)[among].groupby(rows["factor"][among]).mean().max())

    return {
        "design": method,
        "function": name,
        "cleared": worst(share >= MATTERS, "negligible"),
        "accused": worst(share < 1e-9, "influential"),
        "settled": float((rows["verdict"] != "unresolved").mean()),
        "runs": float(rows["runs"].mean()),
    }


if __name__ == "__main__":
    cases = [(name, method) for method in sys.argv[1:] or DESIGNS for name in ZOO]
    # Morris cannot step along words.
    table = pd.DataFrame([rates(*case) for case in cases if case != ("words", "morris")])
    print(table.round(3).to_string(index=False))
    summary = {"cleared": ["mean", "max"], "accused": ["mean", "max"], "settled": "mean", "runs": "mean"}
    print(table.groupby("design", sort=False).agg(summary).round(3))
    sys.exit(bool((table[["cleared", "accused"]] > MOST_WRONG).any(axis=None)))
