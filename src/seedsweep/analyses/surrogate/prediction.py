"""`Results.predict`. The fit is seeded, so making it again from the runs gives the one that was analysed."""

import warnings
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ...errors import InputError, suggest
from ...study.factors import as_array
from ..base import Floats, is_constant, is_yes_or_no
from ..results import Results
from .analysis import MOST_MISSING, MOST_POINTS, Surrogate, fit_output, sample_of
from .axes import Axis
from .expansion import Positions
from .limits import limits_of, within
from .model import FEWEST_TO_FIT, Model
from .sample import Sample

_ENDINGS = ("", "_low", "_high", "_sd")
_POINTS_AT_ONCE = 20_000


@dataclass(frozen=True)
class Predictor:
    """Fits each output in each scenario when it is first asked for."""

    results: Results
    _samples: dict[str | None, Sample] = field(default_factory=dict)
    _models: dict[tuple[str | None, str], Model | None] = field(default_factory=dict)

    def predict(self, given: Any, outputs: list[str] | None) -> pd.DataFrame:
        single = isinstance(given, dict) and all(np.ndim(value) == 0 for value in given.values())
        points, outputs = pd.DataFrame([given] if single else given), outputs or self.results.outputs
        self._check(points, outputs)
        answers = np.full((len(points), len(outputs), len(_ENDINGS)), np.nan)
        for scenario, runs in self.results.by_scenario():
            asked = (
                np.arange(len(points)) if scenario is None else np.flatnonzero(points["scenario"] == scenario)
            )
            if len(asked):
                axes = self._sample(scenario, runs).points.axes
                unit = np.column_stack(
                    [self._positions(axis, points[axis.name].iloc[asked]) for axis in axes]
                )
                for column, output in enumerate(outputs):
                    answers[asked, column] = self._answers(scenario, runs, output, Positions(axes, unit))
        self._warn_if_forbidden(points)
        names = [output + ending for output in outputs for ending in _ENDINGS]
        return pd.DataFrame(answers.reshape(len(points), len(names)), index=points.index, columns=names)

    def model(self, scenario: str | None, runs: pd.DataFrame, output: str) -> Model | None:
        if (scenario, output) not in self._models:
            values = runs[output].to_numpy(dtype=float)
            self._models[scenario, output] = fit_output(self._sample(scenario, runs), values)
        return self._models[scenario, output]

    def _sample(self, scenario: str | None, runs: pd.DataFrame) -> Sample:
        if scenario not in self._samples:
            listed = [each for each in self.results.study.analyses or () if each["method"] == "surrogate"]
            most = Surrogate.model_validate(listed[0]).max_points if listed else MOST_POINTS
            self._samples[scenario] = sample_of(self.results, runs, most)
        return self._samples[scenario]

    def _check(self, points: pd.DataFrame, outputs: list[str]) -> None:
        results = self.results
        if not results.factors:
            raise InputError(f"{results.name} varies no factor, so there is nothing to predict from.")
        for output in outputs:
            if output not in results.outputs:
                raise InputError(f"outputs: '{output}' is not an output. {suggest(output, results.outputs)}")
            for clash in {output + ending for ending in _ENDINGS[1:]} & set(outputs):
                raise InputError(
                    f"outputs: '{output}' and '{clash}' would share a column. Ask for one at a time."
                )
        for name in [*results.factors, *(["scenario"] if results.study.scenarios else [])]:
            if name not in points:
                raise InputError(f"points: the column '{name}' is missing. Give each point a value for it.")
        for name in points["scenario"].unique() if results.study.scenarios else ():
            if name not in results.study.scenarios:
                raise InputError(
                    f"points: '{name}' is not a scenario. {suggest(name, results.study.scenarios)}"
                )
        if held := [name for name in points if name in results.study.fixed]:
            _warn(f"The study did not vary {', '.join(held)}, so the prediction takes no account of it.")

    def _warn_if_forbidden(self, points: pd.DataFrame) -> None:
        study, factors = self.results.study, self.results.factors
        if study.constraints and len(points):
            allowed = study.allows({name: as_array(points[name].tolist()) for name in factors})
            if broken := int(np.sum(~allowed)):
                _warn(
                    f"{broken:,} of the points break a constraint. No run was made there, so they are guesses."
                )

    def _positions(self, axis: Axis, column: pd.Series) -> Floats:
        if axis.ordered:
            numbers = pd.to_numeric(column, errors="coerce").astype(float)
            if not np.isfinite(numbers).all():
                raise InputError(f"points: '{axis.name}' has a value that is no finite number. Give it one.")
            low, high = self._range(axis)
            if outside := int(np.sum((numbers < low) | (numbers > high))):
                _warn(
                    f"{axis.name} lies outside the sampled range, {low:g} to {high:g}, at {outside:,} of the "
                    "points. They get the prediction at the nearer end, which may be far from the truth."
                )
            return axis.position_of(numbers)
        positions = axis.position_of(column)
        for level in column[np.isnan(positions)][:1]:
            raise InputError(f"points: '{axis.name}' was never {level!r}. {suggest(level, axis.values)}")
        return positions

    def _range(self, axis: Axis) -> tuple[float, float]:
        """The declared range if there is one, since a sample never quite reaches its ends."""
        factor = self.results.study.factors.get(axis.name)
        if factor is not None and factor.is_bounded and not factor.listed:
            low, high = factor.at_quantiles(np.array([0.0, 1.0]))
        else:
            low, high = self.results.runs[axis.name].agg(["min", "max"])
        return low - 1e-12 * abs(low), high + 1e-12 * abs(high)

    def _answers(self, scenario: str | None, runs: pd.DataFrame, output: str, points: Positions) -> Any:
        values = runs[output].to_numpy(dtype=float)
        known, model = values[np.isfinite(values)], self.model(scenario, runs, output)
        if len(known) < (1 - MOST_MISSING) * len(values):
            _warn(
                f"{output} has a value in only {len(known):,} of {len(values):,} runs, and is fitted to those."
            )
        if is_constant(values):
            return [known[0], known[0], known[0], 0.0]
        if model is None:
            _warn(f"{output} cannot be predicted, which takes values at {FEWEST_TO_FIT} points or more.")
            return np.nan
        if model.doubt:
            _warn(
                f"The surrogate of {output} is not adequate ({model.doubt}), so its intervals may be too narrow."
            )
        parts = np.array_split(np.arange(len(points)), -(-len(points) // _POINTS_AT_ONCE))
        mean, margin, sd = np.hstack([model.predict(points.take(rows)) for rows in parts])
        ends = within(limits_of(known), mean, margin)
        if is_yes_or_no(known):
            # The mean of a yes-or-no output is a chance, which settles its SD.
            sd = np.sqrt(ends[:, 0] * (1 - ends[:, 0])) * (sd > 0)
        return np.column_stack([ends, sd])


def _warn(message: str) -> None:
    warnings.warn(message, stacklevel=5)
