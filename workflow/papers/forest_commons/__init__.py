"""Bravo (2009), in the paper's order."""

from seedsweep.papers import Paper
from seedsweep.reporting.page import Code, Strong

from . import benchmark, footnotes, institution, open_access, tolerance


def write(paper: Paper) -> None:
    _two_readings(paper)
    benchmark.write(paper)
    open_access.write(paper)
    institution.write(paper)
    tolerance.write(paper)
    footnotes.write(paper)


def _two_readings(paper: Paper) -> None:
    paper.page.heading("Two readings")
    paper.page.bullets(
        [
            (
                Strong("Default. "),
                "An entrant copies the best agent's threshold κ, and a fall in payoff leaves an agent unsatisfied "
                "only if it sets off a revision of κ. Both depart from the paper's text and were chosen to fit its "
                "tables, so every claim under this reading is marked fitted, even where that claim was not the target.",
            ),
            (
                Strong("Prose. "),
                "An entrant starts at κ = 0, and every fall counts: ",
                Code("entrant_threshold: zero"),
                " and ",
                Code("unsatisfied_after: any_fall"),
                ". It is independent on these two points only. Both readings keep κ between 0 and bmax + 1, which "
                "the paper does not state and which was also chosen with its tables in view.",
            ),
        ]
    )
    paper.page.paragraph(
        "Here c is the cost a round, bmax a patch's greatest biomass, β the share of the forest that an agent "
        "believes should be kept, K the common rule, and τ the gap between K and κ that an agent tolerates: a third "
        "of bmax (L) or two thirds (H). The paper's figures were not available, so ours follow their captions."
    )
