"""Working a term out on columns."""

import re
from collections.abc import Mapping
from functools import reduce
from typing import Any

import numpy as np

from ..factors import level_text
from .terms import COMPARISONS, ROUNDINGS, Name, Operation, Term

# Numbers that differ by less than this part of their size are the same decimal.
_ROUNDING = 1e-12


def numbers_of(term: Term, columns: Mapping[str, Any], *, decimal: bool) -> Any:
    with np.errstate(all="ignore"):
        return _numbers(_value(term, columns, decimal))


def _value(term: Term, columns: Mapping[str, Any], decimal: bool) -> Any:
    if isinstance(term, Name):
        return np.asarray(columns[term.text])
    if not isinstance(term, Operation):
        return np.asarray(term)
    function, values = term.function, [_value(operand, columns, decimal) for operand in term.operands]
    if function in ("equal", "not_equal") and _are_words(term.operands, values):
        return _compare_words(*values, equal=function == "equal")
    values = [_numbers(value) for value in values]
    unknown = reduce(np.logical_or, map(np.isnan, values))
    if function in ("and", "or"):
        # One operand can settle the answer, whatever the missing ones would have been.
        settling = function == "or"
        settled = reduce(np.logical_or, [~np.isnan(each) & ((each != 0) == settling) for each in values])
        return np.where(settled, float(settling), np.where(unknown, np.nan, float(not settling)))
    if decimal:
        values = _without_rounding_errors(function, values)
    apply = getattr(np, function)
    return np.where(unknown, np.nan, reduce(apply, values) if len(values) > 1 else apply(values[0]))


def _without_rounding_errors(function: str, values: list[Any]) -> list[Any]:
    """Operands that would cancel or tie but for rounding are made to, and likewise one that would be whole."""
    if function in ROUNDINGS.values():
        whole = np.rint(values[0])
        return [np.where(np.isclose(values[0], whole, rtol=_ROUNDING, atol=0), whole, values[0])]
    if function in ("add", "subtract", *COMPARISONS.values()):
        tie = -values[0] if function == "add" else values[0]
        return [values[0], np.where(np.isclose(values[1], tie, rtol=_ROUNDING, atol=0), tie, values[1])]
    return values


def _numbers(values: Any) -> Any:
    try:
        return np.asarray(values, dtype=float)
    except (ValueError, TypeError, OverflowError):
        raise ValueError(
            'this computes with a word. Use only numbers, or compare it, as in a == "word".'
        ) from None


def _are_words(operands: tuple[Term, ...], values: list[Any]) -> bool:
    if any(isinstance(operand, str) for operand in operands):
        for operand, value in zip(operands, values, strict=True):
            if value.dtype.kind in "biuf" and (value == value).any():
                what = f"'{operand.text}'" if isinstance(operand, Name) else "a number"
                raise ValueError(
                    f"this compares {what} with a word, but it is no word. Leave out the quotes."
                )
        return True
    try:
        for value in values:
            _numbers(value)
    except ValueError:
        if any(value.dtype.kind in "biuf" and not _has_numbers(values) for value in values):
            raise
        return True
    return False


def _has_numbers(values: list[Any]) -> bool:
    """Whether columns of words hold numbers, true or false too, as mixed levels such as [5, auto] do."""
    words = {word for value in values if value.dtype.kind not in "biuf" for word in _as_words(value).flat}
    return any(word and re.fullmatch(r"-?\d[\d.e+-]*|true|false", word) for word in words)


def _as_words(values: Any) -> Any:
    """By their text, since mixed levels are stored as text. None where there is no value."""
    import pandas as pd

    codes, levels = pd.factorize(values.ravel())
    return np.array([*map(level_text, levels.tolist()), None], dtype=object)[codes].reshape(values.shape)


def _compare_words(left: Any, right: Any, *, equal: bool) -> Any:
    import pandas as pd

    left, right = _as_words(left), _as_words(right)
    return np.where(pd.isna(left) | pd.isna(right), np.nan, (left == right) == equal)
