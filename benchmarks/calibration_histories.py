"""Models of which one history is observed, and whose noise is far from normal. Each has an exact likelihood."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from benchmarks.calibration_problems import Floats, Tables, calibrate
from seedsweep import Results

_GRID = 10_000


@dataclass(frozen=True)
class History:
    """Every factor is uniform from 0 to 1."""

    factors: int
    # From one point to its steps. A single step is fitted as a number.
    simulate: Callable[[Floats, np.random.Generator], list[float]]
    # From x[point, factor] and the observed steps.
    log_likelihood: Callable[[Floats, Floats], Floats]

    def observe(self, rng: np.random.Generator) -> tuple[Floats, Floats]:
        truth = rng.random(self.factors)
        return truth, np.array(self.simulate(truth, rng), dtype=float)

    def exact_intervals(self, observed: Floats, rng: np.random.Generator) -> Floats:
        x = stats.qmc.Halton(self.factors, rng=rng).random(_GRID)
        heights = self.log_likelihood(x, observed)
        weights = np.exp(heights - heights.max())
        return np.quantile(x, [0.025, 0.975], axis=0, weights=weights, method="inverted_cdf").T

    def calibrate(self, observed: Floats, budget: int, seed: int) -> tuple[Results, Tables]:
        names = list("abcdefgh"[: self.factors])

        @cache
        def run(seed: int, *point: float) -> list[float]:
            return self.simulate(np.array(point), np.random.default_rng(seed))

        def series(runs: pd.DataFrame) -> Floats:
            return np.array(
                [run(*row) for row in runs[["seed", *names]].itertuples(index=False)], dtype=float
            )

        content = {
            "seed": seed,
            "factors": {name: {"uniform": [0, 1]} for name in names},
            "design": {"method": "calibrate", "budget": budget},
        }
        if len(observed) == 1:
            targets = {"y": {"value": observed[0], "runs": 1}}
            return calibrate(content | {"targets": targets}, y=lambda runs: series(runs)[:, 0])
        targets = {"y": {"steps": list(range(len(observed))), "value": observed.tolist()}}
        return calibrate(content | {"targets": targets}, series)


def _deaths(animals: int = 50, steps: int = 30) -> History:
    """The survivors at each step, when each dies with a chance from 0.02 to 0.5."""

    def surviving(a: Any) -> Any:
        return 0.98 - 0.48 * a

    def simulate(x: Floats, rng: np.random.Generator) -> list[float]:
        alive: list[Any] = [animals]
        while len(alive) < steps:
            alive.append(rng.binomial(alive[-1], surviving(x[0])))
        return alive

    def log_likelihood(x: Floats, alive: Floats) -> Floats:
        return stats.binom.logpmf(alive[1:].sum(), alive[:-1].sum(), surviving(x[:, 0]))

    return History(1, simulate, log_likelihood)


_PEOPLE = 300


def _infection(a: Any, infectious: Any) -> Any:
    """The chance of it in one generation of a Reed-Frost outbreak, whose reproduction number is from 0.5 to 4."""
    return -np.expm1(-(0.5 + 3.5 * a) * infectious / _PEOPLE)


def _cases(x: Floats, rng: np.random.Generator, generations: int = 16) -> list[float]:
    cases: list[Any] = [1]
    while len(cases) < generations:
        cases.append(rng.binomial(_PEOPLE - sum(cases), _infection(x[0], cases[-1])))
    return cases


def _of_cases(x: Floats, cases: Floats) -> Floats:
    susceptible = _PEOPLE - cases.cumsum()[:-1]
    return stats.binom.logpmf(cases[1:], susceptible, _infection(x, cases[:-1])).sum(axis=1)


def _final_size(x: Floats, rng: np.random.Generator) -> list[float]:
    size = infectious = 1
    while infectious:
        infectious = int(rng.binomial(_PEOPLE - size, _infection(x[0], infectious)))
        size += infectious
    return [size]


@cache
def _chances_of_sizes(points: int = 141) -> Floats:
    """[point, size]. The infectious take turns, which gives the same final size as generations do."""
    sizes = np.arange(_PEOPLE + 1)
    chances = np.zeros((points, len(sizes)))
    for row, a in zip(chances, np.linspace(0, 1, points), strict=True):
        turn = stats.binom.pmf(sizes - sizes[:, None], _PEOPLE - sizes[:, None], _infection(a, 1))
        going_on = 1.0 * (sizes == 1)
        for size in sizes[1:]:
            going_on = going_on @ turn
            row[size], going_on[size] = going_on[size], 0
    return chances


def _of_final_size(x: Floats, size: Floats) -> Floats:
    logs = np.log(_chances_of_sizes()[:, int(size[0])] + 1e-300)
    return np.interp(x[:, 0], np.linspace(0, 1, len(logs)), logs)


def _growth(steps: int = 24, sd: float = 0.2) -> History:
    """A geometric random walk, whose drift is from -0.1 to 0.2."""

    def simulate(x: Floats, rng: np.random.Generator) -> list[float]:
        return np.exp(rng.normal(0.3 * x[0] - 0.1, sd, steps).cumsum()).tolist()

    def log_likelihood(x: Floats, path: Floats) -> Floats:
        return stats.norm.logpdf(np.log(path[-1]), steps * (0.3 * x[:, 0] - 0.1), sd * steps**0.5)

    return History(1, simulate, log_likelihood)


HISTORIES = {
    "deaths": _deaths(),
    "outbreak size": History(1, _final_size, _of_final_size),
    "outbreak series": History(1, _cases, _of_cases),
    "growth": _growth(),
}
