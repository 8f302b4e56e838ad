"""Any program that takes its parameters as arguments and prints JSON or CSV."""

import json
import os
import re
import shutil
import signal
import subprocess
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..errors import BadKey, InputError, suggest
from ..project import Project
from ..readers.text import decode_bytes, read_bytes
from ..study.factors import level_text
from .model import Model, Parameter

# Signals that more often come from outside than from the run, so that one death proves nothing.
_OUTSIDE_SIGNALS = (signal.SIGKILL, signal.SIGTERM, signal.SIGINT, signal.SIGHUP)
# Where a run's standard error goes, so that it can be read after the run has been killed.
STDERR_VARIABLE = "SEEDSWEEP_STDERR_FILE"
_PLACEHOLDER = re.compile(r"\{\{(\w+)\}\}|\{(\w+)\}")
_RUN_MODULE = re.compile(r"(?:\bpython|\bpypy|\$\{?py).*?\s-[a-zA-Z]*?m\s*([\w.]+)", re.IGNORECASE)
_KEPT_STDERR_BYTES = 2000
_OUTPUT = "its output"


class ProgramError(Exception):
    """The program failed, or printed no result."""


class ProgramKilled(ProgramError):
    """The program died of a signal that may have come from outside."""


def is_outside_kill(status: int) -> bool:
    """A shell, or any wrapper that follows its custom, exits with 128 + n when its child dies of signal n."""
    return (-status if status < 0 else status - 128) in _OUTSIDE_SIGNALS


def was_killed(error: BaseException) -> bool:
    """Whether a run failed because its program, or one that a Python model started, was killed from outside."""
    if isinstance(error, subprocess.CalledProcessError):
        return is_outside_kill(error.returncode)
    return isinstance(error, ProgramKilled)


def modules_run_by(command: str) -> list[str]:
    """The NAME of each `python -m NAME`."""
    return _RUN_MODULE.findall(command)


def locate_arguments(command: list[str], project: Project) -> list[str | Path]:
    """The command with the program, and each argument that names a project file, as an absolute path."""
    program = project.root / command[0]
    found = str(program) if program.is_file() or os.sep in command[0] else shutil.which(command[0])
    if not found or not Path(found).is_file():
        raise BadKey(
            "model.command",
            f"the program '{command[0]}' is neither in the project nor on the PATH. "
            "Build it, and give each argument as an item of the list: no shell splits them.",
        )
    if not os.access(found, os.X_OK):
        raise BadKey("model.command", f"'{command[0]}' is not executable. Run `chmod +x` on it.")
    located: list[str | Path] = [Path(found).absolute()]
    for position, argument in enumerate(command[1:]):
        is_file = False
        # Past the place of a script, an absolute path may well be a log that the program writes to.
        with suppress(OSError):
            is_file = (position == 0 or not Path(argument).is_absolute()) and (
                project.root / argument
            ).is_file()
        located.append((project.root / argument).absolute() if is_file else argument)
    return located


def command_model(command: list[str], inputs: list[str], project: Project) -> Model:
    template = locate_arguments(command, project)
    named = [match[2] for part in template if isinstance(part, str) for match in _PLACEHOLDER.finditer(part)]
    parameters = {name: Parameter(required=True) for name in named if name and name != "seed"}
    root = project.root.absolute()
    # `python -m` looks in the working directory, which is the run's own folder.
    packages = [name.partition(".")[0] for name in modules_run_by(" ".join(command))]
    modules = [name for package in packages for name in (package, f"{package}.py") if (root / name).exists()]

    def build(values: dict[str, Any]) -> dict[str, Any]:
        for name in values.keys() - parameters.keys():
            raise BadKey(
                name,
                f"model.command has no {{{name}}}, so the program would never see it. "
                f"{suggest(name, parameters)}",
            )
        for name in parameters.keys() - values.keys():
            raise BadKey(
                name, f"model.command has {{{name}}}, but no value is given for it. Add it to `fixed`."
            )
        return values

    def run(values: dict[str, Any], seed: int) -> Any:
        arguments = [_fill(part, values | {"seed": seed}) for part in template]
        return _run_in_scratch(arguments, [*inputs, *modules], root)

    return Model(run, build, parameters)


def _fill(part: str | Path, values: dict[str, Any]) -> str:
    def text(match: re.Match[str]) -> str:
        if match[1]:
            return f"{{{match[1]}}}"
        value = values[match[2]]
        return json.dumps(value) if isinstance(value, list | dict) else level_text(value)

    return str(part) if isinstance(part, Path) else _PLACEHOLDER.sub(text, part)


def _run_in_scratch(arguments: list[str], inputs: list[str], root: Path) -> Any:
    with tempfile.TemporaryDirectory(prefix="seedsweep-run-", ignore_cleanup_errors=True) as folder:
        scratch, printed = Path(folder, "scratch"), Path(folder, "output.csv")
        complaints = Path(os.environ.get(STDERR_VARIABLE) or Path(folder, "stderr"))
        scratch.mkdir()
        for name in inputs:
            link = Path(os.path.normpath(scratch / name))
            if link.is_relative_to(scratch) and not link.exists():
                link.parent.mkdir(parents=True, exist_ok=True)
                link.symlink_to(root / name)
        with printed.open("wb") as stdout, complaints.open("wb") as stderr:
            status = subprocess.call(
                arguments, cwd=scratch, stdin=subprocess.DEVNULL, stdout=stdout, stderr=stderr
            )
        # Output that a full disk cut short must not pass for a result, nor for the model's failure.
        Path(folder, "room").write_bytes(bytes(8192))
        if status:
            problem = f"the program {describe_exit(status)}.{stderr_tail(complaints)}"
            raise ProgramKilled(problem) if is_outside_kill(status) else ProgramError(problem)
        try:
            return _parse_output(printed)
        except ProgramError as error:
            raise ProgramError(f"{error}{stderr_tail(complaints)}") from None


def describe_exit(status: int) -> str:
    if status >= 0:
        return f"exited with status {status}"
    names = {member.value: member.name for member in signal.Signals}
    return f"was killed by {names.get(-status, f'signal {-status}')}"


def stderr_tail(path: Path) -> str:
    if not path.is_file():
        return ""
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - _KEPT_STDERR_BYTES))
        text = file.read().decode(errors="replace").strip()
    return f" Standard error: {text}" if text else ""


def _parse_output(path: Path) -> Any:
    """A JSON object as it is. CSV with one row gives outputs; with more rows or a `step` column, series."""
    try:
        text = decode_bytes(read_bytes(path), _OUTPUT).text.strip() if path.stat().st_size else ""
        if not text:
            raise ProgramError("the program printed nothing. Make it print JSON or CSV to standard output.")
        if text.startswith(("{", "[")):
            return json.loads(text)
        if (last := text.rpartition("\n")[2]).startswith("{"):
            return json.loads(last)

        from ..readers.table import parse_table

        frame = parse_table(text, _OUTPUT, decimal=".").frame
    except (ValueError, InputError) as error:
        raise ProgramError(f"the program printed neither JSON nor CSV: {error}") from None
    if len(frame) == 1 and "step" not in frame:
        return {name: column.iloc[0] for name, column in frame.items()}
    return {name: column.to_numpy() for name, column in frame.items() if name != "step"}
