"""Where things lie in a project."""

import re
import sys
from dataclasses import dataclass
from pathlib import Path

from .errors import InputError, suggest

PACKAGE = Path(__file__).parent
# Holds workflow/, models/ and config/: a folder of the installed package, or else the checkout.
BUNDLE = PACKAGE / "bundle" if (PACKAGE / "bundle").is_dir() else PACKAGE.parents[1]

NAME_PATTERN = r"\w[\w.\-]*"
_RESERVED_NAMES = ("index", "papers")


@dataclass(frozen=True)
class StudyPaths:
    """A study's generated files. Those under `work` are the pipeline's own and may be deleted."""

    results: Path
    report: Path

    @property
    def runs(self) -> Path:
        return self.results / "runs.parquet"

    @property
    def analysis(self) -> Path:
        return self.results / "analysis"

    @property
    def work(self) -> Path:
        return self.results / ".work"

    @property
    def plan(self) -> Path:
        return self.work / "plan.json"

    @property
    def design(self) -> Path:
        return self.work / "design.parquet"

    @property
    def staged(self) -> Path:
        return self.work / "staged"

    def stamp(self, stage: str) -> Path:
        """Rewritten when the part of the study that a stage reads has changed."""
        return self.work / f"{stage}.stamp"

    def manifest(self, stage: str) -> Path:
        """Lists the files that a finished stage stands for."""
        return self.work / f"{stage}.json"


@dataclass(frozen=True)
class Project:
    root: Path = Path()

    @property
    def config(self) -> Path:
        return self.root / "config" / "config.yaml"

    @property
    def store(self) -> Path:
        # Absolute, since a model may change the working directory.
        return self.root.absolute() / "results" / ".store"

    @property
    def reports(self) -> Path:
        return self.root / "reports"

    def paths(self, study: str) -> StudyPaths:
        return StudyPaths(self.root / "results" / study, self.reports / f"{study}.html")

    def paper_paths(self, paper: str) -> StudyPaths:
        return self.paths(f"papers/{paper}")

    def study_files(self) -> dict[str, Path]:
        files = _documents(self.root / "config" / "studies")
        if not files:
            raise InputError(
                f"{self.root.resolve()} has no config/studies/*.yaml. "
                "Change to a project's folder, or start one with `seedsweep init DIR`."
            )
        return files

    def paper_files(self) -> dict[str, Path]:
        return _documents(self.root / "config" / "papers")

    def study_name(self, given: str) -> str:
        """The study that a command's argument means: its name, or the path of its file."""
        files = self.study_files()
        name = Path(given).stem if given.lower().endswith((".yaml", ".yml")) else given
        if name not in files:
            raise InputError(f"config/studies has no study '{name}'. {suggest(name, files)}")
        return name

    def make_importable(self) -> None:
        """Import from the project first, and from the bundled models last."""
        root = str(self.root.resolve())
        if root not in sys.path:
            sys.path.insert(0, root)
        if str(BUNDLE) not in sys.path:
            sys.path.append(str(BUNDLE))


def _documents(folder: Path) -> dict[str, Path]:
    found: dict[str, Path] = {}
    for path in sorted(folder.glob("*")):
        if path.suffix.lower() not in (".yaml", ".yml") or path.name.startswith((".", "~")):
            continue
        if not re.fullmatch(NAME_PATTERN, path.stem) or path.stem.lower() in _RESERVED_NAMES:
            raise InputError(
                f"{path}: the file's name becomes the name of its results. Rename it with only letters, "
                f"digits, '_', '-' and '.', and not to {' or '.join(_RESERVED_NAMES)}."
            )
        if twin := next((other for name, other in found.items() if name.lower() == path.stem.lower()), None):
            raise InputError(f"{path} and {twin} would write the same results. Rename or remove one.")
        found[path.stem] = path
    return found
