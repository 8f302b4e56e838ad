"""What the bundled models share: one way to declare a parameter."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

Origin = Literal["paper", "author", "inferred", "assumed", "fitted"]


class Parameters(BaseModel):
    """A model's parameters: checked when built, and unchanged afterwards."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


def declare(
    default: Any,
    meaning: str,
    *,
    origin: Origin,
    symbol: str = "",
    low: float | None = None,
    high: float | None = None,
) -> Any:
    """A parameter's default, meaning, origin, symbol in the paper and valid range (both ends included)."""
    return Field(
        default, description=meaning, ge=low, le=high, json_schema_extra={"origin": origin, "symbol": symbol}
    )
