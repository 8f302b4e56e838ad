"""Search curves of the extended Fourier amplitude sensitivity test (Saltelli, Tarantola and Chan 1999)."""

from pathlib import Path
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from ...errors import BadKey
from ..documents import Whole
from ..space import Space
from .base import Sample, refuse_groups
from .sampled import SampledDesign, from_unit_cube, sampler_seed


class Fast(SampledDesign):
    """A curve of `samples` points for each factor and one that measures the noise, `repeats` times over."""

    against_common_seeds: ClassVar[str] = "eFAST tells noise from signal by giving each point its own seed."

    harmonics: Whole = Field(4, ge=1, le=32, description="The interference factor M.")
    repeats: Whole = Field(5, ge=2, description="Sets of curves with fresh phases, which give the intervals.")

    def resolve(self, space: Space, defaults: dict[str, Any], root: Path) -> Self:
        super().resolve(space, defaults, root)
        refuse_groups(space, self.method)
        fewest = 4 * self.harmonics**2 * len(space.factors) + 1
        if self.samples < fewest:
            raise BadKey(
                "design.samples",
                f"with {self.samples} points a curve, two factors would share a frequency. "
                f"Use at least {fewest}.",
            )
        return self

    def size(self, space: Space, root: Path) -> int:
        return self.samples * (len(space.factors) + 1) * self.repeats

    def sample(self, space: Space, root: Path) -> Sample:
        # Spare variables take the upper half of the slow frequencies, whose harmonics would leak into
        # the band that is measured. The first is the dummy; the curves of the rest are dropped.
        factors, sets = len(space.factors), []
        fastest = (self.samples - 1) // (2 * self.harmonics)
        slow = _slow_frequencies(fastest // (2 * self.harmonics), 2 * factors)
        angles = (2 * np.pi / self.samples) * np.arange(self.samples)
        for repeat in range(self.repeats):
            generator = np.random.default_rng(sampler_seed(space, repeat))
            phases = 2 * np.pi * generator.spawn(1)[0].random(factors + 1)
            for measured, phase in enumerate(phases):
                frequencies = np.insert(slow, measured, fastest)[:factors]
                curve = 0.5 + (1 / np.pi) * np.arcsin(np.sin(np.outer(frequencies, angles) + phase))
                # One phase for all factors would tie those whose frequencies are multiples of each
                # other. Rotating a factor along the curve gives it a phase of its own.
                rotated = [np.roll(values, generator.integers(self.samples)) for values in curve]
                sets.append(np.clip(np.column_stack(rotated), 0, 1))
        unit = np.concatenate(sets)
        return from_unit_cube(space, unit, np.arange(len(unit)))


def _slow_frequencies(highest: int, count: int) -> NDArray[Any]:
    """Spread from 1 to the highest, or repeated if there are too few. The curves are those of SALib 1.6."""
    return np.floor(np.linspace(1, highest, count)) if highest >= count else np.arange(count) % highest + 1.0
