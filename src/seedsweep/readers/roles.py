"""What a column of a table of runs is for, judged by its name and by the pattern of its values."""

import math
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from pandas.api.types import is_bool_dtype, is_numeric_dtype

from ..errors import InputError, suggest
from .grid import listed, on_lines, quoted

_NUMBERED = "(number|num|no|nr|id|index|idx)?"
_ROLES = {
    "run": rf"(behaviorspace)?(run|sim|simulation|trial|job){_NUMBERED}",
    "row": "id|index|row",
    "replicate": rf"(repl?|replica(te|tion)?|repeat|repetition|reali[sz]ation){_NUMBERED}",
    # Mesa counts replicates with this word, and many other programs count steps.
    "iteration": rf"(iter|iteration){_NUMBERED}",
    "seed": rf"(random|rand|rnd|rng|run|model|sim|my|current)?seeds?({_NUMBERED}|value)|rng|randomstate",
    "step": rf"(step|tick|timestep){_NUMBERED}",
    # These may as well be a parameter or an output.
    "time": "t|time|steps|ticks|period|generation|gen|round|epoch|cycle|hour|day|week|month|year|date",
    "agent": "agent(id)?|who",
}
_LEAST_SHARE_OF_FULLEST = 0.75


def role_of(name: str) -> str | None:
    """What a column of this name usually numbers."""
    if name == "T":
        return None  # A temperature or a horizon, not the clock.
    letters = re.sub(r"[\W_]", "", name.lower())
    return next((role for role, pattern in _ROLES.items() if re.fullmatch(pattern, letters)), None)


def find_column(given: str, names: Sequence[str], option: str, path: Path) -> str:
    """The column that the user means: exactly, or else but for case and spaces."""
    if given in names:
        return given
    alike = [name for name in names if _folded(name) == _folded(given)]
    if len(alike) == 1:
        return alike[0]
    mend = f"Write one of {listed(alike)} exactly." if alike else suggest(given, names)
    raise InputError(f"{path} has no column {quoted(given)} ({option}). {mend}")


def _folded(name: str) -> str:
    return "".join(name.casefold().split())


def varies(column: pd.Series) -> bool:
    return column.nunique() > 1


def repeats(column: pd.Series) -> bool:
    """Whether there are few values, each in several rows, as the levels of a factor are."""
    counts = column.value_counts()
    return len(counts) > 1 and counts.min() > 1


def is_balanced(column: pd.Series, share: float = _LEAST_SHARE_OF_FULLEST) -> bool:
    """Whether each value is about as common as the next. A design does that, and chance seldom does."""
    counts = column.value_counts()
    return len(counts) > 1 and counts.min() > 1 and counts.min() >= share * counts.max()


def is_evenly_spaced(column: pd.Series, least_values: int = 3) -> bool:
    if not is_numeric_dtype(column) or is_bool_dtype(column):
        return False
    values = np.unique(column.dropna())
    if len(values) < least_values or not np.isfinite(values).all():
        return False
    return bool(np.allclose(np.diff(values), values[1] - values[0]))


def is_counter(column: pd.Series, least_values: int = 5) -> bool:
    """Whether the values are 0, 1, 2, ... or 1, 2, 3, ..."""
    if not is_evenly_spaced(column, least_values):
        return False
    return column.min() in (0, 1) and column.max() - column.min() + 1 == column.nunique()


def is_determined(frame: pd.DataFrame, name: str, by: list[str]) -> bool:
    """Whether rows that agree in the columns `by` agree in this one."""
    return bool(frame.groupby(by, dropna=False)[name].nunique(dropna=False).max() == 1)


def infer_factors(runs: pd.DataFrame, candidates: list[str], measured: list[str], path: Path) -> list[str]:
    """The candidates that form a full and even grid, provided that no other column might be a factor too.

    `runs` has a row a run. The columns `measured` are known to be outputs.
    """
    with_levels = [name for name in candidates if _has_levels(runs[name])]
    outputs = {*measured, *(name for name in candidates if is_numeric_dtype(runs[name]))} - {*with_levels}
    order = list(runs.columns)
    first_output = min(map(order.index, outputs), default=len(order))
    leading = [name for name in with_levels if order.index(name) < first_output]
    # After the outputs have begun, an output with two values is likelier than a factor.
    trailing = [name for name in with_levels if name not in leading]
    factors = [name for name in leading if is_balanced(runs[name])]
    if len(leading) == 1 and outputs and repeats(runs[leading[0]]):
        factors = leading
    even = [name for name in trailing if is_balanced(runs[name], share=1)]
    is_clear = factors == leading
    if even and is_clear:
        factors = factors + even
        is_clear = bool(outputs) and runs.groupby(factors).size().nunique() == 1
    if factors and is_clear and _is_full_grid(runs, factors):
        return factors
    gaps = "".join(
        f"{quoted(name)} has no value on {on_lines(runs.index[runs[name].isna()])}. "
        for name in leading
        if runs[name].hasnans
    )
    raise InputError(
        f"{path}: it is not clear which columns are factors. {gaps}Name each factor with --factor. "
        f"Candidates: {listed(with_levels + [name for name in candidates if name not in with_levels])}."
    )


def _has_levels(column: pd.Series) -> bool:
    counts = column.value_counts()
    return 1 < len(counts) <= column.count() / 2 and (counts == 1).sum() <= max(len(counts) // 5, 1)


def _is_full_grid(runs: pd.DataFrame, factors: list[str]) -> bool:
    return runs.groupby(factors).ngroups == math.prod(runs[name].nunique() for name in factors)
