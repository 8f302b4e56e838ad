"""Fitting an expansion by stepwise least squares (Efroymson 1960), a few rounds of proposals at a time."""

import numpy as np

from ..base import Floats
from .expansion import Expansion, Positions, Term
from .search import Search, price

_MOST_ROUNDS, _MOST_TERMS, _POINTS_A_TERM = 8, 120, 4
# A smaller share of the variance left over could change no index.
_CLOSE_ENOUGH = 1e-5


def fit_expansion(points: Positions, values: Floats, axes: list[int]) -> Expansion:
    """The terms along these axes that are worth their price, and their coefficients."""
    terms: list[Term] = [()]
    coefficients, residuals = np.array([values.mean()]), values - values.mean()
    search = Search(points, axes) if axes else None
    for _ in range(_MOST_ROUNDS):
        left = residuals @ residuals
        if search is None or left <= _CLOSE_ENOUGH * len(values) * values.var():
            break
        candidates = list(dict.fromkeys([*terms, *search.proposals(terms, residuals)]))
        columns = points.terms(candidates)
        prices = np.array([price(term, points) for term in candidates])
        kept, coefficients = _stepwise(columns, values, prices, len(terms))
        terms, residuals = [candidates[at] for at in kept], values - coefficients @ columns[kept]
        if residuals @ residuals > left * (1 - 10 / len(values)):
            break
    means = {shape: float(points.shape(shape).mean()) for term in terms for shape in term}
    return Expansion(terms, coefficients, means)


def _stepwise(columns: Floats, values: Floats, prices: Floats, in_use: int) -> tuple[np.ndarray, Floats]:
    """From the first `in_use` columns, add the best and drop the worst until no step pays."""
    count, size = columns.shape
    both = np.vstack([columns, values])
    table = both @ both.T
    norms, total = table.diagonal()[:-1].copy(), size * values.var()
    active, refused = np.zeros(count, dtype=bool), np.zeros(count, dtype=bool)
    for at in range(in_use):
        _sweep(table, at, active)
    for _ in range(2 * count):
        noise = max(table[-1, -1], _CLOSE_ENOUGH * total) / (size - active.sum())
        pivots = np.abs(table.diagonal()[:-1])
        worth = table[-1, :-1] ** 2 / np.maximum(pivots, 1e-300) / noise / np.maximum(prices, 1e-9)
        spare = np.flatnonzero(active[1:] & (worth[1:] < 0.9)) + 1
        if len(spare):
            _sweep(table, spare[worth[spare].argmin()], active)
            continue
        # A column that the others nearly span would get a wild coefficient.
        worth[active | refused | (pivots <= 0.02 * norms)] = 0
        best = int(worth.argmax())
        if worth[best] < 1 or active.sum() >= min(_MOST_TERMS, size / _POINTS_A_TERM):
            break
        _sweep(table, best, active)
        residuals = values - (table[-1, :-1] * active) @ columns
        # Where the noise is larger than elsewhere, as around an outlier, a term must stand out from that.
        local_noise = columns[best] ** 2 @ residuals**2 / norms[best]
        if worth[best] * noise < local_noise:
            _sweep(table, best, active)
            refused[best] = True
    return np.flatnonzero(active), table[-1, :-1][active]


def _sweep(table: Floats, at: int, active: np.ndarray) -> None:
    """Take a column into the regression or out of it (Goodnight 1979). The last row holds the coefficients."""
    pivot, row = table[at, at], table[at].copy()
    table -= np.outer(row, row / pivot)
    table[at] = table[:, at] = row / abs(pivot)
    table[at, at] = -1 / pivot
    active[at] = not active[at]
