"""Appendix A: does the performance bonus Δ matter?"""

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.stats import kruskal

from seedsweep import Results
from seedsweep.papers import Measure, Paper
from seedsweep.reporting.figures import PALETTE, intervals, label_axes, panels, shared_legend
from seedsweep.reporting.page import Link, Sentence, Strong
from seedsweep.reporting.sections.common import doubt_note
from seedsweep.reporting.wording import (
    index_with_interval,
    listing,
    p_value,
    percent,
    percent_with_interval,
    to_its_precision,
)

from .exits import Exits

# The paper's name for each series, and the ending of the sweep's outputs.
_SERIES = {
    "price": ("Price", "price"),
    "mean_productivity": ("Mean technology", "productivity"),
    "firms": ("Firms", "firms"),
    "equivalent_firms": ("Equivalent firms", "equivalent_firms"),
}


def _period_means(results: Results, series: str, runs: int) -> NDArray[np.float64]:
    """Means over `runs` runs, by sweep, level of Δ and period."""
    paths = results.series_matrix(series, results.runs["run"])[1]
    return (
        paths.reshape(results.runs["delta"].nunique(), -1, runs, paths.shape[1]).mean(axis=2).swapaxes(0, 1)
    )


def kruskal_wallis(paper: Paper) -> None:
    sweep, repeats = paper.results("nw84_delta"), paper.results("nw84_delta_repeats")
    tests, runs = sweep.analysis("kruskal").set_index("output"), sweep.design.replicates
    by_run, by_period = [], []
    for series, (title, ending) in _SERIES.items():
        for take, words in (("mean", "mean over time"), ("final", "period 100")):
            test = tests.loc[f"{take}_{ending}"]
            share = index_with_interval(test["effect_size"], test["effect_low"], test["effect_high"])
            by_run.append(
                [title, words, test["statistic"], test["p_value"], test["p_adjusted"], share, test["verdict"]]
            )
        ours = kruskal(*_period_means(sweep, series, runs)[0])
        others = Measure.one_batch(
            [kruskal(*each).statistic for each in _period_means(repeats, series, runs)]
        )
        paper.compare(
            f"kruskal_{series}",
            others,
            "Over fresh sweeps, on per-period means: no valid test, but the layout that comes closest.",
        )
        published = paper.file.claims[f"kruskal_{series}"].published, paper.published["kruskal_p"][series]
        by_period.append(
            [title, published[0], p_value(published[1]), ours.statistic, ours.pvalue, str(others)]
        )

    affected = [
        title for title, ending in _SERIES.values() if tests.loc[f"mean_{ending}", "verdict"] == "influential"
    ]
    firms = tests.loc["mean_firms"]
    paper.check(
        "only_firms_affected",
        [(title in affected) == (title == "Firms") for title, _ in _SERIES.values()],
        Measure(firms["effect_size"], firms["effect_low"], firms["effect_high"]),
        "Four tests on each run's mean over time, "
        f"which find an effect on {listing(affected).lower() or 'nothing'}. "
        "Ours is Δ's share of the variance in the rank of firms.",
    )
    page = paper.page
    page.heading("The Δ sweep")
    page.paragraph(
        "With runs as observations, "
        f"Δ changes the mean over time of {listing(affected).lower() or 'nothing'}. "
        f"It explains at most {percent(tests['effect_high'].max())} of the variance in any output's rank. ",
        Link("The sweep's own report", "../nw84_delta.html"),
        " says which levels differ.",
    )
    columns = ["Variable", "Observation", "H", "p", "p, adjusted", "Share of variance in rank", "Verdict"]
    caption = (
        f"The result: Kruskal-Wallis tests over {sweep.runs['delta'].nunique()} levels of Δ, "
        f"with {runs} runs each."
    )
    page.table("kruskal_runs", pd.DataFrame(by_run, columns=columns), caption)
    page.paragraph(
        "The paper appears to have averaged its runs and then taken the 100 periods as the observations. "
        "Periods share "
        "one trend and are not independent, so a steep trend, as in price, "
        "swamps any difference and drives H to "
        "zero, whereas independent runs give an H near its degrees of freedom even when nothing differs."
    )
    columns = ["Variable", "H, paper", "p, paper", "H, ours", "p, ours", "H in other sweeps (95% range)"]
    page.table(
        "kruskal_periods",
        pd.DataFrame(by_period, columns=columns),
        "The same sweep on per-period means, for comparison only.",
    )


def capital_at_exit(paper: Paper) -> None:
    sweep, entry = paper.results("nw84_delta"), paper.results("nw84_entry")
    levels, table = sweep.runs["delta"].unique(), sweep.table("exits")
    means = [Exits(sweep, table, delta=level).capital for level in levels]
    zero, own, small = (Exits(entry, scenario=name).capital for name in ("delta 0", "paper", "delta 0.05"))
    step = means[0] - means[1]
    paper.check(
        "zero_delta_exits_richer",
        [step.low > 0],
        step,
        f"Mean capital at exit at Δ = 0 less that at {levels[1]:g}.",
    )
    gap, drift = own - small, means[1] - means[-1]
    paper.check(
        "positive_deltas_alike",
        [gap.covers(0), drift.covers(0)],
        gap,
        "Capital at exit at the paper's Δ = 0.001 less that at 0.05. "
        f"From {levels[1]:g} to {levels[-1]:g} it falls "
        f"by {drift}. Both intervals must hold zero.",
    )
    likeness = (
        "behaves like zero"
        if abs(own.value - zero.value) < abs(gap.value)
        else "behaves like the larger values"
    )
    firms = {
        name: Measure.mean(entry.where(scenario=name)["firms"]) for name in ("delta 0", "paper", "delta 0.05")
    }
    paper.page.heading("Capital at exit", 3)
    paper.page.paragraph(
        f"The paper's own Δ = 0.001 {likeness}. Firms leave with a capital of {own}, "
        f"against {zero} at Δ = 0 and "
        f"{small} at 0.05. The industry ends with {firms['paper']} firms, "
        f"against {firms['delta 0']} and {firms['delta 0.05']}."
    )
    figure, (panel,) = panels(size=(6, 2.8))
    value, low, high = np.transpose([[each.value, each.low, each.high] for each in means])
    intervals(panel, levels, value, low, high, "The sweep")
    intervals(
        panel, [0.001], [own.value], [own.low], [own.high], "The paper's Δ = 0.001", PALETTE[1], joined=False
    )
    label_axes(panel, sweep.label("delta"), "Mean capital at exit")
    shared_legend(figure)
    paper.page.figure(
        "figure_8",
        figure,
        "Figure 8. Mean capital at exit, with 95% intervals that allow for exits sharing a run.",
    )


def regression(paper: Paper) -> None:
    results = paper.results("nw84_delta_wide")
    terms, rows = results.analysis("ols").set_index("term"), []
    for term, claim in (("Intercept", "regression_intercept"), ("delta", "regression_slope")):
        ours = terms.loc[term]
        paper.compare(
            claim,
            Measure(ours["estimate"], ours["low"], ours["high"]).with_papers_error(1, 1),
            "Every exit is a row.",
        )
        published = str(paper.file.claims[claim].published), paper.published["regression_errors"][term]
        rows.append(
            [
                term,
                *published,
                to_its_precision(ours["estimate"], ours["low"], ours["high"])[0],
                ours["std_error"],
                ours["statistic"],
                ours["p_value"],
            ]
        )
    exits = results.table("exits").merge(results.runs[["run", "delta"]])
    above = exits[exits["delta"] > 0]
    paper.page.heading("The regression", 3)
    paper.page.paragraph(
        f"Over {len(exits):,} exits the slope is {terms.loc['delta', 'estimate']:.2g}. "
        "Without the runs at Δ = 0 it is "
        f"{np.polyfit(above['delta'], above['capital'], 1)[0]:.2g}. "
        "The paper states neither its grid nor its unit "
        "of observation; we take whole steps of Δ, and every exit."
    )
    columns = ["Term", "Estimate, paper", "SE, paper", "Estimate, ours", "SE, ours", "t", "p"]
    caption = "Capital at exit on Δ from 0 to 100. Our standard errors are clustered by run."
    paper.page.table("regression", pd.DataFrame(rows, columns=columns), caption)


def global_rank(paper: Paper) -> None:
    if "nw84_sobol" not in paper.built:
        return
    indices = paper.results("nw84_sobol").analysis("sobol")
    shown = {"delta": "Δ", "theta": "θ", "beta": "β", "min_capital": "K_min", "min_performance": "X_min"}
    columns: dict[str, list[str]] = {"": [*shown.values(), "Luck"]}
    findings: list[Sentence] = []
    for output, table in indices.set_index("factor").groupby("output", sort=False):
        shares = [table.loc[name, ["ST_mean", "ST_mean_low", "ST_mean_high"]] for name in shown]
        shares.append(table.loc["seed", ["ST", "ST_low", "ST_high"]])
        columns[output] = [index_with_interval(*share) for share in shares]
        ahead = (table["ST_mean_low"] > table.loc["delta", "ST_mean_high"]).sum()
        findings.append(
            (
                Strong(f"{output}. "),
                f"Δ has {percent_with_interval(*shares[0])}, and is {table.loc['delta', 'verdict']}. "
                "Clearly ahead "
                f"of it: {ahead} of the {len(table) - 2} other parameters. "
                f"Luck has {percent(shares[-1].iloc[0])}.{doubt_note(table.loc['seed'])}",
            )
        )
    paper.page.heading("Δ beside the other parameters", 3)
    paper.page.paragraph("The sweep holds everything else still. A Sobol design varies it all at once.")
    paper.page.bullets(findings)
    caption = "Total effects on the mean, and luck, as shares of each output's variance with 95% intervals."
    paper.page.table("delta_rank", pd.DataFrame(columns), caption)
