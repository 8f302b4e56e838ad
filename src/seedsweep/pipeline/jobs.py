"""What each rule runs: `python -m seedsweep.pipeline.jobs [--log FILE] JOB ARGUMENT...`.

A job imports what it needs when it starts, since a shard on a cluster should not pay for statsmodels.
"""

import argparse
import gc
import os
import shutil
import signal
import sys
import traceback
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import InputError, explain, tolerate_any_terminal
from ..files import read_json, unique_name, write_json
from ..freshness.outline import Outline, Snapshot
from ..freshness.stages import ANALYSIS, REPORT, RUNS, Stage, paper_stage, study_stage
from ..processes import interrupt_once_on
from ..progress import JobProgress
from ..project import Project
from .job_client import NEEDS_OWN_PROCESS
from .job_errors import ERROR_MARK
from .job_server import THREAD_LIMITS, disown

if TYPE_CHECKING:
    from ..execution.checked_study import CheckedStudy

# Set in every job, so that a script which is imported as a model does not start a workflow of its own.
JOB_VARIABLE = "SEEDSWEEP_JOB"


class Jobs:
    """A method for each job. `console` is standard error as the job found it, before its log took over."""

    def __init__(self, project: Project, console: int) -> None:
        self._project, self._console = project, console

    def check(self, *names: str) -> None:
        from ..execution.format_1 import take_over_files
        from ..execution.kernel_cache import private_kernel_cache
        from .study_checks import StudyChecker

        checker, files, problems = StudyChecker(self._project), self._project.study_files(), []
        with private_kernel_cache(self._project, None):
            for name in names:
                try:
                    checker.check(name, files[name])
                except InputError as error:
                    problems.append(str(error))
        for paper in self._project.paper_files():
            take_over_files(self._project.paper_paths(paper))
        if problems:
            raise InputError("\n".join(problems))

    def design(self, study: str, slots: str, cluster: str) -> None:
        from ..execution.design_file import write_design
        from ..execution.sharding import Capacity

        paths, checked = self._project.paths(study), self.checked(study)
        for folder in (paths.progress, paths.turns):
            shutil.rmtree(folder, ignore_errors=True)
        self._progress(study, "design").account(checked.runs, checked.runs)
        # Only this job runs where the workflow was started, and so knows what the whole may use.
        write_json(paths.capacity, asdict(Capacity(int(slots), bool(int(cluster)))))
        write_design(self._project, checked)

    def pilot(self, study: str, turn: str) -> None:
        from .rounds import take_turn

        take_turn(self._project, self.checked(study), int(turn), self._progress(study, f"pilot {turn}"))

    def simulate(self, study: str, turn: str, start: str, stop: str) -> None:
        from ..execution.shard import run_shard
        from .rounds import at_turn

        paths, shard = self._project.paths(study), (int(start), int(stop))
        progress = self._progress(study, f"turn {turn}, runs {start} to {shard[1] - 1}")
        checked = at_turn(self._project, self.checked(study), int(turn))
        simulated = run_shard(self._project, checked, shard, progress)
        print(
            f"Runs {start} to {shard[1] - 1}: {simulated} simulated, {shard[1] - shard[0] - simulated} reused."
        )
        # An earlier attempt or another study may have stored some since the pilot counted them.
        for first, _, missing in read_json(paths.turn(int(turn))).get("shards", ()):
            if first == shard[0]:
                progress.update(reused=missing - simulated)
        write_json(paths.shard_done(int(turn), *shard), {"edition": unique_name()})

    def aggregate(self, study: str) -> None:
        from ..execution.aggregate import aggregate
        from .rounds import at_turn, last_turn

        checked = at_turn(self._project, self.checked(study), last_turn(self._project, study))
        aggregate(self._project, checked, self._project.paths(study).staged)

    def publish(self, study: str) -> None:
        from ..execution.publish import publish

        publish(self._project, self._stage(study, RUNS))

    def analyse(self, study: str) -> None:
        from .report_jobs import write_analyses

        write_analyses(self._project, self.checked(study), self._stage(study, ANALYSIS))

    def report(self, study: str) -> None:
        from .report_jobs import write_report

        write_report(self._project, self.checked(study), self._stage(study, REPORT))

    def paper(self, name: str, *studies: str) -> None:
        from .report_jobs import write_paper

        stage = paper_stage(Snapshot(self._project), self._outlines(*studies), name, list(studies))
        write_paper(self._project, name, list(studies), stage)

    def index(self) -> None:
        from .overview import Overview

        Overview(Snapshot(self._project)).write_index()

    def probe(self, study: str, target: str, *repeat: str) -> None:
        from ..execution.checked_study import CheckedStudy
        from ..execution.probe import probe

        checked = CheckedStudy.read(self._project.paths(study).last_check)
        write_json(Path(target), asdict(probe(self._project, checked, list(repeat))))

    def checked(self, study: str) -> "CheckedStudy":
        from ..execution.checked_study import CheckedStudy

        return CheckedStudy.read(self._project.paths(study).in_force)

    def _outlines(self, *studies: str) -> dict[str, Outline]:
        found: dict[str, Outline] = {}
        for outline in filter(None, (Outline.read(self._project.paths(name).in_force) for name in studies)):
            found |= {outline.name: outline} | self._outlines(*outline.references)
        return found

    def _stage(self, study: str, stage: str) -> Stage:
        return study_stage(self._project, self._outlines(study), study, stage)

    def _progress(self, study: str, job: str) -> JobProgress:
        return JobProgress(study, job, self._project.paths(study).progress / f"{job}.json", self._say)

    def _say(self, message: str) -> None:
        print(message, flush=True)
        os.write(self._console, f"{message}\n".encode())


def limit_threads() -> None:
    """One thread a job unless Snakemake has granted more. It must be set before NumPy is imported."""
    os.environ.update(dict.fromkeys(THREAD_LIMITS, os.environ.get("OMP_NUM_THREADS", "1")))


def main(arguments: list[str], *, forked: bool = False) -> int:
    parser = argparse.ArgumentParser()
    for option in ("--log", "--root", "--results", "--reports"):
        parser.add_argument(option, type=lambda path: Path(path).absolute())
    parser.add_argument("job", nargs=argparse.REMAINDER)
    given, console = parser.parse_args(arguments), os.dup(2)
    limit_threads()
    tolerate_any_terminal()
    disown()
    # A job that is told to end first ends the processes that its runs have started.
    interrupt_once_on(signal.SIGTERM)
    if signal.getsignal(signal.SIGINT) is not signal.SIG_IGN:
        interrupt_once_on(signal.SIGINT)
    os.environ[JOB_VARIABLE] = "1"
    # Most of a short job goes on making objects, and the collector would walk all of them again and again.
    gc.set_threshold(100_000)
    try:
        if given.log:
            with given.log.open("w") as log:
                os.dup2(log.fileno(), 1)
                os.dup2(log.fileno(), 2)
        os.chdir(given.root or ".")
        jobs, (job, *rest) = Jobs(Project(Path(), given.results, given.reports), console), given.job
        if forked and _minds_earlier_imports(jobs, job, rest):
            return NEEDS_OWN_PROCESS
        getattr(jobs, job)(*rest)
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    except (InputError, OSError) as error:
        _fail(explain(error), console, logged=bool(given.log))
        return 1
    except Exception as error:
        traceback.print_exc()
        if given.log:
            _fail(f"Error: {type(error).__name__}: {error}. {given.log} says where.", console, logged=True)
        return 1
    return 0


def _minds_earlier_imports(jobs: Jobs, job: str, arguments: list[str]) -> bool:
    """Whether what the job server has imported could change what the user's code does."""
    own_modules = [*Path().glob("*.py"), *(file.parent for file in Path().glob("*/__init__.py"))]
    if job in ("check", "pilot", "simulate", "paper") and any(
        each.stem in sys.modules for each in own_modules
    ):
        return True
    return job in ("pilot", "simulate") and jobs.checked(arguments[0]).dependencies.sets_environment


def _fail(message: str, console: int, *, logged: bool) -> None:
    with suppress(OSError):
        os.write(console, f"{message}\n".encode())
    with suppress(OSError):
        if logged:
            os.write(2, f"{ERROR_MARK}{message}\n".encode())


if __name__ == "__main__":
    status = main(sys.argv[1:])
    gc.freeze()
    sys.exit(status)
