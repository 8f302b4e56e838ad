"""Sorting what a model returns into numbers, words, series, labelled numbers and tables."""

import dataclasses
import math
import re
import sys
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from enum import Enum
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..clock_names import ends_like_a_clock
from ..study.outputs import OWN_STEPS, ROWS
from .kinds import Shape
from .series_steps import Floats, Trait, read_steps, traits_of

PLAIN_NUMBERS = (float, int, bool, np.float64, np.int64)
# The name of a result that the model gives none.
BARE_NAME = "result"
LONGEST_WORD, MOST_LABELS = 200, 1000
Table = dict[str, NDArray[Any]]

_WORDS = (str, Enum, date)
# What pandas calls the result of `value_counts`.
_TALLY_NAMES = ("count", "proportion")
_COLUMN_TYPES: dict[str, type] = {"b": np.bool_, "i": np.int64, "u": np.int64, "f": np.float64}


class WrongShape(Exception):
    """The model returned something that cannot be kept."""


class Labelled(NamedTuple):
    labels: NDArray[np.object_]
    values: Floats
    # Whether it counts things, so that a label which is absent stands for 0.
    is_tally: bool


@dataclass(slots=True)
class Returned:
    """One run's result, copied, since a model may reuse its arrays."""

    outputs: dict[str, float] = field(default_factory=dict)
    words: dict[str, str] = field(default_factory=dict)
    series: dict[str, Floats] = field(default_factory=dict)
    # Of the series that do not just count 0, 1, 2 and so on.
    steps: dict[str, Floats] = field(default_factory=dict)
    labelled: dict[str, Labelled] = field(default_factory=dict)
    tables: dict[str, Table] = field(default_factory=dict)
    traits: dict[str, list[Trait]] = field(default_factory=dict)
    # Why each of the other results cannot be kept. Whether that fails the run depends on the study.
    unusable: dict[str, str] = field(default_factory=dict)

    @property
    def signature(self) -> tuple[Any, ...]:
        """Equal for results of one shape, and quicker to make."""
        tables = [(name, *table) for name, table in self.tables.items()]
        traits = [(name, *each) for name, each in self.traits.items()]
        kinds: tuple[Any, ...] = (self.outputs, self.words, self.series, self.labelled, tables, traits)
        return *map(tuple, kinds), tuple(self.unusable.items())

    @property
    def shape(self) -> Shape:
        return Shape(
            list(self.outputs),
            list(self.series),
            {name: list(table) for name, table in self.tables.items()},
            list(self.words),
            {name: [] for name in self.labelled},
            {name: list(map(str, each)) for name, each in self.traits.items()},
            dict(self.unusable),
        )

    def set_steps(self, name: str, steps: Floats, *, dated: bool = False) -> None:
        self.steps.pop(name, None)
        self.traits[name] = traits = traits_of(steps, dated=dated) if len(steps) else [Trait.EMPTY]
        if Trait.UNORDERED in traits:
            order = np.argsort(steps, kind="stable")
            steps, self.series[name] = steps[order], self.series[name][order]
        if Trait.OWN_STEPS in traits:
            self.steps[name] = steps
        elif not traits:
            del self.traits[name]

    def set_clock(self, times: Any) -> None:
        """Give these times to every series that is as long."""
        steps, dated = read_steps(times) or (np.empty(0), False)
        for name, values in self.series.items():
            if len(values) == len(steps):
                self.set_steps(name, steps, dated=dated)
            elif len(values) and name not in self.steps:
                self.traits[name] = [Trait.UNTIMED]


def read_result(result: Any, series_steps: str = OWN_STEPS) -> Returned:
    named, returned = _by_name(result), Returned()
    for name, value in named.items():
        if type(value) is np.ndarray and value.ndim == 1 and value.dtype.kind in "biuf" and len(value):
            returned.series[name] = value.astype(np.float64)
            continue
        try:
            _add(returned, name, value, by_rows=series_steps == ROWS)
        except WrongShape as error:
            returned.unusable[name] = str(error)
        except Exception as error:
            returned.unusable[name] = f"'{name}' cannot be read ({type(error).__name__}). Return numbers."
    if len(returned.unusable) == len(named):
        empty = "the model returned an empty result. Return at least one number."
        raise WrongShape(next(iter(returned.unusable.values()), empty))
    if series_steps == OWN_STEPS:
        _follow_step_column(returned)
    elif series_steps != ROWS:
        returned.set_clock(named.get(series_steps))
    return returned


def _follow_step_column(returned: Returned) -> None:
    """A series called `step` that does not rise is something else, such as the strides of a walk."""
    steps = returned.series.get("step")
    if steps is not None and np.isfinite(steps).all() and (steps[1:] > steps[:-1]).all():
        for name, values in returned.series.items():
            if len(values) == len(steps) and Trait.DATED not in returned.traits.get(name, ()):
                returned.set_steps(name, steps)


def _by_name(result: Any) -> dict[str, Any]:
    if _is_mapping(result) or (_is_pandas_series(result) and read_steps(result.index) is None):
        return {str(name): value for name, value in result.items()}
    if isinstance(result, tuple) and hasattr(result, "_fields"):
        return dict(zip(result._fields, result, strict=True))
    if dataclasses.is_dataclass(result):
        return {each.name: getattr(result, each.name) for each in dataclasses.fields(result)}
    if _is_number(result) or isinstance(result, _WORDS) or _is_pandas_series(result):
        return {BARE_NAME: result}
    # A list or an array might be several outputs or one series.
    raise WrongShape(
        f"the model returned {type(result).__name__}. "
        "Return a number, or a dict that names each result, such as {'y': 1.0}."
    )


def _add(returned: Returned, name: str, value: Any, *, by_rows: bool) -> None:
    if _is_number(value) or _is_missing(value):
        returned.outputs[name] = _number(value)
    elif isinstance(value, _WORDS):
        returned.words[name] = _word(name, value)
    elif _is_numbers_by_label(value):
        numbers = np.array(list(map(_number, value.values())), dtype=np.float64)
        returned.labelled[name] = Labelled(_labels(name, value), numbers, isinstance(value, Counter))
    elif _is_mapping(value) or _is_records(value):
        returned.tables[name] = table = _table(name, value)
        returned.traits |= {f"{name}.{key}": [Trait.WORDS] for key in table if table[key].dtype.kind == "O"}
    elif (values := _array(name, value)).dtype.kind == "O":
        # Words over time: as of any series, the last counts.
        _add(returned, name, values.reshape(-1)[-1], by_rows=by_rows)
    elif values.ndim == 0:
        returned.outputs[name] = float(values)
    elif _is_pandas_series(value) and not by_rows:
        _add_indexed(returned, name, value, values)
    else:
        returned.series[name] = values
        returned.traits |= {} if len(values) else {name: [Trait.EMPTY]}


def _add_indexed(returned: Returned, name: str, given: Any, values: Floats) -> None:
    index, is_tally = given.index, given.name in _TALLY_NAMES
    times = None if index.dtype.name == "category" else read_steps(index)
    # `value_counts` of numbers must not pass for a series, nor a column of counts over time for labels.
    counts_time = type(index).__name__ == "RangeIndex" or ends_like_a_clock(str(index.name))
    if times and (times[1] or counts_time or not is_tally):
        returned.series[name] = values
        returned.set_steps(name, times[0], dated=times[1])
        if index.name and not (times[1] or counts_time):
            returned.traits.setdefault(name, []).append(Trait.ODD_INDEX)
    elif len(values) > MOST_LABELS:
        returned.series[name], returned.traits[name] = values, [Trait.UNLABELLED]
    else:
        returned.labelled[name] = Labelled(_labels(name, index), values, is_tally)


def _is_number(value: Any) -> bool:
    if type(value) is np.ndarray:
        return value.ndim == 0 and value.dtype.kind in "biuf"
    return type(value) in PLAIN_NUMBERS or isinstance(value, Real | np.bool_)


def _is_missing(value: Any) -> bool:
    return value is None or type(value).__name__ in ("NAType", "NaTType")


def _number(value: Any) -> float:
    return math.nan if _is_missing(value) else float(value)


def _is_mapping(value: Any) -> bool:
    return type(value) is dict or isinstance(value, Mapping) or hasattr(value, "columns")


def _is_numbers_by_label(value: Any) -> bool:
    if not isinstance(value, Mapping) or not (value or isinstance(value, Counter)):
        return False
    return all(_is_number(each) or each is None for each in value.values())


def _is_records(value: Any) -> bool:
    return isinstance(value, list | tuple) and bool(value) and all(isinstance(row, Mapping) for row in value)


def _is_pandas_series(value: Any) -> bool:
    """Without importing pandas, which most models can do without."""
    return "pandas" in sys.modules and isinstance(value, sys.modules["pandas"].Series)


def _text(value: Any) -> str:
    text = value.name if isinstance(value, Enum) else str(value)
    return text.encode(errors="replace").decode()


def _word(name: str, value: Any) -> str:
    if len(word := _text(value)) > LONGEST_WORD:
        raise WrongShape(f"'{name}' is a text of more than {LONGEST_WORD} characters. Return a short word.")
    return word


def _labels(name: str, keys: Any) -> NDArray[np.object_]:
    def label(key: Any) -> str:
        if isinstance(key, tuple):
            return ".".join(map(label, key))
        # pandas turns whole numbers into floats in a run that has a missing one.
        return _text(int(key) if isinstance(key, float) and key.is_integer() else key)

    if len(keys) > MOST_LABELS:
        raise WrongShape(f"'{name}' has more than {MOST_LABELS:,} labels. Return it as a table.")
    return np.array(list(map(label, keys)), dtype=object)


def _array(name: str, value: Any) -> NDArray[Any]:
    """Floats, or objects that are all words."""
    given = np.ma.filled(value.astype(float), np.nan) if hasattr(value, "filled") else np.asarray(value)
    if given.ndim <= 1 and given.dtype.kind in "biuf":
        return given.astype(np.float64)
    if given.ndim <= 1 and given.dtype.kind in "OU":
        items = given.reshape(-1).tolist()
        try:
            return np.array(list(map(_number, items)), dtype=np.float64).reshape(given.shape)
        except (TypeError, ValueError):
            # A stray word among numbers makes no category of them.
            if all(_is_blank(each) or (isinstance(each, _WORDS) and not _is_numeral(each)) for each in items):
                return given.astype(object)
    # No repr and no size, which would give each run a shape of its own.
    found = (
        f"an array of {given.ndim} dimensions" if given.ndim > 1 else f"of the type {type(value).__name__}"
    )
    raise WrongShape(
        f"'{name}' is {found}{' and not all numbers' * (given.ndim == 1)}. "
        "Return a number, a word, a 1-D array of numbers, or a dict of such arrays."
    )


def _is_numeral(word: Any) -> bool:
    return isinstance(word, str) and bool(re.fullmatch(r"\s*[-+]?\.?\d[\d.]*(e[-+]?\d+)?\s*", word, re.I))


def _is_blank(value: Any) -> bool:
    return _is_missing(value) or (isinstance(value, float) and math.isnan(value))


def _table(name: str, given: Any) -> Table:
    if _is_records(given):
        keys = dict.fromkeys(key for row in given for key in row)
        given = {key: [row.get(key) for row in given] for key in keys}
    elif hasattr(given, "columns") and any(getattr(getattr(given, "index", None), "names", ())):
        given = given.reset_index(allow_duplicates=True)
    table = {str(column): _column(name, column, values) for column, values in given.items()}
    if len({len(values) for values in table.values()}) > 1:
        raise WrongShape(f"the columns of the table '{name}' differ in length. Make them equal.")
    return table


def _column(table: str, name: Any, given: Any) -> NDArray[Any]:
    values = np.asarray(given)
    if values.ndim != 1 or values.dtype.kind == "c":
        raise WrongShape(
            f"the column '{name}' of the table '{table}' is not a 1-D array of numbers or words."
        )
    if kind := _COLUMN_TYPES.get(values.dtype.kind):
        return values.astype(kind)
    # NumPy makes text of the NaN in a list of words.
    items = list(given) if isinstance(given, list) else values.astype(object).tolist()
    if values.dtype.kind == "O" and all(_is_missing(each) or isinstance(each, Real) for each in items):
        return np.array(list(map(_number, items)), dtype=np.float64)
    return np.array([None if _is_blank(each) else str(each) for each in items], dtype=object)
