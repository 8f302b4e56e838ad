"""Correlated and constrained factors, on the unit cube whose axes are each factor's own quantiles."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import BadKey, require_known
from ..distributions import LEAST_QUANTILE
from ..factors import as_array, is_number
from ..space import Space

Unit = NDArray[np.float64]
# Constraints are tried on so many draws, and must let some of them through.
_BATCH, _FEWEST_KEPT = 2**16, 8
# Of single numbers. This takes about ten seconds.
_MOST_DRAWN = 2**29
_SPARE_STREAM = 2**20


def feasible(space: Space, unit: Unit) -> NDArray[np.bool_]:
    """Which rows keep every constraint."""
    allowed = np.ones(len(unit), dtype=bool)
    return allowed & space.allows(_constrained_values(space, unit)) if space.constraints else allowed


def correlated(space: Space, unit: Unit) -> Unit:
    """Independent rows given the study's correlations by a Gaussian copula. Other columns stay as they are."""
    if not space.correlations:
        return unit
    from scipy.special import ndtr

    columns, lower = _copula(space)
    mixed = unit.copy()
    mixed[:, columns] = ndtr(_scores(unit[:, columns]) @ lower.T)
    return mixed


def reordered(space: Space, unit: Unit) -> Unit:
    """As `correlated`, by pairing each column's own values anew (Iman and Conover 1982)."""
    if not space.correlations:
        return unit
    ranks = correlated(space, unit).argsort(axis=0).argsort(axis=0)
    return np.take_along_axis(np.sort(unit, axis=0), ranks, axis=0)


def with_feasible_rows(space: Space, unit: Unit) -> Unit:
    """Each row that breaks a constraint gives way to the next of a spare sequence that breaks none.

    So the first rows do not depend on how many follow, and a new constraint keeps the runs that meet it.
    """
    broken, mended = np.flatnonzero(~feasible(space, unit)), unit.copy()
    spares = _spare_batches(space)
    while len(broken):
        batch = next(spares)
        found = batch[feasible(space, batch)][: len(broken)]
        mended[broken[: len(found)]], broken = found, broken[len(found) :]
    return mended


def from_prior(space: Space, unit: Unit) -> Unit:
    """Independent rows as draws that have the study's correlations and keep its constraints."""
    return with_feasible_rows(space, correlated(space, unit)) if space.is_dependent else unit


def log_prior(space: Space, unit: Unit) -> Unit:
    """The log of the density that `from_prior` draws from, less a constant."""
    density = np.zeros(len(unit))
    if space.correlations:
        columns, lower = _copula(space)
        scores = _scores(unit[:, columns])
        density = (np.sum(scores**2, axis=1) - np.sum(np.linalg.solve(lower, scores.T) ** 2, axis=0)) / 2
    return np.where(feasible(space, unit), density, -np.inf)


def feasible_share(space: Space, points: int) -> float:
    """The share of draws that keep the constraints. Raises a BadKey if so many points could not be found."""
    batch = next(_spare_batches(space))
    kept = int(feasible(space, batch).sum())
    if kept < _FEWEST_KEPT:
        refuse_constraints(space, _constrained_values(space, batch), f"{_BATCH:,} points tried", kept)
    share = kept / _BATCH
    if points * (1 - share) / share * len(space.factors) > _MOST_DRAWN:
        raise BadKey(
            "constraints",
            f"only {share:.2%} of the draws keep these, too few to find {points:,} points. "
            "Narrow the factors, or work one out from the others under `computed`.",
        )
    return share


def refuse_constraints(space: Space, factors: Mapping[str, Any], tried: str, kept: int = 0) -> None:
    """Name the constraint that no point keeps, or else all of them."""
    mend = "Check the factors' ranges. For values that must add up, work one out under `computed`."
    for number, holds in enumerate(space.constraints_kept(factors), start=1):
        if not holds.any():
            text = space.constraints[number - 1]
            raise BadKey(f"constraints.{number}", f"'{text}' holds at none of the {tried}. {mend}")
    raise BadKey(
        "constraints", f"these hold together at {f'only {kept}' if kept else 'none'} of the {tried}. {mend}"
    )


def check_correlations(space: Space) -> None:
    seen = set()
    for number, correlation in enumerate(space.correlations, start=1):
        key, pair = f"correlations.{number}.between", frozenset(correlation.between)
        if len(pair) < 2 or pair in seen:
            raise BadKey(key, "name two different factors, and each pair once.")
        seen.add(pair)
        for name in correlation.between:
            require_known(key, name, space.factors, "a factor")
            levels = space.factors[name].levels or []
            numeric = all(is_number(level) or isinstance(level, bool) for level in levels)
            if levels != sorted(levels) if numeric else len(levels) > 2:
                raise BadKey(
                    key, f"the levels of '{name}' have no rising order. List numbers from low to high."
                )
    if space.correlations:
        _copula(space)


def _copula(space: Space) -> tuple[list[int], Unit]:
    """The correlated factors' columns, and the Cholesky factor of their normal scores' correlations."""
    names = [name for name in space.factors if any(name in each.between for each in space.correlations)]
    matrix = np.eye(len(names))
    for correlation in space.correlations:
        one, two = map(names.index, correlation.between)
        # Normal scores with this correlation have the rank correlation that was asked for (Pearson 1907).
        matrix[one, two] = matrix[two, one] = 2 * math.sin(math.pi * correlation.rank / 6)
    try:
        return [list(space.factors).index(name) for name in names], np.asarray(np.linalg.cholesky(matrix))
    except np.linalg.LinAlgError:
        raise BadKey(
            "correlations",
            "these cannot all hold at once, given that a pair which is not listed has none. "
            "Weaken them, or list the pairs that they imply.",
        ) from None


def _scores(unit: Unit) -> Unit:
    from scipy.special import ndtri

    return np.asarray(ndtri(np.clip(unit, LEAST_QUANTILE, 1 - LEAST_QUANTILE)))


def _constrained_values(space: Space, unit: Unit) -> dict[str, NDArray[Any]]:
    read, values = space.behind(space.constraints), {}
    for column, (name, factor) in enumerate(space.factors.items()):
        if name in read:
            drawn = factor.at_quantiles(unit[:, column])
            values[name] = drawn if factor.listed is None else as_array(factor.listed)[drawn]
    return values


def _spare_batches(space: Space) -> Iterator[Unit]:
    from scipy.stats import qmc

    sequence = qmc.Sobol(len(space.factors), rng=np.random.default_rng([space.seed, _SPARE_STREAM]))
    while True:
        yield correlated(space, sequence.random(_BATCH))
