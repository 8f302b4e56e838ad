"""How many more runs would settle the verdicts that a sample leaves open, in words."""

import numpy as np
import pandas as pd

from ...analyses.base import UNRESOLVED
from ...analyses.results import Results
from ..page import Code, Sentence
from ..wording import agreeing, counted, listing
from .common import MOST_NAMED, those

_MOST_GROWTH, _MANY_RUNS = 4, 10_000


def more_runs(rows: pd.DataFrame, results: Results) -> Sentence | None:
    """The next size of a sample, from the `samples_needed` of unresolved rows, and any advice on replicates."""
    design, rows = results.design, those(rows, UNRESOLVED)
    samples = rows.get("samples_with_replicates", rows["samples_needed"])
    needs = pd.DataFrame({"samples": samples, "replicates": rows.get("replicates_needed", design.replicates)})
    if (needs := needs.dropna().astype(float)).empty:
        return None
    if "samples" not in design:
        return f"Add runs: about {needs['samples'].min():,.0f} in all should settle another verdict."
    plans = needs.drop_duplicates()
    plans = plans.assign(
        runs=len(results.runs) * plans.prod(axis=1) / design["samples"] / design.replicates,
        settled=[(needs <= plan).all(axis=1).sum() for plan in plans.to_numpy()],
    )
    # The hardest verdict may cost a hundred times the easiest, and is not worth that.
    within_reach = plans[plans["runs"] <= max(_MOST_GROWTH * len(results.runs), plans["runs"].min())]
    plan = within_reach.sort_values(["settled", "runs"], ascending=[False, True]).iloc[0]
    keys = ", ".join(f"{key}: {plan[key]:.0f}" for key in needs if plan[key] != design[key])
    runs, settled = counted(plan["runs"], "run"), counted(plan["settled"], "open verdict")
    if plan["runs"] > _MANY_RUNS and design.method != "space":
        cheaper = "Try ", Code("method: space"), " in the design, which usually needs far fewer runs. "
        return *cheaper, f"The present method would need {runs} (", Code(keys), f") to settle {settled}."
    return "Set ", Code(keys), f" in the design: {runs} in all should settle {settled}."


def advice_sentences(rows: pd.DataFrame, results: Results, units: tuple[str, str]) -> list[str]:
    """What would settle the unresolved rows of a Sobol or Morris table."""
    sentences, design = [], results.design
    if len(near := rows[rows["near_threshold"].eq(True)]):
        sentences.append(
            f"Unresolved: {agreeing(near['factor'], 'lies', 'lie', MOST_NAMED)} too near the threshold "
            "to say how many runs would decide."
        )
    if (advised := rows.dropna(subset="replicates_needed")).empty:
        return sentences
    runs_a_unit = len(results.runs) / design["samples"] / design.replicates
    plans = {design.replicates: advised["samples_needed"].max(skipna=False)}
    # The most of each serves every factor.
    plans.setdefault(advised["replicates_needed"].max(), advised["samples_with_replicates"].max())
    costs = {replicates: replicates * samples for replicates, samples in plans.items() if pd.notna(samples)}
    ways = [
        f"{counted(plans[replicates], *units)}"
        f"{f' with {replicates:,.0f} replicates' * bool(replicates != design.replicates)} "
        f"({counted(cost * runs_a_unit, 'run')})"
        for replicates, cost in costs.items()
        if replicates == design.replicates or cost < costs.get(design.replicates, np.inf)
    ]
    sentences.append(
        f"{'Also unresolved' if sentences else 'Unresolved'}: {listing(advised['factor'], MOST_NAMED)}. "
        f"Settling {'it' if len(advised) == 1 else 'them'} should take {' or '.join(ways)}, "
        "and more for an effect near the threshold."
    )
    return sentences
