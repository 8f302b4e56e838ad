"""The sentences that open a report: direction, size and shape, in the outputs' own units."""

import math
import re
from typing import Any

import numpy as np
import scipy

from ...analyses.base import is_constant
from ...analyses.results import Results
from ...analyses.summary import summarise
from ..names import Quantity, after_number, meaning_of, name_and_unit, name_of
from ..page import Span, Strong
from ..regimes import Regimes
from ..sections.common import ALONE, JOINTLY, SPREAD
from ..wording import counted, listing, number, percent, rounded, shown_level, to_its_precision
from . import shapes
from .curves import Curve
from .effects import Effect

Spans = tuple[Span, ...]
ON_AVERAGE = "on average"
_MOST_NAMED = 3
_LONGEST_ASIDE = 48
# {y} is the output and {x} the factor; {a}, {b} and {c} are means, at the places {p}, {q} and {r}.
_WORDING = {
    shapes.MOVES: "{y} {moves} from {a} to {b}{unit} as {x} goes from {p} to {q}{of}",
    shapes.LEVELS_OFF: "{y} {moves} from {a} to {b}{unit} as {x} goes from {p} to {q}{of}, and then levels off",
    shapes.TAKES_OFF: "{y} changes little until {x} reaches {p}{of}, "
    "averaging {a}{unit}, and then {moves} to {b} at {q}",
    shapes.TIPS: "{y} tips as {x} goes from {p} to {q}{of}: there it {moves} from {a} to {b}{unit}",
    shapes.PEAKS: "{y} peaks at {b}{unit} when {x} is between {s} and {t}{of}, "
    "against {a} when it is {p} and {c} when it is {r}",
    shapes.DIPS: "{y} dips to {b}{unit} when {x} is between {s} and {t}{of}, "
    "against {a} when it is {p} and {c} when it is {r}",
    shapes.WAVES: "{y} goes up and down between {a} and {b}{unit} as {x} grows",
    shapes.DIFFERS: "{y} is {b}{unit} when {x} is {q}, against {a} when it is {p}",
}
# For a factor that is tied to others. {a} is a difference.
_IF_TIED = {
    shapes.MOVES: "{y} {moves} by an average of {a}{unit} for each rise of {step}{of} in {x} between {p} and {q}",
    shapes.PEAKS: "{y} peaks when {x} is between {s} and {t}{of}",
    shapes.DIPS: "{y} dips when {x} is between {s} and {t}{of}",
    shapes.WAVES: "{y} goes up and down as {x} grows",
    shapes.DIFFERS: "{y} is higher by {a}{unit} when {x} is {q} than when it is {p}",
}
_BETWEEN_SCENARIOS = "{y} is {b}{unit} in the scenario {q}, against {a} in {p}"
_BY_STEPS = "{y} {moves} by about {a}{unit} when {x} is raised by {step} of its range"
_BY_SWITCH = "{y} {moves} by about {a}{unit} when {x} goes from {p} to {q}{of}"
# {z} is the factor on which the effect depends; {a} and {b} are differences.
_IF_REVERSED = (
    "as {x} goes from {p} to {q}{of}, {y} falls by {a}{unit} when {z} is {s}, "
    "but rises by {b} when {z} is {t}"
)
_WITH_PARTNER = "{x} changes {y} in combination with {z}"
_OF_A_GROUP = "the factors of the group {x} change {y}"
_WITHOUT_DIRECTION = {
    SPREAD: "{x} changes how widely {y} scatters from run to run",
    JOINTLY: "{x} changes {y} in combination with other factors",
    **dict.fromkeys((ALONE, ""), "{x} changes {y}, but the runs do not show which way its mean goes"),
}


def _filled(wording: str, **parts: str | Spans) -> Spans:
    """Users' names go in as spans, and never through `format`."""
    pieces = wording.replace("}", "{").split("{")
    filled = [parts[piece] if position % 2 else piece for position, piece in enumerate(pieces)]
    return tuple(span for each in filled for span in (each if isinstance(each, tuple) else (each,)) if span)


def sentence_of(*parts: Span) -> Spans:
    first, *rest = (part for part in parts if part)
    return (first[0].upper() + first[1:] if isinstance(first, str) else first, *rest, ".")


def _named(name: str, *, as_phrase: bool = False) -> Spans:
    """In quotes if it would run into the sentence where there is no bold type."""
    runs_on = "," in name or (as_phrase and " " in name)
    return ("“", Strong(name), "”") if runs_on else (Strong(name),)


def _subject(quantity: Quantity) -> Spans:
    return "the share of runs with " * quantity.is_share, *_named(quantity.name, as_phrase=quantity.is_share)


def factor_in_words(results: Results, name: str, *, explained: bool = False) -> Spans:
    if name == "scenario":
        return ("the scenario",)
    meaning = meaning_of(results, name)
    if not meaning[1:2].isupper():
        meaning = meaning[:1].lower() + meaning[1:]
    return *_named(name_of(results, name)), f" ({meaning})" * (
        explained and 0 < len(meaning) <= _LONGEST_ASIDE
    )


def _level_text(level: Any) -> str:
    if level is None or level == "null":
        return "not set"
    if isinstance(level, str) and not re.fullmatch(r"-?[\d.]+|true|false", level):
        return f"“{level}”"
    is_large = isinstance(level, int | float) and 1e4 <= abs(level) < 1e15
    return number(level) if is_large else shown_level(level)


def _place_text(curve: Curve, place: Any) -> str:
    if not curve.sliced and place in curve.places:
        return _level_text(place)
    distances = np.sort(np.abs(np.array(curve.places) - place))
    return "about " * (not curve.sliced) + rounded(place, min(distances[1], np.ptp(curve.places) / 20))


def change_text(change: float, quantity: Quantity) -> str:
    size = abs(change)
    return f"{number(100 * size, 2)} points" if quantity.is_share else rounded(size, size / 10)


def held_change(shape: shapes.Shape) -> tuple[float, float | None]:
    """For a tied factor: the change over a step so short that the others can be held, and the step. Words have none."""
    if shape.kind in (shapes.DIFFERS, shapes.WAVES, shapes.PEAKS, shapes.DIPS):
        return shape.size, None
    start, end = shape.stops
    span = end.place - start.place
    step = 10 ** math.floor(math.log10(span / 2))
    step = max(step, 1) if isinstance(span, int) else step
    return (end.mean - start.mean) * step / span, step


def effect_sentence(results: Results, effect: Effect, scope: str, after: Effect | None = None) -> Spans:
    """`scope` says over what the means are taken. What the sentence about `after` has said is not said again."""
    quantity, is_same_output = (
        Quantity.of(results, effect.output),
        bool(after and after.output == effect.output),
    )
    wording, numbers = _claim(results, effect, quantity)
    pronoun = "it"
    if is_same_output and scope == ON_AVERAGE:
        pronoun, scope = "its mean", ""
    claim = _filled(
        wording,
        y=pronoun if is_same_output and effect.has_numbers else _subject(quantity),
        x=factor_in_words(results, effect.factor, explained=after is None or after.factor != effect.factor),
        z=factor_in_words(results, effect.partner) if effect.partner else "",
        unit="" if is_same_output and quantity.unit != "%" else quantity.unit_in_brackets,
        of=after_number(name_and_unit(results, effect.factor)[1]),
        **numbers,
    )
    if effect.is_tied:
        scope = "" if after and after.is_tied else "with the other factors held"
    opening = [_in_which_scenario(results, effect, after), scope * effect.has_numbers]
    return sentence_of(*(f"{words}, " for words in opening if words), *claim)


def _in_which_scenario(results: Results, effect: Effect, after: Effect | None) -> str:
    if effect.scenario not in results.study.scenarios or len(results.study.scenarios) < 2:
        return ""
    if after and after.scenario == effect.scenario:
        return "in the same scenario" * (after.output != effect.output)
    return f"in the scenario “{effect.scenario}”"


def _claim(results: Results, effect: Effect, quantity: Quantity) -> tuple[str, dict[str, str]]:
    """A wording, and its numbers."""
    if effect.reversal and effect.curve:
        fall, rise = effect.reversal
        levels = effect.curve.places[0], effect.curve.places[-1], fall.level, rise.level
        changes = {"a": change_text(fall.change, quantity), "b": change_text(rise.change, quantity)}
        return _IF_REVERSED, changes | dict(zip("pqst", map(_level_text, levels), strict=True))
    if effect.shape and effect.curve:
        jointly = ", though most of its effect is in combination with other factors" * (
            effect.acts == JOINTLY
        )
        jointly = "; the size of this effect depends on {z}" if effect.partner else jointly
        wording, numbers = _of_shape(effect, effect.shape, effect.curve, quantity)
        return wording + jointly, numbers
    if effect.has_direction:
        declared = results.study.factors.get(effect.factor)
        listed = (declared and declared.listed) or []
        numbers = {
            "moves": "rises" if effect.change > 0 else "falls",
            "a": change_text(effect.change, quantity),
        }
        if len(listed) == 2:
            return _BY_SWITCH, numbers | dict(zip("pq", map(_level_text, listed), strict=True))
        return _BY_STEPS, numbers | {"step": percent(effect.step)}
    if effect.partner:
        return _WITH_PARTNER, {}
    return _WITHOUT_DIRECTION[effect.acts] if effect.factor in results.runs else _OF_A_GROUP, {}


def _of_shape(
    effect: Effect, shape: shapes.Shape, curve: Curve, quantity: Quantity
) -> tuple[str, dict[str, str]]:
    places = [
        *zip("pqr", (stop.place for stop in shape.stops), strict=False),
        *zip("st", shape.bracket, strict=False),
    ]
    numbers = {key: _place_text(curve, place) for key, place in places}
    numbers["moves"] = "rises" if shape.rises else "falls"
    if effect.is_tied:
        change, step = held_change(shape)
        wording = _IF_TIED.get(shape.kind, _IF_TIED[shapes.MOVES])
        return wording, numbers | {"a": change_text(change, quantity), "step": number(step)}
    means = (quantity.text(stop.mean, shape.precision) for stop in shape.stops)
    wording = _BETWEEN_SCENARIOS if effect.factor == "scenario" else _WORDING[shape.kind]
    return wording, numbers | dict(zip("abc", means, strict=False))


def regimes_sentence(results: Results, output: str, regimes: Regimes) -> Spans:
    quantity = Quantity.of(results, output)
    lower, upper = (
        quantity.text(each, (regimes.upper - regimes.lower) / 30) for each in (regimes.lower, regimes.upper)
    )
    return sentence_of(
        f"in the scenario “{regimes.scenario}”, " if regimes.scenario else "",
        *_named(quantity.name),
        f" has two regimes: {percent(1 - regimes.upper_share)} of the runs lie around {lower} and the rest around "
        f"{upper}{quantity.unit_in_brackets}{', and luck alone can decide which' * regimes.by_luck}",
    )


def level_sentence(results: Results, output: str) -> Spans | None:
    """Where an output lies, for a study that has nothing to say about what moves it."""
    quantity, values = Quantity.of(results, output), results.runs[output].to_numpy(dtype=float)
    (row,) = summarise(results.runs, output, []).itertuples()
    if not row.n:
        return None
    name, unit = _named(quantity.name), quantity.unit_in_brackets
    opening = "where it has a value, " * (row.n < len(values))
    if is_constant(values):
        return sentence_of(opening, *name, f" is {number(row.mean, 6)}{unit} in every run")
    # Only replicates are a random sample, which an interval needs.
    is_sample = not results.factors and len(results.study.scenarios) < 2
    if quantity.is_share:
        yes = round(row.mean * row.n)
        low, high = scipy.special.betaincinv([yes, yes + 1], [row.n - yes + 1, row.n - yes], [0.025, 0.975])
        interval = f", with a 95% interval of {percent(low)} to {percent(high)}" * is_sample
        return sentence_of(
            opening, *name, f" holds in {percent(row.mean)} of {counted(row.n, 'run')}{interval}"
        )
    mean, low, high = to_its_precision(row.mean, row.low, row.high)
    interval = f", with a 95% interval of {low} to {high} and an SD between seeds of {number(row.sd, 2)}"
    finite = values[np.isfinite(values)]
    which, ends = (
        ("nine runs in ten", (row.q05, row.q95)) if row.n >= 20 else ("its runs", (min(finite), max(finite)))
    )
    spread = f"; {which} lie between {' and '.join(quantity.text(end, row.sd / 10) for end in ends)}"
    return sentence_of(
        opening, *name, f" averages {mean}{unit}{interval * (is_sample and bool(low))}{spread}"
    )


def word_sentence(results: Results, output: str) -> Spans:
    shares = results.runs[output].value_counts(normalize=True)
    named = [f"“{word}” in {percent(share)}" for word, share in shares.head(_MOST_NAMED).items()]
    return sentence_of(
        Strong(name_of(results, output)), f" is {listing(named)} of the runs" if named else " has no value"
    )
