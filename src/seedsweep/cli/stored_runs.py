"""`seedsweep replay`, `forget` and `prune`."""

from ..errors import InputError
from ..execution.plan import Plan
from ..pipeline.liveness import is_running
from ..pipeline.plans import current_plans
from ..pipeline.steps import limit_threads
from ..project import Project

PROJECT = Project()


def _plan(study: str) -> Plan:
    name = PROJECT.study_name(study)
    return current_plans(PROJECT, [name])[name]


def _require_idle() -> None:
    if is_running(PROJECT):
        raise InputError("a workflow is running in this project. Wait for it, or stop it first.")


def replay_run(study: str, run: int) -> int:
    # Sums taken on several threads may differ in the last bit from the job's.
    limit_threads()
    from ..execution.replay import replay

    replayed = replay(PROJECT, _plan(study), run)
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

    plan = _plan(study)
    _require_idle()
    print(f"Forgot {forget(PROJECT, plan, only_failed=only_failed):,} stored runs of {plan.name}.")


def prune_runs() -> None:
    from ..execution.upkeep import prune

    plans = current_plans(PROJECT, PROJECT.study_files())
    _require_idle()
    print(f"Freed {max(0, prune(PROJECT, list(plans.values()))) / 1e6:,.1f} MB in {PROJECT.store}.")
