"""The analyses that suit runs made elsewhere, chosen by the kind of design that they form."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path
from typing import ClassVar

import numpy as np
import pandas as pd

from ..readers.levels import cells_of, has_levels
from ..readers.runs import ForeignRuns
from ..study.designs.table import TableOfRows
from . import ANALYSES, analyses_of, run_analyses, with_defaults
from .base import Analysis
from .comparisons import RankTest, baseline_of
from .elsewhere_samples import numbered, sample_results, study_of
from .kruskal import Kruskal
from .precision import Precision
from .results import Results
from .sobol import Sobol
from .sobol_elsewhere import SaltelliWithoutSeed, SobolWithoutSeed
from .summary import Summary
from .surrogate.analysis import Surrogate, is_continuous
from .surrogate.model import FEWEST_TO_FIT

# A sample fills under this share of the combinations of its levels.
_SPARSE = 0.25
_FEWEST_FOR_SHARES = 40
_SHARING = 0.25
_PAIRED_NOTE = (
    "The cells share their seeds, so the findings rest on paired tests of those that every cell has. "
    "The Kruskal-Wallis table, which takes the runs as independent, is written beside them for comparison."
)
_SHARING_NOTE = (
    "Many runs share their values of some factors, so the tests that need independent runs use only {:,} of them. "
    "If this is a Saltelli sample, give all of its rows in their order, with NaN for a run that failed."
)


class _RandomPoints(TableOfRows):
    sampled: ClassVar[bool] = True


@dataclass
class Plan:
    """`results` and `analyses` make the report. Tables are only stored for those in `unreported`."""

    results: Results
    analyses: list[Analysis]
    notes: list[str] = field(default_factory=list)
    unreported: list[Analysis] = field(default_factory=list)
    # By method, the part of the runs that it may take as independent, where that is not all of them.
    narrowed: dict[str, Results] = field(default_factory=dict)

    def add(self, analysis: Analysis, *, reported: bool = True) -> None:
        (self.analyses if reported else self.unreported).append(analysis)

    def run(self, analyses: list[Analysis]) -> dict[str, pd.DataFrame]:
        tables = run_analyses(self.results, [each for each in analyses if each.method not in self.narrowed])
        for each in analyses:
            if each.method in self.narrowed:
                tables |= run_analyses(self.narrowed[each.method], [each])
        return tables


def plan_for(
    found: ForeignRuns, name: str, folder: Path, group_of: Mapping[str, str], *, deterministic: bool = False
) -> Plan:
    """`group_of` names the groups of a SALib file."""
    if found.layout:
        plan = _plan_for_layout(sample_results(found, name, folder, group_of, deterministic=deterministic))
        plan.notes += _about_the_layout(found, plan.results)
    else:
        results = _table_results(found, name, folder, deterministic)
        plan = _plan_for_sample(results) if _is_a_sample(results) else _plan_for_levels(results)
    for listed in (plan.analyses, plan.unreported):
        listed[:] = [each.without(found.unnamed) if isinstance(each, RankTest) else each for each in listed]
    return plan


def _analyses(*kinds: type[Analysis]) -> list[Analysis]:
    return [with_defaults(kind) for kind in kinds]


def _measures_of_a_sample(results: Results) -> list[Analysis]:
    """Those that a Latin hypercube gets beside its surrogate, as far as they can do without that design."""
    kinds = [kind for kind in ANALYSES.values() if "lhs" in kind.default_for and kind is not Surrogate]
    return _analyses(*(kind for kind in kinds if not kind.objection_to(results.design)))


def _table_results(found: ForeignRuns, name: str, folder: Path, deterministic: bool) -> Results:
    """The runs as those of a `table` design, under common seeds if every cell has the same ones."""
    runs = found.runs.reset_index(drop=True)
    cells, paired = cells_of(runs, found.parameters), False
    if found.seeds is not None and not {"seed", "replicate"} & set(runs):
        seeds, distinct = pd.factorize(found.seeds)
        once_each = not pd.DataFrame({"cell": cells, "seed": seeds}).duplicated().any()
        # A few lost runs do not make the rest independent.
        shared = (np.bincount(seeds[seeds >= 0]) == cells.max() + 1).sum()
        paired = bool(once_each and seeds.min() == 0 and shared > max(1, len(distinct) / 2))
        runs = runs.assign(seed=seeds, replicate=seeds) if paired else runs
    replicates = int(np.bincount(cells).min())
    design = TableOfRows(method="table", file=name, replicates=replicates, common_seeds=paired)
    study = study_of(name, design, deterministic=deterministic)
    return Results(name, study, runs, found.parameters, found.outputs, folder)


def _plan_for_levels(results: Results) -> Plan:
    plan = Plan(results, analyses_of(results.study, results.factors))
    if results.design.common_seeds:
        plan.notes, plan.unreported = [_PAIRED_NOTE], _analyses(Kruskal)
    return plan


def _is_a_sample(results: Results) -> bool:
    """Whether the points are scattered, so that hardly any two differ in one factor alone."""
    runs = results.runs[results.factors]
    points = runs.drop_duplicates()
    if runs.nunique().max() > len(runs) / 2:
        return len(points) > 3
    if (
        len(points) < FEWEST_TO_FIT
        or len(results.factors) < 2
        or baseline_of(results, results.runs) is not None
    ):
        return False
    numbers = points.select_dtypes("number")
    if numbers.size and numbers.nunique().max() > len(points) / 2:
        return True
    is_sparse = len(points) < _SPARSE * math.prod(points.nunique().tolist())
    return is_sparse and (
        any(is_continuous(column) for _, column in points.items()) or not _are_shares(numbers)
    )


def _are_shares(numbers: pd.DataFrame) -> bool:
    """Whether one is a sum of the others, so that even a full grid leaves most combinations out."""
    correlations = numbers.corr().fillna(0).to_numpy()
    return bool(numbers.size and np.linalg.eigvalsh(correlations).min() < 0.01)


def _plan_for_sample(results: Results) -> Plan:
    """The surrogate takes all runs. Other measures would take the runs at one point for so many points."""
    cells = cells_of(results.runs, results.factors)
    points = results.runs[results.factors].iloc[np.unique(cells, return_index=True)[1]]
    measures = _measures_of_a_sample(results)
    surrogate, kruskal, precision, summary = _analyses(Surrogate, Kruskal, Precision, Summary)
    plan = Plan(results, [*measures, summary])
    # Ranks cannot compare levels that occur once each.
    has_any_levels = any(has_levels(column) for _, column in points.items())
    plan.add(kruskal, reported=has_any_levels or len(results.factors) == 1)
    # With few points it gives hardly any verdicts, and would only silence the measures that can.
    plan.add(surrogate, reported=len(points) >= _FEWEST_FOR_SHARES)
    independent = _independent(points)
    if not independent.all():
        plan.notes.append(_SHARING_NOTE.format(independent.sum()))
    means = _at_random_points(results, cells, independent)
    replicates = means.design.replicates
    if independent.all() and (replicates == 1 or len(results.factors) == 1):
        if results.design.replicates > 1:
            plan.add(precision)
        return plan
    firsts = _as_table(results, means.runs[::replicates])
    plan.narrowed = {each.method: means for each in (*measures, precision)}
    plan.narrowed |= {kruskal.method: firsts, surrogate.method: results}
    has_every_run = len(means.runs) == len(results.runs)
    plan.results = means if has_every_run else results
    if replicates > 1:
        plan.add(precision, reported=has_every_run)
    return plan


def _at_random_points(results: Results, cells: np.ndarray, independent: np.ndarray) -> Results:
    """The independent points that have the usual number of replicates, point by point."""
    runs, sizes = results.runs, np.bincount(cells)
    replicates = int(np.median(sizes[independent]))
    usable = (independent & (sizes >= replicates))[cells] & (runs.groupby(cells).cumcount() < replicates)
    by_point = numbered(runs[usable].iloc[np.argsort(cells[usable], kind="stable")], replicates)
    common_seeds = results.design.common_seeds
    design = _RandomPoints(
        method="table", file=results.name, replicates=replicates, common_seeds=common_seeds
    )
    return replace(results, runs=by_point, study=results.study.model_copy(update={"design": design}))


def _independent(points: pd.DataFrame) -> np.ndarray:
    """All points, unless many were made from others, as when one set of scenarios is run under each policy."""
    ranges = [name for name, column in points.items() if column.nunique() >= FEWEST_TO_FIT]
    for pair in map(list, pairwise(ranges)):
        by_chance = len(points) / points[pair].nunique().prod()
        if points.duplicated(pair).mean() > _SHARING + by_chance:
            # Shuffled, so that the first of each set is not always under the same policy.
            shuffled = points[ranges].reset_index(drop=True).sample(frac=1, random_state=0)
            finest = shuffled.nunique().nlargest(2).index
            return np.asarray(~shuffled[finest].apply(pd.Series.duplicated).any(axis=1).sort_index())
    return np.ones(len(points), dtype=bool)


def _as_table(results: Results, runs: pd.DataFrame) -> Results:
    study = results.study.model_copy(update={"design": TableOfRows(method="table", file=results.name)})
    return Results(results.name, study, runs, results.factors, results.outputs, results.folder)


def _plan_for_layout(results: Results) -> Plan:
    design = results.design
    kinds = [kind for kind in ANALYSES.values() if kind.is_default_for(design)]
    # Sobol indices measure luck themselves.
    needs_precision = design.replicates > 1 and Sobol not in kinds
    if isinstance(design, SaltelliWithoutSeed):
        kinds = [SobolWithoutSeed if kind is Sobol else kind for kind in kinds]
    analyses, kruskal = _analyses(*kinds, Summary, *[Precision] * needs_precision), with_defaults(Kruskal)
    firsts = (runs[:: design.replicates] for _, runs in results.by_scenario())
    independent = pd.concat(runs.iloc[design.independent_points(results.study)] for runs in firsts)
    return Plan(results, analyses, [], [kruskal], {kruskal.method: _as_table(results, independent)})


def _about_the_layout(found: ForeignRuns, results: Results) -> list[str]:
    layout, design = found.layout, results.design
    assert layout is not None
    blocks, rows, _ = layout.rows.shape
    kind = f"Morris sample of {blocks:,} trajectories over {design.get('levels')} levels"
    if layout.method == "sobol":
        second = ", for second-order indices" * layout.second_order
        kind = f"Saltelli sample of {blocks:,} base points, with {rows} rows each{second}"
    replicates = f" Each point has {design.replicates} replicates." * (design.replicates > 1)
    notes = [f"The runs form a {kind}.{replicates}"]
    if groups := [" + ".join(group) for group in layout.groups if len(group) > 1]:
        notes.append(f"These move together, and get one index: {'; '.join(groups)}.")
    if results.study.scenarios:
        notes.append(f"The sample is analysed once for each of: {'; '.join(results.study.scenarios)}.")
    if (cut := int(len(found.runs) - 1 - layout.rows.max())) > 0 and layout.rows.shape[2] == 1 and cut < rows:
        notes.append(f"Left out {cut} runs at the end, where the sample was cut short.")
    if found.seeds is not None and found.seeds.nunique() == 1 and not results.study.deterministic:
        notes.append("Every run has the same seed, so the results hold for that seed.")
    return notes
