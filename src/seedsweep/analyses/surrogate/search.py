"""Where the next terms of an expansion might lie: products of curves, waves and boxes that match the residuals."""

import math
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from ..base import Floats
from .expansion import Curve, Interval, Positions, Shape, Term, Wave

_MOST_FACTORS_IN_A_TERM = 4
_PRODUCTS_PROPOSED = 40
# Interactions that have no main effect to announce them are sought among this many factors.
_PAIRED, _TRIPLED = 30, 8
_WAVE_BINS, _FEWEST_CYCLES = 256, 2.5
_CORNER_CUTS = np.array([0.1, 0.25, 0.5, 0.75, 0.9])
_BOXES_PROPOSED, _FEWEST_IN_BOX = 3, 2
# A side is chosen among factors on a coarse grid, and then placed on a fine one.
_COARSE_BINS, _FINE_BINS = 100, 1000


def price(term: Term, points: Positions) -> float:
    """The squared z score that a term must reach: about twice the log of how many like it were tried."""
    return 1 + sum(1 + 1.3 * math.log(len(points.axes)) + _shape_price(shape, points) for shape in term)


def _shape_price(shape: Shape, points: Positions) -> float:
    axis = points.axes[shape.axis]
    if isinstance(shape, Curve):
        return 3 * math.log(shape.number + 1) if axis.ordered else math.log(len(axis.values) - 1)
    if isinstance(shape, Wave):
        return 16
    cuts = (shape.low > 0) + (shape.high < 1)
    return 2 + cuts * min(6, 2 * math.log(len(axis.values)))


class Search:
    """Proposes terms for one set of points, along the axes that may be used."""

    def __init__(self, points: Positions, axes: list[int]) -> None:
        self.points, self.axes = points, axes
        self.curves = [Curve(axis, number) for axis in axes for number in range(len(points.curves(axis)))]
        self.curve_values = np.vstack([points.curves(axis) for axis in axes], dtype=np.float32)
        self.curve_squares = self.curve_values**2
        self.curve_axes = np.array([curve.axis for curve in self.curves])
        self.curve_prices = np.array([price((curve,), points) - 1 for curve in self.curves])
        self._box_bins = np.clip(np.ceil(points.unit * _FINE_BINS).astype(int) - 1, 0, _FINE_BINS - 1)
        self._known_corners: dict[tuple[int, ...], tuple[list[Interval], NDArray[np.float32], Floats]] = {}

    def proposals(self, terms: list[Term], residuals: Floats) -> list[Term]:
        suspects = self._suspects(terms, residuals)
        return [
            *self._products(terms, residuals, suspects),
            *self._waves(residuals),
            *self._boxes(residuals, suspects),
        ]

    def _suspects(self, terms: list[Term], residuals: Floats) -> list[int]:
        """Axes by their signs of life. An interaction shows in the size of the residuals along its factors."""
        squares = residuals**2 - np.mean(residuals**2)
        signs = np.zeros(len(self.points.axes))
        for values in (residuals, squares):
            scores = (self.curve_values @ values.astype(np.float32)) ** 2 / (values @ values + 1e-300)
            np.maximum.at(signs, self.curve_axes, scores / self.curve_prices)
        signs[list({shape.axis for term in terms for shape in term})] += 1
        return sorted(self.axes, key=lambda axis: -signs[axis])[:_PAIRED]

    def _products(self, terms: list[Term], residuals: Floats, suspects: list[int]) -> list[Term]:
        """The best products of a curve with a parent: a term in use, part of one, or a low polynomial."""
        parents = [*terms, *(term[:at] + term[at + 1 :] for term in terms for at in range(len(term)))]
        parents += [(curve,) for curve in self.curves if curve.number < 2 and curve.axis in suspects]
        parents += [
            (Curve(one, 0), Curve(two, 0)) for one, two in combinations(sorted(suspects[:_TRIPLED]), 2)
        ]
        parents = [term for term in dict.fromkeys(parents) if len(term) < _MOST_FACTORS_IN_A_TERM]
        values = self.points.terms(parents).astype(np.float32)
        matches = (values * residuals.astype(np.float32)) @ self.curve_values.T
        scores = matches**2 / (values**2 @ self.curve_squares.T + 1e-6)
        scores /= np.add.outer([price(parent, self.points) for parent in parents], self.curve_prices)
        taken = np.zeros((len(parents), len(self.points.axes)), dtype=bool)
        for row, parent in enumerate(parents):
            taken[row, [shape.axis for shape in parent]] = True
        scores[taken[:, self.curve_axes]] = 0
        count = min(_PRODUCTS_PROPOSED, scores.size)
        best = np.unravel_index(np.argpartition(-scores, count - 1, axis=None)[:count], scores.shape)
        return [
            _in_order([*parents[row], self.curves[column]])
            for row, column in zip(*best, strict=True)
            if scores[row, column] > 0
        ]

    def _waves(self, residuals: Floats) -> list[Term]:
        """The highest peaks of the residuals' periodograms."""
        axes = [axis for axis in self.axes if not self.points.axes[axis].discrete]
        if not axes:
            return []
        bins = np.minimum((self.points.unit[:, axes].T * _WAVE_BINS).astype(int), _WAVE_BINS - 1)
        # Padding with zeros gives frequencies between the whole numbers of cycles.
        spectra = np.fft.rfft([np.bincount(row, residuals, _WAVE_BINS) for row in bins], 16 * _WAVE_BINS)
        cycles = np.arange(spectra.shape[1]) / 16
        heights = np.abs(spectra) * (cycles >= _FEWEST_CYCLES)
        waves: list[Term] = []
        for row in np.argsort(-heights.max(axis=1))[:2]:
            peak = heights[row].argmax()
            phase = np.angle(spectra[row, peak]) - np.pi * cycles[peak] / _WAVE_BINS
            waves.append((Wave(axes[row], float(cycles[peak]), float(phase)),))
        return waves

    def _boxes(self, residuals: Floats, suspects: list[int]) -> list[Term]:
        """The best corners of one or two factors on a coarse grid, each then sharpened."""
        sides, inside, counts = self._corners(tuple(sorted(suspects)))
        sums = ((inside * residuals.astype(np.float32)) @ inside.T).astype(float)
        scores = np.triu(self._box_score(sums, counts))
        starts: list[Term] = [()]
        for _ in range(_BOXES_PROPOSED - 1):
            one, two = (sides[at] for at in np.unravel_index(scores.argmax(), scores.shape))
            starts.append((one, two) if one.axis != two.axis else (one,))
            axes = np.array([side.axis for side in sides])
            scores[np.ix_(axes == one.axis, axes == two.axis)] = 0
        return [box for start in starts for box in self._sharpened(start, residuals, suspects)]

    def _corners(self, axes: tuple[int, ...]) -> tuple[list[Interval], NDArray[np.float32], Floats]:
        """Half-lines, the points that each holds, and how many each two have in common."""
        if axes not in self._known_corners:
            sides = [Interval(axis, cut, 2.0) for axis in axes for cut in _CORNER_CUTS if cut >= 0.5]
            sides += [Interval(axis, -1.0, cut) for axis in axes for cut in _CORNER_CUTS if cut <= 0.5]
            sides.sort()
            inside = np.array([self.points.shape(side) for side in sides], dtype=np.float32)
            self._known_corners.clear()
            self._known_corners[axes] = sides, inside, (inside @ inside.T).astype(float)
        return self._known_corners[axes]

    def _box_score(self, sums: Floats, counts: Floats) -> Floats:
        """By how much a box with these residuals in it would lower their sum of squares."""
        size = len(self.points)
        usable = (counts >= _FEWEST_IN_BOX) & (counts <= size - _FEWEST_IN_BOX)
        return np.asarray(usable * sums**2 / np.maximum(counts * (1 - counts / size), 0.5))

    def _sharpened(self, box: Term, residuals: Floats, axes: list[int]) -> list[Term]:
        """The box with each side moved to its best place, and then again with each further side that helps."""
        noise, gain, found = float(np.mean(residuals**2)), 0.0, []
        while True:
            for side in box:
                rest = tuple(other for other in box if other.axis != side.axis)
                box, gain = self._with_best_side(rest, residuals, [side.axis])
            found.append(box)
            free = [axis for axis in axes if axis not in {side.axis for side in box}]
            if not free or len(box) == _MOST_FACTORS_IN_A_TERM:
                return found
            box, larger_gain = self._with_best_side(box, residuals, free)
            # Lenient, since a box may pay only once its last side is in place.
            if larger_gain < max(gain + 4 * noise, 0.6 * noise * price(box, self.points)):
                return found

    def _with_best_side(self, box: Term, residuals: Floats, axes: list[int]) -> tuple[Term, float]:
        rows = np.flatnonzero(self.points.terms([box])[0])
        bins = _FINE_BINS if len(axes) == 1 else _COARSE_BINS
        cells = (
            self._box_bins[rows[:, None], axes] // (_FINE_BINS // bins) + bins * np.arange(len(axes))
        ).ravel()
        below = [
            np.bincount(cells, weights, bins * len(axes)).reshape(len(axes), -1).cumsum(axis=1)
            for weights in (np.repeat(residuals[rows], len(axes)), None)
        ]
        scores = self._box_score(*(np.stack([each, each[:, -1:] - each]) for each in below))
        above, row, first = np.unravel_index(scores.argmax(), scores.shape)
        # Cuts with no point between them score alike, and the middle one is the best guess.
        ties = np.count_nonzero(below[1][row, first:] == below[1][row, first])
        cut = float(first + 1 + (ties - 1) // 2) / bins
        side = Interval(axes[row], cut, 2.0) if above else Interval(axes[row], -1.0, cut)
        return _in_order([*box, side]), float(scores.max())


def _in_order(shapes: list[Shape]) -> Term:
    return tuple(sorted(shapes, key=lambda shape: shape.axis))
