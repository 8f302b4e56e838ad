"""Which files Python code imports: as its statements say, and as this process has found."""

import ast
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache
from glob import escape
from importlib.machinery import PathFinder
from pathlib import Path

# Thousands of modules are looked at for each study, and parsing their paths would be most of the work.
_as_path = cache(Path)


def loaded_modules() -> dict[str, Path]:
    files = {
        name: vars(module).get("__file__")
        for name, module in list(sys.modules.items())
        if hasattr(module, "__dict__")
    }
    return {name: _as_path(file) for name, file in files.items() if isinstance(file, str) and file[:1] == "/"}


def drop_outdated_bytecode(files: Iterable[Path]) -> None:
    """Python trusts bytecode whose source has the same size and second, which an edit may leave so."""
    for source in (file for file in files if file.suffix == ".py"):
        for compiled in (source.parent / "__pycache__").glob(f"{escape(source.stem)}.*.pyc"):
            with suppress(OSError):
                if compiled.stat().st_mtime_ns <= source.stat().st_ctime_ns:
                    compiled.unlink()


def is_python(file: Path) -> bool:
    if file.suffix or not file.is_file():
        return file.suffix == ".py"
    with file.open("rb") as script:
        first_line = script.readline(300)
    return first_line.startswith(b"#!") and b"python" in first_line


def follow_imports(
    start: dict[str, Path], search: tuple[str, ...], is_own: Callable[[str, Path], bool]
) -> tuple[set[Path], set[Path]]:
    """The model's own files that import statements reach, those inside functions too, and the others that they name."""
    own, others, waiting = dict(start), set(), list(start.items())
    while waiting:
        module, source = waiting.pop()
        for imported in imported_names(module, source, source.read_bytes() if is_python(source) else ""):
            for name, file in module_and_parents(imported, search):
                if not is_own(name, file):
                    others.add(file)
                elif name not in own:
                    own[name] = file
                    waiting.append((name, file))
    return set(own.values()), others


def imported_names(module: str, file: Path, code: bytes | str) -> Iterator[str]:
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(code)
    except (SyntaxError, ValueError):
        return
    package = module.split(".") if file.stem == "__init__" else module.split(".")[:-1]
    for node in ast.walk(tree):
        match node:
            case ast.Import(names):
                yield from (alias.name for alias in names)
            case ast.ImportFrom(name, names, level):
                base = [*(package[: len(package) - level + 1] if level else []), *filter(None, [name])]
                yield from (".".join([*base, alias.name]) for alias in names)
            case ast.Call(
                ast.Name("import_module" | "__import__") | ast.Attribute(attr="import_module"),
                [ast.Constant(str(name)), *_],
            ):
                yield name


@cache
def module_and_parents(module: str, search: tuple[str, ...]) -> list[tuple[str, Path]]:
    """The files that importing a module would run, found without running them."""
    files, parts, folders = [], module.split("."), list(search)
    for depth, part in enumerate(parts, start=1):
        # Asked for by its last part alone, a namespace package would not need its parent imported.
        spec = PathFinder.find_spec(part, folders) if part.isidentifier() else None
        if spec is None:
            break
        if spec.origin:
            files.append((".".join(parts[:depth]), Path(spec.origin)))
        folders = list(spec.submodule_search_locations or ())
    return files
