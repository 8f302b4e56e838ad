"""What a fit leaves over, split into luck and what the fit has missed. All are shares of a run's variance."""

import math
from dataclasses import dataclass
from itertools import combinations
from typing import Self

import numpy as np

from ..base import Floats, t_quantile
from .sample import Sample

# One run of a kind seen is few enough for there to be three times as many.
UNSEEN_OUTLIERS = 3
_FEWEST_REPEATS, _LEAST_REPEATED_SHARE = 8, 0.05
_MOST_PAIRED_AXES, _MOST_NEIGHBOURS, _NEIGHBOUR_Z = 16, 3000, 4


@dataclass(frozen=True)
class Remainder:
    total: float
    # The part that is no luck, and half its 95% interval. NaN without repeated points.
    unexplained: float
    margin: float
    # Half the 95% interval of the luck.
    luck_margin: float
    # As much of the unexplained part as there is evidence for.
    evident: float
    # The parts that lie in the one worst draw, and that luck is known to be able to put there.
    largest: float
    usual_largest: float
    repeated_points: int

    @classmethod
    def of(cls, sample: Sample, values: Floats, residuals: Floats) -> Self:
        """`values` are in SDs of a run, about their mean."""
        hidden = sample.shared_variance(values)
        total, misses = sample.mean(residuals**2) + hidden, sample.by_draw(residuals)
        largest = float(np.max(misses**2)) / sample.draws
        usual = 2 * math.log(sample.draws) * float(np.mean(misses**2)) / sample.draws
        counts = np.bincount(sample.point)
        repeated = counts > 1
        repeats = int(np.sum(counts - 1))
        if repeats < max(_FEWEST_REPEATS, _LEAST_REPEATED_SHARE * len(counts)):
            evident = _shared_by_neighbours(sample, misses)
            return cls(total, math.nan, math.nan, math.nan, evident, largest, usual, int(repeated.sum()))

        # Each run's part in the variance between its point's seeds, and in the mean over the repeated points.
        size = counts[sample.point]
        spread = (values - (np.bincount(sample.point, values) / counts)[sample.point]) ** 2
        spread *= size / np.maximum(size - 1, 1)
        among_repeats = repeated[sample.point] / sample.weights[repeated[sample.point]].sum()
        luck = sample.mean(spread * among_repeats)
        # A run that is far from the others at its point shows an outlier of luck alone.
        furthest = float(np.max(spread * size / np.maximum(size - 1, 1)))
        usual = max(usual, furthest * float(np.mean(1.0 / np.bincount(sample.draw) ** 2)) / sample.draws)
        # Under much luck, the residuals are best compared with it at the same points, where its size cancels.
        # Under little, all points are needed, since the fit may miss just a few.
        trust_in_all = float(np.clip(1 - luck / max(total, 1e-300), 0, 1))
        missed = trust_in_all * residuals**2 + among_repeats * ((1 - trust_in_all) * residuals**2 - spread)
        unexplained = sample.mean(missed) + hidden
        luck_terms = residuals**2 - missed
        level = (1 - trust_in_all) * total - luck
        few = t_quantile(repeats) / t_quantile(sample.draws)
        margin = few * sample.margin(missed - level * among_repeats)
        luck_margin = few * sample.margin(
            luck_terms + level * among_repeats - (total - unexplained) * values**2
        )
        if luck < 1e-20:
            unexplained, luck_margin = total, 0.0
        evident = unexplained if luck < 1e-20 else max(0.0, unexplained - margin / 2)
        return cls(total, unexplained, margin, luck_margin, evident, largest, usual, int(repeated.sum()))

    @property
    def is_split(self) -> bool:
        return not math.isnan(self.unexplained)

    @property
    def luck(self) -> float:
        return self.total - self.unexplained

    @property
    def behind_outlier(self) -> float:
        """What an effect might hold that has shown in one draw only."""
        return UNSEEN_OUTLIERS * max(0.0, self.largest - self.usual_largest)

    @property
    def likely_missed(self) -> float:
        """The unexplained part, or all that is left if nothing shows any of it to be luck."""
        return max(self.unexplained, 0.0) if self.is_split else self.total

    @property
    def most_missed(self) -> float:
        return max(self.unexplained, 0.0) + self.margin if self.is_split else self.total


def _shared_by_neighbours(sample: Sample, residuals: Floats) -> float:
    """The largest clear covariance of the residuals of nearest neighbours: in one factor, in two, or in all.

    Luck is not shared by neighbours, so this stands in for repeated points, but sees less.
    """
    from scipy.spatial import KDTree

    rng = np.random.default_rng(0)
    chosen = rng.permutation(sample.draws)[:_MOST_NEIGHBOURS]
    # The jitter breaks ties between equal levels.
    unit = sample.points.unit[chosen] + 1e-7 * rng.random((len(chosen), len(sample.points.axes)))
    residuals, axes = residuals[chosen], range(unit.shape[1])
    views = {
        *combinations(axes, 1),
        *combinations(axes[:_MOST_PAIRED_AXES], 2),
        tuple(axes[:_MOST_PAIRED_AXES]),
    }
    largest = 0.0
    for view in views:
        nearest = KDTree(unit[:, view]).query(unit[:, view], k=[2])[1][:, 0]
        products = residuals * residuals[nearest]
        # Most neighbours are mutual, and so count twice.
        if products.mean() > _NEIGHBOUR_Z * products.std() * math.sqrt(2 / len(products)):
            largest = max(largest, float(products.mean()))
    return largest
