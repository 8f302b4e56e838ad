"""Telling a factor's own effect from that of others which go together with it, as rows of a table may."""

import math

import numpy as np
import pandas as pd
import scipy
from numpy.typing import NDArray

from .base import Floats, ranks_of, slices_of

_MOST_CLASSES = 50
_COARSE_CLASSES = 8


def _classes(factor: pd.Series) -> NDArray[np.int64]:
    """A class a level, or for a nearly continuous factor a few slices."""
    few = factor.nunique() <= min(_MOST_CLASSES, len(factor) / 2)
    classes = slices_of(factor, _MOST_CLASSES if few else _COARSE_CLASSES)
    return np.minimum(classes, _MOST_CLASSES * 10)


def is_unbalanced(factor: pd.Series, others: pd.DataFrame) -> bool:
    """Whether some other factor's levels are not equally common at each level of this one."""
    own = pd.factorize(factor, use_na_sentinel=False)[0]
    for _, other in others.items():
        codes = pd.factorize(other, use_na_sentinel=False)[0]
        pair = pd.factorize(own * (codes.max() + 1) + codes)[0]
        if (np.bincount(pair)[pair] * len(own) != np.bincount(own)[own] * np.bincount(codes)[codes]).any():
            return True
    return False


def _terms(factor: pd.Series) -> "scipy.sparse.csr_array":
    classes = _classes(factor)
    indicators = scipy.sparse.csr_array((np.ones(len(classes)), (np.arange(len(classes)), classes)))
    if factor.dtype.kind not in "iuf" or factor.nunique() <= classes.max() + 1:
        return indicators
    # Within a slice, a trend takes up what its mean would leave over.
    trend = ranks_of(factor) / len(factor)
    return scipy.sparse.hstack([indicators, indicators * trend[:, None]])


def p_additive(ranks: Floats, factor: pd.Series, others: pd.DataFrame) -> float:
    """The F test of a factor in a regression of the ranks on all factors. NaN if it adds no term of its own.

    Unlike a test within each combination of the others, it works when no combination recurs.
    """
    centred = ranks - ranks.mean()

    def fit(terms: list["scipy.sparse.csr_array"]) -> tuple[float, int]:
        matrix = scipy.sparse.hstack(terms).tocsr()
        coefficients, _, rank, _ = np.linalg.lstsq(
            (matrix.T @ matrix).toarray(), matrix.T @ centred, rcond=1e-11
        )
        return float(((centred - matrix @ coefficients) ** 2).sum()), int(rank)

    rest = [_terms(other) for _, other in others.items()]
    (without, fewer), (error, terms) = fit(rest), fit([*rest, _terms(factor)])
    if terms == fewer or len(ranks) <= terms:
        return math.nan
    # Ranks are whole or half, so a perfect fit is no more precise than their rounding.
    noise = max(error / (len(ranks) - terms), 1 / 12)
    return float(
        scipy.special.fdtrc(
            terms - fewer, len(ranks) - terms, max(without - error, 0) / (terms - fewer) / noise
        )
    )
