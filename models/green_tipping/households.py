"""What households see, want and remember (sections 5 and 7 of the model's documentation)."""

import math

import numpy as np
from numba import njit

from .state import BROWNER, GREENER, Households, Record


@njit(cache=True)
def peer_signal(last_share: float, rules: Record) -> float:
    """The last cycle's green share, or its logistic transform if a midpoint is set."""
    if math.isnan(rules.peer_midpoint):
        return last_share
    return 1 / (1 + math.exp(-rules.peer_steepness * (last_share - rules.peer_midpoint)))


@njit(cache=True)
def emissions(firm: Record, rules: Record) -> float:
    """e = s e_g + (1 − s) e_b."""
    return firm.content * rules.emission_green + (1 - firm.content) * rules.emission_brown


@njit(cache=True)
def weigh_products(
    households: Households, habit: np.ndarray, firms: np.ndarray, peer: float, rules: Record, pull: np.ndarray
) -> None:
    """Set `pull` to D = (β + δ peer) Δs + γ (2h − 1) − λ Δp − η Δe, where Δ is greener minus browner."""
    greener, browner = firms[GREENER], firms[BROWNER]
    content_gap = greener.content - browner.content
    price_gap = greener.price - browner.price
    emission_gap = emissions(greener, rules) - emissions(browner, rules)
    peer_pressure, habit_weight = rules.peer_weight * peer, rules.habit_weight
    for i in range(len(pull)):
        pull[i] = (
            (households.taste[i] + peer_pressure) * content_gap
            + habit_weight * (2 * habit[i] - 1)
            - households.price_sensitivity[i] * price_gap
            - households.aversion[i] * emission_gap
        )


@njit(cache=True)
def update_habits(habit: np.ndarray, split: np.ndarray, rate: float) -> None:
    """h ← (1 − ρ) h + ρ x."""
    for i in range(len(habit)):
        habit[i] = (1 - rate) * habit[i] + rate * split[i]


@njit(cache=True)
def buy(split: np.ndarray, firms: np.ndarray) -> float:
    """Each household buys one unit, x of it from the greener firm. Returns that firm's market share."""
    green = brown = 0.0
    for i in range(len(split)):
        green += split[i]
        brown += 1 - split[i]
    firms[GREENER].quantity = green
    firms[BROWNER].quantity = brown
    return green / len(split)
