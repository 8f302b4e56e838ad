"""The scale on which one history is fitted: as it is, by its root (as counts need), or by its logarithm."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ..base import Codes, Floats

_POWERS = (1.0, 0.5, 0.0)
# In log likelihood: what a power must gain over leaving the numbers as they are.
_LEAST_GAIN = 10.0


@dataclass(frozen=True)
class Power:
    """Box and Cox's (1964) transformation of the distance from 0, which is straight within `unit` of it."""

    exponent: float = 1.0
    unit: float = 1.0

    @classmethod
    def steadiest(cls, runs: Floats, point: Codes, least_unit: float) -> Self:
        """The one under which the noise of runs[run, number] depends least on their level. None bends negative runs."""
        if runs.min() < 0 or not runs.any():
            return cls()
        unit = max(least_unit, float(runs[runs > 0].min()))
        powers = [cls(exponent, unit) for exponent in _POWERS]
        heights = np.array([each._log_likelihood(runs, point) for each in powers])
        return powers[heights.argmax()] if heights.max() > heights[0] + _LEAST_GAIN else cls()

    def __call__(self, values: Floats) -> Floats:
        if self.exponent == 1:
            return values
        logs = np.log1p(np.abs(values) / self.unit)
        bent = np.expm1(self.exponent * logs) / self.exponent if self.exponent else logs
        return np.asarray(np.sign(values) * self.unit * bent)

    def slope(self, values: Floats) -> Floats:
        return np.asarray((1 + np.abs(values) / self.unit) ** (self.exponent - 1))

    def _log_likelihood(self, runs: Floats, point: Codes) -> float:
        """Of the runs' deviations from their points' means, if each number's have one variance."""
        height = 0.0
        for column in runs.T:
            squares = squares_within(self(column), point)
            if (is_noisy := squares[point] > 0).any():
                degrees = is_noisy.sum() - np.count_nonzero(squares)
                height += degrees * (np.log(self.slope(column[is_noisy])).mean() - np.log(squares.sum()) / 2)
        return height


def squares_within(values: Floats, group: Codes) -> Floats:
    """Each group's sum of squared deviations."""
    first = np.zeros(group.max(initial=0) + 1)
    first[group] = values
    # Copies of one value then give exactly 0.
    values = values - first[group]
    means = np.bincount(group, values) / np.maximum(np.bincount(group), 1)
    return np.asarray(np.bincount(group, (values - means[group]) ** 2), dtype=float)
