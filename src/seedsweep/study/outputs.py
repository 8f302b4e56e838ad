"""How a study file turns what a model returns into one number a run."""

from collections.abc import Collection, Iterable
from contextlib import suppress
from datetime import date, datetime
from functools import lru_cache
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from .documents import Real, Strict, optional
from .expressions import Expression, check_syntax

Take = Literal[
    "last", "mean", "min", "max", "sum", "sd", "quantile", "time_mean", "count", "share", "any", "first_step"
]
Interpolation = Literal["linear", "previous"]
# The values of `series_steps` that name no series.
OWN_STEPS, ROWS = "own", "rows"
# These read the rows of a table, and none of its columns.
OF_ROWS = ("count", "share", "any")
_NEED_CONDITION = ("share", "any", "first_step")
_NEED_STEPS = ("time_mean", "first_step")


def _step_or_date(given: Any) -> int | float | str:
    if isinstance(given, date):
        given = given.isoformat()
    with suppress(TypeError, ValueError):
        if isinstance(given, str) and given[4:5] == "-":
            moment = datetime.fromisoformat(given).replace(tzinfo=None)
            return (moment if ":" in given else moment.date()).isoformat()
        if not isinstance(given, bool) and (step := float(given)).is_integer():
            return int(step)
        if not isinstance(given, bool) and step > 0:
            return step
    raise ValueError(f"{given!r:.40} is no step. Write one such as 50, 2.5, 2020-03-01, or -1 for the last.")


Step = Annotated[int | float | str, BeforeValidator(_step_or_date)]


class Output(Strict):
    """One number a run: a series or a table reduced, or one of the model's own outputs."""

    of: str = Field(description="An output, a series, a table or `table.column` of the model.")
    take: Take = "last"
    window: tuple[Step, Step] | None = Field(
        None, description="First and last step or date, both included. -1 is a run's last step."
    )
    at: Step | None = optional(None, "The value at this step or date.")
    interpolate: Interpolation | None = optional(None, "For an `at` between two recorded steps.")
    where: Annotated[str, AfterValidator(check_syntax)] | None = optional(
        None, "A condition on events or steps."
    )
    q: Real | None = optional(None, "Which quantile.", ge=0, le=1)
    skip_missing: bool = optional(False, "Leave out the events or steps that lack a value.")
    otherwise: Real | None = optional(None, "The value of a run that has no such event or step.")

    @model_validator(mode="after")
    def _keys_go_together(self) -> Self:
        if self.window and _is_reversed(*self.window):
            raise ValueError(f"the window {list(self.window)} is reversed. Write [first, last].")
        if self.at is not None and (self.take != "last" or self.window or self.where or self.skip_missing):
            raise ValueError("`at` is one step's value. Remove `take`, `window`, `where` and `skip_missing`.")
        if self.interpolate and self.at is None:
            raise ValueError("`interpolate` needs a step to give the value of. Add `at`.")
        if (self.take == "quantile") != (self.q is not None):
            raise ValueError("`take: quantile` and `q` go together. Write {take: quantile, q: 0.9}.")
        if self.take in _NEED_CONDITION and not self.where:
            raise ValueError(f'`take: {self.take}` needs a condition. Add one, such as where: "x > 0.5".')
        if self.take == "time_mean" and self.where:
            raise ValueError("`take: time_mean` spans unbroken time. Use `window` in place of `where`.")
        return self

    def condition(self, known: Iterable[str]) -> "Condition":
        """Its `where`, which may use these names. Raises ValueError if it cannot be read."""
        return _condition(self.where or "true", tuple(known))

    def condition_names(self, known: Collection[str]) -> list[str]:
        """Those of the known names that its `where` reads."""
        try:
            return [name for name in known if name in self.condition(known).names] if self.where else []
        except ValueError:
            return []

    @property
    def bounds(self) -> list[int | float | str]:
        """The steps that it names."""
        return list(self.window or ()) if self.at is None else [self.at]

    @property
    def needs_steps(self) -> bool:
        return bool(self.bounds) or self.take in _NEED_STEPS

    @property
    def is_plain(self) -> bool:
        """Whether it asks for no more than the last value, or the only one."""
        return self.take == "last" and not (self.bounds or self.where or self.skip_missing)

    @property
    def may_be_of_table(self) -> bool:
        """Only a run can tell for sure."""
        return "." in self.of or self.take in OF_ROWS

    @property
    def wording(self) -> str:
        """What is taken, to follow the name of what it is taken of."""
        if self.at is not None:
            return f"on {self.at}" if isinstance(self.at, str) else f"at step {self.at}"
        taken = self.take.replace("_", " ") if self.q is None else f"{self.q:.4g} quantile"
        return taken + _window_words(self.window) + (f" where {self.where}" if self.where else "")


class Condition(NamedTuple):
    expression: Expression
    names: set[str]


@lru_cache(maxsize=1024)
def _condition(text: str, known: tuple[str, ...]) -> Condition:
    """Read once, and not for each run."""
    expression = Expression.parse(text, known)
    return Condition(expression, expression.names)


def _is_reversed(first: float | str, last: float | str) -> bool:
    if isinstance(first, str) or isinstance(last, str):
        # A date without a time is the whole day.
        return isinstance(first, str) and isinstance(last, str) and first[: len(last)] > last
    return (first < 0) == (last < 0) and first > last


def _window_words(window: tuple[float | str, float | str] | None) -> str:
    match window:
        case (str() as first, last):
            return f" from {first}" + f" to {last}" * (last != -1)
        case (int() as first, -1) if first < 0:
            return f" of the last {-first} steps"
        case (first, -1):
            return f" from step {first}"
        case (first, last):
            return f" of steps {first} to {last}"
    return ""
