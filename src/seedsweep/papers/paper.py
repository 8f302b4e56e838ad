"""A paper while its module judges its claims and fills its page."""

from collections.abc import Callable, Collection, Iterator
from functools import cache
from typing import Any

import pandas as pd

from ..analyses.results import Results
from ..errors import BadKey, require_known
from ..reporting.page import Page
from ..study.project_files import PaperFile
from .ledger import COLUMNS, Ledger, Row
from .measure import Measure
from .robustness import Survival
from .variation import Variation
from .verdicts import ERRATUM, NOT_REPRODUCED, PARTLY, REPRODUCED, UNDECIDED

# Users' modules import the verdicts from here.
__all__ = ["ERRATUM", "NOT_REPRODUCED", "PARTLY", "REPRODUCED", "UNDECIDED", "Paper"]

_JUDGED = ["claim", "measured", "low", "high", "verdict"]


class Paper(Ledger):
    """Its own ledger is that of the model's defaults."""

    def __init__(self, file: PaperFile, built: list[str], load: Callable[[str], Results]) -> None:
        super().__init__(file)
        # The body of the report, between the claims and the closing sections.
        self.page = Page(file.title)
        # The paper's studies, and those of its sensitivity studies that have been built.
        self.built = built
        self.settings: dict[str, Ledger] = {}
        self.variations: list[Variation] = []
        # Every study that `across` has been given, built or not.
        self.varying: list[str] = []
        # How many blocks the page had when each claim was judged.
        self.judged_at: dict[str, int] = {}
        self._load = cache(load)

    def results(self, study: str) -> Results:
        require_known("studies", study, self.built, "one of the paper's studies")
        return self._load(study)

    def lists(self, name: str) -> bool:
        """Whether the paper's file has this claim or study, for a module that serves several files."""
        return name in (*self.file.claims, *self.file.studies, *self.file.sensitivity)

    def under(self, setting: str, *, fitted_to: Collection[str] = ()) -> Ledger:
        """A ledger for another setting than the defaults. Its verdicts are shown beside theirs, and not counted."""
        return self.settings.setdefault(setting, Ledger(self.file, fitted_to))

    def across(self, study: str, *others: str) -> Iterator[tuple[Any, ...]]:
        """For each point of a study of assumed values, a ledger and the point's runs. None until it is built.

        Each other study adds its runs that have the same values of its factors. Failed runs are left out.
        """
        names = [study, *others]
        for name in names:
            listed = [*self.file.studies, *self.file.sensitivity]
            require_known("sensitivity", name, listed, "one of the paper's studies")
        self.varying += [name for name in names if name not in self.varying]
        if not set(names) <= set(self.built):
            return iter(())
        self.variations.append(variation := Variation(self.file, list(map(self.results, names))))
        return variation.to_judge()

    def failed_runs(self) -> dict[str, int]:
        """By study, for those that have any."""
        counts = {name: int((self.results(name).runs["status"] != "ok").sum()) for name in self.built}
        return {name: count for name, count in counts.items() if count}

    def survivals(self) -> list[Survival]:
        return [
            Survival(variation, claim, row["verdict"])
            for variation in self.variations
            for claim, row in self.rows.items()
            if any(claim in ledger.rows for ledger in variation.ledgers)
        ]

    def _enter(self, claim: str, verdict: str, measure: Measure, evidence: str, beside: Row) -> str:
        # Modules written for seedsweep 1.0 may judge a claim again, and the last verdict stands.
        self.rows.pop(claim, None)
        self.judged_at[claim] = len(self.page.blocks)
        return super()._enter(claim, verdict, measure, evidence, beside)

    def claims(self) -> pd.DataFrame:
        """A row a claim, in the order of the paper's file. None may be left out."""
        for claim in self.file.claims:
            if claim not in self.rows:
                raise BadKey(
                    f"claims.{claim}", "the paper's module never judges this claim. Judge or remove it."
                )
        return pd.DataFrame([self.rows[claim] for claim in self.file.claims], columns=list(COLUMNS))

    def tables(self) -> dict[str, pd.DataFrame]:
        """The verdicts at the defaults, under other settings, and at each point of the assumed values."""
        settings = [
            row | {"setting": name} for name, ledger in self.settings.items() for row in ledger.rows.values()
        ]
        points = [row for variation in self.variations for row in variation.rows()]
        return {
            "claims": self.claims(),
            "settings": pd.DataFrame(settings, columns=["setting", *_JUDGED, "basis", "evidence"]),
            "robustness": pd.DataFrame(points, columns=["study", "run", *_JUDGED]),
        }
