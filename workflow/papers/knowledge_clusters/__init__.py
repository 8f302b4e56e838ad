"""Bottai and Iori (2015), in the paper's order, and then the constant that it leaves out."""

from seedsweep.papers import Paper

from . import defaults, gravity, maps, sweeps
from .rank_tests import ALPHA


def write(paper: Paper) -> None:
    paper.page.paragraph(
        f"The paper draws means of {paper.published['runs']} runs and states its findings in words. It omits the "
        "number of firms, the length of a run, what counts as a cluster and the gravity constant, so only the "
        f"direction of each finding can be tested. Every test takes runs as its observations and needs p < {ALPHA}, "
        "with no adjustment for the number of claims."
    )
    gravity.caution(paper)
    maps.figures_1_and_2(paper)
    defaults.judge(paper)
    defaults.clusters(paper)
    defaults.knowledge(paper)
    sweeps.property_rights(paper)
    sweeps.innovative_share(paper)
    sweeps.smell_radius(paper)
    gravity.outcomes(paper)
    gravity.claims(paper)
    gravity.overshooting(paper)
    gravity.global_rank(paper)
