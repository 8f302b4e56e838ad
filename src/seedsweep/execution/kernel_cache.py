"""numba's cache, made safe against edits, read-only installs and jobs that start together.

numba does not notice an edit to a helper file, and processes that fill one cache at once can corrupt
it. So a job works on a private copy of the newest cache for exactly this source, and if it compiled
anything, publishes its copy under a new name. Nothing published is ever written to again.
"""

import os
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..files import digest, file_digest, unique_name
from ..freshness.packages import Packages
from ..project import Project
from .checked_study import CheckedStudy


@contextmanager
def scratch_folder(project: Project) -> Iterator[Path]:
    """A folder for one job, on the file system of the results."""
    folder = project.store / "scratch" / unique_name()
    folder.mkdir(parents=True)
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def kernel_shelf(project: Project, checked: CheckedStudy) -> Path:
    """A kernel may have an installed package's functions compiled into it."""
    packages = Packages(checked.dependencies.environment, project.root)
    made_from = [checked.edition.sources, packages.fingerprints(checked.dependencies.packages)]
    return project.store / "kernels" / digest(made_from)


@contextmanager
def private_kernel_cache(project: Project, checked: CheckedStudy | None) -> Iterator[Path]:
    """Point numba at a private cache. Yields the job's scratch folder."""
    with scratch_folder(project) as scratch:
        private, shelf = scratch / "numba", checked and kernel_shelf(project, checked)
        if shelf and (published := sorted(shelf.glob("*"))):
            with suppress(OSError):
                shutil.copytree(published[-1], private)
        before, listing = _contents(private), private / "contents"
        if not listing.is_file() or listing.read_bytes() != before.encode():
            before = ""
            shutil.rmtree(private, ignore_errors=True)
        os.environ["NUMBA_CACHE_DIR"] = str(private)
        if "numba" in sys.modules:
            sys.modules["numba"].config.reload_config()
        yield scratch
        if shelf and (after := _contents(private)) not in ("", before):
            with suppress(OSError):
                listing.write_text(after)
                shelf.mkdir(parents=True, exist_ok=True)
                private.rename(shelf / f"{time.time_ns()}-{unique_name()}")


def _contents(cache: Path) -> str:
    return "\n".join(f"{file.name} {file_digest(file)}" for file in sorted(cache.rglob("*.nb?")))
