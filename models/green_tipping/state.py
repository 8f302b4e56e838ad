"""The structures that a run works on, and their opening values."""

import math
from typing import Any, NamedTuple

import numpy as np

from .parameters import TippingParameters

# One row of a record array, whose fields numba reads as attributes.
Record = Any

GREENER, BROWNER = 0, 1

# The parameters as one record of fixed type, so that no choice of values compiles the kernel again.
RULES = np.dtype([(name, np.float64) for name in TippingParameters.model_fields])

FIRM = np.dtype(
    [
        (name, np.float64)
        for name in (
            "content",
            "cost",
            "markup",
            "price",
            "quantity",
            "profit",
            "last_price",
            "last_quantity",
        )
    ]
)


class Households(NamedTuple):
    taste: np.ndarray  # β
    aversion: np.ndarray  # η
    price_sensitivity: np.ndarray  # λ


class History(NamedTuple):
    """A row a cycle."""

    green_share: np.ndarray
    peer_signal: np.ndarray
    firms: np.ndarray  # FIRM records as they traded, a column a firm


def rules_from(params: TippingParameters) -> Record:
    """The RULES record, with a number in the place of each None."""
    if_none = {
        "alpha_green": params.alpha,
        "alpha_brown": params.alpha,
        "switch_cycle": math.inf,
        "peer_midpoint": math.nan,
    }
    return np.array(tuple(if_none[name] if value is None else value for name, value in params), RULES)[()]


def draw_households(params: TippingParameters, rng: np.random.Generator) -> Households:
    """All β, then all η, then all λ: the order in which a seed gives the author's households."""
    count = params.n_households
    return Households(
        taste=params.taste_scale * rng.beta(params.taste_a, params.taste_b, count),
        aversion=params.aversion_scale * rng.beta(params.aversion_a, params.aversion_b, count),
        price_sensitivity=rng.lognormal(params.price_log_mean, params.price_log_sd, count),
    )


def blank_history(n_cycles: int) -> History:
    return History(np.zeros(n_cycles), np.zeros(n_cycles), np.zeros((n_cycles, 2), FIRM))
