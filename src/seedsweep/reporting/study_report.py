"""The report of any study: its answer, then figures and each analysis's section, then method and provenance."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from ..analyses.base import Analysis
from ..analyses.gaps import warnings_of
from ..analyses.results import Results
from .background import describe_design, report_parameters, report_provenance
from .distributions import distribution_plots
from .failures import Gaps
from .first_screen.screen import FirstScreen
from .first_screen.sentences import regimes_sentence
from .main_effects import main_effect_plots
from .page import Link, Page, Sentence, anchor_of
from .responses import response_plots
from .rounds import describe_rounds, next_step, why_it_stopped
from .sections import StandIns, sections_of
from .sections.common import Section
from .series import series_plots
from .wording import counted

_MOST_FINDINGS_UNFOLDED, _MOST_FINDINGS = 6, 60


def study_page(
    results: Results, analyses: Sequence[Analysis], tables: dict[str, pd.DataFrame]
) -> tuple[Page, list[str]]:
    subtitle = f"{results.name} · {results.study.model.name} · {counted(len(results.runs), 'run')}"
    page = Page(results.study.title or results.name, subtitle)
    said = compose(
        page, results, analyses, tables, results.provenance.get("notes", []), describe_design(results)
    )
    report_parameters(page, results)
    report_provenance(page, results)
    return page, said


def compose(
    page: Page,
    results: Results,
    analyses: Sequence[Analysis],
    tables: dict[str, pd.DataFrame],
    notes: list[str],
    design: str,
    stand_ins: StandIns | None = None,
) -> list[str]:
    """Fill the page from the warnings to the method, and return its first screen as plain sentences."""
    whole, told = _reconciled(sections_of(results, analyses, tables, stand_ins))
    gaps = Gaps(results)
    warnings = [*warnings_of(results), *gaps.sentences()]
    for warning in warnings:
        page.warning(warning)
    steps = gaps.next_step(), next_step(results, analyses, tables)
    screen = FirstScreen(results, told, why_it_stopped(results, analyses, tables), *steps)
    said = screen.draw(page)
    for section in whole:
        section.explorer(page)

    if results.study.description or notes:
        page.heading("About this study")
    if results.study.description:
        page.paragraph(results.study.description)
    if notes:
        page.heading("About the points" if results.provenance else "How the table was read", 3)
        page.bullets(list(notes))
    gaps.render(page)
    _details(page, screen, whole)
    page.heading("Method")
    parts = [design, describe_rounds(results), *(section.method() for section in whole), screen.method()]
    page.method(" ".join(filter(None, parts)), [work for section in whole for work in section.works])
    return [*warnings, *said]


def _reconciled(sections: list[Section]) -> tuple[list[Section], list[Section]]:
    """Each section whole, and again without the rows that an earlier one overrules. So a factor gets one verdict."""
    ruler = next((section for section in sections if section.overrules), None)
    if ruler is None or (ruling := ruler.judgements()) is None:
        return sections, sections
    ruled, overruled, told = set(zip(ruling["scenario"], ruling["output"], strict=True)), {}, []
    for section in sections:
        if section is ruler or section.descriptive or section.judgements() is None:
            told.append(section)
            continue
        method, table = section.options["method"], section.table
        keys = zip(table.get("scenario", [""] * len(table)), table["output"], strict=True)
        covered = pd.Series([key in ruled for key in keys], table.index, dtype=bool)
        overruled[method] = table[covered]
        told.append(replace(section, tables=section.tables | {method: table[~covered]}))
    informed = replace(ruler, overruled=overruled)
    whole, told = (
        [informed if section is ruler else section for section in each] for each in (sections, told)
    )
    return whole, told


def _details(page: Page, screen: FirstScreen, whole: list[Section]) -> None:
    """Figures of the runs, the analyses, the series, and last what only describes."""
    results, pairs = screen.results, list(zip(whole, screen.sections, strict=True))
    if screen.regimes and screen.has_effects:
        page.heading("Two regimes")
        untold = [regimes_sentence(results, *each) for each in screen.regimes.items()]
        _list_findings(page, [sentence for sentence in untold if sentence not in screen.lead])
        distribution_plots(page, results, list(screen.regimes), screen.regimes)
    if not (screen.is_steered or results.design.sampled):
        response_plots(page, results, screen.regimes)
    elif not (screen.is_steered or any(section.draws_main_effects for section in whole)):
        mattering = {(each.output, each.factor) for each in screen.effects.of_factors if each.matters}
        main_effect_plots(page, results, screen.regimes, mattering)
    ruler = next((section for section in whole if section.overruled), None)
    for section, told in pairs:
        if not section.descriptive:
            _render(page, section, told, ruler)
    if not screen.is_steered:
        series_plots(page, results)
    for section in whole:
        if section.descriptive:
            _render(page, section, None if screen.is_steered else section, None)


def _render(page: Page, section: Section, told: Section | None, ruler: Section | None) -> None:
    """`told` is the part of the section whose findings are listed."""
    method = section.options["method"]
    page.heading(section.title or method)
    if ruler and len(ruler.overruled.get(method, ())):
        page.paragraph(
            "The study's verdicts are those under ",
            Link(ruler.title, f"#{anchor_of('heading', ruler.title)}"),
            ". This measure asks only whether an effect can be detected, and is blind to some kinds.",
        )
        told = told if told and len(told.table) else None
    _list_findings(page, told.findings() if told else [])
    section.render(page)


def _list_findings(page: Page, findings: list[Sentence]) -> None:
    shown = len(findings) if len(findings) <= _MOST_FINDINGS_UNFOLDED else _MOST_FINDINGS_UNFOLDED // 2
    if findings:
        page.bullets(findings[:shown])
    if rest := findings[shown:_MOST_FINDINGS]:
        with page.folded(f"{len(rest)} more{'; the tables hold all' * (len(findings) > _MOST_FINDINGS)}"):
            page.bullets(rest)
