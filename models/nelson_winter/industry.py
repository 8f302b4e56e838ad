"""The steps that concern the whole industry. Its firms are the first `market.firms` records of `firms`.

In a period without firms, means and the best technique keep their last values.
"""

import numpy as np
from numba import njit

from .draws import Stream, poisson
from .firm import consider_entry, found, new_technique
from .rules import Rules
from .state import Market, enlarged


@njit(cache=True)
def populate(firms: np.ndarray, market: Market, rules: Rules) -> None:
    """Equal firms, except that in NW82 only the first half, rounded down, innovates."""
    market.firms = rules.n_firms
    market.latent_productivity = rules.initial_latent
    for index in range(rules.n_firms):
        firm = firms[index]
        found(firm, rules.initial_productivity, rules.initial_capital, rules.beta, rules)
        if rules.half_innovate:
            if index >= rules.n_firms // 2:
                firm.innovation_rate = 0.0
            elif not rules.innovators_imitate:
                firm.imitation_rate = 0.0


@njit(cache=True)
def produce(firms: np.ndarray, market: Market, rules: Rules) -> None:
    """Eqs. 1 and 2: q = A K and P = D / Q, up to the price cap."""
    quantity = 0.0
    for index in range(market.firms):
        firm = firms[index]
        firm.output = firm.productivity * firm.capital
        quantity += firm.output
    market.quantity = quantity
    market.price = min(rules.demand / quantity, rules.price_cap) if quantity > 0 else rules.price_cap


@njit(cache=True)
def advance_science(market: Market, rules: Rules) -> None:
    """Latent productivity compounds or, as in eq. 6, gains the same amount each period."""
    base = rules.initial_latent if rules.linear_latent else market.latent_productivity
    market.latent_productivity += rules.latent_growth * base


@njit(cache=True)
def survey(firms: np.ndarray, market: Market, rules: Rules) -> None:
    """The best and mean technique, and equivalent firms: the inverse of the Herfindahl-Hirschman index."""
    market.equivalent_firms = 0.0
    if market.firms == 0:
        market.empty_periods += 1
        return
    best = productivity = total = squares = 0.0
    for index in range(market.firms):
        best = max(best, firms[index].productivity)
        productivity += firms[index].productivity
        total += firms[index].output if rules.output_shares else firms[index].capital
    market.best_productivity = best
    market.mean_productivity = productivity / market.firms
    if total > 0:
        for index in range(market.firms):
            share = (firms[index].output if rules.output_shares else firms[index].capital) / total
            squares += share * share
        market.equivalent_firms = 1 / squares


@njit(cache=True)
def release_techniques(history: np.ndarray, market: Market, rules: Rules) -> None:
    """Imitators get the best technique in use or, under patents, the best one of the batch that expires."""
    if not rules.has_patents:
        market.imitable_productivity = market.best_productivity
        return
    market.best_patent_filed = 0.0
    filed_in = market.period - rules.patent_life - 2
    if filed_in >= 1:
        expired = history[filed_in - 1].best_patent_filed
        if expired > (market.imitable_productivity if rules.imitable_never_falls else 0.0):
            market.imitable_productivity = expired


@njit(cache=True)
def take_means(firms: np.ndarray, market: Market, rules: Rules) -> None:
    """The π̄ and r̄ of eq. 13."""
    total = profit = innovation_rate = imitation_rate = 0.0
    for index in range(market.firms):
        firm = firms[index]
        weight = firm.capital if rules.weighted_means else 1.0
        total += weight
        profit += weight * firm.profit
        innovation_rate += weight * firm.innovation_rate
        imitation_rate += weight * firm.imitation_rate
    if total > 0:
        market.mean_profit = profit / total
        market.mean_innovation_rate = innovation_rate / total
        market.mean_imitation_rate = imitation_rate / total


@njit(cache=True)
def remove_failures(firms: np.ndarray, exits: np.ndarray, market: Market, rules: Rules) -> np.ndarray:
    """Eq. 14: a firm leaves if K < K_min or X < X_min. Returns `exits`, enlarged if need be."""
    if len(exits) < market.exit_count + market.firms:
        exits = enlarged(exits, market.exit_count + market.firms)
    survivors = 0
    spared = False
    for index in range(market.firms):
        firm = firms[index]
        too_small = firm.capital < rules.min_capital
        if (too_small or firm.performance < rules.min_performance) and not spared:
            exits[market.exit_count].period = market.period
            exits[market.exit_count].capital = firm.capital
            market.exit_count += 1
            market.performance_exits += not too_small
            # The listing deletes from the list that it is walking, and so steps over the next firm.
            spared = rules.exit_spares_next
        else:
            if survivors < index:
                firms[survivors] = firm
            survivors += 1
            spared = False
    market.firms = survivors
    return exits


@njit(cache=True)
def admit_entrants(firms: np.ndarray, market: Market, rules: Rules, stream: Stream) -> np.ndarray:
    """Eq. 15: Poisson numbers of imitators and innovators try. Returns `firms`, enlarged if need be."""
    imitators = poisson(stream, rules.imitation_efficiency * rules.external_imitation)
    innovators = poisson(stream, rules.innovation_efficiency * rules.external_innovation)
    if len(firms) < market.firms + imitators + innovators:
        firms = enlarged(firms, market.firms + imitators + innovators)
    # Until the first patent expires there is nothing to enter with, however low the barrier.
    for _ in range(imitators if market.imitable_productivity > 0 else 0):
        if consider_entry(firms[market.firms], market.imitable_productivity, market, rules, stream):
            market.firms += 1
            market.imitative_entrants += 1
    for _ in range(innovators):
        technique = new_technique(market, rules, stream)
        if consider_entry(firms[market.firms], technique, market, rules, stream):
            market.firms += 1
            market.innovative_entrants += 1
            if rules.has_patents:
                market.best_patent_filed = max(market.best_patent_filed, technique)
    return firms
