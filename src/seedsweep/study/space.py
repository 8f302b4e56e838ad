"""The part of a study that a design draws its points from."""

from typing import Annotated, Any

from pydantic import Field, JsonValue

from .documents import Named, Strict, Whole
from .factors import Factor

Values = Annotated[dict[str, JsonValue], Named]


class Space(Strict):
    seed: Whole = Field(0, ge=0, lt=2**63, description="Every run's seed follows from this one.")
    fixed: Values = {}
    factors: Annotated[dict[str, Factor], Named] = {}
    scenarios: Annotated[dict[str, Values], Named] = {}

    @property
    def scenario_parameters(self) -> list[str]:
        return list(dict.fromkeys(name for values in self.scenarios.values() for name in values))

    @property
    def settings(self) -> list[dict[str, Any]]:
        """The values that are not varied, once for each scenario."""
        return [self.fixed | values for values in self.scenarios.values()] or [dict(self.fixed)]
