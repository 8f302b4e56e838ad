"""One job's range of runs: simulate those that are not stored yet."""

import json
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pyarrow as pa

from ..errors import InputError
from ..files import write_manifest
from ..project import Project
from ..study.documents import blame
from .design_file import read_design
from .plan import Plan
from .shapes import Shape, check_result_names
from .store import Locations, Store, read_located
from .supervisor import supervise
from .worker import Work

# Another study's job may merge the files that were found, and then they are looked for again.
_ATTEMPTS = 4


def run_shard(
    project: Project, plan: Plan, shard: tuple[int, int], receipt: Path, tell: Callable[[str], None]
) -> None:
    found = _complete(project, plan, shard, tell)
    write_manifest(receipt, found.files)


def run_pilot(project: Project, plan: Plan, receipt: Path, tell: Callable[[str], None]) -> None:
    """The first run alone compiles the model once for all shards, and shows a misspelt output early."""
    found = _complete(project, plan, (0, 1), tell)
    shape = next(read_located(found, pa.schema({"shape": pa.string()})))["shape"][0].as_py()
    if shape is not None:
        with blame(project.root / plan.file):
            check_result_names(plan, Shape(**json.loads(shape)))
    run_shard(project, plan, plan.pilot, receipt, tell)


def _complete(project: Project, plan: Plan, shard: tuple[int, int], tell: Callable[[str], None]) -> Locations:
    runs = read_design(project, plan).runs(*shard)
    keys, store, simulated = runs.keys(plan.defaults, plan.floats), Store(project, plan), 0
    for _ in range(_ATTEMPTS):
        found = store.locate(keys, *shard)
        if not len(missing := found.missing):
            print(
                f"Runs {shard[0]} to {shard[1] - 1}: {simulated} simulated, {len(keys) - simulated} reused."
            )
            return found
        # Rows of a design may coincide, as when a Sobol row swaps a level for the same level.
        positions = missing[np.sort(np.unique(keys[missing, 0], return_index=True)[1])]
        supervise(Work(project, plan, store, shard, runs, positions, keys[positions]), tell)
        store.merge(*shard)
        simulated += len(positions)
    raise InputError(f"{store.folder} loses runs as soon as they are stored. Check the disk, and run again.")
