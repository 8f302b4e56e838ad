"""The green cluster model in plain NumPy. It takes the kernel's draws, so runs match seed by seed."""

import math

import numpy as np

from models.green_cluster import ClusterParameters

# Rows of the array of firms, which has a column a firm.
F, K, R, P, INCREMENTAL, RADICAL, FAMILY = range(7)
CAPITAL, SUCCESSES = slice(F, P), slice(INCREMENTAL, FAMILY)
SERIES = (
    "financial",
    "knowledge",
    "reputation",
    "pollution",
    "strength",
    "agents",
    "projects",
    "successes",
    "radical_successes",
    "entrants",
    "p_collab",
    "p_radical",
    "p_innovate",
    "potential",
)


def simulate(params: ClusterParameters, seed: int) -> dict[str, np.ndarray]:
    cluster = Cluster(params, seed)
    history = []
    for _ in range(params.n_ticks):
        if params.projects_per_tick <= cluster.agents <= params.max_agents:
            cluster.age()
            cluster.enter()
            cluster.innovate(cluster.collaborate())
            cluster.split()
        history.append(cluster.observe())
    return dict(zip(SERIES, np.array(history).T, strict=True))


class Cluster:
    def __init__(self, p: ClusterParameters, seed: int) -> None:
        self.params = p
        rng, self.entry, self.teaming, self.outcomes = np.random.default_rng(seed).spawn(4)
        n_large = int(p.large_share * p.n_firms + rng.random())
        large = rng.permutation(p.n_firms) < n_large
        firms = self.firms = np.zeros((7, p.n_firms))
        for row in (F, R):
            firms[row] = rng.uniform(np.where(large, 50, 10), np.where(large, 100, 50))
        firms[P] = rng.uniform(0, 100, p.n_firms)
        firms[K] = np.where(firms[P] < 50, rng.uniform(25, 75, p.n_firms), 25)
        firms[FAMILY] = np.arange(p.n_firms)
        self.families = p.n_firms
        self.projects = self.successes = self.radical_successes = self.entrants = 0
        self.p_collab, self.p_radical, self.p_innovate = p.p_collab0, p.p_radical0, p.p_innovate0
        self.potential = p.potential0

    @property
    def agents(self) -> int:
        return self.firms.shape[1]

    def found(self, firm: np.ndarray) -> None:
        firm[FAMILY] = self.families
        self.families += 1
        self.firms = np.column_stack([self.firms, firm])

    def age(self) -> None:
        p, firms = self.params, self.firms
        firms[CAPITAL] *= 1 - p.decay
        firms[P] *= 1 + p.decay
        successes = firms[SUCCESSES].sum() if p.potential_rule == "memberships" else self.successes
        if successes > 0:
            self.potential = successes / self.agents
        if p.fine:
            firms[F, firms[P] >= p.fine_threshold] *= 1 - p.fine
        dead = (np.minimum(firms[F], firms[R]) < p.death_capital) | (firms[P] > p.death_pollution)
        if dead.any():
            self.firms = firms[:, ~dead]

    def enter(self) -> None:
        p, draws = self.params, self.entry.random(7)
        if draws[0] < p.entry_base + p.entry_slope * p.incentive and self.agents:
            low, width = (50, 50) if draws[1] < p.entrant_large_share else (10, 40)
            money, reputation = low + width * draws[2:4]
            mean, most = self.firms[SUCCESSES].mean(axis=1), self.firms[SUCCESSES].max(axis=1)
            capital = [money * (1 + p.incentive), 75 + 25 * draws[4], reputation]
            self.found(np.array([*capital, self.firms[P].min(), *(mean + (most - mean) * draws[5:]), 0]))
            self.entrants += 1

    def collaborate(self) -> list[tuple[np.ndarray, bool]]:
        p, draw = self.params, self.teaming.random
        expected = self.p_collab * (1 + int(draw() * (p.projects_per_tick - 1)))
        wanted = {
            "stochastic": math.floor(expected) + (draw() < expected % 1),
            "floor": math.floor(expected),
            "nearest": math.floor(expected + 0.5),
            "ceil": math.ceil(expected),
        }[p.project_rounding]
        radical_chance = self.p_radical * self.potential / (self.potential + p.potential_half)
        teams, free = [], np.ones(self.agents, bool)
        while len(teams) < wanted and len(candidates := free.nonzero()[0]) >= 2:
            initiator = candidates[int(draw() * len(candidates))]
            others = candidates[candidates != initiator]
            ranked = others[np.argsort(-self.firms[K, others], kind="stable")]
            team = np.append(initiator, ranked[: 1 + int(draw() * p.max_partners)])
            free[team] = False
            teams.append((team, draw() < radical_chance))
        self.projects += len(teams)
        return teams

    def update_p_innovate(self) -> None:
        prior = self.params.prior_projects
        if self.successes:
            self.p_innovate = (self.successes + prior * self.params.p_innovate0) / (self.projects + prior)

    def innovate(self, teams: list[tuple[np.ndarray, bool]]) -> None:
        p, draw = self.params, self.outcomes.random
        self.update_p_innovate()
        for team, radical in teams:
            members = self.firms[:, team]
            experience = members[INCREMENTAL] + members[RADICAL]
            stake = np.minimum(1, p.commit_base * (1 + p.commit_experience * experience))
            pot = (members[CAPITAL] @ stake).sum()
            weight = (1 + p.experience_weight * experience.sum()) / p.capital_ref
            if draw() < weight * pot / (weight * pot + p.grant_half):
                pot += p.grant * members[F] @ stake
            if draw() < self.p_innovate * weight * pot * (p.radical_penalty if radical else 1):
                self.succeed(team, radical)
            elif p.commit_loss:
                self.firms[F, team] *= 1 - p.commit_loss * stake

    def succeed(self, team: np.ndarray, radical: bool) -> None:
        p = self.params
        self.successes += 1
        self.radical_successes += radical
        self.p_collab = min(p.p_collab_max, self.p_collab + len(team) / self.agents)
        if self.radical_successes:
            self.p_radical = min(p.p_radical_max, self.radical_successes / self.successes)
        self.update_p_innovate()
        self.firms[CAPITAL, team] *= p.gain_radical if radical else p.gain_incremental
        self.firms[P, team] *= p.clean_radical if radical else p.clean_incremental
        self.firms[RADICAL if radical else INCREMENTAL, team] += 1
        if radical:
            divisors = [4, 4, 2, 4, 4, 4, 1] if p.spinoff_rule == "fractions" else [4, 1, 1, 1, 1, 1, 1]
            self.found(self.firms[:, team[0]] / divisors)

    def split(self) -> None:
        large = self.firms[CAPITAL].max(axis=0) > self.params.split_threshold
        if large.any():
            divisors = np.array([2, 2, 2 if self.params.split_halves_reputation else 1, 2, 2, 2, 1])
            halves = self.firms[:, large] / divisors[:, None]
            self.firms[:, large] = halves
            self.firms = np.hstack([self.firms, halves])

    def observe(self) -> list[float]:
        strength = np.count_nonzero(np.bincount(self.firms[FAMILY].astype(int)))
        return [
            *self.firms[:INCREMENTAL].sum(axis=1),
            strength,
            *(getattr(self, name) for name in SERIES[5:]),
        ]
