"""Where an agent moves: to any loggable patch in its window or, failing that, to any patch in it.

`search_plainly` is that rule. `search_by_bits` takes the same draw to the same patch, for a window up to
eight wide: one comparison marks a row's loggable patches in a byte, so that the window is one 64-bit word.
"""

from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numpy import int16, int64, uint64

from .compiled import either, in_llvm, inlined, kernel
from .draws import Stream, below
from .forest import CELLS_READ_AT_ONCE, Forest, home_of, level_at

_EACH_BYTE = uint64(0x0101010101010101)
_TOP_OF_EACH_BYTE = uint64(0x8080808080808080)
# By byte and rank: the position of that set bit.
_SET_BITS = np.array(
    [sorted(range(8), key=lambda bit: not byte >> bit & 1) for byte in range(256)], dtype=np.uint8
)


class Window(NamedTuple):
    width: int
    corner: int  # Offset of its first cell from the agent's.
    marks: np.uint64  # A bit for each of its patches, if it fits a word.


def frame_window(forest: Forest, width: int) -> Window:
    marks = sum((2**width - 1) << 8 * row for row in range(width)) if width <= CELLS_READ_AT_ONCE else 0
    return Window(width, -(width // 2) * (forest.stride + 1), uint64(marks))


@inlined
def search(forest: Forest, window: Window, patch: int, protected: int, stream: Stream) -> int:
    """Where an agent on `patch` goes, if it may log only levels above `protected`."""
    if window.width <= CELLS_READ_AT_ONCE:
        return search_by_bits(forest, window, patch, protected, stream)
    return search_plainly(forest, window, patch, protected, stream)


@kernel
def search_plainly(forest: Forest, window: Window, patch: int, protected: int, stream: Stream) -> int:
    corner = patch + window.corner
    loggable = 0
    for row in range(window.width):
        for column in range(window.width):
            loggable += level_at(forest, corner + row * forest.stride + column) > protected
    to_pass = below(stream, loggable if loggable else window.width * window.width)
    for row in range(window.width):
        for column in range(window.width):
            cell = corner + row * forest.stride + column
            if not loggable or level_at(forest, cell) > protected:
                if to_pass == 0:
                    return home_of(forest, cell)
                to_pass -= 1
    return patch


@inlined
def search_by_bits(forest: Forest, window: Window, patch: int, protected: int, stream: Stream) -> int:
    corner = patch + window.corner
    if window.width <= 5:  # The paper's window: reading three more rows would only waste time.
        marks = _mark_above(forest.level, corner, forest.stride, int16(protected), 5)
    else:
        marks = _mark_above(forest.level, corner, forest.stride, int16(protected), 8)
    marks &= window.marks
    row, column = _random_mark(either(marks != 0, marks, window.marks), stream)
    return home_of(forest, corner + row * forest.stride + column)


@inlined
def _random_mark(marks: uint64, stream: Stream) -> tuple[int64, int64]:
    """The byte and the bit of one of the set bits, each as likely as any other."""
    in_pairs = marks - ((marks >> uint64(1)) & uint64(0x5555555555555555))
    in_fours = (in_pairs & uint64(0x3333333333333333)) + (
        (in_pairs >> uint64(2)) & uint64(0x3333333333333333)
    )
    in_bytes = (in_fours + (in_fours >> uint64(4))) & uint64(0x0F0F0F0F0F0F0F0F)
    running = in_bytes * _EACH_BYTE  # Byte i counts the marks in bytes 0 to i.
    rank = uint64(below(stream, running >> uint64(56)))

    # A byte keeps its top bit where its running count is at most the rank: the mark lies beyond it.
    passed = (((rank * _EACH_BYTE) | _TOP_OF_EACH_BYTE) - running) & _TOP_OF_EACH_BYTE
    byte = ((passed >> uint64(7)) * _EACH_BYTE) >> uint64(56)
    shift = byte * uint64(8)
    rank -= ((running - in_bytes) >> shift) & uint64(255)
    return int64(byte), int64(_SET_BITS[(marks >> shift) & uint64(255), rank])


@in_llvm
def _mark_above(_typing: Any, levels: Any, corner: Any, stride: Any, protected: Any, rows: Any) -> Any:
    """A word whose bit 8r + c says whether `levels[corner + r * stride + c] > protected`, for r < `rows`.

    numba has no vector type, so this is written in LLVM's, which names no particular processor.
    """

    def emit(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        array = context.make_array(levels)(context, builder, arguments[0])
        start, word = arguments[1], ir.IntType(64)
        vector = ir.VectorType(ir.IntType(16), CELLS_READ_AT_ONCE)
        limits = vector(ir.Undefined)
        for lane in range(CELLS_READ_AT_ONCE):
            limits = builder.insert_element(limits, arguments[3], word(lane))
        marks = word(0)
        for row in range(rows.literal_value):
            if context.enable_boundscheck:
                for index in start, builder.add(start, word(CELLS_READ_AT_ONCE - 1)):
                    cgutils.do_boundscheck(context, builder, index, array.nitems)
            cells = builder.bitcast(builder.gep(array.data, [start]), vector.as_pointer())
            above = builder.icmp_signed(">", builder.load(cells, align=2), limits)
            byte = builder.zext(builder.bitcast(above, ir.IntType(8)), word)
            marks = builder.or_(marks, builder.shl(byte, word(8 * row)))
            start = builder.add(start, arguments[2])
        return marks

    return types.uint64(levels, types.int64, types.int64, types.int16, rows), emit
