"""The section on a paper's sensitivity studies: do our values move the outputs, or the source's?"""

from contextlib import nullcontext

import pandas as pd

from ..analyses import ANALYSES
from ..analyses.base import CONSTANT, INCOMPLETE, INFLUENTIAL, UNRESOLVED
from ..analyses.results import Results
from ..reporting.page import Code, Link, Page, Sentence, Strong
from ..reporting.sections import section_of
from ..reporting.sections.common import split_by, those
from ..reporting.wording import agreeing, counted
from ..study.designs.sampled import SEED_FACTOR, groups_of
from .paper import Paper

OURS = ("inferred", "assumed", "fitted")


def link_to(results: Results) -> Link:
    return Link(results.name, f"../{results.name}.html")


def show_reliance(page: Page, paper: Paper) -> None:
    names = [name for name in paper.file.sensitivity if name not in paper.varying]
    unbuilt = [name for name in names if name not in paper.built]
    methods = {name: _method_of(paper.results(name)) for name in names if name in paper.built}
    if not (unbuilt or any(methods.values())):
        return
    page.heading("Which values move the outputs?")
    if unbuilt:
        page.paragraph(
            f"{agreeing(unbuilt, 'is', 'are')} not built. After ",
            Code("seedsweep run sensitivity"),
            ", this section says which values move each output.",
        )
    if any(methods.values()):
        page.paragraph(
            "Our values are those that we inferred, assumed or fitted. "
            "A value is unresolved if the runs cannot tell whether it matters."
        )
    for position, name in enumerate(filter(methods.get, methods)):
        results, method = paper.results(name), methods[name]
        with page.folded(f"The same from {name}") if position else nullcontext():
            page.paragraph(
                link_to(results),
                f" varies {counted(len(results.factors), 'parameter')} at once, over the ranges that it lists.",
            )
            findings: list[Sentence] = [
                (
                    Strong(f"{title.replace(output, results.label(output), 1)}. "),
                    _reliance(results, method, rows),
                )
                for output, title, rows in split_by(results.analysis(method), "output")
            ]
            page.bullets(findings)


def _method_of(results: Results) -> str:
    quotable = (method for method in ANALYSES if section_of(method).ranked_by)
    return next((method for method in quotable if method in results.analysis_names), "")


def _reliance(results: Results, method: str, rows: pd.DataFrame) -> str:
    if flaws := set(rows["verdict"]) & {CONSTANT, INCOMPLETE}:
        return f"It is {flaws.pop()}."
    declared, section = results.provenance["parameters"], section_of(method)
    unstated = [
        name
        for name, members in groups_of(results.study).items()
        if any(declared.get(each, {}).get("origin") in OURS for each in members)
    ]
    factors = rows[rows["factor"] != SEED_FACTOR].sort_values(section.ranked_by, ascending=False)
    ours, stated = (factors[factors["factor"].isin(unstated) == each] for each in (True, False))
    sentences = [
        _which_matter(each, whose) for each, whose in ((ours, "our"), (stated, "the source's")) if len(each)
    ]
    return " ".join(filter(None, [*sentences, section.luck_in(rows)]))


def _which_matter(rows: pd.DataFrame, whose: str) -> str:
    found, open_count = those(rows, INFLUENTIAL)["factor"], len(those(rows, UNRESOLVED))
    matter = agreeing(found, "matters", "matter", 5) if len(found) else "none is shown to matter"
    unresolved = f"; {open_count} {'is' if open_count == 1 else 'are'} unresolved" * bool(open_count)
    return f"Of {whose} values, {matter}{unresolved}."
