"""What brings the luck of one history near enough to normal to be fitted.

A mean of many runs is normal by itself. One run may have taken off or died out, be skewed, or be a small count.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ..base import Codes, Floats
from .observed import Observed
from .power import Power, squares_within

Mask = NDArray[np.bool_]
# Runs have two outcomes if a cut leaves less than this of the variance between seeds. Of a normal's it leaves 36%.
_LEFT_BY_CUT = 0.1
_CUTS, _FEWEST_SPLIT_POINTS = 40, 3
# Runs within this share of their range are near a cut. In a gap they are few: an even spread would put 12% there.
_NEAR_CUT, _MOST_NEAR_CUT = 0.06, 0.05
# An outcome with a smaller share of the runs, or at fewer points, is too rare to be fitted by those alone.
_RAREST_OUTCOME, _FEWEST_POINTS = 0.15, 6


@dataclass(frozen=True)
class Histories:
    """All is decided from the fitted runs, so that the check stays a test."""

    point: Codes
    is_fitted: Mask

    def made_normal(self, observed: list[Observed]) -> list[Observed]:
        noisy = [each for each in observed if each.is_one_history and self._is_noisy(each)]
        set_aside = self._set_aside([each for each in noisy if not each.held_out])
        return [
            self._rescaled(each, set_aside.get(each.scenario, each.set_aside)) if each in noisy else each
            for each in observed
        ]

    def _usable(self, observed: Observed) -> Mask:
        return np.asarray(self.is_fitted & np.isfinite(observed.runs).all(axis=1))

    def _is_noisy(self, observed: Observed) -> bool:
        usable = self._usable(observed)
        return any(squares_within(column, self.point[usable]).any() for column in observed.runs[usable].T)

    def _set_aside(self, fitted: list[Observed]) -> dict[str | None, Codes]:
        """Each scenario's runs that had another outcome than the observed, in any of its targets."""
        unlike = {each.scenario: np.zeros(len(self.point), dtype=bool) for each in fitted}
        usable = np.all([self.is_fitted, *map(self._usable, fitted)], axis=0)
        for each in fitted:
            others = self._other_outcomes(each)
            kept = usable & ~np.any([others, *unlike.values()], axis=0)
            is_common = kept.sum() >= _RAREST_OUTCOME * self.is_fitted.sum()
            if is_common and len(np.unique(self.point[kept])) >= _FEWEST_POINTS:
                unlike[each.scenario] |= others
        return {scenario: np.flatnonzero(runs) for scenario, runs in unlike.items()}

    def _other_outcomes(self, observed: Observed) -> Mask:
        """A series' outcome is told by its mean."""
        usable, means, seen = self._usable(observed), observed.raw_runs.mean(axis=1), observed.raw.mean()
        cut = cut_between_outcomes(means[usable], self.point[usable])
        if cut is None or abs(seen - cut) <= 2 * observed.sd_of_mean:
            return np.zeros(len(means), dtype=bool)
        return np.asarray(means <= cut if seen > cut else means > cut)

    def _rescaled(self, observed: Observed, set_aside: Codes) -> Observed:
        grain = _least_step(observed.raw_runs[self._usable(observed)])
        observed = replace(observed, set_aside=set_aside, grain=grain)
        if not (usable := self._usable(observed)).any():
            return observed
        # The observation's own error is carried over by the slope, which must then change little within it.
        least_unit = 3 * float(np.median(observed.sds))
        return replace(observed, power=Power.steadiest(observed.runs[usable], self.point[usable], least_unit))


def _least_step(values: Floats) -> float:
    """1 for counts, and next to nothing for real numbers."""
    kinds = np.unique(values)
    steps = np.diff(kinds)
    return float(steps[steps > 1e-12 * np.abs(kinds[1:])].min(initial=np.ptp(kinds)))


def cut_between_outcomes(values: Floats, point: Codes) -> float | None:
    """The level that parts two outcomes which luck decides between, if there are such."""
    low, high = np.quantile(np.unique(values), [0.02, 0.98], method="nearest")
    cuts, whole = np.linspace(low, high, _CUTS + 2)[1:-1], squares_within(values, point)
    cuts = cuts[[_explains_luck(whole, _squares_within_sides(values, point, cut)) for cut in cuts]]
    crowds = np.mean(np.abs(values - cuts[:, None]) < _NEAR_CUT * (high - low), axis=1)
    # A cut through the middle of noise that varies in size also explains much of it, but lies in no gap.
    in_gap = cuts[crowds <= crowds.min(initial=_MOST_NEAR_CUT)]
    return float(in_gap[len(in_gap) // 2]) if len(in_gap) else None


def _explains_luck(whole: Floats, left: Floats) -> bool:
    """From each point's squares before and after a cut. One or two wild runs are a tail, and no outcome."""
    if left.sum() >= _LEFT_BY_CUT * whole.sum():
        return False
    gains = (whole - left) / whole.sum()
    return bool(gains.sum() ** 2 > _FEWEST_SPLIT_POINTS * (gains @ gains))


def _squares_within_sides(values: Floats, point: Codes, cut: float) -> Floats:
    """For each point, with its runs on either side of the cut taken apart."""
    squares = squares_within(values, 2 * point + (values > cut))
    return np.asarray(np.bincount(np.arange(len(squares)) // 2, squares), dtype=float)
