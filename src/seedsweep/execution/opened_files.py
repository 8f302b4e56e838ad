"""Which of a project's files any process reads, in whatever language it is written. It needs Linux."""

import ctypes
import os
import struct
import sys
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Self

from ..project import Project

_IN_CLOSE_WRITE, _IN_CLOSE_NOWRITE, _IN_ISDIR = 0x8, 0x10, 0x40000000
_EVENT = struct.Struct("iIII")
_MOST_FOLDERS = 5000


class OpenedFiles:
    def __init__(self, project: Project) -> None:
        self._project = project
        self._folders: dict[int, Path] = {}
        self._read: set[Path] = set()
        self._written: set[Path] = set()

    def __enter__(self) -> Self:
        if sys.platform != "linux":
            self._events = -1
            return self
        library = ctypes.CDLL(None)
        self._events = library.inotify_init1(os.O_NONBLOCK | os.O_CLOEXEC)
        generated = {self._project.results.resolve(), self._project.reports.resolve(), Path("logs").resolve()}
        for parent, folders, _ in islice(
            os.walk(self._project.root.absolute(), followlinks=True), _MOST_FOLDERS
        ):
            folders[:] = [name for name in folders if _may_hold_inputs(Path(parent, name), generated)]
            watch = library.inotify_add_watch(
                self._events, os.fsencode(parent), _IN_CLOSE_WRITE | _IN_CLOSE_NOWRITE
            )
            self._folders.setdefault(watch, Path(parent))
        return self

    def __exit__(self, *_: object) -> None:
        with suppress(OSError):
            os.close(self._events)

    def only_read(self) -> set[Path]:
        """So far. A file that is written too is the model's own note, and no input."""
        with suppress(OSError):
            while events := os.read(self._events, 1 << 16):
                self._sort(events)
        return self._read - self._written

    def _sort(self, events: bytes) -> None:
        while events:
            watch, kind, _, length = _EVENT.unpack_from(events)
            name, events = events[_EVENT.size : _EVENT.size + length], events[_EVENT.size + length :]
            if length and watch in self._folders and not kind & _IN_ISDIR:
                file = self._folders[watch] / os.fsdecode(name.rstrip(b"\0"))
                (self._written if kind & _IN_CLOSE_WRITE else self._read).add(file)


def _may_hold_inputs(folder: Path, generated: set[Path]) -> bool:
    is_environment = (folder / "pyvenv.cfg").exists() or (folder / "conda-meta").exists()
    is_tooling = folder.name in ("__pycache__", ".git", ".snakemake", "site-packages")
    return not (is_environment or is_tooling or folder.resolve() in generated)
