"""Saltelli's (2002) design for Sobol indices, with the seed as one more factor."""

from pathlib import Path
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from ...errors import BadKey
from ..space import Space
from .base import Sample
from .sampled import SampledDesign, from_unit_cube, groups_of, sampler_seed, unit_problem


class Sobol(SampledDesign):
    """`samples` blocks, each of the rows A, AB for each factor and the seed, [BA for each], and B."""

    first_round: ClassVar[dict[str, int]] = {"samples": 64}
    against_common_seeds: ClassVar[str] = "a Sobol design varies the seed as a factor, to measure luck."

    second_order: bool = Field(False, description="Also estimate pairwise interactions, at twice the runs.")

    def resolve(self, space: Space, defaults: dict[str, Any], root: Path) -> Self:
        super().resolve(space, defaults, root)
        if self.samples.bit_count() != 1:
            below = 1 << (self.samples.bit_length() - 1)
            runs = self.block_size(space) * self.replicates * len(space.settings)
            raise BadKey(
                "design.samples",
                f"{self.samples} is not a power of two, which a Sobol sequence needs to be balanced. "
                f"Use {below} ({below * runs} runs) or {2 * below} ({2 * below * runs} runs).",
            )
        return self

    def _affordable(self, option: str, wanted: int, space: Space, root: Path) -> int:
        most = super()._affordable(option, wanted, space, root)
        return 1 << most.bit_length() >> 1 if option == "samples" else most

    def block_size(self, space: Space) -> int:
        return (len(groups_of(space)) + 1) * (2 if self.second_order else 1) + 2

    def size(self, space: Space, root: Path) -> int:
        return self.samples * self.block_size(space)

    def sample(self, space: Space, root: Path) -> Sample:
        from SALib.sample import sobol

        problem = unit_problem(space, with_seed=True)
        unit = sobol.sample(
            problem, self.samples, calc_second_order=self.second_order, seed=sampler_seed(space)
        )
        # The seed's column holds a block's value from A or from B. Numbering these keeps all sets distinct.
        column = unit[:, -1].reshape(self.samples, -1)
        seed_sets = 2 * np.arange(self.samples)[:, None] + (column != column[:, :1])
        return from_unit_cube(space, unit, seed_sets.ravel())

    def independent_points(self, space: Space) -> NDArray[np.int64]:
        block = self.block_size(space)
        return np.add.outer(block * np.arange(self.samples), [0, block - 1]).ravel()
