"""Checks a study file against its model, before any run is simulated."""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ..adapters import open_model
from ..adapters.model import Model, defaults_of
from ..adapters.sources import loaded_user_modules, source_files, source_hash
from ..analyses import analyses_of
from ..errors import BadKey, InputError
from ..execution.plan import Plan, surroundings
from ..execution.shapes import Shape, check_result_names
from ..files import digest, file_digest, file_state
from ..project import Project
from ..readers.salib import read_salib_factors
from ..study.designs.base import Column, Design
from ..study.designs.table import TableOfRows
from ..study.documents import blame, read_document, validate
from ..study.factors import Factor, level_text
from ..study.schema import Study

MAX_RUNS = 100_000_000
MAX_POINTS = 10_000_000
MAX_SHARDS = 20_000
_MOST_POINTS_CHECKED = 100_000


class Planner:
    def __init__(self, project: Project) -> None:
        self._project = project
        self._engine_modules = loaded_user_modules().keys()
        self._models: dict[str, tuple[Model, list[Path]]] = {}

    def plan(self, name: str, file: Path) -> Plan:
        root, watched = self._project.root, {str(file): file_state(file)}
        study = read_document(file, Study)
        with blame(file):
            study = _with_salib_factors(study, root)
            design = study.design
            model, sources = self._open(study)
            design = design.resolve(study, defaults_of(model.parameters), root)
            keep_series = not design.sampled if study.keep_series is None else study.keep_series
            study = study.model_copy(update={"design": design, "keep_series": keep_series})
            factors = design.factor_names(study, root)
            study.check_names(factors)
            runs = _count_runs(study, design, root)
            _check_values(study, design, model, root)
            analyses = analyses_of(study, factors)
            others = [*design.files(root), *_other_inputs(study, root)]
            plan = Plan(
                name=name,
                file=str(file.relative_to(root)),
                study=study.model_copy(
                    update={"analyses": [analysis.model_dump(mode="json") for analysis in analyses]}
                ),
                factors=factors,
                runs=runs,
                parameters=model.parameters,
                labels=model.results,
                notes=design.read(root).notes if isinstance(design, TableOfRows) else [],
                analysed_names=[
                    (f"analyses.{number}.{key}", result, table)
                    for number, analysis in enumerate(analyses, start=1)
                    for key, result, table in analysis.named_results()
                ],
                compiles=any(b"numba" in file.read_bytes() for file in sources if file.suffix == ".py"),
                source_hash=source_hash(sources),
                design_hash=digest([file_digest(each) for each in design.files(root)]),
                sources={str(source): file_state(source) for source in sources},
                watched=watched | {str(other): file_state(other) for other in others},
                surroundings=surroundings(self._project),
            )
            if model.results:
                check_result_names(plan, _declared_shape(model.results))
        return plan

    def _open(self, study: Study) -> tuple[Model, list[Path]]:
        key = study.model.model_dump_json()
        if key not in self._models:
            # Forgotten, so that importing this model shows which of the user's files it needs.
            for name in loaded_user_modules().keys() - self._engine_modules:
                del sys.modules[name]
            model = open_model(study.model, self._project)
            imported = {
                name: file for name, file in loaded_user_modules().items() if name not in self._engine_modules
            }
            self._models[key] = model, source_files(study.model, self._project, imported)
        return self._models[key]


def _with_salib_factors(study: Study, root: Path) -> Study:
    if study.factors_from is None:
        return study
    try:
        forms = read_salib_factors(root / study.factors_from)
    except InputError as error:
        raise BadKey("factors_from", str(error)) from None
    for name in forms.keys() & study.factors.keys():
        raise BadKey(f"factors.{name}", f"'{name}' is also in {study.factors_from}. Remove it from one.")
    factors = {name: validate(Factor, form, f"factors_from.{name}") for name, form in forms.items()}
    return study.model_copy(update={"factors": factors | study.factors})


def _other_inputs(study: Study, root: Path) -> list[Path]:
    """Files and folders whose change, or appearance, could give the study another meaning."""
    named = [root / name for name in [*study.model.inputs, *filter(None, [study.factors_from])]]
    if study.model.command:
        return named
    module = root.joinpath(*study.model.name.partition(":")[0].split("."))
    return [*named, module.with_suffix(".py"), module / "__init__.py"]


def _count_runs(study: Study, design: Design, root: Path) -> int:
    points = design.size(study, root) * len(study.settings)
    runs = points * design.replicates
    for count, limit, what in [(runs, MAX_RUNS, "runs"), (points, MAX_POINTS, "distinct points")]:
        if count > limit:
            size = f"{count:,}" if count < 10**18 else "more than 10^18"
            raise BadKey(
                "design",
                f"this is {size} {what}, past the limit of {limit:,}. Use fewer levels, "
                "samples or replicates.",
            )
    if runs > MAX_SHARDS * (study.execution.runs_per_shard or runs):
        raise BadKey(
            "execution.runs_per_shard",
            f"this makes more jobs than the limit of {MAX_SHARDS:,}. Use at least {-(-runs // MAX_SHARDS)}.",
        )
    return runs


def _trial_points(study: Study, design: Design, root: Path) -> Iterator[dict[str, Any]]:
    """A listed design's own points. For a sampled one, each factor across its range with the rest in the middle."""
    if not design.sampled:
        sample = design.sample(study, root)
        chosen = np.linspace(0, sample.size - 1, min(sample.size, _MOST_POINTS_CHECKED)).astype(np.int64)
        columns = {name: column.at(chosen) for name, column in sample.columns.items()}
        yield from ({name: values[row] for name, values in columns.items()} for row in range(len(chosen)))
        return
    tail = 0.1 / design.size(study, root)
    ranges = {}
    for name, factor in study.factors.items():
        ends = [0.0, 1.0] if factor.is_bounded else [tail, 1 - tail]
        levels = (np.arange(len(factor.listed or ())) + 0.5) / (factor.count or 1)
        quantiles = np.array([0.4999, *ends, *levels[:_MOST_POINTS_CHECKED]])
        ranges[name] = Column(factor.at_quantiles(quantiles), factor.listed).at(np.arange(len(quantiles)))
    middle = {name: values[0] for name, values in ranges.items()}
    yield from (middle | {name: value} for name, values in ranges.items() for value in values)


def _check_values(study: Study, design: Design, model: Model, root: Path) -> None:
    if model.build is None:
        return
    for point in _trial_points(study, design, root):
        for scenario, setting in zip(study.scenarios or [""], study.settings, strict=True):
            try:
                model.build(setting | point)
            except BadKey as error:
                raise _placed(error, study, scenario, point) from None


def _placed(error: BadKey, study: Study, scenario: str, point: dict[str, Any]) -> BadKey:
    """The model's complaint about a parameter, under the key of the study file that sets it."""
    name = error.key
    if name in study.factors:
        factor = study.factors[name]
        unbounded = (
            "" if factor.is_bounded else " A normal has no ends; narrow it, or use uniform or triangular."
        )
        return BadKey(f"factors.{name}", error.problem + unbounded)
    if name in point:
        return BadKey("design.file", f"column '{name}': {error.problem}")
    if name in study.scenarios.get(scenario, {}):
        return BadKey(f"scenarios.{scenario}.{name}", error.problem)
    if name:
        return BadKey(f"fixed.{name}", error.problem)
    place = ", ".join(f"{key} = {level_text(value)}" for key, value in point.items())
    key = f"scenarios.{scenario}" if scenario else "factors"
    return BadKey(key, f"the model refuses {place or 'these values'}: {error.problem}")


def _declared_shape(results: dict[str, str]) -> Shape:
    """`RESULTS` does not tell outputs from series, so each name counts as both until the first run."""
    tables: dict[str, list[str]] = {}
    for name in results:
        table, _, column = name.partition(".")
        if column and table in results:
            tables.setdefault(table, []).append(column)
    names = list(results)
    return Shape(names, names, {name: [] for name in names} | tables)
