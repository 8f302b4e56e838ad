"""NetLogo's BehaviorSpace files: the table layout, and the spreadsheet layout with runs as columns."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..errors import InputError
from .grid import Grid, TextColumns, as_mask, check_size

RUN = "[run number]"
STEP = "[step]"
_EVERY_STEP = "[all run data]"
_DATA = (_EVERY_STEP, "[initial & final values]", "[final value]", "[final values]")
_LAST_STEP = ("[steps]", "[total steps]")
_SUMMARIES = ("[reporter]", "[final]", "[min]", "[max]", "[mean]", *_LAST_STEP)
_SEARCHED_ROWS = 30
_USE_TABLE = "Run the experiment again with 'Table output'."


def find_run_numbers(grid: Grid) -> int | None:
    """The row that holds `[run number]`, if this is a BehaviorSpace file."""
    top = [grid.row(index) for index in range(min(len(grid), _SEARCHED_ROWS))]
    found = next((index for index, row in enumerate(top) if RUN in map(str.lower, row)), None)
    if found is None and top[0][0].startswith("BehaviorSpace results"):
        raise InputError(
            f"{grid.path} is from BehaviorSpace but has no {RUN} column: it holds statistics, "
            f"not runs, or was cut short. {_USE_TABLE}"
        )
    if found is not None and top[found][0] == "[reporter]":
        raise InputError(f"{grid.path} is BehaviorSpace's lists output, not a table of runs. {_USE_TABLE}")
    return found


def has_runs_as_columns(grid: Grid, header: int) -> bool:
    label, *cells = grid.row(header)
    return label == RUN and bool(cells) and all(cell.isdigit() for cell in cells if cell)


def runs_as_rows(grid: Grid, header: int, notes: list[str]) -> TextColumns:
    """The spreadsheet layout as the table layout: each run is a block of columns, a column a reporter."""
    labels = grid.take(np.arange(len(grid)), 0).to_pylist()
    data = next((row for row in range(header, len(grid)) if labels[row] in _DATA), None)
    if data is None or data == len(grid) - 1:
        raise InputError(f"{grid.path} has runs as columns but no values of reporters. {_USE_TABLE}")
    numbers = grid.row(header)[1:]
    firsts = np.array(
        [at + 1 for at, run in enumerate(numbers) if run and (at == 0 or run != numbers[at - 1])]
    )
    titles = grid.row(data)[1:]
    reporters = titles[: len(titles) // len(firsts)]
    if titles != reporters * len(firsts) or (np.diff(firsts) != len(reporters)).any() or not reporters:
        raise InputError(
            f"{grid.path}, line {grid.lines[data]}: the runs do not all have the same reporters. {_USE_TABLE}"
        )

    steps = np.arange(data + 1, len(grid))
    check_size(grid.path, len(steps) * len(firsts), len(reporters) + data - header)
    rows, places = np.tile(steps, len(firsts)), np.repeat(firsts, len(steps))
    values = [grid.take(rows, places + offset) for offset in range(len(reporters))]
    # A run that stops early leaves its block empty below. One with no values at all keeps its first row.
    kept = np.any([as_mask(pc.not_equal(column, "")) for column in values], axis=0) | (rows == data + 1)
    rows, places, values = rows[kept], places[kept], [column.filter(kept) for column in values]

    settings = [row for row in range(header, data) if labels[row] not in _SUMMARIES]
    names = [labels[row] for row in settings]
    columns = [grid.take(np.full(len(rows), row), places) for row in settings]
    if reporters[0] != STEP:  # Older versions record no step beside the values.
        last_step = next((row for row in range(header, data) if labels[row] in _LAST_STEP), None)
        names.append(STEP)
        if last_step is None or labels[data] == _EVERY_STEP or len(steps) > 1:
            columns.append(pa.array(rows - data - 1).cast(pa.large_string()))
        else:
            columns.append(grid.take(np.full(len(rows), last_step), places))
    notes.append(f"This is BehaviorSpace's spreadsheet layout; its {len(firsts)} runs were turned into rows.")
    return TextColumns(names + reporters, columns + values, grid.lines[rows])
