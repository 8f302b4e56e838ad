"""What a sample may have missed. No interval of an effect ends below what an unseen event could be worth."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .base import Floats, standardised

# The SDs by which an unseen event is taken to move the output. A sample that rules this out at the
# threshold also meets, 19 times in 20, a jump of 4 SDs that is worth 2.5 times the threshold.
JUMP = 2.5
# With fewer blocks or points behind a variance, its interval cannot be trusted.
FEWEST_BEHIND_VARIANCE = 12
_MISSED = 0.05


def unseen_chance(trials: ArrayLike) -> Any:
    """The largest chance of an event that so many trials miss one time in 20: about 3 / trials."""
    return 1 - _MISSED ** (1 / np.maximum(trials, 1))


def trials_to_see(chance: float) -> float:
    """The inverse of `unseen_chance`."""
    return float(np.log(_MISSED) / np.log1p(-chance)) if chance < 1 else 1.0


def squared_jump(values: Floats) -> float:
    """An unseen event's size in variances. Where rare events were seen, the kurtosis is theirs."""
    return max(JUMP**2, float(np.square(standardised(values) ** 2).mean()))


def has_heavy_tail(squares: Floats) -> bool:
    """Whether one of these squared deviations, in variances of a run, is a jump that holds much of their sum.

    It must also lie beyond 5 of their SDs, or any small sample of normal noise would qualify.
    """
    if not len(squares):
        return False
    return bool(squares.max() > max(JUMP**2, squares.sum() / FEWEST_BEHIND_VARIANCE, 5**2 * squares.mean()))
