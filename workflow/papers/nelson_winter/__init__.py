"""Clementino and Barrenechea (2022), in the paper's order."""

from seedsweep.papers import Paper

from . import appendix, industries, patents


def write(paper: Paper) -> None:
    paper.page.paragraph(
        "The paper gives its number of runs only for the Δ sweep. "
        f"We take it to be {paper.published['runs']} "
        "elsewhere too, and the intervals in the claims table include the error that so many runs would have."
    )
    industries.static_market(paper)
    industries.fixed_policies(paper)
    industries.with_exit(paper)
    industries.with_entry(paper)
    patents.table_1(paper)
    patents.effects(paper)
    appendix.kruskal_wallis(paper)
    appendix.capital_at_exit(paper)
    appendix.regression(paper)
    appendix.global_rank(paper)
