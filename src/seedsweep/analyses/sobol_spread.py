"""How far each factor of a Sobol design changes the size of the noise, alone and with others."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .base import Floats, flaw_of, sd_bias, slices_of
from .hidden import Terms
from .sobol_estimator import noise_at_a, spread_indices
from .unseen import has_heavy_tail

_SLICES = 8
# The terms are many and their errors go together, so the low end keeps a wider berth.
_ERRORS_BELOW = 3


@dataclass(frozen=True)
class Spread:
    """Its methods take one output's values[block, row, replicate]."""

    at_a: pd.DataFrame
    groups: dict[str, list[str]]
    resamples: int

    @cached_property
    def _members(self) -> list[str]:
        return [name for members in self.groups.values() for name in members]

    @cached_property
    def _slices(self) -> dict[str, NDArray[np.int64]]:
        return {name: slices_of(self.at_a[name], _SLICES) for name in self._members}

    @cached_property
    def _terms(self) -> Terms:
        return Terms(self.at_a[self._members])

    def _noise(self, values: Floats) -> Floats:
        """As a share of a single run's variance."""
        scaled = (values - values.mean()) / np.ptp(values)
        return noise_at_a(scaled, len(self.groups) + 1) / (scaled[:, [0, -1]].var() or 1)

    def has_heavy_tail(self, values: Floats) -> bool:
        return has_heavy_tail(self._noise(values))

    def columns(self, values: Floats) -> dict[str, dict[str, float]]:
        """By factor or group, whose members' indices and errors are added."""
        of_mean = self._alone(values, of_run=False)
        by_name = {
            "S_spread": of_mean,
            "S_spread_run": self._alone(values, of_run=True) if values.shape[2] > 1 else of_mean,
            "ST_spread_run": {} if flaw_of(values) else self._in_all(values),
        }
        found: dict[str, dict[str, float]] = {group: {} for group in self.groups}
        for name, intervals in by_name.items():
            for group, members in self.groups.items() if intervals else ():
                value, low, high = np.sum([intervals[member] for member in members], axis=0)
                found[group] |= {name: value, f"{name}_low": low, f"{name}_high": high}
        return found

    def _alone(self, values: Floats, *, of_run: bool) -> dict[str, tuple[float, float, float]]:
        found = spread_indices(values, len(self.groups) + 1, self._slices, self.resamples, of_run=of_run)
        return {name: (value, value - half, value + half) for name, (value, half) in found.items()}

    def _in_all(self, values: Floats) -> dict[str, tuple[float, float, float]]:
        sd = np.sqrt(self._noise(values)) / sd_bias(2 * values.shape[2])
        if math.isclose(sd.max(), 0, abs_tol=1e-12):
            return dict.fromkeys(self._members, (0.0, 0.0, 0.0))
        parts = self._terms.parts(sd).items()
        return {
            name: (part.value, part.value - _ERRORS_BELOW * part.error, part.high) for name, part in parts
        }
