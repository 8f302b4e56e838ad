"""No method clears a factor whose effect it cannot see, and replicates never change what a verdict means."""

import numpy as np
import pytest
from scipy.special import ndtr

from benchmarks.synthetic import noise, run_design
from benchmarks.zoo import UNIT, ZOO, Specimen, z
from seedsweep import analyse
from seedsweep.analyses.hidden import Terms
from seedsweep.analyses.unseen import trials_to_see, unseen_chance

ABC = dict.fromkeys("abc", UNIT)


def table_of(method, specimen, design, seed=0, **keys):
    study = {"seed": seed, "factors": specimen.factors, "design": design, **keys}
    return analyse(run_design(study, y=specimen), method)[method].set_index("factor")


def beside_a(effect, sd=0.2):
    return Specimen(lambda x: z(x["a"]) + effect(x), lambda x: sd, ABC)


def paired(seeds, y, seed=0):
    design = {"method": "grid", "replicates": seeds, "common_seeds": True}
    return run_design({"seed": seed, "factors": {"policy": {"levels": [0, 1]}}, "design": design}, y=y)


def test_the_unseen_chance_is_the_rule_of_three():
    assert (1 - unseen_chance(20)) ** 20 == pytest.approx(0.05)
    assert unseen_chance(3000) == pytest.approx(0.001, rel=0.01)
    assert trials_to_see(unseen_chance(77)) == pytest.approx(77)


def test_the_terms_add_up_to_the_total_index():
    runs = run_design({"factors": ABC, "design": {"method": "lhs", "samples": 8000}}).runs
    a, b = z(runs["a"].to_numpy()), z(runs["b"].to_numpy())
    parts = Terms(runs[list(ABC)]).parts(a + 0.5 * a * b + 0.5 * (b**2 - 1) + 0.5 * noise(runs))
    assert [part.value for part in parts.values()] == pytest.approx([1.25, 0.45, 0], abs=0.04)
    assert parts["c"].high < 0.01


@pytest.mark.parametrize(
    "effect",
    [
        lambda x: 0.5 * (z(x["b"]) ** 2 - 1),
        lambda x: 0.25 * z(x["b"]) * z(x["c"]),
        lambda x: 0.25 * np.sign(z(x["a"]) * z(x["b"]) * z(x["c"])),
        lambda x: 0.35 * np.sin(80 * np.pi * x["b"]),
        lambda x: 0.35 * np.sin(10 * np.pi * (x["b"] + x["c"])),
    ],
    ids=["U", "pair", "triple", "wave", "wave in two"],
)
@pytest.mark.parametrize("method", ["src", "prcc", "pawn"])
def test_a_sample_measure_does_not_clear_what_it_cannot_see(method, effect):
    row = table_of(method, beside_a(effect), {"method": "lhs", "samples": 4000}).loc["b"]
    assert row["verdict"] != "negligible"
    assert row["share_high"] > 0.02


@pytest.mark.parametrize("method", ["src", "prcc"])
def test_an_inert_factor_is_cleared_beside_curves_and_interactions(method):
    model = beside_a(lambda x: 0.3 * z(x["a"]) * z(x["c"]) + 0.2 * z(x["c"]) ** 2)
    assert table_of(method, model, {"method": "lhs", "samples": 2000}).loc["b", "verdict"] == "negligible"


@pytest.mark.parametrize(
    ("method", "column"), [("src", "estimate"), ("prcc", "estimate"), ("pawn", "maximum")]
)
def test_a_sample_measure_of_single_runs_ignores_the_replicates(method, column):
    once, often = (
        table_of(method, ZOO["reshuffled"], {"method": "lhs", "samples": samples, "replicates": replicates})
        for samples, replicates in ((20_000, 1), (4000, 8))
    )
    assert often.loc["a", f"{column}_run"] == pytest.approx(once.loc["a", column], abs=0.03)
    assert often.loc["a", column] > once.loc["a", column] + 0.15


@pytest.mark.parametrize("seeds", [10, 20])
def test_a_collapse_that_few_seeds_show_is_not_cleared(seeds):
    def collapse(runs):
        return (ndtr(noise(runs)) < 0.15 * runs["policy"]).astype(float)

    rows = [analyse(paired(seeds, collapse, seed), "friedman")["friedman"].iloc[0] for seed in range(15)]
    seen = [row for row in rows if row["verdict"] != "constant"]
    assert len(seen) > 9
    assert all(row["total_effect_high"] > 0.075**2 / (0.075 * 0.925) for row in seen)


def test_seeing_no_event_leaves_an_interval_with_width():
    same = paired(10, noise)
    assert analyse(same, "friedman")["friedman"]["effect_high"][0] > 0.05
    assert analyse(same, "wilcoxon")["wilcoxon"]["effect_high"][0] > 0.1
    one_event = paired(10, lambda runs: (runs["run"] == 19).astype(float))
    # Clopper and Pearson's one-sided bound for 0 of 10.
    assert analyse(one_event, "summary")["summary"]["high"][0] == pytest.approx(0.2589, abs=1e-4)
    for method, samples, columns in (
        ("morris", 20, ["mu_star_high", "move_high"]),
        ("sobol", 128, ["ST_high"]),
    ):
        row = table_of(method, ZOO["smooth"], {"method": method, "samples": samples}).loc["idle"]
        assert row["verdict"] == "unresolved"
        assert (row[columns] > 0.02).all()


def test_morris_does_not_clear_a_corner_from_few_trajectories():
    design = {"method": "morris", "samples": 20}
    assert all(
        table_of("morris", ZOO["corner"], design, seed).loc["b", "verdict"] != "negligible"
        for seed in range(10)
    )


def test_morris_tells_reshuffling_from_an_effect_as_far_as_its_replicates_allow():
    once = table_of("morris", ZOO["reshuffled"], {"method": "morris", "samples": 100})
    assert once.loc[["a", "idle"], "verdict"].tolist() == ["influential", "unresolved"]
    assert np.isnan(once.loc["idle", "samples_needed"])
    assert once.loc["idle", "replicates_needed"] >= 4
    often = table_of("morris", ZOO["reshuffled"], {"method": "morris", "samples": 128, "replicates": 64})
    assert often["verdict"].tolist() == ["influential", "influential", "negligible"]
    # A step of 2/3 on four levels, whose variance is 5/3 of the range's.
    assert often.loc["a", "move_run"] == pytest.approx(
        (0.45 * 16 / 3 / (0.501 * 5 / 3 + 0.5)) ** 0.5, rel=0.05
    )


def test_morris_finds_an_interaction_in_a_model_that_is_declared_deterministic():
    model, design = beside_a(lambda x: z(x["b"]) * z(x["c"]), sd=0), {"method": "morris", "samples": 20}
    assert set(table_of("morris", model, design, deterministic=True)["verdict"]) == {"influential"}


@pytest.mark.parametrize(
    "model",
    [ZOO["integer"], beside_a(lambda x: 0.3 * np.cos(3 * np.pi * x["b"]))],
    ids=["untried", "periodic"],
)
def test_morris_does_not_clear_what_its_steps_pass_over(model):
    quiet = Specimen(model.mean, lambda x: 0, model.factors)
    row = table_of("morris", quiet, {"method": "morris", "samples": 128}).loc["b"]
    assert (row["verdict"], row["needs_levels"]) == ("unresolved", True)


@pytest.mark.parametrize(("samples", "replicates"), [(4096, 1), (1024, 10)])
def test_sobol_finds_a_change_of_spread_whatever_the_replicates(samples, replicates):
    design = {"method": "sobol", "samples": samples, "replicates": replicates}
    row = table_of("sobol", ZOO["spread only"], design).loc["b"]
    assert (row["verdict"], row["acts_on"]) == ("influential", "spread")
    assert row["S_spread_run"] == pytest.approx(0.0577, abs=0.02)


def test_sobol_finds_a_change_of_spread_that_takes_two_factors():
    model = Specimen(lambda x: 0.7 * z(x["a"]), lambda x: 0.7 * (1 + 0.35 * z(x["b"]) * z(x["c"])), ABC)
    row = table_of("sobol", model, {"method": "sobol", "samples": 2048, "replicates": 4}).loc["b"]
    assert (row["verdict"], row["acts_on"]) == ("influential", "spread")
    assert row["ST_spread_run"] == pytest.approx(0.0577, abs=0.015)


@pytest.mark.parametrize(("method", "common"), [("kruskal", False), ("friedman", True)])
def test_a_rank_test_finds_a_change_of_spread(method, common):
    model = ZOO["spread only"].at_levels({"a": [0.5], "b": [0.1, 0.9], "idle": [0, 1]})
    table = table_of(method, model, {"method": "grid", "replicates": 600, "common_seeds": common})
    assert table["verdict"].tolist() == ["influential", "negligible"]
    assert 0.1 < table.loc["b", "spread_low"] < model.truth().total_on_spread["b"]


def test_lucks_interval_allows_for_a_heavy_tail():
    model, design = ZOO["heavy tail"], {"method": "sobol", "samples": 1024}
    rows = [table_of("sobol", model, design, seed).loc["seed"] for seed in range(20)]
    assert sum(row["ST_low"] <= model.truth().luck <= row["ST_high"] for row in rows) >= 18
    assert sum(row["doubt"] == "heavy tail" for row in rows) >= 18


def test_efast_gives_the_shares_of_a_single_run():
    table = table_of("fast", ZOO["reshuffled"], {"method": "fast", "samples": 513, "replicates": 4})
    np.testing.assert_allclose(table["ST_run"], [0.45, 0.051, 0, 0.5], atol=0.025)
