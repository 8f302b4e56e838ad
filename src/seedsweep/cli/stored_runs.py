"""`seedsweep replay`, `forget` and `prune`."""

from collections.abc import Iterable
from contextlib import suppress
from typing import TYPE_CHECKING

from ..errors import InputError
from ..freshness.outline import Snapshot
from ..pipeline.jobs import limit_threads
from ..pipeline.outlines import current_outlines
from ..pipeline.project_lock import idle
from ..project import Project

if TYPE_CHECKING:
    from ..execution.checked_study import CheckedStudy

PROJECT = Project.here()


def checked_studies(given: Iterable[str]) -> list["CheckedStudy"]:
    names = list(map(PROJECT.study_name, given))
    current_outlines(Snapshot(PROJECT), names)
    from ..execution.checked_study import CheckedStudy

    return [CheckedStudy.read(PROJECT.paths(name).last_check) for name in names]


def replay_run(study: str, run: int) -> int:
    # Sums taken on several threads may differ in the last bit from the job's.
    limit_threads()
    from ..execution.replay import replay

    replayed = replay(PROJECT, checked_studies([study])[0], run)
    if replayed.error:
        print(f"The run fails: {replayed.error}")
    for name, value in replayed.outputs.items():
        print(f"  {name} = {value!r}")
    if replayed.differences is None:
        print("No such run is stored, so there is nothing to compare with. `seedsweep run` stores it.")
    elif replayed.differences:
        print("It differs from the stored run:", *replayed.differences[:10], sep="\n  ")
        print("If the model has not been edited since, it is not pure: `seedsweep check` says why.")
    else:
        print("It matches the stored run.")
    return 0 if replayed.differences == [] else 1


def forget_runs(study: str, *, only_failed: bool) -> None:
    from ..execution.upkeep import forget

    with idle(PROJECT):
        (checked,), others = checked_studies([study]), []
        for name in PROJECT.study_files():
            # A study that cannot be built has no runs to lose.
            with suppress(InputError):
                others += checked_studies([name])
        forgotten = forget(PROJECT, checked, others, print, only_failed=only_failed)
    print(f"Forgot {forgotten:,} stored runs of {checked.name}.")


def prune_runs() -> None:
    from ..execution.upkeep import prune

    names = PROJECT.study_files()
    with idle(PROJECT):
        freed = prune(PROJECT, checked_studies(names), print)
    print(f"Freed {max(0, freed) / 1e6:,.1f} MB in {PROJECT.store}.")
