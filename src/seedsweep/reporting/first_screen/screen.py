"""The first screen: warnings, the answer, one picture, how far to trust it, and what to do next."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...analyses.base import INFLUENTIAL, NEGLIGIBLE, UNRESOLVED, Floats, standardised
from ...analyses.comparisons import ALL_SCENARIOS
from ...analyses.results import Results
from ...analyses.unseen import has_heavy_tail
from ..distributions import distribution_plots
from ..names import few_outputs, quoted_name
from ..page import Page, Sentence, joined, plain_text, spans
from ..regimes import Regimes, regimes_of
from ..sections.common import Section
from ..wording import counted, percent
from . import sentences, shapes
from .effects import NO_SCENARIO, UNTESTED, Effect, Effects
from .picture import draw_picture, sketch_of
from .the_rest import flaw_sentences, rest_sentence

_MOST_SENTENCES = 3
_MOST_OUTPUTS_SEARCHED = 24
_LARGE_SHARE = 0.1
_ONE_WAY = {shapes.MOVES, shapes.LEVELS_OFF, shapes.TAKES_OFF, shapes.TIPS}


def _is_surprising(effect: Effect) -> bool:
    """A turn or a tipping point is worth a sentence before a larger effect that only rises or falls."""
    return bool(
        effect.shape
        and effect.shape.kind in (shapes.TIPS, shapes.PEAKS, shapes.DIPS)
        and effect.size > _LARGE_SHARE
    )


def _goes_the_other_way(one: Effect, other: Effect) -> bool:
    """Of one factor on one output, in two scenarios."""
    if (one.factor, one.output) != (other.factor, other.output) or not (one.shape and other.shape):
        return False
    return {one.shape.kind, other.shape.kind} <= _ONE_WAY and one.shape.rises != other.shape.rises


def _is_mirror(one: Effect, other: Effect) -> bool:
    """Two factors that reverse each other's effect on one output need only one sentence."""
    is_mutual = (one.partner, one.factor, one.output) == (other.factor, other.partner, other.output)
    return bool(is_mutual and one.reversal and other.reversal)


def _rests_on_few_runs(values: Floats) -> bool:
    finite = values[np.isfinite(values)]
    return len(np.unique(finite)) > 2 and has_heavy_tail(standardised(finite) ** 2)


@dataclass(frozen=True)
class FirstScreen:
    results: Results
    sections: Sequence[Section]
    # What the rest of the report adds to the line on trust, and the steps that come before any section's.
    doubts: Sequence[Sentence] = ()
    failure_step: Sentence | None = None
    budget_step: Sentence | None = None

    @cached_property
    def effects(self) -> Effects:
        return Effects(self.results, self.sections)

    @property
    def is_steered(self) -> bool:
        return any(section.steers_runs for section in self.sections)

    @cached_property
    def regimes(self) -> dict[str, Regimes]:
        outputs = [] if self.is_steered else self.results.outputs[:_MOST_OUTPUTS_SEARCHED]
        return regimes_of(self.results, outputs)

    @cached_property
    def _of_factors(self) -> list[Effect]:
        return [] if self.is_steered else self.effects.of_factors

    @property
    def has_effects(self) -> bool:
        """Without any, the first screen shows how the runs are spread."""
        return bool(self._of_factors)

    @cached_property
    def _ranked(self) -> list[Effect]:
        """The two effects to tell. The first is a large one, on the output and scenario that the study lists first."""
        found = [each for each in self._of_factors if each.matters]
        found = [each for each in found if each.factor != "scenario"] or found
        if not (by_size := sorted(found, key=lambda each: (not each.has_numbers, -each.size))):
            return []
        large = [each for each in by_size if each.size >= by_size[0].size / 2 and each.has_numbers] or by_size
        outputs, scenarios = self.results.outputs, [NO_SCENARIO, ALL_SCENARIOS, *self.results.study.scenarios]
        first = min(large, key=lambda each: (outputs.index(each.output), scenarios.index(each.scenario)))
        on_same_output = [each for each in by_size if each.output == first.output and each is not first]
        seconds = [
            *(each for each in by_size if _goes_the_other_way(each, first)),
            *(each for each in by_size if each.reversal and each.size > _LARGE_SHARE and not first.reversal),
            *(each for each in on_same_output if _is_surprising(each) and not _is_surprising(first)),
            *(
                each
                for each in on_same_output
                if each.scenario == first.scenario and each.size >= first.size / 10
            ),
            *(each for each in by_size if each.factor != first.factor),
            *(each for each in by_size if each is not first),
        ]
        return [first, *[each for each in seconds if not _is_mirror(each, first)][:1]]

    @cached_property
    def lead(self) -> list[Sentence]:
        lead = [sentence for section in self.sections for sentence in section.headline()]
        if self.is_steered:
            return lead
        results = self.results
        main = self._ranked[0].output if self._ranked else next(iter(self.regimes), None)
        told, before = self._ranked[: 2 if len(lead) < 2 and main not in self.regimes else 1], None
        if main and (regimes := self.regimes.get(main)):
            lead.append(sentences.regimes_sentence(results, main, regimes))
            before = Effect(regimes.scenario or NO_SCENARIO, main, "", UNTESTED)
        for effect, after in zip(told, [before, *told], strict=False):
            scope = self._scope(effect, is_first=effect is told[0])
            lead.append(sentences.effect_sentence(results, effect, scope, after))
        if self._of_factors:
            at_baseline = any(map(self.effects.is_at_baseline, self._of_factors))
            lead += filter(None, [rest_sentence(results, self._of_factors, told, at_baseline=at_baseline)])
        if not told:
            lead += list(self._levels())[: max(1, _MOST_SENTENCES - len(lead))]
        return lead or ["No run gave a value to report."]

    def _scope(self, effect: Effect, *, is_first: bool) -> str:
        if effect.verdict not in (INFLUENTIAL, UNRESOLVED, UNTESTED):
            allowing = " and allowing for the other factors" * (len(self.results.factors) > 1)
            return f"among the runs that gave a value{allowing}"
        if not is_first:
            return ""
        if self.effects.is_at_baseline(effect):
            return "with the other factors at their baseline"
        is_exact = self.results.study.deterministic and len(self.results.factors) < 2
        names_scenario = len(self.results.study.scenarios) > 1 and effect.factor != "scenario"
        goes_without_saying = names_scenario and effect.output not in self.regimes
        return "" if is_exact or goes_without_saying else sentences.ON_AVERAGE

    def _levels(self) -> Iterator[Sentence]:
        outputs = [name for name in self.results.outputs if name not in self.regimes]
        yield from filter(
            None, (sentences.level_sentence(self.results, name) for name in outputs[:_MOST_SENTENCES])
        )
        for name in self.results.categories[:_MOST_SENTENCES]:
            yield sentences.word_sentence(self.results, name)

    def trust(self) -> list[Sentence]:
        return [
            *self._luck(),
            *self._extremes(),
            *(sentence for section in self.sections for sentence in section.trust()),
            *flaw_sentences(self.results, self._of_factors),
            *(self.doubts or self._settled()),
        ]

    def _luck(self) -> Iterator[str]:
        shares = {} if self.is_steered else self.effects.luck
        leading = [(each.scenario, each.output) for each in self._ranked[:1]]
        key = next((each for each in [*leading, *shares] if each in shares), None)
        if self.results.study.deterministic and not any(shares.values()):
            yield "The study declares that the seed plays no part."
        elif key and not any(shares.values()):
            yield "Other seeds changed nothing."
        elif key:
            share = percent(shares[key]) if shares[key] >= 0.001 else "under 0.1%"
            (scenario, output), scenarios = key, self.results.study.scenarios
            of_output = f"the variance in {quoted_name(self.results, output)}"
            where = f" in the scenario “{scenario}”" * (scenario in scenarios and len(scenarios) > 1)
            of_what = "a single run's variance" if len(self.results.outputs) == 1 else of_output
            yield f"Luck accounts for {share} of {of_what}{where}."
        elif self.has_effects:
            yield "Luck's share was not measured."

    def _extremes(self) -> Iterator[str]:
        """Under a heavy tail a mean is most often too low, and its error too. A sample's analysis says so itself."""
        results = self.results
        quoted = [each.output for each in self._ranked] or results.outputs[:_MOST_SENTENCES]
        heavy = [
            name for name in dict.fromkeys(quoted) if _rests_on_few_runs(results.runs[name].to_numpy(float))
        ]
        if heavy and not results.design.sampled:
            yield f"The means of {few_outputs(results, heavy)} rest on a few extreme runs, and may be far off."

    def _settled(self) -> list[str]:
        verdicts = [each.verdict for each in self._of_factors]
        still_open = verdicts.count(UNRESOLVED)
        judged = still_open + verdicts.count(INFLUENTIAL) + verdicts.count(NEGLIGIBLE)
        if judged < 2:
            return []
        if still_open:
            return [f"The runs leave {still_open} of {counted(judged, 'verdict')} open."]
        return ["Every verdict is settled."]

    def next_step(self) -> Sentence | None:
        """More runs are no use while the model may not be doing what was meant."""
        steps: list[Sentence | None] = [self.budget_step, *(section.next_step() for section in self.sections)]
        step: Sentence | None = next((each for each in steps if each), None)
        if step and self.results.provenance.get("warnings"):
            step = "Deal with the warning above first."
        return self.failure_step or step

    def method(self) -> str:
        curves = [each.curve for each in self._of_factors if each.curve and each.shape]
        if not curves:
            return ""
        sliced = " For that, a factor's range was cut into slices with equal numbers of runs, each quoted at its mean."
        tested = (
            " A rise or fall was reported only if it was significant after allowing for all comparisons made."
        )
        has_errors = any(each.covariance.any() for each in curves)
        opening = "Directions and shapes were read from the means of the runs along each factor."
        together = " Interactions of two factors were measured on the means of the grid's cells."
        has_partners = any(each.partner for each in self._of_factors)
        return (
            opening
            + sliced * any(each.sliced for each in curves)
            + together * has_partners
            + tested * has_errors
        )

    def draw(self, page: Page) -> list[str]:
        """Returns what the page says, as plain text for the terminal."""
        lead, trust, step = self.lead, joined(self.trust()), self.next_step()
        page.lead(lead)
        for section in self.sections:
            section.picture(page)
        if self._of_factors:
            draw_picture(page, self.effects, self._ranked)
        elif not self.is_steered:
            distribution_plots(page, self.results, self.results.outputs, self.regimes)
        said = [plain_text(sentence) for sentence in lead]
        for label, note in (("Trust", trust), ("Next", step)):
            if note:
                page.note(label, *spans(note))
                said.append(f"{label}: {plain_text(note)}")
        page.summary = said[0] if lead else ""
        page.sketch = sketch_of(self._ranked[0]) if self._ranked else None
        return said
