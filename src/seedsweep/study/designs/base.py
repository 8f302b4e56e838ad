"""The common shape of a design."""

from abc import abstractmethod
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from ...errors import BadKey
from ..documents import Strict, Whole
from ..space import Space
from .seeds import SEED_LIMIT


@dataclass(frozen=True)
class Column:
    """A factor's value at each point: the numbers themselves, or positions in a list of levels."""

    values: NDArray[Any]
    levels: list[Any] | None = None

    def at(self, points: NDArray[np.int64]) -> list[Any]:
        values = self.values[points].tolist()
        return values if self.levels is None else [self.levels[position] for position in values]


@dataclass(frozen=True)
class Sample:
    """The points of one scenario."""

    size: int
    columns: dict[str, Column]
    # The sample on the unit cube, for a design that has one.
    unit: dict[str, NDArray[np.float64]] = field(default_factory=dict)
    # Points with equal numbers here share their seeds. None gives each distinct point its own.
    seed_sets: NDArray[Any] | None = None


class Design(Strict):
    # Whether points are drawn from distributions, as against listed.
    sampled: ClassVar[bool] = False

    method: str
    replicates: Whole = Field(1, ge=1, description="Runs at each point.")
    common_seeds: bool = Field(False, description="The same seeds at every point.")
    seeds: list[Annotated[Whole, Field(ge=0, lt=SEED_LIMIT)]] | None = Field(
        None, min_length=1, description="These very seeds at every point."
    )

    @model_validator(mode="before")
    @classmethod
    def _seeds_set_replicates(cls, given: Any) -> Any:
        if isinstance(given, dict) and isinstance(given.get("seeds"), list) and given["seeds"]:
            return {"replicates": len(given["seeds"]), "common_seeds": True} | given
        return given

    @model_validator(mode="after")
    def _seeds_agree(self) -> Self:
        if self.seeds is not None:
            if len(set(self.seeds)) < len(self.seeds):
                raise ValueError("`seeds` holds a seed twice, which would count one run as two. Remove one.")
            if self.replicates != len(self.seeds) or not self.common_seeds:
                raise ValueError("`seeds` sets both `replicates` and `common_seeds`. Remove those two.")
        return self

    def __getitem__(self, option: str) -> Any:
        """Programs written for seedsweep 1.0 read a study's design as a dict."""
        return self.model_dump()[option]

    def __contains__(self, option: str) -> bool:
        return option in type(self).model_fields

    def get(self, option: str, default: Any = None) -> Any:
        return self.model_dump().get(option, default)

    def resolve(self, space: Space, defaults: dict[str, Any], root: Path) -> Self:
        """The design with nothing left to choose. Raises a BadKey if it does not suit the study."""
        if not space.factors and (self.sampled or not space.scenarios):
            raise BadKey("factors", "there is nothing to vary. Add a factor, such as x: {levels: [1, 2]}.")
        return self

    def files(self, root: Path) -> list[Path]:
        """The files that the points come from."""
        return []

    @abstractmethod
    def size(self, space: Space, root: Path) -> int:
        """How many points a scenario has, found without drawing them."""

    @abstractmethod
    def sample(self, space: Space, root: Path) -> Sample: ...

    def factor_names(self, space: Space, root: Path) -> list[str]:
        return list(space.factors)

    def independent_points(self, space: Space) -> slice | NDArray[np.int64]:
        """The points that may be treated as a random sample."""
        return slice(None)


def require_levels(space: Space, method: str) -> None:
    for name, factor in space.factors.items():
        if factor.count is None:
            raise BadKey(
                f"factors.{name}",
                f"the design '{method}' needs levels, not a distribution. "
                "Write {levels: [...]} or {from, to, step}, or choose lhs, sobol, morris or fast.",
            )


def refuse_groups(space: Space, method: str) -> None:
    for name, factor in space.factors.items():
        if factor.group is not None:
            raise BadKey(
                f"factors.{name}.group",
                f"the design '{method}' cannot vary a group as one. Remove `group`, "
                "or choose sobol or morris.",
            )
