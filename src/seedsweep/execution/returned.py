"""Sorting what a model returns into outputs, series and tables."""

import math
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

PLAIN_NUMBERS = (float, int, bool, np.float64, np.int64)


class WrongShape(Exception):
    """The model returned something that is no output, series or table."""


def split_result(
    result: Any,
) -> tuple[dict[str, float], dict[str, NDArray[np.float64]], dict[str, dict[str, NDArray[Any]]]]:
    """A result's outputs, series and tables, copied, since a model may reuse its arrays."""
    if not _is_mapping(result):
        raise WrongShape(f"the model returned {type(result).__name__}. Return a dict, such as {{'y': 1.0}}.")
    outputs, series, tables = {}, {}, {}
    for name, value in result.items():
        if not isinstance(name, str):
            raise WrongShape(f"the result's key {name!r} is not text. Name each result with a string.")
        if type(value) is np.ndarray and value.ndim == 1 and value.dtype.kind in "biuf":
            series[name] = value.astype(np.float64)
        elif type(value) in PLAIN_NUMBERS or value is None or isinstance(value, Real):
            outputs[name] = math.nan if value is None else float(value)
        elif _is_mapping(value):
            tables[name] = _table(name, value)
        elif (numbers := _numbers(name, value)).ndim == 0:
            outputs[name] = float(numbers)
        else:
            series[name] = numbers
    if not (outputs or series or tables):
        raise WrongShape("the model returned an empty result. Return at least one number.")
    return outputs, series, tables


def _is_mapping(value: Any) -> bool:
    return type(value) is dict or isinstance(value, Mapping) or hasattr(value, "columns")


def _numbers(name: str, value: Any) -> NDArray[np.float64]:
    try:
        given = np.ma.filled(value.astype(float), np.nan) if hasattr(value, "filled") else np.asarray(value)
        if given.ndim <= 1 and given.dtype.kind in "biufO":
            return given.astype(np.float64)
        found = f"an array of shape {given.shape}" if given.ndim > 1 else f"{value!r:.40}"
    except (TypeError, ValueError):
        found = f"{value!r:.40}"
    raise WrongShape(
        f"'{name}' is {found}. Return a number, a 1-D array of numbers, or a dict of such arrays."
    )


def _table(name: str, given: Any) -> dict[str, NDArray[Any]]:
    table: dict[str, NDArray[Any]] = {}
    if hasattr(given, "columns") and any(getattr(getattr(given, "index", None), "names", ())):
        given = given.reset_index(allow_duplicates=True)
    for column, values in given.items():
        values = np.asarray(values)
        if values.ndim != 1 or values.dtype.kind == "c":
            raise WrongShape(
                f"the column '{column}' of the table '{name}' is not a 1-D array of numbers or words."
            )
        if values.dtype.kind == "O" and all(value is None or isinstance(value, Real) for value in values):
            values = values.astype(np.float64)
        kinds: dict[str, type] = {"b": np.bool_, "i": np.int64, "u": np.int64, "f": np.float64}
        table[str(column)] = values.astype(kinds.get(values.dtype.kind, object))
    if len({len(values) for values in table.values()}) > 1:
        lengths = ", ".join(f"{column} has {len(values)}" for column, values in table.items())
        raise WrongShape(f"the columns of the table '{name}' differ in length ({lengths}). Make them equal.")
    return table
