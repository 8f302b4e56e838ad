"""Whether a study with a budget needs another round, and with which design."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import pandas as pd

from ..study.designs.base import Design
from ..study.designs.calibrate import Calibrate
from ..study.schema import Study
from . import run_analyses
from .base import UNRESOLVED, Analysis
from .calibration.course import Memory, next_design
from .calibration.evidence import Evidence
from .results import Results


def deciding(analyses: list[Analysis], design: Design) -> list[Analysis]:
    """Those whose verdicts a budget is spent on. Beside a sample's own analysis, blinder ones may never settle."""
    judging = [each for each in analyses if each.gives_verdicts]
    return (design.sampled and [each for each in judging if each.is_default_for(design)]) or judging


@dataclass(frozen=True)
class NextRound:
    design: Design
    # How many verdicts the runs so far leave open, and the same as the end of a sentence about them.
    open_verdicts: int
    reason: str


def next_round(results: Results, analyses: list[Analysis], root: Path, memory: Memory) -> NextRound | None:
    if isinstance(results.design, Calibrate):
        return _next_of_calibration(results, memory)
    judges = deciding(analyses, results.design)
    # Indices over time decide nothing.
    still_open = OpenVerdicts.among(run_analyses(replace(results, provenance={}), judges), judges)
    if (design := still_open.next_design(results.study, root)) is None:
        return None
    return NextRound(design, still_open.count, f"leave {still_open.count} of the verdicts open")


def _next_of_calibration(results: Results, memory: Memory) -> NextRound | None:
    if (found := next_design(Evidence.of(results), memory)) is None:
        return None
    design, imprecise = found
    reason = "give a posterior for real runs to check" if design.is_checked else "narrow the search"
    return NextRound(design, imprecise, reason)


@dataclass(frozen=True)
class OpenVerdicts:
    """All verdicts are judged afresh in each round. Keeping each factor's first would multiply the chances to err."""

    count: int
    # Those of them that more runs of this design could settle.
    within_reach: int
    # The most that any of those is advised to have.
    replicates_needed: int

    @classmethod
    def among(cls, tables: dict[str, pd.DataFrame], analyses: list[Analysis]) -> Self:
        count, within_reach, advised = 0, 0, [0]
        # All listings of a method share one table.
        for method, analysis in {each.method: each for each in analyses if each.method in tables}.items():
            is_open = tables[method]["verdict"] == UNRESOLVED
            reachable = tables[method][is_open & ~analysis.beyond_reach(tables)]
            count += int(is_open.sum())
            within_reach += len(reachable)
            if "replicates_needed" in reachable:
                advised += reachable["replicates_needed"].dropna().tolist()
        return cls(count, within_reach, int(max(advised)))

    def next_design(self, study: Study, root: Path) -> Design | None:
        """None once no run would help or the budget is spent. Advice is cautious, so a round at most doubles."""
        design = study.design
        options = ["replicates"] * (self.replicates_needed > design.replicates) + list(design.first_round)
        grown = (design.doubled(option, study, root) for option in options)
        return next(filter(None, grown), None) if self.within_reach else None
