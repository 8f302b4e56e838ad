"""The main findings and Table 1, judged again across the readings that we fitted or assumed."""

from functools import cache

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from seedsweep.papers import Measure, Paper

from . import institution, open_access, tolerance


def judge(paper: Paper) -> None:
    @cache
    def biomass() -> NDArray[np.float64]:
        results = paper.results("forest_assumed_base")
        return results.series_matrix("biomass_share", results.runs["run"])[1]

    for ledger, governed, ungoverned in paper.across("forest_assumed", "forest_assumed_base"):
        cells = [governed[governed["scenario"] == name] for name in ("low tolerance", "high tolerance")]
        open_access.judge_tragedy(ledger, [ungoverned])
        open_access.judge_recovery(ledger, biomass(), [ungoverned])
        institution.judge_gains(ledger, [(runs, ungoverned) for runs in cells])
        institution.judge_payoffs(ledger, cells)
        institution.judge_stability(ledger, cells)
        tolerance.judge(ledger, "scaled_payoff", *cells)
    for ledger, runs in paper.across("forest_assumed_first_rule"):
        institution.judge_crash(ledger, [cell for _, cell in runs.groupby("scenario", observed=True)])
    _regrowth(paper)


def _regrowth(paper: Paper) -> None:
    rows = []
    for ledger, runs in paper.across("forest_regrowth"):
        row = {"Regrowth": runs["regrowth_timing"].iloc[0], "Sprout (steps)": runs["sprout_steps"].iloc[0]}
        for max_biomass, cell in runs.groupby("max_biomass"):
            claim = f"optimum_1_{max_biomass:g}"
            optimum = Measure.mean(cell["payoff"]).with_papers_error(len(cell), paper.published["runs"])
            ledger.compare(claim, optimum)
            row[f"bmax = {max_biomass:g} (paper: {paper.file.claims[claim].published})"] = str(optimum)
        rows.append(row)
    if rows:
        paper.page.heading("Regrowth and sprouts")
        paper.page.paragraph(
            "The paper says neither when a sprout counts as a green neighbour nor how large it is. We fitted both to "
            "Table 1. By default a sprout counts at once (in_place), and has one step of growth."
        )
        caption = "The best payoff at c = 1, with a 95% interval that includes the error of the paper's runs."
        paper.page.table("regrowth", pd.DataFrame(rows), caption)
