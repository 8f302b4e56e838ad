"""NW84 with entry in plain Python, one object a firm, at the default readings.

It draws from the standard library's generator, which is quicker than NumPy's for one number at a time.
"""

import math
import random
from collections import defaultdict
from types import SimpleNamespace
from typing import Any


class Firm:
    def __init__(self, productivity: float, capital: float, beta: float, params: SimpleNamespace) -> None:
        self.productivity = productivity
        self.capital = capital
        self.beta = beta
        self.innovation_rate = params.innovation_rate
        self.imitation_rate = params.imitation_rate
        self.performance = params.initial_performance
        self.output = self.profit = 0.0

    def produce(self) -> float:
        self.output = self.productivity * self.capital
        return self.output

    def book_profit(self, price: float, params: SimpleNamespace) -> None:
        costs = params.unit_cost + self.innovation_rate + self.imitation_rate
        self.profit = price * self.productivity - costs

    def research(self, latent: float, best: float, params: SimpleNamespace, rng: random.Random) -> None:
        if rng.random() < params.innovation_efficiency * self.innovation_rate * self.capital:
            self.productivity = max(self.productivity, latent * rng.lognormvariate(0, params.innovation_sd))
        if rng.random() < params.imitation_efficiency * self.imitation_rate * self.capital:
            self.productivity = max(self.productivity, best)

    def invest(self, price: float, quantity: float, params: SimpleNamespace) -> None:
        share = self.output / quantity
        if share < 1:
            elasticity = 1 + (1 - share) * params.supply_elasticity
            markup = elasticity / (elasticity - share)
            desired = params.depreciation + 1 - markup * params.unit_cost / (price * self.productivity)
        else:
            desired = (price - params.unit_cost) / price
        financeable = params.depreciation + self.profit * (1 + params.borrowing if self.profit > 0 else 1)
        self.capital *= 1 - params.depreciation + max(0, min(desired, financeable))

    def review_policy(
        self, profit: float, innovation: float, imitation: float, params: SimpleNamespace, rng: random.Random
    ) -> None:
        self.performance = params.theta * self.performance + (1 - params.theta) * self.profit
        if self.performance < profit and rng.random() < params.revision_chance:
            self.innovation_rate += self.beta * (innovation - self.innovation_rate)
            self.innovation_rate += max(0, rng.gauss(0, params.innovation_rate_sd))
            self.imitation_rate += self.beta * (imitation - self.imitation_rate)
            self.imitation_rate += max(0, rng.gauss(0, params.imitation_rate_sd))
            self.performance += params.delta

    def fails(self, params: SimpleNamespace) -> bool:
        return self.capital < params.min_capital or self.performance < params.min_performance


def poisson(mean: float, rng: random.Random) -> int:
    count, product, limit = 0, rng.random(), math.exp(-mean)
    while product > limit:
        count += 1
        product *= rng.random()
    return count


def entrants(
    techniques: list[float], price: float, params: SimpleNamespace, rng: random.Random
) -> list[Firm]:
    firms = []
    for productivity in techniques:
        hurdle = params.entry_barrier + max(0, rng.gauss(0, params.entry_error_sd))
        if price * productivity - params.unit_cost > hurdle:
            capital = max(params.min_capital, rng.gauss(params.entrant_capital, params.entrant_capital_sd))
            firms.append(Firm(productivity, capital, params.entrant_beta, params))
    return firms


def nw84_entry(params: SimpleNamespace, seed: int) -> dict[str, Any]:
    """One run of an industry that never empties."""
    rng = random.Random(seed)
    firms = [
        Firm(params.initial_productivity, params.initial_capital, params.beta, params)
        for _ in range(params.n_firms)
    ]
    latent = params.initial_latent
    series = defaultdict(list)
    exits = {"period": [], "capital": []}
    imitative_entrants = innovative_entrants = 0

    for period in range(1, params.periods + 1):
        count = len(firms)
        quantity = sum([firm.produce() for firm in firms])
        price = min(params.demand / quantity, params.price_cap)
        latent *= 1 + params.latent_growth
        techniques = [firm.productivity for firm in firms]
        capitals = [firm.capital for firm in firms]
        best = max(techniques)

        for firm in firms:
            firm.book_profit(price, params)
            firm.research(latent, best, params, rng)
            firm.invest(price, quantity, params)

        profit = sum([firm.profit for firm in firms]) / count
        innovation = sum([firm.innovation_rate for firm in firms]) / count
        imitation = sum([firm.imitation_rate for firm in firms]) / count
        for firm in firms:
            firm.review_policy(profit, innovation, imitation, params, rng)

        survivors, spared = [], False
        for firm in firms:
            spared = not spared and firm.fails(params)
            if spared:
                exits["period"].append(period)
                exits["capital"].append(firm.capital)
            else:
                survivors.append(firm)

        copies = [best] * poisson(params.imitation_efficiency * params.external_imitation, rng)
        inventions = [
            latent * rng.lognormvariate(0, params.innovation_sd)
            for _ in range(poisson(params.innovation_efficiency * params.external_innovation, rng))
        ]
        imitators = entrants(copies, price, params, rng)
        innovators = entrants(inventions, price, params, rng)
        imitative_entrants += len(imitators)
        innovative_entrants += len(innovators)
        firms = survivors + imitators + innovators

        series["price"].append(price)
        series["quantity"].append(quantity)
        series["firms"].append(len(firms))
        series["equivalent_firms"].append(sum(capitals) ** 2 / sum([size * size for size in capitals]))
        series["mean_productivity"].append(sum(techniques) / count)
        series["best_productivity"].append(best)
        series["mean_profit"].append(profit)
        series["mean_innovation_rate"].append(innovation)
        series["mean_imitation_rate"].append(imitation)

    return {
        **series,
        "exit_count": len(exits["period"]),
        "imitative_entrants": imitative_entrants,
        "innovative_entrants": innovative_entrants,
        "exits": exits,
    }
