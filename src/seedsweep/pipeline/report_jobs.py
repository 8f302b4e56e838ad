"""The jobs that follow the runs: analyses, a study's report, and a paper's."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from ..adapters.imports import drop_outdated_bytecode
from ..adapters.model import import_object
from ..analyses import analyses_of, run_analyses
from ..analyses.results import Results, read_results
from ..execution.checked_study import CheckedStudy
from ..files import files_under, link_or_copy, unique_name
from ..freshness.stages import Stage
from ..ownership import SharedFolder, staging
from ..parquet import write_table
from ..project import Project, StudyPaths
from ..reporting.page import Page
from ..study.documents import blame, read_document
from ..study.project_files import PaperFile


def write_frame(path: Path, frame: pd.DataFrame, facts: dict[str, Any]) -> None:
    write_table(path, pa.Table.from_pandas(frame, preserve_index=False), facts)


def _results(project: Project, checked: CheckedStudy) -> Results:
    """The stored runs, under the title, labels and analyses that the study has now."""
    results = read_results(checked.name, project.paths(checked.name).results)
    now = {key: getattr(checked.study, key) for key in ("title", "description", "labels", "analyses")}
    return replace(results, study=results.study.model_copy(update=now))


def _write_page(page: Page, paths: StudyPaths, home: str) -> list[Path]:
    with staging(paths.work) as staged:
        page.write(draft := staged / paths.report.name, home)
        exports = SharedFolder(paths.report.with_suffix("")).replace_with(draft.with_suffix(""))
        link_or_copy(draft, paths.report)
    return [paths.report, *exports]


def write_analyses(project: Project, checked: CheckedStudy, stage: Stage) -> None:
    results = _results(project, checked)
    with blame(project.root / checked.file):
        tables = run_analyses(results, analyses_of(results.study, results.factors))
    facts = results.provenance | {"analyses": checked.study.analyses}
    with staging(stage.paths.work) as staged:
        for name, table in tables.items():
            write_frame(staged / f"{name}.parquet", table, facts)
        made = SharedFolder(stage.paths.analysis).replace_with(staged)
    # Snakemake takes an input with the same content as before to be unchanged.
    stage.record(project, made, edition=unique_name())


def write_report(project: Project, checked: CheckedStudy, stage: Stage) -> None:
    from ..reporting.study_report import study_page

    results = _results(project, checked)
    tables = {file.stem: pd.read_parquet(file) for file in SharedFolder(stage.paths.analysis).own_files}
    page, findings = study_page(results, analyses_of(results.study, results.factors), tables)
    made = _write_page(page, stage.paths, "index.html")
    shown = {"title": page.title, "summary": page.summary, "sketch": page.sketch, "runs": len(results.runs)}
    stage.record(project, made, findings=findings, **shown)


def write_paper(project: Project, name: str, studies: list[str], stage: Stage) -> None:
    from ..papers import Paper
    from ..papers.report import paper_page, summary_of

    def results_of(study: str) -> Results:
        return _results(project, CheckedStudy.read(project.paths(study).in_force))

    file = project.paper_files()[name]
    paper = Paper(read_document(file, PaperFile), studies, results_of)
    project.make_importable()
    drop_outdated_bytecode(files_under(project.root / "workflow" / "papers"))
    with blame(file):
        import_object(f"workflow.papers.{name}:write", key="")(paper)
        claims = paper.claims()
    sources = {
        study: {key: paper.results(study).provenance[key] for key in ("study", "model_source_hash")}
        for study in studies
    }
    tables = {stage.paths.results / f"{key}.parquet": table for key, table in paper.tables().items()}
    for path, table in tables.items():
        write_frame(path, table, {"paper": paper.file.model_dump(), "studies": sources})
    made = [*tables, *_write_page(paper_page(paper, claims), stage.paths, "../index.html")]
    summary = summary_of(paper, claims)
    findings = claims[claims["kind"] == "finding"]
    shown = {
        "title": paper.file.title,
        "summary": summary,
        "verdicts": findings["verdict"].value_counts().to_dict(),
    }
    stage.record(project, made, findings=[summary], studies=studies, **shown)
