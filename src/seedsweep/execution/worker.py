"""The process that calls the model, and stores its results as it goes."""

import sys
import time
import traceback
from collections.abc import Container
from contextlib import suppress
from dataclasses import dataclass
from importlib.util import cache_from_source
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..adapters import open_model
from ..adapters.command import ProgramError, ProgramKilled
from ..adapters.model import describe_exception
from ..adapters.sources import is_library, loaded_user_modules
from ..errors import BadKey, InputError, is_disk_full
from ..project import Project
from ..study.designs.points import Runs
from ..study.designs.seeds import Hashes
from .plan import Plan
from .recording import Batch, Recording
from .returned import WrongShape
from .store import ROW_GROUP_BYTES, Store

# The most finished work that a kill can cost.
_STORE_EVERY_SECONDS = 1.0
_TRACEBACKS_LOGGED = 5
# Slots of the array that the worker shares with its supervisor.
CURRENT, STORED, COMPILING = range(3)
BETWEEN_RUNS = -1


@dataclass(frozen=True)
class Work:
    """The runs of a shard that are not stored yet."""

    project: Project
    plan: Plan
    store: Store
    shard: tuple[int, int]
    runs: Runs
    positions: NDArray[np.int64]
    keys: Hashes


def describe_failure(error: BaseException) -> str:
    if isinstance(error, WrongShape | ProgramError | BadKey):
        return str(error).removeprefix(": ")
    return describe_exception(error)[:2000]


def simulate(work: Work, state: memoryview, lost: dict[int, str]) -> None:
    """Simulate from the first run that is not stored. Those in `lost` took an earlier worker with them."""
    plan, recording = work.plan, Recording.of(work.plan.study)
    already_loaded = loaded_user_modules().keys()
    _drop_bytecode(work)
    model = open_model(plan.study.model, work.project)
    _report_compiling(state)
    batch, due, logged = Batch(recording), time.monotonic() + _STORE_EVERY_SECONDS, 0
    run, build, modules = model.run, model.build, 0

    def flush(done: int) -> None:
        nonlocal modules
        state[CURRENT] = BETWEEN_RUNS
        # A program or an input file is read anew by each run, so the batch may be of the edited model.
        if changed := plan.changed_sources():
            raise InputError(f"{changed[0]} changed while the workflow ran. Run it again.")
        if modules != len(sys.modules):
            _refuse_unwatched_code(plan, already_loaded)
            modules = len(sys.modules)
        work.store.add(*work.shard, batch.tables(work.keys))
        state[STORED] = done

    first = state[STORED]
    for index, (values, seed) in enumerate(work.runs.calls(work.positions[first:]), start=first):
        if index in lost:
            batch.fail(index, lost[index], plan.limits)
            due = 0
        else:
            state[CURRENT] = index
            try:
                batch.add(index, run(build(values) if build else values, seed))
            except (Exception, SystemExit) as error:
                if is_disk_full(error):
                    raise
                depends_on_limits = isinstance(error, MemoryError | ProgramKilled)
                batch.fail(index, describe_failure(error), plan.limits if depends_on_limits else None)
                if (logged := logged + 1) <= _TRACEBACKS_LOGGED:
                    print(f"Run {work.runs.numbers[work.positions[index]]} failed:\n{traceback.format_exc()}")
        if time.monotonic() > due or batch.bytes > ROW_GROUP_BYTES:
            flush(index + 1)
            batch, due = Batch(recording), time.monotonic() + _STORE_EVERY_SECONDS
    flush(len(work.positions))


def _drop_bytecode(work: Work) -> None:
    """Python trusts bytecode whose source has the same size and second, which an edit may leave so."""
    for file in map(Path, work.plan.sources):
        if (
            file.suffix == ".py"
            and file.is_relative_to(work.project.root.resolve())
            and not is_library(str(file))
        ):
            with suppress(OSError):
                Path(cache_from_source(str(file))).unlink()


def _refuse_unwatched_code(plan: Plan, already_loaded: Container[str]) -> None:
    """An edit to code that no import statement names would leave stale runs behind."""
    watched = {Path(file).resolve() for file in plan.sources}
    for name, file in loaded_user_modules().items():
        if name not in already_loaded and file.resolve() not in watched:
            raise InputError(
                f"{plan.file}: model: the model loads {file} while it runs, so an edit to that file would go "
                f"unnoticed. Import it at the top of the model, or write "
                f"model: {{function: {plan.study.model.name}, inputs: [{file.name}]}} with its path."
            )


def _report_compiling(state: memoryview) -> None:
    """Tell the supervisor when numba compiles, which does not count towards a run's timeout."""
    if "numba" not in sys.modules:
        return
    from numba.core import event

    class Listener(event.Listener):
        def on_start(self, _: object) -> None:
            state[COMPILING] += 1

        def on_end(self, _: object) -> None:
            state[COMPILING] -= 1

    event.register("numba:compiler_lock", Listener())
