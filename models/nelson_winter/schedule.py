"""The schedule that all five variants share."""

import numpy as np
from numba import njit

from .draws import STREAM, start
from .firm import book_profit, invest, research, review_policy
from .industry import (
    admit_entrants,
    advance_science,
    populate,
    produce,
    release_techniques,
    remove_failures,
    survey,
    take_means,
)
from .parameters import StaticParameters
from .rules import rules_of
from .state import EXIT, FIRM, MARKET


def run(params: StaticParameters, seed: int) -> tuple[np.ndarray, np.ndarray]:
    """One run: a MARKET record for each period, and an EXIT record for each firm that left."""
    rules = rules_of(params)
    history = np.zeros(getattr(params, "periods", 1), MARKET)
    return history, _run_periods(rules, history, np.zeros(1, STREAM), np.uint64(seed))


@njit(cache=True)
def _run_periods(
    rules_array: np.ndarray, history: np.ndarray, streams: np.ndarray, seed: np.uint64
) -> np.ndarray:
    rules, stream = rules_array[0], streams[0]
    firms, exits = np.empty(rules.n_firms, FIRM), np.empty(rules.n_firms, EXIT)
    start(stream, seed)
    populate(firms, history[0], rules)

    for step in range(rules.periods):
        if step > 0:
            history[step] = history[step - 1]
        market = history[step]
        market.period += 1

        produce(firms, market, rules)
        advance_science(market, rules)
        survey(firms, market, rules)
        release_techniques(history, market, rules)
        for index in range(market.firms):
            book_profit(firms[index], market, rules)
            research(firms[index], market, rules, stream)
            invest(firms[index], market, rules)
        take_means(firms, market, rules)
        if rules.has_exit:
            for index in range(market.firms):
                review_policy(firms[index], market, rules, stream)
            exits = remove_failures(firms, exits, market, rules)
        if rules.has_entry:
            firms = admit_entrants(firms, market, rules, stream)

    return exits[: history[-1].exit_count]
