"""How firms age, die, arrive and divide: sub-models 1 to 4 and 7, and spin-offs."""

import numpy as np
from numba import njit

from .state import ENTRANT, FRACTIONS, MEMBERSHIPS, SPINOFF, SPLIT_FIRM, Record


@njit(cache=True)
def experience(firm: Record) -> float:
    """x: past successes of both kinds."""
    return firm.incremental + firm.radical


@njit(cache=True)
def update_values(firms: np.ndarray, cluster: Record, rules: Record) -> None:
    """Sub-model 1: capital C ← C (1 − dr), pollution P ← P (1 + dr), and potential is successes per agent."""
    memberships = 0.0
    for i in range(cluster.agents):
        firm = firms[i]
        firm.financial *= 1 - rules.decay
        firm.knowledge *= 1 - rules.decay
        firm.reputation *= 1 - rules.decay
        firm.pollution *= 1 + rules.decay
        memberships += experience(firm)
    successes = memberships if rules.potential_rule == MEMBERSHIPS else cluster.successes
    if successes > 0:
        cluster.potential = successes / cluster.agents


@njit(cache=True)
def fine_polluters(firms: np.ndarray, cluster: Record, rules: Record) -> None:
    """Sub-model 2: F ← F (1 − fine) from the threshold of pollution up."""
    for i in range(cluster.agents):
        if firms[i].pollution >= rules.fine_threshold:
            firms[i].financial *= 1 - rules.fine


@njit(cache=True)
def remove_dead(firms: np.ndarray, cluster: Record, rules: Record) -> None:
    """Sub-model 3: a firm dies of too little F or R, or too much P. The rest keep their order."""
    living = 0
    for i in range(cluster.agents):
        firm = firms[i]
        if (
            min(firm.financial, firm.reputation) < rules.death_capital
            or firm.pollution > rules.death_pollution
        ):
            cluster.deaths += 1
            continue
        if living < i:
            firms[living] = firm
        living += 1
    cluster.agents = living


@njit(cache=True)
def found_family(firm: Record, kind: int, cluster: Record) -> None:
    """Count the firm in the first free row as an agent, and as one more in the cluster's strength."""
    firm.kind = kind
    firm.family = cluster.families_founded
    cluster.families_founded += 1
    cluster.agents += 1


@njit(cache=True)
def between(low: float, high: float, draw: float) -> float:
    return low + (high - low) * draw


@njit(cache=True)
def admit_entrant(firms: np.ndarray, cluster: Record, rules: Record, rng: np.random.Generator) -> None:
    """Sub-model 4: with probability entry_base + entry_slope × incentive, one clean, able firm enters."""
    # The candidate is drawn even if it stays out, so a seed offers the same ones under every policy.
    enters = rng.random() < rules.entry_base + rules.entry_slope * rules.incentive
    low, high = (50.0, 100.0) if rng.random() < rules.entrant_large_share else (10.0, 50.0)
    entrant = firms[cluster.agents]
    entrant.financial = between(low, high, rng.random()) * (1 + rules.incentive)
    entrant.reputation = between(low, high, rng.random())
    entrant.knowledge = between(75.0, 100.0, rng.random())
    incremental_draw, radical_draw = rng.random(), rng.random()
    if not enters or cluster.agents == 0:
        return

    least_pollution = np.inf
    all_incremental = all_radical = most_incremental = most_radical = 0.0
    for i in range(cluster.agents):
        firm = firms[i]
        least_pollution = min(least_pollution, firm.pollution)
        all_incremental += firm.incremental
        all_radical += firm.radical
        most_incremental = max(most_incremental, firm.incremental)
        most_radical = max(most_radical, firm.radical)
    entrant.pollution = least_pollution
    entrant.incremental = between(all_incremental / cluster.agents, most_incremental, incremental_draw)
    entrant.radical = between(all_radical / cluster.agents, most_radical, radical_draw)
    found_family(entrant, ENTRANT, cluster)
    cluster.entrants += 1


@njit(cache=True)
def spin_off(parent: Record, firms: np.ndarray, cluster: Record, rules: Record) -> None:
    """A quarter of the parent's F, K, P and x and half its R; or else a copy with a quarter of its F."""
    firms[cluster.agents] = parent
    child = firms[cluster.agents]
    child.financial /= 4
    if rules.spinoff_rule == FRACTIONS:
        child.knowledge /= 4
        child.pollution /= 4
        child.incremental /= 4
        child.radical /= 4
        child.reputation /= 2
    found_family(child, SPINOFF, cluster)


@njit(cache=True)
def split_large_firms(firms: np.ndarray, cluster: Record, rules: Record) -> None:
    """Sub-model 7: a firm with too much of any capital becomes two halves of one family, once a tick."""
    for i in range(cluster.agents):
        firm = firms[i]
        if max(firm.financial, firm.knowledge, firm.reputation) > rules.split_threshold:
            firm.financial /= 2
            firm.knowledge /= 2
            firm.pollution /= 2
            firm.incremental /= 2
            firm.radical /= 2
            if rules.split_halves_reputation:
                firm.reputation /= 2
            firm.kind = SPLIT_FIRM
            firms[cluster.agents] = firm
            cluster.agents += 1
            cluster.splits += 1
