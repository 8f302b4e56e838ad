"""Any table of runs as independent draws of the factors, each with the runs that were made there."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..base import Codes, Floats, t_quantile
from .axes import Axis
from .expansion import Positions

_MOST_RUNS_A_DRAW = 20


@dataclass(frozen=True)
class Sample:
    """`points` has a row a draw. The other arrays have an entry a run."""

    points: Positions
    # The run's row in the table that was given.
    rows: Codes
    draw: Codes
    # Runs with one number here have the same values of all factors.
    point: Codes
    # Under common seeds, which of them the run had.
    seed: Codes | None
    # Whether the points are a stretch of a Sobol' sequence.
    even: bool = False

    @classmethod
    def of(cls, runs: pd.DataFrame, factors: list[str], most_draws: int, *, common_seeds: bool) -> Self:
        point = runs.groupby(factors, sort=False, dropna=False, observed=True).ngroup().to_numpy()
        rows = np.arange(len(runs))
        seed = pd.factorize(runs["seed"])[0] if common_seeds else None
        if seed is not None:
            # The same seed at the same point gives a copy, not another run.
            rows = rows[~pd.Series(point * (seed.max() + 1) + seed).duplicated().to_numpy()]
        draw = rows if _is_replicated_grid(runs[factors], int(point.max()) + 1) else point[rows]
        kept = _bounded(draw, most_draws)
        rows, draw = rows[kept], _renumbered(draw[kept])
        drawn = runs.iloc[rows[np.unique(draw, return_index=True)[1]]]
        axes = [Axis.of(name, drawn[name]) for name in factors]
        points = Positions(axes, np.array([axis.sample for axis in axes]).T)
        return cls(points, rows, draw, _renumbered(point[rows]), None if seed is None else seed[rows])

    def only(self, usable: NDArray[np.bool_]) -> Self:
        """The sample of those runs that are usable."""
        if usable.all():
            return self
        return replace(
            self,
            points=self.points.take(np.unique(self.draw[usable])),
            rows=self.rows[usable],
            draw=_renumbered(self.draw[usable]),
            point=_renumbered(self.point[usable]),
            seed=None if self.seed is None else self.seed[usable],
        )

    @property
    def draws(self) -> int:
        return len(self.points)

    @cached_property
    def seeds(self) -> float:
        """How many independent seeds stand behind the runs."""
        return math.inf if self.seed is None else len(np.unique(self.seed))

    @cached_property
    def weights(self) -> Floats:
        """Each draw counts once, however often it was run."""
        return np.asarray(1 / (np.bincount(self.draw)[self.draw] * self.draws))

    def mean(self, values: Floats) -> float:
        return float(self.weights @ values)

    def by_draw(self, values: Floats) -> Floats:
        return np.asarray(np.bincount(self.draw, values * self.weights) * self.draws)

    def shared_variance(self, values: Floats) -> float:
        """The part of a run's variance that common seeds hide, by shifting every point's mean alike."""
        if self.seed is None or self.seeds < 2:
            return 0.0
        return float(pd.Series(values).groupby(self.seed).mean().var() / self.seeds)

    def margin(self, values: Floats) -> float:
        """Half the 95% interval of `mean(values)`. Runs that share a draw, or a common seed, are not independent."""
        deviations = self.weights * (values - self.mean(values))
        margins = []
        for cluster, count in ((self.draw, self.draws), (self.seed, self.seeds)):
            if cluster is not None and count > 1:
                variance = np.sum(np.bincount(cluster, deviations) ** 2) * count / (count - 1)
                margins.append(t_quantile(count - 1) * math.sqrt(variance))
        return math.hypot(*margins)


def _is_replicated_grid(factors: pd.DataFrame, points: int) -> bool:
    """Whether the runs hold nearly every combination of levels, often. Then each run is a draw of its own."""
    if len(factors) < 2 * points:
        return False
    return points / 0.95 >= math.prod(int(count) for count in factors.nunique(dropna=False))


def _bounded(draw: Codes, most_draws: int) -> NDArray[np.bool_]:
    """The first runs of a random choice of draws, which bounds the cost of any sample."""
    draw = _renumbered(draw)
    chosen = np.random.default_rng(0).permutation(draw.max() + 1) < most_draws
    most_runs = _MOST_RUNS_A_DRAW * most_draws // chosen.sum()
    return np.asarray(chosen[draw] & (pd.Series(draw).groupby(draw).cumcount().to_numpy() < most_runs))


def _renumbered(codes: Codes) -> Codes:
    return np.unique(codes, return_inverse=True)[1]
