"""Green growth of a cluster of firms under fines, grants and incentives to enter."""

import numpy as np

from .parameters import ClusterParameters
from .schedule import ran_away, run
from .state import SERIES

__all__ = ["RESULTS", "ClusterParameters", "simulate"]

RESULTS: dict[str, str] = {
    "absolute_decoupling": "Pollution fell and financial capital grew (1 if so)",
    "green_growth": "Green growth (1 if so)",
    "ratio_fell": "Pollution per financial capital fell (1 if so)",
    "ticks_run": "Length of the run (ticks)",
    "stopped_early": "Stopped early (1 if so)",
    "ran_away": "Outgrew the limit on agents or capital (1 if so)",
    "most_projects_at_once": "Most projects of one firm in one tick (projects)",
    "initial_financial": "Opening financial capital (capital units)",
    "initial_knowledge": "Opening knowledge capital (capital units)",
    "initial_reputation": "Opening reputational capital (capital units)",
    "initial_pollution": "Opening pollution (pollution units)",
    "strength": "Cluster strength (firms, split ones as one)",
    "pollution": "Total pollution (pollution units)",
    "financial": "Total financial capital (capital units)",
    "knowledge": "Total knowledge capital (capital units)",
    "reputation": "Total reputational capital (capital units)",
    "ratio": "Pollution per financial capital (ratio)",
    "projects": "Projects started (cumulative count)",
    "radical_projects": "Radical projects started (cumulative count)",
    "successes": "Successful projects (cumulative count)",
    "radical_successes": "Successful radical projects (cumulative count)",
    "entrants": "Entrants (cumulative count)",
    "splits": "Splits (cumulative count)",
    "deaths": "Deaths (cumulative count)",
    "agents": "Living firms (agents)",
    "living_incumbents": "Living incumbents (agents)",
    "living_spinoffs": "Living spin-offs (agents)",
    "living_split_firms": "Living split firms (agents)",
    "living_entrants": "Living entrants (agents)",
    "p_collab": "Probability of collaboration (0 to 1)",
    "p_radical": "Probability of radicalness (0 to 1)",
    "p_innovate": "Probability of innovating (0 to 1)",
    "potential": "Innovation potential (successes per agent)",
}


def simulate(params: ClusterParameters, seed: int) -> dict[str, float | np.ndarray]:
    """One run. Index 0 of a series is the end of tick 1; the `initial_` outputs hold the start."""
    history = run(params, seed)
    start, end = history[0], history[-1]
    decoupled = end["pollution"] < start["pollution"] and end["financial"] > start["financial"]
    flourished = (
        end["knowledge"] > start["knowledge"]
        and end["reputation"] > start["reputation"]
        and end["strength"] >= start["strength"]
    )
    return {
        "absolute_decoupling": int(decoupled),
        "green_growth": int(decoupled and flourished),
        "ratio_fell": int(end["ratio"] < start["ratio"]),
        "ticks_run": int(end["tick"]),
        "stopped_early": int(end["tick"] < params.n_ticks),
        "ran_away": int(ran_away(end, params.max_agents)),
        "most_projects_at_once": int(end["most_projects_at_once"]),
        **{
            f"initial_{name}": float(start[name])
            for name in ("financial", "knowledge", "reputation", "pollution")
        },
        **{name: history[name][1:].copy() for name in SERIES},
    }
