"""Sweeps of tax, subsidy, habit and peers, and the map of tax by subsidy, at the author's other values."""

import math

import numpy as np
import pandas as pd

from seedsweep.papers import Ledger, Measure, Paper
from seedsweep.papers.verdicts import any_of
from seedsweep.reporting.figures import PALETTE, heat_map, label_axes, panels, shared_legend
from seedsweep.reporting.page import Strong
from seedsweep.reporting.wording import limit, listing, percent

from .runs import END_SHARE, THRESHOLD, default, draw_end_shares, mark_threshold, scenario, tipped_text

_NOUNS = {"tax": "the tax", "subsidy": "the subsidy", "habit_weight": "habit", "peer_weight": "peers"}
_STARTS = ("author", "settled start")
_STEPS, _STEEP, _STABLE = 10, 2, 0.9


def _along(paper: Paper, runs: pd.DataFrame, factor: str) -> pd.DataFrame:
    """The runs in which the three other swept parameters have the author's values."""
    others = {name: default(paper, name) for name in _NOUNS if name != factor}
    return runs[(runs[list(others)] == pd.Series(others)).all(axis=1)]


def _sweep(paper: Paper, factor: str, start: str = "author") -> pd.DataFrame:
    return _along(paper, paper.results("tipping_sweeps").where(scenario=start), factor)


def sweeps_in(paper: Paper, runs: pd.DataFrame) -> dict[str, pd.DataFrame]:
    return {factor: _along(paper, runs, factor) for factor in _NOUNS}


def _by_seed(runs: pd.DataFrame, factor: str, output: str) -> pd.DataFrame:
    return runs.pivot(index="seed", columns=factor, values=output).astype(float)


def _clear_falls(runs: pd.DataFrame, factor: str, output: str) -> list[float]:
    """The levels at which the output is clearly below that at the level before, seed for seed."""
    steps = _by_seed(runs, factor, output).diff(axis=1).iloc[:, 1:]
    return [level for level in steps if Measure.mean(steps[level]).high < 0]


def _steepness(runs: pd.DataFrame, factor: str) -> tuple[Measure, float]:
    """The largest of ten even steps in the end share, as a multiple of the mean step, and the level that it ends at."""
    shares = _by_seed(runs, factor, "end_share")
    even = shares[np.linspace(0, runs[factor].max(), _STEPS + 1).round(6)]
    steps = even.diff(axis=1).iloc[:, 1:]
    level = steps.mean().idxmax()
    return Measure.ratio(steps[level], steps.mean(axis=1)), level


def judge_steepness(ledger: Ledger, sweeps: dict[str, pd.DataFrame]) -> None:
    steepness = {factor: _steepness(runs, factor) for factor, runs in sweeps.items()}
    ratios = [ratio for ratio, _ in steepness.values()]
    found = listing(
        f"{ratio.value:.2f} for {_NOUNS[factor]} (the step to {level:g})"
        for factor, (ratio, level) in steepness.items()
    )
    ledger.check(
        "non_linear",
        [any_of(ratio.above(_STEEP) for ratio in ratios)],
        max(ratios, key=lambda ratio: ratio.low),
        f"We cut each sweep into {_STEPS} even steps. In at least one, the largest step in the end share must be more "
        f"than {_STEEP} times the mean step. The multiple is {found}.",
        claimed=(_STEEP, math.inf),
    )


def one_at_a_time(paper: Paper) -> None:
    results = paper.results("tipping_sweeps")
    sweeps = sweeps_in(paper, results.where(scenario="author"))
    judge_steepness(paper, sweeps)
    ends = {factor: runs.groupby(factor)["end_share"].mean() for factor, runs in sweeps.items()}
    spans = listing(
        f"from {end.iloc[0]:.2f} to {end.iloc[-1]:.2f} for {_NOUNS[name]}" for name, end in ends.items()
    )
    paper.page.heading("Tax, subsidy, habit and peers")
    paper.page.paragraph(
        f"Across each sweep the end share goes {spans}. Habit and peers are swept without policy."
    )
    figure, axes = panels(2 * len(sweeps), 4, (2.6, 2.2), sharey="row", sharex="col")
    for (factor, runs), top, bottom in zip(sweeps.items(), axes[:4], axes[4:], strict=True):
        draw_end_shares(top, runs, factor)
        mark_threshold(paper, top)
        bottom.plot(100 * runs.groupby(factor)["tipped"].mean(), "o-", color=PALETTE[1], linewidth=1.1)
        label_axes(bottom, results.label(factor))
    label_axes(axes[0], y=END_SHARE)
    axes[4].set_ylabel("Runs that tip (%)")
    paper.page.figure(
        "sweeps", figure, f"Mean end shares with 95% intervals, and the runs that tip. {THRESHOLD}"
    )
    rows = [
        {
            "Parameter": factor,
            "Level": level,
            "End share": str(Measure.mean(cell["end_share"])),
            "Runs that tip": int(cell["tipped"].sum()),
        }
        for factor, runs in sweeps.items()
        for level, cell in runs.groupby(factor)
    ]
    caption = f"The four sweeps, over {results.design.replicates} seeds."
    paper.page.table("sweeps", pd.DataFrame(rows), caption, folded=True)


def judge_stability(ledger: Ledger, policies: dict[str, pd.DataFrame], threshold: float) -> str:
    """Returns the shares of tipped runs that stay tipped, in words."""
    shares = {}
    for name, runs in policies.items():
        stayed = runs["tipped"] * (runs["end_share"] >= threshold)
        # Runs of one seed share their households, so the seed is the unit.
        totals = runs.assign(stayed=stayed).groupby("seed")[["stayed", "tipped"]].sum()
        if (totals["tipped"] > 0).sum() > 1:
            shares[name] = Measure.ratio(totals["stayed"], totals["tipped"])
    listed = listing(f"{percent(share.value)} under {name}" for name, share in shares.items())
    ledger.check(
        "stable_shift",
        [share.above(_STABLE) for share in shares.values()] or [None],
        min(shares.values(), key=lambda share: share.value, default=Measure.exact(math.nan)),
        f"Of the runs that tip under a lasting policy, {limit(_STABLE)} must end at or above the threshold. "
        f"The share is {listed}. Shown is the lowest.",
        claimed=(_STABLE, 1),
    )
    return listed


def _falls(levels: list[float]) -> str:
    return (
        f"clearly falls on reaching {listing(f'{level:g}' for level in levels)}"
        if levels
        else "never clearly falls"
    )


def tipping_flag(paper: Paper) -> None:
    sweeps = {start: _sweep(paper, "tax", start) for start in _STARTS}
    falls = {start: _clear_falls(runs, "tax", "tipped") for start, runs in sweeps.items()}
    results = paper.results("tipping_sweeps")
    policies = {"the author's policy": scenario(paper, "lasting policy").reset_index()} | {
        f"the {factor} sweep": _sweep(paper, factor) for factor in ("tax", "subsidy")
    }
    staying = judge_stability(paper, policies, default(paper, "tip_threshold"))
    paper.page.heading("Does a higher tax tip more runs?")
    paper.page.paragraph(
        Strong(f"A higher tax {'can make' if falls['author'] else 'never makes'} tipping less likely."),
        f" As the tax rises, the share of runs that tip {_falls(falls['author'])}. The end share "
        f"{_falls(_clear_falls(sweeps['author'], 'tax', 'end_share'))}. "
        f"The share of tipped runs that end at or above the threshold is {staying}.",
    )
    paper.page.paragraph(
        f"The author's households perceive a green share of {default(paper, 'peer0'):g} in cycle 0, so the peer signal "
        "jumps just as firms first estimate their elasticity. With a settled start, where they perceive "
        f"{results.study.scenarios['settled start']['peer0']}, the share that tips "
        f"{_falls(falls['settled start'])}, and {tipped_text(scenario(paper, 'settled start'))} runs tip under the "
        "lasting policy."
    )
    figure, (flags, shares) = panels(2, size=(4.8, 2.6))
    for (start, runs), colour, style in zip(sweeps.items(), PALETTE, ("o-", "s--"), strict=False):
        flags.plot(
            100 * runs.groupby("tax")["tipped"].mean(), style, color=colour, label=start, linewidth=1.1
        )
        draw_end_shares(shares, runs, "tax", start, colour)
    mark_threshold(paper, shares)
    label_axes(flags, results.label("tax"), "Runs that tip (%)")
    label_axes(shares, results.label("tax"), END_SHARE)
    shared_legend(figure)
    caption = f"Left: the runs that tip. Right: the mean end share, with 95% intervals. {THRESHOLD}"
    paper.page.figure("tipping_flag", figure, caption)


def policy_map(paper: Paper) -> None:
    results = paper.results("tipping_map")
    cells = results.where(scenario="author").groupby(["subsidy", "tax"])[["end_share", "tipped"]].mean()
    tipping = cells[cells["tipped"] > 0.5]
    below = (tipping["end_share"] < default(paper, "tip_threshold")).sum()
    paper.page.heading("Tax and subsidy together")
    paper.page.paragraph(
        f"In {len(tipping)} of the {len(cells)} cells, most runs tip. In {below} of those the mean end share is still "
        f"below the threshold. End shares span {cells['end_share'].min():.2f} to {cells['end_share'].max():.2f}."
    )
    figure, (shares, flags) = panels(2, size=(4.6, 2.7))
    for panel in (shares, flags):
        label_axes(panel, results.label("tax"), results.label("subsidy"))
    heat_map(shares, cells["end_share"].unstack(), END_SHARE, ".2f")
    heat_map(flags, 100 * cells["tipped"].unstack(), "Runs that tip (%)", ".0f")
    caption = f"Means over {results.design.replicates} seeds at the author's other values. Levels are unevenly spaced."
    paper.page.figure("policy_map", figure, caption)
    paper.page.table("policy_map", cells.reset_index(), "The map's cells.", folded=True)
