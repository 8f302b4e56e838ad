"""How much room any sample leaves for a factor to matter, which a blind method asks before it clears one.

What an additive fit of the other factors leaves over is projected on many orthonormal terms that involve
the factor: curves, and products with one or two others. Each squared coefficient, less its sampling
variance, is a part of the factor's total index. Effects that are too sharp for those terms show in thin
slices of the factor's range or in small cells of two factors, or make the residuals larger in one part of it.
"""

import math
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from .base import Floats, chi_square_tail, slices_of
from .unseen import JUMP, unseen_chance

_MOST_POINTS = 20_000
_CURVES, _CURVES_IN_PAIRS, _LEVELS_IN_PAIRS = 12, 3, 8
_MOST_FACTORS_COMBINED = 30
_WIDE_SLICES, _POINTS_IN_THIN_SLICE = 8, 8
_UNEVEN_LEVEL = 0.01
_POINTS_IN_CELL, _ERRORS_TO_SHOW_IN_CELLS = 4, 4
# The SD of normal noise over its mean absolute size.
SD_PER_DEVIATION = math.sqrt(math.pi / 2)


class Part(NamedTuple):
    """A factor's part of a variance, its standard error, and an upper bound that allows for sharp effects."""

    value: float
    error: float
    high: float


class _Factor:
    def __init__(self, column: pd.Series) -> None:
        self.curves = _curves(column)
        few_levels = column.nunique() <= _LEVELS_IN_PAIRS or column.dtype.kind not in "biuf"
        self.in_pairs = self.curves[:, : _LEVELS_IN_PAIRS if few_levels else _CURVES_IN_PAIRS]
        self.wide = slices_of(column, _WIDE_SLICES)
        self.side = slices_of(column, max(2, math.isqrt(len(column) // _POINTS_IN_CELL)))
        self.thin = slices_of(column, max(2, len(column) // _POINTS_IN_THIN_SLICE))


def _curves(column: pd.Series) -> Floats:
    """Functions of the factor with mean 0 and variance 1 that are uncorrelated in the sample, smoothest first."""
    codes = pd.factorize(column, sort=column.dtype.kind in "biuf", use_na_sentinel=False)[0]
    position = (codes + 0.5) / (codes.max() + 1)
    candidates = [position, *(np.cos(np.pi * waves * position) for waves in range(2, _CURVES + 1))]
    if column.dtype.kind in "iuf":
        candidates.insert(_CURVES_IN_PAIRS, np.nan_to_num(column.to_numpy(dtype=float)))
    kept = np.ones((1, len(codes)))
    for candidate in candidates:
        centred = candidate - candidate.mean()
        rest = centred - (kept @ centred / len(codes)) @ kept
        if len(kept) <= codes.max() and rest.std() > 1e-3 * centred.std() > 1e-12 * np.abs(candidate).max():
            kept = np.vstack([kept, rest / rest.std()])
    return kept[1:].T


class Terms:
    """The terms of one sample's factors, which all of its outputs share."""

    def __init__(self, factors: pd.DataFrame) -> None:
        count = len(factors)
        self.names = list(factors)
        self._rows = np.random.default_rng(count).permutation(count)[:_MOST_POINTS]
        self._factors = [_Factor(column.iloc[self._rows]) for _, column in factors.items()]
        self._curves, self._owner = _joined([factor.curves for factor in self._factors], len(self._rows))
        self._partners = _joined([factor.in_pairs for factor in self._factors], len(self._rows))
        self._trends = _joined([factor.curves[:, :1] for factor in self._factors], len(self._rows))
        gram = self._curves.T @ self._curves / len(self._rows)
        self._inverse = np.linalg.inv(gram + 1e-9 * np.eye(len(gram)))

    @property
    def are_too_many(self) -> bool:
        return 2 * (len(self._owner) + 1) > len(self._rows)

    def parts(self, values: Floats) -> dict[str, Part]:
        """Each factor's part of the variance of the values' expectation, interactions included."""
        if self.are_too_many:
            return dict.fromkeys(self.names, Part(math.nan, math.nan, math.nan))
        return dict(zip(self.names, self._parts(values[self._rows])[0], strict=True))

    def largest_shares(self, means: Floats, within: Floats) -> dict[str, float]:
        """The share of a run's variance that the sample leaves open to each factor, through the mean or the spread.

        A point has the mean of its replicates, and their mean squared deviation from it.
        """
        if self.are_too_many:
            return dict.fromkeys(self.names, math.nan)
        variance = means.var() + within.mean()
        scaled = (means - means.mean()) / math.sqrt(variance)
        on_mean, residuals = self._parts(scaled[self._rows])
        squares = residuals**2 + within[self._rows] / variance
        on_spread, _ = self._parts(SD_PER_DEVIATION * np.sqrt(squares))
        left_out = np.abs(scaled).max() - np.abs(scaled[self._rows]).max()
        unseen = unseen_chance(len(self._rows)) * max(JUMP**2, (residuals**2).max(), left_out**2)
        uneven = [_excess(squares, factor.wide) for factor in self._factors]
        highs = np.array([part.high for part in on_mean]) + uneven + self._in_cells(residuals)
        highs = np.clip(np.maximum(highs, [part.high for part in on_spread]), unseen, None)
        return dict(zip(self.names, np.minimum(highs, 1).tolist(), strict=True))

    def _in_cells(self, residuals: Floats) -> Floats:
        """The largest interaction that clearly shows in small cells of each factor and one other."""
        found = np.zeros(len(self._factors))
        for pair in combinations(range(len(found)), 2) if len(found) <= _MOST_FACTORS_COMBINED else ():
            rows, columns = (self._factors[position].side for position in pair)
            joint = residuals
            for side in (rows, columns):
                joint = joint - (np.bincount(side, joint) / np.bincount(side))[side]
            value, error = _between_slices(joint, pd.factorize(rows * len(rows) + columns)[0])
            if value > _ERRORS_TO_SHOW_IN_CELLS * error:
                # Cells blur what they show, by half at three cells a wave.
                found[list(pair)] = np.maximum(found[list(pair)], 2 * value)
        return found

    def _parts(self, values: Floats) -> tuple[list[Part], Floats]:
        count, centred = len(values), values - values.mean()
        coefficients = self._inverse @ (self._curves.T @ centred) / count
        residuals = centred - self._curves @ coefficients
        # The fit takes this much of any other effect with it.
        restored = residuals * count / (count - len(coefficients) - 1)
        noise = max(residuals.var(), 1e-4 * centred.var())
        parts = []
        for position, factor in enumerate(self._factors):
            own = self._owner == position
            value, error = self._projected(position, restored + factor.curves @ coefficients[own])
            # Others that go together with the factor can stand in for it, which blurs its coefficients.
            blur = 4 * noise / count * max(0, self._inverse.diagonal()[own].sum() - own.sum())
            sharp, sharp_error = _between_slices(restored, factor.thin)
            high = max(value, 0) + max(2 * error, max(sharp, 0) + 1.645 * sharp_error) + blur
            parts.append(Part(value, error, high))
        return parts, residuals

    def _projected(self, position: int, residuals: Floats) -> tuple[float, float]:
        factor, weights = self._factors[position], residuals[:, None]
        (partners, partner_of), (trends, trend_of) = self._partners, self._trends
        found = [
            _coefficients(factor.curves * weights, np.ones_like(weights)).reshape(2, -1),
            _coefficients(factor.in_pairs * weights, partners)[..., partner_of != position].reshape(2, -1),
        ]
        if position in trend_of and len(trend_of) <= _MOST_FACTORS_COMBINED:
            others = trend_of != position
            triples = _coefficients(trends * (factor.curves[:, :1] * weights), trends)
            found.append(triples[:, np.triu(np.outer(others, others), 1)])
        coefficients, variances = np.concatenate(found, axis=1)
        value = (coefficients**2 - variances).sum()
        along = 4 * max(value, 0) * variances.max(initial=0)
        return float(value), math.sqrt(2 * (variances**2).sum() + along)


def _joined(blocks: list[Floats], rows: int) -> tuple[Floats, np.ndarray]:
    """The blocks side by side, and the block that each column comes from."""
    owner = np.repeat(np.arange(len(blocks)), [block.shape[1] for block in blocks])
    return np.hstack([np.empty((rows, 0)), *blocks]), owner


def _coefficients(left: Floats, right: Floats) -> Floats:
    """The mean of each product of a left and a right column, and that mean's sampling variance."""
    count = len(left)
    means = left.T @ right / count
    return np.stack([means, np.maximum((left**2).T @ right**2 / count - means**2, 0) / (count - 1)])


def _between_slices(residuals: Floats, slices: np.ndarray) -> tuple[float, float]:
    """The variance of the slices' true means and its standard error, from products of different runs."""
    sizes, squares = np.bincount(slices), np.bincount(slices, residuals**2)
    pairs = np.maximum(sizes - 1, 1)
    value = ((np.bincount(slices, residuals) ** 2 - squares) / pairs).sum() / len(slices)
    error = math.sqrt(2 * ((squares / pairs) ** 2)[sizes > 1].sum()) / len(slices)
    return float(value), error


def _excess(squares: Floats, slices: np.ndarray) -> float:
    """How far the squared residuals exceed those of the quietest slice, if the slices do differ."""
    sizes = np.bincount(slices)
    means = np.bincount(slices, squares) / sizes
    if len(sizes) < 2 or not squares.var():
        return 0.0
    statistic = sizes @ (means - squares.mean()) ** 2 / squares.var()
    uneven = chi_square_tail(statistic, len(sizes) - 1) < _UNEVEN_LEVEL
    return float(squares.mean() - means.min()) if uneven else 0.0
