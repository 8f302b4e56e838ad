"""A target as the numbers that are fitted, beside the value of each in every run."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...study.targets import Target
from ..base import Codes, Floats
from .power import Power

# In steps between counts. With this SD, a normal gives a count that is certain a chance of 1.
_ROUNDING = (2 * np.pi) ** -0.5


@dataclass(frozen=True, eq=False)
class Observed:
    """A target in one scenario. It is one number, or for a series the means of a few stretches."""

    name: str
    scenario: str | None
    target: Target
    # As observed, and each run's value at the same steps: [run, step].
    raw: Floats
    raw_sd: Floats
    raw_runs: Floats
    # Each run's value of the output `per`.
    divisors: Floats | None = None
    # For one history: the runs that had another outcome, the step between counts, and the scale that it is fitted on.
    set_aside: Codes = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    grain: float = 0.0
    power: Power = field(default_factory=Power)

    @property
    def title(self) -> str:
        return f"{self.name} ({self.scenario})" if len(self.target.scenarios) > 1 else self.name

    @property
    def held_out(self) -> bool:
        return self.target.is_held_out(self.scenario)

    @property
    def noise_share(self) -> float:
        """The share of one run's variance that the observation carries."""
        runs = self.target.runs or (1 if self.target.is_series else None)
        return 1 / runs if runs else 0.0

    @property
    def is_one_history(self) -> bool:
        return self.noise_share == 1 and self.divisors is None

    @cached_property
    def _stretches(self) -> list[Codes]:
        return np.array_split(np.arange(len(self.raw)), min(len(self.raw), self.target.stretches))

    @cached_property
    def values(self) -> Floats:
        return self.power(self._plain_values)

    @property
    def _plain_values(self) -> Floats:
        return np.array([self.raw[steps].mean() for steps in self._stretches])

    @cached_property
    def sds(self) -> Floats:
        errors = np.hypot(self.raw_sd, _ROUNDING * self.grain)
        plain = np.array([np.linalg.norm(errors[steps]) / len(steps) for steps in self._stretches])
        return plain * self.power.slope(self._plain_values)

    @property
    def sd_of_mean(self) -> float:
        return float(np.linalg.norm(self.raw_sd) / len(self.raw))

    @cached_property
    def like_runs(self) -> Floats:
        """`raw_runs`, without values for those that are set aside."""
        runs = self.raw_runs.copy()
        runs[self.set_aside] = np.nan
        return runs

    @cached_property
    def runs(self) -> Floats:
        """[run, number]. A run that lacks a step has no value for its stretch."""
        return self.power(
            np.column_stack([self.like_runs[:, steps].mean(axis=1) for steps in self._stretches])
        )

    def as_ratios(self, runs: NDArray[np.bool_], expected_divisor: Floats) -> Floats:
        """Numbers whose mean is the ratio of the two outputs' means, and whose noise is that ratio's (Fieller 1954)."""
        assert self.divisors is not None
        surplus = self.runs[runs] - self.values * self.divisors[runs, None]
        return np.asarray(
            self.values + surplus / np.where(expected_divisor > 0, expected_divisor, np.nan)[:, None]
        )
