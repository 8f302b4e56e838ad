"""The abstract's conclusions, at our defaults and in the sluggish setting."""

import numpy as np
import pandas as pd

from seedsweep.papers import Measure, Paper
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
    change_text,
    effect,
    policy,
    share_text,
    span_text,
)

_RARE = 0.1


def _shares(paper: Paper, outcome: str, setting: str) -> dict[str, Measure]:
    return {name: Measure.share(policy(paper, name, setting)[outcome]) for name in EXPERIMENTS}


def _listed(shares: dict[str, Measure]) -> str:
    return listing(f"{percent(share.value)} with {name}" for name, share in shares.items())


def _judge_rarity(paper: Paper, claim: str, setting: str) -> None:
    shares = _shares(paper, "absolute_decoupling", setting)
    undecided = sum(share.covers(_RARE) for share in shares.values())
    doubt = f" In {undecided} of the {len(shares)}, the runs are too few to tell." if undecided else ""
    paper.check(
        claim,
        [share.high < _RARE for share in shares.values()],
        max(shares.values(), key=lambda share: share.value),
        f"In each experiment at {limit(STRONGEST)}, the share of runs must be clearly under {limit(_RARE)}. It is "
        f"{_listed(shares)}. Ours is the highest.{doubt}",
    )


def _judge_relative(paper: Paper) -> None:
    shares = _shares(paper, "ratio_fell", "default")
    best = max(shares.values(), key=lambda share: share.value)
    paper.check(
        "relative_attainable",
        [best.low > 0.5],
        best,
        f"Pollution per financial capital must fall in most runs of some experiment. It does in {_listed(shares)}.",
    )
    singles = {name: policy(paper, name) for name in SINGLES}
    cleanest = min(
        singles, key=lambda name: (singles[name]["pollution"] / singles[name]["financial"]).median()
    )
    strength, money = (
        effect(singles[cleanest], policy(paper, NO_INSTRUMENT), name) for name in ("strength", "financial")
    )
    paper.check(
        "trade_offs",
        [strength.high < 0 or money.high < 0],
        strength,
        f"The single instrument with the lowest median ratio, {cleanest}, must cost firms or financial capital. "
        f"Ours is the change in firms; there is {change_text(money, 'financial capital')}.",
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
    _judge_rarity(paper, "absolute_rare", "default")
    _judge_rarity(paper, "absolute_rare_sluggish", "sluggish")
    _judge_relative(paper)
    default, sluggish = (
        span_text([share.value for share in _shares(paper, "absolute_decoupling", setting).values()])
        for setting in SETTINGS
    )
    changed = paper.results("cluster_scenarios").study.scenarios[f"sluggish, {NO_INSTRUMENT}"]
    paper.page.heading("Does the cluster decouple?")
    paper.page.paragraph(
        f"With instruments at {limit(STRONGEST)}, absolute decoupling comes in {default} of runs at our defaults, and "
        f"in {sluggish} in the sluggish setting. That setting has "
        f"{listing(f'{name} = {value:g}' for name, value in changed.items())}, which make success and entry harder. "
        "The protocol allows both. Sluggish was picked after seeing results, so it is a calibration and "
        "confirms nothing."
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
        "Relative: pollution per financial capital is lower. Absolute: pollution is lower and financial capital "
        "higher. Green growth: besides that, knowledge and reputation are higher and strength is no lower.",
    )
