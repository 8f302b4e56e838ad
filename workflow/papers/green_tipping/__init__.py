"""The two-firm model of green consumption: the author's runs, what tips them, and a setting of ours."""

from seedsweep.papers import Paper

from . import author, feedback, mechanism, sweeps


def write(paper: Paper) -> None:
    paper.page.paragraph(
        "The documentation gives equations but no results. The parameter values, the seeds and the numbers to match "
        "come from the author's code and result files. The ablations, the sweeps and the setting with strong feedback "
        "are ours. The end share is the greener firm's mean share over the last cycles of a run, and the gap is its "
        "excess over the same seed's run without policy."
    )
    author.scenarios(paper)
    mechanism.ablations(paper)
    sweeps.one_at_a_time(paper)
    sweeps.tipping_flag(paper)
    sweeps.policy_map(paper)
    feedback.persistence(paper)
