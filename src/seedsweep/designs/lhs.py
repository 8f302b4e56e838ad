"""Latin hypercube sampling (McKay, Beckman and Conover 1979)."""

from pathlib import Path
from typing import Any, Self

import numpy as np

from ..study.schema import Study
from .base import Sample, refuse_groups
from .sampled import SampledDesign, from_unit_cube, sampler_seed, unit_problem


class LatinHypercube(SampledDesign):
    """`samples` points that cover each factor's range evenly."""

    def resolve(self, study: Study, defaults: dict[str, Any], root: Path) -> Self:
        # SALib would give the members of a group the same quantile, and so confound them.
        refuse_groups(study, self.method)
        return super().resolve(study, defaults, root)

    def size(self, study: Study, root: Path) -> int:
        return self.samples

    def sample(self, study: Study, root: Path) -> Sample:
        from SALib.sample import latin

        unit = latin.sample(unit_problem(study), self.samples, seed=sampler_seed(study))
        # Numbered, because points that fall on the same levels are still separate draws.
        return from_unit_cube(study, unit, np.arange(self.samples))
