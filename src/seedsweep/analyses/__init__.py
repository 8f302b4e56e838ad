"""Analyses: each turns a study's results into tables. A new one is listed here."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from pydantic_core import to_jsonable_python

from ..errors import BadKey, require_known
from ..study.documents import validate
from ..study.schema import Study
from .base import Analysis
from .calibration import Calibration
from .fast import Fast
from .friedman import Friedman
from .kruskal import Kruskal
from .linear import PartialRankCorrelation, StandardisedRegression
from .morris import Morris
from .ols import Ols
from .pawn import Pawn
from .posterior import Posterior
from .precision import Precision
from .regions import Regions
from .results import Results
from .sobol import Sobol
from .summary import Summary
from .surrogate import Surrogate
from .two_sample import MannWhitney, Wilcoxon

# In the order in which a report tells them.
ANALYSES: dict[str, type[Analysis]] = {
    "regions": Regions,
    "calibration": Calibration,
    "posterior": Posterior,
    "surrogate": Surrogate,
    "sobol": Sobol,
    "morris": Morris,
    "fast": Fast,
    "pawn": Pawn,
    "prcc": PartialRankCorrelation,
    "src": StandardisedRegression,
    "kruskal": Kruskal,
    "friedman": Friedman,
    "mannwhitney": MannWhitney,
    "wilcoxon": Wilcoxon,
    "ols": Ols,
    "precision": Precision,
    "summary": Summary,
}


def analyses_of(study: Study, factors: list[str]) -> list[Analysis]:
    """The study's analyses, or those that suit its design, and then the descriptive ones that every study gets."""
    design = study.design
    asked = study.analyses
    if asked is None:
        asked = [
            {"method": name} | kind.default_options(design)
            for name, kind in ANALYSES.items()
            if kind.is_default_for(design)
        ]
    analyses = [
        _checked(options, f"analyses.{number}", study, factors) for number, options in enumerate(asked, 1)
    ]
    for number, analysis in enumerate(analyses):
        if not analysis.repeatable and analysis.method in [earlier.method for earlier in analyses[:number]]:
            raise BadKey(f"analyses.{number + 1}", f"'{analysis.method}' is listed twice. Remove one.")
    listed = {analysis.method for analysis in analyses}
    # Stored studies are known by their hash, and have these in the reverse of the report's order.
    always = [name for name, kind in reversed(ANALYSES.items()) if kind.is_always_run_for(design)]
    return analyses + [with_defaults(ANALYSES[name]) for name in always if name not in listed]


def with_defaults(kind: type[Analysis]) -> Analysis:
    """A listed analysis, or a variant of one, with no option set."""
    methods = {listed: name for name, listed in ANALYSES.items()}
    method = next(methods[ancestor] for ancestor in kind.__mro__ if ancestor in methods)
    return kind.model_validate({"method": method})


def _checked(options: dict[str, Any], key: str, study: Study, factors: list[str]) -> Analysis:
    if "method" not in options:
        raise BadKey(f"{key}.method", f"this key is needed. Choose from: {', '.join(ANALYSES)}.")
    require_known(f"{key}.method", str(options["method"]), ANALYSES, "an analysis")
    analysis, design = validate(ANALYSES[options["method"]], options, key), study.design
    if objection := analysis.objection_to(design):
        valid = [name for name, kind in ANALYSES.items() if not kind.objection_to(design)]
        raise BadKey(f"{key}.method", f"{analysis.method} {objection} Valid here: {', '.join(valid)}.")
    try:
        analysis.check(study, factors)
    except BadKey as error:
        raise BadKey(f"{key}.{error.key}", error.problem) from None
    return analysis


def run_analyses(results: Results, analyses: Iterable[Analysis]) -> dict[str, pd.DataFrame]:
    parts: dict[str, list[tuple[Analysis, pd.DataFrame]]] = {}
    for analysis in analyses:
        for name, table in analysis.run(results).items():
            parts.setdefault(name, []).append((analysis, table))
    tables = {}
    for name, each in parts.items():
        joined = pd.concat([table for _, table in each], ignore_index=True)
        ends = np.cumsum([len(table) for _, table in each])
        own_rows = [
            one.conclude(joined)[end - len(table) : end] for (one, table), end in zip(each, ends, strict=True)
        ]
        tables[name] = pd.concat(own_rows, ignore_index=True)
    if results.study.scenarios:
        return tables
    return {name: table.drop(columns="scenario", errors="ignore") for name, table in tables.items()}


def analyse(results: Results, method: str, **options: Any) -> dict[str, pd.DataFrame]:
    """Run one analysis, with the options that a study file would give it, and return its tables by name."""
    options = to_jsonable_python(options, fallback=lambda from_numpy: from_numpy.tolist())
    analysis = _checked({"method": method, **options}, method, results.study, results.factors)
    return run_analyses(results, [analysis])
