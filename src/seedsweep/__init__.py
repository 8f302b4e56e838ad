"""Which parameters of a stochastic simulation matter, and how much is luck."""

import importlib
import typing

__version__ = "1.0.0"


def load_model(reference: str) -> typing.Any:
    module, name = reference.split(":")
    function = getattr(importlib.import_module(module), name)
    parameters = next(iter(typing.get_type_hints(function).values()))
    return lambda mapping, seed: function(parameters(**mapping), seed)
