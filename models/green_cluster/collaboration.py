"""Sub-model 5: who works with whom, and on what."""

import math

import numpy as np
from numba import njit

from .state import CEIL, FLOOR, NEAREST, Record, Teams


@njit(cache=True)
def one_to(most: int, rng: np.random.Generator) -> int:
    """A whole number from 1 to `most`, from exactly one draw."""
    return 1 + int(rng.random() * most)


@njit(cache=True)
def count_projects(cluster: Record, rules: Record, rng: np.random.Generator) -> int:
    """p_collab × j with j from 1 to M − 1, rounded."""
    expected = cluster.p_collab * one_to(rules.projects_per_tick - 1, rng)
    draw = rng.random()
    whole = math.floor(expected)
    if rules.project_rounding == FLOOR:
        return whole
    if rules.project_rounding == NEAREST:
        return math.floor(expected + 0.5)
    if rules.project_rounding == CEIL:
        return math.ceil(expected)
    return whole + (draw < expected - whole)


@njit(cache=True)
def nth_free(n: int, firms: np.ndarray) -> int:
    """The row of the nth firm, counted from 1, that has no project yet."""
    row = -1
    while n > 0:
        row += 1
        n -= firms[row].projects == 0
    return row


@njit(cache=True)
def most_knowledgeable_free(firms: np.ndarray, cluster: Record) -> int:
    """The row of the firm of highest K that has no project yet; the first of equals."""
    best, most = -1, -1.0
    for i in range(cluster.agents):
        if firms[i].knowledge > most and firms[i].projects == 0:
            best, most = i, firms[i].knowledge
    return best


@njit(cache=True)
def collaborate(
    firms: np.ndarray, teams: Teams, cluster: Record, rules: Record, rng: np.random.Generator
) -> int:
    """Form this tick's teams, each a random initiator and the partners of highest K. Returns how many."""
    for i in range(cluster.agents):
        firms[i].projects = 0
    free = cluster.agents
    radical_chance = cluster.p_radical * cluster.potential / (cluster.potential + rules.potential_half)
    wanted = count_projects(cluster, rules, rng)
    for project in range(wanted):
        if free < 2:
            return project
        initiator = nth_free(one_to(free, rng), firms)
        size = min(1 + one_to(rules.max_partners, rng), free)
        for place in range(size):
            member = initiator if place == 0 else most_knowledgeable_free(firms, cluster)
            teams.members[project, place] = member
            firms[member].projects += 1
            cluster.most_projects_at_once = max(cluster.most_projects_at_once, firms[member].projects)
        free -= size
        teams.size[project] = size
        teams.radical[project] = rng.random() < radical_chance
        cluster.projects += 1
        cluster.radical_projects += teams.radical[project]
    return wanted
