"""The agents' and the institution's rules, one at a time."""

import numpy as np
import pytest
from scipy import stats

from models.forest_commons import agents as rules
from models.forest_commons.draws import new_stream
from models.forest_commons.forest import plant_forest
from models.forest_commons.institutions import constitution_of, vote
from models.forest_commons.parameters import BaseParameters, InstitutionParameters

UNLIKELY = 1e-4


@pytest.fixture
def stream():
    return new_stream(np.random.default_rng(0))


def population(count, **fields):
    agents = np.zeros(count, rules.AGENT)
    for name, values in fields.items():
        agents[name] = values
    return agents


def revised(stream, changes=None, count=5000, **fields):
    agents = population(count, **fields)
    rules.revise_thresholds(agents, rules.learning_of(BaseParameters(**changes or {})), 0.5, stream)
    return agents


def replace(agents, stream, **changes):
    params = BaseParameters(n_agents=len(agents), **{"mutation": 0, **changes})
    forest = plant_forest(params, np.random.default_rng(0))
    rules.replace_worst(agents, rules.market_of(params), forest, stream)


@pytest.mark.parametrize(
    ("previous", "payoff", "q"),
    [(30, 10, 0.5), (-8, -10, 1 / 9), (5, -5, 1), (0, 0, 0), (7, 7, 0), (1, 9, 0)],
)
def test_agents_revise_with_the_chance_in_equation_2(stream, previous, payoff, q):
    agents = revised(stream, previous_payoff=previous, payoff=payoff)
    assert stats.binomtest(int(agents["revised"].sum()), len(agents), q).pvalue > UNLIKELY
    assert (agents["payoff_fell"] == (payoff < previous)).all()


@pytest.mark.parametrize(
    ("belief", "changes", "thresholds"),
    [
        (0.9, {}, range(5, 12)),
        (0.9, {"threshold_headroom": None}, range(5, 15)),
        (0.1, {}, range(6)),
        (0.1, {"threshold_floor": False}, range(-4, 6)),
        (0.1, {"max_threshold_step": 2}, range(3, 6)),
        (0.5, {}, [5]),
    ],
)
def test_a_revision_steers_towards_the_belief_within_the_bounds(stream, belief, changes, thresholds):
    agents = revised(stream, changes, previous_payoff=1, payoff=-1, belief=belief, threshold=5)
    assert set(agents["threshold"]) == set(thresholds)


@pytest.mark.parametrize(("reading", "threshold"), [("copied", 8), ("zero", 0)])
def test_a_copy_of_the_best_replaces_the_worst(stream, reading, threshold):
    agents = population(3, payoff=[2, 9, -4], belief=[0.1, 0.2, 0.3], threshold=[7, 8, 9])
    replace(agents, stream, entrant_threshold=reading)
    assert list(agents["belief"]) == [0.1, 0.2, 0.2]
    assert list(agents["threshold"]) == [7, 8, threshold]
    assert list(agents["payoff"]) == [2, 9, 9]


def test_mutants_draw_a_fresh_belief(stream):
    agents = population(10_000, payoff=np.repeat([1, 0], 5000), belief=9)
    replace(agents, stream, replacements=5000, mutation=0.3)
    mutants = agents["belief"][agents["belief"] != 9]
    assert (agents["payoff"] == 1).all()
    assert stats.binomtest(len(mutants), 5000, 0.3).pvalue > UNLIKELY
    assert stats.kstest(mutants, stats.norm(0.5, 0.25).cdf).pvalue > UNLIKELY


def test_ties_are_broken_at_random(stream):
    agents, picked = population(7, payoff=[3, 1, 3, 0, 3, 8, 3]), np.zeros(4, np.int64)
    times = np.zeros(7)
    for _ in range(2000):
        rules.pick_extremes(agents, -1.0, picked, stream)
        times[picked] += 1
    assert list(times[[1, 3, 5]]) == [2000, 2000, 0]
    assert times.sum() == 8000
    assert stats.chisquare(times[[0, 2, 4, 6]]).pvalue > UNLIKELY


@pytest.mark.parametrize(("count", "quorum", "needed"), [(100, 2 / 3, 67), (99, 2 / 3, 67), (100, 0.57, 58)])
def test_the_rule_becomes_the_mean_threshold_once_the_quorum_is_exceeded(count, quorum, needed):
    constitution = constitution_of(InstitutionParameters(n_agents=count, quorum=quorum))
    for distant, rule in (needed - 1, 0), (needed, 9 * needed / count):
        agents = population(count, threshold=9 * (np.arange(count) < distant))
        assert vote(agents, constitution, 0.0) == (rule, distant)


@pytest.mark.parametrize(("reading", "unsatisfied"), [("revision", 2), ("any_fall", 3)])
def test_who_is_unsatisfied(reading, unsatisfied):
    # In order: exactly at the tolerance, past it, a fall alone, a fall with a revision.
    agents = population(4, threshold=[5, 5.5, 0, 0], payoff_fell=[0, 0, 1, 1], revised=[0, 0, 0, 1])
    constitution = constitution_of(InstitutionParameters(tolerance=0.5, unsatisfied_after=reading))
    assert vote(agents, constitution, 0.0)[1] == unsatisfied
