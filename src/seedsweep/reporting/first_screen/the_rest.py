"""The sentences on the factors and outputs that the leading ones have left out."""

from collections import defaultdict
from collections.abc import Iterator

from ...analyses.base import CONSTANT, INCOMPLETE, INFLUENTIAL, NEGLIGIBLE, UNRESOLVED
from ...analyses.results import Results
from ..names import few_outputs, quoted_name
from .effects import UNTESTED, Effect
from .sentences import Spans, factor_in_words, sentence_of

_MOST_NAMED = 3


def _standing(effects: list[Effect]) -> str:
    """Of one factor over all outputs, or of one output over all scenarios."""
    verdicts = {each.verdict for each in effects} - {CONSTANT}
    if any(each.matters for each in effects):
        return INFLUENTIAL
    if UNRESOLVED in verdicts or verdicts == {UNTESTED}:
        return UNRESOLVED
    return NEGLIGIBLE if verdicts == {NEGLIGIBLE} else UNTESTED


def _the_rest(effects: list[Effect], told: list[Effect], key: str) -> dict[str, list[str]]:
    """The factors or outputs that no sentence has named, by their standing, the largest first."""
    named, groups = {getattr(each, key) for each in told}, defaultdict(list)
    for effect in sorted(effects, key=lambda each: -each.size):
        if getattr(effect, key) not in named:
            groups[getattr(effect, key)].append(effect)
    return {
        standing: [name for name, own in groups.items() if _standing(own) == standing]
        for standing in (INFLUENTIAL, NEGLIGIBLE, UNRESOLVED)
    }


def rest_sentence(
    results: Results, effects: list[Effect], told: list[Effect], *, at_baseline: bool
) -> Spans | None:
    """What became of the other factors; or of the other outputs, if there is one factor."""
    if len({each.factor for each in effects}) == 1:
        return _other_outputs(results, effects[0].factor, _the_rest(effects, told, "output"), bool(told))
    outputs = {each.output for each in effects}
    scope = (
        " for every output" * (len(outputs) > 1)
        if outputs == set(results.outputs)
        else " for the outputs tested"
    )
    rest = _the_rest(effects, told, "factor")
    total = len({each.factor for each in effects} - {each.factor for each in told})
    others = [each for each in effects if each.matters and each.factor in rest[INFLUENTIAL]]
    of_told = {each.factor for each in others if each.output in {one.output for one in told}}
    for_some = ""
    if len(outputs) > 1 and of_told != set(rest[INFLUENTIAL]):
        changed = list(dict.fromkeys(each.output for each in others))
        for_some = (
            f" for {quoted_name(results, changed[0])}" if len(changed) == 1 else " for at least one output"
        )
    verbs = {
        INFLUENTIAL: tuple(f" {'also ' * bool(told)}{verb}{for_some}" for verb in ("matters", "matter")),
        NEGLIGIBLE: tuple(
            f" {verb} negligible{scope}{' at the baseline' * at_baseline}" for verb in ("is", "are")
        ),
        UNRESOLVED: (" may or may not matter",) * 2,
    }
    for standing, names in rest.items():
        if len(names) == total > _MOST_NAMED + 1:
            return sentence_of(f"{'the other' if told else 'all'} {total} factors{verbs[standing][1]}")
    clauses: list[Spans] = []
    for standing, names in rest.items():
        if names:
            named = _listed([factor_in_words(results, name) for name in names])
            clauses.append(
                (
                    *(named if total <= _MOST_NAMED + 1 else (str(len(names)),)),
                    verbs[standing][len(names) > 1],
                )
            )
    opening = f"of the {'other ' * bool(told)}{total} factors, " * (total > _MOST_NAMED + 1)
    return sentence_of(opening, *_listed(clauses, ", and ")) if clauses else None


def _listed(items: list[Spans], last_joint: str = " and ") -> Spans:
    joints = ["", *[", "] * (len(items) - 2), last_joint][: len(items)]
    return tuple(span for joint, item in zip(joints, items, strict=True) for span in (joint, *item))


def _other_outputs(results: Results, factor: str, rest: dict[str, list[str]], has_told: bool) -> Spans | None:
    verbs = {
        INFLUENTIAL: "also changes" if has_told else "changes",
        NEGLIGIBLE: "has a negligible effect on",
        UNRESOLVED: "may or may not change",
    }
    noun = "other output" if has_told else "output"
    clauses: list[Spans] = [
        (f"{verbs[standing]} {few_outputs(results, names, noun)}",)
        for standing, names in rest.items()
        if names
    ]
    return (
        sentence_of(*factor_in_words(results, factor), " ", *_listed(clauses, ", and ")) if clauses else None
    )


def flaw_sentences(results: Results, effects: list[Effect]) -> Iterator[str]:
    """The outputs that get no verdict."""
    verdicts = defaultdict(set)
    for effect in effects:
        verdicts[effect.output].add(effect.verdict)
    if outputs := [name for name, own in verdicts.items() if INCOMPLETE in own]:
        yield (
            f"No verdict is given on {few_outputs(results, outputs)}, as some runs failed or gave no value. "
            "The other runs can mislead, unless the missing ones are a random few."
        )
    if outputs := [name for name, own in verdicts.items() if own == {CONSTANT}]:
        yield f"Constant in every run: {few_outputs(results, outputs)}."
