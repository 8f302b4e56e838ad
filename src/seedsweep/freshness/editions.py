"""Which stored runs are still the model's.

An edition is a model in one state: how the study names it, and the content of its code and inputs. Runs of
another edition are out of date. Runs of the same edition under other packages are in doubt until some have
been replayed.

An `editions.toml` beside the model's code may say that one edition gives the same runs as earlier ones:

    [HASH]                    # The source hash of the edition that this is true of.
    continues = ["EARLIER"]   # Source hashes, as the earlier editions' reports show them.
    gained = {sprout = 1}     # Parameters that they lacked, at the values that do what they did.

Any further edit changes the hash, so that nothing vouches for the edited model.
"""

import tomllib
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

from ..errors import InputError, some_of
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
    continues: list[str] = field(default_factory=list, compare=False)
    # A run's key counts these only where they have other values, so the earlier editions' keys still hold.
    gained: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, model: dict[str, Any], sources: "Sources", project: Project) -> Self:
        edition = cls(model, sources.digests(project))
        for file in filter(Path.is_file, sources.edition_files):
            if declared := _declared_in(file, edition.source_hash):
                return replace(edition, **declared)
        return edition

    @property
    def source_hash(self) -> str:
        return digest(self.sources)

    def takes_over(self, earlier: "Edition") -> bool:
        """Whether the runs of that edition are runs of this one."""
        return earlier == self or (earlier.model == self.model and earlier.source_hash in self.continues)

    def changes_since(self, earlier: "Edition") -> str:
        if earlier.model != self.model:
            return "the study names another model"
        names = sorted(self.sources.keys() | earlier.sources.keys())
        changed = [name for name in names if self.sources.get(name) != earlier.sources.get(name)]
        return f"{some_of(changed, _NAMED) if earlier.sources and changed else 'the model'} changed"


def _declared_in(file: Path, source_hash: str) -> dict[str, Any]:
    try:
        declared = tomllib.loads(file.read_text(encoding="utf-8-sig")).get(source_hash, {})
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise InputError(f"{file} is not TOML: {error}. Mend or remove it.") from None
    kinds = {"continues": list, "gained": dict}
    if not (isinstance(declared, dict) and all(type(declared[key]) is kinds.get(key) for key in declared)):
        raise InputError(
            f"{file}: [{source_hash}] takes a list, `continues`, and a table, `gained`. Mend it."
        )
    return declared


@dataclass(frozen=True)
class Sources:
    """The files and folders that decide what a model computes, by name. Code counts by its meaning."""

    code: dict[str, str]
    data: dict[str, str]

    @property
    def paths(self) -> list[Path]:
        return [Path(path) for path in [*self.code.values(), *self.data.values()]]

    @property
    def edition_files(self) -> list[Path]:
        """Where the model may name the earlier editions that it continues."""
        return sorted({Path(path).with_name("editions.toml") for path in self.code.values()})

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
        current = replace(self._edition, sources=self._sources.digests(self._project))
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

    return some_of(map(describe, changes), _NAMED)


def _bytes_of(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError:
        return MISSING.encode()
