"""eFAST indices (Saltelli, Tarantola and Chan 1999), with the noise taken out.

Each point has its own seed, so noise spreads evenly over all frequencies, and plain eFAST would add
most of it to every total index. One more curve, for a factor that the model never sees, measures that floor.
"""

import math
from collections.abc import Iterator
from typing import Any, ClassVar, NamedTuple

import numpy as np
import pandas as pd

from ..study import designs
from ..study.designs.sampled import SEED_FACTOR
from ..study.schema import Study
from .base import (
    NEGLIGIBLE,
    NEGLIGIBLE_SHARE,
    UNRESOLVED,
    Analysis,
    Floats,
    VarianceShare,
    frame,
    growth_to_settle,
    is_constant,
    is_near,
    t_quantile,
    verdict_of,
)
from .observations import Observations, observations
from .results import Results
from .unseen import has_heavy_tail

_COLUMNS = (
    "output factor S1 S1_low S1_high ST ST_low ST_high verdict repeats_needed repeats repeats_lost "
    "S1_run S1_run_low S1_run_high ST_run ST_run_low ST_run_high share_high near_threshold heavy_tail"
)


class Spectrum(NamedTuple):
    """Each curve's variance, and parts of it."""

    variance: Floats
    # At the harmonics of the curve's factor.
    own: Floats
    # Above half that factor's frequency.
    high: Floats
    # In the spectrum's upper half, doubled.
    noise: Floats


def _frequency(samples: int, harmonics: int) -> int:
    """That of a curve's own factor."""
    return (samples - 1) // (2 * harmonics)


def spectrum_parts(curves: Floats, harmonics: int) -> Spectrum:
    samples = curves.shape[-1]
    frequency = _frequency(samples, harmonics)
    power = 2 * np.abs(np.fft.rfft(curves)[..., 1 : math.ceil(samples / 2)] / samples) ** 2
    return Spectrum(
        variance=power.sum(axis=-1),
        own=power[..., frequency - 1 :: frequency][..., :harmonics].sum(axis=-1),
        high=power[..., frequency // 2 :].sum(axis=-1),
        noise=power[..., power.shape[-1] // 2 :].mean(axis=-1) * power.shape[-1],
    )


def has_jumps(study: Study) -> bool:
    return any(factor.count is not None for factor in study.factors.values())


class Fast(Analysis):
    """First-order and total indices of the output's expectation, and the share that is noise."""

    designs: ClassVar[tuple[str, ...]] = ("fast",)
    default_for: ClassVar[tuple[str, ...]] = ("fast",)

    threshold: VarianceShare = NEGLIGIBLE_SHARE

    def run(self, results: Results) -> dict[str, pd.DataFrame]:
        by_scenario, rows = dict(results.by_scenario()), []
        for observed in observations(results, self.outputs_of(results)):
            runs = by_scenario[observed.cells["scenario"]]
            values = runs[observed.cells["output"]].to_numpy(dtype=float)
            rows += self._rows(results, observed, values)
        return {"fast": frame(rows, _COLUMNS)}

    def _rows(self, results: Results, observed: Observations, values: Floats) -> list[dict[str, Any]]:
        """Of one output. A repeat that lacks any value is left out whole."""
        design, factors = results.design_as(designs.Fast), [*results.factors, SEED_FACTOR]
        values = values.reshape(design.repeats, len(factors), design.samples, -1)
        whole, flaw = np.isfinite(values).all(axis=(1, 2, 3)), observed.cells["verdict"]
        cells = observed.cells | {
            "verdict": flaw or UNRESOLVED,
            "repeats": whole.sum(),
            "repeats_lost": (~whole).sum(),
            "near_threshold": False,
            "heavy_tail": not flaw and has_heavy_tail(observed.standardised.ravel() ** 2),
        }
        rows = [cells | {"factor": factor} for factor in factors]
        if not whole.any() or is_constant(values[whole]):
            return rows
        measured = _indices(values[whole].mean(axis=3), design.harmonics, jumps=has_jumps(results.study))
        for row, shares in zip(rows, measured, strict=True):
            row |= shares | _of_run(shares, observed.variance_kept, is_noise=row["factor"] == SEED_FACTOR)
            if not flaw:
                row["share_high"] = observed.largest_shares.get(row["factor"], math.nan)
                row |= self._judged(row)
        return rows

    def _judged(self, row: dict[str, Any]) -> dict[str, Any]:
        if row["heavy_tail"]:
            # One outlier spreads over its curve's whole spectrum, and passes for that factor's effect.
            return {"verdict": UNRESOLVED}
        verdict = verdict_of(row["ST_run_low"], row["ST_run_high"], self.threshold)
        # The spectrum is blind to a change of spread, and takes a sharp effect for noise.
        may_hide = row["factor"] != SEED_FACTOR and not row["share_high"] < self.threshold
        if verdict == NEGLIGIBLE and may_hide:
            return {"verdict": UNRESOLVED}
        if verdict != UNRESOLVED or (may_hide and row["ST_run"] < self.threshold):
            return {"verdict": verdict}
        half_width = row["ST_run_high"] - row["ST_run"]
        if is_near(half_width, self.threshold):
            return {"verdict": verdict, "near_threshold": True}
        growth = growth_to_settle(row["ST_run"], half_width, self.threshold)
        return {"verdict": verdict, "repeats_needed": np.ceil(row["repeats"] * growth)}


def _indices(curves: Floats, harmonics: int, *, jumps: bool) -> Iterator[dict[str, float]]:
    """From curves[repeat, factor, sample], whose last factor is the dummy: each factor's, and then the noise's."""
    spectrum = spectrum_parts((curves - curves.mean()) / curves.std(), harmonics)
    variance, samples = spectrum.variance.mean(axis=1), curves.shape[-1]
    # The dummy curve holds white noise, and what the factors leak beyond their own frequencies.
    floor, noise = spectrum.high[:, -1], spectrum.noise[:, -1]
    share_of_low_frequencies = (_frequency(samples, harmonics) // 2) / ((samples - 1) // 2)
    white = noise * (1 - share_of_low_frequencies)
    leak = max(0.0, (floor - white).mean() / variance.mean())
    # A jump leaks into every frequency, so with one even the white part may be no noise.
    doubt = floor.mean() / variance.mean() if jumps else leak
    for factor in range(curves.shape[1] - 1):
        row = _share("S1", spectrum.own[:, factor] - spectrum.own[:, -1], variance)
        row |= _share("ST", spectrum.high[:, factor] - floor, variance)
        # The factor's own part of the leak should not have been subtracted. It is at most the whole.
        row["ST_high"] += min(doubt, max(row["ST"], 0))
        row["ST"] += leak * max(row["ST"], 0)
        yield row
    yield _share("ST", noise, variance) | ({"ST_low": 0.0} if jumps else {})


def _of_run(shares: dict[str, float], variance_kept: float, *, is_noise: bool) -> dict[str, float]:
    """Shares of a mean over replicates as shares of a single run, whose further variance is all noise."""
    averaged_away = 1 - variance_kept if is_noise else 0
    return {
        f"{name[:2]}_run{name[2:]}": share * variance_kept + averaged_away for name, share in shares.items()
    }


def _share(name: str, part: Floats, variance: Floats) -> dict[str, Any]:
    """The ratio of two means over the repeats. The jackknife notices when one repeat holds most of both."""
    share, repeats, error = part.mean() / variance.mean(), len(part), math.nan
    if repeats > 1:
        with np.errstate(all="ignore"):
            without_each = (part.sum() - part) / (variance.sum() - variance)
        error = math.sqrt((repeats - 1) * without_each.var())
    half_width = t_quantile(repeats - 1) * error
    return {name: share, f"{name}_low": share - half_width, f"{name}_high": share + half_width}
