"""The picture's rows and cells, which `glance.html` draws on the page and `as_figure` for a PDF."""

import textwrap
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.transforms import Affine2D

from ...analyses.base import INCOMPLETE, INFLUENTIAL, UNRESOLVED
from ..figures import PALETTE
from ..names import Quantity

LUCK = "luck"
_INK, _QUIET = "#1d2329", "#505a64"
# A cell's background and its marks, as in `style.css`.
_COLOURS = {
    INFLUENTIAL: ("#e2f0f9", PALETTE[0]),
    UNRESOLVED: ("#fdf5df", PALETTE[4]),
    INCOMPLETE: ("#fbe7da", PALETTE[1]),
    LUCK: ("#e9ecef", "#66707a"),
}
_PLAIN = "#f4f6f8", _QUIET
# In points.
_NAMES_WIDTH, _CELL_WIDTH, _SKETCH_WIDTH, _SIZE_WIDTH = 150, 118, 24, 40
_TYPE, _SMALL_TYPE, _LINE, _PAD, _GAP = 8, 6.5, 10, 4, 2
# The width of a letter in parts of the type's size, with room for capitals and digits.
_LETTER, _BOLD_LETTER = 0.6, 0.68


@dataclass(frozen=True)
class Cell:
    verdict: str
    text: str = ""
    # The bar's length from 0 to 1, and what that is in words.
    bar: float | None = None
    size: str = ""
    sketch: dict[str, Any] | None = None


@dataclass(frozen=True)
class Row:
    name: str
    meaning: str = ""
    # A row without cells is the title of those that follow.
    cells: list[Cell] = field(default_factory=list)


@dataclass(frozen=True)
class Grid:
    columns: list[Quantity]
    rows: list[Row]
    caption: str = ""


class _Sheet:
    """A figure that is drawn on in points from its top left corner, and is cut to size at the end."""

    def __init__(self) -> None:
        self.figure, self._from_top = Figure(), Affine2D()
        self._points = self._from_top + self.figure.dpi_scale_trans

    def text(self, x: float, y: float, lines: list[str], size: float = _TYPE, **style: Any) -> float:
        """Returns where the next line would start."""
        style = {"color": _INK, "fontsize": size, "transform": self._points, **style}
        for number, line in enumerate(lines):
            self.figure.text(x, y + _LINE * (number + 0.8), line, **style)
        return y + _LINE * len(lines)

    def box(self, x: float, y: float, width: float, height: float, colour: str, zorder: float = 1) -> None:
        style: dict[str, Any] = {"facecolor": colour, "zorder": zorder, "transform": self._points}
        self.figure.add_artist(Rectangle((x, y), width, height, **style))

    def curve(self, x: Any, y: Any, **style: Any) -> None:
        self.figure.add_artist(Line2D(x, y, linewidth=1.1, markersize=2, transform=self._points, **style))

    def cut(self, width: float, height: float) -> Figure:
        self.figure.set_size_inches(width / 72, height / 72)
        self._from_top.translate(0, -height).scale(1 / 72, -1 / 72)
        return self.figure


def as_figure(grid: Grid) -> Figure:
    sheet = _Sheet()
    lefts = [_NAMES_WIDTH + (_CELL_WIDTH + _GAP) * at for at in range(len(grid.columns))]
    width = lefts[-1] + _CELL_WIDTH + _PAD
    top = max(
        _name(sheet, left + _PAD, _PAD, _CELL_WIDTH - _PAD, column.name, _unit(column))
        for left, column in zip(lefts, grid.columns, strict=True)
    )
    for row in grid.rows:
        top += _GAP
        if row.cells:
            top = _draw_row(sheet, lefts, top, row)
        else:
            top = sheet.text(_PAD, top + _PAD, _lines(row.name, width - _PAD), style="italic")
    return sheet.cut(width, top + _PAD)


def _unit(column: Quantity) -> str:
    return "share of runs" if column.is_share else column.unit


def _lines(text: str, width: float, letter: float = _LETTER * _TYPE) -> list[str]:
    return textwrap.wrap(text, int(width / letter), max_lines=4, placeholder=" …")


def _name(sheet: _Sheet, left: float, top: float, width: float, name: str, aside: str) -> float:
    below = sheet.text(left, top, _lines(name, width, _BOLD_LETTER * _TYPE), weight="bold")
    return sheet.text(left, below, _lines(aside, width, _LETTER * _SMALL_TYPE), _SMALL_TYPE, color=_QUIET)


def _draw_row(sheet: _Sheet, lefts: list[int], top: float, row: Row) -> float:
    """Returns its lower edge."""
    bottoms = [_name(sheet, _PAD, top + _GAP, _NAMES_WIDTH - _PAD, row.name, row.meaning)]
    bottoms += [
        _draw_cell(sheet, left, top + _GAP, cell) for left, cell in zip(lefts, row.cells, strict=True)
    ]
    bottom = max(bottoms) + _GAP
    for left, cell in zip(lefts, row.cells, strict=True):
        sheet.box(left, top, _CELL_WIDTH, bottom - top, _colours(cell)[0], zorder=0)
    return bottom


def _colours(cell: Cell) -> tuple[str, str]:
    """A clear change that has no verdict looks like an influential one."""
    return _COLOURS.get(cell.verdict, _COLOURS[INFLUENTIAL] if cell.sketch else _PLAIN)


def _draw_cell(sheet: _Sheet, left: float, top: float, cell: Cell) -> float:
    (background, mark), left, width = _colours(cell), left + _PAD, _CELL_WIDTH - 2 * _PAD
    indent = _SKETCH_WIDTH + _PAD if cell.sketch else 0
    if cell.sketch:
        x, y = np.array(cell.sketch["points"]).T
        style = {} if cell.sketch["is_line"] else {"linestyle": "", "marker": "o"}
        sheet.curve(left + _SKETCH_WIDTH * x, top + _LINE * (1 - y), color=mark, **style)
    ink = _QUIET if background == _PLAIN[0] else _INK
    below = sheet.text(left + indent, top, _lines(cell.text, width - indent), color=ink)
    if cell.bar is None:
        return below
    for length, colour in ((1, "white"), (min(max(cell.bar, 0.01), 1), mark)):
        sheet.box(left, below + _PAD, length * (width - _SIZE_WIDTH), _PAD, colour)
    return sheet.text(left + width, below, [cell.size], _SMALL_TYPE, ha="right")
