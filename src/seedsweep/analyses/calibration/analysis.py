"""The `calibration` analysis: the posterior from a calibration's whole rounds, and its check, as tables."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import pandas as pd
import scipy
from pydantic import Field

from ...errors import BadKey
from ...study.designs.calibrate import prior_points
from ...study.designs.dependence import log_prior
from ...study.designs.points import levels_as_arrow
from ...study.documents import Whole
from ...study.factors import Factor, is_number, level_text
from ...study.schema import Study
from ..base import Analysis, Floats, frame
from ..results import Results
from .check import MISSED, NO_VALUE, Check
from .conflicts import compromise, conflicts
from .course import emulator_shares, generator, one_thread
from .evidence import Evidence
from .likelihood import Likelihood
from .observed import Observed
from .sampler import Population, summit
from .shape import modes_of, pressed_end, ridges_of

# Why a posterior is not to be trusted.
CONFLICT, FAILED_CHECK, NOT_REACHED = "conflict", "failed check", "not reached"
MISSING_VALUES, NOT_NORMAL = "missing values", "far from normal"
# Past this share of the check's runs without a fitted value, those that have one are a selection.
_MOST_LACKING = 0.1
# A factor is identified if its interval holds at most this share of its prior, or half of it on a ridge.
IDENTIFIED_WITHIN = 0.5
_TAILS = np.array([0.025, 0.975])
HISTORY_COLUMNS = "target power two_outcomes set_aside_share"
_TARGET_COLUMNS = (
    "target value fitted low high held_out verdict because sd runs "
    "emulator_share failed_check far_from_normal lacking_share ends_early"
)


class Calibration(Analysis):
    """The posterior of the factors, given the study's targets."""

    designs: ClassVar[tuple[str, ...]] = ("calibrate",)
    default_for: ClassVar[tuple[str, ...]] = ("calibrate",)

    draws: Whole = Field(2000, ge=400, le=100_000, description="How many draws from the posterior are kept.")

    def check(self, study: Study, factors: list[str]) -> None:
        if self.outputs:
            raise BadKey("outputs", "a calibration fits the study's `targets`. Remove `outputs`.")

    def run(self, results: Results) -> dict[str, pd.DataFrame]:
        with one_thread():
            return self._tables(Evidence.of(results))

    def _tables(self, evidence: Evidence) -> dict[str, pd.DataFrame]:
        study, check, rng = evidence.study, Check(evidence), generator(evidence)
        likelihood = Likelihood.fit(evidence)
        added_errors = check.added_errors(likelihood)
        likelihood = likelihood.with_added_errors(added_errors)
        found = list(conflicts(likelihood, evidence.unit, rng))
        if found:
            likelihood = compromise(likelihood, evidence.unit, rng)
        population = Population.from_prior(study, likelihood.log_density, rng)
        population.temper_to(1.0)
        posterior = _Posterior(study, population.draws(self.draws))
        best, _ = summit(
            study, lambda unit: likelihood.log_density(unit) + _pull(study, unit), population.unit, rng
        )
        targets = _target_table(check, likelihood, emulator_shares(likelihood, population.unit), added_errors)
        doubt = _doubt(check, targets, in_conflict=bool(found))
        if not doubt and _points_into_a_gap(study, likelihood, rng):
            doubt = MISSING_VALUES
        series = [row for each in evidence.observed for row in check.series_rows(each)]
        in_conflict = [
            {
                "conflict": number,
                "target": target.name,
                "distance": each.distance,
                "scenario": target.scenario,
            }
            for number, each in enumerate(found, 1)
            for target in each.targets
        ]
        tables = {
            "calibration": pd.DataFrame(posterior.factor_rows(best, doubt)),
            "calibration_draws": posterior.values,
            "calibration_targets": targets,
            "calibration_conflicts": frame(in_conflict, "conflict target distance"),
            "calibration_modes": pd.DataFrame(posterior.mode_rows(), columns=_MODE_COLUMNS),
        }
        if series:
            tables["calibration_series"] = frame(series, "target step date value fitted low high")
        if histories := list(_history_rows(check)):
            tables["calibration_histories"] = frame(histories, HISTORY_COLUMNS)
        return tables


def _pull(study: Study, unit: Floats) -> Floats:
    """A peaked prior's log density, as if normal. A tenth of it puts a flat one mid-range if nothing else does."""
    weights = np.array([1 if each.distribution else 0.1 for each in study.factors.values()])
    scores = scipy.special.ndtri(np.clip(unit, 1e-12, 1 - 1e-12))
    return np.asarray(log_prior(study, unit) - scores**2 @ weights / 2)


def _target_table(check: Check, likelihood: Likelihood, shares: Floats, added_errors: Floats) -> pd.DataFrame:
    rows = []
    for observed in check.evidence.observed:
        own = [at for at, number in enumerate(likelihood.numbers) if number.source is observed]
        share = shares[own].max() if own else np.nan
        emulated = {"emulator_share": share / (1 + share), "failed_check": bool(added_errors[own].any())}
        rows.append(check.target_row(observed) | emulated)
    return frame(rows, _TARGET_COLUMNS)


def _history_rows(check: Check) -> Iterator[dict[str, Any]]:
    for each in check.evidence.observed:
        if each.is_one_history:
            row = {"target": each.name, "scenario": each.scenario, "power": each.power.exponent}
            yield row | {
                "two_outcomes": each.set_aside.size > 0,
                "set_aside_share": check.share_set_aside(each),
            }


def _doubt(check: Check, targets: pd.DataFrame, *, in_conflict: bool) -> str | None:
    fitted = targets[~targets["held_out"]]
    lacks_many = (fitted["lacking_share"] > _MOST_LACKING).any()
    # Runs that end early may be the very ones that would have met the targets.
    if in_conflict and not (fitted["ends_early"].any() and check.borders_on_gaps()):
        return CONFLICT
    if in_conflict or lacks_many or ((fitted["verdict"] == MISSED).any() and check.borders_on_gaps()):
        return MISSING_VALUES
    # Such noise also fails a check, and more runs would not help.
    if any(_is_lumpy(check, each) for each in check.evidence.fitted):
        return NOT_NORMAL
    if fitted["failed_check"].any():
        return FAILED_CHECK
    if (fitted["because"] == NO_VALUE).any() or any(map(check.strays_from, check.evidence.fitted)):
        return NOT_REACHED
    return None


def _is_lumpy(check: Check, observed: Observed) -> bool:
    """The thin ends of one history of counts are seldom normal on any scale, and its other stretches outweigh them."""
    share = check.share_far_from_normal(observed)
    return share >= 0.5 if observed.is_one_history else share > 0


def _points_into_a_gap(study: Study, likelihood: Likelihood, rng: np.random.Generator) -> bool:
    """Whether the targets alone would put the factors where most runs give no values."""
    if likelihood.survival is None:
        return False
    population = Population.from_prior(study, replace(likelihood, survival=None).log_density, rng)
    population.temper_to(1.0)
    return bool(likelihood.chance_of_values(population.unit).mean() < 0.5)


_MODE_COLUMNS = ["mode", "share", "factor", "median", "low", "high"]


@dataclass(frozen=True)
class _Posterior:
    study: Study
    unit: Floats

    @property
    def _factors(self) -> list[tuple[int, str, Factor]]:
        return [(at, name, factor) for at, (name, factor) in enumerate(self.study.factors.items())]

    @cached_property
    def values(self) -> pd.DataFrame:
        return pd.DataFrame({name: _values(factor, self.unit[:, at]) for at, name, factor in self._factors})

    @cached_property
    def _mode(self) -> Any:
        return modes_of(self.unit, [at for at, _, factor in self._factors if _is_fine(factor)])

    def mode_rows(self) -> Iterator[dict[str, Any]]:
        for mode, values in self.values.groupby(self._mode):
            for _, name, factor in self._factors:
                if _is_numeric(factor):
                    low, median, high = np.quantile(values[name], [0.025, 0.5, 0.975], method="nearest")
                    row = {"mode": mode + 1, "share": len(values) / len(self.unit), "factor": name}
                    yield row | {"median": float(median), "low": float(low), "high": float(high)}

    def _differs_between_modes(self, at: int) -> bool:
        ends = np.array(
            [np.quantile(self.unit[self._mode == mode, at], _TAILS) for mode in np.unique(self._mode)]
        )
        return bool(ends[:, 0].max() > ends[:, 1].min())

    def factor_rows(self, best: Floats, doubt: str | None) -> Iterator[dict[str, Any]]:
        names, prior = list(self.study.factors), prior_points(self.study, 2048)
        ridges = ridges_of(
            self.unit[self._mode == 0], [at for at, _, each in self._factors if _is_fine(each)]
        )
        for at, name, factor in self._factors:
            summary = _numbers if _is_numeric(factor) else _words
            row = summary(self.values[name], _values(factor, best[[at]])[0], _values(factor, prior[:, at]))
            several_modes = self._differs_between_modes(at)
            narrow = row["prior_share"] <= IDENTIFIED_WITHIN / (2 if at in ridges else 1)
            is_one_value = row["low"] == row["high"] or row["levels"] == row["best_level"] is not None
            yield (
                {"factor": name, "best": row["best"], "low": row["low"], "high": row["high"]}
                | {"identified": bool((narrow or is_one_value) and not several_modes and not doubt)}
                | row
                | {
                    "several_modes": several_modes,
                    "trades_off_with": ", ".join(names[other] for other in ridges.get(at, [])) or None,
                    "presses_on": pressed_end(factor, self.unit[:, at], prior[:, at])
                    if _rises(factor)
                    else None,
                    "doubt": doubt,
                }
            )


def _is_numeric(factor: Factor) -> bool:
    return factor.listed is None or all(map(is_number, factor.listed))


def _rises(factor: Factor) -> bool:
    """Whether its values rise with its quantiles."""
    return _is_numeric(factor) and (factor.listed is None or factor.listed == sorted(factor.listed))


def _is_fine(factor: Factor) -> bool:
    """Whether it has enough values, in order, for a valley or a ridge to show."""
    return _rises(factor) and (factor.count is None or factor.count > 4)


def _values(factor: Factor, quantiles: Floats) -> pd.Series:
    values = factor.at_quantiles(quantiles)
    return (
        pd.Series(values)
        if factor.listed is None
        else levels_as_arrow(factor.listed).take(values).to_pandas()
    )


def _numbers(draws: pd.Series, best: Any, prior: pd.Series) -> dict[str, Any]:
    low, high = (float(end) for end in np.quantile(draws, _TAILS, method="nearest"))
    row = {"best": float(best), "low": low, "high": high, "median": float(draws.median())}
    return row | {"prior_share": prior.between(low, high).mean(), "best_level": None, "levels": None}


def _words(draws: pd.Series, best: Any, prior: pd.Series) -> dict[str, Any]:
    """The fewest levels that hold 95% of the draws stand in for an interval."""
    shares = draws.value_counts(normalize=True)
    levels = shares.index[: int(np.searchsorted(shares.cumsum(), 0.95)) + 1].tolist()
    row: dict[str, Any] = dict.fromkeys(["best", "low", "high", "median"], np.nan)
    row |= {"prior_share": prior.isin(levels).mean(), "best_level": level_text(np.asarray(best).item())}
    return row | {"levels": ", ".join(map(level_text, levels))}
