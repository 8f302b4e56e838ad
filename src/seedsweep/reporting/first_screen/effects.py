"""What the study found about each factor and output: one verdict, and a shape where the runs show one."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ...analyses.base import CONSTANT, INFLUENTIAL, NEGLIGIBLE, UNRESOLVED, flaw_of
from ...analyses.comparisons import ALL_SCENARIOS, Comparison, comparisons
from ...analyses.observations import independent_sample
from ...analyses.results import Results
from ...study.designs.sampled import SEED_FACTOR
from ..sections.common import ALONE, JOINTLY, SPREAD, Section
from .curves import Curve, Observed
from .interactions import Side, interaction_of
from .shapes import Shape, shape_of

# The chance of a false direction: where a test has shown an effect on the mean, and where none has.
_ALPHA_IF_SHOWN, _ALPHA = 0.05, 0.01
# A curve takes time in proportion to the observations behind it, so a small study may have many.
_CURVES_IN_ANY_STUDY, _MOST_CURVES, _OBSERVATIONS_IN_ALL_CURVES = 60, 600, 600_000
NO_SCENARIO, UNTESTED = "", ""


@dataclass(frozen=True)
class Effect:
    """A row of `judged`, with what the runs add to it."""

    scenario: str
    output: str
    factor: str
    verdict: str
    threshold: float = math.nan
    share: float = math.nan
    at_least: bool = False
    leaves_out_interactions: bool = False
    acts: str = ""
    move: float = math.nan
    change: float = math.nan
    step: float = math.nan
    curve: Curve | None = None
    shape: Shape | None = None
    partner: str | None = None
    reversal: tuple[Side, Side] | None = None
    # One at a time, each share is of another set of runs. This one is of all the runs, and so compares factors.
    common_share: float = math.nan

    @property
    def size(self) -> float:
        return next(
            (each for each in (self.common_share, self.share, self.move) if not math.isnan(each)), 0.0
        )

    @property
    def has_direction(self) -> bool:
        return self.shape is not None or not math.isnan(self.change)

    @property
    def has_numbers(self) -> bool:
        """Whether a sentence can say how far it moves the output."""
        return self.has_direction or self.reversal is not None

    @property
    def is_tied(self) -> bool:
        return bool(self.shape and self.curve and self.curve.is_tied and self.factor != "scenario")

    @property
    def matters(self) -> bool:
        return self.verdict == INFLUENTIAL or self.has_numbers


@dataclass(frozen=True)
class Effects:
    results: Results
    sections: Sequence[Section]

    @cached_property
    def _judged(self) -> list[Effect]:
        """The first section's verdict, unless it left the case open and a later one shows an effect."""
        chosen: dict[tuple[str, str, str], Effect] = {}
        for section in self.sections:
            table = section.judgements()
            for row in [] if table is None else table.to_dict("records"):
                effect, key = Effect(**row), (row["scenario"], row["output"], row["factor"])
                is_open = key in chosen and chosen[key].verdict == UNRESOLVED
                if key not in chosen or (is_open and effect.verdict == INFLUENTIAL):
                    chosen[key] = effect
        return list(chosen.values())

    @cached_property
    def luck(self) -> dict[tuple[str, str], float]:
        """The seed's share of a run's variance, by scenario and output."""
        shares = {
            (each.scenario, each.output): each.share for each in self._judged if each.factor == SEED_FACTOR
        }
        if not self.results.factors and self.results.design.replicates > 1:
            shares = {(each.scenario, each.output): 1 - each.share for each in self.of_factors}
        return {key: float(np.clip(share, 0, 1)) for key, share in shares.items() if not math.isnan(share)}

    @cached_property
    def of_factors(self) -> list[Effect]:
        """In the order of the outputs. Where no factor is judged influential, any may be described, more strictly."""
        effects = [each for each in self._judged if each.factor != SEED_FACTOR] or list(self._untested())
        shown = [each for each in effects if each.verdict == INFLUENTIAL]
        candidates = shown or [each for each in effects if each.verdict not in (NEGLIGIBLE, CONSTANT)]
        candidates = sorted(candidates, key=lambda each: -each.size)[: self._most_curves]
        strict = _ALPHA if shown else _ALPHA / max(1, len(candidates))
        described = {
            id(each): self._described(each, _ALPHA_IF_SHOWN if shown and each.acts == ALONE else strict)
            for each in candidates
        }
        order = {output: position for position, output in enumerate(self.results.outputs)}
        return sorted(
            (described.get(id(each), each) for each in effects), key=lambda each: order[each.output]
        )

    @property
    def _most_curves(self) -> int:
        design, runs = self.results.design, len(self.results.runs)
        observations = max(1, runs // design.replicates if design.sampled else runs)
        return int(np.clip(_OBSERVATIONS_IN_ALL_CURVES // observations, _CURVES_IN_ANY_STUDY, _MOST_CURVES))

    def is_at_baseline(self, effect: Effect) -> bool:
        comparison = self._comparisons.get((effect.scenario, effect.factor))
        return comparison is not None and comparison.at_baseline

    @cached_property
    def _comparisons(self) -> dict[tuple[str, str], Comparison]:
        listed = () if self.results.design.sampled else comparisons(self.results)
        return {(each.scenario or NO_SCENARIO, each.factor): each for each in listed}

    def _untested(self) -> Iterator[Effect]:
        results = self.results
        sampled = [
            (name, factor) for name in results.study.scenarios or [NO_SCENARIO] for factor in results.factors
        ]
        for output in results.outputs:
            verdict = flaw_of(results.runs[output].to_numpy(dtype=float)) or UNTESTED
            for scenario, factor in sampled if results.design.sampled else self._comparisons:
                yield Effect(scenario, output, factor, verdict)

    def _described(self, effect: Effect, alpha: float) -> Effect:
        # Steps give a direction of their own, and a group has no one range to go along.
        is_measured = math.isnan(effect.move) and effect.factor in self.results.runs and effect.acts != SPREAD
        observed = self._observed(effect) if is_measured else None
        if observed is None or not (
            curve := observed.curve(effect.factor, is_shown=effect.verdict == INFLUENTIAL)
        ):
            return effect
        effect = replace(effect, curve=curve, shape=shape_of(curve, alpha))
        if self.is_at_baseline(effect):
            effect = replace(
                effect, common_share=curve.variance / _variance(self.results.runs[effect.output])
            )
        if math.isnan(effect.share) and effect.shape:
            share = min(1.0, curve.variance / _variance(self._runs(effect)[effect.output]))
            effect = replace(effect, share=share, leaves_out_interactions=True)
        is_listed = not (self.results.design.sampled or self.is_at_baseline(effect))
        return _with_interaction(effect, observed) if is_listed else effect

    def _runs(self, effect: Effect) -> pd.DataFrame:
        if comparison := self._comparisons.get((effect.scenario, effect.factor)):
            return comparison.runs
        runs = self.results.runs
        return (
            runs
            if effect.scenario in (NO_SCENARIO, ALL_SCENARIOS)
            else runs[runs["scenario"] == effect.scenario]
        )

    @cached_property
    def _samples(self) -> dict[tuple[str, str], Observed | None]:
        return {}

    def _observed(self, effect: Effect) -> Observed | None:
        results, key = self.results, (effect.scenario, effect.output)
        if results.design.sampled:
            if key not in self._samples:
                sample = independent_sample(results, self._runs(effect), [effect.output])
                cleared = {
                    each.factor
                    for each in self._judged
                    if (each.scenario, each.output) == key and each.verdict == NEGLIGIBLE
                }
                factors = [name for name in results.factors if name not in cleared]
                self._samples[key] = _with_values(results, sample, factors, effect.output)
            return self._samples[key]
        if not (comparison := self._comparisons.get((effect.scenario, effect.factor))):
            return None
        return _with_values(results, comparison.runs, [comparison.factor, *comparison.others], effect.output)


def _with_interaction(effect: Effect, observed: Observed) -> Effect:
    if not (found := interaction_of(observed, effect.factor)):
        return effect
    acts = JOINTLY if found.is_mostly_joint and effect.acts != SPREAD else effect.acts
    effect = replace(effect, partner=found.partner, reversal=found.reversal, acts=acts)
    if not (effect.matters and (effect.leaves_out_interactions or math.isnan(effect.share))):
        return effect
    return replace(effect, share=found.total_share, at_least=False, leaves_out_interactions=False)


def _variance(values: pd.Series) -> float:
    numbers = values.to_numpy(dtype=float)
    return float(numbers[np.isfinite(numbers)].var()) or math.inf


def _with_values(results: Results, runs: pd.DataFrame, factors: list[str], output: str) -> Observed | None:
    values, study = runs[output].to_numpy(dtype=float), results.study
    if not (known := np.isfinite(values)).any():
        return None
    # A sample's replicates have been averaged, and it has no cells in which a value could be exact.
    is_listed = not results.design.sampled
    seeds = pd.factorize(runs["seed"][known])[0] if is_listed and results.design.common_seeds else None
    return Observed(
        runs.loc[known, factors], values[known], seeds, is_listed and study.deterministic, study.is_dependent
    )
