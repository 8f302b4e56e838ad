"""Bravo (2009), "The evolution of institutions for common-pool resource management: An agent-based model".

Agents log a shared forest. Each series has one value a period, and index 0 is the first period.
"""

import numpy as np

from .institutions import OPEN_ACCESS, constitution_of
from .parameters import BaseParameters, BenchmarkParameters, InstitutionParameters
from .schedule import run

__all__ = ["RESULTS", "base", "benchmark", "institution"]

RESULTS: dict[str, str] = {
    "payoff": "Mean payoff (biomass units a period)",
    "green_share": "Green patches (share of all)",
    "biomass_share": "Biomass (share of initial)",
    "mean_belief": "Mean belief β (share of initial biomass)",
    "threshold_share": "Mean threshold κ (share of maximum biomass)",
    "rule_share": "Rule K (share of maximum biomass)",
    "unsatisfied_share": "Unsatisfied agents (share of all)",
    "rule_changes": "Changes of the rule K (count)",
    "rule_gap": "Mean gap between K and mean κ (share of maximum biomass)",
}

_OUTCOMES = ("payoff", "green_share", "biomass_share")


def benchmark(params: BenchmarkParameters, seed: int) -> dict[str, np.ndarray]:
    """Section 3.2: every agent keeps one given threshold, and none is replaced."""
    world = params.model_dump(exclude={"threshold"})
    alike = BaseParameters(**world, initial_threshold=params.threshold)
    history = run(alike, OPEN_ACCESS, seed, agents_adapt=False)
    return {name: getattr(history, name) for name in _OUTCOMES}


def base(params: BaseParameters, seed: int) -> dict[str, np.ndarray]:
    """Section 3.1: open access. Each agent follows its own threshold."""
    history = run(params, OPEN_ACCESS, seed, agents_adapt=True)
    return {name: getattr(history, name) for name in (*_OUTCOMES, "mean_belief", "threshold_share")}


def institution(params: InstitutionParameters, seed: int) -> dict[str, np.ndarray | float]:
    """Section 4.1: all follow one rule, which they can vote to change."""
    history = run(params, constitution_of(params), seed, agents_adapt=True)
    return {
        **history._asdict(),
        "rule_changes": int(np.count_nonzero(np.diff(history.rule_share))),
        "rule_gap": float(np.abs(history.rule_share - history.threshold_share).mean()),
    }
