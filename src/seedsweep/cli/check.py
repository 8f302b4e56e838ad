"""`seedsweep check`."""

import json
import os
import statistics
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

from ..adapters.command import describe_exit
from ..errors import InputError
from ..execution.cautions import cautions
from ..execution.checked_study import CheckedStudy
from ..execution.probe import Probe
from ..execution.shapes import check_result_names
from ..execution.supervisor import end_descendants
from ..pipeline.job_client import direct_command
from ..pipeline.job_server import project_arguments
from ..progress import duration
from ..project import Project
from ..reporting.wording import counted
from ..study.documents import blame
from .stored_runs import checked_studies

_COMPILE_SECONDS, _CALLS_OF_A_SLOW_MODEL = 60, 10
_FILES_NAMED = 8
_USE_THE_SEED = (
    "Draw every random number from `rng = numpy.random.default_rng(seed)` or `random.Random(seed)`."
)


def check_studies(names: list[str]) -> int:
    project = Project.here()
    failed = False
    for checked in checked_studies(names or project.study_files()):
        budget = checked.study.design.budget
        size = counted(checked.runs, "run") + (f" at first, and at most {budget:,}" if budget else "")
        print(f"{checked.file}: valid; {size}.", flush=True)
        try:
            problems = _pilot(project, checked)
        except InputError as error:
            problems = [str(error)]
        for problem in problems:
            print(f"  Problem: {problem}")
        failed |= bool(problems)
    return int(failed)


def _probe(checked: CheckedStudy, repeat: list[str], hash_seed: int) -> Probe:
    """In a fresh interpreter, whose hash seed decides the order of every set of strings."""
    timeout = checked.study.execution.timeout
    with tempfile.TemporaryDirectory() as folder:
        target, log = Path(folder, "probe.json"), Path(folder, "log")
        job = [*direct_command(), *project_arguments(Project.here()), "--log", str(log)]
        try:
            status = subprocess.call(
                [*job, "probe", checked.name, str(target), *repeat],
                env=os.environ | {"PYTHONHASHSEED": str(hash_seed)},
                stdin=subprocess.DEVNULL,
                timeout=timeout and _COMPILE_SECONDS + _CALLS_OF_A_SLOW_MODEL * timeout,
            )
        except subprocess.TimeoutExpired:
            end_descendants()
            raise InputError(f"a pilot run hangs past execution.timeout ({timeout:g} s).") from None
        if status or not target.exists():
            raise InputError(
                f"the pilot's process {describe_exit(status)}. {log.read_text(errors='replace')[-500:]}"
            )
        return Probe(**json.loads(target.read_bytes()))


def _pilot(project: Project, checked: CheckedStudy) -> list[str]:
    first = _probe(checked, [], 1)
    problems = [
        f"run {call.partition('/')[0]} fails: {error}" for call, error in list(first.errors.items())[:1]
    ]
    if not first.shapes:
        return problems
    with blame(project.root / checked.file):
        check_result_names(checked, first.shape)
    problems += _impurities(checked, first, _probe(checked, list(reversed(first.digests)), 2))
    for warning in _warnings(checked, first):
        print(f"  Warning: {warning}")
    if not problems:
        print(
            "  Pure: the same parameters and seed give the same result, in any order and in another process."
        )
    print(f"  Estimate: {_estimate(checked, first)}")
    return problems


def _warnings(checked: CheckedStudy, probe: Probe) -> Iterator[str]:
    yield from cautions(checked, probe.shape)
    if not probe.takes_seed and _has_unmeant_copies(checked, probe):
        yield (
            "the model takes no seed and has no luck in it, so replicates are copies. "
            "Add `deterministic: true` to the study."
        )
    if probe.unread:
        yield f"the pilot never read {', '.join(probe.unread)}. Check the spelling against the model."
    if files := probe.undeclared:
        shown = ", ".join(files[:_FILES_NAMED]) + (", ..." if files[_FILES_NAMED:] else "")
        yield (
            f"a run reads {shown}, which the study does not declare, so an edit would go unnoticed. "
            "Add each, or its folder, to model.inputs."
        )


def _estimate(checked: CheckedStudy, probe: Probe) -> str:
    seconds = statistics.fmean(probe.seconds[1:] or probe.seconds)
    runs = checked.study.design.budget or checked.runs
    # Runs are held twice: in the store, and in the results with a run and step number each.
    megabytes = runs * (2 * statistics.fmean(probe.stored_bytes) + 8 * len(checked.factors)) / 1e6
    size = f"{megabytes / 1000:,.1f} GB" if megabytes > 1000 else f"{max(megabytes, 0.1):.1f} MB"
    return f"{seconds * 1000:,.3g} ms a run, {duration(seconds * runs)} on one core, up to {size} on disk."


def _impurities(checked: CheckedStudy, first: Probe, second: Probe) -> list[str]:
    problems = []
    if any(len(set(digests)) > 1 for digests in first.digests.values()):
        problems.append(
            "the same parameters and seed gave different results, "
            "so the model ignores its seed or keeps state "
            f"between runs. {_USE_THE_SEED} Build all state inside the function."
        )
    elif any(second.digests.get(call, digests)[0] != digests[0] for call, digests in first.digests.items()):
        problems.append(
            "the same parameters and seed gave another result in another process and order. "
            "Look for state kept between "
            "runs, and for loops over sets of strings or objects, whose order varies: sort them."
        )
    if first.takes_seed and _has_unmeant_copies(checked, first):
        problems.append(
            "the model ignores its seed: every seed gave the same result, so replicates are copies. "
            f"{_USE_THE_SEED} "
            "If it is meant to be so, add `deterministic: true` to the study."
        )
    return problems


def _has_unmeant_copies(checked: CheckedStudy, probe: Probe) -> bool:
    """Whether every seed gave the same result, in a study that does not say so."""
    by_run: dict[str, list[str]] = {}
    for call, digests in probe.digests.items():
        by_run.setdefault(call.partition("/")[0], []).append(digests[0])
    compared = [set(digests) for digests in by_run.values() if len(digests) > 1]
    return (
        bool(compared) and all(len(digests) == 1 for digests in compared) and not checked.study.deterministic
    )
