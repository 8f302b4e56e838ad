"""The records in which the kernel keeps a run's state."""

from typing import Any, TypeAlias

import numpy as np
from numba import njit

# numba reads a record's fields as attributes, which a type checker cannot follow.
Firm: TypeAlias = Any
Market: TypeAlias = Any

FIRM = np.dtype(
    [
        ("productivity", "f8"),  # A
        ("capital", "f8"),  # K
        ("innovation_rate", "f8"),  # r_in
        ("imitation_rate", "f8"),  # r_im
        ("beta", "f8"),
        ("performance", "f8"),  # X
        ("output", "f8"),  # q
        ("profit", "f8"),  # π
    ]
)

# The industry in one period. A run's history is an array of these.
MARKET = np.dtype(
    [
        ("period", "i8"),
        ("firms", "i8"),
        ("price", "f8"),
        ("quantity", "f8"),
        ("equivalent_firms", "f8"),
        ("mean_productivity", "f8"),
        ("best_productivity", "f8"),
        ("latent_productivity", "f8"),
        ("imitable_productivity", "f8"),
        ("best_patent_filed", "f8"),  # in this period; 0 if there was none
        ("mean_profit", "f8"),
        ("mean_innovation_rate", "f8"),
        ("mean_imitation_rate", "f8"),
        # Counts since the start of the run.
        ("exit_count", "i8"),
        ("performance_exits", "i8"),
        ("imitative_entrants", "i8"),
        ("innovative_entrants", "i8"),
        ("empty_periods", "i8"),
    ]
)

EXIT = np.dtype([("period", "i8"), ("capital", "f8")])


@njit(cache=True)
def enlarged(records: np.ndarray, needed: int) -> np.ndarray:
    """A copy with room for twice the need, so that copying stays a fixed share of the work."""
    larger = np.empty(2 * needed, records.dtype)
    for index in range(len(records)):
        larger[index] = records[index]
    return larger
