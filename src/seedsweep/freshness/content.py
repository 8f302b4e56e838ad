"""Hashes that change when a file's content, a folder's layout or a program's meaning does."""

import ast
import os
import re
import time
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..files import digest, file_digest, read_json, write_json
from ..project import Project

MISSING = "missing"
_LARGE_BYTES = 8 << 20
# A file system's clock may tick this seldom, and a change within one tick leaves no trace.
_SETTLED_SECONDS = 2
# What editors, file browsers and tools leave in any folder.
_LITTER = re.compile(
    r"__pycache__|\.(git|hg|svn|DS_Store|snakemake|ipynb_checkpoints|Rhistory|\w+_cache)"
    r"|\..*\.sw[a-p]|\.(_|#|~lock\.|nfs).*|~\$.*|Thumbs\.db"
)
_IMPORTABLE = (".py", ".so", ".pth", ".dist-info", ".egg-info")
_READS_DOCSTRINGS = re.compile(rb"__doc__|getdoc|\b(docopt|doctest|ply)\b")
_READS_SOURCE = re.compile(rb"getsource")


def trace_of(path: Path) -> list[int] | None:
    """Quick to read, and equal only if the content is. The time of a status change cannot be set back."""
    try:
        status = path.stat()
    except OSError:
        return None
    if time.time() - status.st_ctime < _SETTLED_SECONDS or path.is_dir():
        return None
    return [status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns]


def content_digest(project: Project, path: Path) -> str:
    """Of a file's bytes, or of the names below a folder. A large file is read only once after each change."""
    try:
        if path.is_dir():
            return digest([str(entry.relative_to(path)) for entry in entries_under(path)])
        if path.stat().st_size < _LARGE_BYTES:
            return file_digest(path)
        note, trace = project.store / "hashes" / digest(str(path.absolute())), trace_of(path)
        known = read_json(note)
        if trace is None or known.get("trace") != trace:
            known = {"trace": trace, "digest": file_digest(path)}
            with suppress(OSError):
                write_json(note, known)
        return str(known["digest"])
    except OSError:
        return MISSING


def entries_under(folder: Path) -> list[Path]:
    """Every file and folder below one, hidden and linked ones included, but for litter."""
    entries, ancestors = [], {str(folder): {folder.resolve()}}
    for parent, folders, names in os.walk(folder, followlinks=True):
        entries += [Path(parent, name) for name in [*folders, *names] if not _LITTER.fullmatch(name)]
        above = ancestors.pop(parent)
        targets = {name: Path(parent, name).resolve() for name in folders if not _LITTER.fullmatch(name)}
        folders[:] = [name for name, target in targets.items() if target not in above]
        ancestors |= {str(Path(parent, name)): above | {targets[name]} for name in folders}
    return sorted(entries)


def importable_digest(folder: Path) -> str:
    """Changes when a module or package appears in a folder or leaves it."""
    try:
        entries = list(folder.iterdir())
        return digest(
            sorted(
                entry.name
                for entry in entries
                if entry.suffix in _IMPORTABLE or os.access(entry / "__init__.py", os.F_OK)
            )
        )
    except OSError:
        return MISSING


def reads_own_text(sources: list[bytes]) -> tuple[bool, bool]:
    """Whether a program may read its docstrings, and whether it may read its source."""
    return any(map(_READS_DOCSTRINGS.search, sources)), any(map(_READS_SOURCE.search, sources))


def meaning_digest(source: bytes, *, with_docstrings: bool) -> str | None:
    """Of Python code without its comments and layout, alike in every version of Python. None if it is no code."""

    def plain(node: Any) -> Any:
        if isinstance(node, list):
            return [plain(each) for each in node if with_docstrings or not _is_prose(each)]
        if isinstance(node, ast.Constant):
            return ascii(node.value)
        if isinstance(node, ast.AST):
            fields = {name: plain(value) for name, value in ast.iter_fields(node)}
            return [
                type(node).__name__,
                {name: each for name, each in fields.items() if each not in (None, [])},
            ]
        return node if node is None else str(node)

    try:
        with warnings.catch_warnings(action="ignore"):
            return digest(plain(ast.parse(source)))
    except (SyntaxError, ValueError, RecursionError):
        return None


def _is_prose(node: Any) -> bool:
    return (
        isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant) and type(node.value.value) is str
    )
