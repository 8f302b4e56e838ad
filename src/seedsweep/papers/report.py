"""A paper's report: the first screen, the ledger, the module's own body, and then what every paper gets."""

from collections import Counter
from typing import Any

import pandas as pd

from ..analyses.results import Results
from ..reporting.background import ORIGINS, declaration_table, describe_environment
from ..reporting.page import Code, Page
from ..reporting.wording import counted, listing
from .claim_tables import show_ledger
from .opening import open_with, summary_of
from .paper import Paper
from .reliance import OURS, link_to, show_reliance
from .survival import show_survival

__all__ = ["paper_page", "summary_of"]


def paper_page(paper: Paper, claims: pd.DataFrame) -> Page:
    page = Page(paper.file.title, paper.file.citation)
    studies = [paper.results(name) for name in paper.built]
    _warn_of_failures(page, paper)
    survivals = paper.survivals()
    open_with(page, paper, claims, survivals)
    page.heading("Claims")
    if preface := " ".join(filter(None, [paper.file.preface, _origins_in_brief(studies)])):
        page.paragraph(preface)
    if len(claims):
        show_ledger(page, paper, claims)
    show_survival(page, paper, survivals)
    page.blocks += paper.page.blocks
    show_reliance(page, paper)
    _parameters(page, studies)
    page.heading("Studies and provenance")
    page.bullets(
        [
            (link_to(each), f": {counted(len(each.runs), 'run')} of {each.study.model.name}.")
            for each in studies
        ]
    )
    page.paragraph(describe_environment(studies[0].provenance))
    return page


def _warn_of_failures(page: Page, paper: Paper) -> None:
    for name, count in paper.failed_runs().items():
        told = f"{counted(count, 'run')} of ", link_to(paper.results(name)), " failed"
        if name in paper.varying and name not in paper.file.studies:
            page.warning(*told, ". The verdicts across its settings rest on the others.")
        else:
            page.warning(
                *told,
                ", so what rests on it is incomplete. A mean over a failed run has no value, and a share counts it as "
                "“no”. The paper's module can leave such runs out, with ",
                Code('.where(status="ok")'),
                ".",
            )


def _models(studies: list[Results]) -> dict[str, dict[str, Any]]:
    return {
        each.study.model.name: each.provenance["parameters"]
        for each in studies
        if each.provenance["parameters"]
    }


def _origins_in_brief(studies: list[Results]) -> str:
    origins = {name: each["origin"] for model in _models(studies).values() for name, each in model.items()}
    for model in _models(studies).values():
        origins |= {name: each["origin"] for name, each in model.items() if each["origin"] in OURS}
    counts = Counter(origins.values())
    if not (ours := [f"{counts[origin]} {origin}" for origin in OURS if counts[origin]]):
        return ""
    theirs = len(origins) - sum(counts[origin] for origin in OURS)
    return f"The source gives {theirs} of the {len(origins)} defaults. The rest are ours: {listing(ours)}."


def _parameters(page: Page, studies: list[Results]) -> None:
    if models := _models(studies):
        page.heading("Parameters")
        page.paragraph(ORIGINS)
    for name, declared in sorted(models.items(), key=lambda model: -len(model[1])):
        page.table(
            f"parameters_{name.rpartition(':')[2]}",
            declaration_table(declared),
            f"Defaults of {name}.",
            folded=True,
        )
