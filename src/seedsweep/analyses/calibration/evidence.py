"""What a calibration has to go on: its targets, its points, and the runs' values there."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...errors import BadKey
from ...execution.series_steps import days_of, read_steps
from ...study.designs.calibrate import Calibrate
from ...study.schema import Study
from ...study.targets import Target
from ..base import Codes, Floats
from ..results import Results
from .history import Histories
from .observed import Observed

_FEWEST_POINTS = 6


@dataclass(frozen=True, eq=False)
class Evidence:
    """Every scenario has the same points, so a run here is a position within its scenario."""

    study: Study
    design: Calibrate
    observed: list[Observed]
    # The quantiles of the factors at each point, and each run's point.
    unit: Floats
    point: Codes

    @classmethod
    def of(cls, results: Results) -> Self:
        design = results.design_as(Calibrate)
        point_of_row = design.point_of_row()
        first_rows = np.unique(point_of_row, return_index=True)[1]
        unit = results.points[[f"unit:{name}" for name in results.factors]].to_numpy()[first_rows]
        point = np.repeat(point_of_row, design.replicates)
        evidence = cls(results.study, design, list(_observed(results)), unit, point)
        for each in evidence.fitted:
            evidence._require_values(each, results)
        return replace(evidence, observed=Histories(point, evidence.is_fitted).made_normal(evidence.observed))

    @property
    def fitted(self) -> list[Observed]:
        return [each for each in self.observed if not each.held_out]

    @property
    def points_fitted(self) -> int:
        """The points of the whole rounds. Any that follow are the check."""
        return self.design.whole_rounds * self.design.samples

    @cached_property
    def is_fitted(self) -> NDArray[np.bool_]:
        return self.point < self.points_fitted

    def _require_values(self, observed: Observed, results: Results) -> None:
        has_value = np.isfinite(observed.raw_runs[self.is_fitted])
        points = len(np.unique(self.point[self.is_fitted][has_value.all(axis=1)]))
        if points >= _FEWEST_POINTS:
            return
        if observed.target.steps and not has_value.any(axis=0).all():
            step = observed.target.steps[int(has_value.any(axis=0).argmin())]
            raise BadKey(f"targets.{observed.name}", _never_reached(step, observed, results))
        raise BadKey(
            f"targets.{observed.name}",
            f"the runs have a value at only {points} of {self.points_fitted} points, which is too few to fit. "
            + ("Check its steps and `start`, or narrow" if observed.target.is_series else "Narrow")
            + " the ranges to where the model gives one.",
        )


def _never_reached(step: Any, observed: Observed, results: Results) -> str:
    target, rows = observed.target, _series_rows(results, observed.target.of or observed.name)
    if rows.empty:
        return "no run has a value of this series. Narrow the ranges to where the model gives one."
    steps: list[Any] = sorted(target.steps or [])
    seen = [each if isinstance(each, str) else each + target.start for each in (steps[0], steps[-1])]
    start = f", less a `start` of {target.start:g}," * bool(target.start)
    return (
        f"no run has a value at step {_step_text(step)}. "
        f"The {'file' if target.file else 'target'}'s steps are {' to '.join(map(_step_text, seen))}{start} and "
        f"the model's {_step_text(rows['step'].min())} to {_step_text(rows['step'].max())}. "
        "Set `start` to the observed step that is the model's 0, or run the model for longer. Say `after_end: hold` "
        "if a run that has ended keeps its last value, or `interpolate: linear` for a step between the model's own."
    )


def _step_text(step: Any) -> str:
    return str(step).removesuffix(" 00:00:00") if isinstance(step, str | pd.Timestamp) else f"{step:g}"


def _series_rows(results: Results, name: str) -> pd.DataFrame:
    return pd.read_parquet(results.series_file(name).path, columns=["run", "step", name]).dropna()


def _held_after_end(values: Floats, results: Results, runs: Codes, name: str, steps: list[Any]) -> Floats:
    last = _series_rows(results, name).groupby("run").last().reindex(runs)
    wanted, is_dated = read_steps(steps) or (np.empty(0), False)
    ends = days_of(last["step"].to_numpy()) if is_dated else last["step"].to_numpy(dtype=float)
    return np.where(np.isnan(values) & (wanted > ends[:, None]), _finite(last[[name]]), values)


def _observed(results: Results) -> Iterator[Observed]:
    by_scenario = dict(results.by_scenario())
    for name, target in results.study.targets.items():
        for scenario in target.scenarios:
            scenario = scenario or next(iter(by_scenario))
            runs = by_scenario[scenario]
            value, sd = (
                each[str(scenario)] if isinstance(each, dict) else each for each in (target.value, target.sd)
            )
            raw = np.atleast_1d(np.array(value, dtype=float))
            raw_sd = np.broadcast_to(np.array(sd, dtype=float), raw.shape)
            simulated = _simulated(results, runs, target.of or name, target)
            divisors = _finite(runs[target.per]) if target.per else None
            if divisors is not None:
                simulated[np.isnan(divisors)] = np.nan
                divisors[np.isnan(simulated[:, 0])] = np.nan
            yield Observed(name, scenario, target, raw, raw_sd, simulated, divisors)


def _simulated(results: Results, runs: pd.DataFrame, name: str, target: Target) -> Floats:
    if not target.steps:
        return _finite(runs[[name]])
    numbers = runs["run"].to_numpy()
    values = _finite(results.series_at(name, target.steps, numbers, target.interpolate))
    return _held_after_end(values, results, numbers, name, target.steps) if target.after_end else values


def _finite(values: Any) -> Floats:
    numbers = np.asarray(values, dtype=float)
    return np.where(np.isfinite(numbers), numbers, np.nan)


@dataclass(frozen=True)
class AtPoints:
    """One number's runs, summed up by point. A point without a value has a count of 0."""

    counts: Floats
    means: Floats
    # Between seeds; 0 at a point with one run.
    variances: Floats

    @classmethod
    def of(cls, values: Floats, point: Codes, points: int) -> Self:
        usable = np.isfinite(values)
        values, point = values[usable], point[usable]
        counts = np.bincount(point, minlength=points).astype(float)
        means = np.bincount(point, values, points) / np.maximum(counts, 1)
        squares = np.bincount(point, (values - means[point]) ** 2, points)
        # Copies of one value differ from their mean by rounding.
        squares[squares < counts * (1e-14 * means) ** 2] = 0
        return cls(counts, np.where(counts > 0, means, np.nan), squares / np.maximum(counts - 1, 1))

    def take(self, chosen: Any) -> Self:
        return type(self)(self.counts[chosen], self.means[chosen], self.variances[chosen])

    @property
    def degrees(self) -> Floats:
        return np.maximum(self.counts - 1, 0)

    @property
    def pooled_variance(self) -> float:
        return float(self.degrees @ self.variances / max(self.degrees.sum(), 1))
