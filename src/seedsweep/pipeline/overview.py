"""What has been reported so far: for the index page, and for the end of `seedsweep run`."""

from collections.abc import Iterable
from typing import Any

from ..files import read_manifest
from ..project import Project, StudyPaths
from .plans import stored_plan


def _reported(project: Project, pages: Iterable[tuple[str, StudyPaths]]) -> dict[str, dict[str, Any]]:
    def is_current(study: str, fingerprint: str) -> bool:
        plan = stored_plan(project, study)
        return plan is not None and plan.fingerprint == fingerprint and plan.files_are_unchanged()

    entries = {}
    for name, paths in pages:
        if manifest := read_manifest(paths.manifest("report")):
            current = all(is_current(*each) for each in manifest["fingerprints"].items())
            entries[name] = manifest | {"current": current, "report": paths.report}
    return entries


def reported_studies(project: Project) -> dict[str, dict[str, Any]]:
    return _reported(project, ((name, project.paths(name)) for name in project.study_files()))


def reported_papers(project: Project) -> dict[str, dict[str, Any]]:
    return _reported(project, ((name, project.paper_paths(name)) for name in project.paper_files()))


def write_index(project: Project) -> None:
    from ..reporting.index import index_page

    studies = reported_studies(project)
    unbuilt = [name for name in project.study_files() if name not in studies]
    index_page(reported_papers(project), studies, unbuilt).write(project.reports / "index.html", home=None)
