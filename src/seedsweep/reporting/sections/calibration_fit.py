"""A calibration's tables, in the terms that the parts of its report share."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from ...analyses.calibration.analysis import HISTORY_COLUMNS
from ...analyses.calibration.check import MISSED, OUTSIDE
from ...analyses.results import Results
from ...study.designs.calibrate import Calibrate
from ...study.factors import Factor
from ..wording import listing, number, with_interval

# In half-widths of its range, a miss up to this is about 3 SDs.
_NARROW_MISS = 1.5


@dataclass(frozen=True)
class Fit:
    results: Results
    tables: dict[str, pd.DataFrame]

    @property
    def factors(self) -> pd.DataFrame:
        return self.tables["calibration"]

    @cached_property
    def targets(self) -> pd.DataFrame:
        table = self.tables["calibration_targets"]
        return table.assign(title=self.titles(table))

    @cached_property
    def fitted(self) -> pd.DataFrame:
        return self.targets[~self.targets["held_out"]]

    @cached_property
    def wide_misses(self) -> pd.DataFrame:
        """All but those that are known to be narrow."""
        missed = self.targets[self.targets["verdict"] == MISSED]
        gaps = (missed["value"] - missed["fitted"]).abs() / (missed["high"] - missed["fitted"])
        return missed[(missed["because"] != OUTSIDE) | (gaps > _NARROW_MISS)]

    @property
    def histories(self) -> pd.DataFrame:
        none = pd.DataFrame(columns=HISTORY_COLUMNS.split())
        return self.tables.get("calibration_histories", none).astype({"two_outcomes": bool})

    def titles(self, table: pd.DataFrame) -> pd.Series:
        if len(self.results.study.scenarios) < 2:
            return table["target"]
        return table["target"].astype(str) + " (" + table["scenario"].astype(str) + ")"

    @property
    def doubt(self) -> str | None:
        doubt = self.factors["doubt"].iloc[0]
        return None if pd.isna(doubt) else doubt

    @property
    def design(self) -> Calibrate:
        return self.results.design_as(Calibrate)

    def estimate(self, row: Any) -> str:
        return _best_with_interval(row, self.results.study.factors[row.factor])

    def named(self, targets: pd.DataFrame, most: int = 12) -> str:
        """Each target once, with its scenarios."""
        if len(self.results.study.scenarios) < 2:
            return listing(targets["target"], most)
        scenarios = targets.groupby("target", sort=False)["scenario"]
        return listing((f"{name} ({', '.join(each)})" for name, each in scenarios), most)


def _best_with_interval(row: Any, factor: Factor) -> str:
    if pd.isna(row.best):
        return str(row.best_level if row.levels == row.best_level else f"{row.best_level} ({row.levels})")
    if all(float(each).is_integer() for each in (row.best, row.low, row.high)):
        return f"{row.best:,.0f}" + f" ({row.low:,.0f} to {row.high:,.0f})" * bool(row.low < row.high)
    if (factor.loguniform or factor.lognormal) and row.high > 3 * row.low:
        return f"{number(row.best, 2)} ({number(row.low, 2)} to {number(row.high, 2)})"
    return with_interval(row.best, row.low, row.high)
