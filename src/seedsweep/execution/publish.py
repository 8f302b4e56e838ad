"""Puts staged results in place.

Snakemake deletes a rule's outputs before it runs. Aggregating into a staging folder, and then only
linking, means that a full disk or a failed study leaves the earlier results whole.
"""

import os
import shutil
from pathlib import Path

from ..files import atomic, files_under, write_manifest
from ..project import StudyPaths


def link_or_copy(source: Path, target: Path) -> None:
    with atomic(target) as draft:
        try:
            os.link(source, draft)
        except OSError:
            shutil.copyfile(source, draft)


def publish(paths: StudyPaths) -> None:
    targets = {file: paths.results / file.relative_to(paths.staged) for file in files_under(paths.staged)}
    earlier = [paths.results / "series.parquet", *paths.results.glob("tables/*.parquet")]
    for file in set(earlier) - set(targets.values()):
        file.unlink(missing_ok=True)
    # runs.parquet stands for the whole set, so it comes last.
    for file in sorted(targets, key=lambda each: targets[each] == paths.runs):
        link_or_copy(file, targets[file])
    write_manifest(paths.manifest("runs"), targets.values(), stamp=paths.stamp("runs").read_text())
