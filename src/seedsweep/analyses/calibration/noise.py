"""How the variance between seeds changes with the factors and with the output's mean.

A gamma regression of the points' variances, which unlike a fit of their logarithms is unbiased whatever the
noise's shape. Akaike's criterion chooses how far it is shrunk towards a constant.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ..base import Floats

_PENALTIES = (1000.0, 30.0, 3.0, 0.3)
_KNOTS, _MOST_STEPS, _CLOSE_ENOUGH = 6, 40, 0.02
# A few runs that agree may have missed an event. They count as this share of a small disagreement elsewhere.
_UNSEEN = 0.15
# Of the typical variance.
_LEAST = 1e-6
# A stretch's noise keeps step with the others' if its logarithm moves by this share of theirs.
_IN_STEP = 0.7


@dataclass(frozen=True)
class Noise:
    typical: float
    knots: Floats
    coefficients: Floats
    # The fit is not extrapolated past the least and the most that it gave at the points.
    reach: tuple[float, float]

    @classmethod
    def fit(cls, x: Floats, means: Floats, variances: Floats, degrees: Floats, relevance: Floats) -> Self:
        knots = np.unique(np.quantile(means, np.linspace(0, 1, _KNOTS)))
        terms, varying = _terms(x, means, knots), variances[variances > 0]
        if not len(varying):
            return cls(0.0, knots, np.zeros(terms.shape[1]), (0, 0))
        typical, weights = float(np.median(varying)), degrees / 2 * relevance
        least_squares = _UNSEEN * np.quantile(varying * degrees[variances > 0], 0.1)
        variances = np.where(variances > 0, variances, least_squares / np.maximum(degrees, 1))
        fits = [_regress(terms, variances / typical + _LEAST, weights, each) for each in _PENALTIES]
        # Runs with heavy tails give variances that scatter more than the gamma allows for.
        dispersion = max(1.0, min(fit.dispersion for fit in fits))
        best = min(fits, key=lambda fit: fit.misfit / dispersion + fit.terms_used)
        fitted = (terms @ best.coefficients)[weights > 0]
        return cls(typical, knots, best.coefficients, (fitted.min(), fitted.max()))

    def variance(self, x: Floats, means: Floats) -> Floats:
        return np.asarray(
            self.typical * np.exp(np.clip(_terms(x, means, self.knots) @ self.coefficients, *self.reach))
        )


@dataclass(frozen=True)
class Proportions:
    """A series' noise, which may rise or fall only in all its stretches at once.

    Each stretch's is fitted too roughly, and is too far from normal, for the ratios between them to tell
    anything of the factors. Taken at their word, they can halve an interval. Noises are [point, stretch].
    """

    usual: Floats
    # From 0 to 1: how far the stretch that does so least keeps step with the others.
    in_step: float

    @classmethod
    def of(cls, noises: Floats, near: NDArray[np.bool_]) -> Self:
        is_noisy = np.asarray(noises.all(axis=0))
        if not is_noisy.any():
            return cls(np.zeros(len(is_noisy)), 0.0)
        logs = np.log(noises[:, is_noisy])
        logs -= logs.mean(axis=0)
        common = logs.mean(axis=1)
        slopes = common @ logs / (common @ common or 1)
        unscaled = cls(is_noisy.astype(float), float(np.clip(slopes.min() / _IN_STEP, 0, 1)))
        return cls(np.mean(noises[near] / unscaled._level(noises[near]), axis=0), unscaled.in_step)

    def imposed_on(self, noises: Floats) -> Floats:
        return self.usual * self._level(noises)

    def _level(self, noises: Floats) -> Floats:
        logs = np.log(noises[:, self.usual > 0])
        return np.asarray(np.exp(self.in_step * logs.sum(axis=1, keepdims=True) / max(logs.shape[1], 1)))


def _terms(x: Floats, means: Floats, knots: Floats) -> Floats:
    """A constant, a parabola in each coordinate, and a line through the knots of the mean."""
    position = np.interp(means, knots, np.arange(len(knots)))
    tents = np.maximum(1 - np.abs(position[:, None] - np.arange(len(knots))), 0)
    return np.column_stack([np.ones(len(x)), 2 * x, x**2, 2 * tents, position - (len(knots) - 1) / 2])


@dataclass(frozen=True)
class _Fit:
    coefficients: Floats
    misfit: float
    terms_used: float
    dispersion: float


def _regress(terms: Floats, variances: Floats, weights: Floats, penalty: float) -> _Fit:
    """Newton's method from a constant, with steps halved until they gain."""
    ridge = np.diag([1e-9] + [penalty] * (terms.shape[1] - 1))

    def misfit(coefficients: Floats) -> float:
        logs = np.clip(terms @ coefficients, -300, 300)
        return float(weights @ (logs + variances * np.exp(-logs)))

    def cost(coefficients: Floats) -> float:
        return misfit(coefficients) + float(coefficients @ ridge @ coefficients) / 2

    coefficients = np.zeros(terms.shape[1])
    coefficients[0] = np.log(np.average(variances, weights=weights))
    for _ in range(_MOST_STEPS):
        ratios, before = variances * np.exp(-terms @ coefficients), cost(coefficients)
        curvature = (terms.T * (weights * ratios)) @ terms + ridge
        step = np.linalg.solve(curvature, terms.T @ (weights * (ratios - 1)) - ridge @ coefficients)
        while (gain := before - cost(coefficients + step)) < 0:
            step /= 2
        coefficients += step
        if gain < _CLOSE_ENOUGH:
            break
    information = (terms.T * weights) @ terms
    ratios = variances * np.exp(-terms @ coefficients)
    return _Fit(
        coefficients,
        misfit(coefficients),
        terms_used=float(np.trace(np.linalg.solve(information + ridge, information))),
        dispersion=float(weights @ (ratios - 1) ** 2 / np.count_nonzero(weights)),
    )
