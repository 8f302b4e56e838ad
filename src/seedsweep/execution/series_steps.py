"""A series' own steps: reading them, and finding a step or a date among them.

Steps are floats in rising order. A date is held as days since 1970, by the clock of its own time zone.
"""

import math
import re
from datetime import date, timedelta
from enum import StrEnum
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..study.outputs import Interpolation

Floats = NDArray[np.float64]
_DAY = np.timedelta64(86_400_000, "ms")
_EPOCH = np.datetime64(0, "ms")
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")


class Trait(StrEnum):
    """What a run's shape notes of a series, or of a table's column."""

    OWN_STEPS = "own steps"
    DATED = "dated"
    FRACTIONAL = "fractional"
    NEGATIVE = "negative"
    # It was returned in another order than that of its steps.
    UNORDERED = "unordered"
    # Its rows are counted, since the series that `series_steps` names does not fit it.
    UNTIMED = "untimed"
    # Its rows are counted, since it has too many labels to keep.
    UNLABELLED = "unlabelled"
    # Its index has a name that is no time's, as that of a `groupby` has.
    ODD_INDEX = "odd index"
    # An empty list, which may as well be a table without events.
    EMPTY = "empty"
    WORDS = "words"


def days_of(dates: Any) -> Any:
    return (np.asarray(dates, dtype="datetime64[ms]") - _EPOCH) / _DAY


def dates_of(days: Floats) -> NDArray[np.datetime64]:
    return np.rint(days * _DAY.astype(float)).astype(np.int64).astype("datetime64[ms]")


def read_steps(given: Any) -> tuple[Floats, bool] | None:
    """An index or a column as steps, and whether they are dates. None if it holds anything but times."""
    times = np.asarray(given)
    if times.ndim != 1:
        return None
    if times.dtype.kind in "OU":
        times = _parsed(times.tolist())
    if times.dtype.kind not in "iufmM":
        return None
    dated = times.dtype.kind == "M"
    steps = days_of(times) if dated else times / _DAY if times.dtype.kind == "m" else times.astype(np.float64)
    return (steps, dated) if np.isfinite(steps).all() else None


def _parsed(items: list[Any]) -> NDArray[Any]:
    if items and all(isinstance(each, Real) and not isinstance(each, bool) for each in items):
        return np.array(items, dtype=np.float64)
    if items and all(isinstance(each, timedelta) for each in items):
        return np.array(items, dtype="timedelta64[ms]")
    try:
        return np.array(list(map(_moment, items)) or ["NaT"], dtype="datetime64[ms]")
    except ValueError:
        return np.array([None])


def _moment(item: Any) -> str:
    """A date, a pandas Period or the text of a date as text without a time zone."""
    item = getattr(item, "start_time", item)
    text = item.isoformat() if isinstance(item, date) else item
    if not (isinstance(text, str) and _ISO_DATE.match(text)):
        raise ValueError
    return text[:10] + re.split("[Z+-]", text[10:])[0]


def traits_of(steps: Floats, *, dated: bool) -> list[Trait]:
    """Of steps in the order that they were returned in. None if they are just 0, 1, 2 and so on."""
    if not len(steps) or (not dated and np.array_equal(steps, np.arange(len(steps)))):
        return []
    holds = {
        Trait.OWN_STEPS: True,
        Trait.DATED: dated,
        Trait.FRACTIONAL: (steps != np.rint(steps)).any() or np.abs(steps).max() >= 2**63,
        Trait.NEGATIVE: not dated and steps.min() < 0,
        Trait.UNORDERED: (steps[1:] < steps[:-1]).any(),
    }
    return [trait for trait, does in holds.items() if does]


def span_of(step: float | str) -> tuple[float, float]:
    """The first and last moment of a step. A date without a time lasts all day."""
    if not isinstance(step, str):
        return step, step
    start = np.datetime64(step, "ms")
    return float(days_of(start)), float(
        days_of(start if "T" in step else start + _DAY - np.timedelta64(1, "ms"))
    )


def rows_at(steps: Floats, step: float | str) -> tuple[int, int]:
    """The first row at a step and the row after the last. They are equal if the step was not recorded."""
    first, last = span_of(step)
    # Three steps of 0.1 do not add up to 0.3.
    usual_gap = (steps[-1] - steps[0]) / (len(steps) - 1) if len(steps) > 1 else 1e-3
    slack = 0 if isinstance(step, str) else min(1e-6 * abs(step), 1e-4 * usual_gap)
    return int(steps.searchsorted(first - slack)), int(steps.searchsorted(last + slack, side="right"))


def value_at(steps: Floats, values: Floats, step: float | str, how: Interpolation | None) -> float | None:
    """The last value recorded at a step. None before a run's first step and after its last."""
    start, stop = rows_at(steps, step)
    if start < stop:
        return float(values[stop - 1])
    if not (how and 0 < start < len(steps)):
        return None
    before, after = float(values[start - 1]), float(values[start])
    if how == "previous":
        return before
    share = float((span_of(step)[0] - steps[start - 1]) / (steps[start] - steps[start - 1]))
    return before + share * (after - before) if math.isfinite(after - before) else math.nan
