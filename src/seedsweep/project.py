"""Where things lie in a project."""

import os
import re
import sys
from dataclasses import dataclass
from pathlib import Path

from .errors import InputError, suggest
from .files import read_json, write_json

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
    def last_check(self) -> Path:
        """The study as any command last checked it."""
        return self.work / "checked.json"

    @property
    def in_force(self) -> Path:
        """The checked study that jobs read. A workflow's copy stays as it is while that workflow runs."""
        return self.work / "building.json"

    @property
    def capacity(self) -> Path:
        return self.work / "capacity.json"

    @property
    def turns(self) -> Path:
        return self.work / "turns"

    def turn(self, turn: int) -> Path:
        """What a pilot job found: the shards to run, and whether another pilot must follow them."""
        return self.turns / f"{turn}.json"

    def shard_done(self, turn: int, start: int, stop: int) -> Path:
        return self.turns / str(turn) / f"{start}-{stop}.json"

    @property
    def progress(self) -> Path:
        return self.work / "progress"

    @property
    def design(self) -> Path:
        return self.work / "design.parquet"

    @property
    def staged(self) -> Path:
        return self.work / "staged"

    def stamp(self, stage: str) -> Path:
        """Rewritten to make Snakemake run a stage."""
        return self.work / f"{stage}.stamp"

    def receipt(self, stage: str) -> Path:
        """Says what a finished stage was made from, and what it made."""
        return self.work / f"{stage}.json"


@dataclass(frozen=True)
class Project:
    root: Path = Path()
    # Where the results and reports go if not under `root`, as in a Snakemake module with a prefix.
    results_elsewhere: Path | None = None
    reports_elsewhere: Path | None = None

    @classmethod
    def here(cls) -> "Project":
        """The project in the working directory, with its results where its last workflow put them."""
        places = read_json(cls().places)
        return cls(
            Path(), *(Path(places[name]) if places.get(name) else None for name in ("results", "reports"))
        )

    @property
    def places(self) -> Path:
        return self.root / ".snakemake" / "seedsweep-places.json"

    def remember_places(self) -> None:
        places = {"results": self.results_elsewhere, "reports": self.reports_elsewhere}
        write_json(
            self.places, {name: place and os.path.relpath(place, self.root) for name, place in places.items()}
        )

    @property
    def config(self) -> Path:
        return self.root / "config" / "config.yaml"

    @property
    def results(self) -> Path:
        return self.results_elsewhere or self.root / "results"

    @property
    def store(self) -> Path:
        # Absolute, since a model may change the working directory.
        return self.results.absolute() / ".store"

    @property
    def reports(self) -> Path:
        return self.reports_elsewhere or self.root / "reports"

    def paths(self, study: str) -> StudyPaths:
        return StudyPaths(self.results / study, self.reports / f"{study}.html")

    def paper_paths(self, paper: str) -> StudyPaths:
        return self.paths(f"papers/{paper}")

    @property
    def index_paths(self) -> StudyPaths:
        return StudyPaths(self.results, self.reports / "index.html")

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


def is_study_name(name: str) -> bool:
    return bool(re.fullmatch(NAME_PATTERN, name)) and name.lower() not in _RESERVED_NAMES


def _documents(folder: Path) -> dict[str, Path]:
    found: dict[str, Path] = {}
    for path in sorted(folder.glob("*")):
        if path.suffix.lower() not in (".yaml", ".yml") or path.name.startswith((".", "~")):
            continue
        if not is_study_name(path.stem):
            raise InputError(
                f"{path}: the file's name becomes the name of its results. Rename it with only letters, "
                f"digits, '_', '-' and '.', and not to {' or '.join(_RESERVED_NAMES)}."
            )
        if twin := next((other for name, other in found.items() if name.lower() == path.stem.lower()), None):
            raise InputError(f"{path} and {twin} would write the same results. Rename or remove one.")
        found[path.stem] = path
    return found
