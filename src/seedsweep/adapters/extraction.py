"""A function defined in a script or a notebook, written out as a module that jobs can import.

Importing the script would run all of it, and a pickle would hide the code that stored runs are known by. So the
module holds the source of the function and of whatever it uses, with the values that its constants have now.
"""

import ast
import builtins
import inspect
import symtable
import sys
import textwrap
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path, PurePath
from types import ModuleType
from typing import Any

import numpy as np

from ..errors import InputError
from ..freshness.packages import Environment, Packages
from ..project import BUNDLE

_LONGEST_VALUE = 1 << 20
_MOVE_IT = (
    "Move the model to a file in the project, say model.py, and give the study model: 'model:simulate'."
)


@dataclass
class Extract:
    reference: str
    # Of the module to write; empty if the model can be imported from where it is.
    source: str = ""
    # Outside the project, and not installed.
    folders: set[str] = field(default_factory=set)


def reference_to(model: Any, module: str, root: Path) -> Extract:
    if isinstance(model, str):
        if not model.startswith("__main__:"):
            return Extract(model)
        model = getattr(sys.modules["__main__"], model.partition(":")[2], None)
    if not callable(model):
        raise InputError("model: this is neither a function nor the text module:function.")
    writer = _Writer(root)
    if home := writer.home_of(model):
        return Extract(f"{home}:{model.__name__}", folders=writer.folders)
    name = getattr(model, "__name__", "")
    if not name.isidentifier():
        raise InputError(
            "model: a lambda or a partial cannot be sent to jobs. Write it as a function, with def."
        )
    writer.bind(name, model)
    results = getattr(model, "__globals__", {}).get("RESULTS")
    if isinstance(results, dict) and all(isinstance(label, str) for label in results.values()):
        writer.bind("RESULTS", results)
    return Extract(f"{module}:{name}", writer.text(), writer.folders)


class _Writer:
    def __init__(self, root: Path) -> None:
        self.folders: set[str] = set()
        self._root, self._packages = root, Packages(Environment.current(), root)
        self._bound: dict[str, Any] = {}
        self._imports: list[str] = []
        self._statements: list[str] = []

    def text(self) -> str:
        return "\n".join([*sorted(set(self._imports)), *(f"\n\n{each}" for each in self._statements)]) + "\n"

    def home_of(self, value: Any) -> str:
        """The module that another process can import a function or class from, if there is one."""
        home, name = getattr(value, "__module__", None) or "__main__", getattr(value, "__name__", "")
        if home == "__main__" or getattr(sys.modules.get(home), name, None) is not value:
            return ""
        self._make_findable(sys.modules[home])
        return home

    def bind(self, name: str, value: Any) -> None:
        """Add what it takes for `name` to have this value, after all that the value needs."""
        if name in self._bound:
            if self._bound[name] is not value:
                raise InputError(f"model: it uses two different things called '{name}'. {_MOVE_IT}")
            return
        self._bound[name] = value
        if isinstance(value, ModuleType):
            self._import(name, value)
        elif callable(value) and (home := self.home_of(value)):
            self._imports.append(f"from {home} import {value.__name__} as {name}")
        elif inspect.isclass(value) or inspect.isfunction(_undecorated(value)):
            self._define(name, value)
        else:
            text = self._literal(name, value)
            if len(text) > _LONGEST_VALUE:
                raise InputError(f"model: '{name}' is too large to copy. Read it from a file. {_MOVE_IT}")
            self._statements.append(f"{name} = {text}")

    def _import(self, name: str, module: ModuleType) -> None:
        self._make_findable(module)
        self._imports.append(f"import {module.__name__}" + f" as {name}" * (name != module.__name__))

    def _make_findable(self, module: ModuleType) -> None:
        file = Path(getattr(module, "__file__", None) or "").absolute()
        if file.is_file() and self._packages.is_users(file):
            _require_as_in_file(module, file)
            folder = file.parents[module.__name__.count(".") + (file.stem == "__init__")]
            self.folders |= {str(folder)} - {str(self._root), str(BUNDLE)}

    def _define(self, name: str, value: Any) -> None:
        inner = _undecorated(value)
        try:
            source = textwrap.dedent(inspect.getsource(inner))
            (definition,) = ast.parse(source).body
        except (OSError, TypeError, SyntaxError, ValueError):
            definition = None
        if not isinstance(definition, ast.FunctionDef | ast.ClassDef):
            raise InputError(f"model: the source of '{name}' cannot be found or is a lambda. {_MOVE_IT}")
        known = vars(sys.modules[inner.__module__]) if inspect.isclass(inner) else inner.__globals__
        if inspect.isfunction(inner):
            known = known | dict(inspect.getclosurevars(inner).nonlocals)
            source = self._with_defaults_as_they_are(source, definition, inner)
        for used in sorted(set(_global_names(symtable.symtable(source, name, "exec")))):
            if used.startswith("__") or (used in self._bound and used not in known):
                continue
            if used in known:
                self.bind(used, known[used])
            elif not hasattr(builtins, used) and used != definition.name:
                raise InputError(f"model: '{name}' uses '{used}', which is not defined. Define it first.")
        self._import_submodules(definition, known)
        self._statements.append(source.strip() + f"\n{name} = {definition.name}" * (name != definition.name))
        for attribute, held in vars(value).items() if value is inner and inspect.isfunction(value) else ():
            self._statements.append(f"{name}.{attribute} = {self._literal(f'{name}.{attribute}', held)}")

    def _with_defaults_as_they_are(self, source: str, definition: Any, function: Any) -> str:
        """A default was fixed when the function was defined, and the name that gave it may have moved on."""
        arguments = definition.args
        given = [*arguments.defaults, *filter(None, arguments.kw_defaults)]
        values = [*(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).values()]
        if all(isinstance(each, ast.Constant) for each in given):
            return source
        fixed = {}
        for position, (node, value) in enumerate(zip(given, values, strict=True)):
            self.bind(name := f"_{function.__name__}_default_{position}", value)
            fixed[node] = ast.Name(name)
        arguments.defaults = [fixed[node] for node in arguments.defaults]
        arguments.kw_defaults = [node and fixed[node] for node in arguments.kw_defaults]
        return ast.unparse(definition)

    def _import_submodules(self, definition: ast.AST, known: dict[str, Any]) -> None:
        """`import scipy.stats` binds only `scipy`."""
        for node in ast.walk(definition):
            first, _, rest = (
                ast.unparse(node).partition(".") if isinstance(node, ast.Attribute) else ("", "", "")
            )
            package = known.get(first)
            if (
                isinstance(package, ModuleType)
                and package.__name__ == first
                and f"{first}.{rest}" in sys.modules
            ):
                self._imports.append(f"import {first}.{rest}")

    def _literal(self, name: str, value: Any) -> str:
        if value is None or type(value) in (bool, int, str, bytes, range):
            return repr(value)
        if type(value) is float:
            return repr(value) if np.isfinite(value) else f"float('{value}')"
        if type(value) in (list, tuple, set, frozenset):
            items = [self._literal(name, each) for each in value]
            listed = f"[{', '.join(sorted(items) if isinstance(value, set | frozenset) else items)}]"
            return listed if type(value) is list else f"{type(value).__name__}({listed})"
        if type(value) is dict:
            pairs = (
                f"{self._literal(name, key)}: {self._literal(name, each)}" for key, each in value.items()
            )
            return f"{{{', '.join(pairs)}}}"
        if isinstance(value, PurePath):
            self._imports.append("import pathlib")
            return f"pathlib.Path({str(Path(value).absolute())!r})"
        if (type(value) is np.ndarray or isinstance(value, np.generic)) and value.dtype.kind in "biufU":
            self._imports.append("import numpy")
            array = f"numpy.array({self._literal(name, value.ravel().tolist())}, {value.dtype.str!r})"
            return f"{array}.reshape({value.shape})" if isinstance(value, np.ndarray) else f"{array}[0]"
        raise InputError(
            f"model: it uses '{name}', a {type(value).__name__} that cannot be copied to jobs. "
            f"Make it inside the function. Or: {_MOVE_IT}"
        )


def _require_as_in_file(module: ModuleType, file: Path) -> None:
    """Jobs import the file, and so would miss a constant that the caller has set on the module."""
    tree = ast.parse(file.read_bytes() if file.suffix == ".py" else "")
    stores = Counter(
        node.id for node in ast.walk(tree) if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)
    )
    for statement in tree.body:
        match statement:
            case ast.Assign([ast.Name(name)], ast.Constant(written)) | ast.AnnAssign(
                ast.Name(name), _, ast.Constant(written)
            ):
                now = getattr(module, name, written)
                if stores[name] == 1 and repr(now) != repr(written):
                    raise InputError(
                        f"model: {module.__name__}.{name} is {now!r:.40} here, but jobs would find {written!r:.40} "
                        f"in {file.name}. Pass it as a parameter under `fixed`, or reload the module if you edited it."
                    )


def _undecorated(value: Any) -> Any:
    """numba keeps the function in `py_func`, and other decorators in `__wrapped__`."""
    return inspect.unwrap(getattr(value, "py_func", value)) if callable(value) else value


def _global_names(scope: symtable.SymbolTable) -> Iterator[str]:
    for symbol in scope.get_symbols():
        if symbol.is_referenced() and symbol.is_global():
            yield symbol.get_name()
    for inner in scope.get_children():
        yield from _global_names(inner)
