"""Which stored runs are still the model's.

An edition is a model in one state: how the study names it, and the content of its code and inputs. Runs of
another edition are out of date. Runs of the same edition under other packages are in doubt until some have
been replayed.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..files import digest
from ..project import Project
from .content import MISSING, content_digest, meaning_digest, reads_own_text, trace_of
from .packages import ABSENT, version_in

_NAMED = 3


@dataclass(frozen=True)
class Edition:
    model: dict[str, Any]
    # A hash of each source, under a name that is the same wherever the project lies.
    sources: dict[str, str]

    @property
    def source_hash(self) -> str:
        return digest(self.sources)

    def changes_since(self, earlier: "Edition") -> str:
        if earlier.model != self.model:
            return "the study names another model"
        names = sorted(self.sources.keys() | earlier.sources.keys())
        changed = [name for name in names if self.sources.get(name) != earlier.sources.get(name)]
        return f"{_some_of(changed) if earlier.sources else 'the model'} changed"


@dataclass(frozen=True)
class Sources:
    """The files and folders that decide what a model computes, by name. Code counts by its meaning."""

    code: dict[str, str]
    data: dict[str, str]

    @property
    def paths(self) -> list[Path]:
        return [Path(path) for path in [*self.code.values(), *self.data.values()]]

    def digests(self, project: Project) -> dict[str, str]:
        texts = {name: _bytes_of(Path(path)) for name, path in self.code.items()}
        with_docstrings, verbatim = reads_own_text(list(texts.values()))
        found = {}
        for name, path in (self.data | self.code).items():
            by_meaning = name in texts and not verbatim and Path(path).is_file()
            meaning = meaning_digest(texts[name], with_docstrings=with_docstrings) if by_meaning else None
            found[name] = meaning or content_digest(project, Path(path))
        return found


class EditWatch:
    """Notices an edit to a model while it runs. A program or an input is read anew by each run."""

    def __init__(self, project: Project, sources: Sources, edition: Edition) -> None:
        self._project, self._sources, self._edition = project, sources, edition
        self._seen: dict[Path, Any] = {}

    def edits(self) -> str:
        now = {path: trace_of(path) or content_digest(self._project, path) for path in self._sources.paths}
        if now == self._seen:
            return ""
        current = Edition(self._edition.model, self._sources.digests(self._project))
        if current != self._edition:
            return current.changes_since(self._edition)
        self._seen = now
        return ""


def describe_upgrades(changes: dict[str, tuple[str, str]]) -> str:
    def describe(name: str) -> str:
        before, now = map(version_in, changes[name])
        if now == ABSENT and not before:
            return f"{name} may have changed"
        return f"{name} changed from {before} to {now}" if before != now else f"the files of {name} changed"

    return _some_of(map(describe, changes))


def _some_of(names: Iterable[str]) -> str:
    listed = list(names)
    return ", ".join(listed[:_NAMED]) + (f" and {len(listed) - _NAMED} more" if len(listed) > _NAMED else "")


def _bytes_of(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError:
        return MISSING.encode()
