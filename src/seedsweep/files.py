"""Files that appear whole or not at all, and manifests that tell when one has been damaged since."""

import hashlib
import json
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

_HASHED_BYTES = 32 << 20


def unique_name() -> str:
    return os.urandom(8).hex()


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """A temporary name that becomes `path` once the block has written it without error."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{unique_name()}.tmp")
    try:
        yield draft
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with atomic(path) as draft:
        draft.write_text(text, encoding="utf-8")


def digest(value: Any) -> str:
    """A short hash of anything that JSON can hold."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:20]


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:20]


def file_state(path: Path) -> str:
    """Changes when the file does: its hash, or for a large file its size and time, which are quick to read."""
    try:
        if path.is_dir():
            return digest([str(file.relative_to(path)) for file in files_under(path)])
        status = path.stat()
        return (
            file_digest(path) if status.st_size < _HASHED_BYTES else f"{status.st_size}@{status.st_mtime_ns}"
        )
    except OSError:
        return "missing"


def files_under(folder: Path) -> list[Path]:
    """Every file below a folder, linked folders included, but for hidden ones and bytecode."""
    files, visited = [], set()
    for parent, folders, names in os.walk(folder, followlinks=True):
        visited.add(Path(parent).resolve())
        shown = (name for name in sorted(folders) if not name.startswith(".") and name != "__pycache__")
        folders[:] = [name for name in shown if Path(parent, name).resolve() not in visited]
        files += [Path(parent, name) for name in names if not name.startswith(".")]
    return sorted(filter(Path.is_file, files))


def write_manifest(path: Path, files: Iterable[Path], **facts: Any) -> None:
    sizes = {os.path.relpath(file, path.parent): file.stat().st_size for file in files}
    write_text(path, json.dumps({**facts, "files": sizes}, indent=1))


def read_manifest(path: Path) -> dict[str, Any] | None:
    """The manifest, or None if it or any file that it lists is missing or has changed size."""
    try:
        manifest = json.loads(path.read_bytes())
        whole = all((path.parent / name).stat().st_size == size for name, size in manifest["files"].items())
    except (OSError, ValueError, KeyError, TypeError):
        return None
    return manifest if whole else None
