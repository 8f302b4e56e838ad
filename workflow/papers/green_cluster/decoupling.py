"""The abstract's conclusions, at our defaults and in the sluggish setting."""

import math

import numpy as np
import pandas as pd

from seedsweep.papers import Ledger, Measure, Paper
from seedsweep.papers.verdicts import any_of
from seedsweep.reporting.figures import PALETTE, label_axes, name_rows, panels, shared_legend
from seedsweep.reporting.wording import limit, listing, percent

from .cells import (
    EXPERIMENTS,
    NO_INSTRUMENT,
    OUTCOMES,
    POLICIES,
    SETTINGS,
    SINGLES,
    STRONGEST,
    policy,
    share_text,
    span_text,
)

_RARE = 0.1
# The runs of each policy.
Policies = dict[str, pd.DataFrame]


def _shares(policies: Policies, outcome: str) -> dict[str, Measure]:
    return {name: Measure.share(policies[name][outcome]) for name in EXPERIMENTS}


def _listed(shares: dict[str, Measure]) -> str:
    return listing(f"{percent(share.value)} with {name}" for name, share in shares.items())


def _policies(paper: Paper, setting: str) -> Policies:
    return {name: policy(paper, name, setting) for name in POLICIES}


def judge_rarity(
    ledger: Ledger, policies: Policies, outcome: str = "absolute_decoupling", claim: str = "absolute_rare"
) -> str:
    shares = _shares(policies, outcome)
    return ledger.check(
        claim,
        [share.below(_RARE) for share in shares.values()],
        max(shares.values(), key=lambda share: share.value),
        f"With each policy at {limit(STRONGEST)}, fewer than {limit(_RARE)} of the runs must decouple absolutely. "
        f"The share is {_listed(shares)}. Shown is the highest.",
        claimed=(0, _RARE),
    )


def judge_abstract(ledger: Ledger, policies: Policies) -> None:
    judge_rarity(ledger, policies)
    shares = _shares(policies, "ratio_fell")
    best = max(shares.values(), key=lambda share: share.low)
    ledger.check(
        "relative_attainable",
        [best.above(0.5)],
        best,
        "With at least one policy, pollution per unit of financial capital must fall in most runs. "
        f"The share is {_listed(shares)}. Shown is the highest.",
        claimed=(0.5, 1),
    )
    cleanest = min(
        SINGLES, key=lambda name: (policies[name]["pollution"] / policies[name]["financial"]).median()
    )
    strength, money = (
        Measure.difference(policies[cleanest][name], policies[NO_INSTRUMENT][name])
        for name in ("strength", "financial")
    )
    costs = [strength.below(0), money.below(0)]
    ledger.check(
        "trade_offs",
        [any_of(costs)],
        strength,
        f"Pollution per unit of financial capital ends lowest with {cleanest}, so that policy must cost firms or "
        f"capital. Shown is the change in firms. The policy {money.effect_on('financial capital')}. These intervals "
        "do not pair runs by seed.",
        claimed=(-math.inf, 0),
    )


def _figure(paper: Paper) -> None:
    figure, axes = panels(len(OUTCOMES), size=(3.2, 2.4), sharey=True)
    for panel, (outcome, title) in zip(axes, OUTCOMES.items(), strict=True):
        for setting, colour, offset in zip(SETTINGS, PALETTE, (-0.15, 0.15), strict=False):
            shares = [Measure.share(policy(paper, each, setting)[outcome]).scaled(100) for each in POLICIES]
            rows = np.arange(len(shares)) + offset
            panel.hlines(rows, [each.low for each in shares], [each.high for each in shares], color=colour)
            panel.plot([each.value for each in shares], rows, "o", color=colour, label=setting)
        name_rows(panel, list(POLICIES))
        panel.set_xlim(-3, 103)
        label_axes(panel, "Share of runs (%)", title=title)
    shared_legend(figure, "Setting")
    caption = f"Runs that reach each outcome, with instruments at {limit(STRONGEST)}. Bars are 95% intervals."
    paper.page.figure("decoupling", figure, caption)


def by_experiment(paper: Paper) -> None:
    judge_abstract(paper, _policies(paper, "default"))
    judge_rarity(paper.under("sluggish", fitted_to=["absolute_rare"]), _policies(paper, "sluggish"))
    # A copy of the first release's file lists this as a claim of its own.
    if paper.lists("absolute_rare_sluggish"):
        judge_rarity(paper, _policies(paper, "sluggish"), claim="absolute_rare_sluggish")
    default, sluggish = (
        span_text(
            [share.value for share in _shares(_policies(paper, setting), "absolute_decoupling").values()]
        )
        for setting in SETTINGS
    )
    changed = paper.results("cluster_scenarios").study.scenarios[f"sluggish, {NO_INSTRUMENT}"]
    paper.page.heading("Does the cluster decouple?")
    paper.page.paragraph(
        f"With instruments at {limit(STRONGEST)}, absolute decoupling comes in {default} of runs at our defaults, and "
        f"in {sluggish} in a “sluggish” setting. That setting has "
        f"{listing(f'{name} = {value:g}' for name, value in changed.items())}, which make success and entry harder. "
        "The protocol allows both settings. The sluggish one is fitted: we chose it with the abstract's claim in view, "
        "so it confirms nothing."
    )
    _figure(paper)
    rows = [
        {"Setting": setting, "Policy": name}
        | {title: share_text(policy(paper, name, setting)[outcome]) for outcome, title in OUTCOMES.items()}
        | {
            f"Median {total}": policy(paper, name, setting)[total].median()
            for total in ("strength", "pollution")
        }
        for setting in SETTINGS
        for name in POLICIES
    ]
    paper.page.table(
        "decoupling",
        pd.DataFrame(rows),
        "Shares of runs, with 95% intervals. The definitions are ours, and compare a run's end with its start. "
        "Relative: pollution per unit of financial capital is lower. Absolute: pollution is lower and financial "
        "capital higher. Green growth: besides that, knowledge and reputation are higher and strength is no lower.",
    )


def without_innovation(paper: Paper) -> None:
    results = paper.results("cluster_innovation")
    idle, active = (
        {name: results.where(scenario=name, p_innovate0=level) for name in POLICIES}
        for level in sorted(results.runs["p_innovate0"].unique())
    )
    judge_abstract(paper.under("no innovation"), idle)
    judge_rarity(paper.under("stricter definition"), active, "own_decoupling")
    ours, entry_alone = _shares(idle, "absolute_decoupling")["incentives"], _shares(idle, "own_decoupling")
    paper.page.heading("Our definition can be met without any innovation", 3)
    paper.page.paragraph(
        "With innovation switched off, no project ever succeeds. Incentives still give “absolute decoupling” in "
        f"{percent(ours.value)} of runs. Dirty firms die, which lowers pollution, and entrants bring capital in. "
        "So that share rests on our own definition and on our formula for entry, and says little about the paper."
    )
    paper.page.paragraph(
        "A stricter definition leaves out the capital that entrants bring: pollution must fall, and financial capital "
        "must end above its start plus the entrants' expected capital. Without innovation it is met in "
        f"{span_text([share.value for share in entry_alone.values()])} of runs. With innovation it is met in "
        f"{_listed(_shares(active, 'own_decoupling'))}."
    )
    rows = [
        {"Policy": name}
        | {
            f"{definition}, {title}": share_text(policies[name][outcome])
            for definition, outcome in (
                ("Our definition", "absolute_decoupling"),
                ("Stricter", "own_decoupling"),
            )
            for title, policies in (("with innovation", active), ("without", idle))
        }
        for name in POLICIES
    ]
    caption = (
        f"Runs that decouple absolutely, with 95% intervals. Each cell has {results.design.replicates} runs of its "
        "own, so the shares differ a little from those above."
    )
    paper.page.table("definitions", pd.DataFrame(rows), caption)
