"""Tells a running workflow from one that was killed, which Snakemake's own lock cannot."""

import fcntl
import os
from contextlib import suppress

from ..project import Project


def _open_marker(project: Project) -> int:
    folder = project.root / ".snakemake"
    folder.mkdir(exist_ok=True)
    return os.open(folder / "seedsweep.running", os.O_RDWR | os.O_CREAT, 0o666)


def mark_running(project: Project) -> None:
    """Hold a lock until this process ends, however it ends."""
    with suppress(OSError):
        fcntl.flock(_open_marker(project), fcntl.LOCK_SH | fcntl.LOCK_NB)


def is_running(project: Project) -> bool | None:
    """None if the file system cannot tell."""
    marker = _open_marker(project)
    try:
        fcntl.flock(marker, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return True
    except OSError:
        return None
    finally:
        os.close(marker)
    return False
