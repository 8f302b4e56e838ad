"""Tells a running workflow from one that was killed, which Snakemake's own lock cannot.

A workflow takes the lock as its Snakefile is read. Snakemake keeps only one `onstart`, and that is the user's.
"""

import fcntl
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

from ..errors import InputError
from ..project import Project

RUNNING = "a workflow is already running in this project. Wait for it, or stop it first."
# A workflow that has just been killed may take a moment to go.
_PATIENCE_SECONDS = 1.0


def _open_marker(root: Path) -> int:
    (root / ".snakemake").mkdir(exist_ok=True)
    return os.open(root / ".snakemake" / "seedsweep.running", os.O_RDWR | os.O_CREAT, 0o666)


def _take_alone(marker: int) -> bool | None:
    """None if the file system has no locks."""
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while time.monotonic() < deadline:
        try:
            fcntl.flock(marker, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            time.sleep(0.05)
        except OSError:
            return None
        else:
            return True
    return False


@cache
def join_as_workflow(root: Path) -> bool:
    """Hold the lock until this process ends, however it ends. Says whether no other workflow holds it."""
    marker = _open_marker(root)
    alone = _take_alone(marker)
    with suppress(OSError):
        fcntl.flock(marker, fcntl.LOCK_SH)
    return alone is not False


@contextmanager
def idle(project: Project) -> Iterator[bool]:
    """Refuses while a workflow runs, and keeps one from starting. Yields whether the file system could tell."""
    marker = _open_marker(project.root)
    try:
        if (alone := _take_alone(marker)) is False:
            raise InputError(RUNNING)
        yield bool(alone)
    finally:
        os.close(marker)


def remove_dead_locks(project: Project) -> None:
    """Snakemake's locks on seedsweep's files, while `idle`. Another Snakefile's workflow may still be alive."""
    for inputs in (project.root / ".snakemake" / "locks").glob("*.input.lock"):
        pair = [inputs, inputs.with_name(inputs.name.replace(".input.", ".output."))]
        if any(lock.is_file() and b"/.work/" in lock.read_bytes() for lock in pair):
            for lock in pair:
                lock.unlink(missing_ok=True)
