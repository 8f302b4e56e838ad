"""The panel in which a reader moves the factors and sees what the surrogate expects."""

import json
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..analyses.base import is_yes_or_no
from ..analyses.results import Results
from ..analyses.surrogate.axes import word_of
from ..analyses.surrogate.limits import limits_of
from ..study.expressions import Expression, Name, Operation, Term
from .names import Quantity, meaning_of
from .page import Page
from .wording import counted, shown_level

# Of the models in one page. A network takes about 100 kB for 27 factors.
_MOST_BYTES, _MOST_OUTPUTS = 1_200_000, 12
_MOST_CONTROLS_UNFOLDED, _SLIDER_STEPS = 9, 100


@dataclass(frozen=True)
class _Control:
    number: int
    label: str
    meaning: str
    # The slider's least and greatest value and its step. Words have none.
    slider: tuple[float, float, float] | None
    options: list[str]
    # A number, or a position among the options.
    start: float
    # What the script needs to know.
    factor: dict[str, Any]


def what_if_panel(page: Page, results: Results, models: pd.DataFrame, shares: pd.DataFrame) -> None:
    """`models` has an `output`, its `model`, `adequate`, `doubt` and any `scenario`. One must be adequate."""
    if not models["adequate"].any():
        return
    outputs = _outputs_that_fit(models)
    scenarios = {}
    for name, runs in results.by_scenario():
        if found := _scenario(models if name is None else models[models["scenario"] == name], outputs, runs):
            scenarios[name] = found
    if not scenarios:
        return
    axes, start = next(iter(scenarios.values()))["axes"], _starting_point(results)
    controls = [_control(results, number, axis, start) for number, axis in enumerate(axes)]
    study = {
        "factors": [control.factor for control in controls],
        "outputs": [_output(results.runs[name]) for name in outputs],
        "scenarios": list(scenarios.values()),
    }
    weight = shares.groupby("factor")[["ST_mean", "ST_spread"]].max().max(axis=1).fillna(0)
    controls.sort(key=lambda control: -weight.get(_group_of(results, control.factor["name"]), 0))
    shown = len(controls) if len(controls) <= _MOST_CONTROLS_UNFOLDED + 2 else _MOST_CONTROLS_UNFOLDED
    left_out = models["output"].nunique() - len(outputs)
    page.heading("What if")
    page.paragraph(
        "Move a factor to see what the fitted model expects. These are predictions, not runs."
        + " The factors did not vary independently, so distrust a combination that is unlike the runs."
        * bool((shares["dependence"] > 0).any())
        + f" To keep the page small, it leaves out {counted(left_out, 'output')}." * bool(left_out)
    )
    content = {
        "controls": controls[:shown],
        "minor_controls": controls[shown:],
        "scenarios": list(scenarios),
        "outputs": [{"name": name, "quantity": Quantity.of(results, name)} for name in outputs],
        "study": study | _constraints(results),
    }
    page.include("what_if.html", content)


def _outputs_that_fit(models: pd.DataFrame) -> list[str]:
    """In the study's order. Where not all fit in the page, the adequate ones come first."""
    by_output = models.assign(size=models["model"].str.len()).groupby("output", sort=False)
    sizes, adequate = by_output["size"].sum(), by_output["adequate"].any()
    ranked = sizes[adequate.sort_values(ascending=False, kind="stable").index][:_MOST_OUTPUTS]
    kept = {ranked.index[0], *ranked.index[ranked.cumsum() <= _MOST_BYTES]}
    return [name for name in sizes.index if name in kept]


def _scenario(models: pd.DataFrame, outputs: list[str], runs: pd.DataFrame) -> dict[str, Any] | None:
    """A fit or None for each output, and the axes that they share."""
    fits, axes = dict.fromkeys(outputs), None
    for row in models[models["output"].isin(outputs)].itertuples():
        model = json.loads(row.model)
        axes = model.pop("axes")
        doubt = f"This fit is not adequate ({row.doubt}), so the interval may be too narrow."
        limits = limits_of(runs[row.output].to_numpy(dtype=float))
        fits[row.output] = {
            "model": model,
            "doubt": "" if row.adequate else doubt,
            "limits": [each if math.isfinite(each) else None for each in limits],
            "isChance": is_yes_or_no(runs[row.output]),
        }
    return axes and {"axes": axes, "fits": list(fits.values())}


def _output(values: pd.Series) -> dict[str, Any]:
    finite = values.astype(float)[np.isfinite(values.astype(float))]
    low, high = finite.quantile([0.005, 0.995])
    low, high = (low, high) if low < high else (finite.min(), finite.max())
    return {"low": low, "high": high, "isShare": is_yes_or_no(values)}


def _group_of(results: Results, name: str) -> str:
    declared = results.study.factors.get(name)
    return (declared and declared.group) or name


def _starting_point(results: Results) -> dict[str, Any]:
    """The model's defaults, or else the middles. If factors go together, a run that lies near the middle."""
    runs = results.runs[results.factors]
    numeric = runs.select_dtypes("number").dropna(axis=1)
    if results.study.is_dependent or results.design.method == "table":
        distances = ((numeric.rank(pct=True) - 0.5) ** 2).sum(axis=1)
        return {name: runs[name].iloc[int(distances.argmin())] for name in runs}
    declared, middles = results.provenance.get("parameters", {}), numeric.median()
    defaults = {
        name: declared[name]["default"] for name in runs if not declared.get(name, {}).get("required", True)
    }
    for name in numeric:
        (low, high), default = _range(results, name), defaults.get(name)
        if not (isinstance(default, int | float) and low <= default <= high):
            defaults[name] = middles[name]
    return dict.fromkeys(runs) | {name: value for name, value in defaults.items() if np.isscalar(value)}


def _range(results: Results, name: str) -> tuple[float, float]:
    """The declared range if there is one, since a sample never quite reaches its ends."""
    declared = results.study.factors.get(name)
    if declared and declared.is_bounded and not declared.listed:
        low, high = declared.at_quantiles(np.array([0.0, 1.0]))
    else:
        low, high = results.runs[name].agg(["min", "max"])
    return float(f"{low:.14g}"), float(f"{high:.14g}")


def _control(results: Results, number: int, axis: dict[str, Any], point: dict[str, Any]) -> _Control:
    name = results.factors[number]
    start, naming = point[name], (number, results.label(name), meaning_of(results, name))
    if words := axis.get("words"):
        chosen = words.index(word_of(start)) if word_of(start) in words else 0
        return _Control(
            *naming, None, [shown_level(word) for word in words], chosen, {"name": name, "levels": words}
        )
    if axis["discrete"]:
        levels, nearest = axis["values"], int(np.abs(np.array(axis["values"]) - (start or 0)).argmin())
        options = [shown_level(level) for level in levels]
        return _Control(*naming, (0, len(levels) - 1, 1), options, nearest, {"name": name, "levels": levels})
    low, high = _range(results, name)
    is_whole = results.runs[name].dtype.kind in "iu"
    is_log = 0 < 20 * low < high and results.runs[name].median() < (low + high) / 4
    factor = {"name": name, "low": low, "high": high, "isLog": bool(is_log), "isWhole": is_whole}
    if is_log:
        slider = math.log10(low), math.log10(high), math.log10(high / low) / _SLIDER_STEPS * (1 - 1e-9)
        start = float(f"{start:.3g}")
    else:
        decimals = -math.floor(math.log10((high - low) / _SLIDER_STEPS * 1.5))
        decimals = min(decimals, 0) if is_whole else decimals
        step = 10.0**-decimals
        ends = math.ceil(round(low / step, 6)), math.floor(round(high / step, 6))
        slider = round(ends[0] * step, decimals), round(ends[1] * step, decimals), step
        start = round(float(start), decimals + 1)
    start = round(start) if is_whole else start
    return _Control(*naming, slider, [], min(max(start, low), high), factor)


def _constraints(results: Results) -> dict[str, Any]:
    study = results.study
    read, constants = study.behind(study.constraints), study.constants({})[0]
    known = [*results.factors, *study.computed, *constants]

    def parsed(text: str) -> Any:
        return _term(Expression.parse(text, known).term)

    return {
        "constants": [[name, value] for name, value in constants.items() if name in read],
        "computed": [[name, parsed(text)] for name, text in study.computed.items() if name in read],
        "constraints": [[text, parsed(text)] for text in study.constraints],
    }


def _term(term: Term) -> Any:
    if isinstance(term, Operation):
        return [term.function, *map(_term, term.operands)]
    return {"name": term.text} if isinstance(term, Name) else term
