"""Fits that each leave a fifth of the draws out, so that every run is judged by one that never saw it."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol, Self

import numpy as np

from ..base import Codes, Floats
from .expansion import Positions
from .network import fit_network
from .sample import Sample
from .selection import fit_expansion

FOLDS = 5
# A second learner is kept if it removes this share of the held-out error.
_WORTH_KEEPING = 0.03
_POINTS_COMPARED = 1000


class Learnt(Protocol):
    def predict(self, points: Positions) -> Floats: ...
    def given(self, points: Positions, axes: Collection[int]) -> Floats: ...
    def owed_to(self, points: Positions, axes: Collection[int]) -> Floats: ...


@dataclass(frozen=True)
class CrossFit:
    sample: Sample
    # What was fitted, a number a run, and the axes that it was fitted along.
    values: Floats
    axes: list[int]
    # The draws that each fold holds out.
    held_out: list[Codes]
    # For each kind of learner, its weight and its fit for each fold.
    learners: list[tuple[float, list[Learnt]]]

    @classmethod
    def of(cls, sample: Sample, values: Floats, axes: list[int]) -> Self:
        order = np.random.default_rng(0).permutation(sample.draws)
        empty = cls(sample, values, axes, [np.sort(order[fold::FOLDS]) for fold in range(FOLDS)], [])
        return replace(empty, learners=[(1.0, [empty._fit(fit_expansion, fold) for fold in range(FOLDS)])])

    def with_network(self) -> Self:
        """The best blend with a network, or this fit as it is if a first fold shows no gain."""
        left = self.sample.by_draw(self.residuals)
        fitted, change = self.sample.by_draw(self.values) - left, np.zeros(self.sample.draws)
        networks = []
        for fold, (draws, points) in enumerate(zip(self.held_out, self._held_points, strict=True)):
            networks.append(self._fit(fit_network, fold))
            change[draws] = networks[-1].predict(points) - fitted[draws]
            if fold == 0 and _blend(left[draws], change[draws])[1] < _WORTH_KEEPING / 2:
                return self
        weight, gain = _blend(left, change)
        if gain < _WORTH_KEEPING:
            return self
        return replace(self, learners=[(1 - weight, self.learners[0][1]), (weight, networks)])

    def without(self, axes: Collection[int]) -> Self:
        """The same learners, fitted again with these factors unknown."""
        again = self.of(self.sample, self.values, [axis for axis in self.axes if axis not in axes])
        return again.with_network() if self.has_network and again.axes else again

    @property
    def has_network(self) -> bool:
        return len(self.learners) > 1

    @cached_property
    def fitted(self) -> Floats:
        return self._at_runs(lambda learnt, points: learnt.predict(points))

    @property
    def residuals(self) -> Floats:
        return self.values - self.fitted

    def owed_to(self, axes: Collection[int]) -> Floats:
        return self._at_runs(lambda learnt, points: learnt.owed_to(points, axes))

    def effect_of(self, axes: Collection[int]) -> Floats:
        """By how much knowing only these factors moves each run's prediction."""
        return self._at_runs(
            lambda learnt, points: learnt.given(points, axes) - learnt.given(points.take(np.arange(1)), ())
        )

    def part_in_error(self, axes: list[int]) -> float:
        """The total index of these factors in the folds' disagreement, which stands for the fit's own error."""
        points, disagreement = self._disagreement
        unit = points.unit.copy()
        unit[:, axes] = np.roll(unit[:, axes], 1, axis=0)
        moved = self.by_fold(Positions(points.axes, unit))
        change = moved - moved.mean(axis=0) - disagreement
        return min(float(np.sum(change**2) / (2 * np.sum(disagreement**2) + 1e-300)), 1.0)

    @cached_property
    def _disagreement(self) -> tuple[Positions, Floats]:
        """At new points, since the folds that saw a run are all drawn towards it."""
        rng, seen = np.random.default_rng(0), self.sample.points
        unit = np.column_stack([rng.choice(column, _POINTS_COMPARED) for column in seen.unit.T])
        points = Positions(seen.axes, unit)
        predictions = self.by_fold(points)
        return points, predictions - predictions.mean(axis=0)

    def by_fold(self, points: Positions, given: Collection[int] | None = None) -> Floats:
        """Each fold's prediction at any points, as a row: from all factors, or from those given."""
        return np.sum(
            [
                [
                    weight * (each.predict(points) if given is None else each.given(points, given))
                    for each in fits
                ]
                for weight, fits in self.learners
            ],
            axis=0,
        )

    def _fit(self, learn: Callable[[Positions, Floats, list[int]], Learnt], fold: int) -> Learnt:
        seen = np.setdiff1d(np.arange(self.sample.draws), self.held_out[fold])
        return learn(self.sample.points.take(seen), self.sample.by_draw(self.values)[seen], self.axes)

    @cached_property
    def _held_points(self) -> list[Positions]:
        return [self.sample.points.take(draws) for draws in self.held_out]

    def _at_runs(self, ask: Callable[[Learnt, Positions], Floats]) -> Floats:
        answers = np.zeros(self.sample.draws)
        for weight, fits in self.learners:
            for learnt, draws, points in zip(fits, self.held_out, self._held_points, strict=True):
                answers[draws] += weight * ask(learnt, points)
        return answers[self.sample.draw]


def _blend(residuals: Floats, change: Floats) -> tuple[float, float]:
    """How much of a change to the predictions is best, and the share of the squared error that it removes."""
    weight = float(np.clip(residuals @ change / (change @ change + 1e-300), 0, 1))
    return weight, float(1 - np.sum((residuals - weight * change) ** 2) / (residuals @ residuals + 1e-300))
