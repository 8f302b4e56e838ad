"""Current plans for a project's studies, made anew only when something that they rest on has changed."""

import subprocess
import sys
from collections.abc import Iterable
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

from ..errors import BadKey, InputError, require_known
from ..execution.plan import Plan
from ..project import Project
from ..study.documents import blame


def step_command() -> list[str]:
    """Runs a step of the pipeline. -P keeps a project's random.py, say, from shadowing Python's."""
    python, usual = Path(sys.executable), Path(sys.executable).with_name("python3")
    # One spelling, since Snakemake reruns a rule whose params differ.
    return [
        str(usual if usual.exists() and usual.samefile(python) else python),
        "-P",
        "-m",
        "seedsweep.pipeline.steps",
    ]


def stored_plan(project: Project, name: str) -> Plan | None:
    try:
        return Plan.load(project, name)
    except (OSError, ValueError):
        return None


def current_plans(project: Project, names: Iterable[str]) -> dict[str, Plan]:
    """The plans of these studies, and of those that they refer to."""
    files, wanted = project.study_files(), list(names)
    plans: dict[str, Plan] = {}
    while wanted:
        found = {name: stored_plan(project, name) for name in wanted}
        if stale := [name for name, plan in found.items() if not (plan and plan.is_current(project))]:
            _make_plans(project, stale)
        plans |= {
            name: plan if plan and name not in stale else Plan.load(project, name)
            for name, plan in found.items()
        }
        for name in wanted:
            with blame(files[name]):
                for key, reference in plans[name].study.references.items():
                    require_known(
                        f"references.{key}.study", reference.study, files, "a study of this project"
                    )
        wanted = sorted({each for plan in plans.values() for each in referenced(plan)} - plans.keys())
    try:
        TopologicalSorter({name: referenced(plan) for name, plan in plans.items()}).prepare()
    except CycleError as error:
        with blame(files[error.args[1][0]]):
            raise BadKey(
                "references", f"these go in a circle: {' -> '.join(error.args[1])}. Remove one."
            ) from None
    return plans


def referenced(plan: Plan) -> list[str]:
    return [reference.study for reference in plan.study.references.values()]


def _make_plans(project: Project, names: list[str]) -> None:
    """In a process of its own, because this imports users' models, which may do anything."""
    planned = subprocess.run(
        [*step_command(), "plan", *names],
        cwd=project.root,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
    )
    if planned.returncode:
        _, marker, problems = f"\n{planned.stderr}".partition("\nError: ")
        crash = (
            f"Python ended with status {planned.returncode} while checking "
            f"{', '.join(names)}.\n{planned.stderr}"
        )
        raise InputError((problems if marker else crash).strip())
