"""The section that says which verdicts survive over the assumed values, and where the others flip."""

import numpy as np

from ..analyses.regions import find_regions
from ..analyses.regions.finding import Whereabouts
from ..reporting.background import parameter_table
from ..reporting.figures import label_axes, name_rows, panels, shared_legend, wrapped
from ..reporting.page import Link, Page, Strong, is_long
from ..reporting.sections.regions_figures import map_caption, region_map
from ..reporting.wording import counted, limit, listing
from .claim_figures import COLOURS
from .paper import Paper
from .robustness import BY_CHANCE, FLIPS, IN_WORDS, OPEN, Survival, worst_first
from .variation import MOST_FAILED, Variation
from .verdicts import ERRATUM, MISSES, UNDECIDED, VERDICTS, in_words

HEADING = "Do the verdicts survive our assumptions?"
_MOST_MAPS = 6


def show_survival(page: Page, paper: Paper, survivals: list[Survival]) -> None:
    if not survivals:
        return
    page.heading(HEADING)
    page.paragraph(
        "We judged these claims again, by the same rules, at many settings of the values that are in doubt. "
        f"A verdict survives if it is the same at {limit(1 - BY_CHANCE)} or more of the settings, and flips if it is "
        f"reversed at more than {limit(BY_CHANCE)}. Otherwise too many settings are undecided, and it stays open. "
        "A claim that is only partly reproduced counts as failing. We chose the ranges, and the counts depend on them."
    )
    _figure(page, paper, survivals)
    mapped = [each for each in survivals if each.outcome == FLIPS][:_MOST_MAPS]
    for variation in dict.fromkeys(each.variation for each in survivals):
        _ranges(page, variation)
        for survival in worst_first(each for each in survivals if each.variation is variation):
            _tell(page, paper, survival, with_map=any(survival is each for each in mapped))
    page.table("robustness", paper.tables()["robustness"], "The verdict at each setting.", folded=True)


def _statement(paper: Paper, survival: Survival) -> str:
    return paper.file.claims[survival.claim].statement


def _figure(page: Page, paper: Paper, survivals: list[Survival]) -> None:
    figure, (panel,) = panels(size=(9, 0.36 * len(survivals) + 0.6))
    left = np.zeros(len(survivals))
    for verdict in reversed(VERDICTS):
        shares = np.array([100 * (each.column("verdict", UNDECIDED) == verdict).mean() for each in survivals])
        if shares.any():
            panel.barh(
                range(len(shares)), shares, 0.62, left, color=COLOURS[verdict], label=in_words(verdict)
            )
        left += shares
    name_rows(panel, [""] * len(survivals))
    panel.set_yticklabels([wrapped(_statement(paper, each), 56) for each in survivals])
    panel.set_xlim(0, 100)
    label_axes(panel, "Share of settings (%)")
    shared_legend(figure)
    page.figure("robustness", figure, "How each claim is judged across the settings.")


def _ranges(page: Page, variation: Variation) -> None:
    results = variation.results
    page.heading(results.study.title or results.name, 3)
    page.paragraph(
        Link(results.name, f"../{results.name}.html"),
        f" has {counted(len(variation.points), 'setting')} of {counted(len(results.factors), 'parameter')}. ",
        results.study.description or "",
    )
    if lost := sum(variation.is_lost):
        page.paragraph(
            f"At {counted(lost, 'setting')}, over {limit(MOST_FAILED)} of the runs failed. "
            "Every claim is undecided there."
        )
    ranges = parameter_table(results).head(len(results.factors))
    page.table(f"ranges_{results.name}", ranges, "The ranges, beside our defaults.", folded=is_long(ranges))


def _tell(page: Page, paper: Paper, survival: Survival, *, with_map: bool) -> None:
    title = Strong(f"{_statement(paper, survival).rstrip('.')}. ")
    outcome = f"The verdict “{in_words(survival.at_defaults)}” {IN_WORDS[survival.outcome][0]}."
    if survival.at_defaults == UNDECIDED:
        outcome = "It is undecided at our defaults."
    told = f"{outcome} {_counts(survival)}"
    if survival.outcome != FLIPS or survival.holds.nunique() < 2:
        page.paragraph(title, told)
        return
    factors, sides = survival.variation.factors, {"fails": 1 - survival.holds, "holds": survival.holds}
    # First the side on which it flips. A claim that fails at both ends of a range has a rule only for where it holds.
    for verb in sorted(sides, reverse=survival.at_defaults in MISSES):
        if (found := find_regions(factors, sides[verb])).regions:
            break
    page.paragraph(title, f"{told} {_where(found, verb)}")
    label = survival.variation.results.label
    if with_map and found.regions and (figure := region_map(factors, sides[verb], found, label, verb=verb)):
        caption = map_caption(found, "setting", verb=verb)
        left_out = " Undecided settings are left out." * bool(found.missing)
        page.figure(f"flips_{survival.claim}", figure, caption + left_out)


def _counts(survival: Survival) -> str:
    holds = survival.holds
    held = "holds, but for the slip," if survival.at_defaults == ERRATUM else "holds"
    counts = {held: (holds == 1).sum(), "fails": (holds == 0).sum(), "is undecided": holds.isna().sum()}
    parts = listing(
        f"{words} at {'every one' if count == len(holds) else count}"
        for words, count in counts.items()
        if count
    )
    return f"Of the {len(holds)} settings, the claim {parts}." + _of_chance(survival)


def _of_chance(survival: Survival) -> str:
    if survival.outcome == OPEN and survival.is_down_to_luck:
        return " The measure is much the same at all of them, so luck decides which is which. Add replicates."
    if survival.outcome == FLIPS or not (count := int(survival.chance_misses.sum())):
        return ""
    return f" Chance can explain {count} of those failures, which we do not count as a flip."


def _where(found: Whereabouts, verb: str) -> str:
    if not (found.density and found.elsewhere):
        return "We find no simple rule for where it flips."
    rules = ", or ".join(region.rule.text() for region in found.regions)
    inside, outside = (f"{share.count} of {share.of}" for share in (found.density, found.elsewhere))
    return (
        f"It {verb} most often where {rules}. We tested this rule on settings that played no part in finding it. "
        f"The claim {verb} at {inside} that meet the rule, and at {outside} that do not."
    )
