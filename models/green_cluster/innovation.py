"""Sub-model 6: stakes, grants, success and its rewards."""

import numpy as np
from numba import njit

from .firms import experience, spin_off
from .state import Record, Teams


@njit(cache=True)
def update_p_innovate(cluster: Record, rules: Record) -> None:
    """p_innovate = (successes + n₀ p₀) / (projects + n₀), once there is a success."""
    if cluster.successes > 0:
        prior_successes = rules.prior_projects * rules.p_innovate0
        cluster.p_innovate = (cluster.successes + prior_successes) / (cluster.projects + rules.prior_projects)


@njit(cache=True)
def stake(firm: Record, rules: Record) -> float:
    """c = min(1, b (1 + a x)): the share of each capital that a firm commits."""
    return min(1.0, rules.commit_base * (1 + rules.commit_experience * experience(firm)))


@njit(cache=True)
def merit(team: np.ndarray, firms: np.ndarray, rules: Record, grant_draw: float) -> float:
    """z = S C / C₀, with S = 1 + w Σ x and the pot C = Σ c (F + K + R).

    With probability z / (z + z₀), a grant first adds its share of Σ c F to the pot.
    """
    pot = money = successes = 0.0
    for place in range(len(team)):
        firm = firms[team[place]]
        pot += stake(firm, rules) * (firm.financial + firm.knowledge + firm.reputation)
        money += stake(firm, rules) * firm.financial
        successes += experience(firm)
    skill = 1 + rules.experience_weight * successes
    unaided = skill * pot / rules.capital_ref
    if grant_draw < unaided / (unaided + rules.grant_half):
        pot += rules.grant * money
    return skill * pot / rules.capital_ref


@njit(cache=True)
def reward(firm: Record, radical: bool, rules: Record) -> None:
    """Table 3: more of each capital, less pollution, and one more success."""
    gain = rules.gain_radical if radical else rules.gain_incremental
    firm.financial *= gain
    firm.knowledge *= gain
    firm.reputation *= gain
    firm.pollution *= rules.clean_radical if radical else rules.clean_incremental
    firm.radical += radical
    firm.incremental += not radical


@njit(cache=True)
def learn_from_success(team_size: int, radical: bool, cluster: Record, rules: Record) -> None:
    """The cluster's three probabilities follow its record, two of them up to a cap."""
    cluster.successes += 1
    cluster.radical_successes += radical
    cluster.p_collab = min(rules.p_collab_max, cluster.p_collab + team_size / cluster.agents)
    if cluster.radical_successes > 0:
        cluster.p_radical = min(rules.p_radical_max, cluster.radical_successes / cluster.successes)
    update_p_innovate(cluster, rules)


@njit(cache=True)
def innovate(
    firms: np.ndarray, teams: Teams, n_projects: int, cluster: Record, rules: Record, rng: np.random.Generator
) -> None:
    """Each project in turn succeeds with probability min(1, p_innovate z r); r = 1 unless it is radical."""
    update_p_innovate(cluster, rules)
    for project in range(n_projects):
        team, radical = teams.members[project, : teams.size[project]], teams.radical[project]
        penalty = rules.radical_penalty if radical else 1.0
        chance = cluster.p_innovate * merit(team, firms, rules, rng.random()) * penalty
        if rng.random() < chance:
            learn_from_success(len(team), radical, cluster, rules)
            for place in range(len(team)):
                reward(firms[team[place]], radical, rules)
            if radical:
                spin_off(firms[team[0]], firms, cluster, rules)
        else:
            for place in range(len(team)):
                firm = firms[team[place]]
                firm.financial *= 1 - rules.commit_loss * stake(firm, rules)
