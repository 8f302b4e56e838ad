"""What a factor does together with others in a full grid, which its mean curve averages away."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import scipy

from ...analyses.base import NEGLIGIBLE_SHARE, Codes, Floats
from ...analyses.level_shares import paired_share
from .curves import Curve, Observed, combinations_of, places_of

# The chance that any side's interval misses, and so that of a false partner or a false reversal.
_ALPHA = 0.01
_FEWEST_REPLICATES, _ROUNDING = 3, 1e-9
# An interaction is worth telling if it is this part of the factor's share alone. A switch that turns it off gives 1.
_LEAST_OF_OWN_SHARE = 0.5


class Side(NamedTuple):
    """The change from the factor's first level to its last, at one level of its partner."""

    level: Any
    change: float
    margin: float


@dataclass(frozen=True)
class Interaction:
    total_share: float
    # Whether it is shown to do more together with any others than alone.
    is_mostly_joint: bool = False
    # The factor on which the effect depends most, if it is shown to depend much on one.
    partner: str | None = None
    # A fall and a rise, if both are shown.
    reversal: tuple[Side, Side] | None = None


def interaction_of(observed: Observed, factor: str) -> Interaction | None:
    """None unless every level meets every combination of the other factors, in equally many runs."""
    others = observed.factors.drop(columns=factor)
    level, places = places_of(observed.factors[factor], None)
    if others.columns.empty or (rows := _rows_by_cell(observed, combinations_of(others), level)) is None:
        return None
    values, variance = observed.values[rows], float(observed.values.var())
    alone = values.mean(axis=0, keepdims=True)
    own_share = paired_share(alone, variance)[0]
    least_joint = paired_share(values - alone, variance, 1 - _ALPHA)[1]
    found = Interaction(paired_share(values, variance)[0], least_joint > max(NEGLIGIBLE_SHARE, own_share))
    if len(rows) < math.prod(others.nunique(dropna=False).tolist()):
        # The others go together, so one could pass for another.
        return found
    by_partner = {str(name): _averaged(values, others[name].iloc[rows[:, 0, 0]]) for name in others}
    shares = {
        name: paired_share(means - means.mean(axis=0), variance)[0] for name, (_, means) in by_partner.items()
    }
    partner = max(shares, key=lambda name: shares[name])
    if shares[partner] < max(NEGLIGIBLE_SHARE, _LEAST_OF_OWN_SHARE * own_share):
        return found
    levels, means = by_partner[partner]
    changes = (means[:, :, -1] - means[:, :, 0]).mean(axis=1)
    alpha = _ALPHA / sum(len(each) for each, _ in by_partner.values())

    def side(at: int) -> Side:
        curve = observed.where(partner, levels[at]).curve(factor)
        return Side(levels[at], float(changes[at]), _margin(curve, places[0], places[-1], alpha))

    least, most = side(int(changes.argmin())), side(int(changes.argmax()))
    # Exact values have no margin, but their rounding must not pass for a change.
    rounding = _ROUNDING * float(np.ptp(observed.values))
    top, bottom = least.change + least.margin + rounding, most.change - most.margin - rounding
    if top >= bottom:
        return found
    return replace(found, partner=partner, reversal=(least, most) if top < 0 < bottom else None)


def _rows_by_cell(observed: Observed, stratum: Codes, level: Codes) -> Codes | None:
    """Positions among the runs, as [combination of the others, replicate, level]."""
    shape = stratum.max() + 1, level.max() + 1
    if np.prod(shape) > len(level) or not np.ptp(observed.values):
        return None
    cell = stratum * shape[1] + level
    sizes = np.bincount(cell, minlength=np.prod(shape))
    if np.ptp(sizes) or not (observed.deterministic or sizes[0] >= _FEWEST_REPLICATES):
        return None
    order = np.lexsort((np.arange(len(cell)) if observed.seeds is None else observed.seeds, cell))
    rows = order.reshape(*shape, -1).transpose(0, 2, 1)
    # Copies of an exact value leave the estimate as it is, and give it no error.
    return rows[:, [0] * _FEWEST_REPLICATES] if observed.deterministic else rows


def _averaged(values: Floats, partner: pd.Series) -> tuple[list[Any], Floats]:
    """The partner's levels, and at each the means over the remaining factors, as [its level, replicate, level]."""
    codes, levels = places_of(partner, None)
    sums = np.zeros((len(levels), *values.shape[1:]))
    np.add.at(sums, codes, values)
    return levels, sums / np.bincount(codes)[:, None, None]


def _margin(curve: Curve | None, first: Any, last: Any, alpha: float) -> float:
    """Half of the interval of the change between two places."""
    if curve is None or curve.sliced:
        return math.inf
    weights = np.array([float(place == last) - (place == first) for place in curve.places])
    return float(scipy.special.stdtrit(curve.degrees, 1 - alpha / 2) * curve.error_of(weights))
