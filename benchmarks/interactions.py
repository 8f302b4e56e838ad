"""How often a grid's first screen says that an effect depends on another factor, or reverses with it."""

from collections.abc import Callable
from itertools import product

import numpy as np
import pandas as pd

from seedsweep.analyses.base import Floats
from seedsweep.reporting.first_screen.curves import Observed
from seedsweep.reporting.first_screen.interactions import interaction_of

TRIALS = 100
# The levels of each factor, and the replicates.
GRIDS = (((2, 2), 3), ((2, 2), 10), ((3, 4, 2), 3), ((3, 4, 2), 12))
# Of x and z, which run from 0 to 1.
EFFECTS: dict[str, Callable[[Floats, Floats], Floats]] = {
    "adds to the other's": lambda x, z: x + z,
    "is switched off": lambda x, z: 3 * x * (z > 0),
    "reverses": lambda x, z: np.where(z > 0, 3 * x, -3 * x),
}
NOISES: tuple[Callable[[np.random.Generator, Floats, Floats], Floats], ...] = (
    lambda rng, mean, corner: rng.normal(mean),
    lambda rng, mean, corner: rng.normal(mean, 0.2 + 2 * corner),
    lambda rng, mean, corner: mean + rng.lognormal(size=len(mean)),
    lambda rng, mean, corner: (rng.random(len(mean)) < 0.5 + 0.4 * mean / np.abs(mean).max()).astype(float),
)


def rates(effect: Callable[[Floats, Floats], Floats], rng: np.random.Generator) -> dict[str, float]:
    found = []
    for (levels, replicates), noise in product(GRIDS, NOISES):
        cells = list(product(*(np.linspace(0, 1, count) for count in levels)))
        factors = pd.DataFrame(cells * replicates, columns=list("xzw")[: len(levels)])
        x, z = factors["x"].to_numpy(), factors["z"].to_numpy()
        found += [
            interaction_of(Observed(factors, noise(rng, effect(x, z), x * z)), "x") for _ in range(TRIALS)
        ]
    return {
        "mostly joint": sum(bool(each and each.is_mostly_joint) for each in found) / len(found),
        "depends": sum(bool(each and each.partner) for each in found) / len(found),
        "reverses": sum(bool(each and each.reversal) for each in found) / len(found),
    }


if __name__ == "__main__":
    generator = np.random.default_rng(1)
    print(pd.DataFrame({name: rates(effect, generator) for name, effect in EFFECTS.items()}).T)
