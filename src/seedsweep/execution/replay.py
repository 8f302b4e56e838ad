"""Runs one run again, and compares it with what is stored."""

import json
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from ..errors import InputError
from ..parquet import read_provenance
from ..project import Project
from .design_file import draw_design
from .kernel_cache import scratch_folder
from .plan import Plan
from .shapes import Shape, output_columns
from .store import Store, common_schema, read_located
from .supervisor import supervise
from .unpack import output_values
from .worker import Work


@dataclass(frozen=True)
class Replay:
    error: str | None
    outputs: dict[str, float]
    # What differs from the stored run; None if no stored run is left to compare with.
    differences: list[str] | None


def replay(project: Project, plan: Plan, run: int) -> Replay:
    if not 0 <= run < plan.runs:
        raise InputError(f"{plan.file} has no run {run}. Its runs are numbered from 0 to {plan.runs - 1}.")
    runs, only = draw_design(project, plan).runs(run, run + 1), np.array([0])
    keys, (values, seed) = runs.keys(plan.defaults, plan.floats), next(runs.calls(only))
    print(
        f"Run {run} of {plan.name}: seed {seed}, parameters {json.dumps(values, ensure_ascii=False)}",
        flush=True,
    )

    def row_in(store: Store) -> pa.Table | None:
        found = store.locate(keys, run, run + 1)
        return (
            next(read_located(found, common_schema(map(pq.read_schema, found.files))))
            if found.files
            else None
        )

    with scratch_folder(project) as scratch:
        aside = Store(Project(scratch), plan)
        supervise(Work(project, plan, aside, (run, run + 1), runs, only, keys), print)
        fresh = row_in(aside)
    assert fresh is not None
    error, shape = fresh["error"][0].as_py(), fresh["shape"][0].as_py()
    columns = output_columns(plan, Shape(**json.loads(shape))) if shape else {}
    outputs = {name: float(output_values(fresh, output)[0]) for name, output in columns.items()}
    stored = row_in(Store(project, plan))
    published = _published(project, plan, run, seed, is_stored=stored is not None)
    differences = _differences(_filled(stored), _filled(fresh)) if stored is not None else []
    if published is not None:
        if stored is not None and not differences and not error:
            # A result of the wrong shape is found to be so only beside the other runs.
            error = published["error"]
        now = {"error": error} if error else {"error": None} | outputs
        shared = [name for name in now if name in published]
        differences += _differences(
            {name: published[name] for name in shared}, {name: now[name] for name in shared}
        )
    return Replay(
        error, outputs, None if stored is None and published is None else list(dict.fromkeys(differences))
    )


def _published(
    project: Project, plan: Plan, run: int, seed: int, *, is_stored: bool
) -> dict[str, Any] | None:
    """The run's row of runs.parquet: if that is current, or if the store has nothing newer to offer."""
    path = project.paths(plan.name).runs
    if not path.is_file():
        return None
    provenance = read_provenance(path)
    if is_stored and any(provenance[key] != value for key, value in plan.provenance.items()):
        return None
    rows = pq.read_table(path, filters=[("run", "=", run), ("seed", "=", seed)]).to_pylist()
    return rows[0] if rows else None


def _filled(row: pa.Table) -> dict[str, Any]:
    """A stored run by the names of its results."""
    values = {
        name: value for name, value in row.to_pylist()[0].items() if value is not None and name != "limits"
    }
    return {
        " ".join(map(str, filter(None, json.loads(name)[1:]))) if name[0] == "[" else name: value
        for name, value in values.items()
    }


def _differences(before: dict[str, Any], now: dict[str, Any]) -> list[str]:
    return [
        f"{name}: stored {before.get(name)!r:.80}, now {now.get(name)!r:.80}"
        for name in before | now
        if not _same(before.get(name), now.get(name))
    ]


def _same(first: Any, second: Any) -> bool:
    if isinstance(first, list) and isinstance(second, list):
        return len(first) == len(second) and all(map(_same, first, second))
    return bool(first == second or (first != first and second != second))
