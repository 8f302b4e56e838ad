"""Calibrations whose posterior is known, and a way to run one without the workflow."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import ndtri

from benchmarks.synthetic import Function, run_design
from seedsweep import Results, analyse
from seedsweep.analyses.calibration.course import next_design
from seedsweep.analyses.calibration.evidence import Evidence
from seedsweep.study.designs.seeds import mix

Floats = NDArray[np.float64]
Tables = dict[str, pd.DataFrame]


def normals(runs: pd.DataFrame, stream: int) -> Floats:
    """A standard normal for each run. Each stream is independent of the others."""
    bits = mix(mix(runs["seed"].to_numpy().astype(np.uint64)) + np.uint64(stream))
    return ndtri(((bits >> np.uint64(12)) + 0.5) / 2**52)


def calibrate(
    content: dict[str, Any], series: Function | None = None, **outputs: Function
) -> tuple[Results, Tables]:
    """Go through a study's rounds as the pilot does, with outputs that are functions of the table of runs.

    `series` gives [run, step] for any target that is one.
    """

    def run(design: Any) -> Results:
        results = run_design(content | {"design": design}, **outputs)
        vars(results)["series_at"] = lambda name, steps, runs, interpolate: series(results.runs)[runs]
        return results

    results, courses = run(content["design"]), {}

    def memory(name: str, draw: Callable[[], Any]) -> Any:
        if name not in courses:
            courses[name] = draw()
        return courses[name]

    while results.design.can_grow(results.study, results.folder):
        if (following := next_design(Evidence.of(results), memory)) is None:
            break
        results = run(following[0])
    return results, analyse(results, "calibration")


@dataclass(frozen=True)
class Problem:
    """Every factor is uniform from 0 to 1. Each function goes from x[point, factor] to [point, output]."""

    factors: int
    mean: Callable[[Floats], Floats]
    noise: Callable[[Floats], Floats]
    # The targets' own error, and of how many runs they are a mean; None for the expectation.
    sd: float
    runs: int | None = None

    @property
    def names(self) -> list[str]:
        return list("abcdefgh"[: self.factors])

    def errors(self, x: Floats) -> Floats:
        return np.sqrt(self.sd**2 + self.noise(x) ** 2 / (self.runs or np.inf))

    def observe(self, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """A truth drawn from the prior, and the targets that it gave."""
        truth = rng.random((1, self.factors))
        return truth[0], rng.normal(self.mean(truth), self.errors(truth))[0]

    def log_likelihood(self, x: Floats, observed: Floats) -> Floats:
        errors = self.errors(x)
        return np.sum(-(((observed - self.mean(x)) / errors) ** 2) / 2 - np.log(errors), axis=1)

    def exact_intervals(self, observed: Floats, rng: np.random.Generator) -> Floats:
        """[factor, end], by rejection from a box that shrinks to where the likelihood is above e^-14 of its peak."""
        low, high = np.zeros(self.factors), np.ones(self.factors)
        for size in (50_000, 50_000, 200_000):
            x = rng.uniform(low, high, (size, self.factors))
            heights = self.log_likelihood(x, observed)
            kept = x[heights > heights.max() - 14]
            margin = 0.1 * np.ptp(kept, axis=0)
            low, high = np.maximum(kept.min(axis=0) - margin, 0), np.minimum(kept.max(axis=0) + margin, 1)
        weights = np.exp(heights - heights.max())
        return np.quantile(x, [0.025, 0.975], axis=0, weights=weights, method="inverted_cdf").T

    def _study(self, budget: int, seed: int) -> dict[str, Any]:
        factors = {name: {"uniform": [0, 1]} for name in self.names}
        return {"seed": seed, "factors": factors, "design": {"method": "calibrate", "budget": budget}}

    def calibrate(self, observed: Floats, budget: int, seed: int) -> tuple[Results, Tables]:
        def output(at: int) -> Function:
            def of(runs: pd.DataFrame) -> Floats:
                x = runs[self.names].to_numpy()
                return self.mean(x)[:, at] + self.noise(x)[:, at] * normals(runs, at)

            return of

        targets = {f"y{at}": {"value": z, "sd": self.sd, "runs": self.runs} for at, z in enumerate(observed)}
        content = self._study(budget, seed) | {"targets": targets}
        return calibrate(content, **{f"y{at}": output(at) for at in range(len(observed))})


class Walk(Problem):
    """Its outputs are the steps of one history, whose noise is a random walk."""

    def observe(self, rng: np.random.Generator) -> tuple[Floats, Floats]:
        truth = rng.random((1, self.factors))
        return truth[0], self.mean(truth)[0] + rng.normal(0, self.noise(truth)[0]).cumsum()

    def log_likelihood(self, x: Floats, observed: Floats) -> Floats:
        shocks, noise = np.diff(observed - self.mean(x), axis=1, prepend=0), self.noise(x)
        return np.sum(-((shocks / noise) ** 2) / 2 - np.log(noise), axis=1)

    def calibrate(self, observed: Floats, budget: int, seed: int) -> tuple[Results, Tables]:
        def series(runs: pd.DataFrame) -> Floats:
            x = runs[self.names].to_numpy()
            shocks = np.column_stack([normals(runs, step) for step in range(len(observed))])
            return self.mean(x) + np.cumsum(self.noise(x) * shocks, axis=1)

        target = {"steps": list(range(len(observed))), "value": observed.tolist()}
        return calibrate(self._study(budget, seed) | {"targets": {"path": target}}, series)


def _columns(function: Callable[..., list[Any]]) -> Callable[[Floats], Floats]:
    return lambda x: np.column_stack([each + np.zeros(len(x)) for each in function(*x.T)])


def _constant(sd: float, outputs: int) -> Callable[[Floats], Floats]:
    return lambda x: np.full((len(x), outputs), sd)


PROBLEMS = {
    "smooth": Problem(
        4,
        _columns(
            lambda a, b, c, d: [
                2 * a + b**2,
                np.exp(b) - c + a * d / 2,
                np.sin(2 * c) + c + d / 2,
                2 * d / (1 + a / 2) - b / 2,
                a * b + c * d,
            ]
        ),
        _constant(0.1, 5),
        sd=0.05,
    ),
    "two modes": Problem(
        2, _columns(lambda a, b: [6 * (a - 0.5) ** 2, b + a / 20]), _constant(0.1, 2), sd=0.04
    ),
    "ridge": Problem(3, _columns(lambda a, b, c: [(0.2 + a) * (0.2 + b), c]), _constant(0.05, 2), sd=0.02),
    "threshold": Problem(
        2,
        _columns(lambda a, b: [a + 2 * (a + b / 2 > 0.8), b - (a + b / 2 > 0.8) * a]),
        _constant(0.1, 2),
        sd=0.05,
    ),
    "varying noise": Problem(
        2,
        _columns(lambda a, b: [a + b / 2, b**2 + b]),
        _columns(lambda a, b: [0.02 * 20**a, 0.03 + 0.3 * (1 - b) * a]),
        sd=0.01,
        runs=1,
    ),
    "series": Walk(
        2,
        _columns(lambda a, b: [a * step / 5 + 2 * b * np.sin(step / 6) for step in range(1, 25)]),
        _constant(0.08, 24),
        sd=0,
    ),
}
# Only the size of its noise tells of the factor.
STEP_SIZE = Walk(1, _constant(0, 8), _columns(lambda a: [0.01 * 100**a] * 8), sd=0)
