import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy import stats
from statsmodels.stats.multitest import multipletests

from benchmarks.synthetic import noise, run_design
from seedsweep import analyse
from seedsweep.analyses import analyses_of, run_analyses
from seedsweep.analyses.base import holm, ranks_of
from seedsweep.analyses.kruskal import kruskal_wallis
from seedsweep.analyses.precision import replicates_needed

# Dobson (1983), as R's PlantGrowth.
PLANT_GROWTH = [
    *(4.17, 5.58, 5.18, 6.11, 4.50, 4.61, 5.17, 4.53, 5.33, 5.14),
    *(4.81, 4.17, 4.41, 3.59, 5.87, 3.83, 6.03, 4.89, 4.32, 4.69),
    *(6.31, 5.12, 5.54, 5.50, 5.37, 5.29, 4.92, 6.15, 5.80, 5.26),
]


def grid(levels, replicates, seed=0, common_seeds=False, **outputs):
    factors = {name: {"levels": values} for name, values in levels.items()}
    design = {"method": "grid", "replicates": replicates, "common_seeds": common_seeds}
    return run_design({"seed": seed, "factors": factors, "design": design}, **outputs)


def verdicts(table):
    return table.set_index(["output", "factor"])["verdict"].to_dict()


def test_plant_growth_gives_rs_statistics():
    tables = analyse(grid({"group": ["ctrl", "trt1", "trt2"]}, 10, weight=lambda _: PLANT_GROWTH), "kruskal")
    test, pairs = tables["kruskal"].iloc[0], tables["kruskal_pairs"]
    assert (test["statistic"], test["df"], test["p_value"]) == pytest.approx((7.9882, 2, 0.01842), abs=5e-5)
    assert test["effect_size"] == pytest.approx(0.2218, abs=1e-4)
    assert pairs["statistic"].tolist() == pytest.approx([-1.1177, 1.6893, 2.8070], abs=1e-4)
    assert pairs["p_adjusted"].tolist() == pytest.approx([0.2637, 0.1823, 0.0150], abs=1e-4)
    assert pairs["differs"].tolist() == [False, False, True]


@given(st.lists(st.lists(st.integers(0, 4), min_size=1, max_size=8), min_size=2, max_size=5))
def test_h_is_scipys_under_ties_and_uneven_groups(groups):
    values = np.concatenate(groups)
    assume(np.ptp(values))
    level = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
    assert kruskal_wallis(ranks_of(values), level)[0] == pytest.approx(
        stats.kruskal(*groups).statistic, abs=1e-9
    )


@given(st.lists(st.floats(0, 1), min_size=1, max_size=12))
@settings(max_examples=10)
def test_holm_is_statsmodels_and_skips_gaps(p_values):
    np.testing.assert_allclose(
        holm([np.nan, *p_values]), [np.nan, *multipletests(p_values, method="holm")[1]]
    )


@pytest.mark.parametrize(("method", "common"), [("kruskal", False), ("friedman", True)])
def test_each_verdict_is_reached(method, common):
    results = grid(
        {"x": [0, 1, 2]},
        1500,
        common_seeds=common,
        shifted=lambda runs: runs["x"] + noise(runs, "x"),
        inert=lambda runs: noise(runs, "x"),
        flat=lambda _: 0.1,
        gappy=lambda runs: np.where(runs["run"] == 3, np.nan, runs["x"]),
        empty=lambda _: np.nan,
    )
    found = analyse(results, method)[method]["verdict"].tolist()
    assert found == ["influential", "negligible", "constant", "incomplete", "incomplete"]
    few = grid({"x": [0, 1, 2]}, 8, common_seeds=common, inert=lambda runs: noise(runs, "x"))
    assert analyse(few, method)[method]["verdict"].tolist() == ["unresolved"]


@pytest.mark.parametrize(("method", "common"), [("kruskal", False), ("friedman", True)])
def test_a_pure_interaction_is_not_called_negligible(method, common):
    levels = {"a": [-1, 1], "b": [-1, 1], "c": [0, 1]}
    results = grid(
        levels, 200, common_seeds=common, y=lambda runs: runs["a"] * runs["b"] + noise(runs, "a", "b", "c")
    )
    assert analyse(results, method)[method]["verdict"].tolist() == [
        "influential",
        "influential",
        "negligible",
    ]


@pytest.mark.parametrize(("method", "common"), [("kruskal", False), ("friedman", True)])
@pytest.mark.many_cases
def test_false_alarms_stay_near_alpha_and_the_effects_interval_covers(method, common):
    outputs = {
        "null": lambda runs: noise(runs, "x"),
        "shift": lambda runs: 0.3 * runs["x"] + noise(runs, "x"),
    }
    tests = [
        analyse(grid({"x": [0, 1, 2]}, 40, seed, common, **outputs), method)[method] for seed in range(150)
    ]
    assert np.mean([test["p_value"][0] < 0.05 for test in tests]) < 0.1
    truth = analyse(grid({"x": [0, 1, 2]}, 50_000, shift=outputs["shift"]), "kruskal")["kruskal"][
        "effect_size"
    ][0]
    assert np.mean([test["effect_low"][1] <= truth <= test["effect_high"][1] for test in tests]) > 0.87


def test_a_confounded_factor_gets_no_credit_for_its_partner(tmp_path):
    (tmp_path / "rows.csv").write_text("a,b\n0,0\n0,0\n0,0\n0,1\n1,0\n1,1\n1,1\n1,1\n")
    design = {"method": "table", "file": "rows.csv", "replicates": 100}
    results = run_design({"design": design}, tmp_path, y=lambda runs: 3 * runs["a"] + noise(runs))
    table = analyse(results, "kruskal")["kruskal"]
    assert table["p_value"].lt(1e-6).all()
    assert table["confounded"].tolist() == [False, True]
    assert verdicts(table) == {("y", "a"): "influential", ("y", "b"): "negligible"}


def test_one_at_a_time_compares_only_runs_around_the_baseline():
    factors = {name: {"levels": [0, 1, 2]} for name in "ab"}
    study = {"factors": factors, "design": {"method": "oat", "replicates": 400, "baseline": {"a": 0, "b": 0}}}
    table = analyse(run_design(study, y=lambda runs: 5 * runs["a"] + noise(runs)), "kruskal")["kruskal"]
    assert table["n"].tolist() == [1200, 1200]
    assert table["verdict"].tolist() == ["influential", "negligible"]


def test_scenarios_are_tested_apart_and_against_each_other():
    study = {"factors": {"x": {"levels": [0, 1]}}, "scenarios": {"off": {"k": 0}, "on": {"k": 1}}}
    study["design"] = {"method": "grid", "replicates": 600}
    table = analyse(run_design(study, y=lambda runs: runs["k"] * runs["x"] + noise(runs)), "kruskal")[
        "kruskal"
    ]
    assert table[["scenario", "factor"]].to_numpy().tolist() == [
        ["off", "x"],
        ["on", "x"],
        ["(all)", "scenario"],
    ]
    assert table["effect_size"].tolist() == pytest.approx([0, 0.2, 0.05], abs=0.04)


def test_paired_tests_are_scipys():
    results = grid(
        {"x": [0, 1, 2]}, 15, common_seeds=True, y=lambda runs: (runs["x"] + 2 * noise(runs, "x")).round()
    )
    columns = results.runs["y"].to_numpy().reshape(3, 15)
    test = analyse(results, "friedman")["friedman"].iloc[0]
    assert (test["statistic"], test["p_value"]) == pytest.approx(tuple(stats.friedmanchisquare(*columns)))
    results = grid({"x": [0, 1]}, 15, common_seeds=True, y=lambda runs: runs["x"] + noise(runs, "x"))
    low, high = results.runs["y"].to_numpy().reshape(2, 15)
    test = analyse(results, "wilcoxon", levels=[1, 0], alternative="greater")["wilcoxon"].iloc[0]
    assert (test["statistic"], test["p_value"]) == pytest.approx(
        tuple(stats.wilcoxon(high, low, alternative="greater"))
    )
    assert test["effect_size"] == pytest.approx((high - low).mean())


def test_mann_whitney_counts_the_pairs_that_the_first_level_wins():
    results = grid({"x": ["a", "b", "c"]}, 3, y=lambda _: [1, 2, 5, 9, 9, 9, 3, 4, 6])
    test = analyse(results, "mannwhitney", levels=["c", "a"], alternative="greater")["mannwhitney"].iloc[0]
    assert (test["statistic"], test["effect_size"], test["p_value"]) == pytest.approx((7, 7 / 9, 4 / 20))


def test_the_summary_has_t_intervals():
    first = analyse(grid({"mean": [0, 1, 2]}, 10, y=lambda _: PLANT_GROWTH), "summary")["summary"].iloc[0]
    assert (first["mean_factor"], first["n"]) == (0, 10)
    assert (first["mean"], first["low"], first["high"]) == pytest.approx((5.032, 4.6149, 5.4491), abs=1e-4)


def test_precision_finds_lucks_share_and_the_replicates_needed():
    assert replicates_needed(sd=1, half_width=0.5) == 18
    row = analyse(
        grid({"x": [-1, 1]}, 5000, y=lambda runs: runs["x"] + noise(runs)), "precision", absolute=0.1
    )["precision"].iloc[0]
    assert row["luck_share"] == pytest.approx(0.5, abs=0.02)
    assert row["replicates_needed"] == pytest.approx(387, rel=0.1)


@pytest.mark.parametrize("method", ["kruskal", "mannwhitney", "pawn"])
def test_a_mild_imbalance_seldom_lends_a_factor_its_partners_effect(tmp_path, method):
    (tmp_path / "rows.csv").write_text("a,b\n" + "0,0\n1,1\n" * 31 + "0,1\n1,0\n" * 19)
    options, blamed = {"factor": "b"} if method == "mannwhitney" else {}, 0
    for seed in range(30):
        study = {"seed": seed, "design": {"method": "table", "file": "rows.csv"}}
        results = run_design(study, tmp_path, y=lambda runs: 4 * runs["a"] + noise(runs))
        blamed += verdicts(analyse(results, method, **options)[method])["y", "b"] == "influential"
    assert blamed <= 3


def test_a_strong_factor_is_found_where_no_combination_recurs(tmp_path):
    rows = np.random.default_rng(0).integers(0, 4, (300, 10))
    np.savetxt(tmp_path / "rows.csv", rows, "%d", ",", header=",".join("abcdefghij"), comments="")
    design = {"method": "table", "file": "rows.csv"}
    results = run_design(
        {"design": design}, tmp_path, y=lambda runs: 10 * runs["a"] + runs["b"] + noise(runs)
    )
    assert (
        analyse(results, "kruskal")["kruskal"]["verdict"].tolist() == ["influential"] * 2 + ["unresolved"] * 8
    )


def test_a_heavy_tail_that_ranks_hide_is_not_called_negligible():
    results = grid(
        {"x": [0, 1]}, 3000, y=lambda runs: (draw := noise(runs)) + 1000 * runs["x"] * (draw > 1.3)
    )
    assert analyse(results, "kruskal")["kruskal"]["verdict"][0] != "negligible"


def test_two_sample_tests_are_adjusted_together():
    results = grid({"x": [0, 1, 2]}, 10, y=lambda _: PLANT_GROWTH)
    listed = [{"method": "mannwhitney", "levels": levels} for levels in ([0, 1], [1, 2], [0, 2])]
    table = run_analyses(results, analyses_of(results.study.model_copy(update={"analyses": listed}), ["x"]))[
        "mannwhitney"
    ]
    assert table["p_adjusted"][1] == pytest.approx(3 * table["p_value"][1])
    assert len(analyse(results, "mannwhitney", levels=results.runs["x"].unique()[:2])["mannwhitney"]) == 1
