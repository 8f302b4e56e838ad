"""A design as a table with a row a point, from which any range of runs follows by arithmetic.

Run r is replicate r % R of point r // R. The points of each scenario follow those of the one before.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from ..factors import is_number, level_text
from ..nesting import nest
from ..schema import Study
from .base import Column, Sample
from .seeds import Hashes, hash_numbers, hash_of, hash_values, mix, seeds_for

_ROWS_AT_ONCE = 4096


def tabulate(study: Study, root: Path) -> tuple[pa.Table, dict[str, list[Any] | None]]:
    """The table of points, and the levels that its `level:` columns count through."""
    design = study.design
    sample = design.sample(study, root)
    scenarios = list(study.scenarios) or [""]
    tile = np.tile(np.arange(sample.size), len(scenarios))
    columns = {"point": pa.array(np.arange(len(tile)))}
    for name, column in sample.columns.items():
        columns[f"{'value' if column.levels is None else 'level'}:{name}"] = pa.array(column.values[tile])
    columns |= {f"unit:{name}": pa.array(unit[tile]) for name, unit in sample.unit.items()}
    columns["scenario"] = pa.array(np.repeat(np.arange(len(scenarios)), sample.size))
    identity = np.zeros(sample.size, dtype=np.uint64) if design.common_seeds else _identity(sample)
    shared = design.common_seeds or sample.scenarios_share_seeds
    salts = [hash_of("seeds", study.seed, "" if shared else scenario) for scenario in scenarios]
    columns["seed_key"] = pa.array(np.concatenate([mix(identity + salt) for salt in salts]))
    return pa.table(columns), {name: column.levels for name, column in sample.columns.items()}


def _identity(sample: Sample) -> Hashes:
    """What a point's seeds follow from: a sum over its factors, so that their order does not count."""
    if sample.seed_sets is not None:
        return hash_numbers("set", "", sample.seed_sets, typed=False)
    identity = np.zeros(sample.size, dtype=np.uint64)
    for name, column in sample.columns.items():
        identity += _hash_column("cell", name, column, typed=False)
    return mix(identity + _occurrences(identity).astype(np.uint64))


def _occurrences(values: Hashes) -> NDArray[np.int64]:
    """How many equal values stand before each, so that a table's repeated rows are separate draws."""
    order = np.argsort(values, kind="stable")
    counts = np.empty(len(values), dtype=np.int64)
    counts[order] = np.arange(len(values)) - np.searchsorted(values[order], values[order])
    return counts


def _hash_column(salt: str, name: str, column: Column, *, typed: bool) -> Hashes:
    if column.levels is None:
        return hash_numbers(salt, name, column.values, typed=typed)
    used, positions = np.unique(column.values, return_inverse=True)
    return hash_values(salt, name, [column.levels[each] for each in used], typed=typed)[positions]


def levels_as_arrow(levels: list[Any]) -> pa.Array:
    """Levels in one type: numbers, booleans or words, and text when they are mixed."""
    if all(map(is_number, levels)) or (
        len(set(map(type, levels))) == 1 and isinstance(levels[0], bool | str)
    ):
        return pa.array(levels)
    return pa.array([level_text(level) for level in levels])


def _copied(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _copied(each) for key, each in value.items()}
    return [_copied(each) for each in value] if isinstance(value, list) else value


@dataclass(frozen=True)
class Runs:
    """A range of a design's runs. Every array here has an entry a run."""

    study: Study
    numbers: NDArray[np.int64]
    replicates: NDArray[np.int64]
    seeds: NDArray[np.int64]
    scenarios: NDArray[np.int64]
    columns: dict[str, Column]

    @cached_property
    def computed(self) -> dict[str, Column]:
        if not self.study.computed:
            return {}
        read = self.study.feeding
        factors = {name: column.as_array() for name, column in self.columns.items() if name in read}
        return {
            name: Column(values.astype(np.int64), [False, True]) if values.dtype == bool else Column(values)
            for name, values in self.study.compute(factors, self.scenarios).items()
        }

    def keys(
        self, defaults: dict[str, Any], floats: set[str], gained: dict[str, Any] | None = None
    ) -> Hashes:
        """128 bits a run, as two columns, from all its parameters and its seed.

        `floats` names the parameters that the model turns into floats, for which 1 and 1.0 are alike.
        `gained` holds parameters that the model once lacked. At those values they add nothing, so earlier keys hold.
        """
        varied, halves = self.columns | self.computed, []
        # The same value is another input to the model if it is put elsewhere.
        roles = {name: f"nested {name}" for name in self.study.nested_names}
        roles |= {name: f"internal {name}" for name in self.study.internal}
        for salt in ("first", "second"):
            settings = np.zeros(len(self.study.settings), dtype=np.uint64)
            for index, setting in enumerate(self.study.settings):
                for name, value in (defaults | setting).items():
                    if name not in varied:
                        settings[index : index + 1] += hash_values(
                            salt, roles.get(name, name), [value], typed=name not in floats
                        )
                for name, value in (gained or {}).items():
                    # Of several models in one package, only some may have gained it.
                    if name in defaults | setting | varied:
                        settings[index : index + 1] -= hash_values(
                            salt, name, [value], typed=name not in floats
                        )
            total = settings[self.scenarios]
            for name, column in varied.items():
                total += _hash_column(salt, roles.get(name, name), column, typed=name not in floats)
            halves.append(mix(mix(total) + hash_numbers(salt, "", self.seeds, typed=True)))
        return np.column_stack(halves)

    def calls(self, positions: NDArray[np.int64]) -> Iterator[tuple[dict[str, Any], int]]:
        """The parameters and seed of the runs at these positions. A model may change the dict that it gets."""
        nested, internal = self.study.nested_names, self.study.internal
        varied = {name: each for name, each in (self.columns | self.computed).items() if name not in internal}
        settings = [
            {name: value for name, value in setting.items() if name not in internal}
            for setting in self.study.settings
        ]
        listed = [*(each.values() for each in settings), *(each.levels or () for each in varied.values())]
        has_parts = any(not {list, dict}.isdisjoint(map(type, values)) for values in listed)
        for start in range(0, len(positions), _ROWS_AT_ONCE):
            chunk = positions[start : start + _ROWS_AT_ONCE]
            columns = [column.at(chunk) for column in varied.values()]
            for row in zip(*columns, self.seeds[chunk].tolist(), self.scenarios[chunk].tolist(), strict=True):
                values = settings[row[-1]].copy()
                values.update(zip(varied, row, strict=False))
                if has_parts:
                    values = {name: _copied(value) for name, value in values.items()}
                if nested:
                    nest(values, nested)
                yield values, row[-2]

    def parameter_columns(self, defaults: dict[str, Any]) -> dict[str, pa.Array]:
        """The scenario, the factors, and what is computed or set by scenarios, as runs.parquet shows them."""
        shown = {}
        if self.study.scenarios:
            shown["scenario"] = pa.array(list(self.study.scenarios)).take(self.scenarios)
        for name, column in (self.columns | self.computed).items():
            listed = column.levels is not None
            shown[name] = (
                levels_as_arrow(column.levels or []).take(column.values)
                if listed
                else pa.array(column.values)
            )
        for name in self.study.scenario_parameters:
            values = [constants.get(name) for constants in self.study.constants(defaults)]
            values = [str(value) if isinstance(value, list) else value for value in values]
            numeric = all(value is None or is_number(value) for value in values) and any(
                map(is_number, values)
            )
            shown[name] = (pa.array(values) if numeric else levels_as_arrow(values)).take(self.scenarios)
        return shown


@dataclass(frozen=True)
class Points:
    study: Study
    levels: dict[str, list[Any] | None]
    source: pa.Table | Path

    def _rows(self, first: int, stop: int) -> pa.Table:
        if isinstance(self.source, pa.Table):
            return self.source.slice(first, stop - first)
        with pq.ParquetFile(self.source) as file:
            sizes = [file.metadata.row_group(group).num_rows for group in range(file.num_row_groups)]
            starts = np.cumsum([0, *sizes])
            groups = [
                group for group in range(len(sizes)) if starts[group] < stop and starts[group + 1] > first
            ]
            return file.read_row_groups(groups, use_threads=False).slice(
                first - starts[groups[0]], stop - first
            )

    def runs(self, start: int, stop: int) -> Runs:
        count = self.study.design.replicates
        numbers = np.arange(start, stop)
        rows = self._rows(start // count, (stop - 1) // count + 1)
        points, replicates = numbers // count - start // count, numbers % count

        def column(name: str) -> NDArray[Any]:
            return rows[name].to_numpy()[points]

        listed = self.study.design.seeds
        seeds = np.array(listed)[replicates] if listed else seeds_for(column("seed_key"), replicates)
        columns = {
            name: Column(column(f"{'value' if levels is None else 'level'}:{name}"), levels)
            for name, levels in self.levels.items()
        }
        return Runs(self.study, numbers, replicates, seeds, column("scenario"), columns)
