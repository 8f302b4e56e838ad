"""The green cluster's protocol: its four experiments, and how far they rest on our readings."""

from seedsweep.papers import Paper

from . import decoupling, experiments, readings, rules


def write(paper: Paper) -> None:
    decoupling.by_experiment(paper)
    experiments.single_instruments(paper)
    experiments.over_time(paper)
    experiments.mix(paper)
    readings.divergence(paper)
    readings.other_readings(paper)
    rules.judge(paper)
