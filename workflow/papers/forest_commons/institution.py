"""Section 4.2: the institution (Figures 4 and 5, and Table 3)."""

import math

import pandas as pd

from seedsweep.papers import Ledger, Measure, Paper

from . import dynamics
from .conditions import (
    DEFAULT,
    GOVERNED,
    OPEN,
    OUTCOMES,
    PROSE,
    READINGS,
    SIMILAR,
    TITLES,
    largest,
    ledger_of,
    mean_change,
    span,
    within,
)
from .tables import Table

# One period in a hundred.
_FEW_CHANGES = 20
_ROUNDING = 0.005
_MOST = 0.7
# What we take "a strong decline" in biomass to mean.
_CRASHED = 0.5
_NO_FIRST_FALL = "no first fall"


def _cells(paper: Paper, reading: str = DEFAULT) -> list[pd.DataFrame]:
    return [each.runs(paper.results("forest_institution"), reading) for each in GOVERNED]


def write(paper: Paper) -> None:
    results = paper.results("forest_institution")
    table = Table(paper, 3, results, GOVERNED)
    table.judge()
    helped, changes = {}, {}
    for reading in READINGS:
        ledger, cells = ledger_of(paper, reading), _cells(paper, reading)
        open_access = [
            each._replace(tolerance="").runs(paper.results("forest_base"), reading) for each in GOVERNED
        ]
        helped[reading] = judge_gains(ledger, list(zip(cells, open_access, strict=True)))
        changes[reading] = judge_stability(ledger, cells)
        judge_payoffs(ledger, cells)
    if paper.lists("forest_first_rule"):
        _crash(paper)
    _levels(paper)
    _other_parameters(paper)
    payoffs = {each: span(runs["scaled_payoff"].mean() for runs in _cells(paper, each)) for each in READINGS}
    paper.page.heading("The institution")
    paper.page.paragraph(
        f"Able to vote on a rule, agents earn {payoffs[DEFAULT]} of the optimum. Payoff, green patches and biomass are "
        f"all clearly higher than under open access in {helped[DEFAULT]} of the {len(GOVERNED)} conditions. The median "
        f"run changes its rule {changes[DEFAULT]} times, depending on the condition. Under the prose reading agents "
        f"earn {payoffs[PROSE]}, all three are higher in {helped[PROSE]} conditions, and the rule changes "
        f"{changes[PROSE]} times."
    )
    for number, cost in ((4, 1), (5, 5)):
        conditions = [each for each in GOVERNED if each.cost == cost]
        dynamics.draw(paper, number, f"The institution at c = {cost}", results, conditions)
    paper.page.paragraph(table.finding())
    table.show()


def judge_gains(ledger: Ledger, pairs: list[tuple[pd.DataFrame, pd.DataFrame]]) -> int:
    """From each condition's runs with and without the institution. Returns how many gain on every outcome."""
    gains = [{output: Measure.difference(a[output], b[output]) for output in OUTCOMES} for a, b in pairs]
    ledger.check(
        "institutions_help",
        [gain.above(0) for cell in gains for gain in cell.values()],
        min((cell["scaled_payoff"] for cell in gains), key=lambda gain: gain.value),
        "All three must be higher than under open access, in each condition. Shown is the smallest gain in payoff.",
        claimed=(0, math.inf),
    )
    return sum(all(gain.above(0) for gain in cell.values()) for cell in gains)


def judge_payoffs(ledger: Ledger, cells: list[pd.DataFrame]) -> None:
    payoffs = [Measure.mean(runs["scaled_payoff"]) for runs in cells]
    ledger.check(
        "most_of_optimum",
        [payoff.above(_MOST) for payoff in payoffs],
        min(payoffs, key=lambda payoff: payoff.value),
        f"Payoff must be above {_MOST} of the optimum in each condition. Shown is the lowest.",
        claimed=(_MOST, 1),
    )


def judge_stability(ledger: Ledger, cells: list[pd.DataFrame]) -> str:
    """Returns the range of the conditions' median numbers of changes."""
    steady = [Measure.share(runs["rule_changes"] <= _FEW_CHANGES) for runs in cells]
    medians = span((runs["rule_changes"].median() for runs in cells), "g")
    ledger.check(
        "rules_last",
        [share.above(0.5) for share in steady],
        min(steady, key=lambda share: share.value),
        f"In each condition, most runs must change K no more than {_FEW_CHANGES} times. Shown is the lowest share "
        f"of such runs. The median run changes K {medians} times.",
        claimed=(0.5, 1),
    )
    return medians


def _crash(paper: Paper) -> None:
    results = paper.results("forest_first_rule")
    ledgers = {reading: ledger_of(paper, reading) for reading in READINGS}
    ledgers[_NO_FIRST_FALL] = paper.under(_NO_FIRST_FALL, fitted_to=["crash_before_rule"])
    for scenario, ledger in ledgers.items():
        judge_crash(ledger, [each.runs(results, scenario) for each in GOVERNED])


def judge_crash(ledger: Ledger, cells: list[pd.DataFrame]) -> None:
    # A run that makes no rule cannot say what came before one.
    left = [Measure.mean(runs.loc[runs["makes_rule"] == 1, "biomass_without_rule"]) for runs in cells]
    crashed = [each.below(_CRASHED) for each in left]
    ledger.check(
        "crash_before_rule",
        crashed,
        max(left, key=lambda each: each.value),
        f"Before there is a rule, biomass must fall below {_CRASHED} of its start. It clearly does in "
        f"{crashed.count(True)} of the {len(cells)} conditions. Shown is the highest mean.",
        claimed=(0, _CRASHED),
    )


def _levels(paper: Paper) -> None:
    means = {output: [Measure.mean(runs[output]) for runs in _cells(paper)] for output in TITLES}

    def lowest(output: str) -> Measure:
        return min(means[output], key=lambda mean: mean.value)

    inside = [
        bottom - _ROUNDING <= mean.high and mean.low <= top + _ROUNDING
        for output, (bottom, top) in paper.published["ranges"].items()
        for mean in means[output]
    ]
    paper.check(
        "stated_ranges",
        inside,
        lowest("green_share"),
        f"Our interval overlaps the stated range in {sum(inside)} of {len(inside)} cases, two for each condition. "
        "Shown is the lowest share of green patches.",
    )
    start = paper.results("forest_institution").provenance["parameters"]["belief_mean"]["default"]
    drifts = [mean - Measure.exact(start) for mean in means["mean_belief"]]
    paper.check(
        "beliefs_hold",
        [within(drift) for drift in drifts],
        largest(drifts),
        f"Mean β must end within {SIMILAR} of its initial {start} in each condition. Shown is the largest change.",
    )


def _other_parameters(paper: Paper) -> None:
    base, governed = paper.results("forest_base"), paper.results("forest_institution")
    pairs = [
        (each._replace(max_biomass=20).runs(governed), each.runs(governed))
        for each in GOVERNED
        if each.max_biomass == 10
    ]
    payoff, green, biomass = gains = [mean_change(pairs, output) for output in OUTCOMES]
    paper.check(
        "richer_forest_gains",
        [gain.above(0) for gain in gains],
        payoff,
        f"All three must gain. Shown is the gain in payoff. Green patches gain {green} and biomass {biomass}.",
    )
    changes = [
        mean_change([(each._replace(cost=5).runs(results), each.runs(results))], "scaled_payoff")
        for results, conditions in ((base, OPEN), (governed, GOVERNED))
        for each in conditions
        if each.cost == 1
    ]
    small = [within(change) for change in changes]
    paper.check(
        "cost_matters_little",
        small,
        largest(changes),
        f"Raising c from 1 to 5 must change payoff by less than {SIMILAR}. That is clearly so in "
        f"{small.count(True)} of {len(small)} pairs of conditions. Shown is the largest change.",
    )
