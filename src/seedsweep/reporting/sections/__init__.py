"""How each analysis is told: by the `Section` that is named after its method, as `SobolSection` is."""

from collections.abc import Iterator, Mapping, Sequence
from importlib import import_module
from pkgutil import iter_modules

import pandas as pd

from ...analyses import ANALYSES
from ...analyses.base import Analysis
from ...analyses.results import Results
from .common import Section

# Sections, and those that are to be used in their place.
StandIns = Mapping[type[Section], type[Section]]

# A section is found once its class exists, so that none has to be listed.
for _module in iter_modules(__path__):
    import_module(f"{__name__}.{_module.name}")


def section_of(method: str) -> type[Section]:
    """An analysis without a section of its own is shown as its plain tables."""
    named = (kind for kind in _descendants(Section) if kind.__name__.lower() == f"{method}section")
    return next(named, Section)


def _descendants(kind: type[Section]) -> Iterator[type[Section]]:
    for child in kind.__subclasses__():
        yield child
        yield from _descendants(child)


def sections_of(
    results: Results,
    analyses: Sequence[Analysis],
    tables: dict[str, pd.DataFrame],
    stand_ins: StandIns | None = None,
) -> list[Section]:
    """Those of the analyses that have written tables, in the order of `ANALYSES`."""
    options = {analysis.method: analysis.model_dump() for analysis in reversed(analyses)}
    sections = []
    for method in ANALYSES:
        own = {name: table for name, table in tables.items() if name.partition("_")[0] == method}
        if own and method in options:
            kind = section_of(method)
            sections.append((stand_ins or {}).get(kind, kind)(results, options[method], own))
    return sections
