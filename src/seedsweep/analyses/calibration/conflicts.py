"""Targets that no values of the factors can meet, alone or together."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import scipy

from ..base import Floats
from .likelihood import Likelihood
from .observed import Observed
from .sampler import summit

# Targets that were made at some true values are called a conflict less often than this.
_FALSE_ALARM = 0.002


@dataclass(frozen=True)
class Conflict:
    targets: tuple[Observed, ...]
    # The least Mahalanobis distance from them that was found.
    distance: float


def conflicts(likelihood: Likelihood, starts: Floats, rng: np.random.Generator) -> Iterator[Conflict]:
    """Sets of targets that share no member, each of which could be met if any one of its members were dropped."""

    @cache
    def conflict_of(targets: tuple[Observed, ...]) -> Conflict | None:
        nearest = _nearest_if_too_far(likelihood.only(list(targets)), starts, rng) if targets else None
        return nearest and Conflict(targets, nearest[1])

    left = tuple(dict.fromkeys(number.source for number in likelihood.numbers))
    for alone in filter(None, [conflict_of((target,)) for target in left]):
        left = _without(left, alone.targets)
        yield alone
    while found := conflict_of(left):
        for target in left:
            found = conflict_of(_without(found.targets, (target,))) or found
        left = _without(left, found.targets)
        yield found


def _without(targets: tuple[Observed, ...], dropped: tuple[Observed, ...]) -> tuple[Observed, ...]:
    return tuple(target for target in targets if target not in dropped)


def _nearest_if_too_far(
    likelihood: Likelihood, starts: Floats, rng: np.random.Generator
) -> tuple[Floats, float] | None:
    """The point that comes nearest to the targets, with its distance. None if chance could explain that."""
    limit = scipy.special.chdtri(len(likelihood.numbers), _FALSE_ALARM)
    if likelihood.squared_distance(starts).min() <= limit:
        return None
    point, height = summit(likelihood.space, lambda unit: -likelihood.squared_distance(unit), starts, rng)
    return (point, float(np.sqrt(-height))) if limit < -height < np.inf else None


def compromise(likelihood: Likelihood, starts: Floats, rng: np.random.Generator) -> Likelihood:
    """The same if the targets can be met. Otherwise one that a miss pulls on in proportion to its size.

    Its square would magnify each wobble of the emulator, until factors that play no part seemed to be known.
    """
    if (nearest := _nearest_if_too_far(likelihood, starts, rng)) is None:
        return likelihood
    numbers = []
    for number, prediction in likelihood.predictions(nearest[0][None]):
        error = float(np.sqrt(number.allowed(prediction) + prediction.error)[0])
        beyond_chance = max(abs(number.value - prediction.mean[0]) - 2 * error, 0)
        numbers.append(replace(number, discrepancy=beyond_chance * error / 2))
    return replace(likelihood, numbers=numbers)
