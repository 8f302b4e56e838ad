"""The files that decide what a model computes, so that an edit to any of them invalidates its runs."""

import ast
import os
import sys
import sysconfig
from collections.abc import Iterator
from functools import cache
from importlib.machinery import PathFinder
from pathlib import Path

from ..errors import BadKey
from ..files import digest, file_digest, files_under
from ..project import BUNDLE, PACKAGE, Project
from ..study.schema import ModelSource
from .command import locate_arguments

_LIBRARY_FOLDERS = tuple(sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib", "platlib"))


def is_library(file: str) -> bool:
    """Whether a file belongs to Python, an installed package or the engine, and so not to the user."""
    if file.startswith(str(BUNDLE / "models")):
        return False
    return file.startswith((*_LIBRARY_FOLDERS, f"{PACKAGE}{os.sep}")) or "-packages/" in file


def loaded_user_modules() -> dict[str, Path]:
    files = {
        name: vars(module).get("__file__")
        for name, module in list(sys.modules.items())
        if hasattr(module, "__dict__")
    }
    return {
        name: Path(file)
        for name, file in files.items()
        if isinstance(file, str)
        and not is_library(file)
        and Path(file).is_absolute()
        and Path(file).is_file()
    }


def source_files(source: ModelSource, project: Project, imported: dict[str, Path]) -> list[Path]:
    """The model's code and declared inputs. `imported` holds the user's modules that importing it loaded."""
    if source.command is not None:
        files = {part for part in locate_arguments(source.command, project) if isinstance(part, Path)}
        for script in [file for file in files if file.suffix == ".py"]:
            files |= _with_imports({script.stem: script}, (str(script.parent),), "")
    else:
        module = source.name.partition(":")[0]
        start = imported | dict(module_and_parents(module, tuple(sys.path)))
        if own_file := getattr(sys.modules.get(module), "__file__", None):
            start[module] = Path(own_file)
        files = _with_imports(start, tuple(sys.path), module.partition(".")[0])
    for name in source.inputs:
        path = project.root / name
        if not path.exists():
            raise BadKey("model.inputs", f"'{name}' does not exist. Paths start from the project's folder.")
        if project.store.resolve().is_relative_to(path.resolve()):
            raise BadKey(
                "model.inputs", f"'{name}' holds the results themselves. Name only what the model reads."
            )
        files |= set(files_under(path)) if path.is_dir() else {path}
    # Links stay links, so that pointing one elsewhere counts as an edit.
    return sorted({Path(os.path.abspath(file)) for file in files})  # noqa: PTH100


def source_hash(files: list[Path]) -> str:
    """The same wherever the project lies."""
    return digest([(file.name, file_digest(file)) for file in files])


def _with_imports(start: dict[str, Path], search: tuple[str, ...], own_package: str) -> set[Path]:
    """Follow import statements, those inside functions too, through the user's files and the model's package."""
    found, waiting = dict(start), list(start.items())
    while waiting:
        for imported in _imported_names(*waiting.pop()):
            for name, file in module_and_parents(imported, search):
                if name not in found and (name.partition(".")[0] == own_package or not is_library(str(file))):
                    found[name] = file
                    waiting.append((name, file))
    return set(found.values())


def _imported_names(module: str, file: Path) -> Iterator[str]:
    try:
        tree = ast.parse(file.read_bytes() if file.suffix == ".py" else "")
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
