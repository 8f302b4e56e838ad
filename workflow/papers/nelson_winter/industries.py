"""Sections 2 to 4: the static market, NW82, and NW84 with exit and with entry (Figures 1 to 7)."""

import math
from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from seedsweep import Results
from seedsweep.papers import Ledger, Measure, Paper
from seedsweep.reporting.figures import PALETTE, band, label_axes, panels
from seedsweep.reporting.wording import percent

from .exits import Exits

_PATHS_DRAWN = 20
# Per cent of exits that we take "seldom" to mean.
_SELDOM = 5
_BANDS = (
    f"Thin lines are the first {_PATHS_DRAWN} runs; the thick line is the mean of all, "
    "and the band holds 90% of the runs."
)


def _paths(results: Results, series: str, scenario: str = "paper") -> NDArray[np.float64]:
    return results.series_matrix(series, results.where(scenario=scenario)["run"])[1]


def _path_figure(paper: Paper, number: int, results: Results, names: list[str], caption: str) -> None:
    figure, axes = panels(len(names), size=(4.6, 2.7))
    for panel, name in zip(axes, names, strict=True):
        paths = _paths(results, name)
        periods = np.arange(1, paths.shape[1] + 1)
        panel.plot(periods, paths[:_PATHS_DRAWN].T, color=PALETTE[0], linewidth=0.4, alpha=0.4)
        band(panel, periods, paths, colour=PALETTE[1])
        label_axes(panel, "Period", results.label(name, series=True))
    paper.page.figure(f"figure_{number}", figure, f"Figure {number}. {caption} {_BANDS}")


def _exit_figure(paper: Paper, number: int, exits: Exits, caption: str) -> None:
    figure, (times, capitals) = panels(2, size=(4.6, 2.7))
    weights = np.full(len(exits.events), 100 / len(exits.events))
    times.hist(exits.events["period"], bins=list(np.arange(0.5, 101, 5)), weights=weights, rwidth=0.9)
    capitals.hist(exits.events["capital"].clip(upper=39.5), bins=list(range(41)), weights=weights, rwidth=0.9)
    label_axes(times, "Period of exit", "Share of exits (%)")
    label_axes(capitals, "Capital at exit (last bar: 39 or more)", "Share of exits (%)")
    caption = f"Figure {number}. {caption}: {len(exits.events):,} exits from {len(exits.runs):,} runs."
    paper.page.figure(f"figure_{number}", figure, caption)


def _compare_axes(paper: Paper, prefix: str, results: Results, runs: int) -> None:
    """The only numbers in Figures 1 and 3 are axis ends: the extremes of all runs, and 5% of their range."""
    evidence = f"Where the axis would end for one batch of {runs} runs."
    for claim, series, end in [
        ("lowest_price", "price", 0),
        ("highest_productivity", "best_productivity", 1),
    ]:
        paths = _paths(results, series)
        batches = paths.reshape(len(paths) // runs, -1)
        low, high = batches.min(axis=1), batches.max(axis=1)
        ends = low - 0.05 * (high - low), high + 0.05 * (high - low)
        paper.compare(f"{prefix}_{claim}", Measure.one_batch(ends[end]), evidence)


def static_market(paper: Paper) -> None:
    results = paper.results("nw_static")
    listing, text = (results.where(scenario=name).iloc[0] for name in ("listing", "text"))
    paper.compare(
        "static_price", Measure.exact(listing["price"]), f"With the program's demand of {listing['demand']}."
    )
    # The paper prints its price to five decimals and seems to have gone on from there.
    slip = listing["demand"] * round(listing["price"], 5)
    evidence = f"A slip of arithmetic: demand times price, in place of demand over price, gives {slip:.5f}."
    paper.compare("static_quantity", Measure.exact(listing["quantity"]), evidence, slip=slip)
    paper.page.heading("The static market")
    paper.page.paragraph(
        f"The paper's program sets demand to {listing['demand']}, which gives a price of {listing['price']:.5f} and a "
        f"quantity of {listing['quantity']:.4f}. Its text says {text['demand']}, which would give a price of "
        f"{text['price']:.5f}."
    )


def judge_concentration(ledger: Ledger, runs: pd.DataFrame, start: float) -> Measure:
    end = Measure.mean(runs["equivalent_firms"])
    ledger.check(
        "nw82_concentrates",
        [end.below(start / 2)],
        end,
        f"Equivalent firms at the end. The {start:.0f} firms start equal, so chance alone would lower the number. "
        "We therefore ask that it at least halves.",
        claimed=(1, start / 2),
    )
    return end


def firms_at_start(paper: Paper) -> float:
    return float(_paths(paper.results("nw82"), "equivalent_firms")[:, 0].mean())


def fixed_policies(paper: Paper) -> None:
    results = paper.results("nw82")
    _compare_axes(paper, "nw82", results, paper.published["runs"])
    start = firms_at_start(paper)
    end = judge_concentration(paper, results.where(scenario="paper"), start)
    paper.page.heading("NW82: fixed R&D policies")
    paper.page.paragraph(
        f"The industry starts with {start:.0f} equal firms, and ends with {end} equivalent firms. "
        "The printed rate of innovation R&D may be ten times too high. At a tenth of it, the "
        f"industry ends with {Measure.mean(results.where(scenario='a tenth')['equivalent_firms'])} equivalent firms."
    )
    _path_figure(paper, 1, results, ["price", "best_productivity"], "Price and technology in NW82.")
    _path_figure(paper, 2, results, ["equivalent_firms"], "Concentration in NW82.")


def _as_in_the_paper(ledger: Ledger, exits: Exits, share: Measure) -> Measure:
    return share.with_papers_error(len(exits.runs), ledger.published["runs"])


def judge_exits(ledger: Ledger, exits: Exits) -> None:
    if "exits_by_80" in ledger.file.claims:
        ledger.compare("exits_by_80", _as_in_the_paper(ledger, exits, exits.percent_by_80))
    ledger.compare("exit_small_capital", _as_in_the_paper(ledger, exits, exits.percent_small))
    large = exits.percent(exits.events["capital"] > 30)
    evidence = f"The percentage of such exits. We take “seldom” to mean under {_SELDOM}%."
    ledger.check("exit_large_capital", [large.below(_SELDOM)], large, evidence, claimed=(0, _SELDOM))


def _survival(paper: Paper, results: Results) -> None:
    died = Measure.share((_paths(results, "firms") == 0).any(axis=1))
    paper.check(
        "no_die_out", [died.value == 0], died, "The share of runs that lose every firm. It must be 0."
    )
    for ledger, scenario in (
        (paper, "crowded"),
        (paper.under("every firm examined"), "crowded, all examined"),
    ):
        early = Measure.share(_paths(results, "firms", scenario)[:, 3] == 0)
        ledger.check(
            "crowded_dies",
            [early.above(0.5)],
            early,
            "The share of 32-firm industries that are empty after period 4. It must be above a half. "
            "When a firm leaves, the paper's program does not examine the next one, so some always stay.",
        )


def _slips_of_wording(paper: Paper, runs: pd.DataFrame, exits: Exits) -> None:
    excess = Measure.mean(runs["equivalent_firms"] - runs["firms"])
    paper.check(
        "equivalent_exceed_actual",
        [excess.above(0)],
        excess,
        "Equivalent firms minus actual firms, at the end.",
        meant=[excess.below(0)],
    )
    paper.compare(
        "exits_at_80",
        _as_in_the_paper(paper, exits, exits.percent(exits.events["period"] == 80)),
        f"A slip of wording: “at” must mean “by”, as {exits.percent_by_80.value:.0f}% of our exits come by then.",
        meant=[exits.percent_by_80.above(50)],
    )


def _outcome(runs: pd.DataFrame, exits: Exits) -> str:
    return (
        f"The industry ends with {Measure.mean(runs['firms'])} firms, as concentrated as "
        f"{Measure.mean(runs['equivalent_firms'])} equal ones. Of the firms that leave, "
        f"{exits.percent_small.value:.0f}% do so with a capital of 10 or less."
    )


def with_exit(paper: Paper) -> None:
    results = paper.results("nw84_exit")
    runs, exits = results.where(scenario="paper"), Exits(results, scenario="paper")
    _compare_axes(paper, "exit", results, paper.published["figure_3_runs"])
    _survival(paper, results)
    _slips_of_wording(paper, runs, exits)
    judge_exits(paper, exits)
    paper.page.heading("NW84 with exit")
    paper.page.paragraph(_outcome(runs, exits))
    _path_figure(paper, 3, results, ["price", "best_productivity"], "Price and technology with exit.")
    _path_figure(paper, 4, results, ["firms", "equivalent_firms"], "Actual and equivalent firms with exit.")
    _exit_figure(paper, 5, exits, "When firms leave, and with how much capital")


def judge_size(ledger: Ledger, runs: pd.DataFrame) -> None:
    for output in ("equivalent_firms", "firms"):
        ends = ledger.file.claims[f"entry_{output}"].published
        assert isinstance(ends, tuple)
        inside = percent(runs[output].between(*ends).mean())
        ledger.compare(
            f"entry_{output}", Measure.mean(runs[output]), f"The mean; {inside} of runs lie in the range."
        )


def judge_exits_with_entry(ledger: Ledger, exits: Exits) -> None:
    fifth = (exits.events["period"] - 1) // 20
    gains = [exits.percent((fifth == b).astype(int) - (fifth == a)) for a, b in pairwise(range(5))]
    ledger.check(
        "exits_rise",
        [gain.above(0) for gain in gains],
        min(gains, key=lambda gain: gain.value),
        "Each fifth of the run must have more exits than the one before. Shown is the smallest rise, in "
        "percentage points.",
        claimed=(0, math.inf),
    )
    ledger.compare("entry_small_capital", _as_in_the_paper(ledger, exits, exits.percent_small))


def with_entry(paper: Paper) -> None:
    results = paper.results("nw84_entry")
    runs, exits = results.where(scenario="paper"), Exits(results, scenario="paper")
    judge_size(paper, runs)
    judge_exits_with_entry(paper, exits)
    paper.page.heading("NW84 with entry")
    paper.page.paragraph(_outcome(runs, exits))
    _path_figure(paper, 6, results, ["firms", "equivalent_firms"], "Actual and equivalent firms with entry.")
    _exit_figure(paper, 7, exits, "When firms leave an industry with entry, and with how much capital")
