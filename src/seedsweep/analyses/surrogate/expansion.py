"""A sum of terms, each a product of shapes along single factors, which makes averaging over a factor exact."""

from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..base import Floats
from .axes import Axis


@dataclass(frozen=True, order=True)
class Curve:
    """One of an axis's own curves."""

    axis: int
    number: int


@dataclass(frozen=True, order=True)
class Wave:
    axis: int
    cycles: float
    phase: float


@dataclass(frozen=True, order=True)
class Interval:
    """1 above `low` and up to `high`, else 0."""

    axis: int
    low: float
    high: float


Shape = Curve | Wave | Interval
# Shapes in the order of their axes. The empty term is the constant.
Term = tuple[Shape, ...]


@dataclass(frozen=True)
class Positions:
    """Points as positions on the axes, a row a point, and the values of shapes and terms there."""

    axes: list[Axis]
    unit: Floats
    _curves: dict[int, Floats] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.unit)

    def take(self, rows: np.ndarray) -> "Positions":
        return Positions(self.axes, np.asfortranarray(self.unit[rows]))

    def curves(self, axis: int) -> Floats:
        """A row for each of the axis's curves."""
        if axis not in self._curves:
            self._curves[axis] = np.ascontiguousarray(self.axes[axis].curves(self.unit[:, axis]).T)
        return self._curves[axis]

    def shape(self, shape: Shape) -> Floats:
        along = self.unit[:, shape.axis]
        if isinstance(shape, Curve):
            return np.asarray(self.curves(shape.axis)[shape.number])
        if isinstance(shape, Wave):
            return np.cos(2 * np.pi * shape.cycles * along + shape.phase)
        return ((along > shape.low) & (along <= shape.high)).astype(float)

    def terms(self, terms: list[Term]) -> Floats:
        """A row for each term."""
        values = np.ones((len(terms), len(self)))
        for row, term in zip(values, terms, strict=True):
            for shape in term:
                row *= self.shape(shape)
        return values


@dataclass(frozen=True)
class Expansion:
    terms: list[Term]
    coefficients: Floats
    # Each shape's mean over its factor.
    means: dict[Shape, float]

    @cached_property
    def used(self) -> set[int]:
        return {shape.axis for term in self.terms for shape in term}

    def predict(self, points: Positions) -> Floats:
        return np.asarray(self.coefficients @ points.terms(self.terms))

    def given(self, points: Positions, axes: Collection[int]) -> Floats:
        """The prediction when only these factors are known, averaged over the others."""
        return self._averaged(points, list(range(len(self.terms))), self.used - set(axes))

    def owed_to(self, points: Positions, axes: Collection[int]) -> Floats:
        """The prediction less its average over these factors."""
        chosen = [at for at, term in enumerate(self.terms) if any(shape.axis in axes for shape in term)]
        return self._averaged(points, chosen, ()) - self._averaged(points, chosen, axes)

    def _averaged(self, points: Positions, chosen: list[int], over: Collection[int]) -> Floats:
        merged: dict[Term, float] = {}
        for at in chosen:
            weight = self.coefficients[at]
            for shape in self.terms[at]:
                weight *= self.means[shape] if shape.axis in over else 1
            rest = tuple(shape for shape in self.terms[at] if shape.axis not in over)
            merged[rest] = merged.get(rest, 0) + weight
        return np.asarray(np.array(list(merged.values())) @ points.terms(list(merged)))
