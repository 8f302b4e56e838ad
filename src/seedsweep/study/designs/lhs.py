"""Latin hypercube sampling (McKay, Beckman and Conover 1979)."""

from pathlib import Path
from typing import Any, Self

import numpy as np

from ..space import Space
from .base import Sample, refuse_groups
from .sampled import SampledDesign, from_unit_cube, sampler_seed, unit_problem


class LatinHypercube(SampledDesign):
    """`samples` points that cover each factor's range evenly."""

    def resolve(self, space: Space, defaults: dict[str, Any], root: Path) -> Self:
        # SALib would give the members of a group the same quantile, and so confound them.
        refuse_groups(space, self.method)
        return super().resolve(space, defaults, root)

    def size(self, space: Space, root: Path) -> int:
        return self.samples

    def sample(self, space: Space, root: Path) -> Sample:
        from SALib.sample import latin

        unit = latin.sample(unit_problem(space), self.samples, seed=sampler_seed(space))
        # Numbered, because points that fall on the same levels are still separate draws.
        return from_unit_cube(space, unit, np.arange(self.samples))
