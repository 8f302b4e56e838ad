"""The order of events in a tick (the protocol's "Process overview and scheduling"), and what is observed."""

import numpy as np
from numba import njit

from .collaboration import collaborate
from .firms import admit_entrant, fine_polluters, remove_dead, split_large_firms, update_values
from .innovation import innovate
from .parameters import ClusterParameters
from .state import (
    CLUSTER,
    ENTRANT,
    INCUMBENT,
    SPINOFF,
    SPLIT_FIRM,
    Record,
    Teams,
    blank_teams,
    opening_cluster,
    opening_firms,
    rules_from,
)

# Far above any meaningful total, and far enough below the largest float that no tick can overflow.
RUNAWAY_CAPITAL = 1e100


def run(params: ClusterParameters, seed: int) -> np.ndarray:
    """A CLUSTER record for the start and for the end of each tick. A run that stops holds its last state."""
    # Separate streams keep runs of one seed alike under different policies.
    set_up, entry, teaming, outcomes = np.random.default_rng(seed).spawn(4)
    firms, cluster = opening_firms(params, set_up), opening_cluster(params)
    most_families = params.n_firms + params.n_ticks * (1 + params.projects_per_tick)
    last_seen = np.full(most_families, -1)
    history = np.zeros(1 + params.n_ticks, CLUSTER)
    run_ticks(
        firms, blank_teams(params), cluster, rules_from(params), entry, teaming, outcomes, last_seen, history
    )
    return history


@njit(cache=True)
def run_ticks(
    firms: np.ndarray,
    teams: Teams,
    cluster: Record,
    rules: Record,
    entry: np.random.Generator,
    teaming: np.random.Generator,
    outcomes: np.random.Generator,
    last_seen: np.ndarray,
    history: np.ndarray,
) -> None:
    observe(firms, cluster, last_seen)
    history[0] = cluster
    for tick in range(1, len(history)):
        if cluster.agents >= rules.projects_per_tick and not ran_away(cluster, rules.max_agents):
            cluster.tick = tick
            update_values(firms, cluster, rules)
            fine_polluters(firms, cluster, rules)
            remove_dead(firms, cluster, rules)
            admit_entrant(firms, cluster, rules, entry)
            n_projects = collaborate(firms, teams, cluster, rules, teaming)
            innovate(firms, teams, n_projects, cluster, rules, outcomes)
            split_large_firms(firms, cluster, rules)
            observe(firms, cluster, last_seen)
        history[tick] = cluster


@njit(cache=True)
def ran_away(cluster: Record, max_agents: int) -> bool:
    """Whether the cluster has outgrown what can be simulated."""
    return (
        cluster.agents > max_agents
        or cluster.financial + cluster.knowledge + cluster.reputation > RUNAWAY_CAPITAL
    )


@njit(cache=True)
def observe(firms: np.ndarray, cluster: Record, last_seen: np.ndarray) -> None:
    """The six emergent patterns and the four kinds of firm. `last_seen` says when a family was counted."""
    financial = knowledge = reputation = pollution = 0.0
    families = incumbents = spinoffs = split_firms = entrants = 0
    for i in range(cluster.agents):
        firm = firms[i]
        financial += firm.financial
        knowledge += firm.knowledge
        reputation += firm.reputation
        pollution += firm.pollution
        families += last_seen[firm.family] != cluster.tick
        last_seen[firm.family] = cluster.tick
        incumbents += firm.kind == INCUMBENT
        spinoffs += firm.kind == SPINOFF
        split_firms += firm.kind == SPLIT_FIRM
        entrants += firm.kind == ENTRANT
    cluster.financial, cluster.knowledge, cluster.reputation = financial, knowledge, reputation
    cluster.pollution, cluster.strength = pollution, families
    cluster.living_incumbents, cluster.living_spinoffs = incumbents, spinoffs
    cluster.living_split_firms, cluster.living_entrants = split_firms, entrants
    if financial > 0:  # a cluster without money keeps its last ratio
        cluster.ratio = pollution / financial
