"""The points of a study of assumed values, each with its runs and a ledger of its own."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from ..analyses.results import Results
from ..errors import BadKey
from ..reporting.wording import listing
from ..study.project_files import PaperFile
from .ledger import Ledger, Row

# The runs that are left of a point that has lost more may not be typical of it.
MOST_FAILED = 0.2


class Variation:
    def __init__(self, file: PaperFile, studies: list[Results]) -> None:
        self.results, *others = studies
        if not self.results.factors:
            raise BadKey(
                "sensitivity", f"{self.results.name} has no factors to judge claims across. Give it some."
            )
        at_points = [runs for _, runs in _by_values(self.results)]
        self.points = pd.concat([runs.head(1) for runs in at_points], ignore_index=True)
        self.ledgers = [Ledger(file) for _ in at_points]
        self._runs = list(zip(at_points, *map(self._matching, others), strict=True))
        self.is_lost = [any(map(_has_lost_too_many, runs)) for runs in self._runs]

    @property
    def factors(self) -> pd.DataFrame:
        return self.points[self.results.factors]

    def to_judge(self) -> Iterator[tuple[Any, ...]]:
        for ledger, runs, is_lost in zip(self.ledgers, self._runs, self.is_lost, strict=True):
            if not is_lost:
                yield ledger, *(each[each["status"] == "ok"] for each in runs)

    def _matching(self, other: Results) -> list[pd.DataFrame]:
        if own := [name for name in other.factors if name not in self.results.factors]:
            raise BadKey(
                "sensitivity",
                f"{other.name} varies {listing(own)}, which {self.results.name} does not, so unlike runs would be "
                f"pooled. Make that a factor of both, or scenarios of {other.name}.",
            )
        if not other.factors:
            return [other.runs] * len(self.points)
        found = dict(iter(_by_values(other)))
        wanted = list(self.points[other.factors].itertuples(index=False, name=None))
        if not set(wanted) <= found.keys():
            raise BadKey(
                "sensitivity",
                f"{other.name} lacks some of the points of {self.results.name}. Give both a grid with the same "
                "levels, or the same factors, design and seed.",
            )
        return [found[values] for values in wanted]

    def rows(self) -> list[Row]:
        """A point goes by its first run, which gives its factors' values in the study's runs."""
        return [
            row | {"study": self.results.name, "run": run}
            for run, ledger in zip(self.points["run"], self.ledgers, strict=True)
            for row in ledger.rows.values()
        ]


def _by_values(results: Results) -> Any:
    return results.runs.groupby(results.factors, sort=False, observed=True, dropna=False)


def _has_lost_too_many(runs: pd.DataFrame) -> bool:
    failed = runs["status"] != "ok"
    shares = failed.groupby(runs["scenario"], observed=True).mean() if "scenario" in runs else [failed.mean()]
    return bool(max(shares) > MOST_FAILED)
