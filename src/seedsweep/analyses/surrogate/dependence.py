"""How far each factor is tied to the others, and to the runs that gave no value."""

import numpy as np
import pandas as pd
import scipy
from numpy.typing import NDArray

from ..base import Floats, slices_of
from .expansion import Positions

Groups = dict[str, list[int]]
_ALPHA, _LEAST_DEPENDENCE = 1e-3, 0.02


def dependence_of(points: Positions, groups: Groups) -> dict[str, float]:
    """The share of each group's variation that the other factors predict, or 0 if that may be chance.

    A factor that never varies gets 1, since nothing can be learnt about it.
    """
    blocks = {name: np.vstack([_features(points, axis) for axis in axes]) for name, axes in groups.items()}
    features = np.vstack(list(blocks.values()))
    owners = np.repeat(np.arange(len(blocks)), [len(block) for block in blocks.values()])
    correlations = features @ features.T / len(points)
    # With fewer draws, a regression on all the others would fit anything, so they are taken one at a time.
    jointly = len(points) > 2 * len(features)
    precision = np.linalg.inv(correlations + 1e-8 * np.eye(len(features)))
    found = {}
    for number, name in enumerate(groups):
        own = owners == number
        if own.all() or not own.any():
            found[name] = float(not own.any())
            continue
        if jointly:
            fitted = 1 - np.linalg.inv(precision[np.ix_(own, own)]).diagonal().min()
            terms, tries = int(np.sum(~own)), len(features)
        else:
            fitted, terms, tries = np.max(correlations[np.ix_(own, ~own)] ** 2), 1, len(features) ** 2
        spare = max(len(points) - terms - 1, 1)
        chance = scipy.special.betaincc(terms / 2, spare / 2, np.clip(fitted, 0, 1))
        adjusted = 1 - (1 - fitted) * (len(points) - 1) / spare
        found[name] = (
            min(float(adjusted), 1) if chance * tries < _ALPHA and adjusted > _LEAST_DEPENDENCE else 0.0
        )
    return found


def _features(points: Positions, number: int) -> Floats:
    """Standardised rows: a word's indicators, or a number's first two curves and its plain value."""
    axis, rows = points.axes[number], points.curves(number)
    if axis.ordered:
        plain = axis.value_at(points.unit[:, number])
        rows = np.vstack([rows[:2], plain / max(np.abs(plain).max(), 1e-300)])
    rows = rows[rows.std(axis=1) > 1e-12]
    return np.asarray((rows - rows.mean(axis=1, keepdims=True)) / rows.std(axis=1, keepdims=True))


def decides_gaps(positions: Floats, missing: NDArray[np.bool_]) -> bool:
    """Whether the runs without a value crowd into some slice of a factor."""
    if not missing.any():
        return False
    slices = slices_of(pd.Series(positions), 10)
    sizes, gaps = np.bincount(slices), np.bincount(slices, missing)
    chances = scipy.special.bdtrc(gaps - 1, int(missing.sum()), sizes / len(slices))
    return bool(chances.min() * len(sizes) < 0.01)
