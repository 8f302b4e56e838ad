"""eFAST indices (Saltelli, Tarantola and Chan 1999), with the noise taken out.

Each point has its own seed, so noise spreads evenly over all frequencies, and plain eFAST would add
most of it to every total index. One more curve, for a factor that the model never sees, measures that floor.
"""

import math
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from ..study import designs
from ..study.designs.sampled import SEED_FACTOR
from ..study.schema import Study
from .base import (
    NEGLIGIBLE_SHARE,
    UNRESOLVED,
    Analysis,
    Floats,
    VarianceShare,
    flaw_of,
    frame,
    growth_to_settle,
    is_constant,
    t_quantile,
    verdict_of,
)
from .results import Results

_COLUMNS = "output factor S1 S1_low S1_high ST ST_low ST_high verdict repeats_needed repeats repeats_lost"


def spectrum_parts(curves: Floats, harmonics: int) -> tuple[Floats, Floats, Floats, Floats]:
    """For each curve: its variance, and the parts at its factor's harmonics, above half that factor's
    frequency, and in the spectrum's upper half, doubled."""
    samples = curves.shape[-1]
    frequency = (samples - 1) // (2 * harmonics)
    power = 2 * np.abs(np.fft.rfft(curves)[..., 1 : math.ceil(samples / 2)] / samples) ** 2
    return (
        power.sum(axis=-1),
        power[..., frequency - 1 :: frequency][..., :harmonics].sum(axis=-1),
        power[..., frequency // 2 :].sum(axis=-1),
        power[..., power.shape[-1] // 2 :].mean(axis=-1) * power.shape[-1],
    )


def has_jumps(study: Study) -> bool:
    return any(factor.count is not None for factor in study.factors.values())


class Fast(Analysis):
    """First-order and total indices of the output's expectation, and the share that is noise."""

    designs: ClassVar[tuple[str, ...]] = ("fast",)
    default_for: ClassVar[tuple[str, ...]] = ("fast",)

    threshold: VarianceShare = NEGLIGIBLE_SHARE

    def run(self, results: Results) -> dict[str, pd.DataFrame]:
        design, factors, rows = results.design_as(designs.Fast), [*results.factors, SEED_FACTOR], []
        for scenario, runs in results.by_scenario():
            for output in self.outputs_of(results):
                values = (
                    runs[output]
                    .to_numpy(dtype=float)
                    .reshape(design.repeats, len(factors), design.samples, -1)
                )
                whole, flaw = np.isfinite(values).all(axis=(1, 2, 3)), flaw_of(values)
                measurable = whole.any() and not is_constant(values[whole])
                measured = (
                    self._measure(values[whole].mean(axis=3), design.harmonics, has_jumps(results.study))
                    if measurable
                    else [{}] * len(factors)
                )
                counts = {
                    "output": output,
                    "scenario": scenario,
                    "repeats": whole.sum(),
                    "repeats_lost": (~whole).sum(),
                }
                for factor, row in zip(factors, measured, strict=True):
                    rows.append(
                        row
                        | counts
                        | {"factor": factor}
                        | ({"verdict": flaw, "repeats_needed": math.nan} if flaw else {})
                    )
        return {"fast": frame(rows, _COLUMNS)}

    def _measure(self, curves: Floats, harmonics: int, jumps: bool) -> list[dict[str, Any]]:
        variance, own, high, noise = spectrum_parts((curves - curves.mean()) / curves.std(), harmonics)
        variance = variance.mean(axis=1)
        # The dummy curve holds white noise, and what the factors leak beyond their own frequencies.
        samples, floor = curves.shape[-1], high[:, -1]
        white = noise[:, -1] * (1 - ((samples - 1) // (2 * harmonics) // 2) / ((samples - 1) // 2))
        leak = max(0.0, (floor - white).mean() / variance.mean())
        # A jump leaks into every frequency, so with one even the white part may be no noise.
        doubt = floor.mean() / variance.mean() if jumps else leak
        rows = []
        for factor in range(own.shape[1] - 1):
            row = _share("S1", own[:, factor] - own[:, -1], variance)
            row |= _share("ST", high[:, factor] - floor, variance)
            # The factor's own part of the leak should not have been subtracted. It is at most the whole.
            row["ST_high"] += min(doubt, max(row["ST"], 0))
            row["ST"] += leak * max(row["ST"], 0)
            rows.append(row)
        rows.append(_share("ST", noise[:, -1], variance) | ({"ST_low": 0.0} if jumps else {}))
        for row in rows:
            row["verdict"] = verdict_of(row["ST_low"], row["ST_high"], self.threshold)
            if row["verdict"] == UNRESOLVED:
                growth = growth_to_settle(row["ST"], row["ST_high"] - row["ST"], self.threshold)
                row["repeats_needed"] = np.ceil(len(curves) * growth)
        return rows


def _share(name: str, part: Floats, variance: Floats) -> dict[str, Any]:
    """The ratio of two means over the repeats, with a t interval by the delta method."""
    share, repeats = part.mean() / variance.mean(), len(part)
    error = (
        (part - share * variance).std(ddof=1) / variance.mean() / math.sqrt(repeats)
        if repeats > 1
        else math.nan
    )
    half_width = t_quantile(repeats - 1) * error
    return {name: share, f"{name}_low": share - half_width, f"{name}_high": share + half_width}
