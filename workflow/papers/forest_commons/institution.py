"""Section 4.2: the institution (Figures 4 and 5, and Table 3)."""

import pandas as pd

from seedsweep.papers import Measure, Paper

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
    claim_of,
    largest,
    mean_change,
    span,
    within,
)
from .tables import Table

# One period in a hundred.
_FEW_CHANGES = 20
_ROUNDING = 0.005


def _cells(paper: Paper, reading: str = DEFAULT) -> list[pd.DataFrame]:
    return [each.runs(paper.results("forest_institution"), reading) for each in GOVERNED]


def write(paper: Paper) -> None:
    results = paper.results("forest_institution")
    table = Table(paper, 3, results, GOVERNED)
    table.judge()
    helped = {reading: _gains(paper, reading) for reading in READINGS}
    changes = {reading: _stability(paper, reading) for reading in READINGS}
    _levels(paper)
    _other_parameters(paper)
    payoffs = {each: span(runs["scaled_payoff"].mean() for runs in _cells(paper, each)) for each in READINGS}
    paper.page.heading("The institution")
    paper.page.paragraph(
        f"Able to vote on a rule, agents earn {payoffs[DEFAULT]} of the optimum, and {payoffs[PROSE]} under the prose "
        f"reading. Payoff, green patches and biomass are all clearly above open access in {helped[DEFAULT]} of the "
        f"{len(GOVERNED)} conditions, and in {helped[PROSE]} under the prose. The median run changes its rule "
        f"{changes[DEFAULT]} times, against {changes[PROSE]} times under the prose."
    )
    for number, cost in ((4, 1), (5, 5)):
        conditions = [each for each in GOVERNED if each.cost == cost]
        dynamics.draw(paper, number, f"The institution at c = {cost}", results, conditions)
    paper.page.paragraph(table.finding())
    table.show()


def _gains(paper: Paper, reading: str) -> int:
    """Returns the number of conditions that gain on every outcome."""
    base = paper.results("forest_base")
    pairs = [
        (runs, each._replace(tolerance="").runs(base, reading))
        for each, runs in zip(GOVERNED, _cells(paper, reading), strict=True)
    ]
    gains = [{output: mean_change([pair], output) for output in OUTCOMES} for pair in pairs]
    paper.check(
        claim_of("institutions_help", reading),
        [gain.low > 0 for cell in gains for gain in cell.values()],
        min((cell["scaled_payoff"] for cell in gains), key=lambda gain: gain.value),
        "The smallest gain in payoff over open access. All three gains must be above zero in each condition.",
    )
    return sum(all(gain.low > 0 for gain in cell.values()) for cell in gains)


def _stability(paper: Paper, reading: str) -> str:
    """Returns the range of the conditions' median numbers of changes."""
    cells = _cells(paper, reading)
    medians = [runs["rule_changes"].median() for runs in cells]
    paper.check(
        claim_of("rules_last", reading),
        [median <= _FEW_CHANGES for median in medians],
        Measure.share(pd.concat(cells)["rule_changes"] <= _FEW_CHANGES),
        f"Share of runs with at most {_FEW_CHANGES} changes of K. Each condition's median run must be one; "
        f"the medians are {span(medians, 'g')}.",
    )
    return span(medians, "g")


def _levels(paper: Paper) -> None:
    means = {output: [Measure.mean(runs[output]) for runs in _cells(paper)] for output in TITLES}

    def lowest(output: str) -> Measure:
        return min(means[output], key=lambda mean: mean.value)

    paper.check(
        "most_of_optimum",
        [mean.low >= 0.7 for mean in means["scaled_payoff"]],
        lowest("scaled_payoff"),
        "The lowest payoff. Each condition's interval must lie above 0.7.",
    )
    inside = [
        bottom - _ROUNDING <= mean.high and mean.low <= top + _ROUNDING
        for output, (bottom, top) in paper.published["ranges"].items()
        for mean in means[output]
    ]
    paper.check(
        "stated_ranges",
        inside,
        lowest("green_share"),
        f"The lowest share of green patches. Intervals that reach their range: {sum(inside)} of {len(inside)}.",
    )
    start = paper.results("forest_institution").provenance["parameters"]["belief_mean"]["default"]
    drifts = [mean - Measure.exact(start) for mean in means["mean_belief"]]
    paper.check(
        "beliefs_hold",
        [within(drift) for drift in drifts],
        largest(drifts),
        f"Final β less the initial {start}, at its largest; within {SIMILAR} in each condition.",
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
        [gain.low > 0 for gain in gains],
        payoff,
        f"Gain in payoff under the institution. Green patches gain {green} and biomass {biomass}; all above zero.",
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
        f"Payoff at c = 5 less that at c = 1, at its largest. Intervals within {SIMILAR}, over both models: "
        f"{sum(small)} of {len(small)}.",
    )
