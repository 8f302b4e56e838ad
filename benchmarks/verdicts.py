"""How often each analysis errs on the zoo, also when a study stops early, and whether its advice is true.

An analysis takes part if its table has a verdict for each factor. Its design follows from what it declares.
"""

import argparse
import math
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd
from scipy.special import bdtrc

from seedsweep import InputError, Results, analyse
from seedsweep.analyses import ANALYSES
from seedsweep.analyses.base import INFLUENTIAL, NEGLIGIBLE, NEGLIGIBLE_SHARE, UNRESOLVED
from seedsweep.errors import BadKey
from seedsweep.study.designs import DESIGNS
from seedsweep.study.factors import Factor
from seedsweep.study.schema import Study

from .synthetic import run_design
from .zoo import ZOO, Specimen

MATTERS, MOST_WRONG, LEAST_SETTLED_BY_ADVICE = 2.5 * NEGLIGIBLE_SHARE, 0.05, 0.9
# About how many runs a study has, and a sampled design's replicates.
SMALL, LARGE = (1024, 1), (16_384, 4)


@dataclass(frozen=True, eq=False)
class Trial:
    """An analysis on a specimen, under a design that suits it."""

    method: str
    name: str
    specimen: Specimen
    design: dict[str, Any]

    def results(self, seed: int) -> Results:
        return run_design(
            {"seed": seed, "factors": self.specimen.factors, "design": self.design}, y=self.specimen
        )

    def with_design(self, **options: Any) -> "Trial":
        return replace(self, design=self.design | options)

    def table(self, results: Results) -> pd.DataFrame:
        one_by_one = _compares_two_levels(self.method)
        listings = [{"factor": name} for name in results.factors] if one_by_one else [{}]
        return pd.concat([analyse(results, self.method, **each).get(self.method) for each in listings])

    def verdicts(self, results: Results) -> dict[str, str]:
        """A word factor may have a row a level. One influential level is enough; to be cleared, all must be."""
        table, found = self.table(results), {}
        for factor in results.factors:
            given = set(table["verdict"][table["factor"].str.partition(" = ")[0] == factor])
            found[factor] = (
                INFLUENTIAL if INFLUENTIAL in given else given.pop() if len(given) == 1 else UNRESOLVED
            )
        return found


def _compares_two_levels(method: str) -> bool:
    return "levels" in ANALYSES[method].model_fields


def trial_of(method: str, name: str, runs: int, replicates: int) -> Trial:
    kind, specimen = ANALYSES[method], ZOO[name]
    # A table needs a file, and a one-at-a-time design answers for its baseline alone.
    chosen = next(
        each for each in (*kind.default_for, *kind.designs, *DESIGNS) if each not in ("table", "oat")
    )
    design: dict[str, Any] = {"method": chosen, "common_seeds": bool(kind.paired)}
    if DESIGNS[chosen].sampled:
        sized = _with_samples(specimen, design | {"replicates": replicates}, runs)
        if sized is None:
            # The design takes no factor of three words.
            specimen = specimen.at_levels(_levels(specimen, 2, only_listed=True))
            sized = _with_samples(specimen, design | {"replicates": replicates}, runs)
        return Trial(method, name, specimen, sized or design)
    levels = _levels(specimen, 2 if _compares_two_levels(method) else 3)
    cells = math.prod(map(len, levels.values()))
    return Trial(method, name, specimen.at_levels(levels), design | {"replicates": max(2, runs // cells)})


def _levels(specimen: Specimen, most: int, *, only_listed: bool = False) -> dict[str, list[Any]]:
    chosen = {}
    for name, form in specimen.factors.items():
        factor = Factor.model_validate(form)
        if factor.count:
            values = factor.listed or list(range(factor.integer[0], factor.integer[1] + 1))
            chosen[name] = values[max(0, len(values) // 2 - 1) :][:most]
        elif not only_listed:
            chosen[name] = [0.1, 0.9] if most == 2 else [0.1, 0.5, 0.9]
    return chosen


def _with_samples(specimen: Specimen, design: dict[str, Any], runs: int) -> dict[str, Any] | None:
    """With the largest power of two that stays within the runs, or else the smallest that the design takes."""
    sizes = {}
    for samples in (2**power for power in range(2, 17)):
        with suppress(BadKey, InputError, ValueError):
            given = {
                "model": "unused:unused",
                "factors": specimen.factors,
                "design": design | {"samples": samples},
            }
            study = Study.model_validate(given)
            sizes[samples] = (
                study.design.resolve(study, {}, Path()).size(study, Path()) * design["replicates"]
            )
    within = [samples for samples, size in sizes.items() if size <= runs]
    return design | {"samples": max(within, default=min(sizes))} if sizes else None


@cache
def methods_with_verdicts() -> list[str]:
    def gives_verdicts(method: str) -> bool:
        kind = ANALYSES[method]
        # The zoo has no targets to calibrate to.
        if not kind.gives_verdicts or kind.designs == ("calibrate",):
            return False
        trial = trial_of(method, "smooth", 256, 2)
        return "verdict" in trial.table(trial.results(0))

    return list(filter(gives_verdicts, ANALYSES))


def scored(trial: Trial, studies: Iterable[dict[str, str]]) -> pd.DataFrame:
    """A row for each study and factor. An error that the factor's true share does not allow for is NaN."""
    truth = trial.specimen.truth()
    rows = pd.DataFrame([pair for study in studies for pair in study.items()], columns=["factor", "verdict"])
    share = rows["factor"].map(truth.share)
    return rows.assign(
        method=trial.method,
        function=trial.name,
        cleared=(rows["verdict"] == NEGLIGIBLE).astype(float).where(share >= MATTERS),
        blamed=(rows["verdict"] == INFLUENTIAL).astype(float).where(share < 1e-9),
        settled=rows["verdict"].isin([INFLUENTIAL, NEGLIGIBLE]),
        inert_cleared=(rows["verdict"] == NEGLIGIBLE).astype(float).where(share < 1e-9),
    )


def on_zoo(method: str, size: tuple[int, int], seeds: range, names: Iterable[str] = ZOO) -> pd.DataFrame:
    trials = [trial_of(method, name, *size) for name in names]
    return pd.concat(
        scored(trial, (trial.verdicts(trial.results(_seed(trial, seed))) for seed in seeds))
        for trial in trials
    )


def _seed(trial: Trial, seed: int) -> int:
    """Of its own for each function, or they would share their false alarms."""
    return seed * len(ZOO) + list(ZOO).index(trial.name)


def stopped_early(trial: Trial, seed: int, option: str, sizes: list[int]) -> dict[str, str]:
    """All verdicts of the first round that leaves none open, or else of the last."""
    for size in sizes:
        results = trial.with_design(**{option: size}).results(_seed(trial, seed))
        budget = len(results.runs) // size * sizes[-1]
        study = results.study.model_copy(
            update={"design": results.design.model_copy(update={"budget": budget})}
        )
        budgeted = replace(results, study=study)
        vars(budgeted)["points"] = results.points
        verdicts = trial.verdicts(budgeted)
        if not {UNRESOLVED, "constant"} & set(verdicts.values()):
            break
    return verdicts


def in_rounds(seeds: range) -> Iterator[pd.DataFrame]:
    rounds = {
        "sobol": ("samples", range(5, 12)),
        "morris": ("samples", range(3, 9)),
        "kruskal": ("replicates", range(1, 8)),
    }
    for method, (option, powers) in rounds.items():
        for name in ("U-shaped", "rare event", "90% luck"):
            trial, sizes = trial_of(method, name, *LARGE), [2**power for power in powers]
            yield scored(trial, (stopped_early(trial, seed, option, sizes) for seed in seeds))


def advice_followed(trial: Trial, factor: str, seeds: range, *, with_replicates: bool) -> list[bool]:
    """For each study that gives the factor advice: whether following it settles the factor."""
    outcomes = []
    for seed in seeds:
        row = trial.table(trial.results(seed)).set_index("factor").loc[factor]
        plan = {"samples": row["samples_needed"]}
        if with_replicates:
            plan = {"samples": row["samples_with_replicates"], "replicates": row["replicates_needed"]}
        if pd.notna(plan["samples"]):
            larger = trial.with_design(**{option: int(size) for option, size in plan.items()})
            outcomes.append(larger.verdicts(larger.results(seed))[factor] != UNRESOLVED)
    return outcomes


def advice_table(seeds: range) -> pd.DataFrame:
    cases = [
        ("sobol", "reshuffled", "idle", {"samples": 256, "replicates": 2}, False),
        ("sobol", "reshuffled", "idle", {"samples": 256, "replicates": 1}, True),
        ("sobol", "reshuffled", "b", {"samples": 256, "replicates": 1}, True),
        ("sobol", "low corner", "b", {"samples": 256, "replicates": 1}, True),
        ("morris", "U-shaped", "idle", {"samples": 16, "replicates": 4}, False),
        ("morris", "reshuffled", "idle", {"samples": 16, "replicates": 1}, True),
    ]
    rows = []
    for method, name, factor, design, with_replicates in cases:
        trial = trial_of(method, name, *SMALL).with_design(**design)
        settled = advice_followed(trial, factor, seeds, with_replicates=with_replicates)
        followed = "replicates_needed" if with_replicates else "samples_needed"
        rows.append([method, name, factor, followed, len(settled), sum(settled) / max(len(settled), 1)])
    return pd.DataFrame(rows, columns=["method", "function", "factor", "followed", "studies", "settled"])


def worst_rates(rows: pd.DataFrame) -> pd.DataFrame:
    """By method and function: how often its most often misjudged factor is cleared, or blamed."""
    by_factor = rows.groupby(["method", "function", "factor"], sort=False)[["cleared", "blamed"]].mean()
    return by_factor.groupby(["method", "function"], sort=False).max()


def errs_too_often(rows: pd.DataFrame) -> bool:
    """Whether some method errs over 5% of the time in all, or on one factor more than chance can make of 5%."""
    errors = ["cleared", "blamed"]
    by_factor = rows.groupby(["method", "function", "factor"])[errors]
    beyond_chance = bdtrc(by_factor.sum().astype(int) - 1, by_factor.count(), MOST_WRONG) < 0.001
    return bool(
        beyond_chance.any(axis=None) or (rows.groupby("method")[errors].mean() > MOST_WRONG).any(axis=None)
    )


def _show(title: str, table: pd.DataFrame) -> None:
    print(f"\n{title}\n{table.to_string(float_format='{:.1%}'.format, na_rep='')}", flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--methods", nargs="*", help="default: all that give verdicts")
    parser.add_argument("--studies", type=int, default=32, help="of each function, at the small size")
    parser.add_argument("--first-seed", type=int, default=100_000)
    options = parser.parse_args()
    methods = options.methods or methods_with_verdicts()
    many, few = (range(options.first_seed, options.first_seed + options.studies // part) for part in (1, 4))
    later = range(many.stop, many.stop + len(few))
    sizes = {"small": (SMALL, many), "large": (LARGE, later)}
    fixed = pd.concat(
        on_zoo(method, *how).assign(size=size) for size, how in sizes.items() for method in methods
    )
    rates = worst_rates(fixed)
    for error in rates:
        _show(
            f"Wrongly {error}, of {len(many) + len(few)} studies", rates[error].unstack("method", sort=False)
        )
    overall = fixed.groupby(["method", "size"], sort=False)[["cleared", "blamed", "settled", "inert_cleared"]]
    _show("Over all functions", overall.mean().unstack(sort=False))
    missed = errs_too_often(fixed)
    if not options.methods:
        rounds = pd.concat(in_rounds(many))
        early = worst_rates(rounds).join(rounds.groupby(["method", "function"])["settled"].mean())
        _show(f"Stopping early, of {len(many)} studies", early)
        _show("Following the advice", advised := advice_table(range(many.start, many.start + len(many) // 2)))
        missed |= errs_too_often(rounds)
        missed |= (advised["settled"] < LEAST_SETTLED_BY_ADVICE).any()
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
