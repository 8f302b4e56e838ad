"""Trajectories for elementary effects (Morris 1991; Campolongo, Cariboni and Saltelli 2007)."""

from dataclasses import replace
from pathlib import Path
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import Field

from ..errors import BadKey
from ..study.documents import Whole
from ..study.schema import Study
from .base import Sample
from .sampled import SampledDesign, from_unit_cube, groups_of, sampler_seed, unit_problem


class Morris(SampledDesign):
    """`samples` trajectories, each moving every factor once under one seed."""

    against_common_seeds: ClassVar[str] = (
        "each Morris trajectory has its own seed; one seed for all would describe that seed alone."
    )

    levels: Whole = Field(4, ge=2, le=1000, multiple_of=2, description="Grid levels of each factor.")

    def resolve(self, study: Study, defaults: dict[str, Any], root: Path) -> Self:
        for name, factor in study.factors.items():
            if not factor.is_ordered:
                raise BadKey(
                    f"factors.{name}",
                    "an elementary effect is a step along an ordered range, and three or more words have no "
                    "order. Use two levels, make them `scenarios`, or choose the design sobol.",
                )
        return super().resolve(study, defaults, root)

    def size(self, study: Study, root: Path) -> int:
        return self.samples * (len(groups_of(study)) + 1)

    def sample(self, study: Study, root: Path) -> Sample:
        from SALib.sample import morris

        groups = groups_of(study)
        problem = unit_problem(study)
        unit = morris.sample(problem, self.samples, num_levels=self.levels, seed=sampler_seed(study))
        # SALib's arithmetic leaves levels a rounding error apart, and some just outside the cube.
        level = np.rint(unit * (self.levels - 1))
        unit, quantiles = level / (self.levels - 1), (level + 0.5) / self.levels
        for index, factor in enumerate(study.factors.values()):
            if factor.count is not None:
                # The nearest level, and where in the range it lies, so that an effect is per whole range.
                position = np.rint(unit[:, index] * (factor.count - 1))
                unit[:, index], quantiles[:, index] = (
                    position / (factor.count - 1),
                    (position + 0.5) / factor.count,
                )
            elif factor.uniform or factor.loguniform:
                # The others stay at interior quantiles, as the ends of a normal are infinite.
                quantiles[:, index] = unit[:, index]
        sample = from_unit_cube(study, quantiles, np.arange(len(unit)) // (len(groups) + 1))
        return replace(sample, unit={name: unit[:, index].copy() for index, name in enumerate(study.factors)})

    def independent_points(self, study: Study) -> slice:
        return slice(None, None, len(groups_of(study)) + 1)
