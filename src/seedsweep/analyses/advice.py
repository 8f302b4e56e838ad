"""The samples and replicates that settle an open verdict nine times in ten, unless it lies near the threshold."""

import math
from dataclasses import dataclass
from typing import Any

from .base import HALF_WIDTHS_TO_SETTLE, is_near, planned_distance, power_of_two

ADVICE_COLUMNS = "replicates_needed samples_with_replicates near_threshold"
_MOST_DOUBLINGS = 10


@dataclass(frozen=True)
class OpenIndex:
    """A mean squared change with the noise taken out, whose interval holds the threshold."""

    value: float
    half_width: float
    # What noise would add to it in single runs, in the same units.
    noise: float
    # Whether the change is one of an SD, which replicates sharpen more slowly than a mean.
    of_spread: bool = False

    def samples_factor(self, threshold: float, replicates: int, planned_replicates: int) -> float:
        """By how much the sample must grow with the planned replicates. Below 1, they are enough."""
        now = max(self.value, threshold)
        distance = planned_distance(self.value, self.half_width, threshold)
        if self.noise < self.value / 4:
            # Without noise the error is one of scale, and the index is surely above zero.
            least = self.value * math.exp(-0.65 * self.half_width / self.value)
            distance = max(distance, least - threshold)
        planned = self._variance(min(now, threshold + distance), now, planned_replicates)
        growth = (HALF_WIDTHS_TO_SETTLE * self.half_width / distance) ** 2
        return growth * planned / self._variance(now, now, replicates)

    def _variance(self, index: float, size: float, replicates: int) -> float:
        """Of one sample's term, for normal noise. Only its ratios are used, so the measured error sets the scale."""
        if self.of_spread:
            return 4 * size * index + 4 * index * self.noise / (2 * replicates - 1)
        pairs_of_replicates = replicates * (replicates - 1) / 2 if replicates > 1 else 1 / 4
        return 4 * size * index + 4 * index * self.noise / replicates + self.noise**2 / pairs_of_replicates


def advice(
    indices: list[OpenIndex],
    threshold: float,
    samples: int,
    replicates: int,
    fewest_samples: float,
    fewest_replicates: int = 1,
) -> dict[str, Any]:
    """`samples_needed` at today's replicates, and the pair of replicates and samples that costs fewest runs."""
    enough = samples >= fewest_samples and replicates >= fewest_replicates
    if enough and indices and all(is_near(index.half_width, threshold) for index in indices):
        return {"near_threshold": True}

    def samples_with(planned: int) -> float:
        factors = [index.samples_factor(threshold, replicates, planned) for index in indices]
        needed = max([fewest_samples, *(samples * factor for factor in factors)])
        if planned == replicates:
            return power_of_two(max(needed, 2 * samples))
        return samples if needed <= samples else power_of_two(needed)

    doubled = (replicates << doublings for doublings in range(_MOST_DOUBLINGS + 1))
    plans = {planned: samples_with(planned) for planned in doubled if planned >= fewest_replicates}
    cheapest = min(plans, key=lambda planned: planned * plans[planned])
    return {
        "samples_needed": plans.get(replicates, math.nan),
        "replicates_needed": cheapest,
        "samples_with_replicates": plans[cheapest],
    }
