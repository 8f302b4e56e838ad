"""A Parquet file as columns of the four types that a table has."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from ..errors import InputError
from .grid import TextColumns, check_size, listed, quoted
from .layout import name_columns


def read_parquet(path: Path, notes: list[str]) -> tuple[pd.DataFrame, dict[str, list[str]]]:
    """The table and, for a study's own runs, the names of its `factors` and `outputs`."""
    try:
        with pq.ParquetFile(path) as file:
            check_size(path, file.metadata.num_rows, len(file.schema_arrow))
            stored = file.read()
        plain = [_plain(column.combine_chunks()) for column in stored.columns]
    except (pa.ArrowException, OSError, UnicodeError) as error:
        raise InputError(f"{path} is no readable Parquet file ({error}). Write or copy it again.") from None
    pairs = list(zip(stored.column_names, plain, strict=True))
    if nested := [name for name, column in pairs if column is None]:
        notes.append(f"Left out {listed(nested)}: the cells are not single numbers or words.")
    names = [name.strip() for name, column in pairs if column is not None]
    if not names or not len(stored):
        raise InputError(f"{path} has no rows of numbers or words. Add some.")
    columns = [column for column in plain if column is not None]
    table = name_columns(TextColumns(names, columns, np.arange(len(stored))), notes)
    frame = pa.table(table.columns, names=table.names).to_pandas()
    declared = _declared(stored.schema.metadata or {})
    for name, count in frame.isna().sum().items():
        if count and not (declared and name == "error"):
            notes.append(f"Column {quoted(name)} has no value in {count:,} of {len(frame):,} rows.")
    return frame, declared


def _plain(column: pa.Array) -> pa.Array | None:
    if pa.types.is_dictionary(column.type):
        column = column.dictionary_decode()
    kind = column.type
    if pa.types.is_nested(kind) or pa.types.is_binary(kind) or pa.types.is_large_binary(kind):
        return None
    if pa.types.is_boolean(kind) and not column.null_count:
        return column
    if pa.types.is_integer(kind) and not column.null_count:
        try:
            return column.cast(pa.int64())
        except pa.ArrowInvalid:
            return column.cast(pa.large_string())  # Seeds of 64 bits, which a float would round.
    numeric = (
        pa.types.is_integer,
        pa.types.is_floating,
        pa.types.is_decimal,
        pa.types.is_boolean,
        pa.types.is_null,
    )
    if any(test(kind) for test in numeric):
        return column.cast(pa.float64(), safe=False)
    return column.cast(pa.large_string())


def _declared(metadata: dict[bytes, bytes]) -> dict[str, list[str]]:
    try:
        about = json.loads(metadata[b"seedsweep"])
        return {key: [str(name) for name in about[key]] for key in ("factors", "outputs")}
    except (KeyError, TypeError, ValueError):
        return {}
