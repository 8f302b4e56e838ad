"""The likelihood of the targets, from emulators of the runs (after Wood 2010, and Kennedy and O'Hagan 2001).

The observed numbers are taken to be jointly normal around the model's expectation. Their covariance is the sum of
their own errors, the model's noise in a mean of as many runs as they were, and the emulators' errors.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ...study.space import Space
from ..base import Codes, Floats
from .coordinates import coordinates
from .emulator import Emulator, Prediction, relevance
from .evidence import AtPoints, Evidence
from .noise import Proportions
from .observed import Observed

# Points within so many errors of the best, or among the best quarter, count as near the targets.
_NEAR_ERRORS, _NEAR_SHARE = 4.0, 0.25
# A number that is given no error at all gets this share of its range over the runs.
_LEAST_ERROR = 1e-4
# Below this chance of a run that gives values, a point is taken to give none.
_LEAST_SURVIVAL = 0.1
# The observed outcome may be this likely where no run had it.
_LEAST_CHANCE = 0.02
# In SDs. One freak run must not decide a correlation.
_WILDEST = 4.0


@dataclass(frozen=True)
class Number:
    """One of the fitted numbers: a target, or a stretch of a series."""

    source: Observed
    value: float
    sd: float
    emulator: Emulator
    # The error that comes of estimating the noise, as a share of the noise that the observation carries.
    noise_doubt: float
    # A variance that the check found on top of the emulator's own.
    added_error: float = 0.0
    # A variance by which the model may miss it, if the targets cannot all be met.
    discrepancy: float = 0.0

    def with_errors(self, prediction: Prediction) -> Prediction:
        of_noise = self.noise_doubt * self.source.noise_share * prediction.noise
        return replace(prediction, error=prediction.error + of_noise + self.added_error)

    def allowed(self, prediction: Prediction) -> Floats:
        """The variance that would be left with a perfect emulator."""
        return self.sd**2 + self.discrepancy + self.source.noise_share * prediction.noise


@dataclass(frozen=True)
class Likelihood:
    space: Space
    numbers: list[Number]
    # Of the numbers' noise within a run. Scenarios are independent.
    correlation: Floats
    proportions: dict[Observed, Proportions]
    # Of the chance that a run gives every fitted number; None if all did.
    survival: Emulator | None
    # Of the chance that such a run has the observed outcome; None if there is only one.
    outcome: Emulator | None
    # Of the log determinant; see `_fair_weight`.
    weight_of_spread: float = 1.0

    @classmethod
    def fit(cls, evidence: Evidence) -> Self:
        x = coordinates(evidence.study, evidence.unit[: evidence.points_fitted])
        point = evidence.point[evidence.is_fitted]
        sources = [each for each in evidence.fitted for _ in each.values]
        values = np.concatenate([each.values for each in evidence.fitted])
        runs = np.hstack([_runs_of(each, evidence, x) for each in evidence.fitted])
        at_points = [AtPoints.of(column, point, len(x)) for column in runs.T]
        least_sds = _LEAST_ERROR * np.array(
            [_range(each, z) for each, z in zip(at_points, values, strict=True)]
        )
        sds = np.concatenate([each.sds for each in evidence.fitted])
        sds = np.where(sds > 0, sds, least_sds)
        errors = np.column_stack(
            [_errors(*each, evidence.design.samples) for each in zip(sources, sds, at_points, strict=True)]
        )
        remoteness = _remoteness((np.column_stack([each.means for each in at_points]) - values) / errors)
        emulators = [
            Emulator.fit(x, each, remoteness, errors[:, at].min(), exact_noise=sources[at].is_one_history)
            for at, each in enumerate(at_points)
        ]
        deviations = np.column_stack(
            [_deviations(*each, x, point) for each in zip(runs.T, at_points, emulators, strict=True)]
        )
        together = np.array([[one.scenario == other.scenario for one in sources] for other in sources])
        measured, degrees = _correlation(deviations, relevance(remoteness), point, together)
        correlation = _towards_none(measured, together.sum(axis=1).max() / degrees / 4)
        noisy_mates = np.sum(together & [source.noise_share > 0 for source in sources], axis=1)
        doubts = _doubt(noisy_mates, degrees)
        numbers = [Number(*each) for each in zip(sources, values, sds, emulators, doubts, strict=True)]
        proportions = _proportions(numbers, x, remoteness == 0)
        fitted = cls(evidence.study, numbers, correlation, proportions, *_chances(evidence, runs, x))
        near = evidence.unit[: evidence.points_fitted][remoteness == 0]
        return replace(fitted, weight_of_spread=fitted._fair_weight(near, measured, degrees))

    def only(self, sources: list[Observed]) -> Self:
        kept = [at for at, number in enumerate(self.numbers) if number.source in sources]
        numbers = [self.numbers[at] for at in kept]
        return replace(self, numbers=numbers, correlation=self.correlation[np.ix_(kept, kept)])

    def with_added_errors(self, variances: Floats) -> Self:
        pairs = zip(self.numbers, variances, strict=True)
        return replace(self, numbers=[replace(number, added_error=added) for number, added in pairs])

    def predictions(self, unit: Floats) -> Iterator[tuple[Number, Prediction]]:
        x = coordinates(self.space, unit)
        for source, group in groupby(self.numbers, lambda number: number.source):
            numbers = list(group)
            predictions = [each.emulator.predict(x) for each in numbers]
            noises = np.column_stack([each.noise for each in predictions])
            if source in self.proportions:
                noises = self.proportions[source].imposed_on(noises)
            for number, prediction, noise in zip(numbers, predictions, noises.T, strict=True):
                yield number, number.with_errors(replace(prediction, noise=noise))

    def log_density(self, unit: Floats) -> Floats:
        distance, log_determinant = self._terms(unit)
        misfit = distance + self.weight_of_spread * log_determinant
        return self._log_survival(unit) + self._log_chance_of_outcome(unit) - misfit / 2

    def squared_distance(self, unit: Floats) -> Floats:
        """Mahalanobis's, from the targets. At the true values it follows χ²."""
        return np.where(np.isfinite(self._log_survival(unit)), self._terms(unit)[0], np.inf)

    def chance_of_values(self, unit: Floats) -> Floats:
        return np.exp(self._log_survival(unit))

    def _log_survival(self, unit: Floats) -> Floats:
        if self.survival is None:
            return np.zeros(len(unit))
        chance = np.minimum(self.survival.predict(coordinates(self.space, unit)).mean, 1)
        return np.where(chance > _LEAST_SURVIVAL, np.log(np.maximum(chance, _LEAST_SURVIVAL)), -np.inf)

    def _log_chance_of_outcome(self, unit: Floats) -> Floats:
        if self.outcome is None:
            return np.zeros(len(unit))
        return np.log(np.clip(self.outcome.predict(coordinates(self.space, unit)).mean, _LEAST_CHANCE, 1))

    def _terms(self, unit: Floats) -> tuple[Floats, Floats]:
        misses, errors, noises = self._predicted(unit)
        covariance = self._covariance(errors, noises)
        sds = np.sqrt(covariance.diagonal(axis1=1, axis2=2))
        root = np.asarray(np.linalg.cholesky(covariance / _outer(sds**2)), dtype=float)
        log_determinant = 2 * np.sum(np.log(sds * root.diagonal(axis1=1, axis2=2)), axis=1)
        return np.sum(_solve_lower(root, misses / sds) ** 2, axis=1), log_determinant

    def _predicted(self, unit: Floats) -> tuple[Floats, Floats, Floats]:
        """The targets less their means, the emulators' errors and the noises, each as [point, number]."""
        predictions = [prediction for _, prediction in self.predictions(unit)]
        means, errors, noises = (
            np.column_stack([getattr(each, part) for each in predictions])
            for part in ("mean", "error", "noise")
        )
        return np.array([each.value for each in self.numbers]) - means, errors, noises

    @property
    def _shares(self) -> Floats:
        return np.array([each.source.noise_share for each in self.numbers])

    def _covariance(self, errors: Floats, noises: Floats) -> Floats:
        own = np.diag([each.sd**2 + each.discrepancy for each in self.numbers])
        return own + self._of_errors(errors) + self._of_noise(noises, self.correlation)

    def _of_errors(self, errors: Floats) -> Floats:
        """Emulators of the same runs share their luck, but each smooths it in its own way."""
        alone = np.eye(len(self.numbers))
        own_part = np.max((self.correlation - alone) ** 2, axis=1) / 2
        return (self.correlation + own_part * alone) * _outer(errors)

    def _of_noise(self, noises: Floats, correlation: Floats) -> Floats:
        """A mean of few runs is taken to be among the runs of a mean of many."""
        return correlation * np.minimum.outer(self._shares, self._shares) * _outer(noises)

    def _fair_weight(self, unit: Floats, measured: Floats, degrees: float) -> float:
        """The weight at which the true size of the noise is the likeliest, on average over what could be observed.

        The covariance is padded against the errors of its estimate. A true history is then nearer to its mean than
        expected, which at full weight would favour factors that make the noise too small.
        """
        _, errors, noises = self._predicted(unit)
        doubts = np.array([each.noise_doubt for each in self.numbers]) * self._shares * noises
        covariance, real = self._covariance(errors, noises), self._of_noise(noises, measured)
        padded = self._of_noise(noises, self.correlation) + self._of_errors(doubts)
        scale = _outer(covariance.diagonal(axis1=1, axis2=2))
        of_padded, of_real = (np.linalg.solve(covariance / scale, each / scale) for each in (padded, real))
        if not (expected := np.einsum("pii->", of_padded)):
            return 1.0
        # A new history strays further than the runs from which the correlation was measured.
        of_real /= max(1 - np.einsum("pii->p", of_real).mean() / degrees, 0.5)
        return float(np.clip(1 - np.einsum("pij,pji->", of_padded, of_padded - of_real) / expected, 0, 1))


def _proportions(numbers: list[Number], x: Floats, near: NDArray[np.bool_]) -> dict[Observed, Proportions]:
    return {
        source: Proportions.of(np.column_stack([each.emulator.predict(x).noise for each in stretches]), near)
        for source, stretches in groupby(numbers, lambda number: number.source)
        if len(source.values) > 1
    }


def _outer(variances: Floats) -> Floats:
    sds = np.sqrt(variances)
    return np.asarray(sds[:, :, None] * sds[:, None, :])


def _solve_lower(roots: Floats, right: Floats) -> Floats:
    """Forward substitution for a whole stack at once."""
    solved = np.empty_like(right)
    for at in range(right.shape[1]):
        known = np.einsum("ij,ij->i", roots[:, at, :at], solved[:, :at])
        solved[:, at] = (right[:, at] - known) / roots[:, at, at]
    return solved


def _range(runs: AtPoints, value: float) -> float:
    low, high = np.nanquantile(runs.means, [0.1, 0.9])
    return float(high - low or abs(value) or 1)


def _plain_emulator(values: Floats, point: Codes, x: Floats) -> Emulator:
    """One that is equally accurate everywhere."""
    runs = AtPoints.of(values, point, len(x))
    return Emulator.fit(x, runs, np.zeros(len(x)), 1e-3 * float(np.nanmax(np.abs(runs.means)) or 1))


def _runs_of(observed: Observed, evidence: Evidence, x: Floats) -> Floats:
    fitted, point = evidence.is_fitted, evidence.point[evidence.is_fitted]
    if observed.divisors is None:
        return observed.runs[fitted]
    divisors = observed.divisors[fitted]
    expected = _plain_emulator(divisors, point, x).predict(x).mean
    # Where nothing was ever counted there is no ratio, whatever the fit says.
    counted = AtPoints.of(np.abs(divisors), point, len(x)).means > 0
    return observed.as_ratios(
        fitted, np.where(counted | (expected > np.nanmean(divisors) / 10), expected, 0)[point]
    )


def _chances(evidence: Evidence, runs: Floats, x: Floats) -> tuple[Emulator | None, Emulator | None]:
    """That a run has values, and that it then has the observed outcome."""
    point, is_like = evidence.point[evidence.is_fitted], np.isfinite(runs).all(axis=1)
    set_aside = np.isin(np.arange(len(runs)), np.concatenate([each.set_aside for each in evidence.fitted]))
    has_values = is_like | set_aside
    survival = None if has_values.all() else _plain_emulator(has_values.astype(float), point, x)
    outcome = _plain_emulator(np.where(has_values, is_like, np.nan), point, x) if set_aside.any() else None
    return survival, outcome


def _errors(source: Observed, sd: float, runs: AtPoints, latest: int) -> Floats:
    """Roughly how far each point's mean would lie from the target, if it were at the true values."""
    variances = runs.variances[-latest:]
    noise = np.minimum(variances, 3 * np.quantile(variances, 0.9)).mean()
    return np.asarray(np.sqrt(sd**2 + noise * (source.noise_share + 1 / np.maximum(runs.counts, 1))))


def _remoteness(misses: Floats) -> Floats:
    """From each point's misses, in errors. A point that lacks a number is as remote as can be."""
    distances = np.sqrt(np.sum(np.nan_to_num(np.minimum(np.abs(misses), 1e50), nan=1e50) ** 2, axis=1))
    near = max(distances.min() + _NEAR_ERRORS, float(np.quantile(distances, _NEAR_SHARE)))
    return np.asarray(1 - near / np.maximum(distances, near))


def _deviations(runs: Floats, at_points: AtPoints, emulator: Emulator, x: Floats, point: Codes) -> Floats:
    """Each run's from its point's mean, in the SDs expected there. 0 for a run without a value."""
    if not at_points.pooled_variance:
        return np.zeros(len(runs))
    sds = np.sqrt(emulator.predict(x).noise)
    return np.clip(np.nan_to_num((runs - at_points.means[point]) / sds[point]), -_WILDEST, _WILDEST)


def _correlation(
    deviations: Floats, weights: Floats, point: Codes, together: NDArray[np.bool_]
) -> tuple[Floats, float]:
    """With the degrees of freedom behind it."""
    weighted = deviations * np.sqrt(weights)[point, None]
    sizes = np.linalg.norm(weighted, axis=0)
    standardised = weighted / np.where(sizes > 0, sizes, 1)
    spare = np.bincount(point) - 1
    degrees = float((weights @ spare) ** 2 / (weights**2 @ spare)) if spare.any() else np.inf
    correlation = (standardised.T @ standardised) * together
    np.fill_diagonal(correlation, 1)
    return correlation, degrees


def _towards_none(correlation: Floats, share: float) -> Floats:
    """Which keeps it from being singular."""
    share = float(np.clip(share, 0.002, 1))
    return (1 - share) * correlation + share * np.eye(len(correlation))


def _doubt(numbers: Floats, degrees: float) -> Floats:
    """By what share an estimated covariance of so many numbers must be raised (Dodelson and Schneider 2013).

    Its inverse is too large on average, and it weights the numbers wrongly besides.
    """
    return np.asarray(np.maximum(1 - (numbers + 1) / degrees, 0.5) ** -2 - 1)
