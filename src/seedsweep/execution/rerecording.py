"""Stored runs as they would be had other series, tables and reductions been kept."""

import json
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from .recording import Recording, column_name, is_kept
from .shapes import Shape
from .unpack import counting, floats, lists_in, output_values

_ALWAYS_KEPT = ("key0", "key1", "error", "limits", "shape")


def _needed_to_the_end(held: Recording, wanted: Recording, shape: Shape) -> list[str] | None:
    """None if `held` lacks what is wanted. Otherwise, the thinned series that serve only with their last step.

    Thinning keeps the last step of a run's longest series, and so may lose that of a shorter one.
    """
    if any(is_kept(name, wanted.tables) and not is_kept(name, held.tables) for name in shape.tables):
        return None
    have, want = ([name for name in shape.series if is_kept(name, each.series)] for each in (held, wanted))
    if not set(want) <= set(have) or (want and wanted.thin % held.thin):
        return None
    needed = want if want != have else []
    for name in shape.series:
        for column, output in wanted.reductions_of(name).items():
            if column not in held.reductions_of(name):
                if name not in have or (held.thin > 1 and (output.take != "last" or output.window)):
                    return None
                needed = [*needed, name]
    return needed if held.thin > 1 else []


def _shapes(stored: pa.Table) -> dict[str, Shape]:
    return {text: Shape(**json.loads(text)) for text in stored["shape"].drop_null().unique().to_pylist()}


def can_serve(stored: pa.Table, held: Recording, wanted: Recording) -> NDArray[np.bool_]:
    """Which of these runs hold all that is wanted. A failed run has nothing to lack."""
    serves = np.ones(len(stored), dtype=bool)
    for text, shape in _shapes(stored).items():
        rows = np.asarray(pc.equal(stored["shape"], text).fill_null(False))
        needed = _needed_to_the_end(held, wanted, shape)
        serves[rows] = needed is not None
        for name in needed or ():
            kept_steps = np.ceil((floats(stored["steps"]) - 1) / held.thin) + 1
            serves &= ~rows | (lists_in(stored, column_name("series", name))[1] == kept_steps)
    return serves


def rerecord(stored: pa.Table, held: Recording, wanted: Recording) -> pa.Table:
    """For runs that `can_serve` has passed."""
    columns: dict[str, Any] = {}
    for column in stored.column_names:
        kind, *names = json.loads(column) if column.startswith("[") else [column]
        if kind in (*_ALWAYS_KEPT, "output") or (kind == "table" and is_kept(names[0], wanted.tables)):
            columns[column] = stored[column]
    if series := Shape.union(_shapes(stored).values()).series:
        absent = np.asarray(stored["steps"].is_null())
        for name in series:
            for column, output in wanted.reductions_of(name).items():
                columns[column] = pa.array(output_values(stored, output), mask=absent)
        kept = [column_name("series", name) for name in series if is_kept(name, wanted.series)]
        longest = _longest(stored, kept, held.thin)
        columns["steps"] = pa.array(longest.astype(float), mask=absent)
        columns |= {column: _thinned(stored, column, longest, held.thin, wanted.thin) for column in kept}
    return pa.table(columns)


def _longest(stored: pa.Table, columns: list[str], thin: int) -> NDArray[np.int64]:
    if columns and thin > 1:
        return np.nan_to_num(floats(stored["steps"])).astype(np.int64)
    lengths = [lists_in(stored, column)[1] for column in columns]
    return np.max([np.zeros(len(stored), dtype=np.int64), *lengths], axis=0)


def _thinned(stored: pa.Table, column: str, longest: NDArray[np.int64], held: int, wanted: int) -> Any:
    if held == wanted:
        return stored[column]
    values, lengths = lists_in(stored, column)
    last = np.repeat(longest - 1, lengths)
    steps = np.minimum(counting(lengths) * held, last)
    kept = (steps % wanted == 0) | (steps == last)
    offsets = np.concatenate([[0], np.cumsum(kept)])[np.concatenate([[0], np.cumsum(lengths)])]
    absent = stored[column].is_null().combine_chunks()
    return pa.LargeListArray.from_arrays(pa.array(offsets), values.filter(kept), mask=absent)
