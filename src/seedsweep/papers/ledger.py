"""A paper's claims as they are judged under one setting of its model."""

import math
from collections.abc import Collection, Iterable
from typing import Any

from ..errors import BadKey, require_known
from ..study.project_files import Claim, PaperFile
from .measure import Measure
from .verdicts import ERRATUM, MISSES, REPRODUCED, UNDECIDED, of_checks, of_range, of_value

Row = dict[str, Any]
COLUMNS = (
    *("claim", "published", "measured", "low", "high", "verdict", "basis", "statement"),
    *("published_low", "published_high", "tolerance", "near", "evidence"),
    *("kind", "main", "claimed_low", "claimed_high"),
)
_NO_VALUE = "The measure has no value, as happens when one of its runs failed or gave none."


class Ledger:
    def __init__(self, file: PaperFile, fitted_to: Collection[str] = ()) -> None:
        """`fitted_to` names the claims with which in view the setting was chosen."""
        self.file, self.fitted_to = file, fitted_to
        self.rows: dict[str, Row] = {}

    @property
    def published(self) -> dict[str, Any]:
        return self.file.published

    def compare(
        self,
        claim: str,
        measure: Measure,
        evidence: str = "",
        *,
        slip: float | None = None,
        meant: Iterable[Any] = (),
    ) -> str:
        """Judge a published value or range. The evidence names any slip that would make a miss an erratum.

        `slip` is what a mistake of arithmetic would give. `meant` holds checks of what the words evidently mean.
        """
        stated = self._stated(claim)
        if stated.published is None:
            raise BadKey(f"claims.{claim}", "give the `published` value, or judge the claim with `check`.")
        if isinstance(stated.published, tuple):
            verdict = of_range(measure, stated.published, stated)
        else:
            verdict = of_value(measure, stated.published, stated)
            if verdict in MISSES and slip is not None and abs(slip - stated.published) <= stated.tolerance:
                verdict = ERRATUM
        return self._enter(claim, _as_meant(verdict, meant), measure, evidence, {})

    def check(
        self,
        claim: str,
        checks: Iterable[Any],
        measure: Measure,
        evidence: str = "",
        *,
        published: float | None = None,
        claimed: tuple[float, float] | None = None,
        meant: Iterable[Any] = (),
    ) -> str:
        """Judge a claim in words by its checks: each true, false, or None if the runs cannot tell.

        The evidence says what they are, and what `measure` measures. Shown beside the measure are `published`,
        for a claim that covers several of the paper's numbers, and `claimed`, the range that its words imply.
        """
        self._stated(claim)
        beside = {} if published is None else {"published": float(published)}
        if claimed:
            beside |= {"claimed_low": float(claimed[0]), "claimed_high": float(claimed[1])}
        return self._enter(claim, _as_meant(of_checks(checks), meant), measure, evidence, beside)

    def _stated(self, claim: str) -> Claim:
        require_known("claims", claim, self.file.claims, "one of the paper's claims")
        return self.file.claims[claim]

    def _enter(self, claim: str, verdict: str, measure: Measure, evidence: str, beside: Row) -> str:
        if claim in self.rows:
            raise BadKey(
                f"claims.{claim}",
                "the paper's module judges this claim twice under one setting. Give `check` all its tests at once, "
                "or state a claim for each case.",
            )
        if math.isnan(measure.value) and verdict == UNDECIDED:
            evidence = f"{evidence} {_NO_VALUE}".strip()
        stated = self.file.claims[claim]
        ends = stated.published if isinstance(stated.published, tuple) else (math.nan, math.nan)
        is_fitted = stated.basis == "fitted" or stated.fitted or claim in self.fitted_to
        self.rows[claim] = {
            "claim": claim,
            "published": stated.published if isinstance(stated.published, float) else math.nan,
            "measured": float(measure.value),
            "low": float(measure.low),
            "high": float(measure.high),
            "verdict": verdict,
            "basis": "fitted" if is_fitted else "independent",
            "statement": stated.statement,
            "published_low": ends[0],
            "published_high": ends[1],
            "tolerance": stated.tolerance,
            "near": stated.near,
            "evidence": " ".join(filter(None, [evidence, stated.note])),
            "kind": stated.kind,
            "main": stated.main,
            "claimed_low": math.nan,
            "claimed_high": math.nan,
        } | beside
        return verdict


def _as_meant(verdict: str, meant: Iterable[Any]) -> str:
    return ERRATUM if verdict in MISSES and of_checks(meant) == REPRODUCED else verdict
