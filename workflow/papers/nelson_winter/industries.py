"""Sections 2 to 4: the static market, NW82, and NW84 with exit and with entry (Figures 1 to 7)."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from seedsweep import Results
from seedsweep.papers import Measure, Paper
from seedsweep.reporting.figures import PALETTE, band, label_axes, panels
from seedsweep.reporting.wording import percent

from .exits import Exits

_PATHS_DRAWN = 20
_BANDS = (
    f"Thin lines are the first {_PATHS_DRAWN} runs; the thick line is the mean of all, "
    "and the band holds 90%."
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
    evidence = f"The axis that one batch of {runs} runs would get."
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
        "static_price",
        Measure.exact(listing["price"]),
        f"With the listing's D = {listing['demand']}. The text's {text['demand']} gives {text['price']:.5f}.",
    )
    # The paper prints its price to five decimals and seems to have gone on from there.
    slip = listing["demand"] * round(listing["price"], 5)
    evidence = f"Demand times price, in place of demand over price, gives {slip:.5f}."
    paper.compare("static_quantity", Measure.exact(listing["quantity"]), evidence, slip=slip)


def fixed_policies(paper: Paper) -> None:
    results = paper.results("nw82")
    _compare_axes(paper, "nw82", results, paper.published["runs"])
    paths = _paths(results, "equivalent_firms")
    change = Measure.mean(paths[:, -1] - paths[:, 0])
    paper.check(
        "nw82_concentrates", [change.high < 0], change, "Change in equivalent firms over the run; below zero."
    )
    paper.page.heading("NW82")
    paper.page.paragraph(
        f"Equivalent firms go from {paths[:, 0].mean():.0f} to {Measure.mean(paths[:, -1])}. "
        "The printed rate of "
        "innovation R&D may be ten times too high; at a tenth of it, they end at "
        f"{Measure.mean(results.where(scenario='a tenth')['equivalent_firms'])}."
    )
    _path_figure(paper, 1, results, ["price", "best_productivity"], "Price and technology in NW82.")
    _path_figure(paper, 2, results, ["equivalent_firms"], "Concentration in NW82.")


def _small_capital(paper: Paper, claim: str, results: Results, exits: Exits) -> None:
    fitted = Exits(results, scenario="fitted theta").percent_small
    measure = exits.percent_small.with_papers_error(len(exits.runs), paper.published["runs"])
    paper.compare(claim, measure, f"With θ fitted to 0.5 it is {fitted}.")


def _survival(paper: Paper, results: Results) -> None:
    died = Measure.share((_paths(results, "firms") == 0).any(axis=1))
    paper.check("no_die_out", [died.value == 0], died, "Share of runs that lose every firm; none may.")
    early, examined = (
        Measure.share(_paths(results, "firms", scenario)[:, 3] == 0)
        for scenario in ("crowded", "crowded, all examined")
    )
    paper.check(
        "crowded_dies",
        [early.low > 0.5],
        early,
        "Share of 32-firm industries that are empty after period 4; most should be. "
        "The listing spares the firm "
        f"after each that leaves; with every firm examined, the share is {percent(examined.value)}.",
    )
    runs = results.where(scenario="paper")
    excess = Measure.mean(runs["equivalent_firms"] - runs["firms"])
    paper.check(
        "equivalent_exceed_actual", [excess.low > 0], excess, "Equivalent less actual firms at the end."
    )


def _outcome(results: Results, exits: Exits) -> str:
    runs = results.where(scenario="paper")
    return (
        f"The industry ends with {Measure.mean(runs['firms'])} firms, as concentrated as "
        f"{Measure.mean(runs['equivalent_firms'])} equal ones. Of the firms that leave, "
        f"{exits.percent_small.value:.0f}% do so with a capital of 10 or less."
    )


def with_exit(paper: Paper) -> None:
    results = paper.results("nw84_exit")
    exits = Exits(results, scenario="paper")
    _compare_axes(paper, "exit", results, paper.published["figure_3_runs"])
    _survival(paper, results)
    in_80 = exits.percent(exits.events["period"] == 80).with_papers_error(
        len(exits.runs), paper.published["runs"]
    )
    by_80 = exits.percent(exits.events["period"] <= 80)
    paper.compare("exits_at_80", in_80, f"The paper may mean by period 80, which gives {by_80}.")
    _small_capital(paper, "exit_small_capital", results, exits)
    large = exits.percent(exits.events["capital"] > 30)
    paper.check(
        "exit_large_capital", [large.high < 5], large, "Per cent of exits; we take seldom as under 5."
    )
    paper.page.heading("NW84 with exit")
    paper.page.paragraph(_outcome(results, exits))
    _path_figure(paper, 3, results, ["price", "best_productivity"], "Price and technology with exit.")
    _path_figure(paper, 4, results, ["firms", "equivalent_firms"], "Actual and equivalent firms with exit.")
    _exit_figure(paper, 5, exits, "When firms leave, and with how much capital")


def with_entry(paper: Paper) -> None:
    results = paper.results("nw84_entry")
    runs, exits = results.where(scenario="paper"), Exits(results, scenario="paper")
    for output in ("equivalent_firms", "firms"):
        ends = paper.file.claims[f"entry_{output}"].published
        assert isinstance(ends, tuple)
        inside = percent(runs[output].between(*ends).mean())
        paper.compare(
            f"entry_{output}", Measure.mean(runs[output]), f"The mean; {inside} of runs lie in the range."
        )
    fifth = (exits.events["period"] - 1) // 20
    gains = [exits.percent((fifth == b).astype(int) - (fifth == a)) for a, b in pairwise(range(5))]
    paper.check(
        "exits_rise",
        [gain.low > 0 for gain in gains],
        min(gains, key=lambda gain: gain.value),
        "Each fifth of the run must have more exits than the one before. Ours is the smallest rise, "
        "in points.",
    )
    _small_capital(paper, "entry_small_capital", results, exits)
    paper.page.heading("NW84 with entry")
    paper.page.paragraph(_outcome(results, exits))
    _path_figure(paper, 6, results, ["firms", "equivalent_firms"], "Actual and equivalent firms with entry.")
    _exit_figure(paper, 7, exits, "When firms leave an industry with entry, and with how much capital")
