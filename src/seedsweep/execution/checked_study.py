"""A study checked against its model, with every default filled in. Jobs read this, never the study file."""

import json
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from ..adapters.model import Parameter, defaults_of
from ..adapters.sources import Dependencies
from ..files import digest
from ..freshness.editions import Edition
from ..study.designs.base import Design
from ..study.documents import Strict
from ..study.schema import Study

# The most runs that any job holds in memory.
BLOCK_RUNS = 250_000
_PRESENTATION = ("title", "description", "labels", "analyses")


class Format1Identity(Strict):
    """How seedsweep 1.0 knew the model: by a hash that was blind to some of its sources."""

    source_hash: str
    overlooked: list[str]


class Round(Strict):
    runs: int
    open_verdicts: int


class CheckedStudy(Strict):
    name: str
    file: str
    study: Study
    factors: list[str]
    runs: int
    parameters: dict[str, Parameter] | None
    labels: dict[str, str]
    notes: list[str]
    # The results that analyses name, as (key, name, table). The table is None where only an output
    # will do, and "" for any column of the runs.
    analysed_names: list[tuple[str, str, str | None]]
    dependencies: Dependencies
    edition: Edition
    format_1: Format1Identity
    # Of the file that a design reads its points from.
    design_hash: str
    # Those before the one that `study.design` and `runs` describe.
    rounds: list[Round] = []

    @classmethod
    def read(cls, path: Path) -> Self:
        return cls.model_validate(json.loads(path.read_bytes())["checked"])

    def as_stored(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude={"study"}) | {"study": self.study.as_written()}

    def grown(self, design: Design, rounds: list[Round], root: Path) -> Self:
        study = self.study.model_copy(update={"design": design})
        # Not a copy, which would keep the cached hashes.
        fields = {name: getattr(self, name) for name in type(self).model_fields}
        return type(self)(**fields | {"study": study, "runs": design.runs(study, root), "rounds": rounds})

    @cached_property
    def defaults(self) -> dict[str, Any]:
        return defaults_of(self.parameters)

    @cached_property
    def floats(self) -> set[str]:
        return {name for name, each in (self.parameters or {}).items() if each.is_float}

    @cached_property
    def provenance(self) -> dict[str, Any]:
        """All that decides the runs' results and their meaning, and nothing else."""
        study = self.study.as_written(without=_PRESENTATION)
        del study["execution"]["runs_per_shard"]
        if not self.study.deterministic:
            del study["deterministic"]
        return {
            "name": self.name,
            "study": study,
            "factors": self.factors,
            "parameters": {name: each.model_dump() for name, each in (self.parameters or {}).items()},
            "labels": self.labels,
            "model_source_hash": self.edition.source_hash,
            "design_hash": self.design_hash,
        }

    @cached_property
    def fingerprint(self) -> str:
        # Not `digest` of the dict itself, which would sort the factors: their order numbers the runs.
        return digest(json.dumps(self.provenance))

    @property
    def limits(self) -> str:
        """A run that timed out or died is tried again once these have changed."""
        return digest([self.study.execution.timeout, self.study.execution.resources.model_dump()])

    def blocks(self, start: int = 0, stop: int | None = None) -> Iterator[tuple[int, int]]:
        """The runs from `start` to before `stop`, cut at each multiple of `BLOCK_RUNS`."""
        stop = self.runs if stop is None else stop
        for edge in range(start - start % BLOCK_RUNS, stop, BLOCK_RUNS):
            yield max(edge, start), min(edge + BLOCK_RUNS, stop)
