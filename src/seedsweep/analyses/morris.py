"""Elementary effects: μ and σ (Morris 1991), and μ* (Campolongo, Cariboni and Saltelli 2007)."""

import math
from collections.abc import Iterator
from typing import Any, ClassVar, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pydantic import Field

from ..study import designs
from ..study.designs.sampled import groups_of
from ..study.documents import Real, Whole
from .advice import ADVICE_COLUMNS
from .base import (
    NEGLIGIBLE_SHARE,
    UNRESOLVED,
    Analysis,
    Floats,
    bootstrap_weights,
    flaw_of,
    frame,
    is_constant,
    t_quantile,
)
from .hidden import Terms
from .morris_verdicts import Steps, unseen_move
from .results import Results

_COLUMNS = (
    "output factor mu mu_star sigma verdict mu_star_low mu_star_high "
    "move move_low move_high noise_share samples_needed trajectories trajectories_lost "
    f"move_run move_run_low move_run_high spread_run spread_run_low spread_run_high {ADVICE_COLUMNS} needs_levels"
)
_MOST_RESAMPLED_UNITS = 512
# A factor with more values than this is a range, of which no design tries every value.
_MOST_SEPARATE_VALUES = 10


class _Path(NamedTuple):
    """For each trajectory: the step at which a factor or group moves, and where on the unit cube."""

    step: NDArray[np.int64]
    # Signed.
    size: Floats
    lower_end: Floats

    def of(self, trajectories: NDArray[np.bool_]) -> "_Path":
        return _Path(self.step[trajectories], self.size[trajectories], self.lower_end[trajectories])


class Morris(Analysis):
    """A cheap ranking of factors by the mean absolute change that a step in each makes."""

    designs: ClassVar[tuple[str, ...]] = ("morris",)
    default_for: ClassVar[tuple[str, ...]] = ("morris",)

    threshold: Real = Field(0.1, gt=0, description="A step that moves the output by fewer SDs is negligible.")
    resamples: Whole = Field(1000, ge=50, le=100_000)

    def beyond_reach(self, tables: dict[str, pd.DataFrame]) -> pd.Series:
        return tables["morris"]["needs_levels"].eq(True)

    def run(self, results: Results) -> dict[str, pd.DataFrame]:
        groups, samples = groups_of(results.study), results.design_as(designs.Morris).samples
        paths = {
            name: _path(results.points, members, samples, len(groups)) for name, members in groups.items()
        }
        rows, convergence = [], []
        for scenario, runs in results.by_scenario():
            starts = Terms(runs[results.factors].iloc[:: len(runs) // samples])
            for output in self.outputs_of(results):
                values = runs[output].to_numpy(dtype=float).reshape(samples, len(groups) + 1, -1)
                whole, flaw = np.isfinite(values).all(axis=(1, 2)), flaw_of(values)
                kept, seen = values[whole], set() if flaw else _seen_between_trajectories(starts, values)
                for factor, members in groups.items():
                    names = {"output": output, "factor": factor, "scenario": scenario}
                    row = {"trajectories": whole.sum(), "trajectories_lost": (~whole).sum()}
                    row |= {"verdict": flaw or UNRESOLVED, "near_threshold": False, "needs_levels": False}
                    path = paths[factor].of(whole)
                    if len(kept) > 1:
                        row |= self._measure(kept, path, len(members) > 1)
                        convergence += [names | each for each in _convergence(kept, path.step, path.size)]
                    if len(kept) > 1 and not is_constant(kept):
                        steps = Steps(
                            kept, path.step, path.size > 0, path.lower_end, results.study.deterministic
                        )
                        is_blind = any(name in seen or _skips_values(results, name) for name in members)
                        row |= steps.columns | (
                            {} if flaw else steps.judged(self.threshold, is_blind=is_blind)
                        )
                    rows.append(names | row)
        return {
            "morris": frame(rows, _COLUMNS),
            "morris_convergence": frame(
                convergence, "output factor samples mu_star mu_star_low mu_star_high"
            ),
        }

    def _measure(self, values: Floats, path: _Path, is_group: bool) -> dict[str, Any]:
        """The classical measures, which are those of the mean over replicates."""
        replicates = values.shape[2]
        changes = _changes(values, path.step)
        change, means = changes.mean(axis=1), values.mean(axis=2)
        effects = change / path.size
        row = _mu_star(effects)
        if not is_group:
            row |= {"mu": effects.mean(), "sigma": effects.std(ddof=1)}
        if is_constant(values):
            return row
        move, half_width = self._move(means, change)
        row["mu_star_high"] = max(
            row["mu_star_high"], unseen_move(means) * means.std() / np.abs(path.size).mean()
        )
        if replicates > 1 and change.any():
            # A step that only reshuffles the random numbers changes each replicate differently.
            row["noise_share"] = changes.var(axis=1, ddof=1).mean() / replicates / (change**2).mean()
        return row | {
            "move": move,
            "move_low": move - half_width,
            "move_high": max(move + half_width, unseen_move(means)),
        }

    def _move(self, means: Floats, change: Floats) -> tuple[float, float]:
        """The mean absolute change in SDs of the output, and its interval by a bootstrap over trajectories."""
        centred = means - means.mean()
        terms = np.column_stack(
            [np.ones(len(change)), np.abs(change), centred.mean(axis=1), (centred**2).mean(axis=1)]
        )
        units = min(len(terms), _MOST_RESAMPLED_UNITS)
        sums = np.array([terms[start::units].sum(axis=0) for start in range(units)])
        count, moved, level, square = (
            np.vstack([np.ones(units), bootstrap_weights(units, self.resamples)]) @ sums
        ).T
        with np.errstate(all="ignore"):
            moves = moved / count / np.sqrt(square / count - (level / count) ** 2)
        return float(moves[0]), float(t_quantile(units - 1) * moves[1:].std(ddof=1))


def _path(points: pd.DataFrame, members: list[str], samples: int, steps: int) -> _Path:
    unit = points[[f"unit:{name}" for name in members]].to_numpy()[: samples * (steps + 1)]
    unit = unit.reshape(samples, steps + 1, -1)
    differences = np.diff(unit, axis=1)
    sizes = np.abs(differences).mean(axis=2)
    signs = np.sign(differences[..., 0].sum(axis=1))
    return _Path(sizes.argmax(axis=1), sizes.sum(axis=1) * signs, unit[..., 0].min(axis=1))


def _skips_values(results: Results, name: str) -> bool:
    """Whether the design leaves out one of a few separate values, or tries a range at its ends alone."""
    count, levels = results.study.factors[name].count or math.inf, results.design_as(designs.Morris).levels
    return levels < count and (count <= _MOST_SEPARATE_VALUES or levels == 2)


def _seen_between_trajectories(starts: Terms, values: Floats) -> set[str]:
    """The factors that clearly matter at the trajectories' starts. Steps miss an effect that repeats with them."""
    first = (values[:, 0].mean(axis=1) - values.mean()) / np.ptp(values)
    least = NEGLIGIBLE_SHARE * (values / np.ptp(values)).var()
    return {name for name, part in starts.parts(first).items() if part.value > max(least, 2 * part.error)}


def _changes(values: Floats, step: NDArray[np.int64]) -> Floats:
    trajectory = np.arange(len(values))
    return values[trajectory, step + 1] - values[trajectory, step]


def _mu_star(effects: Floats) -> dict[str, Any]:
    sizes = np.abs(effects)
    half_width = t_quantile(len(sizes) - 1) * sizes.std(ddof=1) / math.sqrt(len(sizes))
    return {
        "mu_star": sizes.mean(),
        "mu_star_low": sizes.mean() - half_width,
        "mu_star_high": sizes.mean() + half_width,
    }


def _convergence(values: Floats, step: NDArray[np.int64], size: Floats) -> Iterator[dict[str, Any]]:
    effects = _changes(values, step).mean(axis=1) / size
    for halvings in reversed(range(5)):
        if (count := len(effects) >> halvings) >= (4 if halvings else 2):
            yield {"samples": count} | _mu_star(effects[:count])
