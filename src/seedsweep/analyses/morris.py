"""Elementary effects: μ and σ (Morris 1991), and μ* (Campolongo, Cariboni and Saltelli 2007)."""

import math
from collections.abc import Iterator
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pydantic import Field

from ..study import designs
from ..study.designs.sampled import groups_of
from ..study.documents import Real, Whole
from .base import (
    INFLUENTIAL,
    NEGLIGIBLE,
    UNRESOLVED,
    Analysis,
    Floats,
    bootstrap_weights,
    flaw_of,
    frame,
    is_constant,
    samples_to_settle,
    t_quantile,
    verdict_of,
)
from .results import Results

_COLUMNS = (
    "output factor mu mu_star sigma verdict mu_star_low mu_star_high "
    "move move_low move_high noise_share samples_needed trajectories trajectories_lost"
)
# An effect that shows in only part of the space can hide from fewer trajectories.
_FEWEST_FOR_NEGLIGIBLE = 8
_MOST_RESAMPLED_UNITS = 512


class Morris(Analysis):
    """A cheap ranking of factors by the mean absolute change that a step in each makes."""

    designs: ClassVar[tuple[str, ...]] = ("morris",)
    default_for: ClassVar[tuple[str, ...]] = ("morris",)

    threshold: Real = Field(0.1, gt=0, description="A step that moves the output by fewer SDs is negligible.")
    resamples: Whole = Field(1000, ge=50, le=100_000)

    def run(self, results: Results) -> dict[str, pd.DataFrame]:
        groups, samples = groups_of(results.study), results.design_as(designs.Morris).samples
        moves = {
            name: _moves(results.points, members, samples, len(groups)) for name, members in groups.items()
        }
        rows, convergence = [], []
        for scenario, runs in results.by_scenario():
            for output in self.outputs_of(results):
                values = runs[output].to_numpy(dtype=float).reshape(samples, len(groups) + 1, -1)
                whole, flaw = np.isfinite(values).all(axis=(1, 2)), flaw_of(values)
                for factor, (step, size) in moves.items():
                    row = {"output": output, "factor": factor, "scenario": scenario}
                    counts = {"trajectories": whole.sum(), "trajectories_lost": (~whole).sum()}
                    measured: dict[str, Any] = {}
                    if whole.sum() > 1:
                        measured = self._measure(
                            values[whole], step[whole], size[whole], len(groups[factor]) > 1
                        )
                        convergence += [
                            row | each for each in _convergence(values[whole], step[whole], size[whole])
                        ]
                    rows.append(
                        row
                        | counts
                        | measured
                        | ({"verdict": flaw, "samples_needed": math.nan} if flaw else {})
                    )
        return {
            "morris": frame(rows, _COLUMNS),
            "morris_convergence": frame(
                convergence, "output factor samples mu_star mu_star_low mu_star_high"
            ),
        }

    def _measure(
        self, values: Floats, step: NDArray[np.int64], size: Floats, is_group: bool
    ) -> dict[str, Any]:
        count, replicates = len(values), values.shape[2]
        changes = _changes(values, step)
        change = changes.mean(axis=1)
        effects = change / size
        row = _mu_star(effects)
        if not is_group:
            row |= {"mu": effects.mean(), "sigma": effects.std(ddof=1)}
        if is_constant(values):
            return row
        move, half_width = self._move(values.mean(axis=2), change)
        verdict = verdict_of(move - half_width, move + half_width, self.threshold)
        if verdict == NEGLIGIBLE and count < _FEWEST_FOR_NEGLIGIBLE:
            verdict = UNRESOLVED
        if verdict == UNRESOLVED:
            row["samples_needed"] = samples_to_settle(count, np.nan_to_num(move), half_width, self.threshold)
        if replicates > 1 and change.any():
            # A step that only reshuffles the random numbers changes each replicate differently.
            noise = changes.var(axis=1, ddof=1) / replicates
            row["noise_share"] = noise.mean() / (change**2).mean()
            signal = change**2 - noise
            shown = signal.mean() > t_quantile(count - 1) * signal.std(ddof=1) / math.sqrt(count)
            if verdict == INFLUENTIAL and row["noise_share"] > 0.25 and not shown:
                verdict = UNRESOLVED
        return row | {
            "move": move,
            "move_low": move - half_width,
            "move_high": move + half_width,
            "verdict": verdict,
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


def _moves(
    points: pd.DataFrame, members: list[str], samples: int, steps: int
) -> tuple[NDArray[np.int64], Floats]:
    """The step of each trajectory at which a factor or group moves, and its signed size on the unit cube."""
    unit = points[[f"unit:{name}" for name in members]].to_numpy()[: samples * (steps + 1)]
    differences = np.diff(unit.reshape(samples, steps + 1, -1), axis=1)
    sizes = np.abs(differences).mean(axis=2)
    return sizes.argmax(axis=1), sizes.sum(axis=1) * np.sign(differences[..., 0].sum(axis=1))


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
