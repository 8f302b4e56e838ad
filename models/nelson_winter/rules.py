"""Any variant's parameters as one record of fixed types, so that one compiled kernel serves all."""

import math
from operator import itemgetter
from typing import Any, TypeAlias

import numpy as np

from .parameters import (
    NW82Parameters,
    NW84EntryParameters,
    NW84ExitParameters,
    NW93Parameters,
    StaticParameters,
)

Rules: TypeAlias = Any

# A switch is on when its parameter has the given value.
_READINGS = {
    "linear_latent": ("latent_path", "linear"),
    "credit_only": ("finance", "credit_only"),
    "output_shares": ("concentration", "output"),
    "monopoly_markup": ("monopoly_margin", "markup"),
    "innovators_imitate": ("innovators_imitate", True),
    "clip_policy_noise": ("policy_noise", "clip_noise"),
    "weighted_means": ("policy_means", "capital_weighted"),
    "exit_spares_next": ("removal", "skip_next"),
    "entrants_copy_means": ("entrant_policy", "industry_mean"),
    "clip_entry_error": ("entry_noise", "clipped"),
    "patent_real_gains_only": ("patent_rule", "real_gains"),
    "imitable_never_falls": ("imitable", "best_expired"),
}

# A mechanism is on in the variant that introduces it and in those that build on that one.
_MECHANISMS = {
    "half_innovate": NW82Parameters,
    "has_exit": NW84ExitParameters,
    "has_entry": NW84EntryParameters,
    "has_patents": NW93Parameters,
}

_NUMBERS = {
    name: "i8" if field.annotation is int else "f8"
    for name, field in NW93Parameters.model_fields.items()
    if field.annotation in (int, float)
}

RULES = np.dtype([*_NUMBERS.items(), *((name, "?") for name in (*_READINGS, *_MECHANISMS))], align=True)

# What stands in for a parameter that a variant lacks. The static market runs one period without research.
_ABSENT = dict.fromkeys(_NUMBERS, 0) | {"periods": 1, "price_cap": math.inf}
_numbers_of = itemgetter(*_NUMBERS)


def rules_of(params: StaticParameters) -> np.ndarray:
    """An array of one RULES record."""
    values = _ABSENT | vars(params)
    variants = type(params).__mro__  # isinstance is slow on pydantic models
    readings = [values.get(name) == value for name, value in _READINGS.values()]
    mechanisms = [variant in variants for variant in _MECHANISMS.values()]
    return np.array([(*_numbers_of(values), *readings, *mechanisms)], RULES)
