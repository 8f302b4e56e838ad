"""The JSON Schema of a study file, for editors. `python -m seedsweep.pipeline.schema` prints it."""

import json
from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel

from ..analyses import ANALYSES
from ..study.designs import DESIGNS
from ..study.schema import Study


def study_schema() -> str:
    schema = Study.model_json_schema()

    def one_of(methods: Mapping[str, type[BaseModel]]) -> dict[str, Any]:
        options: list[dict[str, Any]] = [{"enum": list(methods)}]
        for method, kind in methods.items():
            options.append(kind.model_json_schema())
            options[-1]["properties"]["method"] = {"const": method}
        return {"anyOf": options}

    properties = schema["properties"]
    properties["design"] = one_of(DESIGNS)
    del schema["$defs"]["Design"]
    properties["analyses"] = {"type": "array", "items": one_of(ANALYSES)}
    properties["model"] = {"anyOf": [{"type": "string"}, {"type": "array"}, properties["model"]]}
    for key in ("keep_series", "keep_tables"):
        properties[key]["anyOf"].append({"type": "string"})
    schema["$defs"]["ModelSource"]["properties"]["command"]["anyOf"][0]["items"] = {
        "type": ["string", "number"]
    }
    text = json.dumps(
        {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}, indent=1, ensure_ascii=False
    )
    # pydantic leaves a bound under its own name when a validator stands before it.
    for own, standard in {
        "ge": "minimum",
        "gt": "exclusiveMinimum",
        "le": "maximum",
        "lt": "exclusiveMaximum",
    }.items():
        text = text.replace(f'"{own}":', f'"{standard}":')
    return text + "\n"


if __name__ == "__main__":
    print(study_schema(), end="")
