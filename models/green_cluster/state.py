"""The structures that a run works on, and their opening values."""

from typing import Any, NamedTuple

import numpy as np

from .parameters import ClusterParameters

# One row of a record array, whose fields numba reads as attributes.
Record = Any

INCUMBENT, SPINOFF, SPLIT_FIRM, ENTRANT = range(4)

STOCHASTIC, FLOOR, NEAREST, CEIL = range(4)
FRACTIONS, COPY = range(2)
MEMBERSHIPS, PROJECTS = range(2)
READINGS = {
    "stochastic": STOCHASTIC,
    "floor": FLOOR,
    "nearest": NEAREST,
    "ceil": CEIL,
    "fractions": FRACTIONS,
    "copy": COPY,
    "memberships": MEMBERSHIPS,
    "projects": PROJECTS,
}

# The parameters as one record of fixed type, so that no choice of values compiles the kernel again.
RULES = np.dtype(
    [
        (name, np.float64 if field.annotation is float else np.int64)
        for name, field in ClusterParameters.model_fields.items()
    ]
)

FIRM = np.dtype(
    [
        ("financial", np.float64),  # F
        ("knowledge", np.float64),  # K
        ("reputation", np.float64),  # R
        ("pollution", np.float64),  # P
        ("incremental", np.float64),  # past successes, which splits and spin-offs divide
        ("radical", np.float64),
        ("kind", np.int64),
        ("family", np.int64),  # shared by the pieces of a split firm
        ("projects", np.int64),  # joined in this tick
    ]
)

_LEVELS = (
    "financial",
    "knowledge",
    "reputation",
    "pollution",
    "ratio",
    "p_collab",
    "p_radical",
    "p_innovate",
    "potential",
)
_LIVING = (
    "strength",
    "agents",
    "living_incumbents",
    "living_spinoffs",
    "living_split_firms",
    "living_entrants",
)
_SO_FAR = ("projects", "radical_projects", "successes", "radical_successes", "entrants", "splits", "deaths")
SERIES = (*_LEVELS, *_LIVING, *_SO_FAR)

# The global variables. The living firms are the first `agents` rows of the FIRM array.
CLUSTER = np.dtype(
    [(name, np.float64) for name in _LEVELS]
    + [(name, np.int64) for name in (*_LIVING, *_SO_FAR, "tick", "families_founded", "most_projects_at_once")]
)


class Teams(NamedTuple):
    """This tick's projects, a row each."""

    members: np.ndarray  # rows of the FIRM array, the initiator first
    size: np.ndarray
    radical: np.ndarray


def rules_from(params: ClusterParameters) -> Record:
    return np.array(tuple(READINGS.get(value, value) for _, value in params), RULES)[()]


def opening_firms(params: ClusterParameters, rng: np.random.Generator) -> np.ndarray:
    """The incumbents of the protocol's Table 2, followed by room for every firm to come."""
    count = params.n_firms
    n_large = int(params.large_share * count + rng.random())
    large = rng.permutation(count) < n_large
    low, high = np.where(large, 50.0, 10.0), np.where(large, 100.0, 50.0)

    # A tick starts with at most max_agents, adds an entrant and a spin-off a project, and may split them all.
    firms = np.empty(2 * (params.max_agents + 1 + params.projects_per_tick), FIRM)
    incumbents = firms[:count]
    incumbents["financial"] = low + (high - low) * rng.random(count)
    incumbents["reputation"] = low + (high - low) * rng.random(count)
    incumbents["pollution"] = rng.uniform(0, 100, count)
    incumbents["knowledge"] = np.where(incumbents["pollution"] < 50, rng.uniform(25, 75, count), 25.0)
    incumbents["incremental"] = incumbents["radical"] = incumbents["projects"] = 0
    incumbents["kind"] = INCUMBENT
    incumbents["family"] = np.arange(count)
    return firms


def opening_cluster(params: ClusterParameters) -> Record:
    cluster: Record = np.zeros(1, CLUSTER)[0]
    cluster["agents"] = cluster["families_founded"] = params.n_firms
    cluster["p_collab"] = params.p_collab0
    cluster["p_radical"] = params.p_radical0
    cluster["p_innovate"] = params.p_innovate0
    cluster["potential"] = params.potential0
    return cluster


def blank_teams(params: ClusterParameters) -> Teams:
    most = params.projects_per_tick
    return Teams(
        np.zeros((most, 1 + params.max_partners), np.int64),
        np.zeros(most, np.int64),
        np.zeros(most, np.bool_),
    )
