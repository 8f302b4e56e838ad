"""What a reader needs to check a report: the parameters with their origin, and provenance."""

import io
from typing import Any

import pandas as pd
from ruamel.yaml import YAML

from ..analyses.results import Results
from .page import Page
from .wording import listing, shown_level

ORIGINS = (
    "Origins: paper, stated in the source; author, from the author's own code or files; inferred, "
    "worked out from "
    "the source's numbers; assumed, chosen where the source is silent; fitted, chosen with a result in view."
)


def _default(declared: dict[str, Any]) -> str:
    return "" if declared.get("required", True) else shown_level(declared["default"])


def parameter_table(results: Results) -> pd.DataFrame:
    """Every parameter with its value in the study, the varied ones first."""
    study, declared = results.study, results.provenance.get("parameters", {})
    values = {
        name: study.factors[name].describe() if name in study.factors else "from the table"
        for name in results.factors
    }
    for name in study.scenario_parameters:
        settings = [
            shown_level(each[name]) if name in each else _default(declared.get(name, {}))
            for each in study.settings
        ]
        values[name] = f"by scenario: {listing(dict.fromkeys(setting or 'not set' for setting in settings))}"
    values |= {name: shown_level(value) for name, value in study.fixed.items() if name not in values}
    rows = []
    for name in dict.fromkeys([*values, *declared]):
        own = declared.get(name, {})
        row = {
            "Parameter": name,
            "Symbol": own.get("symbol", ""),
            "In this study": values.get(name, _default(own)),
        }
        rows.append(
            row
            | {
                "Default": _default(own),
                "Default's origin": own.get("origin", ""),
                "Meaning": own.get("meaning", ""),
            }
        )
    table = pd.DataFrame(rows)
    return table.loc[:, (table != "").any()]


def declaration_table(declared: dict[str, dict[str, Any]]) -> pd.DataFrame:
    """A model's own declaration of its parameters."""
    rows = [
        [name, each["symbol"], _default(each), each["valid"], each["origin"], each["meaning"]]
        for name, each in declared.items()
    ]
    return pd.DataFrame(rows, columns=["Parameter", "Symbol", "Default", "Valid", "Origin", "Meaning"])


def report_parameters(page: Page, results: Results) -> None:
    table = parameter_table(results)
    if len(table):
        page.heading("Parameters")
        caption = "The model's parameters." + (f" {ORIGINS}" if "Default's origin" in table else "")
        page.table("parameters", table, caption)


def describe_environment(provenance: dict[str, Any]) -> str:
    packages = ", ".join(f"{name} {version}" for name, version in provenance["packages"].items())
    return f"Made with {packages}." + (f" Commit {provenance['commit']}." if provenance["commit"] else "")


def report_provenance(page: Page, results: Results) -> None:
    page.heading("Provenance")
    page.paragraph(
        f"Model {results.study.model.name}, source hash {results.provenance['model_source_hash']}; "
        f"study seed {results.study.seed}. {describe_environment(results.provenance)}"
    )
    text, writer = io.StringIO(), YAML(typ="safe", pure=True)
    writer.representer.sort_base_mapping_type_on_output = False
    writer.dump(
        {key: value for key, value in results.study.as_written().items() if value not in (None, {})}, text
    )
    page.listing("The study as resolved", text.getvalue())
