"""Search curves of the extended Fourier amplitude sensitivity test (Saltelli, Tarantola and Chan 1999)."""

from pathlib import Path
from typing import Any, ClassVar, Self

import numpy as np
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
        from SALib.sample import fast_sampler

        # Spare variables take the upper half of the slow frequencies, whose harmonics would leak into
        # the band that is measured. The first is the dummy; the curves of the rest are dropped.
        factors, sets = len(space.factors), []
        names = [str(position) for position in range(2 * factors + 1)]
        for repeat in range(self.repeats):
            generator = np.random.default_rng(sampler_seed(space, repeat))
            problem = {"num_vars": len(names), "names": names, "bounds": [[0.0, 1.0] for _ in names]}
            unit = fast_sampler.sample(problem, self.samples, self.harmonics, generator)
            unit = unit[: self.samples * (factors + 1), :factors].copy()
            # SALib gives all factors of a curve one phase, which ties those whose frequencies are
            # multiples of each other. Rotating a column along the curve gives it a phase of its own.
            for curve in unit.reshape(-1, self.samples, unit.shape[1]):
                for column in curve.T:
                    column[:] = np.roll(column, generator.integers(self.samples))
            sets.append(np.clip(unit, 0, 1))
        unit = np.concatenate(sets)
        return from_unit_cube(space, unit, np.arange(len(unit)))
