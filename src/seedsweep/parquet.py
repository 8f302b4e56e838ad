"""Parquet files that carry their format version and provenance."""

import json
import platform
import subprocess
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from . import __version__
from .errors import InputError
from .files import atomic

FORMAT_VERSION = 1
_KEY = b"seedsweep"
_PACKAGES = ("numpy", "numba", "scipy", "pandas", "pyarrow", "statsmodels", "SALib", "snakemake")
_ROW_GROUP_VALUES = 1 << 19


@cache
def library_versions() -> dict[str, str]:
    own = {"python": platform.python_version(), "seedsweep": __version__}
    return own | {name: version(name) for name in _PACKAGES}


@cache
def environment() -> dict[str, Any]:
    """The versions in use, and the commit of the working directory if it has one."""
    try:
        described = subprocess.run(
            ["git", "describe", "--always", "--dirty", "--abbrev=40", "--exclude=*"],
            capture_output=True,
            text=True,
            check=True,
        )
        commit = described.stdout.strip()
    except (OSError, subprocess.CalledProcessError):
        commit = None
    return {"packages": library_versions(), "commit": commit}


def with_provenance(schema: pa.Schema, facts: dict[str, Any]) -> pa.Schema:
    provenance = {**facts, "format_version": FORMAT_VERSION, **environment()}
    return schema.with_metadata({_KEY: json.dumps(provenance)})


def read_provenance(path: Path) -> dict[str, Any]:
    try:
        provenance: dict[str, Any] = json.loads((pq.read_schema(path).metadata or {})[_KEY])
    except (pa.ArrowException, OSError, KeyError, ValueError):
        raise InputError(
            f"{path} is missing, damaged or not seedsweep's. `seedsweep run` builds it."
        ) from None
    if provenance["format_version"] > FORMAT_VERSION:
        raise InputError(f"{path} was written by a later seedsweep. Upgrade seedsweep to read it.")
    return provenance


def provenance_if_ours(path: Path) -> dict[str, Any]:
    """Empty wherever `read_provenance` would refuse the file."""
    with suppress(InputError):
        return read_provenance(path)
    return {}


def write_table(path: Path, table: pa.Table, facts: dict[str, Any]) -> None:
    with atomic(path) as draft, TableStream(draft, table.schema, facts) as stream:
        stream.write(table)


class TableStream:
    """Writes a table piece by piece, in row groups that do not depend on how it was cut into pieces."""

    def __init__(self, path: Path, schema: pa.Schema, facts: dict[str, Any]) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        # A Python file reports a full disk with its errno.
        self._file = path.open("wb")
        # Numbers seldom repeat, and trying a dictionary on them is most of the time that writing takes.
        self._writer = pq.ParquetWriter(
            self._file,
            with_provenance(schema, facts),
            use_dictionary=[field.name for field in schema if field.type in (pa.string(), pa.large_string())],
            column_encoding={
                field.name: "DELTA_BINARY_PACKED" for field in schema if field.type == pa.int64()
            },
        )
        self._waiting = schema.empty_table()
        self._group_rows = max(1, _ROW_GROUP_VALUES // max(1, len(schema)))

    def write(self, table: pa.Table) -> None:
        self._waiting = pa.concat_tables([self._waiting, table])
        while len(self._waiting) >= self._group_rows:
            self._write_group()

    def _write_group(self) -> None:
        self._writer.write_table(self._waiting.slice(0, self._group_rows).combine_chunks())
        self._waiting = self._waiting.slice(min(self._group_rows, len(self._waiting)))

    def __enter__(self) -> "TableStream":
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        with self._file, self._writer:
            if failure is None and len(self._waiting):
                self._write_group()
