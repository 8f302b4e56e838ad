"""What a model's code gives cause to try out, and what it settles without a run."""

import ast
import warnings
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path

# Libraries whose results follow from their arguments, but for the names below.
_STEADY_MODULES = {
    *("__future__", "collections", "dataclasses", "itertools", "json", "math", "numpy", "pathlib"),
    *("pydantic", "random", "statistics", "sys", "typing"),
}
# Of these two, only what is listed.
_STEADY_PARTS = {"os": ("environ", "getenv", "path"), "time": ("sleep",)}
_HASHED = ("set", "frozenset", "hash")
_UNSTEADY = (*_HASHED, "id", "SystemRandom", "empty", "empty_like", "eval", "exec", "setattr", "globals")
_READING = (
    "read",
    "load",
    "fromfile",
    "genfromtxt",
    "exists",
    "is_file",
    "stat",
    "glob",
    "iterdir",
    "getsize",
)
_GENERATORS = (
    *("default_rng", "Random", "RandomState", "SeedSequence", "seed"),
    *("MT19937", "PCG64", "PCG64DXSM", "Philox", "SFC64"),
)
_FIXED_VALUES = ("Path", "str", "int", "float", "Field", "field", "getenv")
_CONTAINERS = (ast.List, ast.Dict, ast.ListComp, ast.DictComp, ast.GeneratorExp)
_INTROSPECTING = ("locals", "vars", "eval", "exec")
_SPREADING = ("items", "update", "setattr")


class CodeHints:
    """Of the model's own files, under their names from the folder that they are imported from."""

    def __init__(self, files: dict[str, str]) -> None:
        self._own = {Path(name).parts[0].removesuffix(".py") for name in files}
        self._nodes: list[ast.AST] = []
        for path in files.values():
            with (
                suppress(OSError, SyntaxError, ValueError, RecursionError),
                warnings.catch_warnings(action="ignore"),
            ):
                self._nodes += ast.walk(ast.parse(Path(path).read_bytes()))

    @property
    def uses_hashes(self) -> bool:
        """The order of a set of words differs from one interpreter to the next, but not within a fork."""
        return any(
            isinstance(node, ast.Set | ast.SetComp) or _name_of(node) in _HASHED for node in self._nodes
        )

    @property
    def is_self_contained(self) -> bool:
        """Whether it keeps nothing between runs, and takes in nothing but its parameters and its seed."""
        return bool(self._nodes) and not any(
            self._looks_outside(node) or _may_ignore_seed(node) or _keeps_state(node) for node in self._nodes
        )

    def _looks_outside(self, node: ast.AST) -> bool:
        match node:
            case ast.Import(names):
                return not all(
                    self._is_steady(each.name) or (each.name in _STEADY_PARTS and not each.asname)
                    for each in names
                )
            case ast.ImportFrom(module, names, level):
                is_renamed = any(each.asname for each in names)
                return is_renamed or not (level or self._is_steady(module or ""))
            case ast.Attribute(ast.Name(module), part) if module in _STEADY_PARTS:
                return part not in _STEADY_PARTS[module]
            case ast.Call(function, arguments) if _name_of(function) == "open":
                return not any(
                    isinstance(each, ast.Constant) and each.value in ("a", "w") for each in arguments
                )
            case ast.Call(function) if _name_of(function).startswith(_READING):
                return True
        return isinstance(node, ast.Set | ast.SetComp) or _name_of(node) in _UNSTEADY

    def _is_steady(self, module: str) -> bool:
        package = module.partition(".")[0]
        return package in _STEADY_MODULES or package in self._own

    @cached_property
    def _texts(self) -> set[str]:
        """A key of a dict that the model writes, such as its result, is not one that it reads."""
        written = {key for node in self._nodes if isinstance(node, ast.Dict) for key in node.keys}
        constants = (node for node in self._nodes if isinstance(node, ast.Constant) and node not in written)
        return {node.value for node in constants if isinstance(node.value, str)}

    def _functions_named(self, name: str) -> list[ast.FunctionDef]:
        return [node for node in self._nodes if isinstance(node, ast.FunctionDef) and node.name == name]

    def spells(self, name: str) -> bool:
        """Whether the code has a dotted name, whole or as f"net.{key}" and f"{part}.k" would make it."""
        dots = [place for place, mark in enumerate(name) if mark == "."]
        return bool(self._texts & {name, *(name[: dot + 1] for dot in dots), *(name[dot:] for dot in dots)})

    def looked_up_by(self, entry: str) -> set[str]:
        """The names of a function's arguments, and the keys with which anything of such a name is indexed."""
        arguments = {name for function in self._functions_named(entry) for name in _arguments_of(function)}
        keys = set()
        for node in self._nodes:
            match node:
                case ast.Subscript(ast.Name(holder), ast.Constant(str(key)), ast.Load()) | ast.Call(
                    ast.Attribute(ast.Name(holder), "get" | "pop"), [ast.Constant(str(key)), *_]
                ) if holder in arguments:
                    keys.add(key)
        return arguments | keys

    def names_read(self, entry: str, *, as_attributes: bool) -> set[str]:
        """What the code looks up by name, on any path. `entry` is the function or class that is called."""
        # Only then can a parameter arrive in a helper's argument or in an attribute without being named.
        is_spread = any(
            _name_of(node) in _SPREADING or (isinstance(node, ast.keyword) and node.arg is None)
            for node in self._nodes
        )
        names = set(self._texts)
        for node in self._nodes:
            match node:
                case ast.Attribute(_, attribute, ast.Load()) if as_attributes or is_spread:
                    names.add(attribute)
                case ast.FunctionDef(function) if is_spread or function in (entry, "__init__"):
                    names |= _arguments_of(node).intersection(_loaded(node))
        return names

    def all_keys_read(self, entry: str) -> set[str] | None:
        """None unless the function does nothing with its dict but look up keys that it spells out."""
        found = self._functions_named(entry)
        if len(found) != 1 or found[0].decorator_list or found[0].args.kwarg or not found[0].args.args:
            return None
        holder, keys, uses = found[0].args.args[0].arg, list[str](), 0
        for node in ast.walk(found[0]):
            match node:
                case ast.Name(name):
                    uses += name in (holder, *_INTROSPECTING)
                case ast.Subscript(ast.Name(name), ast.Constant(str(key))) | ast.Call(
                    ast.Attribute(ast.Name(name), "get"), [ast.Constant(str(key)), *_]
                ) if name == holder:
                    keys.append(key)
        is_rebound = any(
            isinstance(node, ast.Name) and node.id == entry and isinstance(node.ctx, ast.Store)
            for node in self._nodes
        )
        return set(keys) if uses == len(keys) and not (is_rebound or found[0].args.posonlyargs) else None


def _name_of(node: ast.AST) -> str:
    return node.id if isinstance(node, ast.Name) else node.attr if isinstance(node, ast.Attribute) else ""


def _arguments_of(function: ast.FunctionDef) -> set[str]:
    return {each.arg for each in ast.walk(function.args) if isinstance(each, ast.arg)}


def _loaded(node: ast.AST) -> Iterator[str]:
    return (
        each.id for each in ast.walk(node) if isinstance(each, ast.Name) and isinstance(each.ctx, ast.Load)
    )


def _may_ignore_seed(node: ast.AST) -> bool:
    """A generator made from None is seeded by the system."""
    match node:
        case ast.Call(function, arguments) if _name_of(function) in _GENERATORS:
            is_plain = bool(arguments) and isinstance(arguments[0], ast.Name | ast.BinOp | ast.List)
            return not (is_plain and "seed" in _loaded(arguments[0]))
        case ast.Name("seed", ast.Store()):
            return True
        case ast.Constant(None):
            return True
    return False


def _keeps_state(node: ast.AST) -> bool:
    match node:
        case ast.Global() | ast.Nonlocal():
            return True
        case ast.Module(body) | ast.ClassDef(body=body):
            definitions = ast.FunctionDef | ast.ClassDef
            return _may_be_changed(each for each in body if not isinstance(each, definitions))
        case ast.FunctionDef(_, arguments, _, decorators):
            return bool(decorators) or _may_be_changed([arguments])
        case ast.Attribute(owner, _, ast.Store()) | ast.Subscript(ast.Attribute() as owner, _, ast.Store()):
            return _name_of(owner) != "self"
    return False


def _may_be_changed(statements: Iterable[ast.AST]) -> bool:
    return any(
        isinstance(node, _CONTAINERS)
        or (isinstance(node, ast.Call) and _name_of(node.func) not in _FIXED_VALUES)
        for statement in statements
        for node in ast.walk(statement)
    )
