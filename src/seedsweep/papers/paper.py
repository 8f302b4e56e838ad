"""A paper while its module judges its claims and fills its page."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import pandas as pd

from ..analyses.results import Results
from ..errors import BadKey, require_known
from ..reporting.page import Page
from ..study.project_files import Claim, PaperFile
from .measure import Measure

REPRODUCED, PARTLY, NOT_REPRODUCED, ERRATUM = "reproduced", "partly", "not_reproduced", "erratum"
RULES = {
    "published": (
        "A published value is reproduced if it lies in our 95% interval, widened by the tolerance that its "
        "rounding allows, and partly reproduced if it misses by less than 10%, "
        "or a share that is noted. It is "
        "an erratum if it misses while a named slip in the paper's arithmetic gives it."
    ),
    "published_low": (
        "A published range is reproduced if our interval lies inside it, and partly if they overlap."
    ),
    "statement": (
        "A claim in words is reproduced if all its checks pass, and partly if some do. "
        "The basis is fitted where "
        "a default was chosen with that result in view."
    ),
}


class Paper:
    def __init__(self, file: PaperFile, built: list[str], load: Callable[[str], Results]) -> None:
        self.file = file
        # The body of the report, between the claims and the closing sections.
        self.page = Page(file.title)
        # The paper's studies, and those of its sensitivity studies that have been built.
        self.built = built
        self._load = cache(load)
        self._judged: dict[str, dict[str, Any]] = {}

    @property
    def published(self) -> dict[str, Any]:
        return self.file.published

    def results(self, study: str) -> Results:
        require_known("studies", study, self.built, "one of the paper's studies")
        return self._load(study)

    def compare(self, claim: str, measure: Measure, evidence: str = "", *, slip: float | None = None) -> str:
        """Judge a published value or range. `slip` is what a mistake, named in the evidence, would give."""
        stated = self._stated(claim)
        if stated.published is None:
            raise BadKey(f"claims.{claim}", "give the `published` value, or judge the claim with `check`.")
        if isinstance(stated.published, tuple):
            bottom, top = stated.published[0] - stated.tolerance, stated.published[1] + stated.tolerance
            inside, overlaps = (
                bottom <= measure.low and measure.high <= top,
                measure.low <= top and bottom <= measure.high,
            )
            return self._record(
                claim, REPRODUCED if inside else PARTLY if overlaps else NOT_REPRODUCED, measure, evidence
            )
        if measure.low - stated.tolerance <= stated.published <= measure.high + stated.tolerance:
            verdict = REPRODUCED
        elif slip is not None and abs(slip - stated.published) <= stated.tolerance:
            verdict = ERRATUM
        else:
            verdict = (
                PARTLY
                if abs(measure.value - stated.published) <= stated.near * abs(stated.published)
                else NOT_REPRODUCED
            )
        return self._record(claim, verdict, measure, evidence)

    def check(
        self,
        claim: str,
        checks: list[Any],
        measure: Measure,
        evidence: str,
        *,
        published: float | None = None,
    ) -> str:
        """Judge a claim in words by its checks. The evidence says what they are, and what `measure` measures.

        `published` is shown beside the measure, for a claim that covers several of the paper's numbers.
        """
        self._stated(claim)
        passed = sum(map(bool, checks))
        verdict = NOT_REPRODUCED if not passed else REPRODUCED if passed == len(checks) else PARTLY
        self._record(claim, verdict, measure, evidence)
        if published is not None:
            self._judged[claim]["published"] = float(published)
        return verdict

    def _stated(self, claim: str) -> Claim:
        require_known("claims", claim, self.file.claims, "one of the paper's claims")
        return self.file.claims[claim]

    def _record(self, claim: str, verdict: str, measure: Measure, evidence: str) -> str:
        stated = self.file.claims[claim]
        ends = stated.published if isinstance(stated.published, tuple) else (math.nan, math.nan)
        self._judged[claim] = {
            "claim": claim,
            "published": stated.published if isinstance(stated.published, float) else math.nan,
            "measured": float(measure.value),
            "low": float(measure.low),
            "high": float(measure.high),
            "verdict": verdict,
            "basis": stated.basis,
            "statement": stated.statement,
            "published_low": ends[0],
            "published_high": ends[1],
            "tolerance": stated.tolerance,
            "near": stated.near,
            "evidence": " ".join(filter(None, [evidence, stated.note])),
        }
        return verdict

    def claims(self) -> pd.DataFrame:
        """A row a claim, in the order of the paper's file. None may be left out."""
        for claim in self.file.claims:
            if claim not in self._judged:
                raise BadKey(
                    f"claims.{claim}", "the paper's module never judges this claim. Judge or remove it."
                )
        rows = [self._judged[claim] for claim in self.file.claims]
        return (
            pd.DataFrame(rows)
            if rows
            else pd.DataFrame(columns=["claim", "published", "measured", "low", "high", "verdict", "basis"])
        )
