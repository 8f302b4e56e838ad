"""From one output's Sobol indices, as shares of a single run's variance, to verdicts and advice."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .advice import OpenIndex, advice
from .base import INFLUENTIAL, NEGLIGIBLE, UNRESOLVED, verdict_of
from .sobol_estimator import STRETCHES
from .unseen import FEWEST_BEHIND_VARIANCE

FEW_BLOCKS, HEAVY_TAIL = "few blocks", "heavy tail"
Row = dict[str, Any]
# Under a heavy tail most samples lack the runs that hold most of luck's variance.
_UNSEEN_TAIL = 20


def with_room_for_tail(row: Row, luck: float, *, is_seed: bool) -> Row:
    """The intervals, if luck's variance may be many times what the sample shows."""
    growth = 1 + (_UNSEEN_TAIL - 1) * min(luck, 1)
    wider = {name: min(low, low / growth) for name, low in row.items() if name.endswith("_low")}
    if is_seed or row["ST_run"] - row["ST_mean_run"] > luck / 2:
        # The total of a factor that reshuffles the random numbers holds luck too.
        for name in ("ST", "ST_run"):
            wider[f"{name}_low"] = row[f"{name}_low"]
            wider[f"{name}_high"] = max(row[f"{name}_high"], 1 - (1 - row[name]) / growth)
    return row | wider


@dataclass(frozen=True)
class Judge:
    threshold: float
    samples: int
    replicates: int
    # How many blocks the output's variance rests on, and what an event that none of them met could be worth.
    effective_blocks: float
    unseen: float

    @property
    def has_few_blocks(self) -> bool:
        return not (self.samples >= STRETCHES and self.effective_blocks >= FEWEST_BEHIND_VARIANCE)

    def judged(self, row: Row) -> Row:
        verdict, acts_on, deciding = self._verdict(row)
        if self.has_few_blocks:
            verdict, acts_on = UNRESOLVED, None
        advised = self._advice(row, deciding) if verdict == UNRESOLVED else {}
        return {"verdict": verdict, "acts_on": acts_on} | advised

    def _side(self, row: Row, name: str) -> str:
        return verdict_of(row[f"{name}_low"], row[f"{name}_high"], self.threshold)

    def _verdict(self, row: Row) -> tuple[str, str | None, list[str]]:
        """The verdict, what the factor acts on, and the indices that would decide an open case.

        A large ST is not enough: the factor must move the output's mean or change its spread.
        """
        by_total = self._side(row, "ST_run")
        if "ST_mean_run" not in row or by_total == NEGLIGIBLE:
            return by_total, None, ["ST_run"]
        sides = {"mean": self._on_mean(row), "spread": self._on_spread(row)}
        if moved := [name for name, side in sides.items() if side == INFLUENTIAL]:
            return INFLUENTIAL, " and ".join(moved), ["ST_mean_run"]
        if UNRESOLVED in sides.values():
            names = ("ST_mean_run", "S_spread_run", "ST_spread_run")
            return UNRESOLVED, None, [name for name in names if self._side(row, name) != NEGLIGIBLE]
        return NEGLIGIBLE, "reshuffling" if by_total == INFLUENTIAL else None, ["ST_mean_run"]

    def _on_mean(self, row: Row) -> str:
        side = self._side(row, "ST_mean_run")
        if side != INFLUENTIAL and row["S1_run_low"] > self.threshold:
            # The first-order index is part of the total, so it settles the case or contradicts it.
            return INFLUENTIAL if side == UNRESOLVED and row["ST_mean_run"] > self.threshold else UNRESOLVED
        return side

    def _on_spread(self, row: Row) -> str:
        sides = {self._side(row, "S_spread_run"), self._side(row, "ST_spread_run")}
        if INFLUENTIAL in sides:
            return INFLUENTIAL
        return NEGLIGIBLE if sides == {NEGLIGIBLE} else UNRESOLVED

    def _advice(self, row: Row, deciding: list[str]) -> Row:
        fewest = (
            self.samples * np.nan_to_num(self.unseen) / self.threshold if self.unseen >= self.threshold else 0
        )
        if self.has_few_blocks:
            behind = max(1.0, np.nan_to_num(self.effective_blocks))
            fewest = max(fewest, 2 * STRETCHES, 2 * self.samples * FEWEST_BEHIND_VARIANCE / behind)
        indices = [self._open(row, name) for name in deciding if np.isfinite(row[f"{name}_low"])]
        return advice(indices, self.threshold, self.samples, self.replicates, fewest)

    def _open(self, row: Row, name: str) -> OpenIndex:
        # The interval's top may be the room for an unseen event, which shrinks faster and is planned for apart.
        half_width = row[name] - row[f"{name}_low"]
        if name == "ST_spread_run":
            half_width = row[f"{name}_high"] - max(row[name], 0)
        noise = 0.0 if name == "ST_run" else max(0.0, row["ST_run"] - row["ST_mean_run"])
        return OpenIndex(row[name], half_width, noise, of_spread="spread" in name)
