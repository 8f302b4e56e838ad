"""Installed packages: which files are theirs and not the user's, and which version is there now."""

import os
import platform
import re
import shutil
import sys
import sysconfig
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Self

from ..files import digest, file_digest, files_under
from ..project import BUNDLE, PACKAGE

PYTHON, ABSENT = "python", "not installed"
# In front of the name of a program on the PATH, which counts as a package when a script starts it.
PROGRAM = "the program "
_LIBRARY_NAMES = ("site-packages", "dist-packages")
_METADATA = (".dist-info", ".egg-info")


def normalised(name: str) -> str:
    return re.sub(r"[-_.]+", "_", name).lower()


def version_in(fingerprint: str) -> str:
    return fingerprint.partition("@")[0]


@dataclass(frozen=True)
class Environment:
    """Where a model's Python finds its imports. For a program, that need not be our own Python."""

    search: tuple[str, ...]
    standard_library: str
    python: str

    @classmethod
    def current(cls) -> Self:
        search = tuple(dict.fromkeys(str(Path(entry).absolute()) for entry in sys.path))
        return cls(search, sysconfig.get_path("stdlib"), platform.python_version())


class Packages:
    """One look at an environment. A package goes by its distribution's name, or without one by its module's."""

    def __init__(self, environment: Environment, project_root: Path) -> None:
        self.environment, self._root = environment, project_root.resolve()
        self._fingerprints: dict[str, str] = {}

    @cached_property
    def _metadata(self) -> dict[Path, dict[str, Path]]:
        """The distributions in each folder that packages are installed in."""
        folders = {}
        for folder in filter(Path.is_dir, map(Path, self.environment.search)):
            records = [entry for entry in folder.glob("*-info") if entry.suffix in _METADATA]
            # Beside the source of an editable install, an egg-info marks the user's own code.
            is_target = any(record.suffix == ".dist-info" for record in records) and folder != self._root
            if folder.name in _LIBRARY_NAMES or is_target:
                folders[folder] = {normalised(record.stem.partition("-")[0]): record for record in records}
        return folders

    @cached_property
    def _owners(self) -> dict[tuple[Path, str], list[str]]:
        owners: dict[tuple[Path, str], list[str]] = {}
        for folder, records in self._metadata.items():
            for name, record in records.items():
                for module in _top_modules(name, record):
                    owners.setdefault((folder, module), []).append(name)
        return owners

    def owners_of(self, file: Path) -> list[str] | None:
        """The packages that a file belongs to: none for Python's and seedsweep's own, and None if it is the user's."""
        home = self._home(file)
        if home not in self._metadata:
            return [] if home in (PACKAGE, Path(self.environment.standard_library)) else None
        module = file.relative_to(home).parts[0].partition(".")[0]
        return self._owners.get((home, module), [module] if home.name in _LIBRARY_NAMES else None)

    def is_users(self, file: Path) -> bool:
        home = self._home(file)
        is_installed = home in self._metadata and home.name in _LIBRARY_NAMES
        return not is_installed and self.owners_of(file) is None

    @cached_property
    def _homes(self) -> dict[str, Path]:
        """The innermost first, since a project may hold its environment or lie inside one."""
        own = [BUNDLE / "models", PACKAGE, Path(self.environment.standard_library), self._root]
        return {f"{home}{os.sep}": home for home in sorted([*own, *self._metadata], reverse=True)}

    def _home(self, file: Path) -> Path:
        path = str(file)
        return next((home for prefix, home in self._homes.items() if path.startswith(prefix)), self._root)

    def with_requirements(self, names: Iterable[str]) -> list[str]:
        """These packages, the installed ones that they require, and Python."""
        from importlib.metadata import PathDistribution

        found, waiting = {PYTHON}, list(names)
        while waiting:
            found.add(name := waiting.pop())
            record = self._record(name)
            for requirement in (PathDistribution(record).requires or []) if record else []:
                required = normalised(re.split(r"[^\w.-]", requirement)[0])
                if "extra" not in requirement.partition(";")[2] and required not in found:
                    waiting += [required] if self._record(required) else []
        return sorted(found - {"seedsweep"})

    def fingerprints(self, names: Iterable[str]) -> dict[str, str]:
        """VERSION@HASH of each, since a package can be installed anew under the same version."""
        wanted = sorted(names)
        self._fingerprints |= {name: self._look_up(name) for name in wanted if name not in self._fingerprints}
        return {name: self._fingerprints[name] for name in wanted}

    def changed(self, recorded: dict[str, str]) -> dict[str, tuple[str, str]]:
        """The recorded fingerprint and today's, of each package for which they differ."""
        now = self.fingerprints(recorded)
        return {name: (recorded[name], now[name]) for name in now if recorded[name] != now[name]}

    def _record(self, name: str) -> Path | None:
        return next((records[name] for records in self._metadata.values() if name in records), None)

    def _look_up(self, name: str) -> str:
        if name == PYTHON:
            return self.environment.python
        if name.startswith(PROGRAM):
            found = shutil.which(name.removeprefix(PROGRAM))
            return f"@{file_digest(Path(found))}" if found else ABSENT
        if record := self._record(name):
            # The installer's own hashes, less those of files that name the place of the install.
            hashes = [row for row in _lines(record / "RECORD") if "=" in row and _is_code(row)]
            content = sorted(hashes) or _module_digests([record.parent], _top_modules(name, record))
            return f"{_version(record)}@{digest(content)}"
        loose = _module_digests(self._metadata, [name])
        return f"@{digest(loose)}" if loose else ABSENT


def _text(file: Path) -> str:
    return file.read_text(errors="replace") if os.access(file, os.R_OK) else ""


def _lines(file: Path) -> list[str]:
    return _text(file).splitlines()


def _is_code(row: str) -> bool:
    path = row.partition(",")[0]
    return not (path.startswith(("..", "bin/")) or path.endswith((".pyc", ".pth")) or "-info/" in path)


def _top_modules(name: str, record: Path) -> set[str]:
    return _modules_listed_in(_text(record / "top_level.txt") or _text(record / "RECORD")) or {name}


@lru_cache(maxsize=2048)
def _modules_listed_in(text: str) -> set[str]:
    return {re.split(r"[/.,]", row)[0] for row in filter(_is_code, text.splitlines())} - {""}


def _version(record: Path) -> str:
    for row in _lines(record / "METADATA") or _lines(record / "PKG-INFO"):
        if row.startswith("Version:"):
            return row.partition(":")[2].strip()
    return record.stem.partition("-")[2]


def _module_digests(folders: Iterable[Path], modules: Iterable[str]) -> list[str]:
    return [
        file_digest(file)
        for folder in folders
        for module in sorted(modules)
        for file in [*files_under(folder / module), *sorted(filter(Path.is_file, folder.glob(f"{module}.*")))]
    ]
