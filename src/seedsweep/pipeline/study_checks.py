"""Checks a study file against its model, before any run is simulated."""

import sys
from dataclasses import dataclass
from pathlib import Path

from ..adapters import open_model
from ..adapters.imports import drop_outdated_bytecode, loaded_modules
from ..adapters.model import Model, defaults_of
from ..adapters.sources import Dependencies, dependencies_of
from ..analyses import analyses_of
from ..analyses.growth import deciding
from ..errors import BadKey, InputError, require_known
from ..execution import format_1
from ..execution.checked_study import CheckedStudy, Format1Identity
from ..execution.kinds import Shape
from ..execution.shapes import check_result_names
from ..execution.sharding import MAX_SHARDS
from ..files import digest, file_digest, read_json, write_json
from ..freshness.editions import Edition
from ..freshness.outline import Snapshot
from ..freshness.packages import Environment, Packages
from ..project import Project
from ..readers.salib import read_salib_factors
from ..study.designs.base import MAX_POINTS, Design
from ..study.documents import blame, read_document, validate
from ..study.factors import Factor
from ..study.model_source import ModelSource
from ..study.schema import Study
from .calibration_inputs import target_notes, with_calibration_inputs
from .outlining import outline_of
from .parameter_roles import with_roles
from .value_checks import check_values

MAX_RUNS = 100_000_000


@dataclass(frozen=True)
class _Opened:
    model: Model
    dependencies: Dependencies
    edition: Edition
    format_1: Format1Identity


class StudyChecker:
    def __init__(self, project: Project) -> None:
        self._project, self._now = project, Snapshot(project)
        self._engine_modules = loaded_modules().keys()
        self._models: dict[str, _Opened] = {}

    def check(self, name: str, file: Path) -> CheckedStudy:
        """Also stores the checked study, with its outline."""
        root, last_check = self._project.root, self._project.paths(name).last_check
        # Before it is read, so that an edit in between is noticed next time.
        self._now.digest(file)
        study = read_document(file, Study)
        earlier = read_json(last_check).get("outline", {}).get("files", ())
        drop_outdated_bytecode(root / each for each in earlier)
        with blame(file):
            study = with_calibration_inputs(_with_salib_factors(study, root), self._project)
            checked = self._checked(name, file, study)
        format_1.take_over_results(self._project, checked)
        write_json(last_check, {"outline": outline_of(checked, self._now), "checked": checked.as_stored()})
        return checked

    def _checked(self, name: str, file: Path, study: Study) -> CheckedStudy:
        root, opened = self._project.root, self._open(study.model)
        model = opened.model
        factors = study.design.factor_names(study, root)
        study.check_names(factors)
        study = with_roles(study, factors, model, opened.dependencies.sources)
        design = study.design.resolve(study, defaults_of(model.parameters), root).within_budget(study, root)
        keep_series = not design.sampled if study.keep_series is None else study.keep_series
        study = study.model_copy(update={"design": design, "keep_series": keep_series})
        for key, reference in study.references.items():
            known = self._project.study_files()
            require_known(f"references.{key}.study", reference.study, known, "a study of this project")
        runs = _count_runs(study, design, root)
        check_values(study, model, root)
        if not (factors or study.scenarios) and study.analyses is None:
            # There is nothing to compare, which leaves the analyses that every study gets.
            study = study.model_copy(update={"analyses": []})
        analyses = analyses_of(study, factors)
        if design.budget and not deciding(analyses, design):
            raise BadKey(
                "design.budget", "no listed analysis gives verdicts to spend it on. Remove `analyses`."
            )
        checked = CheckedStudy(
            name=name,
            file=str(file.relative_to(root)),
            study=study.model_copy(update={"analyses": [each.model_dump(mode="json") for each in analyses]}),
            factors=factors,
            runs=runs,
            parameters=model.parameters,
            labels=model.results,
            notes=[*design.notes(study, root), *target_notes(study, root)],
            analysed_names=[
                (f"analyses.{number}.{key}", result, table)
                for number, analysis in enumerate(analyses, start=1)
                for key, result, table in analysis.named_results()
            ],
            dependencies=opened.dependencies,
            edition=opened.edition,
            format_1=opened.format_1,
            design_hash=digest([file_digest(each) for each in design.files(root)]),
        )
        if model.results:
            check_result_names(checked, _declared_shape(model.results))
        return checked

    def _open(self, source: ModelSource) -> _Opened:
        key, project = source.model_dump_json(), self._project
        if key not in self._models:
            # Forgotten, so that importing this model shows which of the user's files it needs.
            for name in self._users_modules():
                del sys.modules[name]
            model, loaded = open_model(source, project), self._users_modules()
            dependencies = dependencies_of(source, project, loaded)
            for file in dependencies.sources.paths:
                self._now.digest(file)
            edition = Edition.of(source.model_dump(exclude={"inputs"}), dependencies.sources, project)
            earlier = format_1.identity_of(project, source, loaded, dependencies.sources)
            self._models[key] = _Opened(model, dependencies, edition, earlier)
        return self._models[key]

    def _users_modules(self) -> dict[str, Path]:
        packages = Packages(Environment.current(), self._project.root)
        return {
            name: file
            for name, file in loaded_modules().items()
            if name not in self._engine_modules and packages.is_users(file) and file.is_file()
        }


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


def _count_runs(study: Study, design: Design, root: Path) -> int:
    points = design.size(study, root) * len(study.settings)
    runs = design.budget or points * design.replicates
    if design.budget and design.sampled:
        points = runs // design.replicates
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
    return design.runs(study, root)


def _declared_shape(results: dict[str, str]) -> Shape:
    """`RESULTS` does not tell outputs from series, so each name counts as both until the first run."""
    tables: dict[str, list[str]] = {}
    for name in results:
        table, _, column = name.partition(".")
        if column and table in results:
            tables.setdefault(table, []).append(column)
    names = list(results)
    return Shape(names, names, {name: [] for name in names} | tables)
