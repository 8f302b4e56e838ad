"""`seedsweep run`."""

import errno
import json
import os
import shutil
import signal
import subprocess
import sys
import textwrap
from pathlib import Path

from ..errors import InputError
from ..pipeline import Build
from ..pipeline.build import ONLY_VARIABLE
from ..pipeline.liveness import is_running
from ..pipeline.overview import reported_papers, reported_studies
from ..project import BUNDLE, Project

_PROFILES = BUNDLE / "workflow" / "profiles"
_NOT_BUILDING = {
    "-n",
    "--dry-run",
    "--dryrun",
    "--dag",
    "--rulegraph",
    "--lint",
    "--unlock",
    "--summary",
    "--report",
    "--list-rules",
}
_MOST_FINDINGS = 8
_SECONDS_TO_STOP = 5
_LEAST_FREE_BYTES = 100_000


def run_workflow(arguments: list[str], cores: str | None) -> int:
    project = Project()
    names, flags = _split(arguments, {*project.study_files(), *project.paper_files(), "sensitivity"})
    targets = [name for name in names if name == "sensitivity" and name not in project.study_files()]
    only = [name for name in names if name not in targets]
    _require_space(project)
    if running := is_running(project):
        raise InputError("a workflow is already running in this project. Wait for it, or stop it first.")
    # Here as well as in the Snakefile, so that bad input is refused in our words alone.
    build = Build(only, lambda: targets, refresh=True)
    if running is not None:
        shutil.rmtree(project.root / ".snakemake" / "locks", ignore_errors=True)
    snakefile = next(
        each
        for each in (Path("Snakefile"), Path("workflow/Snakefile"), BUNDLE / "Snakefile")
        if each.is_file()
    )
    command = [
        sys.executable,
        "-P",
        "-m",
        "snakemake",
        *targets,
        "--snakefile",
        str(snakefile),
        "--rerun-incomplete",
    ]
    if (
        not any(flag.startswith(("--profile", "--workflow-profile")) for flag in flags)
        and not Path("profiles/default").is_dir()
    ):
        command += ["--workflow-profile", str(_PROFILES / "default")]
    command += ["--cores", cores] if cores else []
    status = _wait_for(
        [*command, *_with_bundled_profiles(flags)], os.environ | {ONLY_VARIABLE: json.dumps(only)}
    )
    if status == 0 and not _NOT_BUILDING & set(flags):
        _print_findings(project, build)
    if status:
        _require_space(project)
    return status


def _require_space(project: Project) -> None:
    """Snakemake meets a full disk with tracebacks, and may do so before any job can name the cause."""
    usage = shutil.disk_usage(project.root)
    if usage.total and usage.free < _LEAST_FREE_BYTES:
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


def _split(arguments: list[str], known: set[str]) -> tuple[list[str], list[str]]:
    """The names to build, and Snakemake's flags. After the first flag, only a known name is no flag's value."""
    names: list[str] = []
    flags: list[str] = []
    for argument in arguments:
        is_name = argument in known and not flags[-1].endswith("profile") if flags else argument[:1] != "-"
        (names if is_name else flags).append(argument)
    return names, flags


def _with_bundled_profiles(flags: list[str]) -> list[str]:
    """`--profile slurm` means the project's own profile of that name if there is one, and else ours."""
    flags = [
        part for flag in flags for part in (flag.split("=", 1) if flag.startswith("--profile=") else [flag])
    ]
    for position, name in enumerate(flags[1:], start=1):
        if flags[position - 1] == "--profile" and not Path(name).exists():
            places = [Path("workflow/profiles") / name, _PROFILES / name]
            flags[position] = str(next((place for place in places if place.is_dir()), name))
    return flags


def _wait_for(command: list[str], environment: dict[str, str]) -> int:
    with subprocess.Popen(command, env=environment) as process:
        signal.signal(signal.SIGTERM, lambda number, _: process.send_signal(number))
        try:
            status = process.wait()
        except KeyboardInterrupt:
            _let_it_stop(process)
            print(
                "\nInterrupted. Finished runs are kept; `seedsweep run` goes on from here.", file=sys.stderr
            )
            return 128 + signal.SIGINT
    return status if status >= 0 else 128 - status


def _let_it_stop(process: "subprocess.Popen[bytes]") -> None:
    """A terminal's Ctrl-C has reached Snakemake too, and a second would cut its cancelling of jobs short."""
    try:
        process.wait(None if sys.stdin.isatty() else _SECONDS_TO_STOP)
    except subprocess.TimeoutExpired:
        process.send_signal(signal.SIGINT)
        process.wait()


def _print_findings(project: Project, build: Build) -> None:
    pages = {
        str(entry["report"]): entry
        for entry in [*reported_studies(project).values(), *reported_papers(project).values()]
    }
    width = min(shutil.get_terminal_size().columns, 110)
    for entry in (
        pages[report] for report in build.headline_reports() if report in pages and pages[report]["current"]
    ):
        print(f"\n{entry['title']}")
        for finding in entry["findings"][:_MOST_FINDINGS]:
            print(textwrap.fill(finding, width, initial_indent="  - ", subsequent_indent="    "))
        print(f"  Report: {entry['report']}")
    print(f"\nAll reports: {project.reports / 'index.html'}")
