"""The schedule of appendix A.2."""

import numpy as np
from numba import njit

from .attraction import add_up_pulls, follow_pulls
from .demand import pay_consumers, save_profits, sell
from .innovation import expire_rights, innovate, take_first_pieces
from .recording import draw_map, mean_money, tally_firms
from .space import find_clusters, find_neighbours_and_links
from .state import AT_PEAK, AT_START, History, Rules, World


@njit(cache=True)
def run(world: World, rules: Rules, history: History, rng: np.random.Generator) -> None:
    """Play every tick, changing `world` and filling `history`. Tick 0 only measures the start."""
    firms, places, knowledge, gravity, network, market = world
    take_first_pieces(firms, knowledge, rules)
    peak = 0
    for tick in range(rules.n_ticks + 1):
        tallies = history.tallies[tick]
        if tick > 0:
            save_profits(firms)
            expire_rights(tick, firms, knowledge, gravity, rules)
            innovate(tick, firms, knowledge, network, rules, tallies, rng)
            add_up_pulls(places, gravity, network, rules)
            follow_pulls(places, rules, tallies)
            sell(firms, places, market, rules, rng)
            pay_consumers(market)

        # Nobody moves before the next tick's attempts, so these neighbours are that tick's too
        find_neighbours_and_links(places, network, rules)
        history.largest_component[tick] = find_clusters(firms, network, rules)
        history.mean_money[tick] = mean_money(market.money)
        tally_firms(firms, network, rules, tallies)
        if tick == 0:
            draw_map(firms, places, history.maps[AT_START])
        elif history.largest_component[tick] > peak:
            peak = history.largest_component[tick]
            draw_map(firms, places, history.maps[AT_PEAK])
