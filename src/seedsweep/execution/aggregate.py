"""Joins stored runs to the design, a block at a time, and stages the study's results."""

import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any
from urllib.parse import quote

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..errors import InputError
from ..files import link_or_copy, write_json
from ..freshness.packages import version_in
from ..parquet import TableStream
from ..project import Project
from ..study.designs.points import Points
from ..study.documents import blame
from .catalogue import Catalogue
from .cautions import cautions_of_all_runs
from .checked_study import CheckedStudy
from .derive import Derivation
from .design_file import design_path, read_design
from .kinds import Shape
from .publish import GATHERED_FROM
from .recording import is_kept
from .series_steps import Trait
from .shapes import category_columns, check_result_names, output_columns
from .store import common_schema, read_located
from .survey import Survey, judge_shapes, misfits, survey_runs
from .trial import model_warnings
from .unpack import category_values, event_rows, output_values, series_rows


class TooManyFailures(InputError):
    pass


def aggregate(project: Project, checked: CheckedStudy, into: Path, failed_share: float | None = None) -> None:
    """`failed_share` stands in for the study's own limit."""
    points, catalogue = read_design(project, checked), Catalogue(project, checked)
    survey = survey_runs(catalogue.store, points)
    shape, shape_errors = judge_shapes(checked, survey)
    _refuse_too_many_failures(checked, survey, shape_errors, failed_share)
    with blame(project.root / checked.file):
        if survey.shapes:
            check_result_names(checked, shape, of_all_runs=True)
        shutil.rmtree(into, ignore_errors=True)
        derivation = Derivation(project, checked)
        facts = _facts(project, catalogue, shape, misfits(survey, shape, shape_errors))
        _write(_pieces(checked, derivation, points, survey, shape, shape_errors), into, facts)
    link_or_copy(design_path(project, checked), into / "design.parquet")
    files = {file for found in survey.locations for file in found.files}
    stored = {str(file.relative_to(project.store)): file.stat().st_size for file in sorted(files)}
    write_json(
        into / GATHERED_FROM, {"runs": checked.runs, "packages": catalogue.fingerprints, "stored": stored}
    )


def _refuse_too_many_failures(
    checked: CheckedStudy, survey: Survey, shape_errors: dict[str, str], failed_share: float | None
) -> None:
    failed = survey.failed + sum(survey.shapes[shape] for shape in shape_errors)
    allowed = checked.study.execution.max_failed_share
    if failed / checked.runs <= (failed_share or allowed):
        return
    firsts = [(survey.first_with_shape[shape], error) for shape, error in shape_errors.items()]
    run, error = min([*firsts, *filter(None, [survey.first_failure])])
    raise TooManyFailures(
        f"{checked.file}: {failed:,} of {checked.runs:,} runs failed, more than execution.max_failed_share "
        f"({allowed:g}) allows. Finished runs are kept.\n"
        f"  The first is run {run}: {error}\n"
        f"  To watch it fail: seedsweep replay {checked.name} {run}\n"
        "  Mend the model, or raise max_failed_share for a report on where the failures lie.\n"
        f"  If the cause lay outside the model: seedsweep forget {checked.name} --failed"
    )


def _facts(
    project: Project, catalogue: Catalogue, shape: Shape, misfit_runs: Mapping[str, int]
) -> dict[str, Any]:
    """The provenance that each file of results carries."""
    checked = catalogue.checked
    facts = checked.provenance | {
        "outputs": [*output_columns(checked, shape), *checked.study.derived],
        "notes": checked.notes,
        "model_packages": {name: version_in(each) for name, each in catalogue.fingerprints.items()},
    }
    if_any = {
        "categories": list(category_columns(checked, shape)),
        "own_steps": [name for name in _kept_series(checked, shape) if shape.has(name, Trait.OWN_STEPS)],
        "warnings": [*model_warnings(project, checked), *cautions_of_all_runs(checked, shape, misfit_runs)],
        "rounds": [each.model_dump() for each in checked.rounds],
    }
    return facts | {key: listed for key, listed in if_any.items() if listed}


def _kept_series(checked: CheckedStudy, shape: Shape) -> list[str]:
    return [name for name in shape.series if is_kept(name, checked.study.keep_series)]


def _write(pieces: Iterable[tuple[str, pa.Table]], into: Path, facts: dict[str, Any]) -> None:
    streams: dict[str, TableStream] = {}
    with ExitStack() as stack:
        for name, table in pieces:
            if name not in streams:
                streams[name] = stack.enter_context(
                    TableStream(into / f"{name}.parquet", table.schema, facts)
                )
            streams[name].write(table)


def _pieces(
    checked: CheckedStudy,
    derivation: Derivation,
    points: Points,
    survey: Survey,
    shape: Shape,
    shape_errors: dict[str, str],
) -> Iterator[tuple[str, pa.Table]]:
    """The name of a file of results, and its next rows."""
    study, series = checked.study, _kept_series(checked, shape)
    outputs, categories = output_columns(checked, shape), category_columns(checked, shape)
    tables = {name: columns for name, columns in shape.tables.items() if is_kept(name, study.keep_tables)}
    schema = common_schema(survey.schemas.values())
    if not shape_errors:
        schema = schema.remove(schema.get_field_index("shape"))
    for span, located in zip(checked.blocks(), survey.locations, strict=True):
        runs, start = points.runs(*span), 0
        described = pa.table(runs.parameter_columns(checked.defaults))
        for stored in read_located(located, schema):
            block = slice(start, start := start + len(stored))
            errors, parameters = _errors(stored, shape_errors), described[block]
            ok = errors.is_null().to_numpy(zero_copy_only=False)
            values: dict[str, Any] = {
                name: np.where(ok, output_values(stored, each, shape), np.nan)
                for name, each in outputs.items()
            }
            values |= {
                name: pc.if_else(ok, category_values(stored, of), None) for name, of in categories.items()
            }
            values |= derivation.derive(parameters, runs.scenarios[block], values, ok)
            columns = {
                "run": runs.numbers[block],
                "replicate": runs.replicates[block],
                "seed": runs.seeds[block],
                "status": pc.if_else(ok, "ok", "failed"),
                "error": errors,
                **dict(zip(parameters.column_names, parameters.columns, strict=True)),
            }
            yield "runs", pa.table(columns | values)
            good, numbers = stored.filter(ok), runs.numbers[block][ok]
            if series:
                yield "series", series_rows(good, numbers, series, study.thin_series, shape)
            for name, table_columns in tables.items():
                yield f"tables/{quote(name, safe=' ')}", event_rows(good, numbers, name, table_columns)


def _errors(stored: pa.Table, shape_errors: dict[str, str]) -> pa.Array:
    errors = stored["error"].combine_chunks()
    for shape, error in shape_errors.items():
        errors = pc.if_else(pc.equal(stored["shape"], shape).fill_null(False).combine_chunks(), error, errors)
    return errors
