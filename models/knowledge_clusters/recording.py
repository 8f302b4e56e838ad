"""What is noted at the end of each tick."""

import numpy as np

from . import bits
from .compiled import step
from .state import INNOVATIVE, TRADITIONAL, Network, Places, Rules


@step
def tally_firms(firms: np.ndarray, network: Network, rules: Rules, tallies: np.ndarray) -> None:
    for i in range(len(firms)):
        link_ends = to_innovative = 0
        for word in range(network.links.shape[1]):
            link_ends += bits.count(network.links[i, word])
            to_innovative += bits.count(network.links[i, word] & bits.below(rules.n_innovative, word))
        innovative = i < rules.n_innovative
        tally = tallies[INNOVATIVE if innovative else TRADITIONAL]
        tally.link_ends += link_ends
        tally.same_kind_link_ends += to_innovative if innovative else link_ends - to_innovative
        tally.in_cluster += firms[i].cluster > 0
        tally.profit += firms[i].profit
        tally.budget += firms[i].budget


@step
def mean_money(money: np.ndarray) -> float:
    # Four running sums, so that an addition need not wait for the one before
    a = b = c = d = 0.0
    for k in range(len(money) // 4):
        a, b, c, d = a + money[4 * k], b + money[4 * k + 1], c + money[4 * k + 2], d + money[4 * k + 3]
    for k in range(len(money) // 4 * 4, len(money)):
        a += money[k]
    return (a + b + c + d) / len(money)


@step
def draw_map(firms: np.ndarray, places: Places, mapped: np.ndarray) -> None:
    for i in range(len(firms)):
        mapped[i].x, mapped[i].y = places.x[i], places.y[i]
        mapped[i].cluster, mapped[i].pieces = firms[i].cluster, firms[i].n_pieces
