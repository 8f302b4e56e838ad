"""A paper's report: the claims, the module's own body, and then what every paper gets."""

from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from ..analyses.base import CONSTANT, INCOMPLETE, INFLUENTIAL, UNRESOLVED
from ..analyses.results import Results
from ..reporting.background import ORIGINS, declaration_table, describe_environment
from ..reporting.page import Code, Link, Page, Strong
from ..reporting.sections.common import doubt_note, split_by, those
from ..reporting.wording import (
    MISSING,
    agreeing,
    counted,
    listing,
    percent,
    percent_with_interval,
    with_interval,
)
from ..study.designs.sampled import SEED_FACTOR, groups_of
from ..study.factors import level_text
from ..study.project_files import Claim
from .paper import ERRATUM, NOT_REPRODUCED, PARTLY, REPRODUCED, RULES, Paper

_OURS = ("inferred", "assumed", "fitted")
_SORTED_BY = {"sobol": "ST_mean_run", "morris": "move_run", "surrogate": "ST_mean"}


def summary_of(claims: pd.DataFrame) -> str:
    if claims.empty:
        return "It states no claims to check."
    counts = Counter(claims["verdict"])
    words = {
        REPRODUCED: "reproduced",
        PARTLY: "partly reproduced",
        NOT_REPRODUCED: "not reproduced",
        ERRATUM: "put down to an erratum",
    }
    parts = listing(f"{counts[verdict]} {phrase}" for verdict, phrase in words.items() if counts[verdict])
    fitted = ((claims["basis"] == "fitted") & (claims["verdict"] == REPRODUCED)).sum()
    caveat = (
        f" For {fitted} of those reproduced a default was fitted, so that agreement confirms little."
        if fitted
        else ""
    )
    return f"{counted(len(claims), 'claim')}: {parts}.{caveat}"


def paper_page(paper: Paper, claims: pd.DataFrame) -> Page:
    page = Page(paper.file.title, paper.file.citation)
    studies = [paper.results(name) for name in paper.built]
    for results in studies:
        if failed := (results.runs["status"] != "ok").sum():
            page.warning(
                f"{counted(failed, 'run')} of ", _link(results), " failed, so what rests on it is incomplete."
            )
    page.heading("Claims")
    if paper.file.preface:
        page.paragraph(paper.file.preface)
    page.paragraph(Strong(summary_of(claims)), " ", _origins_in_brief(studies))
    if len(claims):
        shown = pd.DataFrame(map(_worded, claims.itertuples()))
        rules = " ".join(rule for column, rule in RULES.items() if claims[column].notna().any())
        page.table("claims", claims, rules, shown=shown.loc[:, (shown != MISSING).any()])
    page.blocks += paper.page.blocks
    _sensitivity(page, paper)
    _parameters(page, studies)
    page.heading("Studies and provenance")
    page.bullets(
        [(_link(each), f": {counted(len(each.runs), 'run')} of {each.study.model.name}.") for each in studies]
    )
    page.paragraph(describe_environment(studies[0].provenance))
    return page


def _link(results: Results) -> Link:
    return Link(results.name, f"../{results.name}.html")


def _worded(row: Any) -> dict[str, str]:
    published = MISSING if np.isnan(row.published) else level_text(row.published)
    if not np.isnan(row.published_low):
        published = f"{level_text(row.published_low)} to {level_text(row.published_high)}"
    near = "" if row.near == Claim.model_fields["near"].default else f" Partly: within {percent(row.near)}."
    return {
        "Claim": row.statement,
        "Published": published,
        "Ours (95% interval)": with_interval(row.measured, row.low, row.high),
        "Verdict": row.verdict.replace("_", " "),
        "Basis": row.basis,
        "Evidence": row.evidence + near,
    }


def _models(studies: list[Results]) -> dict[str, dict[str, Any]]:
    return {
        each.study.model.name: each.provenance["parameters"]
        for each in studies
        if each.provenance["parameters"]
    }


def _origins_in_brief(studies: list[Results]) -> str:
    origins = {name: each["origin"] for model in _models(studies).values() for name, each in model.items()}
    for model in _models(studies).values():
        origins |= {name: each["origin"] for name, each in model.items() if each["origin"] in _OURS}
    counts = Counter(origins.values())
    if not (ours := [f"{counts[origin]} {origin}" for origin in _OURS if counts[origin]]):
        return ""
    theirs = len(origins) - sum(counts[origin] for origin in _OURS)
    return f"The source gives {theirs} of the {len(origins)} defaults. The rest are ours: {listing(ours)}."


def _parameters(page: Page, studies: list[Results]) -> None:
    if models := _models(studies):
        page.heading("Parameters")
        page.paragraph(ORIGINS)
    fullest = max(models, key=lambda name: len(models[name]), default=None)
    for name, declared in sorted(models.items(), key=lambda model: model[0] != fullest):
        page.table(
            f"parameters_{name.rpartition(':')[2]}",
            declaration_table(declared),
            f"Defaults of {name}.",
            folded=name != fullest,
        )


def _sensitivity(page: Page, paper: Paper) -> None:
    if not paper.file.sensitivity:
        return
    page.heading("How far the results rest on our values")
    if set(paper.file.sensitivity) & set(paper.built):
        page.paragraph(
            "Total effects overlap where factors interact, so shares can add up to more than 100%."
        )
    for name in paper.file.sensitivity:
        if name not in paper.built:
            page.paragraph(
                f"The study {name} is not built. ",
                Code("snakemake --cores 2 sensitivity"),
                " builds it and adds it here.",
            )
            continue
        results = paper.results(name)
        method = next((each for each in _SORTED_BY if each in results.analysis_names), "")
        page.paragraph(
            _link(results),
            f" varies {counted(len(results.factors), 'parameter')} at once, over the ranges that it lists.",
        )
        if method:
            page.bullets(
                [
                    (Strong(f"{title}. "), _reliance(results, method, rows))
                    for _, title, rows in split_by(results.analysis(method), "output")
                ]
            )


def _reliance(results: Results, method: str, rows: pd.DataFrame) -> str:
    if flaws := set(rows["verdict"]) & {CONSTANT, INCOMPLETE}:
        return f"It is {flaws.pop()}."
    declared = results.provenance["parameters"]
    unstated = [
        name
        for name, members in groups_of(results.study).items()
        if any(declared.get(each, {}).get("origin") in _OURS for each in members)
    ]
    is_sobol = method == "sobol"
    factors = rows[rows["factor"] != SEED_FACTOR].sort_values(_SORTED_BY[method], ascending=False)
    ours, stated = (factors[factors["factor"].isin(unstated) == each] for each in (True, False))
    sentences = []
    for group, whose in ((ours, "ours"), (stated, "the source's or its author's")):
        if len(group):
            found, open_count = those(group, INFLUENTIAL)["factor"], len(those(group, UNRESOLVED))
            matter = agreeing(found, "matters", "matter", 5) if len(found) else "none is shown to matter"
            unresolved = f", with {open_count} unresolved" if open_count else ""
            share = f" (in all, {_summed(group)} of the variance)" if is_sobol else ""
            sentences.append(
                f"Of the {counted(len(group), 'factor')} whose default is {whose}{share}: "
                f"{matter}{unresolved}."
            )
    if is_sobol:
        seed = rows.iloc[-1]
        luck = percent_with_interval(seed["ST_run"], seed["ST_run_low"], seed["ST_run_high"])
        sentences.append(f"Luck's share is {luck}.{doubt_note(seed)}")
    return " ".join(sentences)


def _summed(rows: pd.DataFrame) -> str:
    """With the half-widths added, since the estimates share their runs and may err together."""
    half_widths = rows["ST_mean_run"] - rows["ST_mean_run_low"]
    return f"{percent(rows['ST_mean_run'].sum())} ± {percent(half_widths.sum())}"
