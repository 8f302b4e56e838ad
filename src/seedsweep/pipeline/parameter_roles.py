"""Settles how a study's parameters reach its model: which are nested, and which only feed expressions."""

from pathlib import Path
from typing import Any

from ..adapters.code_hints import CodeHints
from ..adapters.model import Model, defaults_of
from ..errors import BadKey, require_known
from ..freshness.editions import Sources
from ..study.expressions import Expression
from ..study.factors import level_text
from ..study.nesting import root_of, with_inner_values
from ..study.schema import Study

_LARGEST_INPUT = 1 << 20


def with_roles(study: Study, factors: list[str], model: Model, sources: Sources) -> Study:
    """The study with all in it that its runs need, so that no job has to ask the model."""
    defaults = defaults_of(model.parameters)
    study = _with_plain_expressions(study, factors, defaults)
    given = list(dict.fromkeys([*factors, *study.computed, *study.fixed, *study.scenario_parameters]))
    for name in study.internal:
        require_known("internal", name, given, "a parameter of the study")
    nested = _nested(study, [name for name in given if name not in study.internal], model, sources)
    declared = given if model.parameters is None else [*model.parameters, *nested]
    feeding, inner_defaults = study.feeding, with_inner_values(defaults)
    internal = [name for name in given if name in study.internal or name in feeding - set(declared)]
    # A default that an expression reads is written down. The model has it already.
    at_hand = {*given, *(name for constants in study.constants({}) for name in constants)}
    read = {name: inner_defaults[name] for name in sorted(feeding - at_hand)}
    # So is one that some scenarios leave alone, and the rest of a parameter of which a part is set.
    partly_set = [*map(root_of, nested), *(name for name in study.scenario_parameters if name in feeding)]
    started = {
        name: inner_defaults[name]
        for name in partly_set
        if inner_defaults.get(name) is not None and name not in (*factors, *study.computed)
    }
    update = {
        "fixed": study.fixed
        | {name: each for name, each in (read | started).items() if name not in study.fixed},
        "nested": nested or None,
        "internal": [*internal, *(name for name in read if name not in started)],
    }
    return study.model_copy(update=update)


def _with_plain_expressions(study: Study, factors: list[str], defaults: dict[str, Any]) -> Study:
    """With each name checked, and odd ones in backquotes."""
    constants = study.constants(defaults)
    known = [*factors, *(name for each in constants for name in each if name not in study.computed)]
    computed, constraints = {}, []
    for name, text in study.computed.items():
        computed[name] = _parsed(f"computed.{name}", text, study, known).text
        known.append(name)
    for number, text in enumerate(study.constraints, start=1):
        expression = _parsed(f"constraints.{number}", text, study, known)
        if not expression.is_condition:
            raise BadKey(f"constraints.{number}", f"'{text}' is no comparison. Write it like low < high.")
        constraints.append(expression.text)
    study = study.model_copy(update={"computed": computed, "constraints": constraints})
    for number, text in enumerate(constraints, start=1):
        for name in sorted(study.behind([text]) - {*factors, *computed}):
            if any(each.get(name) != constants[0].get(name) for each in constants):
                raise BadKey(
                    f"constraints.{number}",
                    f"this depends on '{name}', which differs between scenarios, but scenarios are compared "
                    f"at the same points. Make '{name}' a factor, or write a study for each value.",
                )
    return study


def _parsed(key: str, text: str, study: Study, known: list[str]) -> Expression:
    """`known` holds the names that have a value by then."""
    try:
        expression = Expression.parse(text, [*known, *study.computed])
    except ValueError as error:
        raise BadKey(key, str(error)) from None
    for name in sorted(expression.names):
        if name in study.computed and name not in known:
            raise BadKey(key, f"'{name}' is not worked out until later. Compute it further up.")
        require_known(key, name, known, "a factor or a parameter with a value")
    for name, word in expression.words:
        if name in study.factors and (levels := study.factors[name].levels):
            require_known(key, word, map(level_text, levels), f"a level of '{name}'")
    return expression


def _nested(study: Study, given: list[str], model: Model, sources: Sources) -> list[str]:
    dotted = [name for name in given if "." in name and all(name.split("."))]
    if isinstance(study.nested, list):
        for name in study.nested:
            require_known("nested", name, dotted, "a parameter with a dot in its name")
        return study.nested
    if study.nested is not None or not dotted:
        return dotted if study.nested else []
    if model.parameters is not None:
        return [name for name in dotted if root_of(name) in model.parameters and name not in model.parameters]
    # A plain dict may be read either way, and a model that reads the flat key must go on getting it.
    hints = CodeHints(sources.code | _python_inputs(sources))
    holders = {
        name for each in study.settings for name, value in each.items() if isinstance(value, dict | list)
    }
    holders |= {name for name, factor in study.factors.items() if factor.has_lists}
    holders |= hints.looked_up_by(study.model.name.rpartition(":")[2])
    return [name for name in dotted if root_of(name) in holders and not hints.spells(name)]


def _python_inputs(sources: Sources) -> dict[str, str]:
    """Code that the model may load by other means than an import statement."""
    return {
        name: path
        for name, path in sources.data.items()
        if path.endswith(".py") and Path(path).is_file() and Path(path).stat().st_size < _LARGEST_INPUT
    }
