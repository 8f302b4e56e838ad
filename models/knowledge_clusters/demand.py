"""Consumers, sales and profit (appendices A.1.1 and A.2.4)."""

import math

import numpy as np

from .compiled import step
from .exponential import exp_of_minus
from .space import offset, wrap
from .state import Market, Places, Rules


@step
def save_profits(firms: np.ndarray) -> None:
    """K ← K + Π (A.2.1)."""
    for i in range(len(firms)):
        firms[i].budget += firms[i].profit


@step
def largest_stock(market: Market) -> float:
    """M, the money of the richest consumer."""
    largest = np.int64(0)
    for consumer in range(len(market.money)):
        largest = max(largest, _rank(market.money[consumer]))
    return np.int64(largest).view(np.float64)


@step
def sell(firms: np.ndarray, places: Places, market: Market, rules: Rules, rng: np.random.Generator) -> None:
    """In random order, each firm nears the richest consumer in reach and gets δ = share·money·k / k_max."""
    most_money, most_pieces = largest_stock(market), 0
    for i in range(len(firms)):
        most_pieces = max(most_pieces, firms[i].n_pieces)
    _shuffle(market.order, rng)
    for turn in range(len(firms)):
        i = market.order[turn]
        firm = firms[i]
        consumer = _richest_in_reach(places.x[i], places.y[i], market, rules, rng.random())
        money = market.money[consumer]
        # When nobody has money, this consumer is as rich as any
        share_of_way = money / most_money if most_money > 0 else 1.0
        row, column = divmod(consumer, np.uint32(market.side))
        places.x[i] = _approach(places.x[i], column * rules.consumer_spacing, share_of_way, rules.world_size)
        places.y[i] = _approach(places.y[i], row * rules.consumer_spacing, share_of_way, rules.world_size)
        payment = rules.spend_share * money * (firm.n_pieces / most_pieces)
        market.money[consumer] = money - payment
        shock = rules.profit_noise_sd * rng.standard_normal()
        firm.profit = rules.profit_persistence * firm.profit + payment + shock


@step
def pay_consumers(market: Market) -> None:
    """ε ← ε + exp(−ε) (A.1.1)."""
    money = market.money
    for consumer in range(len(money)):
        money[consumer] += exp_of_minus(money[consumer])


@step
def _rank(money: float) -> np.int64:
    """A stock's bits, which sort as it does since it is never negative. Integers compare without branches."""
    return np.float64(money).view(np.int64)


@step
def _shuffle(order: np.ndarray, rng: np.random.Generator) -> None:
    """Fisher and Yates's shuffle; numba's own takes seconds to compile."""
    for k in range(len(order)):
        other = int(rng.random() * (k + 1))
        order[k], order[other] = order[other], order[k]


@step
def _richest_in_reach(x: float, y: float, market: Market, rules: Rules, tie_break: float) -> int:
    """The consumer with the most money within demand_radius. `tie_break` is uniform on [0, 1)."""
    spacing, radius, side = rules.consumer_spacing, rules.demand_radius, market.side
    first_column, first_row = math.ceil((x - radius) / spacing), math.ceil((y - radius) / spacing)
    width = int(2 * radius / spacing) + 1
    most = n_tied = np.int64(0)
    for row in range(first_row, first_row + width):
        row_start, dy = _on_grid(row, side) * side, row * spacing - y
        for column in range(first_column, first_column + width):
            consumer, dx = np.uint32(row_start + _on_grid(column, side)), column * spacing - x
            # No branches, as the processor cannot guess which consumer is richer. Out of reach ranks as −1.
            rank = _rank(market.money[consumer]) | -np.int64(dx * dx + dy * dy > radius * radius)
            n_tied &= -np.int64(rank <= most)
            most = max(most, rank)
            market.candidates[np.uint32(n_tied)] = consumer
            n_tied += rank == most
    return market.candidates[int(tie_break * n_tied)]


@step
def _on_grid(index: int, side: int) -> int:
    """index % side, for an index less than a lap out."""
    return index + side * ((index < 0) - (index >= side))


@step
def _approach(position: float, target: float, share_of_way: float, size: float) -> float:
    # Measured from the target, so that going the whole way lands exactly on it
    return wrap(target - (1 - share_of_way) * offset(position, target, size), size)
