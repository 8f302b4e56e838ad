"""Current outlines of a project's studies, which are checked anew only when something has changed."""

import subprocess
from collections.abc import Iterable
from graphlib import CycleError, TopologicalSorter

from ..errors import BadKey, InputError
from ..freshness.outline import Outline, Snapshot
from ..project import Project
from . import job_server


def last_outline(project: Project, name: str) -> Outline | None:
    return Outline.read(project.paths(name).last_check)


def current_outlines(now: Snapshot, names: Iterable[str]) -> dict[str, Outline]:
    """Those of these studies, and of the studies that they refer to."""
    project, wanted = now.project, list(names)
    outlines: dict[str, Outline] = {}
    while wanted:
        found = {name: last_outline(project, name) for name in wanted}
        if stale := [name for name, each in found.items() if not (each and now.would_check_the_same(each))]:
            _check(project, stale)
            found |= {name: last_outline(project, name) for name in stale}
        outlines |= {name: outline for name, outline in found.items() if outline}
        wanted = sorted(
            {name for outline in outlines.values() for name in outline.references} - outlines.keys()
        )
    try:
        TopologicalSorter({name: outline.references for name, outline in outlines.items()}).prepare()
    except CycleError as error:
        from ..study.documents import blame

        with blame(project.study_files()[error.args[1][0]]):
            raise BadKey(
                "references", f"these go in a circle: {' -> '.join(error.args[1])}. Remove one."
            ) from None
    return outlines


def _check(project: Project, names: list[str]) -> None:
    """In a process of its own, because this imports users' models, which may do anything."""
    job_server.start()
    checked = subprocess.run(
        [*job_server.client_command(), *job_server.project_arguments(project), "check", *names],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
    )
    if checked.returncode:
        _, marker, problems = f"\n{checked.stderr}".partition("\nError: ")
        crash = (
            f"Python ended with status {checked.returncode} while checking "
            f"{', '.join(names)}.\n{checked.stderr}"
        )
        raise InputError((problems if marker else crash).strip())
