"""A study checked against its model, with every default filled in. Jobs read this, never the study file."""

import json
import math
import os
import sys
from functools import cache, cached_property
from pathlib import Path
from typing import Any, Self

from ..adapters.model import Parameter, defaults_of
from ..files import digest, file_digest, file_state, files_under
from ..project import PACKAGE, Project
from ..study.documents import Strict
from ..study.schema import Study

# Twelve shards keep 2, 3, 4, 6 or 12 cores evenly busy. Very many runs are likely to be quick ones, for
# which starting a job is much of the cost, so they get fewer.
_SHARDS, _SHARDS_OF_MANY_RUNS = 12, 8
_MANY_RUNS, _LARGEST_DEFAULT_SHARD = 500_000, 250_000
_PRESENTATION = ("title", "description", "deterministic", "labels", "analyses")


@cache
def engine_hash(*folders: str) -> str:
    """Changes with the engine's code in these folders, so that an upgrade corrects what that code wrote."""
    return digest([file_digest(file) for folder in folders for file in files_under(PACKAGE / folder)])


def surroundings(project: Project) -> str:
    """What decides which files a model's name leads to."""
    search = [os.environ.get(name) for name in ("PATH", "PYTHONPATH")]
    return digest([str(project.root.resolve()), sys.prefix, *search, engine_hash("")])


class Plan(Strict):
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
    compiles: bool
    source_hash: str
    design_hash: str
    # The state of each file of the model, and of the other files that the plan was made from.
    sources: dict[str, str]
    watched: dict[str, str]
    surroundings: str

    @classmethod
    def load(cls, project: Project, name: str) -> Self:
        return cls.model_validate(json.loads(project.paths(name).plan.read_bytes()))

    def as_json(self) -> str:
        return json.dumps(
            self.model_dump(mode="json", exclude={"study"}) | {"study": self.study.as_written()}
        )

    def changed_sources(self) -> list[str]:
        return [file for file, state in self.sources.items() if file_state(Path(file)) != state]

    def files_are_unchanged(self) -> bool:
        return all(file_state(Path(file)) == state for file, state in (self.watched | self.sources).items())

    def is_current(self, project: Project) -> bool:
        """Whether making the plan again would give the same one."""
        return self.surroundings == surroundings(project) and self.files_are_unchanged()

    @property
    def title(self) -> str:
        return self.study.title or self.name

    @cached_property
    def defaults(self) -> dict[str, Any]:
        return defaults_of(self.parameters)

    @cached_property
    def floats(self) -> set[str]:
        return {name for name, each in (self.parameters or {}).items() if each.is_float}

    @cached_property
    def provenance(self) -> dict[str, Any]:
        """All that decides the runs' results, and nothing else."""
        study = self.study.as_written(without=_PRESENTATION)
        del study["execution"]["runs_per_shard"]
        return {
            "name": self.name,
            "study": study,
            "factors": self.factors,
            "parameters": {name: each.model_dump() for name, each in (self.parameters or {}).items()},
            "labels": self.labels,
            "model_source_hash": self.source_hash,
            "design_hash": self.design_hash,
        }

    @cached_property
    def fingerprint(self) -> str:
        # Not `digest` of the dict itself, which would sort the factors: their order numbers the runs.
        return digest(json.dumps(self.provenance))

    @property
    def shards(self) -> list[tuple[int, int]]:
        """The first run of each shard and the one after its last. They never depend on the cores."""
        size = self.study.execution.runs_per_shard
        count = _SHARDS if self.runs < _MANY_RUNS else _SHARDS_OF_MANY_RUNS
        size = size or min(math.ceil(self.runs / count), _LARGEST_DEFAULT_SHARD)
        return [(start, min(start + size, self.runs)) for start in range(0, self.runs, size)]

    @property
    def pilot(self) -> tuple[int, int]:
        """The runs of the first job: the first alone, unless one shard holds them all anyway."""
        return self.shards[0] if len(self.shards) == 1 else (0, 1)

    @property
    def limits(self) -> str:
        """A run that timed out or died is tried again once these have changed."""
        return digest([self.study.execution.timeout, self.study.execution.resources.model_dump()])
