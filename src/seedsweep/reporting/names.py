"""Factors and outputs as a sentence names them, and an output's values as it quotes them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..analyses.base import is_yes_or_no
from ..analyses.results import Results
from .wording import few, rounded

# "Firms (number), mean" is a name, a unit and the way that a series became one number.
_LABEL = re.compile(r"(?P<name>[^()]+?) \((?P<unit>[^()]+)\)(?:, (?P<take>[^()]+))?")
_TAKES = {"last": "at the end", "mean": "mean over the run", "min": "lowest", "max": "peak", "sum": "total"}
_UNITS_THAT_GO_WITHOUT_SAYING = ("number", "share", "1 if so", "0 to 1")
_LONGEST_MEANING = 60


def _parts(label: str) -> tuple[str, str, str]:
    if not (found := _LABEL.fullmatch(label)):
        return label, "", ""
    unit = "" if found["unit"] in _UNITS_THAT_GO_WITHOUT_SAYING else found["unit"]
    return found["name"], unit, _TAKES.get(found["take"], found["take"] or "")


def name_and_unit(results: Results, name: str) -> tuple[str, str]:
    """A label split in two, unless that would leave two things with one name."""
    label, rivals = results.label(name), results.outputs if name in results.outputs else results.factors
    short, unit, take = _parts(label)
    namesakes = [
        parts for other in rivals if other != name and (parts := _parts(results.label(other)))[0] == short
    ]
    if any(parts[2] == take for parts in namesakes):
        return (name, unit) if (short, unit, take) in namesakes else (label, "")
    needs_take = take and (namesakes or take != _TAKES["last"])
    return f"{short} ({take})" if needs_take else short, unit


def name_of(results: Results, name: str) -> str:
    return name_and_unit(results, name)[0]


def quoted_name(results: Results, name: str) -> str:
    """In quotes if it has several words, which would run into the sentence around them."""
    label = name_of(results, name)
    return f"“{label}”" if " " in label else label


def few_outputs(results: Results, outputs: Iterable[str], noun: str = "output") -> str:
    """By name if that is short, and otherwise by number."""
    return few([quoted_name(results, output) for output in outputs], noun)


def meaning_of(results: Results, factor: str) -> str:
    """What the model says that a parameter means, if that is short and the study has given it no label."""
    meaning = results.provenance.get("parameters", {}).get(factor, {}).get("meaning", "")
    first_clause = re.split(r"[;:(]|\. ", meaning)[0].strip(" .")
    return first_clause if len(first_clause) <= _LONGEST_MEANING and results.label(factor) == factor else ""


def after_number(unit: str) -> str:
    return unit if unit in ("", "%") else f" ({unit})"


def axis_label(results: Results, output: str) -> str:
    """For an axis of the output's means."""
    if is_yes_or_no(results.runs[output]):
        return f"{name_of(results, output)} (share of runs)"
    quantity, comma, take = results.label(output).rpartition(", ")
    return f"{quantity}, {_TAKES.get(take, take)}" if comma else take


@dataclass(frozen=True)
class Quantity:
    """An output. The mean of a yes-or-no one is the share of runs with a yes."""

    name: str
    unit: str
    is_share: bool

    @classmethod
    def of(cls, results: Results, output: str) -> "Quantity":
        is_share = is_yes_or_no(results.runs[output]) and not results.study.deterministic
        return cls(*name_and_unit(results, output), is_share)

    def text(self, value: float, precision: float) -> str:
        if self.is_share:
            return rounded(100 * float(np.clip(value, 0, 1)), min(100 * precision, 1)) + "%"
        return rounded(value, precision)

    @property
    def unit_in_brackets(self) -> str:
        return "" if self.is_share else after_number(self.unit)
