"""The steps that follow the runs: analyses, a study's report, and a paper's."""

import shutil
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from ..adapters.model import import_object
from ..analyses import analyses_of, run_analyses
from ..analyses.results import Results, load_results
from ..execution.plan import Plan
from ..files import unique_name, write_manifest
from ..parquet import write_table
from ..project import Project
from ..study.documents import blame, read_document
from ..study.project_files import PaperFile


def write_frame(path: Path, frame: pd.DataFrame, facts: dict[str, Any]) -> None:
    write_table(path, pa.Table.from_pandas(frame, preserve_index=False), facts)


def _results(project: Project, plan: Plan) -> Results:
    """The stored runs, under the title, labels and analyses that the study has now."""
    results = load_results(plan.name, project.root)
    now = {key: getattr(plan.study, key) for key in ("title", "description", "labels", "analyses")}
    return replace(results, study=results.study.model_copy(update=now))


def write_analyses(project: Project, plan: Plan) -> None:
    paths, results = project.paths(plan.name), _results(project, plan)
    shutil.rmtree(paths.analysis, ignore_errors=True)
    with blame(project.root / plan.file):
        tables = run_analyses(results, analyses_of(results.study, results.factors))
    facts = results.provenance | {"analyses": plan.study.analyses}
    for name, table in tables.items():
        write_frame(paths.analysis / f"{name}.parquet", table, facts)
    # Snakemake takes an input whose content is as before to be unchanged, though the tables may not be.
    write_manifest(paths.manifest("analysis"), paths.analysis.glob("*.parquet"), edition=unique_name())


def write_report(project: Project, plan: Plan) -> None:
    from ..reporting.study_report import study_page

    paths, results = project.paths(plan.name), _results(project, plan)
    tables = {name: results.analysis(name) for name in results.analysis_names}
    page, findings = study_page(results, analyses_of(results.study, results.factors), tables)
    facts = {
        "title": page.title,
        "summary": f"{plan.name}, {plan.runs:,} runs.",
        "findings": findings,
        "fingerprints": {plan.name: plan.fingerprint},
    }
    write_manifest(paths.manifest("report"), page.write(paths.report), **facts)


def write_paper(project: Project, name: str, studies: list[str]) -> None:
    from ..papers import Paper
    from ..papers.report import paper_page, summary_of

    file, paths = project.paper_files()[name], project.paper_paths(name)
    paper = Paper(
        read_document(file, PaperFile), studies, lambda study: _results(project, Plan.load(project, study))
    )
    project.make_importable()
    with blame(file):
        import_object(f"workflow.papers.{name}:write", key="")(paper)
        claims = paper.claims()
    sources = {
        study: {key: paper.results(study).provenance[key] for key in ("study", "model_source_hash")}
        for study in studies
    }
    write_frame(
        paths.results / "claims.parquet", claims, {"paper": paper.file.model_dump(), "studies": sources}
    )
    written = paper_page(paper, claims).write(paths.report, home="../index.html")
    facts = {"title": paper.file.title, "summary": summary_of(claims), "findings": [summary_of(claims)]}
    fingerprints = {study: Plan.load(project, study).fingerprint for study in studies}
    write_manifest(
        paths.manifest("report"),
        [*written, paths.results / "claims.parquet"],
        fingerprints=fingerprints,
        **facts,
    )
