"""The `surrogate` analysis: a fit for each output and scenario, turned into tables."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from pydantic import Field

from ...errors import BadKey
from ...study.designs.base import Design
from ...study.designs.sampled import SampledDesign, groups_of
from ...study.documents import Whole
from ...study.schema import Study
from ..base import (
    CONSTANT,
    INCOMPLETE,
    NEGLIGIBLE,
    NEGLIGIBLE_SHARE,
    UNRESOLVED,
    Analysis,
    Floats,
    VarianceShare,
    frame,
    is_constant,
)
from ..results import Results
from .axes import MOST_LEVELS
from .dependence import Groups, decides_gaps, dependence_of
from .effects import effect_rows
from .export import as_json
from .indices import INSEPARABLE, first_order, second_order, total_on_mean, total_on_spread
from .model import FEW_POINTS, FEWEST_TO_FIT, Model
from .sample import Sample
from .verdicts import DEPENDENT, GAPS, Case

MOST_POINTS = 10_000
# With a larger share of the runs missing, the rest no longer stand for the ranges.
MOST_MISSING = 0.1
_MOST_SERIES_POINTS = 1500
_INTERACTING, _LEAST_INTERACTION, _MOST_EFFECTS = 5, 0.002, 12

_ON_MEAN = "ST_mean ST_mean_low ST_mean_high"
_COLUMNS = {
    "surrogate": f"output factor S1 S1_low S1_high {_ON_MEAN} ST_spread ST_spread_low ST_spread_high "
    "verdict acts_on open_because samples_needed dependence",
    "surrogate_fit": "output r_squared luck luck_low luck_high unexplained unexplained_low unexplained_high "
    "adequate doubt learner runs runs_missing runs_used points repeated_points",
    "surrogate_pairs": "output factor_a factor_b S2 S2_low S2_high",
    "surrogate_effects": "output factor value level mean",
    "surrogate_surfaces": "output factor_a value_a level_a factor_b value_b level_b mean",
    "surrogate_model": "output model",
    "surrogate_series": f"series step factor {_ON_MEAN} luck unexplained adequate runs_used",
}
_ALWAYS_WRITTEN = ("surrogate", "surrogate_fit")
# The name of a table, and a row for it.
Rows = Iterator[tuple[str, dict[str, Any]]]


@dataclass(frozen=True)
class _Scenario:
    """What all outputs of one scenario share."""

    runs: pd.DataFrame
    sample: Sample
    groups: Groups
    dependence: dict[str, float]
    # The study's size, in the unit of `samples_needed`.
    samples: int


def fit_output(sample: Sample, output: Floats, *, thorough: bool = True) -> Model | None:
    """The surrogate from those of the sample's runs that have a value, or None if there is nothing to fit."""
    values = output[sample.rows]
    usable = np.isfinite(values)
    if len(np.unique(sample.draw[usable])) < FEWEST_TO_FIT or is_constant(values):
        return None
    return Model.fit(sample.only(usable), values[usable], thorough=thorough)


def sample_of(results: Results, runs: pd.DataFrame, most_points: int) -> Sample:
    sample = Sample.of(runs, results.factors, most_points, common_seeds=results.design.common_seeds)
    return replace(sample, even=results.design.method == "space")


class Surrogate(Analysis):
    """Each factor's share of a run's variance, from a fit of the output that is checked on held-out runs."""

    designs: ClassVar[tuple[str, ...]] = ("space", "lhs", "table", "grid")
    default_for: ClassVar[tuple[str, ...]] = ("space", "lhs", "table")

    threshold: VarianceShare = NEGLIGIBLE_SHARE
    max_points: Whole = Field(MOST_POINTS, ge=500, description="Of more points, a random choice is fitted.")
    max_steps: Whole = Field(10, ge=0, description="Indices over time are found at this many steps at most.")
    only_if_continuous: bool = Field(False, description="Do nothing unless a factor takes over 40 numbers.")

    @classmethod
    def default_options(cls, design: Design) -> dict[str, Any]:
        # Only its runs show whether a table holds a few levels.
        return {"only_if_continuous": True} if design.method == "table" else {}

    def beyond_reach(self, tables: dict[str, pd.DataFrame]) -> pd.Series:
        """A factor that decides which runs fail is never cleared, and one that others fix is never settled."""
        table, fits = tables["surrogate"], tables["surrogate_fit"]
        cannot_be_cleared = table["open_because"].isin([GAPS]) & table["samples_needed"].isna()
        is_inseparable = table["open_because"].isin([DEPENDENT]) & (table["dependence"] >= INSEPARABLE)
        # Past its `max_points`, the fit would leave further runs unused.
        is_full = (fits["runs_used"] + fits["runs_missing"] < fits["runs"]).any()
        return cannot_be_cleared | is_inseparable | is_full

    def check(self, study: Study, factors: list[str]) -> None:
        if not factors:
            raise BadKey("method", "a surrogate needs a factor to fit. Add one, or remove the analysis.")

    def run(self, results: Results) -> dict[str, pd.DataFrame]:
        if self.only_if_continuous and not any(is_continuous(results.runs[name]) for name in results.factors):
            return {}
        tables: dict[str, list[dict[str, Any]]] = {name: [] for name in _COLUMNS}
        for name, runs in results.by_scenario():
            scenario = self._scenario(results, runs, self.max_points)
            for output in self.outputs_of(results):
                for table, row in self._output_rows(scenario, runs[output].to_numpy(dtype=float)):
                    tables[table].append(row | {"output": output, "scenario": name})
            tables["surrogate_series"] += [row | {"scenario": name} for row in self._over_time(results, runs)]
        return {
            name: frame(rows, _COLUMNS[name])
            for name, rows in tables.items()
            if rows or name in _ALWAYS_WRITTEN
        }

    def _scenario(self, results: Results, runs: pd.DataFrame, most_points: int) -> _Scenario:
        sample = sample_of(results, runs, most_points)
        members = groups_of(results.study) or {name: [name] for name in results.factors}
        groups = {name: [results.factors.index(each) for each in own] for name, own in members.items()}
        samples = results.design.samples if isinstance(results.design, SampledDesign) else len(runs)
        return _Scenario(runs, sample, groups, dependence_of(sample.points, groups), samples)

    def _output_rows(self, scenario: _Scenario, values: Floats) -> Rows:
        missing = ~np.isfinite(values)
        counts = {"runs": len(values), "runs_missing": int(missing.sum())}
        flaw = INCOMPLETE if missing.mean() > MOST_MISSING else CONSTANT if is_constant(values) else None
        model = fit_output(scenario.sample, values)
        if model is None:
            yield "surrogate_fit", counts | {"adequate": False, "doubt": flaw or FEW_POINTS}
            for name in scenario.groups:
                reason = None if flaw else FEW_POINTS
                yield "surrogate", {"factor": name, "verdict": flaw or UNRESOLVED, "open_because": reason}
            return
        yield "surrogate_fit", _fit_row(model) | counts | ({"adequate": False, "doubt": flaw} if flaw else {})
        yield "surrogate_model", {"model": as_json(model)}
        rows = {name: self._factor_row(scenario, model, name, missing) for name in scenario.groups}
        withheld = {"verdict": flaw, "acts_on": None, "open_because": None, "samples_needed": np.nan}
        for row in rows.values():
            yield "surrogate", row | withheld if flaw else row
        yield from _interaction_rows(scenario, model, rows)
        leaders = sorted(rows, key=lambda name: -rows[name]["ST_mean"])
        shown = [
            name for name in leaders if rows[name]["verdict"] != NEGLIGIBLE and rows[name]["ST_mean"] > 0
        ]
        for axis in [axis for name in shown for axis in scenario.groups[name]][:_MOST_EFFECTS]:
            yield from (("surrogate_effects", row) for row in effect_rows(model, [axis]))

    def _factor_row(self, scenario: _Scenario, model: Model, name: str, missing: Any) -> dict[str, Any]:
        axes, dependence, whole = scenario.groups[name], scenario.dependence[name], scenario.sample
        case = Case(
            model,
            total_on_mean(model, axes, dependence),
            total_on_spread(model, axes, dependence),
            self.threshold,
            dependence,
            any(decides_gaps(whole.points.unit[whole.draw, axis], missing[whole.rows]) for axis in axes),
        )
        row: dict[str, Any] = case.on_mean.columns("ST_mean") | case.on_spread.columns("ST_spread")
        if not dependence:
            row |= first_order(model, axes).columns("S1")
        if case.verdict == UNRESOLVED:
            row["samples_needed"] = scenario.samples * case.growth_to_settle(self.max_points / whole.draws)
        judged = {"verdict": case.verdict, "acts_on": case.acts_on, "open_because": case.open_because}
        return row | judged | {"factor": name, "dependence": dependence}

    def _over_time(self, results: Results, runs: pd.DataFrame) -> Iterator[dict[str, Any]]:
        if not (self.max_steps and results.series_names):
            return
        scenario = self._scenario(results, runs, _MOST_SERIES_POINTS)
        rows = scenario.sample.rows
        for series in results.series_names:
            steps, matrix = results.series_matrix(series, runs["run"].to_numpy()[rows], self.max_steps)
            for step, column in zip(steps, matrix.T, strict=True):
                values = np.full(len(runs), np.nan)
                values[rows] = column
                if (model := fit_output(scenario.sample, values, thorough=False)) is None:
                    continue
                for name, axes in scenario.groups.items():
                    share = total_on_mean(model, axes, scenario.dependence[name]).columns("ST_mean")
                    yield _fit_row(model) | share | {"series": series, "step": step, "factor": name}


def is_continuous(factor: pd.Series) -> bool:
    return factor.dtype.kind in "iuf" and factor.nunique() > MOST_LEVELS


def _fit_row(model: Model) -> dict[str, Any]:
    left = model.remainder
    return {
        "r_squared": 1 - left.total,
        "luck": left.luck,
        "luck_low": left.luck - left.luck_margin,
        "luck_high": left.luck + left.luck_margin,
        "unexplained": left.unexplained,
        "unexplained_low": left.unexplained - left.margin,
        "unexplained_high": left.unexplained + left.margin,
        "adequate": model.doubt is None,
        "doubt": model.doubt,
        "learner": "expansion and network" if model.mean.has_network else "expansion",
        "runs_used": len(model.sample.rows),
        "points": int(model.sample.point.max()) + 1,
        "repeated_points": left.repeated_points,
    }


def _interaction_rows(scenario: _Scenario, model: Model, rows: dict[str, dict[str, Any]]) -> Rows:
    """The pairs among the factors that interact most, largest first, and the surface of the largest."""
    joint = {name: row["ST_mean"] - row["S1"] for name, row in rows.items() if "S1" in row}
    leaders = sorted(joint, key=lambda name: -joint[name])[:_INTERACTING]
    interacting = [name for name in rows if name in leaders and joint[name] > _LEAST_INTERACTION]
    shares = {
        (one, two): second_order(model, scenario.groups[one], scenario.groups[two])
        for one, two in combinations(interacting, 2)
    }
    for rank, (one, two) in enumerate(sorted(shares, key=lambda pair: -shares[pair].value)):
        yield "surrogate_pairs", {"factor_a": one, "factor_b": two} | shares[one, two].columns("S2")
        axes = scenario.groups[one] + scenario.groups[two]
        if rank == 0 and len(axes) == 2 and shares[one, two].low > 0:
            yield from (("surrogate_surfaces", row) for row in effect_rows(model, axes))
