"""Whether a study with a budget needs another round, and with which design."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from ..study.designs.base import Design
from ..study.schema import Study
from .base import UNRESOLVED, Analysis

_DESCRIPTIVE = ("summary", "precision", "ols")


def deciding(analyses: list[Analysis], design: Design) -> list[Analysis]:
    """Those whose verdicts a budget is spent on. Beside a sample's own analysis, blinder ones may never settle."""
    judging = [analysis for analysis in analyses if analysis.method not in _DESCRIPTIVE]
    return (design.sampled and [each for each in judging if each.is_default_for(design)]) or judging


@dataclass(frozen=True)
class OpenVerdicts:
    """All verdicts are judged afresh in each round. Keeping each factor's first would multiply the chances to err."""

    count: int
    # The most that any of them is advised to have.
    replicates_needed: float

    @classmethod
    def among(cls, tables: dict[str, pd.DataFrame], analyses: list[Analysis]) -> "OpenVerdicts":
        judged = [tables[method] for method in {each.method for each in analyses} if method in tables]
        still_open = [table[table["verdict"] == UNRESOLVED] for table in judged]
        advised = [
            table["replicates_needed"].astype(float).max()
            for table in still_open
            if "replicates_needed" in table
        ]
        return cls(sum(map(len, still_open)), max((each for each in advised if pd.notna(each)), default=0))

    def next_design(self, study: Study, root: Path) -> Design | None:
        """None once all is settled or the budget is spent."""
        design = study.design
        options = ["replicates"] * (self.replicates_needed > design.replicates) + list(design.first_round)
        grown = (design.doubled(option, study, root) for option in options)
        return next(filter(None, grown), None) if self.count else None
