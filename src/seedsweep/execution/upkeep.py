"""Removing stored runs: those of one study, or those that no study uses."""

import shutil
from collections import defaultdict
from collections.abc import Iterable
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ..project import Project
from ..study.designs.seeds import Hashes
from .design_file import draw_design
from .plan import Plan
from .store import Store, keys_of, match_keys


def _keys(project: Project, plans: Iterable[Plan]) -> Hashes:
    keys = []
    for plan in plans:
        points = draw_design(project, plan)
        keys += [points.runs(*shard).keys(plan.defaults, plan.floats) for shard in plan.shards]
    return np.concatenate(keys)


def _is_among(keys: Hashes, rows: pa.Table) -> NDArray[np.bool_]:
    return match_keys(keys_of(rows), keys) >= 0


def _is_unused(used: Hashes, rows: pa.Table) -> NDArray[np.bool_]:
    return ~_is_among(used, rows)


def forget(project: Project, plan: Plan, *, only_failed: bool) -> int:
    """Remove a study's runs from the store, so that the next workflow simulates them. Returns how many."""
    keys = _keys(project, [plan])

    def unwanted(rows: pa.Table) -> NDArray[np.bool_]:
        return _is_among(keys, rows) & (np.asarray(rows["error"].is_valid()) | (not only_failed))

    return Store(project, plan).discard(unwanted)


def prune(project: Project, plans: list[Plan]) -> int:
    """Remove whatever none of these studies uses. Returns the bytes freed."""
    before = _size(project.store)
    by_folder: dict[Path, list[Plan]] = defaultdict(list)
    for plan in plans:
        by_folder[Store(project, plan).folder].append(plan)
    # Whole folders go first, since that needs no free space.
    used = set(by_folder)
    for plan in plans:
        used.update(sorted(project.store.glob(f"kernels/{plan.source_hash}/*"))[-1:])
    for pattern in ("runs/*", "kernels/*/*", "scratch/*"):
        for folder in set(project.store.glob(pattern)) - used:
            shutil.rmtree(folder)
    for draft in project.store.glob("runs/*/.*.tmp"):
        draft.unlink()
    for sharing in by_folder.values():
        Store(project, sharing[0]).discard(partial(_is_unused, _keys(project, sharing)))
    return before - _size(project.store)


def _size(folder: Path) -> int:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())
