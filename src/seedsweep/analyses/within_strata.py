"""A factor's effect among runs that agree in all other factors, which no other factor can account for."""

import math

import numpy as np
import pandas as pd
import scipy

from .base import Codes, Floats
from .level_shares import group_means

_MOST_LEVELS = 1000


def p_within_strata(ranks: Floats, level: Codes, stratum: Codes) -> float:
    """The F test of an incomplete block design (Yates 1936), on ranks. NaN if no stratum holds two levels.

    It needs no replicates, and assumes nothing of what the other factors do.
    """
    level, stratum = pd.factorize(level)[0], pd.factorize(stratum)[0]
    if level.max() >= _MOST_LEVELS:
        return math.nan
    sizes, centred = np.bincount(stratum), ranks - group_means(ranks, stratum)[stratum]
    scales, directions = np.linalg.eigh(_information(level, stratum))
    told_apart = scales > 1e-9 * len(level)
    degrees = int(told_apart.sum())
    spare = len(level) - len(sizes) - degrees
    if not degrees or spare < 1:
        return math.nan
    effects = (
        directions[:, told_apart]
        @ (np.bincount(level, centred) @ directions / scales.clip(1e-300))[told_apart]
    )
    fitted = effects[level] - group_means(effects[level], stratum)[stratum]
    # Ranks scatter more in some strata than in others, so the noise is that of the runs which bear on the test.
    bearing = np.bincount(stratum, fitted**2)[stratum] / sizes[stratum]
    compared = sizes[stratum] > 1
    squares = (centred - fitted)[compared] ** 2 * compared.sum() / spare
    noise = max(np.average(squares, weights=bearing[compared] + 1e-300), squares.mean(), 1 / 12)
    return float(scipy.special.fdtrc(degrees, spare, fitted @ fitted / degrees / noise))


def efficiency(level: Codes, stratum: Codes) -> float:
    """The least part of any effect of the levels that shows within strata: 1 in a full grid, 0 if some never meet."""
    if level.max() >= _MOST_LEVELS:
        return 0.0
    roots = np.sqrt(np.bincount(level))
    # The smallest belongs to the constant, which is no effect.
    least = np.linalg.eigvalsh(_information(level, stratum) / np.outer(roots, roots))[1]
    return abs(round(float(least), 9))


def _information(level: Codes, stratum: Codes) -> Floats:
    """The cross-products of the levels' indicators, once each stratum's mean is taken out."""
    counts = scipy.sparse.csr_array((np.ones(len(level)), (level, stratum)))
    return np.asarray(np.diag(np.bincount(level)) - ((counts / np.bincount(stratum)) @ counts.T).toarray())
