"""What a column of a table of runs is for, judged by its name and by the pattern of its values."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from pandas.api.types import is_bool_dtype, is_numeric_dtype

from ..clock_names import STEP_WORDS, TIME_WORDS
from ..errors import InputError, suggest
from .grid import listed, quoted

# Columns that the readers add: the number of a row's file, of its parameters, and its line in its file.
FILE, ROW, LINE = "[file]", "[run]", "line"
_NUMBERED = "(number|num|no|nr|id|index|idx)?"
_ROLES = {
    "run": rf"(behaviorspace)?(run|sim|simulation|trial|job){_NUMBERED}",
    "row": "id|index|row",
    "replicate": rf"(repl?|replica(te|tion)?|repeat|repetition|reali[sz]ation){_NUMBERED}",
    # Mesa counts replicates with this word, and many other programs count steps.
    "iteration": rf"(iter|iteration){_NUMBERED}",
    "seed": rf"(random|rand|rnd|rng|run|model|sim|my|current)?seeds?({_NUMBERED}|value)|rng|randomstate"
    "|zufallszahl|semilla|graine",
    "step": rf"({'|'.join(STEP_WORDS)}){_NUMBERED}",
    "time": "|".join(TIME_WORDS),
    "agent": "agent(id)?|who",
}
# Names that may be a parameter's or an output's too, so that the values must bear them out.
_MAYBE_SEED = r"r[sn]|rnd|rand|random|(rng|random)?stream"
_NAMED_SEED = r"\w+(?<!num)(?<!initial)seed|seedused"
# With such a first word, a name is that of an amount of seed.
_AMOUNT = re.compile(r"(?i)(n|nb|num|number|count|total|sum|mean|min|max)[\W_]")
# A bare `household` or `node` is as often a factor, with sizes for levels.
_AGENT = r"((person|individual|firm|turtle|patient|particle|player)|(household|node)(?=.))(id|no|nr|number)?"
_POINT = (
    r"(siminput|input|design|sample|point|config|param(eter)?s?(set)?|combination|combo|setting|experiment|"
    r"exp|scenario|task|batch)(row|id|index|idx|number|num|no|nr)|(case|cell)(row|id|index|idx|no|nr)"
)
_MACHINE = (
    r"(wall(clock)?|cpu|elapsed|exec(ution)?|run)(time|seconds|secs?)s?|elapsed|timestamp|pid|worker(id)?"
)
_FEWEST_SEEDS, _LARGE_SEED = 5, 10_000
_FEWEST_TAGS, _SPAN_OF_SEEDS = 10, 10**8
_LEAST_SHARE_OF_FULLEST = 0.75


def role_of(name: str) -> str | None:
    """What a column of this name usually numbers."""
    if name == "T":
        return None  # A temperature or a horizon, not the clock.
    if name == FILE:
        return "run"
    return next((role for role, pattern in _ROLES.items() if _is_called(name, pattern)), None)


def _is_called(name: str, pattern: str) -> bool:
    return bool(re.fullmatch(pattern, re.sub(r"[\W_]", "", name.lower())))


def numbers_points(name: str) -> bool:
    """Whether a column of this name usually numbers the rows of a design."""
    return _is_called(name, _POINT)


def is_about_the_machine(name: str) -> bool:
    return _is_called(name, _MACHINE)


def looks_like_seeds(name: str, column: pd.Series) -> bool:
    """Whole numbers under a name such as `rseed`; or under one such as `RS`, if they count up or are very large."""
    if column.dtype == "int64" and _is_called(name, _NAMED_SEED) and not _AMOUNT.match(name):
        return column.nunique() > 2
    if not _is_called(name, _MAYBE_SEED) or column.dtype != "int64":
        return False
    return bool(is_counter(column, _FEWEST_SEEDS) or column.abs().median() > _LARGE_SEED)


def numbers_agents(name: str, column: pd.Series) -> bool:
    """A name such as `person` may be an output's, so it must stand over 0, 1, 2, ... in equal numbers."""
    is_plain = role_of(name) == "agent"
    return is_plain or (_is_called(name, _AGENT) and is_counter(column, 3) and is_balanced(column))


def is_a_tag(column: pd.Series) -> bool:
    """Whether each run has its own word or random seed, as no parameter would."""
    is_random = column.dtype == "int64" and float(column.max()) - float(column.min()) > _SPAN_OF_SEEDS
    return len(column) >= _FEWEST_TAGS and column.is_unique and (is_random or not is_numeric_dtype(column))


def find_column(given: str, names: Sequence[str], option: str, path: Path) -> str:
    """The column that the user means: exactly, or else but for case and spaces."""
    alike = matching(given, names)
    if len(alike) == 1:
        return alike[0]
    mend = f"Write one of {listed(alike)} exactly." if alike else suggest(given, names)
    raise InputError(f"{path} has no column {quoted(given)} ({option}). {mend}")


def matching(given: str, names: Sequence[str]) -> list[str]:
    return [given] if given in names else [name for name in names if _folded(name) == _folded(given)]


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
