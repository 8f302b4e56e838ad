"""The main findings, judged again across the values that the paper leaves out or in doubt."""

import pandas as pd

from seedsweep.papers import Measure, Paper

from . import appendix, industries, patents


def judge(paper: Paper) -> None:
    start = industries.firms_at_start(paper)
    for ledger, runs in paper.across("nw82_readings"):
        industries.judge_concentration(ledger, runs, start)
    for ledger, runs in paper.across("nw84_assumed"):
        cells = dict(iter(runs.groupby("scenario", observed=True)))
        industries.judge_size(ledger, cells["entry"])
        patents.judge_effects(ledger, cells["entry"], cells["patents"])
        appendix.judge_capital(
            ledger, *(_capital_at_exit(cells[f"delta {level}"]) for level in (0, 0.05, 0.95))
        )


def _capital_at_exit(runs: pd.DataFrame) -> Measure:
    return Measure.ratio(runs["exit_capital"], runs["exit_count"])
