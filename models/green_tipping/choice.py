"""The best split on the grid, found without trying every point.

A household maximises U(x) = α₁ ln x + α₂ ln(1 − x) + D x. U is strictly concave, so it rises up to its
one peak and falls after it, and the best grid point is one of the two around the peak. The peak solves
a quadratic. Only those two points are compared, by the utility that a full search would compute.
Should rounding put the peak on the wrong side of a grid point, that point is the best, and is still one
of the two.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from .state import Record


class Grid(NamedTuple):
    share: np.ndarray  # x
    variety: np.ndarray  # α₁ ln x + α₂ ln(1 − x)


def make_grid(rules: Record) -> Grid:
    share = np.linspace(rules["grid_margin"], 1 - rules["grid_margin"], int(rules["grid_points"]))
    return Grid(share, rules["alpha_green"] * np.log(share) + rules["alpha_brown"] * np.log(1 - share))


@njit(cache=True, error_model="numpy")
def peak(pull: float, alpha_green: float, alpha_brown: float) -> float:
    """The root in (0, 1) of α₁ / x − α₂ / (1 − x) + D = 0, in the form that does not cancel."""
    linear = alpha_green + alpha_brown - pull
    root = math.sqrt((pull + alpha_green - alpha_brown) ** 2 + 4 * alpha_green * alpha_brown)
    above, below = (2 * alpha_green, linear + root) if linear > 0 else (root - linear, 2 * pull)
    return above / below


@njit(cache=True, error_model="numpy")
def choose_splits(pull: np.ndarray, grid: Grid, rules: Record, split: np.ndarray) -> None:
    """Set `split` to the best x for each D in `pull`. A tie goes to the smaller x."""
    share, variety = grid
    alpha_green, alpha_brown, margin = rules.alpha_green, rules.alpha_brown, rules.grid_margin
    steps = len(share) - 1
    steps_a_unit = steps / (1 - 2 * margin)
    # The peaks have a loop of their own, which the compiler can vectorise.
    for i in range(len(pull)):
        split[i] = peak(pull[i], alpha_green, alpha_brown)
    for i in range(len(pull)):
        left = min(max(int((split[i] - margin) * steps_a_unit), 0), steps - 1)
        right_is_better = (
            variety[left + 1] + pull[i] * share[left + 1] > variety[left] + pull[i] * share[left]
        )
        split[i] = share[left + right_is_better]
