"""Factors against outputs, as a grid of small curves and bars."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ...analyses.base import INFLUENTIAL, NEGLIGIBLE, UNRESOLVED
from ...analyses.comparisons import ALL_SCENARIOS
from ...analyses.results import Results
from ..names import Quantity, meaning_of, name_of
from ..page import Page
from ..sections.common import ALONE, JOINTLY, SPREAD
from ..wording import counted, limit, number, percent, shown_level
from . import shapes
from .effects import NO_SCENARIO, Effect, Effects
from .grid import LUCK, Cell, Grid, Row, as_figure
from .sentences import change_text, held_change

_MOST_COLUMNS, _MOST_ROWS, _MOST_GRIDS = 5, 7, 12
_WITHOUT_DIRECTION = {SPREAD: "changes the scatter", JOINTLY: "acts with other factors"}
# A bar is full at a move of this many SDs.
_FULL_MOVE = 2
_LONGEST_WORD = 10


def draw_picture(page: Page, effects: Effects, told: list[Effect]) -> None:
    """The first grid opens with what the sentences have told. Any further ones are folded."""
    everything, leading = effects.of_factors, next(iter(told), None)
    outputs = list(dict.fromkeys(each.output for each in everything))
    scenarios = list(dict.fromkeys(each.scenario for each in everything))
    scenarios.sort(key=lambda name: (name != ALL_SCENARIOS, leading is None or name != leading.scenario))
    mattering = {each.output for each in everything if each.matters or len(outputs) <= _MOST_COLUMNS}
    outputs.sort(key=lambda name: (leading is None or name != leading.output, name not in mattering))
    factors = len({each.factor for each in everything} - {"scenario"})
    at_once = max(1, (_MOST_ROWS + 3) // (factors + 2)) + (ALL_SCENARIOS in scenarios)
    grids = [
        _grid(effects, columns, some, told)
        for some in _in_parts(scenarios, at_once)[:_MOST_GRIDS]
        for columns in _in_parts(outputs, _MOST_COLUMNS, evenly=True)[:_MOST_GRIDS]
    ]
    _include(page, replace(grids[0], caption=_caption(effects) + _meaning_of_verdicts(everything)), "glance")
    if len(grids) > 1:
        more = ["outputs"] * (len(outputs) > _MOST_COLUMNS) + ["scenarios"] * (len(scenarios) > at_once)
        with page.folded(f"The same for further {' and '.join(more)}"):
            for position, grid in enumerate(grids[1:_MOST_GRIDS], 2):
                _include(page, grid, f"glance_{position}")


def _include(page: Page, grid: Grid, name: str) -> None:
    page.included_figure(name, "glance.html", grid, as_figure(grid))


def _in_parts(names: list[str], most: int, *, evenly: bool = False) -> list[list[str]]:
    size = math.ceil(len(names) / math.ceil(len(names) / most)) if evenly else most
    return [names[start : start + size] for start in range(0, len(names), size)]


def _caption(effects: Effects) -> str:
    everything = effects.of_factors
    if any(not math.isnan(each.move) for each in everything):
        return (
            "Numbers give an output's average change when a factor is raised by one step. Bars give the typical size "
            "of that change, up or down, in standard deviations (SD) of the runs. For luck, the step is a new seed."
        )
    several, shaped = (
        len({each.factor for each in everything}) > 1,
        [each for each in everything if each.shape],
    )
    if any(map(effects.is_at_baseline, everything)):
        others, bars = (
            " with the others at their baseline",
            "of the variance among the runs that vary that factor",
        )
    else:
        is_tied = any(each.is_tied for each in shaped)
        others = " with the others held" if is_tied else ", averaged over the others" * several
        is_partial = any(
            each.leaves_out_interactions for each in everything if each.matters and each.acts != SPREAD
        )
        together = (
            ", and may leave out what factors do together"
            if is_partial
            else ", which overlap where factors act together"
        )
        bars = "of a single run's variance" + together * several
    if any(each.curve and each.curve.ordered for each in shaped):
        curves = (
            f"Curves show an output's mean along a factor{others}, and the numbers say how far it moves. "
        )
    else:
        curves = "Dots and numbers give the range of an output's means. " * bool(shaped)
    return f"{curves}Bars give shares {bars}."


def _meaning_of_verdicts(effects: list[Effect]) -> str:
    """A test of levels calls any effect influential that it is sure of, which a short bar seems to contradict."""
    has_small = any(
        each.verdict == INFLUENTIAL
        and each.acts == ALONE
        and each.share < each.threshold
        and not each.at_least
        for each in effects
    )
    return (
        _meaning_of_negligible(effects)
        + " An effect that is clear but small still counts as influential." * has_small
    )


def _meaning_of_negligible(effects: list[Effect]) -> str:
    cleared = [each for each in effects if each.verdict == NEGLIGIBLE]
    if not cleared or math.isnan(threshold := float(np.max([each.threshold for each in cleared]))):
        return ""
    return (
        f" Negligible means under {limit(threshold) if math.isnan(cleared[0].move) else f'{threshold:g} SD'}."
    )


def _grid(effects: Effects, outputs: list[str], scenarios: list[str], told: list[Effect]) -> Grid:
    results, rows = effects.results, []
    columns = {output: Quantity.of(results, output) for output in outputs}
    for scenario in scenarios:
        own = [each for each in effects.of_factors if each.scenario == scenario and each.output in outputs]
        if scenario not in (NO_SCENARIO, ALL_SCENARIOS) and len(results.study.scenarios) > 1:
            rows.append(Row(f"In the scenario “{scenario}”"))
        rows += _factor_rows(results, own, columns, [each.factor for each in told])
        by_steps = any(not math.isnan(each.move) for each in own)
        luck = [effects.luck.get((scenario, output)) for output in outputs]
        if results.study.deterministic:
            luck = [share or 0.0 for share in luck]
        if scenario != ALL_SCENARIOS or not results.factors:
            rows.append(Row("Luck", "the seed alone", [_luck_cell(share, by_steps) for share in luck]))
    return Grid(list(columns.values()), rows)


def _factor_rows(
    results: Results, effects: list[Effect], columns: dict[str, Quantity], told: list[str]
) -> Iterator[Row]:
    present = {each.factor for each in effects}
    by_factor: dict[str, dict[str, Effect]] = {name: {} for name in told if name in present}
    for effect in sorted(
        effects, key=lambda each: (not each.matters, each.verdict == NEGLIGIBLE, -each.size)
    ):
        by_factor.setdefault(effect.factor, {})[effect.output] = effect
    # Each output's strongest factor has a row, even if it is weak beside those of other outputs.
    strongest = {
        each.output: each.factor for each in sorted(effects, key=lambda each: each.size) if each.matters
    }
    ranked = sorted(by_factor, key=lambda name: name not in (*told, *strongest.values()))
    shown = set(ranked if len(ranked) <= _MOST_ROWS + 1 else ranked[:_MOST_ROWS])
    ranges = {output: _range([each for each in effects if each.output == output]) for output in columns}
    for factor in (name for name in by_factor if name in shown):
        cells = [
            _cell(results, by_factor[factor].get(output), columns[output], ranges[output])
            for output in columns
        ]
        if factor == "scenario":
            yield Row("Scenario", f"{len(results.study.scenarios)} compared", cells)
        else:
            yield Row(name_of(results, factor), meaning_of(results, factor), cells)
    if rest := [own for name, own in by_factor.items() if name not in shown]:
        cells = [_tally([_standing(own[output]) for own in rest if output in own]) for output in columns]
        yield Row(counted(len(rest), "other factor"), "", cells)


def _standing(effect: Effect) -> str:
    """The verdict, or else what the curve shows. Without a curve nothing has been looked for."""
    if effect.verdict:
        return effect.verdict
    if effect.has_numbers:
        return "clear change"
    return "no clear change" if effect.curve else "not examined"


def _tally(verdicts: list[str]) -> Cell:
    kinds = sorted(set(verdicts), key=lambda kind: (kind != INFLUENTIAL, kind != UNRESOLVED, kind))
    return Cell(
        "several",
        ", ".join(
            f"{verdicts.count(kind)}\N{NO-BREAK SPACE}{'with ' * kind.endswith('change')}{kind}"
            for kind in kinds
        ),
    )


def _range(effects: list[Effect]) -> float:
    """An output's curves share one scale, so that a steeper one is a larger effect."""
    heights = [
        np.ptp(each.curve.means) if each.curve else abs(each.change) for each in effects if each.has_direction
    ]
    return float(max(heights, default=1))


def _cell(results: Results, effect: Effect | None, quantity: Quantity, height: float) -> Cell:
    if effect is None:
        return Cell("untested", "–")
    if not effect.matters and effect.verdict != UNRESOLVED:
        return Cell(effect.verdict or "untested", _standing(effect))
    if not math.isnan(effect.move):
        bar, size = effect.move / _FULL_MOVE, f"{'≥ ' * effect.at_least}{number(effect.move, 2)} SD"
    else:
        bar, size = effect.share, "≥ " * effect.at_least + _small_percent(effect.share)
    says_nothing = math.isnan(bar) or (effect.at_least and bar < 0.005)
    length = None if says_nothing else float(np.clip(bar, 0, 1))
    if not effect.matters:
        return Cell(UNRESOLVED, UNRESOLVED, length, size)
    if effect.partner and (effect.reversal or not effect.has_direction):
        text = f"{'reverses' if effect.reversal else 'acts'} with {name_of(results, effect.partner)}"
        return Cell(effect.verdict or "untested", text, length, size)
    return Cell(
        effect.verdict or "untested", _in_units(effect, quantity), length, size, sketch_of(effect, height)
    )


def _small_percent(share: float) -> str:
    return "< 1%" if share < 0.005 else percent(round(share, 2)).replace(".0%", "%")


def _in_units(effect: Effect, quantity: Quantity) -> str:
    if effect.is_tied and effect.shape and effect.curve:
        change, step = held_change(effect.shape)
        if step is None:
            return (
                f"differs by {change_text(change, quantity)}"
                if not effect.curve.ordered
                else effect.shape.kind
            )
        return f"{'+' if change > 0 else '−'}{change_text(change, quantity)} per {number(step)}"
    if shape := effect.shape:
        if shape.kind == shapes.DIFFERS and effect.curve and len(effect.curve) == 2:
            words = [shown_level(stop.place) for stop in shape.stops]
            if max(map(len, words)) <= _LONGEST_WORD:
                means = (quantity.text(stop.mean, shape.precision) for stop in shape.stops)
                return ", ".join(
                    f"{word}:\N{NO-BREAK SPACE}{mean}" for word, mean in zip(words, means, strict=True)
                )
        has_no_order = shape.kind in (shapes.DIFFERS, shapes.WAVES)
        return (" to " if has_no_order else " → ").join(
            quantity.text(stop.mean, shape.precision) for stop in shape.stops
        )
    if effect.has_direction:
        return f"{'+' if effect.change > 0 else '−'}{change_text(effect.change, quantity)}"
    return _WITHOUT_DIRECTION.get(effect.acts, "no clear direction" if effect.curve else effect.verdict)


def _luck_cell(share: float | None, by_steps: bool) -> Cell:
    if share is None:
        return Cell("untested", "not measured")
    if by_steps:
        # Two runs that differ in the seed alone lie so far apart, as a root mean square.
        move = math.sqrt(2 * share)
        return Cell(LUCK, "", move / _FULL_MOVE, f"{number(move, 2)} SD")
    return Cell(LUCK, "", share, _small_percent(share) if share else "0%")


def sketch_of(effect: Effect, height: float | None = None) -> dict[str, Any] | None:
    """Points between 0 and 1, for the macro `sketch`. `height` is the change that would fill it."""
    if not effect.has_direction:
        return None
    curve, is_line = effect.curve, True
    if curve is None:
        x, y = np.array([0.0, 1.0]), np.array([0, effect.change])
    else:
        x, y, is_line = np.linspace(0, 1, len(curve)), curve.means, curve.ordered
        if is_line:
            by_value = (np.array(curve.places) - curve.places[0]) / np.ptp(curve.places)
            x = by_value if np.abs(by_value - x).max() < 0.35 else x
        else:
            x, y = 0.15 + 0.7 * x if len(x) < 4 else x, np.sort(y)
    y = 0.5 + (y - (y.max() + y.min()) / 2) / (height or np.ptp(y))
    return {"points": np.column_stack([x, y]).round(3).tolist(), "is_line": is_line}
