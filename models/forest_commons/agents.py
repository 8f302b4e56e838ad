"""The agents of section 3.1: how they log, revise their thresholds and are replaced."""

import math
from typing import NamedTuple

import numpy as np

from .compiled import kernel
from .draws import Stream, below, normal, uniform
from .forest import Forest, fell, level_at, protected_level, random_patch
from .parameters import BaseParameters
from .search import Window, search

Agents = np.ndarray  # Of AGENT records.

AGENT = np.dtype(
    [
        ("belief", "f8"),  # β
        ("threshold", "f8"),  # κ
        ("harvest", "f8"),  # This period's, in steps of growth.
        ("payoff", "f8"),
        ("previous_payoff", "f8"),
        ("patch", "u4"),
        ("protected", "i2"),  # The highest level that it leaves standing this period.
        ("payoff_fell", "?"),
        ("revised", "?"),
    ],
    align=True,
)


class Learning(NamedTuple):
    max_step: int
    floor: float
    ceiling: float


class Market(NamedTuple):
    mutation: float
    belief_mean: float
    belief_sd: float
    copies_threshold: bool
    best: np.ndarray  # Room for the indices of those copied,
    worst: np.ndarray  # and of those replaced.


def learning_of(params: BaseParameters) -> Learning:
    headroom = math.inf if params.threshold_headroom is None else params.threshold_headroom
    floor = 0.0 if params.threshold_floor else -math.inf
    return Learning(params.max_threshold_step, floor, params.max_biomass + headroom)


def market_of(params: BaseParameters) -> Market:
    best, worst = np.zeros((2, params.replacements), np.int64)
    copies_threshold = params.entrant_threshold == "copied"
    return Market(params.mutation, params.belief_mean, params.belief_sd, copies_threshold, best, worst)


def new_agents(params: BaseParameters, rng: np.random.Generator) -> Agents:
    agents = np.zeros(params.n_agents, AGENT)
    agents["belief"] = rng.normal(params.belief_mean, params.belief_sd, params.n_agents)
    agents["threshold"] = params.initial_threshold
    # The first period is compared with this. No payoff can fall below the costs alone.
    agents["payoff"] = 0 if params.first_loss_is_fall else -params.rounds * params.cost
    return agents


@kernel
def scatter(agents: Agents, forest: Forest, stream: Stream) -> None:
    for agent in agents:
        agent.patch = random_patch(forest, stream)


@kernel
def follow_own_thresholds(agents: Agents, forest: Forest) -> None:
    for agent in agents:
        agent.protected = protected_level(forest, agent.threshold)


@kernel
def log_or_move(agents: Agents, forest: Forest, window: Window, stream: Stream) -> None:
    """In turn, each agent fells its patch if it may, or else spends the round moving."""
    for agent in agents:
        if level_at(forest, agent.patch) > agent.protected:
            agent.harvest += fell(forest, agent.patch)
        else:
            agent.patch = search(forest, window, agent.patch, agent.protected, stream)


@kernel
def settle_payoffs(agents: Agents, forest: Forest, period_cost: float) -> None:
    for agent in agents:
        agent.previous_payoff = agent.payoff
        agent.payoff = agent.harvest * forest.growth - period_cost
        agent.harvest = 0


@kernel
def revise_thresholds(agents: Agents, learning: Learning, biomass_share: float, stream: Stream) -> None:
    """After a fall in payoff, with chance q (equation 2), an agent steers the forest towards its belief."""
    for agent in agents:
        fall = agent.previous_payoff - agent.payoff
        agent.payoff_fell = fall > 0
        # u < q, multiplied out: never true without a fall, and safe when both payoffs are zero.
        agent.revised = uniform(stream) * (abs(agent.payoff) + abs(agent.previous_payoff)) < fall
        if agent.revised:
            step = below(stream, learning.max_step + 1) * np.sign(agent.belief - biomass_share)
            agent.threshold = min(max(agent.threshold + step, learning.floor), learning.ceiling)


@kernel
def replace_worst(agents: Agents, market: Market, forest: Forest, stream: Stream) -> None:
    """The agent with the lowest payoff gives way to a copy of the one with the highest."""
    pick_extremes(agents, 1.0, market.best, stream)
    pick_extremes(agents, -1.0, market.worst, stream)
    for pair in range(len(market.best)):
        best, entrant = agents[market.best[pair]], agents[market.worst[pair]]
        entrant.belief = best.belief
        if uniform(stream) < market.mutation:
            entrant.belief = market.belief_mean + market.belief_sd * normal(stream)
        entrant.threshold = best.threshold if market.copies_threshold else 0.0
        entrant.payoff = best.payoff
        entrant.patch = random_patch(forest, stream)


@kernel
def pick_extremes(agents: Agents, sign: float, picked: np.ndarray, stream: Stream) -> None:
    """Fill `picked` with the indices of the agents highest in `sign * payoff`, breaking ties at random."""
    filled = 0
    taken_from = math.inf
    while filled < len(picked):
        highest = -math.inf
        for agent in agents:
            score = sign * agent.payoff
            highest = max(highest, score if score < taken_from else -math.inf)
        # Reservoir sampling: each of the tied agents is as likely as any other to get a free place.
        free, tied = len(picked) - filled, 0
        for index in range(len(agents)):
            if sign * agents[index].payoff == highest:
                place = tied if tied < free else below(stream, tied + 1)
                if place < free:
                    picked[filled + place] = index
                tied += 1
        filled += tied
        taken_from = highest
