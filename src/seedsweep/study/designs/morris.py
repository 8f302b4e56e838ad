"""Trajectories for elementary effects (Morris 1991; Campolongo, Cariboni and Saltelli 2007)."""

from dataclasses import replace
from pathlib import Path
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import Field

from ...errors import BadKey
from ..documents import Whole
from ..space import Space
from .base import Sample
from .sampled import SampledDesign, from_unit_cube, groups_of, sampler_seed, unit_problem


class Morris(SampledDesign):
    """`samples` trajectories, each moving every factor once under one seed."""

    first_round: ClassVar[dict[str, int]] = {"samples": 16}
    against_common_seeds: ClassVar[str] = (
        "each Morris trajectory has its own seed; one seed for all would describe that seed alone."
    )

    levels: Whole = Field(4, ge=2, le=1000, multiple_of=2, description="Grid levels of each factor.")

    def resolve(self, space: Space, defaults: dict[str, Any], root: Path) -> Self:
        for name, factor in space.factors.items():
            if not factor.is_ordered:
                raise BadKey(
                    f"factors.{name}",
                    "an elementary effect is a step along an ordered range, and three or more words have no "
                    "order. Use two levels, make them `scenarios`, or choose the design sobol.",
                )
        return super().resolve(space, defaults, root)

    def size(self, space: Space, root: Path) -> int:
        return self.samples * (len(groups_of(space)) + 1)

    def sample(self, space: Space, root: Path) -> Sample:
        from SALib.sample import morris

        groups = groups_of(space)
        problem = unit_problem(space)
        unit = morris.sample(problem, self.samples, num_levels=self.levels, seed=sampler_seed(space))
        # SALib's arithmetic leaves levels a rounding error apart, and some just outside the cube.
        level = np.rint(unit * (self.levels - 1))
        unit, quantiles = level / (self.levels - 1), (level + 0.5) / self.levels
        for index, factor in enumerate(space.factors.values()):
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
        sample = from_unit_cube(space, quantiles, np.arange(len(unit)) // (len(groups) + 1))
        return replace(sample, unit={name: unit[:, index].copy() for index, name in enumerate(space.factors)})

    def independent_points(self, space: Space) -> slice:
        return slice(None, None, len(groups_of(space)) + 1)
