"""A rumour in a town: each day, everyone who is spreading it meets a few people, and may lose interest."""

from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass
class Parameters:
    people: int = 500
    days: int = 60
    meetings: int = 3
    persuasion: float = 0.15
    boredom: float = 0.2


def simulate(params: Parameters, seed: int) -> dict[str, Any]:
    # Every random number comes from this generator, so the seed decides the whole run.
    rng = np.random.default_rng(seed)
    unaware, spreading = params.people - 3, 3
    heard = np.empty(params.days)
    peak = spreading
    for day in range(params.days):
        chance = 1 - (1 - params.persuasion / params.people) ** (params.meetings * spreading)
        told = rng.binomial(unaware, chance)
        unaware -= told
        spreading += told - rng.binomial(spreading, params.boredom)
        heard[day] = 1 - unaware / params.people
        peak = max(peak, spreading)
    # A number is an output, and an array is a series over steps.
    return {"peak_spreaders": peak, "share_heard": heard}
