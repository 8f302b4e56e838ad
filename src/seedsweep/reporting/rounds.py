"""Why a study with a budget stopped where it did."""

from collections.abc import Sequence

import pandas as pd

from ..analyses.base import INCOMPLETE, Analysis
from ..analyses.growth import OpenVerdicts, deciding
from ..analyses.results import Results
from .wording import counted, listing


def why_it_stopped(
    results: Results, analyses: Sequence[Analysis], tables: dict[str, pd.DataFrame]
) -> list[str]:
    """A finding, or none for a study without a budget."""
    budget, runs = results.design.budget, len(results.runs)
    if budget is None:
        return []
    judges = deciding(list(analyses), results.design)
    still_open = OpenVerdicts.among(tables, judges)
    if still_open.within_reach:
        spent = "is spent" if runs == budget else "allows no further round"
        return [
            f"The study stopped at {runs:,} runs because its budget of {budget:,} {spent}, with "
            f"{counted(still_open.count, 'verdict')} still open. "
            "With a higher design.budget it goes on from the stored runs."
        ]
    stopped = f"The study stopped at {runs:,} of the {budget:,} runs in its budget"
    if still_open.count:
        return [
            f"{stopped}, with {counted(still_open.count, 'verdict')} open that more runs would not settle."
        ]
    if any((tables[each.method]["verdict"] == INCOMPLETE).any() for each in judges if each.method in tables):
        return [
            f"{stopped}. Some verdicts are incomplete for lack of values, which more runs would not mend."
        ]
    return [f"{stopped}, because every verdict was settled."]


def describe_rounds(results: Results) -> str:
    earlier = results.provenance.get("rounds", [])
    if not earlier:
        return ""
    sizes = listing(f"{each['runs']:,} ({each['open_verdicts']})" for each in earlier)
    return (
        f"The study grew in rounds, and all verdicts are those of the last. The earlier rounds' runs, with the "
        f"verdicts that they left open, were {sizes}."
    )
