"""Every combination of the factors' levels."""

import math
from pathlib import Path
from typing import Any, Self

import numpy as np

from ..study.schema import Study
from .base import Column, Design, Sample, refuse_groups, require_levels


class Grid(Design):
    """Every combination of the factors' levels."""

    def resolve(self, study: Study, defaults: dict[str, Any], root: Path) -> Self:
        require_levels(study, self.method)
        refuse_groups(study, self.method)
        return super().resolve(study, defaults, root)

    def size(self, study: Study, root: Path) -> int:
        return math.prod(factor.count or 0 for factor in study.factors.values())

    def sample(self, study: Study, root: Path) -> Sample:
        size = stride = self.size(study, root)
        columns = {}
        for name, factor in study.factors.items():
            count = factor.count or 0
            stride //= count
            positions = np.arange(size) // stride % count
            columns[name] = Column(positions + (factor.integer[0] if factor.integer else 0), factor.listed)
        return Sample(size, columns)
