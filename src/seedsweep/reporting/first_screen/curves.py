"""An output's mean along one factor, measured on the runs themselves, with the covariance of its errors."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...analyses.base import Codes, Floats, slices_of

# More numeric levels are pooled into slices, and more words get no curve.
_MOST_PLACES, _MOST_WORDS = 120, 500
_MOST_SLICES = 20
# A level's own variance is believed from so many degrees of freedom. Below, it may only raise the pooled one.
_ENOUGH_DEGREES = 30
_MOST_OBSERVATIONS, _MOST_TERMS = 10_000, 120
# If the other factors predict this much of a factor, the runs cannot show what it does with them held.
_INSEPARABLE = 0.9
_BY_CHANCE = 3.5


@dataclass(frozen=True)
class Curve:
    # The factor's levels, or its mean in each slice of its range.
    places: list[Any]
    ordered: bool
    sliced: bool
    counts: Floats
    means: Floats
    covariance: Floats
    degrees: float
    # Whether other factors go with this one. The means then pass through points that were never run, and only
    # their differences may be quoted.
    is_tied: bool = False

    def __len__(self) -> int:
        return len(self.places)

    def error_of(self, weights: Floats) -> float:
        """The standard error of a weighted sum of the means."""
        return math.sqrt(max(float(weights @ self.covariance @ weights), 0))

    def backwards(self) -> "Curve":
        return replace(
            self,
            places=self.places[::-1],
            counts=self.counts[::-1],
            means=self.means[::-1],
            covariance=self.covariance[::-1, ::-1],
        )

    @property
    def variance(self) -> float:
        """What the factor alone adds to a run's variance, with the means' errors taken out."""
        weights = self.counts / self.counts.sum()
        errors = weights @ np.diag(self.covariance) - weights @ self.covariance @ weights
        return max(0.0, float(weights @ (self.means - weights @ self.means) ** 2 - errors))


@dataclass(frozen=True)
class Observed:
    """Runs that have a value, or the means at a sample's independent points."""

    factors: pd.DataFrame
    values: Floats
    # Under common seeds, which of them each run had.
    seeds: Codes | None = None
    deterministic: bool = False
    # Whether the study ties factors together, so that no likeness between them is put down to chance.
    has_ties: bool = False

    def curve(self, factor: str, *, is_shown: bool = False) -> Curve | None:
        """Averaged over the other factors where they are crossed with it, and otherwise with them held.

        `is_shown` says that a test has found an effect, so that runs which all agree do not do so by chance.
        """
        column, others = self.factors[factor], self.factors.drop(columns=factor)
        if len(column) < 2 or (not _is_ordered(column) and column.nunique() > _MOST_WORDS):
            return None
        levels, combinations = column.nunique(dropna=False), combinations_of(others).max() + 1
        is_replicated = self.deterministic or len(column) >= 1.5 * self._cell_count
        is_crossed = levels > 1 and is_replicated and self._cell_count == levels * combinations
        curve = self._over_cells(column) if is_crossed else self._independent._with_others_held(factor)
        if curve is None or self.deterministic or (is_shown and not curve.covariance.any()):
            return curve
        return _with_room_for_events(curve, self.values)

    def where(self, factor: str, level: Any) -> "Observed":
        kept = (self.factors[factor].isna() if level is None else self.factors[factor] == level).to_numpy()
        seeds = None if self.seeds is None else self.seeds[kept]
        return replace(self, factors=self.factors[kept], values=self.values[kept], seeds=seeds)

    @cached_property
    def _cells(self) -> Codes:
        return combinations_of(self.factors)

    @property
    def _cell_count(self) -> int:
        return int(self._cells.max()) + 1

    def _over_cells(self, column: pd.Series) -> Curve:
        """The mean of a level's cells. Only the differences within a cell are noise."""
        sliced = _is_ordered(column) and column.nunique() > _MOST_PLACES
        place, places = places_of(column, _MOST_SLICES if sliced else None)
        sizes = np.bincount(self._cells)[self._cells]
        weights = 1 / sizes / np.bincount(place, 1 / sizes)[place]
        residuals = self.values - np.bincount(self._cells, self.values)[self._cells] / sizes
        if self.deterministic:
            covariance, degrees = np.zeros((len(places), len(places))), math.inf
        elif self.seeds is not None:
            by_seed = np.zeros((self.seeds.max() + 1, len(places)))
            np.add.at(by_seed, (self.seeds, place), weights * residuals)
            degrees = max(1, len(np.unique(self.seeds)) - 1)
            covariance = by_seed.T @ by_seed * (degrees + 1) / degrees
        else:
            noise, degrees = _noise_by_place(place, residuals, 1 - 1 / sizes)
            covariance = np.diag(noise * np.bincount(place, weights**2))
        means, counts = (
            np.bincount(place, weights * self.values).astype(float),
            np.bincount(place).astype(float),
        )
        return Curve(places, _is_ordered(column), sliced, counts, means, covariance, degrees)

    @cached_property
    def _independent(self) -> "Observed":
        """A bounded number of observations. Where points are many, a fit's error at one is shared by its runs."""
        factors, values = self.factors, self.values
        if len(values) > self._cell_count >= _ENOUGH_DEGREES:
            factors = factors.iloc[np.unique(self._cells, return_index=True)[1]]
            values = np.bincount(self._cells, values) / np.bincount(self._cells)
        kept = np.sort(np.random.default_rng(0).permutation(len(values))[:_MOST_OBSERVATIONS])
        return Observed(factors.iloc[kept], values[kept], has_ties=self.has_ties)

    @cached_property
    def _terms(self) -> dict[str, Floats]:
        """Centred columns for each factor, as many as the observations can bear."""
        each = min(len(self.values) // 6, _MOST_TERMS) // self.factors.shape[1]
        return {str(name): _terms_of(column, max(1, each)) for name, column in self.factors.items()}

    def _with_others_held(self, factor: str) -> Curve | None:
        """Least squares on an indicator for each place, beside a smooth curve for each other factor."""
        column, count = self.factors[factor], len(self.values)
        slices = int(np.clip(round(math.sqrt(count) / 2.5), 3, _MOST_SLICES))
        sliced = _is_ordered(column) and column.nunique() > max(slices, min(_MOST_SLICES, count / 8))
        place, places = places_of(column, slices if sliced else None)
        others = np.hstack(
            [np.empty((count, 0)), *(each for name, each in self._terms.items() if name != factor)]
        )
        spare = 1 - (len(places) + others.shape[1]) / count
        if (
            len(places) < 2
            or spare * count < 3
            or _share_predicted(self._terms[factor], others) > _INSEPARABLE
        ):
            return None
        terms = np.hstack([place[:, None] == np.arange(len(places)), others])
        inverse = np.linalg.pinv(terms.T @ terms, rcond=1e-10, hermitian=True)
        centre = self.values.mean()
        fitted = inverse @ (terms.T @ (self.values - centre))
        noise, degrees = _noise_by_place(place, self.values - centre - terms @ fitted, np.full(count, spare))
        weights = terms @ inverse[:, : len(places)]
        covariance = weights.T @ (weights * noise[place, None])
        means, counts = centre + fitted[: len(places)], np.bincount(place).astype(float)
        is_tied = _is_tied(
            others @ fitted[len(places) :], place, np.ptp(means), 0 if self.has_ties else _BY_CHANCE
        )
        means = means if is_tied else means.clip(self.values.min(), self.values.max())
        return Curve(places, _is_ordered(column), sliced, counts, means, covariance, degrees, is_tied)


def _is_ordered(column: pd.Series) -> bool:
    return column.dtype.kind in "iuf" and bool(np.isfinite(column.to_numpy(dtype=float)).all())


def combinations_of(factors: pd.DataFrame) -> Codes:
    if factors.columns.empty:
        return np.zeros(len(factors), dtype=np.int64)
    return factors.groupby(list(factors), sort=False, dropna=False, observed=True).ngroup().to_numpy()


def places_of(column: pd.Series, slices: int | None) -> tuple[Codes, list[Any]]:
    """Each observation's position among the places, and the places."""
    if slices:
        place = slices_of(column, slices)
        return place, column.groupby(place).mean().tolist()
    place, levels = pd.factorize(column, sort=_is_ordered(column), use_na_sentinel=False)
    return place, [None if pd.isna(level) else level for level in levels.tolist()]


def _noise_by_place(place: Codes, residuals: Floats, spare: Floats) -> tuple[Floats, float]:
    """The noise's variance at each place, and Satterthwaite's degrees of freedom for all of them together."""
    squares, degrees = np.bincount(place, residuals**2), np.bincount(place, spare)
    if not squares.any():
        return np.zeros(len(squares)), degrees.sum()
    own, pooled = squares / np.maximum(degrees, 1e-9), squares.sum() / degrees.sum()
    relative = squares / squares.sum()
    effective = 1 / (relative**2 / (degrees + 2)).sum() - 2
    noise = np.where(degrees >= _ENOUGH_DEGREES, own, np.maximum(own, pooled))
    return noise, float(np.clip(effective, 1, degrees.sum()))


def _is_tied(of_others: Floats, place: Codes, change: float, errors: float) -> bool:
    """Whether holding the others moves some place's mean, by over so many errors and a twentieth of the change."""
    counts = np.bincount(place)
    moves = np.abs(np.bincount(place, of_others) / counts)
    return bool((moves > np.maximum(errors * of_others.std() / np.sqrt(counts), change / 20)).any())


def _with_room_for_events(curve: Curve, values: Floats) -> Curve:
    """A few runs of a two-valued output may all agree by chance, so each place gets the error of one that did not."""
    if not np.isin(values, (values.min(), values.max())).all():
        return curve
    unseen = np.ptp(values) ** 2 / (curve.counts * (curve.counts + 2))
    return replace(curve, covariance=curve.covariance + np.diag(unseen))


def _terms_of(column: pd.Series, most: int) -> Floats:
    """Indicators of a few levels; for a range, its values and then powers of their ranks."""
    place, levels = pd.factorize(column, use_na_sentinel=False)
    if not _is_ordered(column) or len(levels) <= most + 1:
        terms = (place[:, None] == np.arange(1, min(len(levels), _MOST_TERMS))).astype(float)
    else:
        values, ranks = column.to_numpy(dtype=float), 2 * column.rank(pct=True).to_numpy() - 1
        powers = [ranks**power for power in (2, 3, 1, 4, 5, 6)]
        terms = np.column_stack([(values - values.min()) / np.ptp(values), *powers][:most])
    return terms - terms.mean(axis=0)


def _share_predicted(own: Floats, others: Floats) -> float:
    """Of a factor's first term, beyond what so many terms would predict by chance."""
    if not (own.size and others.size):
        return 0.0
    first = own[:, 0]
    fitted = others @ (np.linalg.pinv(others.T @ others, rcond=1e-10, hermitian=True) @ (others.T @ first))
    return float(1 - (first - fitted).var() / first.var() / (1 - others.shape[1] / len(first)))
