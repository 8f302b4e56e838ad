"""What a Morris step does to the output's expectation and to its spread, in SDs of a single run.

μ* counts reshuffled noise as an effect, however many replicates are averaged. The product of different
replicates' changes does not, so verdicts rest on root mean squares that are estimated from such products.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

from .advice import OpenIndex, advice
from .base import INFLUENTIAL, NEGLIGIBLE, UNRESOLVED, Floats, sd_bias, standardised, t_quantile
from .unseen import squared_jump, trials_to_see, unseen_chance

# In SDs. At the default threshold, clearing a factor then takes the 95 trajectories that meet a corner of
# three factors on four levels 19 times in 20.
_JUMP = 3.2
# Two halves with an SD each.
_REPLICATES_FOR_SPREAD = 4
_FEWEST_STEPS_ALIKE = 4
# The chance that each lower bound is too high. There are several, a growing study consults them every round,
# and beside noise the threshold is so small that it gives no margin of its own.
_FALSE_ALARM = 0.001


def _jump(values: Floats) -> float:
    return max(_JUMP, math.sqrt(squared_jump(values))) if np.ptp(values) else _JUMP


def unseen_move(values: Floats) -> float:
    """The mean move, in SDs, of a jump that none of the trajectories met."""
    return float(unseen_chance(len(values)) * _jump(values))


class _Square(NamedTuple):
    """A mean square over trajectories, the half-width of its 95% interval, and a stricter margin below it."""

    value: float
    half_width: float
    margin: float

    @property
    def root(self) -> float:
        return math.sqrt(max(self.value, 0))

    @property
    def low(self) -> float:
        return math.sqrt(max(self.value - self.margin, 0))

    @property
    def high(self) -> float:
        return math.sqrt(max(self.value, 0) + self.half_width)


@dataclass(frozen=True)
class Steps:
    """One factor's steps in values[trajectory, point, replicate]."""

    values: Floats
    step: NDArray[np.int64]
    upward: NDArray[np.bool_]
    lower_end: Floats
    deterministic: bool

    @cached_property
    def _scaled(self) -> Floats:
        return standardised(self.values)

    @cached_property
    def _ends(self) -> Floats:
        """The runs before and after each step."""
        return self._scaled[np.arange(len(self.step)), [self.step, self.step + 1]]

    @cached_property
    def _changes(self) -> Floats:
        return self._ends[1] - self._ends[0]

    @property
    def _replicates(self) -> int:
        return self.values.shape[2]

    @cached_property
    def _noise(self) -> Floats | None:
        """The variance of each step's change between seeds; None if one replicate cannot show it."""
        if self._replicates > 1:
            return self._changes.var(axis=1, ddof=1)
        return np.zeros(len(self.step)) if self.deterministic else None

    @property
    def _is_free_of_noise(self) -> bool:
        """Whether the replicates change alike in so many steps that it is no coincidence."""
        if self._noise is None or self._noise.max() > 1e-20:
            return False
        agreements = np.count_nonzero(self._changes[:, 0]) * (self._replicates - 1)
        return bool(self.deterministic or agreements >= _FEWEST_STEPS_ALIKE)

    def _mean_square(self, terms: Floats) -> _Square:
        # The SD that scales the terms is an estimate too.
        influence = terms - terms.mean() * (self._scaled**2).mean(axis=(1, 2))
        error = max(influence.std(ddof=1), terms.std(ddof=1)) / math.sqrt(len(terms))
        degrees = len(terms) - 1
        return _Square(
            float(terms.mean()), float(t_quantile(degrees) * error), _strict_multiple(degrees) * error
        )

    @cached_property
    def _whole(self) -> _Square:
        """With the noise left in, which bounds the effects on both the mean and the spread."""
        return self._mean_square((self._changes**2).mean(axis=1))

    @cached_property
    def _on_mean(self) -> _Square:
        if self._noise is None:
            return self._whole
        return self._mean_square(self._changes.mean(axis=1) ** 2 - self._noise / self._replicates)

    @cached_property
    def _on_spread(self) -> _Square | None:
        if self._replicates < _REPLICATES_FOR_SPREAD:
            return None
        halves = np.array_split(self._ends, 2, axis=2)
        first, second = (
            np.diff(each.std(axis=2, ddof=1), axis=0)[0] / sd_bias(each.shape[2]) for each in halves
        )
        return self._mean_square(first * second)

    @cached_property
    def _least_move(self) -> float:
        """Noise has no direction, so what steps from the same place do on average is an effect."""
        change = self._changes.mean(axis=1)
        signed, count = np.where(self.upward, change, -change), len(change)
        alike = [signed[self.lower_end == end] for end in np.unique(self.lower_end)]
        by_place = sum(len(each) * _least_mean(each, len(alike)) ** 2 for each in alike) / count
        bounds = [_least_mean(signed, 1), math.sqrt(by_place)]
        if self._noise is not None:
            # Without noise, the mean size of the change is a bound that needs fewer steps.
            bounds += [self._on_mean.low, _least_size(np.abs(change)) if self._is_free_of_noise else 0]
        return float(max(bounds))

    @cached_property
    def columns(self) -> dict[str, float]:
        unseen, spread = unseen_move(self.values), self._on_spread
        noise = self._whole.high if self._noise is None else self._mean_square(self._noise).high
        row = {
            "move_run": max(self._on_mean.root, self._least_move),
            "move_run_low": self._least_move,
            "move_run_high": max(min(self._on_mean.high, self._whole.high), self._least_move, unseen),
            "spread_run_high": min(noise, spread.high) if spread else noise,
        }
        return row | ({"spread_run": spread.root, "spread_run_low": spread.low} if spread else {})

    def judged(self, threshold: float, *, is_blind: bool) -> dict[str, Any]:
        row = self.columns
        if max(row["move_run_low"], row.get("spread_run_low", 0)) > threshold:
            return {"verdict": INFLUENTIAL}
        small = max(row["move_run_high"], row["spread_run_high"]) < threshold
        if is_blind and (small or row["move_run"] == 0):
            return {"verdict": UNRESOLVED, "needs_levels": True}
        if small:
            return {"verdict": NEGLIGIBLE}
        return {"verdict": UNRESOLVED} | self._advice(threshold)

    def _advice(self, threshold: float) -> dict[str, Any]:
        row, squared = self.columns, threshold**2
        noise = self._whole.value if self._noise is None else float(self._noise.mean())
        noisy, indices = noise > squared / 2, []
        if self._noise is None and noisy:
            # All of the change may be noise, whose square has twice the variance once it is taken out.
            indices.append(OpenIndex(0, math.sqrt(2) * self._whole.half_width, noise))
        elif self._on_mean.high >= threshold or (noisy and not self._on_spread):
            indices.append(OpenIndex(*self._on_mean[:2], 0 if self._noise is None else noise))
        if row["spread_run_high"] >= threshold and self._on_spread:
            indices.append(OpenIndex(*self._on_spread[:2], noise))
        fewest = trials_to_see(threshold / _jump(self.values))
        return advice(
            indices, squared, len(self.step), self._replicates, fewest, _REPLICATES_FOR_SPREAD if noisy else 1
        )


def _strict_multiple(degrees: int, tests: int = 1) -> float:
    return float(scipy.special.stdtrit(degrees, 1 - _FALSE_ALARM / tests))


def _least_size(sizes: Floats) -> float:
    return float(sizes.mean() - t_quantile(len(sizes) - 1) * sizes.std(ddof=1) / math.sqrt(len(sizes)))


def _least_mean(values: Floats, tests: int) -> float:
    """The size that the mean surely reaches, in one of so many tests."""
    if len(values) < _FEWEST_STEPS_ALIKE + 2 * (tests > 1):
        return 0.0
    error = values.std(ddof=1) / math.sqrt(len(values))
    return float(max(0, abs(values.mean()) - _strict_multiple(len(values) - 1, tests) * error))
