"""The green cluster's protocol: its four experiments, and how far they rest on our readings."""

from seedsweep.papers import Paper
from seedsweep.reporting.page import Strong

from . import decoupling, experiments, readings, rules


def write(paper: Paper) -> None:
    paper.page.paragraph(
        Strong("There are no published numbers to match."),
        " The protocol has no results, and of the paper we have only the abstract, so every claim is in words. The "
        "levels of the instruments are the protocol's. The formulas for entry, stakes, grants and success are ours, "
        "and so every number below is a result of our reading.",
    )
    decoupling.by_experiment(paper)
    experiments.single_instruments(paper)
    experiments.over_time(paper)
    experiments.mix(paper)
    readings.divergence(paper)
    readings.other_readings(paper)
    rules.judge(paper)
