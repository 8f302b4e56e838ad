"""An observed series in a user's file."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..clock_names import names_a_clock
from ..errors import BadKey, InputError, require_known, suggest
from ..readers.table import Table, read_table
from ..study.documents import named_file, validate
from ..study.targets import Target


def read_observed(name: str, target: Target, root: Path) -> tuple[Target, list[str]]:
    """The target with the file's steps and values listed in order, and notes on how they were read."""
    key = f"targets.{name}"
    try:
        path = named_file(target.file or "", root)
        table = read_table(path, sheet=target.sheet, encoding=target.encoding, decimal=target.decimal)
    except InputError as error:
        raise BadKey(f"{key}.file", _with_keys(str(error))) from None
    step, column = _columns(key, target.of or name, target, list(table.frame))
    values = _numbers(f"{key}.column", target, table, column)
    observed = np.flatnonzero(np.isfinite(values))
    if not len(observed):
        raise BadKey(f"{key}.column", f"{target.file} has no number under '{column}'. Name another column.")
    steps = _steps(f"{key}.step", target, table, step, observed)
    order = observed[np.argsort(steps, kind="stable")]
    listed: dict[str, Any] = {
        "column": column,
        "step": step,
        "steps": sorted(steps),
        "value": values[order].tolist(),
    }
    if isinstance(target.sd, str):
        sds = _numbers(f"{key}.sd", target, table, _spelt(f"{key}.sd", target.sd, list(table.frame)))
        for row in observed[~(sds[observed] >= 0)][:1]:
            raise BadKey(
                f"{key}.sd", f"{target.file}, line {table.lines[row]}: give '{target.sd}' as 0 or more."
            )
        listed["sd"] = sds[order].tolist()
    gaps = len(values) - len(observed)
    notes = [
        *map(_with_keys, table.notes),
        *[f"Rows without a value of '{column}' are left out ({gaps:,})."] * bool(gaps),
    ]
    return validate(Target, target.model_dump() | listed, key), notes


def _with_keys(message: str) -> str:
    """The readers name options of the command line, which here are keys of the target."""
    message = re.sub(r"--decimal ([.,])", r'`decimal: "\1"`', message)
    return re.sub(r"--(decimal|sheet|encoding)\b", r"`\1`", message)


def _spelt(key: str, name: str, columns: list[str]) -> str:
    """A column's name as the file has it, whatever its letter case."""
    name = name if name in columns else next((each for each in columns if each.lower() == name.lower()), name)
    require_known(key, name, columns, "a column of the file")
    return name


def _columns(key: str, series: str, target: Target, columns: list[str]) -> tuple[str, str]:
    """Those of the steps and of the values. One that the study does not name must be beyond doubt."""
    by_lower = {name.lower(): name for name in columns}
    column = (
        _spelt(f"{key}.column", target.column, columns) if target.column else by_lower.get(series.lower())
    )
    taken = {str(target.sd).lower(), (column or "").lower()}
    others = [name for name in columns if name.lower() not in taken]
    timelike = [name for name in others if names_a_clock(name)]
    if target.step:
        step = _spelt(f"{key}.step", target.step, columns)
    elif len(timelike) == 1 or len(others) == 1:
        step = (timelike or others)[0]
    else:
        raise BadKey(
            f"{key}.step", f"say which column of {target.file} holds the steps. {suggest('step', others)}"
        )
    rest = [name for name in others if name != step]
    if column is None and len(rest) != 1:
        raise BadKey(
            f"{key}.column", f"say which column of {target.file} holds the values. {suggest(series, rest)}"
        )
    return step, column or rest[0]


def _numbers(key: str, target: Target, table: Table, column: str) -> Any:
    cells = table.frame[column]
    numbers = pd.to_numeric(cells, errors="coerce").astype(float)
    for row in np.flatnonzero(cells.notna() & ~np.isfinite(numbers))[:1]:
        raise BadKey(
            key,
            f"{target.file}, line {table.lines[row]}: '{cells.iloc[row]}' under '{column}' is not a number. "
            "Mend it, or leave the cell empty.",
        )
    return numbers.to_numpy()


def _steps(key: str, target: Target, table: Table, column: str, rows: Any) -> list[Any]:
    cells = table.frame[column].iloc[rows]
    for problem, flags in [("has no step", cells.isna()), ("repeats a step", cells.duplicated())]:
        for row in rows[flags.to_numpy()][:1]:
            raise BadKey(
                key, f"{target.file}, line {table.lines[row]} {problem}. Give each value its own '{column}'."
            )
    if cells.dtype.kind in "iuf":
        return list((cells - target.start).round(10).astype(float).tolist())
    dates = _dates(key, target, cells)
    for row in rows[dates.isna().to_numpy()][:1]:
        raise BadKey(
            key,
            f"{target.file}, line {table.lines[row]}: '{table.frame[column].iloc[row]}' is not a step. "
            "Write a number, or a date like 2020-03-01.",
        )
    return [date.isoformat().removesuffix("T00:00:00") for date in dates]


def _dates(key: str, target: Target, cells: pd.Series) -> pd.Series:
    """NaT for a cell that is none. A year may come last, if the dates settle the order of day and month."""
    texts = cells.astype(str).str.strip().str.replace(r"[./]", "-", regex=True)
    if not re.fullmatch(r"\d\d?-\d\d?-\d{4}", texts.iloc[0]):
        return pd.to_datetime(cells, format="ISO8601", errors="coerce")
    day_first, month_first = (
        pd.to_datetime(texts, format=order, errors="coerce") for order in ("%d-%m-%Y", "%m-%d-%Y")
    )
    if day_first.count() == month_first.count() == len(cells) and not day_first.equals(month_first):
        raise BadKey(
            key,
            f"{target.file}: the day or the month may come first in its dates. Write them like 2020-03-01.",
        )
    return max(day_first, month_first, key=pd.Series.count)
