"""The columns of results that follow from what a model returns, and whether a study names only those."""

from collections.abc import Iterable, Iterator

from ..errors import BadKey, require_known
from ..study.expressions import names_in
from ..study.outputs import OWN_STEPS, ROWS, Output
from ..study.schema import RUN_COLUMNS
from .checked_study import CheckedStudy
from .kinds import MOST_LABELLED_OUTPUTS, Shape
from .output_checks import check_output


def free_name(name: str, taken: Iterable[str]) -> str:
    """A model may return something called `seed` or `error`, or echo a factor."""
    names = set(taken)
    while name in names:
        name += "_output"
    return name


def parameter_names(checked: CheckedStudy) -> list[str]:
    study = checked.study
    constants = [name for each in study.constants(checked.defaults) for name in each]
    return [*checked.factors, *study.computed, *constants]


def _described_columns(checked: CheckedStudy) -> list[str]:
    """Those that say which run a row is."""
    return [*checked.factors, *checked.study.computed, *checked.study.scenario_parameters, *RUN_COLUMNS]


def _taken_names(checked: CheckedStudy) -> set[str]:
    study = checked.study
    return {*_described_columns(checked), *study.references, *study.derived}


def _wanted_columns(checked: CheckedStudy, shape: Shape) -> dict[str, Output]:
    """The study's outputs, or by default all that the model returns but its tables."""
    if checked.study.outputs:
        return dict(checked.study.outputs)
    returned, taken = [*shape.outputs, *shape.series, *shape.labelled, *shape.words], _taken_names(checked)
    return {
        free_name(name, taken | set(returned) - {name}): Output.model_validate({"of": name})
        for name in dict.fromkeys(returned)
    }


def output_columns(checked: CheckedStudy, shape: Shape) -> dict[str, Output]:
    """The columns of numbers. Labelled numbers get one for each label."""
    wanted, columns = _wanted_columns(checked, shape), {}
    taken = _taken_names(checked) | wanted.keys()
    for name, output in wanted.items():
        if output.of in shape.labelled and output.is_plain:
            labels = shape.labelled[output.of]
            for label in labels if len(labels) <= MOST_LABELLED_OUTPUTS else ():
                one = output.model_copy(update={"of": f"{output.of}.{label}"})
                columns[free_name(f"{name}.{label}", taken)] = one
        elif output.of not in shape.words:
            columns[name] = output
    return columns


def category_columns(checked: CheckedStudy, shape: Shape) -> dict[str, str]:
    """The columns of words, each with the model's name for it."""
    return {name: each.of for name, each in _wanted_columns(checked, shape).items() if each.of in shape.words}


def check_result_names(checked: CheckedStudy, shape: Shape, *, of_all_runs: bool = False) -> None:
    """Refuse a study that names something which the model does not return.

    Until all runs are in, a name passes if it might be a label or a column that other runs have.
    """
    study = checked.study
    for name, output in study.outputs.items():
        check_output(f"outputs.{name}", output, shape, of_all_runs=of_all_runs)
    names = _ResultNames(checked, shape, of_all_runs=of_all_runs)
    for name, expression in study.derived.items():
        names.add_derived(name, expression)
    for name, target in study.targets.items():
        may_come = filter(names.may_come, (target.of or name, target.per or ""))
        target.check_names(name, [*names.outputs, *may_come], shape.series)
    _check_kept(checked, shape)
    for key, name, table in checked.analysed_names:
        if table is None:
            names.require_output(key, name)
        else:
            names.require_column(key, name, table)


class _ResultNames:
    """Those that a study may use, which grow with each derived output."""

    def __init__(self, checked: CheckedStudy, shape: Shape, *, of_all_runs: bool) -> None:
        self._checked, self._shape = checked, shape
        self.outputs = list(output_columns(checked, shape))
        self._categories = list(category_columns(checked, shape))
        self._open_ended = tuple(
            f"{name}."
            for name, output in _wanted_columns(checked, shape).items()
            if not of_all_runs and (output.of in shape.labelled or shape.is_blank(output.of))
        )

    def may_come(self, name: str) -> bool:
        return name.startswith(self._open_ended)

    def add_derived(self, name: str, expression: str) -> None:
        checked = self._checked
        known = [*self.outputs, *self._categories, *parameter_names(checked), *checked.study.references]
        try:
            names = names_in(expression, known)
        except ValueError as error:
            raise BadKey(f"derived.{name}", str(error)) from None
        for used in sorted(names):
            self._require(f"derived.{name}", used, known, "an output, a parameter or a reference")
        self.outputs.append(name)

    def require_output(self, key: str, name: str) -> None:
        if name in self._categories:
            raise BadKey(key, f"'{name}' is a word. Derive a number from it, such as {name} == \"...\".")
        self._require(key, name, self.outputs, "an output of the study")

    def require_column(self, key: str, name: str, table: str) -> None:
        """Of the runs, or also of a table's events if one is named."""
        columns = [*self.outputs, *self._categories, *_described_columns(self._checked)]
        tables = self._shape.tables
        if table:
            if self._shape.is_blank(table):
                return
            self._require(f"{key.rpartition('.')[0]}.table", table, list(tables), "a table of the model")
            columns += tables[table]
        self._require(key, name, columns, "a column of the results")

    def _require(self, key: str, name: str, known: list[str], what: str) -> None:
        if name not in known and name in self._shape.unusable:
            raise BadKey(key, self._shape.unusable[name])
        if not self.may_come(name):
            require_known(key, name, known, what)


def _check_kept(checked: CheckedStudy, shape: Shape) -> None:
    study = checked.study
    # Labelled numbers are always kept.
    series = [*shape.series, *shape.labelled]
    for key, kept, known in [
        ("series", study.keep_series, series),
        ("tables", study.keep_tables, shape.tables),
    ]:
        for name in kept if isinstance(kept, list) else ():
            if name in shape.unusable and name not in known:
                raise BadKey(f"keep_{key}", shape.unusable[name])
            if not shape.is_blank(name):
                require_known(f"keep_{key}", name, known, f"one of the model's {key}")
    if study.series_steps is not None:
        # A column of dates is no series of numbers.
        known = [OWN_STEPS, ROWS, *shape.series, *shape.words, *shape.unusable]
        require_known("series_steps", study.series_steps, known, "own, rows or a series of the model")


def names_asked_for(checked: CheckedStudy, shape: Shape) -> Iterator[str]:
    """The results that a run fails without. With no `outputs`, those are all but the words."""
    study = checked.study
    if not study.outputs:
        yield from (name for name, kind in shape.kinds.items() if kind != "words")
    for output in study.outputs.values():
        if source := shape.source_of(output.of):
            yield source.name
            yield from output.condition_names(shape.series) if source.kind == "series" else ()
    for kept in (study.keep_series, study.keep_tables):
        yield from kept if isinstance(kept, list) else ()
    yield from filter(None, (table for _, _, table in checked.analysed_names))
    yield from {study.series_steps or OWN_STEPS} - {OWN_STEPS, ROWS}
