"""A few calls of a model, watched for impurity. `seedsweep check` runs this in two separate processes."""

import hashlib
import pickle
import random
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ..adapters import open_model
from ..adapters.imports import drop_outdated_bytecode
from ..adapters.model import Model
from ..errors import is_disk_full
from ..project import Project
from .checked_study import CheckedStudy
from .design_file import points_of
from .kernel_cache import private_kernel_cache
from .opened_files import OpenedFiles
from .recording import Batch, Recording
from .returned import split_result
from .shapes import Shape
from .worker import describe_failure

_POINTS, _SEEDS = 4, 6
_BUDGET_SECONDS = 15.0


@dataclass
class Probe:
    # A hash of each call's result, by "run/seed". Every call is made twice, so each has two.
    digests: dict[str, list[str]] = field(default_factory=dict)
    errors: dict[str, str] = field(default_factory=dict)
    seconds: list[float] = field(default_factory=list)
    stored_bytes: list[int] = field(default_factory=list)
    global_generators: list[str] = field(default_factory=list)
    unread: list[str] = field(default_factory=list)
    undeclared: list[str] = field(default_factory=list)
    shape: Shape | None = None


class _Watched(dict[str, Any]):
    """A dict that remembers whether each key could have been read."""

    read: set[str]

    def __getitem__(self, key: str) -> Any:
        self.read.add(key)
        return super().__getitem__(key)

    def __getattribute__(self, name: str) -> Any:
        if name in ("items", "values", "keys", "copy", "pop", "setdefault"):
            self.read.update(dict.keys(self))
        return super().__getattribute__(name)

    def get(self, key: str, default: Any = None) -> Any:
        self.read.add(key)
        return super().get(key, default)

    # Defined so that ** and dict() go through __getitem__.
    def __iter__(self) -> Any:
        return super().__iter__()


def _global_states() -> dict[str, bytes]:
    return {
        "Python's `random` module": pickle.dumps(random.getstate()),
        "NumPy's global generator (np.random.seed, np.random.rand and the like)": pickle.dumps(
            np.random.get_state()  # noqa: NPY002
        ),
    }


def probe(project: Project, checked: CheckedStudy, repeat: list[str]) -> Probe:
    """Make the calls to `repeat`. Without any, call twice at points across the design until the time is up."""
    points, found, read = points_of(project, checked), Probe(), set[str]()
    numbers = np.unique(np.linspace(0, checked.runs - 1, _POINTS).astype(int))
    # Two seeds and two points come first, since they are all that a slow model has time for.
    essential = ["0/0", "0/1", f"{numbers[-1]}/0"]
    calls = repeat or list(
        dict.fromkeys([*essential, *(f"{run}/{offset}" for run in numbers for offset in range(_SEEDS))])
    )
    drop_outdated_bytecode(checked.dependencies.sources.paths)
    with private_kernel_cache(project, checked), OpenedFiles(project) as opened:
        model, started = open_model(checked.study.model, project), time.monotonic()
        for call in calls:
            if not repeat and call not in essential and time.monotonic() - started > _BUDGET_SECONDS:
                break
            run, offset = map(int, call.split("/"))
            for _ in range(1 if repeat else 2):
                values, seed = next(points.runs(run, run + 1).calls(np.array([0])))
                watched = _Watched(values)
                watched.read = read
                _call(checked, model, watched, (seed + offset) % 2**31, call, found)
            found.undeclared = _undeclared(project, checked, opened.only_read())
    if model.build is None and found.digests:
        found.unread = [
            name
            for name in [*checked.factors, *checked.study.fixed, *checked.study.scenario_parameters]
            if name not in read
        ]
    return found


def _undeclared(project: Project, checked: CheckedStudy, read: set[Path]) -> list[str]:
    declared = {file.resolve() for file in checked.dependencies.sources.paths}
    root = project.root.absolute()
    return sorted(str(file.relative_to(root)) for file in read if file.resolve() not in declared)


def _call(
    checked: CheckedStudy, model: Model, values: dict[str, Any], seed: int, name: str, found: Probe
) -> None:
    before, started = _global_states(), time.perf_counter()
    try:
        result = model.run(model.build(values) if model.build else values, seed)
        found.seconds.append(time.perf_counter() - started)
        outputs, series, tables = split_result(result)
    except (Exception, SystemExit) as error:
        if is_disk_full(error):
            raise
        found.errors[name] = describe_failure(error)
        return
    found.global_generators += [each for each, state in _global_states().items() if state != before[each]]
    # An output that only echoes the seed must not pass for randomness.
    content = [
        sorted((key, repr(value)) for key, value in outputs.items() if not (key == "seed" and value == seed)),
        sorted((key, value.tobytes()) for key, value in series.items()),
        sorted(
            (key, column, repr(each.tolist()))
            for key, table in tables.items()
            for column, each in table.items()
        ),
    ]
    found.digests.setdefault(name, []).append(hashlib.sha256(repr(content).encode()).hexdigest())
    found.shape = Shape.union(
        [
            *filter(None, [found.shape]),
            Shape(list(outputs), list(series), {key: list(table) for key, table in tables.items()}),
        ]
    )
    batch = Batch(Recording.of(checked.study))
    batch.add(0, result)
    row = batch.tables(np.zeros((1, 2), dtype=np.uint64))[0]
    found.stored_bytes.append(row.nbytes - row["shape"].nbytes)
