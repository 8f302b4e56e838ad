"""The emulator of one observed number: its expectation, the error of that, and the noise between seeds.

It is made accurate where the runs come near all the targets. Elsewhere it need only say that they do not.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ..base import Floats
from .evidence import AtPoints
from .noise import Noise
from .process import Data, Process, Scales

# The scales are estimated from so many points, which bounds their cost.
_MOST_FOR_SCALES = 160
# A point that the others predict worse than this many SDs lies at a cliff or a kink, as may its neighbours.
_SURPRISE, _NEIGHBOURS = 3.5, 3
# A nugget up to this share of the points' noise may be no more than an error in the estimate of that noise.
_NUGGET_OF_NOISE = 0.4
# An output that reaches so many times further than its bulk is kept straight only near the targets.
_EXPLOSIVE = 100


@dataclass(frozen=True)
class Prediction:
    mean: Floats
    # Both are variances.
    error: Floats
    noise: Floats


@dataclass(frozen=True)
class Scaling:
    """Straight near the centre and logarithmic far from it, so that a corner that explodes does not swamp the rest."""

    centre: float
    unit: float
    # In units.
    straight: float

    @classmethod
    def of(cls, means: Floats, near: NDArray[np.bool_], error: float) -> Self:
        centre = float(np.median(means[near]))
        gaps = np.abs(means - centre)
        straight = max(5 * gaps[near].max(), 3 * np.quantile(gaps, 0.75), 20 * error)
        if gaps.max() > _EXPLOSIVE * straight:
            straight = max(2 * gaps[near].max(), 10 * error)
        unit = max(float(np.sqrt(np.mean(np.minimum(gaps, straight) ** 2))), error / 10)
        return cls(centre, unit, straight / unit)

    def forward(self, values: Floats) -> Floats:
        gaps = (values - self.centre) / self.unit
        beyond = np.maximum(np.abs(gaps) / self.straight, 1)
        return np.asarray(gaps / beyond * (1 + np.log(beyond)))

    def slope(self, scaled: Floats) -> Floats:
        """The output's change for a unit of the scaled value."""
        return np.asarray(self.unit * np.exp(np.clip(np.abs(scaled) / self.straight - 1, 0, 100)))

    def back(self, scaled: Floats) -> Floats:
        return np.asarray(self.centre + np.clip(scaled, -self.straight, self.straight) * self.slope(scaled))


@dataclass(frozen=True)
class Emulator:
    scaling: Scaling
    process: Process
    noise: Noise
    # From predicting each point by the others: how many times the process understates its variance, and
    # what it misses besides around each point.
    understated: float
    missed: Floats

    @classmethod
    def fit(
        cls, x: Floats, runs: AtPoints, remoteness: Floats, error: float, *, exact_noise: bool = False
    ) -> Self:
        """`remoteness` goes from 0, near the targets, towards 1. `error` is the size of a miss that matters.

        `exact_noise` is for a target whose error is mostly the noise, and costs a further fit of that.
        """
        usable = runs.counts > 0
        x, runs, remoteness = x[usable], runs.take(usable), remoteness[usable]
        near = remoteness <= np.quantile(remoteness, 0.2)
        scaling = Scaling.of(runs.means, near, error)
        y = scaling.forward(runs.means)
        variances = runs.variances / scaling.slope(y) ** 2
        spreads, flat = (variances, runs.degrees, relevance(remoteness)), np.zeros(len(x))
        first_noise = Noise.fit(x, flat, *spreads).variance(x, flat)
        slack = remoteness * np.maximum(np.abs(y), min(1, 3 * np.abs(y[near]).max()))
        data = Data(x, y, first_noise / runs.counts, slack)
        scales = Scales.likeliest(data.take(_nearest_and_others(remoteness)))
        # A point's own mean would tie its weight to its luck, and so bias a skewed output.
        expected = y - Process(data, scales).left_out[0]
        noise = Noise.fit(x, expected, *spreads)
        process = Process(replace(data, noise=noise.variance(x, expected) / runs.counts), scales)
        if exact_noise:
            # The new weights have moved the means that the noise was fitted against.
            noise = Noise.fit(x, y - process.left_out[0], *spreads)
        return cls(scaling, process, noise, *_shortfalls(process, variances / runs.counts, near))

    def predict(self, x: Floats) -> Prediction:
        mean, variance, nearest = self.process.predict(x)
        stretch = self.scaling.slope(mean) ** 2
        error = self.understated * variance + self.missed[nearest]
        return Prediction(self.scaling.back(mean), error * stretch, self.noise.variance(x, mean) * stretch)


def relevance(remoteness: Floats) -> Floats:
    """A point's weight in what is learnt about the noise."""
    return 1 - 0.9 * remoteness


def _nearest_and_others(remoteness: Floats) -> NDArray[np.int64]:
    """All the points if they are few. Otherwise the latest near ones, and a spread of the rest."""
    if len(remoteness) <= _MOST_FOR_SCALES:
        return np.arange(len(remoteness))
    order, half = np.lexsort([-np.arange(len(remoteness)), remoteness]), _MOST_FOR_SCALES // 2
    return np.concatenate([order[:half], order[np.linspace(half, len(order) - 1, half).astype(int)]])


def _shortfalls(process: Process, own_noise: Floats, near: NDArray[np.bool_]) -> tuple[float, Floats]:
    residuals, expected = process.left_out
    # One freak run shows in its point's own variance, and says nothing against the fit.
    surprising = residuals**2 > _SURPRISE**2 * (expected + np.maximum(own_noise - process.data.noise, 0))
    neighbours = np.argpartition(process.distances, _NEIGHBOURS, axis=1)[:, : _NEIGHBOURS + 1]
    at_cliffs = np.where(surprising, residuals**2, 0)[neighbours].max(axis=1)
    nugget = max(process.scales.nugget - _NUGGET_OF_NOISE * float(process.data.noise[near].mean()), 0)
    understated = float(np.minimum(residuals**2 / expected, _SURPRISE**2)[near].mean())
    return max(understated, 1.0), at_cliffs + nugget
