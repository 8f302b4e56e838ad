"""Passes the verdicts of `freshness` on to Snakemake, which goes by file times.

Each stage's first rule takes a stamp as input. While the stage is out of date its stamp is written anew, and so
is newer than the rule's output. Files of a current stage are marked `ancient`, so that their times do not count.
"""

import os
import time
from contextlib import suppress

from ..errors import InputError
from ..files import link_or_copy, unique_name, write_text
from ..freshness.outline import Outline
from ..freshness.stages import Stage
from ..project import Project, StudyPaths
from .project_lock import RUNNING


def put_in_force(project: Project, outline: Outline, *, alone: bool, dry_run: bool) -> bool:
    """Make the last check the one that jobs read. False if another workflow may be building from it."""
    paths = project.paths(outline.name)
    if alone or (in_force := Outline.read(paths.in_force)) is None:
        link_or_copy(paths.last_check, paths.in_force)
        return True
    if not (dry_run or in_force.builds_the_same_as(outline)):
        raise InputError(f"{outline.name} has changed, but {RUNNING}")
    return False


def stamp(stage: Stage, *, stale: bool) -> None:
    path = stage.paths.stamp(stage.name)
    if stale or not path.exists():
        _bring_back_from_the_future(stage.paths)
        write_text(path, f"{unique_name()}\n")


def _bring_back_from_the_future(paths: StudyPaths) -> None:
    """A copy from a machine whose clock is ahead would be newer than any stamp."""
    past = time.time() - 2
    own = [*paths.work.glob("*"), *paths.turns.rglob("*"), *paths.results.glob("claims.parquet")]
    for file in [paths.runs, paths.report, *own]:
        with suppress(OSError):
            if file.stat().st_mtime > past + 2:
                os.utime(file, (past, past))
