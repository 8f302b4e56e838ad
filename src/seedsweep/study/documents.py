"""Reading a YAML file into a pydantic model, with errors that name the file, the key and the mend."""

import types
import typing
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError
from ruamel.yaml import YAML
from ruamel.yaml.constructor import SafeConstructor
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode, SequenceNode

from ..errors import BadKey, InputError, suggest
from ..readers.text import decode

MAX_BYTES = 1 << 20
# Once every alias is written out.
_MAX_NODES, _MAX_CHARACTERS = 500_000, 4 * MAX_BYTES

_PLAIN_WORDS = {
    "missing": "this key is needed. Add it.",
    "too_short": "this list is too short. Add values to it.",
    "too_long": "this list is too long. A range is written [low, high].",
    "model_type": "expected keys and values, such as {key: value}.",
    "dict_type": "expected keys and values, such as {key: value}.",
    "list_type": "expected a list, such as [a, b].",
    "tuple_type": "expected a list, such as [low, high].",
}


class Strict(BaseModel):
    """A part of a file that users write: unknown keys are errors."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        defer_build=True,
    )


def optional(default: Any, description: str | None = None, **limits: Any) -> Any:
    """A key that is left out of dumps while it has its default, since stored studies are known by their hash."""
    return Field(default, description=description, exclude_if=lambda value: value == default, **limits)


def _refuse_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("expected a number, not true or false.")
    return value


def _names_as_text(given: Any) -> Any:
    """A key with nothing under it is empty, and a key that looks like a number is still a name."""
    if isinstance(given, dict):
        return {str(name): value for name, value in given.items()}
    return {} if given is None else given


Named = BeforeValidator(_names_as_text)
Whole = Annotated[int, BeforeValidator(_refuse_boolean)]
Real = Annotated[float, BeforeValidator(_refuse_boolean)]
Schema = TypeVar("Schema", bound=BaseModel)


class _Constructor(SafeConstructor):
    """Reads what looks like a date as the text that it is."""


_Constructor.add_constructor("tag:yaml.org,2002:timestamp", SafeConstructor.construct_yaml_str)


def _parser() -> YAML:
    # YAML 1.2, in which 1e-3 is a number and `no` is a word.
    parser = YAML(typ="safe", pure=True)
    parser.Constructor = _Constructor
    return parser


def _text(path: Path) -> str:
    # Text pasted from a web page has non-breaking spaces, which look like indentation and are none.
    return decode(path).text.replace("\xa0", " ")


def named_file(name: str, root: Path) -> Path:
    """A file that a study names: from the project's folder, or else from that of the studies."""
    places = [root / name, root / "config" / "studies" / name]
    return next((place for place in places if place.exists()), places[0])


def read_document(path: Path, schema: type[Schema]) -> Schema:
    if path.is_file() and path.stat().st_size > MAX_BYTES:
        raise InputError(f"{path} is larger than {MAX_BYTES >> 20} MB. Put long lists in a `table` design.")
    text = _text(path)
    try:
        _key_lines(path, text)
        content = _parser().load(text)
    except MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        raise InputError(
            f"{path}, line {mark.line + 1}: this is not valid YAML ({error.problem}). "
            "Indent with spaces, not tabs, close every bracket, and quote text that holds ': '."
        ) from None
    except (YAMLError, RecursionError, ValueError) as error:
        raise InputError(f"{path}: this is not valid YAML ({str(error).splitlines()[0]}).") from None
    with blame(path):
        return validate(schema, {} if content is None else content)


@contextmanager
def blame(path: Path) -> Iterator[None]:
    """Put the file's name, and the key's line, in front of a `BadKey`."""
    try:
        yield
    except BadKey as error:
        lines = _key_lines(path, _text(path)) if path.is_file() else {}
        key = error.key
        while key and key not in lines:
            key = key.rpartition(".")[0]
        place = f"{path}, line {lines[key]}" if key else str(path)
        raise InputError(f"{place}: {error if error.key else error.problem}") from None


def _key_lines(path: Path, text: str) -> dict[str, int]:
    """The line of each dotted key. Refuses a key given twice, and aliases that multiply without end."""
    lines: dict[str, int] = {}
    waiting: list[tuple[str, Node]] = [("", _parser().compose(text))]
    characters = 0
    for _ in range(_MAX_NODES):
        if not waiting:
            return lines
        prefix, node = waiting.pop()
        if isinstance(node, SequenceNode):
            children = [(str(number), item, item) for number, item in enumerate(node.value, start=1)]
        elif isinstance(node, MappingNode):
            children = [(_key_text(path, name), name, value) for name, value in node.value]
        else:
            continue
        characters += sum(
            len(name) * (marked is not child) + (len(child.value) if isinstance(child, ScalarNode) else 0)
            for name, marked, child in children
        )
        if characters > _MAX_CHARACTERS or len(waiting) > _MAX_NODES:
            break
        seen: dict[str, int] = {}
        for name, marked, child in children:
            line = marked.start_mark.line + 1
            if name in seen:
                raise InputError(
                    f"{path}, line {line}: {prefix}{name}: duplicate key, first given on line {seen[name]}. "
                    "Remove one."
                )
            seen[name] = lines[prefix + name] = line
            waiting.append((f"{prefix}{name}."[-200:], child))
    raise InputError(
        f"{path} expands past the limit of {_MAX_NODES:,} values or {_MAX_CHARACTERS >> 20} MB of text. "
        "Use fewer aliases, and put long texts in a file among the model's inputs."
    )


def _key_text(path: Path, key: Node) -> str:
    if not isinstance(key, ScalarNode):
        line = key.start_mark.line + 1
        raise InputError(
            f"{path}, line {line}: a key is a name, not a list or a mapping. Quote it if it is one."
        )
    return str(key.value)


def validate(schema: type[Schema], content: Any, key: str = "") -> Schema:
    """Build `schema` from what stands under `key`, or raise a `BadKey` for the likeliest cause."""
    try:
        return schema.model_validate(content)
    except ValidationError as failure:
        # A misspelt key also leaves the right one missing, and is the more useful to name.
        error = min(failure.errors(), key=lambda each: each["type"] != "extra_forbidden")
    location = error["loc"]
    if error["type"] == "extra_forbidden":
        problem = f"unknown key. {suggest(str(location[-1]), _keys_at(schema, location[:-1]))}"
    else:
        problem = _PLAIN_WORDS.get(error["type"]) or describe_error(error)
    parts = [str(part + 1) if isinstance(part, int) else part for part in location]
    raise BadKey(".".join(filter(None, [key, *parts])), problem)


def describe_error(error: Mapping[str, Any]) -> str:
    """One of pydantic's errors as a sentence."""
    if error["type"] in ("value_error", "assertion_error"):
        return str(error["ctx"]["error"])
    expected = error["msg"].replace("Input should", "should")
    sentence = f"{error['input']!r:.60} is not allowed: it {expected}."
    if error["type"] == "literal_error" and isinstance(error["input"], str):
        hint = suggest(error["input"], error["ctx"]["expected"].split("'")[1::2])
        return f"{sentence} {hint}" if hint.startswith("Did") else sentence
    return sentence


def _keys_at(annotation: Any, location: tuple[int | str, ...]) -> list[str]:
    """The keys that the schema allows at a location."""
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    if origin in (typing.Union, types.UnionType, Annotated):
        return [key for option in arguments for key in _keys_at(option, location)]
    if origin in (dict, list) and location:
        return _keys_at(arguments[-1], location[1:])
    if not (isinstance(annotation, type) and issubclass(annotation, BaseModel)):
        return []
    fields = {field.alias or name: field.annotation for name, field in annotation.model_fields.items()}
    return _keys_at(fields.get(str(location[0])), location[1:]) if location else list(fields)
