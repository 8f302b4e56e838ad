"""The green cluster model against an independent implementation, closed forms and its protocol's rules."""

import math

import numpy as np
import pytest
from pydantic import ValidationError

from models.green_cluster import RESULTS, ClusterParameters, simulate
from models.green_cluster.collaboration import collaborate
from models.green_cluster.firms import admit_entrant, spin_off, split_large_firms
from models.green_cluster.innovation import merit
from models.green_cluster.schedule import run_ticks
from models.green_cluster.state import (
    ENTRANT,
    SPINOFF,
    SPLIT_FIRM,
    blank_teams,
    opening_cluster,
    opening_firms,
    rules_from,
)
from tests.models.reference import assert_agrees

SLUGGISH = {"capital_ref": 100, "entry_slope": 0.2}
STOCKS = ["financial", "knowledge", "reputation", "pollution", "incremental", "radical"]


def run(seed=1, **changes):
    return simulate(ClusterParameters(**changes), seed)


def final_values(setting, runs=300):
    results = [run(seed, **setting) for seed in range(runs)]
    return {name: np.array([np.ravel(result[name])[-1] for result in results]) for name in RESULTS}


def set_up(**changes):
    params = ClusterParameters(**changes)
    return opening_firms(params, np.random.default_rng(0)), opening_cluster(params), rules_from(params)


# The setting, the reference's runs, final means and SDs, and the shares of runs with each outcome.
@pytest.mark.parametrize(
    ("setting", "runs", "means", "shares"),
    [
        ({}, 200, [(34.7, 5.8), (3400, 3748), (1398, 219), (270, 47), (71.5, 103.1)], (0.0, 0.435, 0.02)),
        (
            {"fine": 0.05},
            200,
            [(13.9, 4.8), (2830, 3727), (134, 55), (269, 58), (70.7, 104.7)],
            (0.04, 0.38, 0.0),
        ),
        (
            {"grant": 0.25},
            200,
            [(35.0, 6.1), (3634, 3826), (1384, 225), (271, 46), (78.5, 106.7)],
            (0.0, 0.455, 0.02),
        ),
        (
            {"incentive": 0.1},
            200,
            [(58.1, 6.9), (3793, 3376), (1485, 230), (273, 42), (67.0, 101.8)],
            (0.0, 0.8, 0.69),
        ),
        (
            {"incentive": 0.25, "fine": 0.25},
            200,
            [(75.9, 9.2), (5143, 3481), (194, 93), (282, 40), (78.1, 106.7)],
            (0.0, 1.0, 0.995),
        ),
        (
            {"split_halves_reputation": False},
            100,
            [(19.8, 14.0), (619, 388), (902, 687), (237, 58), (44.2, 47.7)],
            (0.36, 0.0, 0.0),
        ),
        (
            {"commit_loss": 1},
            100,
            [(12.6, 12.9), (1565, 3214), (645, 317), (142, 87), (52.7, 106.5)],
            (0.81, 0.19, 0.0),
        ),
        (
            {"decay": 0.0001},
            100,
            [(48.8, 2.6), (4792, 4211), (2012, 364), (277, 46), (82.0, 107.2)],
            (0.0, 0.76, 0.28),
        ),
        (
            {"projects_per_tick": 5},
            100,
            [(34.0, 5.3), (2289, 2435), (1451, 217), (161, 35), (40.1, 62.1)],
            (0.0, 0.35, 0.01),
        ),
        (
            {"spinoff_rule": "copy"},
            100,
            [(34.4, 4.3), (3640, 3718), (1403, 208), (277, 45), (80.7, 107.0)],
            (0.0, 0.44, 0.0),
        ),
        (
            {"capital_ref": 25},
            100,
            [(43.7, 7.5), (8974, 3689), (1321, 176), (303, 25), (235.2, 96.0)],
            (0.0, 0.94, 0.16),
        ),
        (SLUGGISH, 100, [(31.5, 3.6), (1019, 1010), (1500, 199), (240, 54), (6.6, 23.3)], (0.0, 0.05, 0.0)),
        (
            SLUGGISH | {"incentive": 0.25},
            100,
            [(44.7, 5.1), (1500, 865), (1554, 200), (240, 53), (7.5, 23.9)],
            (0.0, 0.17, 0.06),
        ),
    ],
)
def test_agrees_with_an_independent_implementation(setting, runs, means, shares):
    final = final_values(setting)
    names = ("strength", "financial", "pollution", "projects", "successes")
    for name, (mean, sd) in zip(names, means, strict=True):
        assert_agrees(final[name], mean, sd, runs, name)
    for name, share in zip(("stopped_early", "absolute_decoupling", "green_growth"), shares, strict=True):
        assert_agrees(final[name], share, math.sqrt(share * (1 - share)), runs, name)


def test_without_innovation_the_means_have_closed_forms():
    final = final_values({"p_innovate0": 0}, runs=1000)
    stays_clean_enough = 1.001**-301
    small_firm_stays_solvent = ((50 - 10 / 0.999**301) / 40) ** 2
    survivors = 50 * stays_clean_enough * (0.03 + 0.97 * small_firm_stays_solvent)
    for name, mean in {
        "strength": survivors,
        "pollution": 50 * survivors,
        "projects": 301 * 0.14 * 4,
        "initial_financial": 50 * (0.03 * 75 + 0.97 * 30),
        "initial_reputation": 50 * (0.03 * 75 + 0.97 * 30),
        "initial_knowledge": 50 * (25 + 50) / 2,
        "initial_pollution": 50 * 50,
    }.items():
        assert_agrees(final[name], mean, 0, 1, name)


def test_entry_is_binomial_and_a_higher_incentive_only_adds_entrants():
    assert_agrees(final_values({"incentive": 0.1, "entry_base": 0.05})["entrants"], 301 * 0.15, 0, 1)
    fewer, more = (np.diff(run(incentive=level)["entrants"]) for level in (0.1, 0.2))
    assert (fewer <= more).all()
    assert 0 < fewer.sum() < more.sum()


def test_rounding_down_starts_no_project():
    assert run(project_rounding="floor")["projects"][-1] == 0
    assert run(project_rounding="ceil", p_innovate0=0)["projects"][-1] == 301


def test_a_split_halves_a_firm_within_its_family():
    firms, cluster, rules = set_up()
    firms[STOCKS][3] = (40, 300, 60, 20, 3, 1)
    split_large_firms(firms, cluster, rules)
    assert cluster["agents"] == 51
    for half in firms[[3, 50]]:
        assert half[[*STOCKS, "kind", "family"]].item() == (20, 150, 30, 10, 1.5, 0.5, SPLIT_FIRM, 3)


@pytest.mark.parametrize(
    ("rule", "stocks"), [("fractions", (10, 20, 30, 5, 1, 0.5)), ("copy", (10, 80, 60, 20, 4, 2))]
)
def test_a_spin_off_founds_a_family_and_costs_its_parent_nothing(rule, stocks):
    firms, cluster, rules = set_up(spinoff_rule=rule)
    firms[STOCKS][3] = parent = (40, 80, 60, 20, 4, 2)
    spin_off(firms[3], firms, cluster, rules)
    assert firms[STOCKS][3].item() == parent
    assert firms[[*STOCKS, "kind", "family"]][50].item() == (*stocks, SPINOFF, 50)


def test_an_entrant_is_clean_knowledgeable_and_experienced():
    firms, cluster, rules = set_up(incentive=9, entrant_large_share=1)
    firms["incremental"][0] = 100
    admit_entrant(firms, cluster, rules, np.random.default_rng(0))
    entrant = firms[50]
    assert (cluster["agents"], entrant["kind"], entrant["radical"]) == (51, ENTRANT, 0)
    assert entrant["pollution"] == firms["pollution"][:50].min()
    assert 75 <= entrant["knowledge"] <= 100
    assert 500 <= entrant["financial"] <= 1000
    assert 2 <= entrant["incremental"] <= 100


@pytest.mark.parametrize("seed", range(10))
def test_initiators_take_the_most_knowledgeable_firms_that_are_free(seed):
    setting = {"n_firms": 12, "p_collab0": 1, "p_collab_max": 1}
    firms, cluster, rules = set_up(**setting)
    teams = blank_teams(ClusterParameters(**setting))
    count = collaborate(firms, teams, cluster, rules, np.random.default_rng(seed))
    assert count > 0
    free = list(np.argsort(-firms["knowledge"][:12], kind="stable"))
    for members, size in zip(teams.members[:count], teams.size[:count], strict=True):
        assert 2 <= size <= 6
        free.remove(members[0])
        assert list(members[1:size]) == free[: size - 1]
        del free[: size - 1]


def test_merit_of_a_worked_example():
    firms, _, rules = set_up(grant=0.25)
    firms[STOCKS][0] = (10, 20, 20, 0, 0, 0)  # stakes 10%
    firms[STOCKS][1] = (40, 30, 30, 0, 6, 4)  # stakes 20%
    team = np.array([0, 1])
    # z = 1.5 × 25 / 50, so a grant has the chance 3 / 7.
    assert merit(team, firms, rules, 0.43) == pytest.approx(0.75)
    assert merit(team, firms, rules, 0.42) == pytest.approx(1.5 * (25 + 0.25 * 9) / 50)


def test_a_cluster_that_dies_out_holds_its_last_state():
    result = run(fine=1, fine_threshold=0, incentive=1)
    assert (result["ticks_run"], result["stopped_early"], result["ran_away"]) == (1, 1, 0)
    assert not result["strength"].any()
    assert (result["ratio"] == result["initial_pollution"] / result["initial_financial"]).all()


def test_too_many_agents_stop_a_run_and_say_so():
    result = run(p_innovate0=1, max_agents=100)
    assert (result["stopped_early"], result["ran_away"]) == (1, 1)
    assert result["agents"][result["ticks_run"] - 2] <= 100 < result["agents"][-1]


def test_capital_that_grows_without_bound_stops_a_run_before_it_overflows():
    # The firms of most knowledge succeed and multiply their reputation in every tick; the rest split and die.
    setting = {"p_innovate0": 1, "prior_projects": 1e6, "project_rounding": "ceil", "n_ticks": 2000}
    setting |= {"gain_incremental": 10, "p_radical0": 0, "split_halves_reputation": False}
    setting |= {"commit_base": 1, "capital_ref": 1, "fine": 0.8, "fine_threshold": 0, "death_capital": 0.1}
    results = [run(seed, **setting) for seed in range(5)]
    assert all(np.isfinite(result["reputation"]).all() for result in results)
    assert any(result["ran_away"] and result["agents"].max() < 20_000 for result in results)


def test_a_run_follows_from_its_seed_alone():
    first, other = run(2**31 - 1, incentive=0.1), run(0, incentive=0.1)
    np.testing.assert_equal(run(2**31 - 1, incentive=0.1), first)
    assert other["pollution"][-1] != first["pollution"][-1]


def test_every_result_has_a_label_and_every_setting_one_compilation():
    readings = {"project_rounding": "ceil", "spinoff_rule": "copy", "split_halves_reputation": False}
    for setting in ({}, readings, {"potential_rule": "projects", "n_ticks": 1, "max_partners": 1}):
        assert run(**setting).keys() == RESULTS.keys()
    assert len(run_ticks.signatures) == 1


@pytest.mark.parametrize(
    ("setting", "mend"),
    [
        ({"p_collab0": 0.3}, "lower p_collab0 or raise p_collab_max"),
        ({"p_radical0": 0.6}, "lower p_radical0 or raise p_radical_max"),
        ({"n_firms": 7}, "lower projects_per_tick or raise n_firms"),
        ({"max_agents": 49}, "lower n_firms or raise max_agents"),
    ],
)
def test_a_start_outside_the_limits_is_refused(setting, mend):
    with pytest.raises(ValidationError, match=mend):
        ClusterParameters(**setting)
