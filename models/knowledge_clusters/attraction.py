"""Firms move towards public knowledge that they can use (appendix A.2.4)."""

import math

import numpy as np

from .compiled import step
from .space import offset, wrap
from .state import INNOVATIVE, TRADITIONAL, Gravity, Network, Places, Rules


@step
def add_up_pulls(places: Places, gravity: Gravity, network: Network, rules: Rules) -> None:
    """Innovative firms feel every other firm, and traditional ones their neighbours."""
    x, y, pull_x, pull_y = places
    for i in range(len(x)):
        pull_x[i] = pull_y[i] = 0.0
    # With the pulled firm in the inner loop no sum waits for another, and the loop vectorises
    for j in range(len(x)):
        xj, yj, appeal = x[j], y[j], gravity.appeal[j]
        for i in range(rules.n_innovative):
            along_x, along_y = _pull(x[i], y[i], xj, yj, appeal[i], rules.world_size, rules.half_diagonal)
            pull_x[i] += along_x
            pull_y[i] += along_y
    for i in range(rules.n_innovative, len(x)):
        total_x = total_y = 0.0
        for k in range(network.n_neighbours[i]):
            j = network.neighbours[i, k]
            along_x, along_y = _pull(
                x[i], y[i], x[j], y[j], gravity.appeal[j, i], rules.world_size, rules.half_diagonal
            )
            total_x += along_x
            total_y += along_y
        pull_x[i], pull_y[i] = total_x, total_y


@step
def _pull(
    x: float, y: float, to_x: float, to_y: float, appeal: float, size: float, h: float
) -> tuple[float, float]:
    """c·F = (h − d)²·(n_sectors / 2 − Δ)²·mass, along the shortest way; nothing at d = 0."""
    dx, dy = offset(x, to_x, size), offset(y, to_y, size)
    distance = math.sqrt(dx * dx + dy * dy)
    per_patch = (h - distance) ** 2 * appeal / distance if distance > 0 else 0.0
    return per_patch * dx, per_patch * dy


@step
def follow_pulls(places: Places, rules: Rules, tallies: np.ndarray) -> None:
    """All firms move at once, with no velocity kept (footnote 14)."""
    for i in range(len(places.x)):
        dx, dy = places.pull_x[i] / rules.gravity_constant, places.pull_y[i] / rules.gravity_constant
        length = math.sqrt(dx * dx + dy * dy)
        if length > rules.max_step:
            dx, dy, length = dx * rules.max_step / length, dy * rules.max_step / length, rules.max_step
        places.x[i] = wrap(places.x[i] + dx, rules.world_size)
        places.y[i] = wrap(places.y[i] + dy, rules.world_size)
        tallies[INNOVATIVE if i < rules.n_innovative else TRADITIONAL].distance_pulled += length
