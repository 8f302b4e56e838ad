"""The last round's real runs at draws from the posterior, which the emulator has not seen.

They say whether the model meets each target there, and whether the emulator was right.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import scipy

from ..base import Codes, Floats, t_quantile
from .emulator import Prediction
from .evidence import AtPoints, Evidence
from .likelihood import Likelihood, Number
from .observed import Observed

MATCHED, MISSED = "matched", "missed"
# Why a target is missed.
OUTSIDE, SHAPE, SCATTERED, NO_VALUE = "outside the interval", "another shape", "draws scatter", "no value"
# The chance of a false alarm in each test of the emulator.
_FALSE_ALARM = 0.001
_STRAY_SDS, _STRAY_CHANCE = 2.5, 0.03
_FAR_SDS = 3.0
_FEWEST_RUNS = 4
# A mean of fewer runs keeps their shape, which is far from normal if they follow their normal scores less than this.
_RUNS_FOR_A_NORMAL_MEAN, _STRAIGHT = 10, 0.9


@dataclass(frozen=True)
class Forecast:
    """What would be observed if one of the draws were the truth."""

    mean: Floats
    covariance: Floats
    degrees: float

    @classmethod
    def of(cls, runs: Floats, draw: Codes, observed: Observed, sds: Floats) -> Self:
        """`runs` is [run, number]. An analysis of variance parts the draws' differences from luck."""
        draw = np.unique(draw, return_inverse=True)[1]
        counts = np.bincount(draw)
        means = np.column_stack([np.bincount(draw, column) / counts for column in runs.T])
        deviations = runs - means[draw]
        within = deviations.T @ deviations / max(len(runs) - len(counts), 1)
        of_means = np.atleast_2d(np.cov(means.T))
        between = _without_negative_part(of_means - within * np.mean(1 / counts), of_means)
        of_observation = observed.noise_share * within + np.diag(sds**2)
        if not (observed.held_out or observed.target.is_series):
            # Draws that were fitted to a target differ by less than its error. Any more is luck, or a poor fit.
            between = np.minimum(between, 2 * of_observation)
        covariance = between + of_observation + of_means / len(counts)
        estimated = 1 - np.sum(sds**2) / max(np.trace(covariance), 1e-300)
        # Satterthwaite's, as if all that is estimated had the degrees of the draws, or for one history of the runs.
        degrees = (len(runs) if observed.noise_share == 1 else len(counts)) - 1
        return cls(means.mean(axis=0), covariance, degrees / max(estimated, 0.03) ** 2)

    @property
    def half_widths(self) -> Floats:
        rounding = 1e-12 * np.abs(self.mean)
        return np.asarray(t_quantile(self.degrees) * np.sqrt(self.covariance.diagonal()) + rounding)

    def allows(self, values: Floats) -> bool:
        """Hotelling's test at 5%, which counts correlated stretches for no more than they are worth."""
        sds, count = np.sqrt(np.maximum(self.covariance.diagonal(), 1e-300)), len(values)
        gaps = np.clip((values - self.mean) / np.maximum(sds, 1e-12 * np.abs(self.mean)), -1e6, 1e6)
        distance = gaps @ np.linalg.solve(self.covariance / np.outer(sds, sds) + 0.01 * np.eye(count), gaps)
        spare = max(self.degrees - count + 1, 3)
        return bool(distance <= count * (spare + count - 1) / spare * scipy.special.fdtri(count, spare, 0.95))


def _without_negative_part(matrix: Floats, yardstick: Floats) -> Floats:
    sds = np.sqrt(np.maximum(yardstick.diagonal(), 1e-300))
    sizes, directions = np.linalg.eigh(np.clip(matrix / np.outer(sds, sds), -1e6, 1e6))
    return np.asarray((directions * np.maximum(sizes, 0)) @ directions.T * np.outer(sds, sds))


@dataclass(frozen=True)
class Check:
    evidence: Evidence

    @cached_property
    def draw(self) -> Codes:
        """Each of the check's runs' draw."""
        return self.evidence.point[~self.evidence.is_fitted] - self.evidence.points_fitted

    @property
    def unit(self) -> Floats:
        return self.evidence.unit[self.evidence.points_fitted :]

    def runs_of(self, observed: Observed) -> Floats:
        in_check = ~self.evidence.is_fitted
        if observed.divisors is None:
            return observed.runs[in_check]
        divisors = observed.divisors[in_check]
        mean = np.nansum(divisors) / max(np.isfinite(divisors).sum(), 1)
        return observed.as_ratios(in_check, np.full(len(divisors), mean))

    def _forecast(self, observed: Observed, runs: Floats, sds: Floats) -> Forecast | None:
        usable = np.isfinite(runs).all(axis=1)
        if len(np.unique(self.draw[usable])) < _FEWEST_RUNS:
            return None
        return Forecast.of(runs[usable], self.draw[usable], observed, sds)

    def target_row(self, observed: Observed) -> dict[str, Any]:
        """For a series, the numbers are those of its mean, and the verdict is on its whole course."""
        is_series = observed.target.is_series
        means = observed.like_runs[~self.evidence.is_fitted].mean(axis=1, keepdims=True)
        overall = means if observed.divisors is None else self.runs_of(observed)
        sd = np.array([observed.sd_of_mean])
        row: dict[str, Any] = {
            "target": observed.name,
            "scenario": observed.scenario,
            "held_out": observed.held_out,
        }
        row |= {"value": observed.raw.mean(), "sd": sd[0], "runs": int(np.isfinite(overall).sum())}
        row["far_from_normal"] = self.share_far_from_normal(observed) > 0
        row |= self._gaps(observed)
        if (forecast := self._forecast(observed, overall, sd)) is None:
            return row | {"verdict": MISSED, "because": NO_VALUE}
        fitted, half_width = forecast.mean[0], forecast.half_widths[0]
        because = None
        if is_series and not self._follows_series(observed):
            because = SHAPE
        elif abs(observed.raw.mean() - fitted) > half_width:
            because = OUTSIDE
        elif not observed.held_out and self.strays_from(observed):
            because = SCATTERED
        row |= {"fitted": fitted, "low": fitted - half_width, "high": fitted + half_width}
        return row | {"verdict": MISSED if because else MATCHED, "because": because}

    def _gaps(self, observed: Observed) -> dict[str, Any]:
        """The share of the check's runs that lack a value, and whether runs that do are mostly just too short."""
        has_value = np.isfinite(observed.raw_runs[:, np.argsort(observed.target.steps or [0])])
        lacks = np.asarray(~has_value.all(axis=1))
        is_short = has_value[:, 0] & ~has_value[:, -1]
        return {
            "lacking_share": lacks[~self.evidence.is_fitted].sum() / max(len(self.draw), 1),
            "ends_early": bool(is_short.sum() > lacks.sum() / 2),
        }

    def share_set_aside(self, observed: Observed) -> float:
        return int(np.sum(~self.evidence.is_fitted[observed.set_aside])) / max(len(self.draw), 1)

    def borders_on_gaps(self) -> bool:
        """Whether a run lacks a fitted value in the check, or in the round before it, which lay around it."""
        evidence = self.evidence
        latest = evidence.point >= evidence.points_fitted - evidence.design.samples
        return any(np.isnan(each.raw_runs[latest]).any() for each in evidence.fitted)

    def series_rows(self, observed: Observed) -> Iterator[dict[str, Any]]:
        runs = observed.like_runs[~self.evidence.is_fitted]
        for at, step in enumerate(observed.target.steps or ()):
            row = {"target": observed.name, "scenario": observed.scenario, "value": observed.raw[at]}
            row["date" if isinstance(step, str) else "step"] = step
            if forecast := self._forecast(observed, runs[:, [at]], observed.raw_sd[[at]]):
                fitted, half_width = forecast.mean[0], forecast.half_widths[0]
                row |= {"fitted": fitted, "low": fitted - half_width, "high": fitted + half_width}
            yield row

    def _follows_series(self, observed: Observed) -> bool:
        """The stretches' means must fit, and so must most single values, since a swing may cancel in a mean."""
        forecast = self._forecast(observed, self.runs_of(observed), observed.sds)
        rows = [row for row in self.series_rows(observed) if "fitted" in row]
        far = [
            abs(row["value"] - row["fitted"]) > _FAR_SDS / 2 * (row["high"] - row["fitted"]) for row in rows
        ]
        return forecast is not None and forecast.allows(observed.values) and bool(np.mean(far) <= 0.25)

    def share_far_from_normal(self, observed: Observed) -> float:
        """Of its numbers, those that are mostly the luck of a few runs, which comes in lumps or has a long tail."""
        if observed.noise_share < 1 / _RUNS_FOR_A_NORMAL_MEAN:
            return 0.0
        numbers = zip(self.runs_of(observed).T, observed.runs.T, observed.sds, strict=True)
        return float(np.mean([self._is_far_from_normal(*each, observed.noise_share) for each in numbers]))

    def _is_far_from_normal(self, checked: Floats, everywhere: Floats, sd: float, noise_share: float) -> bool:
        if not AtPoints.of(everywhere, self.evidence.point, len(self.evidence.unit)).pooled_variance:
            return False
        values, kinds = np.sort(checked[np.isfinite(checked)]), np.unique(everywhere[np.isfinite(everywhere)])
        if len(kinds) <= 3 and np.ptp(kinds) > 2 * sd:
            return True
        if len(values) < _FEWEST_RUNS or noise_share * values.var() <= sd**2:
            return False
        scores = scipy.special.ndtri((np.arange(len(values)) + 0.5) / len(values))
        return bool(np.corrcoef(values, scores)[0, 1] < _STRAIGHT)

    def strays_from(self, observed: Observed) -> bool:
        """Whether most draws lie far from the target, be it to one side or to both, as at a jump."""
        for column, value, sd in zip(self.runs_of(observed).T, observed.values, observed.sds, strict=True):
            runs = AtPoints.of(column, self.draw, len(self.unit))
            if not (runs := runs.take(runs.counts > 0)).counts.size:
                return True
            variances = sd**2 + runs.pooled_variance * (observed.noise_share + 1 / runs.counts)
            if variances.min() > 0 and np.mean((runs.means - value) ** 2 > _FAR_SDS**2 * variances) > 0.5:
                return True
        return False

    def added_errors(self, likelihood: Likelihood) -> Floats:
        """For each fitted number, the variance by which the runs show its emulator to be worse than it claims."""
        columns = np.hstack([self.runs_of(each) for each in self.evidence.fitted]).T
        return np.array(
            [
                _added_error(number, prediction, AtPoints.of(column, self.draw, len(self.unit)))
                for (number, prediction), column in zip(
                    likelihood.predictions(self.unit), columns, strict=True
                )
            ]
        )


def _added_error(number: Number, predicted: Prediction, runs: AtPoints) -> float:
    usable = runs.counts > 0
    if (draws := int(usable.sum())) < _FEWEST_RUNS:
        return 0.0
    runs, error = runs.take(usable), predicted.error[usable]
    misses = runs.means - predicted.mean[usable]
    luck = np.maximum(runs.variances, runs.pooled_variance) / runs.counts
    found = [0.0]

    limit = scipy.special.stdtrit(draws - 1, 1 - _FALSE_ALARM / 2)
    if misses.mean() ** 2 > limit**2 * (misses.var(ddof=1) / draws + np.median(error)):
        found.append(misses.mean() ** 2)
    strays = int(np.sum(misses**2 > _STRAY_SDS**2 * (luck + error)))
    if scipy.special.bdtrc(strays - 1, draws, _STRAY_CHANCE) < _FALSE_ALARM:
        found.append(float(np.mean(misses**2)))
    if runs.pooled_variance > 4 * predicted.noise[usable].mean() and np.mean(runs.variances > 0) > 0.5:
        found.append(number.source.noise_share * runs.pooled_variance)
    # A real error that is small beside the target's own changes no interval.
    return float(max(found)) if max(found) > np.median(number.allowed(predicted)) / 2 else 0.0
