"""How a study's missing runs are shared out, given what a run costs and how many jobs can run at once."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..study.schema import Execution

MAX_SHARDS = 20_000
# What starting a job costs, before its model is loaded. On a cluster that is queueing and being noticed.
_START_SECONDS, _CLUSTER_START_SECONDS = 0.3, 30.0
# A shard should last this many times as long as its start: to be a job at all, and to be a core's second.
_WORTH_A_JOB, _WORTH_ANOTHER_TURN = 2, 15
# Runs differ in cost, and cores finish together only if each takes several shards in turn.
_MOST_TURNS = 8
# A cluster ends a job at its runtime, and the pace is only an estimate.
_SHARE_OF_RUNTIME = 1 / 3


@dataclass(frozen=True)
class Capacity:
    """The cores on offer, or on a cluster the jobs."""

    slots: int
    cluster: bool


@dataclass(frozen=True)
class Pace:
    seconds_a_run: float
    # Importing the model and loading its compiled code.
    seconds_to_load: float


def shard_count(runs: int, pace: Pace, capacity: Capacity, execution: Execution) -> int:
    work = runs * pace.seconds_a_run
    start = pace.seconds_to_load + (_CLUSTER_START_SECONDS if capacity.cluster else _START_SECONDS)
    at_once = capacity.slots if capacity.cluster else max(1, capacity.slots // execution.resources.threads)
    turns = min(int(work / (at_once * _WORTH_ANOTHER_TURN * start)), _MOST_TURNS if at_once > 1 else 1)
    count = at_once * turns or min(at_once, int(work / (_WORTH_A_JOB * start)))
    if capacity.cluster:
        count = max(count, math.ceil(work / (60 * execution.resources.runtime * _SHARE_OF_RUNTIME)))
    return max(1, min(count, runs, MAX_SHARDS))


class Missing:
    """The runs that are not stored, as a bit for each."""

    def __init__(self) -> None:
        self._blocks: dict[int, NDArray[np.uint8]] = {}
        self._counts: dict[int, int] = {}

    def set_block(self, span: tuple[int, int], positions: NDArray[np.int64]) -> None:
        flags = np.zeros(span[1] - span[0], dtype=bool)
        flags[positions] = True
        self._blocks[span[0]], self._counts[span[0]] = np.packbits(flags), len(positions)

    def __len__(self) -> int:
        return sum(self._counts.values())

    def in_block(self, start: int) -> NDArray[np.int64]:
        return np.flatnonzero(np.unpackbits(self._blocks[start]))

    def shards(self, count: int, runs_per_shard: int | None) -> list[tuple[int, int, int]]:
        """Each shard's first run, the one after its last, and how many of those are missing."""
        shards: dict[int, tuple[int, int, int]] = {}
        before = 0
        for start in self._blocks:
            numbers = start + self.in_block(start)
            ranks = before + np.arange(len(numbers))
            owners = numbers // runs_per_shard if runs_per_shard else ranks * count // max(1, len(self))
            for shard, at, size in zip(
                *np.unique(owners, return_index=True, return_counts=True), strict=True
            ):
                first, _, earlier = shards.get(shard, (int(numbers[at]), 0, 0))
                shards[shard] = (first, int(numbers[at + size - 1]) + 1, earlier + int(size))
            before += len(numbers)
        return list(shards.values())
