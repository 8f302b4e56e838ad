"""What each rule runs: `python -m seedsweep.pipeline.steps [--log FILE] STEP ARGUMENT...`.

A step imports what it needs when it starts, since a simulation job should not pay for statsmodels.
"""

import gc
import os
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from ..errors import InputError, explain, tolerate_any_terminal
from ..execution.plan import Plan
from ..files import write_text
from ..project import Project
from .build import ERROR_MARK

PROJECT = Project()
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")
# Standard error as the job found it, for what the user should see without opening a log.
_CONSOLE = os.dup(2)


def tell(message: str) -> None:
    print(message, flush=True)
    os.write(_CONSOLE, f"{message}\n".encode())


def plan(*names: str) -> None:
    from ..execution.kernel_cache import private_kernel_cache
    from .planner import Planner

    planner, files, problems = Planner(PROJECT), PROJECT.study_files(), []
    with private_kernel_cache(PROJECT, None):
        for name in names:
            try:
                write_text(PROJECT.paths(name).plan, planner.plan(name, files[name]).as_json())
            except InputError as error:
                problems.append(str(error))
    if problems:
        raise InputError("\n".join(problems))


def design(study: str) -> None:
    from ..execution.design_file import write_design

    write_design(PROJECT, Plan.load(PROJECT, study))


def pilot(study: str, receipt: str) -> None:
    from ..execution.shard import run_pilot

    run_pilot(PROJECT, Plan.load(PROJECT, study), Path(receipt), tell)


def simulate(study: str, start: str, stop: str, receipt: str) -> None:
    from ..execution.shard import run_shard

    run_shard(PROJECT, Plan.load(PROJECT, study), (int(start), int(stop)), Path(receipt), tell)


def aggregate(study: str) -> None:
    from ..execution import aggregate

    aggregate.aggregate(PROJECT, Plan.load(PROJECT, study))


def publish(study: str) -> None:
    from ..execution import publish

    publish.publish(PROJECT.paths(study))


def analyse(study: str) -> None:
    from .products import write_analyses

    write_analyses(PROJECT, Plan.load(PROJECT, study))


def report(study: str) -> None:
    from .products import write_report

    write_report(PROJECT, Plan.load(PROJECT, study))


def paper(name: str, *studies: str) -> None:
    from .products import write_paper

    write_paper(PROJECT, name, list(studies))


def index() -> None:
    from .overview import write_index

    write_index(PROJECT)


def probe(study: str, target: str, *repeat: str) -> None:
    import json
    from dataclasses import asdict

    from ..execution import probe

    write_text(
        Path(target), json.dumps(asdict(probe.probe(PROJECT, Plan.load(PROJECT, study), list(repeat))))
    )


_STEPS: tuple[Callable[..., None], ...] = (
    plan,
    design,
    pilot,
    simulate,
    aggregate,
    publish,
    analyse,
    report,
    paper,
    index,
    probe,
)


def limit_threads() -> None:
    """One thread a job unless Snakemake has granted more. It must be set before NumPy is imported."""
    granted = os.environ.get("OMP_NUM_THREADS", "1")
    os.environ.update(dict.fromkeys(_THREAD_LIMITS, granted))


def main(arguments: list[str]) -> int:
    limit_threads()
    tolerate_any_terminal()
    logged = arguments[0] == "--log"
    try:
        if logged:
            with Path(arguments[1]).open("w") as log:
                os.dup2(log.fileno(), 1)
                os.dup2(log.fileno(), 2)
        name, *rest = arguments[2:] if logged else arguments
        next(step for step in _STEPS if step.__name__ == name)(*rest)
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    except (InputError, OSError) as error:
        os.write(_CONSOLE, f"{explain(error)}\n".encode())
        with suppress(OSError):
            if logged:
                os.write(2, f"{ERROR_MARK}{explain(error)}\n".encode())
        return 1
    return 0


if __name__ == "__main__":
    # Most of a short job goes on imports and on freeing them, and the collector walks every object meanwhile.
    gc.set_threshold(100_000)
    status = main(sys.argv[1:])
    gc.freeze()
    sys.exit(status)
