"""A Python function of (params, seed), whose params may be a pydantic model or a dataclass."""

import dataclasses
import inspect
import sys
import typing
from collections.abc import Callable
from typing import Any

from pydantic import BaseModel, ConfigDict, PydanticUserError, TypeAdapter, ValidationError
from pydantic.fields import FieldInfo
from pydantic_core import to_jsonable_python

from ..errors import BadKey
from ..study.documents import describe_error
from .model import Model, Parameter, check_parameter_names, describe_exception, import_object

_BOUNDS = {"ge": "from", "gt": "above", "le": "to", "lt": "below"}


def function_model(reference: str) -> Model:
    function = import_object(reference)
    if inspect.isclass(function):
        raise BadKey("model", f"{reference} is a class. For Mesa, write {{mesa: {reference}, steps: 100}}.")
    results = getattr(sys.modules[reference.partition(":")[0]], "RESULTS", None)
    labelled = isinstance(results, dict) and all(isinstance(label, str) for label in results.values())
    labels = dict(results or {}) if labelled else {}
    kind = _parameter_class(function, reference)
    if kind is None:
        return Model(function, results=labels)
    try:
        parameters = {name: _describe(field) for name, field in _fields(kind).items()}
        return Model(function, _builder(kind, parameters), parameters, labels)
    except (NameError, PydanticUserError) as error:
        raise BadKey(
            "model",
            f"the fields of {kind.__name__} cannot be read: {str(error).splitlines()[0]}. "
            "Import each field's type at the top of the module, outside TYPE_CHECKING.",
        ) from None


def _parameter_class(function: Callable[..., Any], reference: str) -> Any:
    signature = inspect.signature(function)
    try:
        signature.bind({}, 0)
    except TypeError:
        raise BadKey("model", f"{reference} takes {signature}. Make it take (params, seed).") from None
    annotation = next(iter(signature.parameters.values())).annotation
    if isinstance(annotation, str):
        # Only this annotation: the others may name things that are imported for type checking alone.
        namespace = getattr(inspect.unwrap(function), "__globals__", {})
        try:
            annotation = eval(annotation, namespace)
        except (NameError, AttributeError, TypeError, SyntaxError):
            return None
    if inspect.isclass(annotation) and (
        issubclass(annotation, BaseModel) or dataclasses.is_dataclass(annotation)
    ):
        return annotation
    return None


def _fields(kind: Any) -> dict[str, FieldInfo]:
    if issubclass(kind, BaseModel):
        return {
            field.validation_alias if isinstance(field.validation_alias, str) else name: field
            for name, field in kind.model_fields.items()
        }
    hints = typing.get_type_hints(kind, include_extras=True)
    fields = {}
    for field in dataclasses.fields(kind):
        if field.init:
            fields[field.name] = FieldInfo.from_annotated_attribute(hints[field.name], field)
            fields[field.name].description = fields[field.name].description or field.metadata.get("meaning")
    return fields


def _describe(field: FieldInfo) -> Parameter:
    extra = field.json_schema_extra if isinstance(field.json_schema_extra, dict) else {}
    known = not (field.is_required() or field.default_factory_takes_validated_data)
    default = field.get_default(call_default_factory=True) if known else None
    return Parameter(
        required=field.is_required(),
        default=to_jsonable_python(default, fallback=lambda value: type(value).__name__),
        is_float=field.annotation is float,
        valid=_valid_values(field),
        meaning=field.description or "",
        symbol=str(extra.get("symbol", "")),
        origin=str(extra.get("origin", "")),
    )


def _valid_values(field: FieldInfo) -> str:
    if typing.get_origin(field.annotation) is typing.Literal:
        return ", ".join(map(str, typing.get_args(field.annotation)))
    if field.annotation is bool:
        return "true, false"
    bounds = {
        word: getattr(rule, bound)
        for bound, word in _BOUNDS.items()
        for rule in field.metadata
        if isinstance(getattr(rule, bound, None), int | float)
    }
    words = " ".join(f"{word} {value:g}" for word, value in bounds.items())
    return words.removeprefix("from ") if list(bounds) == ["from", "to"] else words


def _builder(kind: Any, parameters: dict[str, Parameter]) -> Callable[[dict[str, Any]], Any]:
    # Inside a list, because only then does a plain dataclass take on this configuration.
    construct = TypeAdapter(
        list[kind], config=ConfigDict(arbitrary_types_allowed=True)
    ).validator.validate_python

    def build(values: dict[str, Any]) -> Any:
        try:
            # pydantic's default is to drop an unknown name silently, at any depth.
            return construct([values], extra="forbid")[0]
        except ValidationError as failure:
            check_parameter_names(values, parameters)
            error = failure.errors()[0]
            name, *inner = [str(part) for part in error["loc"][1:]] or [""]
            if error["type"] in ("extra_forbidden", "unexpected_keyword_argument"):
                raise BadKey(name, f"'{name}' has no key '{'.'.join(inner)}'. Check its spelling.") from None
            raise BadKey(name, describe_error(error)) from None
        except Exception as error:
            raise BadKey("", describe_exception(error)) from None

    return build
