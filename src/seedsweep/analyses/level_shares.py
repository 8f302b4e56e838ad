"""The share of a run's variance that a factor's levels explain, through the output's mean or its spread."""

import math

import numpy as np
import pandas as pd
import scipy

from .base import Codes, Floats, ranks_of
from .hidden import SD_PER_DEVIATION
from .unseen import squared_jump, unseen_chance

SHARE_COLUMNS = "share share_low share_high spread_low"
# A change of spread is a second way to be influential, so it must add next to no false alarms.
_SPREAD_CONFIDENCE = 0.999
_FEWEST_FOR_SPREAD = 20


def group_means(values: Floats, groups: Codes, size: int = 0) -> Floats:
    with np.errstate(invalid="ignore"):
        return np.bincount(groups, values, size) / np.bincount(groups, minlength=size)


def crossed(level: Codes, stratum: Codes) -> Codes:
    """A number for each pair of a level and a stratum."""
    return np.asarray(pd.factorize(stratum * (level.max() + 1) + level)[0])


def on_unit_range(values: Floats) -> Floats:
    return (values - values.min()) / np.ptp(values)


def share_interval(ranks: Floats, level: Codes, stratum: Codes, sure: float = 0.975) -> tuple[float, float]:
    """A 95% interval for the share of a variance that the levels explain within strata.

    It inverts the non-central F distribution (Steiger 2004). `sure` is the confidence of its low end.
    """
    cell = crossed(level, stratum)
    cell_means = group_means(ranks, cell)[cell]
    effect = ((cell_means - group_means(ranks, stratum)[stratum]) ** 2).sum()
    error, total = ((ranks - cell_means) ** 2).sum(), len(ranks) * ranks.var()
    strata = np.count_nonzero(np.bincount(stratum))
    effect_df, error_df = cell.max() + 1 - strata, len(ranks) - cell.max() - 1
    if effect_df and not (effect or error) and strata > 1:
        return 0.0, 0.0
    if not (effect_df and error_df):
        return math.nan, math.nan
    noise = error / error_df
    if effect >= 1e7 * noise:
        return effect / total, effect / total

    def bound(probability: float) -> float:
        low, high = 0.0, 20 * effect / noise + 100
        for _ in range(30):
            middle = (low + high) / 2
            if scipy.special.ncfdtr(effect_df, error_df, middle, effect / effect_df / noise) > probability:
                low = middle
            else:
                high = middle
        explained = noise * low
        return float(explained / (explained + total - effect + effect_df * noise))

    # Levels that agree more closely than chance would have them must not give an interval of no width.
    chance = 1.96**2 * noise / total
    return bound(sure), min(1.0, max(bound(0.025), chance))


def unseen_share(values: Floats, level: Codes, stratum: Codes) -> float:
    """What an event is worth that one cell's runs all missed."""
    sizes, levels = np.bincount(crossed(level, stratum)), np.count_nonzero(np.bincount(level))
    worth = (unseen_chance(sizes) ** 2 * sizes).max() / len(values) * (1 - 1 / levels)
    return float(min(1, worth * squared_jump(values)))


def independent_shares(values: Floats, ranks: Floats, level: Codes, stratum: Codes) -> dict[str, float]:
    """The levels' share alone, and the most that they may explain. Ranks alone would hide a heavy tail."""
    scaled, pooled = on_unit_range(values), np.zeros_like(level)
    spread_low, spread_high = _spread_interval(scaled, level, stratum)
    highs = [share_interval(each, level, stratum)[1] for each in (ranks, scaled)]
    low, high = share_interval(scaled, level, pooled)
    unexplained = ((scaled - group_means(scaled, level)[level]) ** 2).sum()
    spare = len(values) - np.count_nonzero(np.bincount(level))
    return {
        "share": max(0.0, 1 - unexplained / spare / scaled.var(ddof=1)) if spare else math.nan,
        "share_low": low,
        "share_high": np.maximum(high, unseen_share(values, level, pooled)),
        "spread_low": spread_low,
        "total_effect_high": float(np.max([*highs, spread_high, unseen_share(values, level, stratum)])),
    }


def _spread_interval(values: Floats, level: Codes, stratum: Codes) -> tuple[float, float]:
    """From the gaps between a cell's runs, two by two, which are independent whatever the cell's mean."""
    cell = crossed(level, stratum)
    order = np.argsort(cell, kind="stable")
    place = np.arange(len(cell)) - np.searchsorted(cell[order], cell[order])
    seconds = np.flatnonzero(place % 2)
    first, second = order[seconds - 1], order[seconds]
    gaps = SD_PER_DEVIATION * np.abs(values[first] - values[second]) / math.sqrt(2)
    if not len(gaps) or gaps.var() <= 1e-20:
        return 0.0, 0.0
    scale = gaps.var() / values.var()
    low, high = share_interval(gaps, level[first], stratum[first], _SPREAD_CONFIDENCE)
    enough = np.count_nonzero(gaps) >= _FEWEST_FOR_SPREAD and len(gaps) >= 5 * (cell.max() + 1)
    return scale * low if enough else 0.0, min(1.0, scale * np.nan_to_num(high, nan=1))


def paired_share(ranks: Floats, variance: float, sure: float = 0.975) -> tuple[float, float, float]:
    """The share of variance that the levels of ranks[stratum, seed, level] explain, with a 95% interval.

    Products of different seeds' deviations estimate it without bias, and the jackknife over seeds gives its error.
    """
    seeds = ranks.shape[1]
    if seeds < 3:
        return math.nan, math.nan, math.nan
    deviations = ranks - ranks.mean(axis=2, keepdims=True)
    of_others = deviations.sum(axis=1, keepdims=True) - deviations
    with_others = (deviations * of_others).mean(axis=(0, 2)) / variance
    share = with_others.sum() / (seeds * (seeds - 1))
    without_each = (with_others.sum() - 2 * with_others) / ((seeds - 1) * (seeds - 2))
    error = math.sqrt((seeds - 1) * without_each.var())
    below, above = scipy.special.stdtrit(seeds - 1, [sure, 0.975]) * error
    # A share's error grows with its root, so a low estimate understates its own error.
    root = math.sqrt(max(share, 0))
    growth = (above / (2 * root)) ** 2 if share > error else above / 2
    low, share, high = np.clip([share - below, share, max(share, 0) + above + growth], 0, 1)
    return float(share), float(low), float(high)


def unseen_paired_share(values: Floats) -> float:
    """What an event is worth that none of the seeds has, and that would strike half of the levels."""
    return float(min(1, unseen_chance(values.shape[1]) ** 2 * squared_jump(values) / 4))


def paired_shares(values: Floats) -> dict[str, float]:
    """As `independent_shares`, for values[stratum, seed, level]."""
    scaled, unseen = on_unit_range(values), unseen_paired_share(values)
    deviations = SD_PER_DEVIATION * np.abs(scaled - scaled.mean(axis=1, keepdims=True))
    _, spread_low, spread_high = paired_share(deviations, scaled.var(), _SPREAD_CONFIDENCE)
    highs = [paired_share(each, each.var())[2] for each in (ranks_of(values), scaled)]
    share, low, high = paired_share(scaled.mean(axis=0, keepdims=True), scaled.var())
    # Each seed's deviation depends on the others through their mean, so that a few events look like many.
    differing = np.count_nonzero(
        np.ptp(values - np.median(values, axis=1, keepdims=True), axis=2).any(axis=0)
    )
    return {
        "share": share,
        "share_low": np.minimum(low, share * (1 - unseen_chance(values.shape[1]))),
        "share_high": np.maximum(high, unseen),
        "spread_low": spread_low if differing >= _FEWEST_FOR_SPREAD else 0.0,
        "total_effect_high": float(np.max([*highs, spread_high, unseen])),
    }


def exact_share(values: Floats, level: Codes, stratum: Codes) -> tuple[float, float] | None:
    """Of a deterministic output with one value a cell: the levels' total share, and their largest difference.

    None if most cells have no partner that differs in this factor alone.
    """
    groups = pd.Series(on_unit_range(values)).groupby(stratum)
    sizes, levels = groups.size(), np.count_nonzero(np.bincount(level))
    compared = sizes > 1
    if 2 * sizes[compared].sum() < len(values):
        return None
    variance = np.average(groups.var()[compared], weights=sizes[compared]) * (1 - 1 / levels)
    largest = (groups.max() - groups.min()).max() * np.ptp(values)
    return min(1.0, variance / on_unit_range(values).var()), float(largest)
