"""Whether a verdict survives over the plausible range of the values that had to be assumed."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
import scipy

from ..analyses.base import slices_of
from .variation import Variation
from .verdicts import MISSES, UNDECIDED

SURVIVES, FLIPS, OPEN = "survives", "flips", "open"
_WORST_FIRST = (FLIPS, OPEN, SURVIVES)
# Said of one verdict, and of several.
IN_WORDS = {
    SURVIVES: ("survives", "survive"),
    FLIPS: ("flips somewhere", "flip somewhere"),
    OPEN: ("stays open", "stay open"),
}
# A 95% interval misleads at about one point in twenty, so that many may disagree by chance.
BY_CHANCE = 0.05
# Narrow misses are put down to chance unless so many would be this unlikely, or they are over this share.
_UNLIKELY, _MOST_BY_CHANCE = 0.01, 0.15
# Misses may bunch in a wide stretch of a range, or in a narrow one.
_SLICES = (4, 12)


@dataclass(frozen=True)
class Survival:
    """One claim at every point. It holds where it is reproduced, and fails where it is missed in whole or part."""

    variation: Variation
    claim: str
    at_defaults: str

    def column(self, name: str, otherwise: Any) -> pd.Series:
        rows = (ledger.rows.get(self.claim, {}) for ledger in self.variation.ledgers)
        return pd.Series([row.get(name, otherwise) for row in rows])

    @cached_property
    def holds(self) -> pd.Series:
        """1 or 0 for each point, and NaN where the runs cannot tell."""
        verdicts = self.column("verdict", UNDECIDED)
        return (~verdicts.isin(MISSES)).astype(float).mask(verdicts == UNDECIDED)

    @cached_property
    def flipped(self) -> pd.Series:
        """As `holds`, for a verdict unlike that at the defaults. If that is undecided, for a claim that holds."""
        return self.holds if self.at_defaults in (*MISSES, UNDECIDED) else 1 - self.holds

    @cached_property
    def chance_misses(self) -> pd.Series:
        """The points that miss a published value narrowly, if as few and as scattered as a perfect copy would have."""
        published, tolerance = (self.column(name, math.nan) for name in ("published", "tolerance"))
        is_narrow = (self.holds == 0) & (self._distance_from(published) <= tolerance)
        chance = scipy.special.bdtrc(int(is_narrow.sum()) - 1, len(is_narrow), BY_CHANCE)
        is_chance = self.at_defaults not in MISSES and chance >= _UNLIKELY and not self._is_bunched(is_narrow)
        return is_narrow & is_chance

    @cached_property
    def is_down_to_luck(self) -> bool:
        """Whether a published number is hit here and missed there, though nothing shows that the measure moves."""
        is_number = self.column("published", math.nan).fillna(self.column("published_low", math.nan)).notna()
        decided = self.holds.notna()
        if self.holds.nunique() < 2 or not is_number[decided].all():
            return False
        usual = self.column("measured", math.nan)[decided].median()
        return bool((self._distance_from(usual)[decided] <= 0).all()) and not self._is_bunched(
            self.flipped == 1
        )

    @cached_property
    def outcome(self) -> str:
        if self.at_defaults == UNDECIDED:
            return OPEN
        by_chance = self.chance_misses
        flipped = self.flipped.mask(by_chance, 0)
        if (flipped == 1).mean() > BY_CHANCE:
            return OPEN if self.is_down_to_luck else FLIPS
        is_steady = (flipped == 0).mean() >= 1 - BY_CHANCE and by_chance.mean() <= _MOST_BY_CHANCE
        return SURVIVES if is_steady else OPEN

    def _distance_from(self, value: Any) -> pd.Series:
        """Beyond each point's interval at twice its width, which luck all but never exceeds."""
        measured, low, high = (self.column(name, math.nan) for name in ("measured", "low", "high"))
        return (measured - value).abs() - (high - low)

    def _is_bunched(self, marked: pd.Series) -> bool:
        """Whether some slice of a factor holds too many of these points for chance."""
        tails = []
        for (_, factor), count in product(self.variation.factors.items(), _SLICES):
            slices = slices_of(factor, count)
            inside, sizes = np.bincount(slices, marked), np.bincount(slices)
            tails += list(scipy.stats.hypergeom.sf(inside - 1, len(marked), marked.sum(), sizes))
        return bool(min(tails) * len(tails) < _UNLIKELY)


def worst_first(survivals: Iterable[Survival]) -> list[Survival]:
    return sorted(survivals, key=lambda each: _WORST_FIRST.index(each.outcome))


def worst_by_claim(survivals: Iterable[Survival]) -> dict[str, Survival]:
    """A claim may be tried in several studies."""
    return {each.claim: each for each in reversed(worst_first(survivals))}
