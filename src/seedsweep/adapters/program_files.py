"""The code behind a command: the program, the scripts and modules that it names, and what those import."""

import json
import os
import re
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from ..freshness.packages import Environment, Packages
from ..project import Project
from .command import locate_arguments, modules_run_by
from .imports import follow_imports, imported_names, is_python, module_and_parents

# Only these are taken for code when a script names them. Any other file may be one that the script writes.
_SCRIPTS = (".sh", ".bash", ".r", ".jl", ".js", ".mjs", ".rb", ".pl", ".lua", ".m", ".awk")
_CODE = (*_SCRIPTS, ".py", ".jar", ".nlogo", ".nlogox", ".nls", ".so")
_PATH = re.compile(r"[\w./+-]+")
_PYTHON = re.compile(r"(python|pypy)[\d.]*")
_COMMENT = re.compile(r"(^|\s)#.*")
_SYSTEM = ("/bin/", "/sbin/", "/usr/bin/", "/usr/sbin/")
_LONGEST_SCRIPT = 1 << 20
_DESCRIBE_YOURSELF = (
    "import json, platform, sys, sysconfig;"
    "print(json.dumps([sys.path, sysconfig.get_path('stdlib'), platform.python_version()]))"
)


class Program:
    def __init__(self, command: list[str], project: Project) -> None:
        self._root, self._command = project.root.absolute(), command
        located = locate_arguments(command, project)
        self._named = {part for part in located if isinstance(part, Path)}
        self._texts = [" ".join(command)]
        waiting = [*self._named, *self._code_named_in(self._texts[0], self._root)]
        read: set[Path] = set()
        while waiting:
            read.add(file := waiting.pop())
            if text := self._script_text(file):
                self._texts.append(text)
                waiting += set(self._code_named_in(text, file.parent)) - read - set(waiting)
        self._named |= read

    @cached_property
    def environment(self) -> Environment:
        """That of the first Python which the command or its scripts name."""
        shebangs = [_first_line(file) for file in sorted(self._named) if is_python(file)]
        for word in [self._command[0], *_PATH.findall(" ".join([*self._texts, *shebangs]))]:
            python = _PYTHON.fullmatch(Path(word).name) and (
                shutil.which(self._root / word) or shutil.which(word)
            )
            with suppress(OSError, ValueError, IndexError, subprocess.SubprocessError):
                if python:
                    said = subprocess.check_output(
                        [python, "-c", _DESCRIBE_YOURSELF], cwd="/", stdin=subprocess.DEVNULL, timeout=60
                    )
                    search, standard_library, version = json.loads(said.splitlines()[-1])
                    return Environment((*filter(None, search), str(self._root)), standard_library, version)
        return Environment((str(self._root),), "/no python", "")

    @property
    def started_programs(self) -> list[str]:
        """Those on the PATH that the command or its scripts name. The system's tools count only after `exec`."""
        text = _COMMENT.sub("", "\n".join(self._texts))
        wrapped = {*self._command[1:], *re.findall(r"\bexec\s+([\w.+-]+)", text)}
        found = {word: shutil.which(word) for word in set(_PATH.findall(text)) - {self._command[0]}}
        return sorted(
            word
            for word, program in found.items()
            if program
            and (word.startswith("/") or "/" not in word)
            and os.access(program, os.R_OK)
            and not Path(program).is_relative_to(self._root)
            and (word in wrapped or not program.startswith(_SYSTEM))
        )

    def files(self, packages: Packages) -> tuple[set[Path], set[Path]]:
        """The program's own files, and those of libraries that its Python code imports."""
        search = self.environment.search
        starts = [({file.stem: file}, (str(file.parent), *search)) for file in self._named if is_python(file)]
        inline = [name for part in self._command for name in imported_names("", Path(), part)]
        modules = [f"{name}.__main__" for text in self._texts for name in modules_run_by(text)]
        # The project may be linked into the run's folder, and then it comes first.
        # A script may also change to its own folder.
        homes = {self._root, *(file.parent for file in self._named if file.is_relative_to(self._root))}
        for folders in (search, *((str(home), *search) for home in homes)):
            starts += [(dict(module_and_parents(name, folders)), folders) for name in [*modules, *inline]]
        files, libraries = set(self._named), set[Path]()
        for start, folders in starts:
            own = {name: file for name, file in start.items() if packages.is_users(file)}
            found, imported = follow_imports(
                own or {name: file for name, file in start.items() if file in self._named},
                folders,
                lambda _, file: packages.is_users(file),
            )
            files, libraries = files | found, libraries | imported | (set(start.values()) - found)
        return files, libraries

    def _script_text(self, file: Path) -> str:
        """Of one of the project's scripts in any language but Python, whose imports say more."""
        if not file.is_relative_to(self._root) or is_python(file) or file.stat().st_size > _LONGEST_SCRIPT:
            return ""
        is_script = file.suffix.lower() in _SCRIPTS or _first_line(file).startswith("#!")
        return file.read_text(errors="replace") if is_script else ""

    def _code_named_in(self, text: str, folder: Path) -> Iterator[Path]:
        for word in set(_PATH.findall(text.replace(f"{self._root}/", " "))):
            # A path may follow a variable, as in $HERE/sim.py.
            for relative in {word.lstrip("/"), word.partition("/")[2].lstrip("/")} - {""}:
                for place in (
                    folder / relative,
                    self._root / relative,
                    self._root / relative / "__main__.py",
                ):
                    file = Path(os.path.normpath(place))
                    with suppress(OSError):
                        is_program = not file.suffix and os.access(file, os.X_OK) and _is_executable(file)
                        if (is_program or file.suffix.lower() in _CODE) and file.is_file():
                            yield file


def _first_line(file: Path) -> str:
    with file.open("rb") as script:
        return script.readline(300).decode("latin-1")


def _is_executable(file: Path) -> bool:
    return _first_line(file).startswith(("#!", "\x7fELF"))
