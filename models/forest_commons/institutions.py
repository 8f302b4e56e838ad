"""The institution of section 4.1: one rule K for all, and the vote that changes it."""

import math
from typing import NamedTuple

from .agents import Agents
from .compiled import kernel
from .forest import ROUNDING, Forest, protected_level
from .parameters import InstitutionParameters


class Constitution(NamedTuple):
    in_force: bool
    initial_rule: float
    tolerance: float  # τ, in biomass.
    votes_needed: int
    any_fall_counts: bool


OPEN_ACCESS = Constitution(False, 0.0, 0.0, 0, False)


def constitution_of(params: InstitutionParameters) -> Constitution:
    return Constitution(
        in_force=True,
        initial_rule=params.initial_rule,
        tolerance=(params.tolerance + ROUNDING) * params.max_biomass,
        votes_needed=math.floor(params.quorum * params.n_agents + ROUNDING) + 1,
        any_fall_counts=params.unsatisfied_after == "any_fall",
    )


@kernel
def follow_rule(agents: Agents, forest: Forest, rule: float) -> None:
    """Nobody cheats: the rule takes the place of each agent's own threshold."""
    protected = protected_level(forest, rule)
    for agent in agents:
        agent.protected = protected


@kernel
def vote(agents: Agents, constitution: Constitution, rule: float) -> tuple[float, int]:
    """The next rule, which is the mean threshold if enough agents are unsatisfied, and how many are."""
    unsatisfied = 0
    thresholds = 0.0
    for agent in agents:
        worse_off = agent.payoff_fell if constitution.any_fall_counts else agent.revised
        unsatisfied += worse_off | (abs(rule - agent.threshold) > constitution.tolerance)
        thresholds += agent.threshold
    return (thresholds / len(agents) if unsatisfied >= constitution.votes_needed else rule), unsatisfied
