"""Each factor, whatever its form, as positions between 0 and 1 and a few curves along them."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.polynomial.legendre import legvander
from numpy.typing import NDArray

from ...study.factors import level_text
from ..base import Floats

MOST_DEGREE = 8
# A factor with more values than this is treated as continuous; of more words, the rarest get no curve.
MOST_LEVELS = 40
_KNOTS = 513
# A scale is even if no value's position on it is further than this from its rank.
_EVEN_WITHIN = 0.1


@dataclass(frozen=True)
class Axis:
    """A map from a factor's values to positions over which its sample lies about evenly."""

    name: str
    # Every level, or for a continuous factor the knots between which positions are interpolated.
    values: NDArray[Any]
    positions: Floats
    ordered: bool
    discrete: bool
    # The sample's own positions, which stand for the factor's distribution.
    sample: Floats
    # Turns Legendre polynomials into ones that are orthonormal over the sample.
    mixing: Floats

    @classmethod
    def of(cls, name: str, column: pd.Series) -> Self:
        ordered = column.dtype.kind in "iuf" and bool(np.isfinite(column.to_numpy(dtype=float)).all())
        if ordered:
            values, codes = np.unique(column.to_numpy(dtype=float), return_inverse=True)
        else:
            codes, levels = pd.factorize(column, use_na_sentinel=False)
            values = np.asarray(levels, dtype=object)
        counts = np.bincount(codes)
        positions = (np.cumsum(counts) - counts / 2) / len(codes)
        discrete = not ordered or len(values) <= MOST_LEVELS
        if discrete:
            sample = positions[codes]
        else:
            values, positions = _knots(values, positions)
            sample = np.interp(column.to_numpy(dtype=float), values, positions)
        polynomials = legvander(2 * sample - 1, min(MOST_DEGREE, len(values) - 1) if ordered else 0)
        mixing = np.linalg.pinv(np.linalg.qr(polynomials / np.sqrt(len(sample)), mode="r"), rcond=1e-6)
        return cls(name, values, positions, ordered, discrete, sample, mixing[:, 1:])

    def position_of(self, column: pd.Series) -> Floats:
        """A number beyond the sample gets the position of its nearer end, and an unknown word NaN."""
        if self.ordered:
            return np.asarray(np.interp(column.to_numpy(dtype=float), self.values, self.positions))
        # By their text, since mixed levels such as null and 5 are stored as text.
        known = dict(zip(map(word_of, self.values), self.positions, strict=True))
        return np.array([known.get(word_of(level), np.nan) for level in column])

    def value_at(self, positions: Floats) -> NDArray[Any]:
        if self.discrete:
            return self.values[np.searchsorted(self.positions, positions)]
        return np.asarray(np.interp(positions, self.positions, self.values))

    def curves(self, positions: Floats) -> Floats:
        """Columns of mean 0 and variance 1: polynomials of degree 1, 2, ..., or an indicator for each word."""
        if self.ordered:
            return np.asarray(legvander(2 * positions - 1, len(self.mixing) - 1) @ self.mixing)
        levels, shares = self.levels()
        # The first word's indicator would be the second's upside down.
        levels, shares = (levels[1:], shares[1:]) if len(self.values) <= 2 else (levels, shares)
        return np.asarray(((positions[:, None] == levels) - shares) / np.sqrt(shares * (1 - shares)))

    def levels(self) -> tuple[Floats, Floats]:
        """The positions of a discrete factor's commonest levels, in order, and their shares of the sample."""
        positions, counts = np.unique(self.sample, return_counts=True)
        kept = np.sort(np.argsort(-counts, kind="stable")[:MOST_LEVELS])
        return positions[kept], counts[kept] / len(self.sample)

    def nodes(self, count: int) -> tuple[Floats, Floats]:
        """Positions and weights with which to average over the factor: its levels, or `count` slices' middles."""
        if self.discrete:
            positions, shares = self.levels()
            return positions, shares / shares.sum()
        middles = np.quantile(self.sample, (np.arange(count) + 0.5) / count)
        return middles, np.full(count, 1 / count)


def word_of(level: Any) -> str:
    return level_text(None if pd.isna(level) else level)


def _knots(values: Floats, ranks: Floats) -> tuple[Floats, Floats]:
    """The plain or the log scale if the sample is even on it, since ranks would put their jitter into the fit."""
    kept = np.unique(np.linspace(0, len(values) - 1, _KNOTS).round().astype(int))
    values, ranks = values[kept], ranks[kept]
    scales = [values, np.log(values)] if values[0] > 0 else [values]
    stretched = [(scale - scale[0]) / (scale[-1] - scale[0]) for scale in scales]
    best = min(stretched, key=lambda positions: np.abs(positions - ranks).max())
    return values, best if np.abs(best - ranks).max() < _EVEN_WITHIN else ranks
