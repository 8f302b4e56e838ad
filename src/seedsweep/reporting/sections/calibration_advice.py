"""How far a calibration can be trusted, and what to do next."""

from typing import Any

import numpy as np
import pandas as pd

from ...analyses.calibration.analysis import CONFLICT, FAILED_CHECK, MISSING_VALUES, NOT_NORMAL, NOT_REACHED
from ...analyses.calibration.check import SHAPE
from ...study.designs.calibrate import MOST_ROUNDS, usual_samples
from ...study.targets import MOST_STRETCHES
from ..page import Sentence
from ..rounds import RAISE_THE_BUDGET
from ..wording import listing, percent
from .calibration_fit import Fit

# Past this share of a target's variance, the emulator's error widens an interval by a sixth.
_NOTABLE_SHARE = 0.25
# And up to this one, by a twentieth.
_SLIGHT_SHARE = 0.1


class Advice(Fit):
    def trust(self) -> list[Sentence]:
        sentences: list[Sentence] = [self._state_of_emulator()]
        lumpy = self.targets["title"][self.targets["far_from_normal"]]
        if len(lumpy) and self.doubt not in (NOT_NORMAL, MISSING_VALUES):
            sentences.append(
                f"Some of the noise in {listing(lumpy)} is far from the normal that is assumed, "
                "so an interval may be somewhat too narrow or too wide."
            )
        if len(self.wide_misses) and not self.doubt:
            sentences.append(
                f"The intervals hold only if the model is right, and it misses {listing(self.wide_misses['title'])}."
            )
        return sentences

    def _gaps(self) -> str:
        short = self.fitted["title"][self.fitted["ends_early"]]
        cause = (
            f"end before the last observed step of {listing(short)}"
            if len(short)
            else "fail, or lack a fitted value"
        )
        share = self.fitted["lacking_share"].max()
        in_check = f" ({percent(share)} of the check's)" * bool(share)
        return (
            f"Runs in or near the posterior {cause}{in_check}. They count against their points, "
            "so the posterior is pushed away from them, even if the truth lies there."
        )

    def _state_of_emulator(self) -> str:
        runs = f"{len(self.results.runs):,} of the budget's {self.design.budget:,} runs"
        if self.doubt == CONFLICT:
            return f"After {runs}, the fit is a compromise between the targets. Its intervals may miss the true values."
        if self.doubt == MISSING_VALUES:
            return self._gaps()
        if self.doubt == NOT_NORMAL:
            return (
                f"The noise in {listing(self.fitted['title'][self.fitted['far_from_normal']])} has separate "
                "outcomes or a long tail. The fit takes it to be normal, so its intervals are not to be trusted."
            )
        if self.doubt == FAILED_CHECK:
            failed = listing(self.targets["title"][self.targets["failed_check"]])
            return (
                f"The emulator of {failed} failed its check against real runs, after {runs}. "
                "The intervals are widened by the error found, and may still be wrong."
            )
        if self.doubt == NOT_REACHED:
            return f"After {runs}, the draws do not meet the targets, so the intervals are not to be trusted."
        if self._emulator_share > _NOTABLE_SHARE:
            return f"After {runs}, the emulator's error still widens the intervals."
        if self._emulator_share > _SLIGHT_SHARE:
            widening = percent((1 - self._emulator_share) ** -0.5 - 1)
            return f"The emulator passed its check. After {runs}, its error widens the intervals by about {widening}."
        return f"The emulator passed its check, and {runs} were enough for its error to matter little."

    @property
    def _emulator_share(self) -> float:
        return float(self.targets["emulator_share"].max())

    def next_step(self) -> Sentence | None:
        if self.doubt == MISSING_VALUES:
            if self.fitted["ends_early"].any():
                return "If a run that has ended keeps its last value, give the target `after_end: hold`."
            return (
                "Make the model give values where it has none, or narrow the ranges to leave that part out."
            )
        if self.doubt == NOT_NORMAL:
            return (
                "Fit something nearer to normal, since more runs will not help: the logarithm of an output with a "
                "long tail, or a series' total or its values before it dies out. One history that died out early "
                "says little, whatever is fitted."
            )
        if coarse := self._coarse_series():
            return f"Raise `stretches` for {listing(coarse)}: its means may hide a course that the runs miss."
        if pressed := [row.factor for row in self.factors.itertuples() if self._could_widen(row)]:
            return f"Widen the range of {listing(pressed)}, if such values are possible."
        if self.doubt == CONFLICT:
            return (
                "Check those targets and their errors. If they are right, let another parameter vary, "
                "or leave one of them out of the fit."
            )
        if self.doubt or self._emulator_share > _NOTABLE_SHARE:
            return self._how_to_go_on()
        if len(self.wide_misses):
            return f"Find out why the model misses {listing(self.wide_misses['title'])} before relying on this fit."
        if not self.factors["identified"].all():
            return (
                f"To identify {listing(self.factors['factor'][~self.factors['identified']])}, add a target."
            )
        design = f"design: {{method: posterior, study: {self.results.name}}}"
        return f"Carry this uncertainty into another study with {design}."

    def _coarse_series(self) -> list[str]:
        """Fitted series whose course is missed, and which could have more stretches."""
        targets = self.results.study.targets
        return [
            name
            for name in self.fitted["target"][self.fitted["because"] == SHAPE]
            if self.doubt != CONFLICT
            and targets[name].stretches < min(len(targets[name].steps or []), MOST_STRETCHES)
        ]

    def _could_widen(self, row: Any) -> bool:
        """A range that starts at 0 is seldom meant to go below it."""
        factor = self.results.study.factors[row.factor]
        if row.presses_on == "low" and factor.is_bounded and factor.listed is None:
            return bool(factor.at_quantiles(np.zeros(1))[0] != 0)
        return not pd.isna(row.presses_on)

    def _how_to_go_on(self) -> str:
        design = self.design
        if design.whole_rounds >= MOST_ROUNDS:
            return "The rounds are used up. Narrow the ranges, or raise design.samples or design.replicates."
        if design.samples != usual_samples(self.results.study):
            return f"Raise design.budget, with `samples: {design.samples}` to go on from the stored runs."
        return RAISE_THE_BUDGET
