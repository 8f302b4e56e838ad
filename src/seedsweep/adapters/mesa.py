"""A Mesa model class, unchanged."""

import inspect
from typing import Any

from pydantic_core import to_jsonable_python

from ..errors import BadKey
from .model import Model, Parameter, check_parameter_names, import_object


def mesa_model(reference: str, steps: int) -> Model:
    kind = import_object(reference, "model.mesa")
    if not (inspect.isclass(kind) and hasattr(kind, "step")):
        raise BadKey("model.mesa", f"{reference} is not a Mesa model class. Name a subclass of mesa.Model.")
    arguments = inspect.signature(kind).parameters
    takes_any = any(argument.kind is argument.VAR_KEYWORD for argument in arguments.values())
    seed_name = next((name for name in ("seed", "rng") if name in arguments), "rng" if takes_any else None)
    if seed_name is None:
        raise BadKey(
            "model.mesa",
            f"{reference} takes no seed, so its runs could not be repeated. "
            "Add `rng=None` to its constructor and call `super().__init__(rng=rng)`.",
        )
    parameters = {
        name: Parameter(
            required=argument.default is argument.empty,
            default=to_jsonable_python(argument.default, fallback=lambda value: None),
        )
        for name, argument in arguments.items()
        if name not in ("seed", "rng", "simulator")
        and argument.kind not in (argument.VAR_KEYWORD, argument.VAR_POSITIONAL)
    }

    def build(values: dict[str, Any]) -> dict[str, Any]:
        check_parameter_names(values, parameters)
        return values

    def run(values: dict[str, Any], seed: int) -> dict[str, Any]:
        given: dict[str, Any] = {seed_name: seed}
        if "simulator" in arguments:
            from mesa.experimental.devs import ABMSimulator

            given["simulator"] = ABMSimulator()
        model: Any = kind(**values, **given)
        for _ in range(steps):
            if not getattr(model, "running", True):
                break
            if "simulator" in given:
                given["simulator"].run_for(1)
            else:
                model.step()
        return _collected(model)

    return Model(run) if takes_any else Model(run, build, parameters)


def _collected(model: Any) -> dict[str, Any]:
    """The model variables of the model's data collectors as series, and their tables."""
    from mesa import DataCollector

    collected: dict[str, Any] = {}
    for collector in vars(model).values():
        if isinstance(collector, DataCollector):
            collected |= {name: values for name, values in collector.model_vars.items() if values}
            collected |= collector.tables
    if not collected:
        raise ValueError(
            "the model collected nothing. Give it a mesa.DataCollector with model_reporters, "
            "and call its collect(self) in step()."
        )
    return collected
