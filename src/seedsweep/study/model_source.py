"""How a study file names its model."""

from os.path import normpath
from typing import Any, Self

from pydantic import Field, model_validator

from .documents import Strict, Whole, optional


class ModelSource(Strict):
    """The model. `module:function` alone is short for `{function: module:function}`."""

    function: str | None = Field(None, description="module:function, of (params, seed) or of keywords.")
    mesa: str | None = Field(None, description="module:Class of a Mesa model.")
    agentpy: str | None = optional(None, "module:Class of an AgentPy model.")
    steps: Whole | None = Field(None, ge=1, description="The most steps that a Mesa or AgentPy model takes.")
    record: list[str] = optional([], "Attributes of a Mesa or AgentPy model to note at each step.")
    command: list[str] | None = Field(
        None, min_length=1, description="A program and its arguments, with {name} and {seed} placeholders."
    )
    templates: list[str] = optional([], "Files written to the run's folder with their placeholders filled.")
    result: str | None = optional(None, "The file that the program writes its result to.", min_length=1)
    inputs: list[str] = Field(
        [], description="Files or folders that the model reads. An edit invalidates runs."
    )

    @model_validator(mode="before")
    @classmethod
    def _from_reference(cls, given: Any) -> Any:
        if isinstance(given, list):
            return {"command": given}
        if isinstance(given, dict):
            return given | {
                key: [given[key]] for key in ("record", "templates") if isinstance(given.get(key), str)
            }
        return {"function": given} if isinstance(given, str) else given

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if sum(kind is not None for kind in (self.function, self.mesa, self.agentpy, self.command)) != 1:
            raise ValueError("give exactly one of `function`, `mesa`, `agentpy` and `command`.")
        if self.agentpy is None and (self.mesa is None) != (self.steps is None):
            raise ValueError("`mesa` and `steps` go together, as in {mesa: module:Class, steps: 100}.")
        if self.record and not (self.mesa or self.agentpy):
            raise ValueError("`record` is for `mesa` and `agentpy`. Other models return what is to be kept.")
        if (self.templates or self.result) and self.command is None:
            raise ValueError("`templates` and `result` are for a `command`. Remove them.")
        if self.result and normpath(self.result) in map(normpath, self.templates):
            raise ValueError(f"'{self.result}' is both a template and the result. Give each its own file.")
        return self

    @property
    def name(self) -> str:
        return self.function or self.mesa or self.agentpy or " ".join(self.command or ())
