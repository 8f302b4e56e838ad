"""One output's independent observations, for the measures that suit any sample."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..study.designs.base import Design
from .base import Floats, flaw_of, standardised
from .confounding import is_confounded
from .deterministic import deterministic_outputs
from .hidden import Terms
from .results import Results


@dataclass(frozen=True)
class Observations:
    factors: pd.DataFrame
    # By observation and replicate.
    runs: Floats
    # What all of the output's rows have in common.
    cells: dict[str, Any]
    # A design's factors do only under constraints or correlations.
    may_go_together: bool
    # None if the output gets no verdicts.
    terms: Terms | None

    @cached_property
    def means(self) -> Floats:
        return self.runs.mean(axis=1)

    @cached_property
    def standardised(self) -> Floats:
        return standardised(self.runs)

    @cached_property
    def variance_kept(self) -> float:
        """The variance of the means, as a share of a single run's."""
        return float(self.standardised.mean(axis=1).var()) if self.runs.shape[1] > 1 else 1.0

    @cached_property
    def largest_shares(self) -> dict[str, float]:
        if self.terms is None:
            return {}
        return self.terms.largest_shares(self.standardised.mean(axis=1), self.standardised.var(axis=1))

    def is_confounded(self, factor: str, alpha: float) -> bool:
        others = self.factors.drop(columns=factor)
        return self.may_go_together and is_confounded(self.means, self.factors[factor], others, alpha)


def observations(results: Results, outputs: list[str]) -> Iterator[Observations]:
    by_scenario, design = dict(results.by_scenario()), results.design
    may_go_together = design.method == "table" or results.study.is_dependent
    terms, terms_of = None, None
    for sample, cells in _usable_samples(results, outputs):
        factors, output = sample[results.factors], cells["output"]
        runs = sample[[output]].to_numpy(dtype=float)
        if _averages_replicates(design):
            every = by_scenario[cells["scenario"]][output].to_numpy(dtype=float)
            runs = every.reshape(-1, design.replicates)[sample.index]
        judged = cells["verdict"] is None and len(sample) > 1
        if judged and terms_of != (cells["scenario"], len(sample)):
            terms, terms_of = Terms(factors), (cells["scenario"], len(sample))
        yield Observations(factors, runs, cells, may_go_together, terms if judged else None)


def _averages_replicates(design: Design) -> bool:
    return design.sampled or design.common_seeds


def independent_sample(results: Results, runs: pd.DataFrame, outputs: list[str]) -> pd.DataFrame:
    """One scenario's factors and outputs as independent observations.

    These are the runs themselves in a listed design with independent seeds. Otherwise they are the
    means over replicates, at those points that the design drew independently.
    """
    design = results.design
    if not _averages_replicates(design):
        return runs[[*results.factors, *outputs]]
    points = runs.iloc[:: design.replicates][results.factors].reset_index(drop=True)
    with np.errstate(invalid="ignore"):
        means = {name: runs[name].to_numpy().reshape(-1, design.replicates).mean(axis=1) for name in outputs}
    at_points = pd.concat([points, pd.DataFrame(means, index=points.index)], axis=1)
    return at_points.iloc[design.independent_points(results.study)]


def _usable_samples(results: Results, outputs: list[str]) -> Iterator[tuple[pd.DataFrame, dict[str, Any]]]:
    """For each scenario and output: the independent observations with a value, and their rows' common cells."""
    copied = set() if results.design.sampled else deterministic_outputs(results, outputs)
    for scenario, runs in results.by_scenario():
        sample = independent_sample(results, runs, outputs)
        for output in outputs:
            usable = sample[np.isfinite(sample[output])]
            missing = len(sample) - len(usable)
            if output in copied and results.factors:
                usable = usable.drop_duplicates(results.factors)
            counts = {"n": len(usable), "missing": missing}
            yield usable, counts | {"output": output, "scenario": scenario, "verdict": flaw_of(runs[output])}
