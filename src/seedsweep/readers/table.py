"""A table from CSV, TSV, xlsx, Parquet or BehaviorSpace. The content tells the format, not the extension."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from ..errors import InputError
from . import behaviorspace, delimited
from .columns import ColumnParser
from .grid import Grid
from .header import find_header
from .layout import columns_below, name_columns
from .text import decode_bytes, read_bytes


@dataclass
class Table:
    """Columns of int64, float64, bool or str. Numbers and booleans with gaps are float64 with NaN."""

    frame: pd.DataFrame
    notes: list[str]  # A sentence on each thing that was skipped, assumed or left empty.
    lines: np.ndarray  # The file's line of each row, from 1; in a workbook or Parquet, its row.
    declared: dict[str, list[str]] = field(default_factory=dict)  # A study's own `factors` and `outputs`.


def read_table(
    path: Path, *, sheet: str | None = None, encoding: str | None = None, decimal: str | None = None
) -> Table:
    """The table in a file, as a clean copy of it would give, or an `InputError` that names the cause."""
    path = Path(path)
    if decimal not in (None, ".", ","):
        raise InputError(f"{path}: the decimal mark (--decimal) must be '.' or ',', not '{decimal}'.")
    data = read_bytes(path)
    notes: list[str] = []
    if data.startswith(b"PK\x03\x04"):
        return _typed(_workbook_grid(data, path, sheet, decimal, notes), decimal, notes)
    if sheet is not None:
        raise InputError(f"{path} is no xlsx workbook and has no sheets. Leave out --sheet.")
    if data.startswith(b"PAR1") and (data.endswith(b"PAR1") or b"\x00" in data[:1024]):
        from .parquet import read_parquet

        frame, declared = read_parquet(path, notes)
        return Table(frame, notes, np.arange(1, len(frame) + 1), declared)
    text, notes = decode_bytes(data, path, encoding)
    del data
    return _typed(delimited.split(text, path, notes), decimal, notes)


def parse_table(text: str, source: str, *, decimal: str | None = None) -> Table:
    """As `read_table`, for decoded text such as a program's output. Messages call it `source`."""
    notes: list[str] = []
    return _typed(delimited.split(text, Path(source), notes), decimal, notes)


def _workbook_grid(data: bytes, path: Path, sheet: str | None, decimal: str | None, notes: list[str]) -> Grid:
    from .workbook import read_sheet  # openpyxl is slow to import.

    grid = read_sheet(data, path, sheet, decimal, notes)
    if (
        len(grid) > 1
        and grid.filled.max() == 1
        and any(mark in grid.row(len(grid) - 1)[0] for mark in ",;\t")
    ):
        # A spreadsheet that expected another separator put each line of a CSV file in one cell.
        lines = [""] * grid.lines[-1]
        for line, cell in zip(grid.lines, grid.cells.filter(grid.is_filled).to_pylist(), strict=True):
            lines[line - 1] = cell
        return delimited.split("\n".join(lines) + "\n", path, notes)
    return grid


def _typed(grid: Grid, decimal: str | None, notes: list[str]) -> Table:
    if not len(grid):
        raise InputError(f"{grid.path} is empty. It needs a header line and at least one row.")
    header = behaviorspace.find_run_numbers(grid)
    if header is not None and behaviorspace.has_runs_as_columns(grid, header):
        text = behaviorspace.runs_as_rows(grid, header, notes)
    else:
        text = columns_below(grid, find_header(grid) if header is None else header, notes)
    text = name_columns(text, notes)
    return Table(ColumnParser(grid.path, text, grid.separator, notes).frame(decimal), notes, text.lines)
