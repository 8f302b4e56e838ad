"""One sheet of an xlsx workbook as a grid of cells."""

import io
import warnings
import zipfile
from decimal import Decimal
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import openpyxl
import pyarrow as pa

from ..errors import InputError, suggest
from .columns import is_number
from .grid import MAX_CELLS, ROWS, Grid, listed, on_lines, quoted, too_large
from .text import MAX_BYTES

_SEARCHED_ROWS = 200


def read_sheet(data: bytes, path: Path, sheet: str | None, decimal: str | None, notes: list[str]) -> Grid:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl warns of styles and extensions, which hold no values.
            rows = _read_values(data, path, sheet, notes)
    except InputError:
        raise
    except (
        Exception
    ) as error:  # A damaged workbook fails in zipfile, the XML parser or openpyxl, in many ways.
        raise InputError(
            f"{path} is no readable xlsx workbook ({error}). Unpack it if it is an archive, "
            "or save it again as xlsx or CSV."
        ) from None

    texts = (cell for row in rows for cell in row if isinstance(cell, str))
    commas = decimal == "," or any("," in cell and is_number(cell.strip()) for cell in texts)
    cells = [[_as_text(cell, commas) for cell in row] for row in rows]
    return Grid(path, pa.array(cells, ROWS), np.arange(1, len(rows) + 1), None)


def _read_values(data: bytes, path: Path, sheet: str | None, notes: list[str]) -> list[list[Any]]:
    if sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(data)).infolist()) > MAX_BYTES:
        raise InputError(f"{path} unpacks to more than 1 GiB. Save the sheet as CSV or Parquet.")
    page = _choose(_pages(data, computed=False), path, sheet, notes)
    rows, size = [], 0
    for row in page.iter_rows(values_only=True):
        rows.append(list(row))
        if (size := size + len(row)) > MAX_CELLS:
            raise too_large(path)
    if any(_may_be_formula(cell) for row in rows for cell in row):
        _fill_in_results(rows, _pages(data, computed=True)[page.title], notes)
    return rows


def _pages(data: bytes, computed: bool) -> dict[str, Any]:
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=computed)
    for page in book.worksheets:
        page.reset_dimensions()  # Some programs state a size that would cut rows off.
    return {page.title: page for page in book.worksheets}


def _choose(pages: dict[str, Any], path: Path, sheet: str | None, notes: list[str]) -> Any:
    if sheet is not None:
        alike = [title for title in pages if title.strip().casefold() == sheet.strip().casefold()]
        if sheet not in pages and not alike:
            raise InputError(f"{path} has no sheet {quoted(sheet)} (--sheet). {suggest(sheet, pages)}")
        return pages[sheet if sheet in pages else alike[0]]
    ranks = {title: _rank(page) for title, page in pages.items()}
    best = [title for title, rank in ranks.items() if rank == max(ranks.values())]
    if len(best) > 1 and any(ranks[best[0]]):
        raise InputError(f"{path} has several sheets with tables: {listed(best)}. Name one with --sheet.")
    if others := [title for title, rank in ranks.items() if any(rank) and title != best[0]]:
        notes.append(f"Read the sheet {quoted(best[0])} and not {listed(others)}; --sheet names another.")
    return pages[best[0]]


def _rank(page: Any) -> tuple[bool, bool, bool]:
    """How much a sheet looks like the table: in view with several rows, holding numbers, not empty."""
    top = islice(page.iter_rows(values_only=True), _SEARCHED_ROWS)
    rows = [filled for row in top if (filled := [str(cell) for cell in row if cell is not None])]
    is_table = len(rows) > 1 and page.sheet_state == "visible"
    return is_table, is_table and any(is_number(cell) for row in rows for cell in row), bool(rows)


def _may_be_formula(cell: Any) -> bool:
    return cell.startswith("=") if isinstance(cell, str) else hasattr(cell, "ref")


def _fill_in_results(rows: list[list[Any]], computed: Any, notes: list[str]) -> None:
    """Replace formulas by their stored results. One without a result stays text, not an empty cell."""
    uncomputed = []
    for line, (row, results) in enumerate(zip(rows, computed.iter_rows(), strict=True), start=1):
        for place, (cell, result) in enumerate(zip(row, results, strict=True)):
            if result.value is not None or result.data_type == "str":
                row[place] = result.value
            elif cell is not None:
                row[place] = getattr(cell, "text", cell)
                uncomputed.append(line)
    if uncomputed:
        notes.append(
            f"Formulas on {on_lines(sorted(set(uncomputed)))} have no stored result and were read as text. "
            "Open the workbook in a spreadsheet and save it to compute them."
        )


def _as_text(cell: Any, beside_decimal_commas: bool) -> str:
    if cell is None:
        return ""
    if isinstance(cell, float) and beside_decimal_commas and np.isfinite(cell):
        # Without a mark, a true number means the same whichever one the cells of text use.
        sign, digits, exponent = Decimal(repr(cell)).as_tuple()
        return f"{'-' * sign}{''.join(map(str, digits))}e{exponent}"
    return str(cell).replace("\xa0", " ")
