"""The order of events in a cycle, and the tipping rule (sections 3 and 8 of the model's documentation)."""

import numpy as np
from numba import njit

from .choice import Grid, choose_splits
from .firms import adapt_markup, experiment, open_firm, set_price, settle_accounts
from .households import buy, peer_signal, update_habits, weigh_products
from .state import BROWNER, FIRM, GREENER, History, Households, Record, blank_history


def run(households: Households, grid: Grid, coins: np.ndarray, rules: Record) -> History:
    """One run. `coins` has a uniform draw for each cycle and firm, which directs any experiment."""
    history = blank_history(len(coins))
    habit = np.full(len(households.taste), rules["habit0"])
    run_cycles(households, habit, np.zeros(2, FIRM), grid, coins, rules, history)
    return history


@njit(cache=True)
def run_cycles(
    households: Households,
    habit: np.ndarray,
    firms: np.ndarray,
    grid: Grid,
    coins: np.ndarray,
    rules: Record,
    history: History,
) -> None:
    pull, split = np.empty(len(habit)), np.empty(len(habit))
    open_firm(firms[GREENER], rules.content_green, rules)
    open_firm(firms[BROWNER], rules.content_brown, rules)
    share = rules.peer0
    for cycle in range(len(coins)):
        peer = peer_signal(share, rules)
        weigh_products(households, habit, firms, peer, rules, pull)
        choose_splits(pull, grid, rules, split)
        update_habits(habit, split, rules.habit_rate)
        share = buy(split, firms)
        history.green_share[cycle], history.peer_signal[cycle] = share, peer
        for k in range(len(firms)):
            settle_accounts(firms[k], cycle, rules)
            history.firms[cycle, k] = firms[k]
            adapt_markup(firms[k], rules)
            set_price(firms[k])
            experiment(firms[k], coins[cycle, k], rules)


@njit(cache=True)
def cycles_before_tipping(share: np.ndarray, threshold: float, length: int) -> int:
    """Where the first `length` cycles in a row at or above the threshold start; failing that, the end."""
    stretch = 0
    for cycle in range(len(share)):
        stretch = stretch + 1 if share[cycle] >= threshold else 0
        if stretch == length:
            return cycle + 1 - length
    return len(share)
