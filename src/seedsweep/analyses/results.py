"""A study's results, read from its Parquet files alone."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar
from urllib.parse import quote, unquote

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
from numpy.typing import NDArray

from ..errors import InputError, suggest
from ..parquet import read_provenance
from ..project import Project
from ..study.designs.base import Design
from ..study.schema import Study

if TYPE_CHECKING:
    from .surrogate.prediction import Predictor

DesignKind = TypeVar("DesignKind", bound=Design)


@dataclass(frozen=True, eq=False, repr=False)
class Results:
    """`runs` has a row a run; series, event tables and stored analyses are read on request."""

    name: str
    study: Study
    runs: pd.DataFrame
    factors: list[str]
    outputs: list[str]
    folder: Path
    provenance: dict[str, Any] = field(default_factory=dict)

    def __repr__(self) -> str:
        return (
            f"<Results of {self.name}: {len(self.runs):,} runs, factors {self.factors}, "
            f"outputs {self.outputs}>"
        )

    @property
    def design(self) -> Design:
        return self.study.design

    def design_as(self, kind: type[DesignKind]) -> DesignKind:
        """The design, for an analysis that is valid for one kind alone."""
        assert isinstance(self.design, kind)
        return self.design

    @cached_property
    def points(self) -> pd.DataFrame:
        """The design, a row a point, with the unit cube of a sampled one in its `unit:` columns."""
        return pd.read_parquet(self.folder / "design.parquet")

    def by_scenario(self) -> Iterator[tuple[str | None, pd.DataFrame]]:
        if not self.study.scenarios:
            yield None, self.runs
        for scenario in self.study.scenarios:
            yield scenario, self.runs[self.runs["scenario"] == scenario]

    def where(self, **values: Any) -> pd.DataFrame:
        """The runs with these values of factors, parameters or `scenario`. There must be some."""
        runs = self.runs
        for name, value in values.items():
            self._require("column", name, list(runs))
            runs = runs[runs[name] == value]
        if runs.empty:
            raise InputError(f"{self.folder} has no run with {values}. Check the study's levels.")
        return runs

    def label(self, name: str, *, series: bool = False) -> str:
        """The axis label of a factor, output, series or `table.column`. An output may share a series' name."""
        labels = self.provenance.get("labels", {}) | self.study.labels
        output = None if series else self.study.outputs.get(name)
        if name in self.study.labels or output is None or output.of not in labels:
            return str(labels.get(name, name))
        steps = _window_words(*output.window) if output.window else ""
        plain = output.of not in self.series_names and output.take == "last" and not steps
        return str(labels[output.of]) if plain else f"{labels[output.of]}, {output.take}{steps}"

    @cached_property
    def series_names(self) -> list[str]:
        path = self.folder / "series.parquet"
        return list(pq.read_schema(path).names[2:]) if self.provenance and path.is_file() else []

    def series(self, *names: str) -> pd.DataFrame:
        """`run`, `step` and the named series; all that were kept if none is named."""
        for name in names or self.series_names[:1] or ["any"]:
            self._require("kept series", name, self.series_names)
        return pd.read_parquet(
            self.folder / "series.parquet", columns=["run", "step", *(names or self.series_names)]
        )

    def series_matrix(
        self, name: str, runs: Sequence[int] | NDArray[np.int64] | pd.Series, max_steps: int | None = None
    ) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
        """The steps, evenly thinned to `max_steps`, and a row for each run, NaN where it has no value."""
        self._require("kept series", name, self.series_names)
        steps = self._steps
        if max_steps and len(steps) > max_steps:
            steps = steps[np.linspace(0, len(steps) - 1, max_steps).round().astype(int)]
        row_of_run = np.full(len(self.runs), -1)
        row_of_run[np.asarray(runs)] = np.arange(len(runs))
        column_of_step = np.full(steps.max(initial=0) + 1, -1)
        column_of_step[steps] = np.arange(len(steps))
        matrix = np.full((len(runs), len(steps)), np.nan)
        for batch in self._series_batches(["run", "step", name]):
            rows, columns = row_of_run[batch["run"].to_numpy()], column_of_step[batch["step"].to_numpy()]
            wanted = (rows >= 0) & (columns >= 0)
            matrix[rows[wanted], columns[wanted]] = batch[name].to_numpy(zero_copy_only=False)[wanted]
        return steps, matrix

    @cached_property
    def _steps(self) -> NDArray[np.int64]:
        found = [batch["step"].unique().to_numpy() for batch in self._series_batches(["step"])]
        steps = np.unique(np.concatenate([np.empty(0, dtype=np.int64), *found]))
        # A thinned run's last step falls between those that the other runs have.
        return steps[(steps % self.study.thin_series == 0) | (steps == steps.max(initial=0))]

    def _series_batches(self, columns: list[str]) -> Iterator[Any]:
        with pq.ParquetFile(self.folder / "series.parquet") as file:
            for group in range(file.num_row_groups):
                yield from file.read_row_group(group, columns, use_threads=False).to_batches()

    @property
    def table_names(self) -> list[str]:
        return [unquote(path.stem) for path in sorted(self.folder.glob("tables/*.parquet"))]

    def table(self, name: str) -> pd.DataFrame:
        """An event table: `run` and the table's own columns."""
        self._require("table", name, self.table_names)
        return pd.read_parquet(self.folder / "tables" / f"{quote(name, safe=' ')}.parquet")

    @property
    def analysis_names(self) -> list[str]:
        return [path.stem for path in sorted(self.folder.glob("analysis/*.parquet"))]

    def analysis(self, name: str) -> pd.DataFrame:
        """A table that the study's analyses have stored, such as `kruskal`."""
        self._require("analysis", name, self.analysis_names)
        return pd.read_parquet(self.folder / "analysis" / f"{name}.parquet")

    def predict(self, points: Any, outputs: list[str] | None = None) -> pd.DataFrame:
        """What the surrogate expects at new points: a DataFrame or dict with each factor, and any `scenario`.

        An output y gets the columns `y` (its mean over seeds), `y_low` and `y_high` (that mean's 95% interval)
        and `y_sd` (the SD between seeds). It warns outside the sampled ranges, and of a fit that is not adequate.
        """
        return self._predictor.predict(points, outputs)

    @cached_property
    def _predictor(self) -> "Predictor":
        from .surrogate.prediction import Predictor

        return Predictor(self)

    def _require(self, kind: str, name: str, known: list[str]) -> None:
        if name not in known:
            raise InputError(f"{self.folder} has no {kind} '{name}'. {suggest(name, known)}")


def _window_words(first: int, last: int) -> str:
    if last != -1:
        return f" of steps {first} to {last}"
    return f" of the last {-first} steps" if first < 0 else f" from step {first}"


def load_results(study: str, project: str | Path = ".") -> Results:
    """The results of a study that has been run in a project."""
    paths = Project(Path(project)).paths(study)
    if not paths.runs.is_file():
        built = [path.parent.name for path in paths.results.parent.glob("*/runs.parquet")]
        raise InputError(f"{paths.runs} does not exist; `seedsweep run` builds it. {suggest(study, built)}")
    return read_results(study, paths.results)


def read_results(study: str, folder: Path) -> Results:
    provenance = read_provenance(folder / "runs.parquet")
    return Results(
        name=study,
        study=Study.model_validate(provenance["study"]),
        runs=pd.read_parquet(folder / "runs.parquet"),
        factors=provenance["factors"],
        outputs=provenance["outputs"],
        folder=folder,
        provenance=provenance,
    )
