"""The limits that an output cannot pass, such as zero for a count, as far as its runs show them."""

import math

import numpy as np

from ..base import Floats, is_yes_or_no

# Of a share and of a percentage.
_CEILINGS = (1.0, 100.0)
# Without a limit, a run this near would as soon fall on its other side. That ten do not has a chance of 0.1%.
_NEAR_IN_SDS, _FEWEST_NEAR = 0.1, 10
# Runs that fill so much of the way from 0 to 1, and pass neither end, are taken for shares.
_LEAST_FILLED = 0.9


def limits_of(values: Floats) -> tuple[float, float]:
    """The least and the greatest mean that the output can have, which are infinite unless the runs show them.

    That no run is negative is not enough: a profit may turn to a loss in a corner which no run hit.
    """
    if is_yes_or_no(values):
        return 0.0, 1.0
    finite = values[np.isfinite(values)]
    if not len(finite) or finite.min() < 0:
        return -math.inf, math.inf
    if finite.max() <= 1 and np.ptp(finite) >= _LEAST_FILLED:
        return 0.0, 1.0
    near = _NEAR_IN_SDS * finite.std()

    def stops_runs(gaps: Floats) -> bool:
        return bool(gaps.min() >= 0 and np.sum(gaps <= near) >= _FEWEST_NEAR)

    ceiling = next((each for each in _CEILINGS if stops_runs(each - finite)), math.inf)
    return 0.0 if stops_runs(finite) else -math.inf, ceiling


def within(limits: tuple[float, float], mean: Floats, margin: Floats) -> Floats:
    """The mean and its interval's ends, as columns.

    A mean beyond a limit is moved to it, and keeps its margin. So the interval never shrinks to a point, and
    holds every possible value that it held before.
    """
    mean = mean.clip(*limits)
    return np.column_stack([mean, mean - margin, mean + margin]).clip(*limits)
