"""Exact tests where runs are few, and no tests where they are copies."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from benchmarks.synthetic import noise, run_design
from seedsweep import analyse
from seedsweep.analyses.friedman import signed_rank


def grid(levels, replicates, y, common_seeds=False, **keys):
    factors = {name: {"levels": values} for name, values in levels.items()}
    design = {"method": "grid", "replicates": replicates, "common_seeds": common_seeds}
    return run_design({"factors": factors, "design": design, **keys}, y=y)


def first_row(results, method, **options):
    return analyse(results, method, **options)[method].iloc[0]


@pytest.mark.parametrize("values", [[1, 2, 3, 4, 5, 6], [0, 0, 0, 1, 1, 1]], ids=["distinct", "tied"])
@pytest.mark.parametrize("method", ["kruskal", "mannwhitney"])
def test_three_against_three_cannot_beat_one_in_ten(method, values):
    tables = analyse(grid({"x": [0, 1]}, 3, lambda _: values), method)
    assert tables[method].loc[0, ["p_value", "verdict"]].tolist() == [pytest.approx(2 / 20), "unresolved"]
    assert all(table["p_value"][0] == pytest.approx(2 / 20) for table in tables.values())


def test_kruskal_agrees_with_scipys_enumeration_under_ties():
    groups = [[1, 2], [2, 4], [5, 5]]
    exact = stats.permutation_test(
        groups, lambda *each, axis: stats.kruskal(*each, axis=axis).statistic, alternative="greater"
    )
    results = grid({"x": [0, 1, 2]}, 2, lambda _: np.ravel(groups))
    assert first_row(results, "kruskal")["p_value"] == pytest.approx(exact.pvalue)


def test_a_few_events_among_many_runs_get_fishers_p_value():
    results = grid({"x": [0, 1]}, 500, lambda runs: (runs["run"] < 4).astype(float))
    exact = stats.fisher_exact([[4, 496], [0, 500]]).pvalue
    for method in ("kruskal", "mannwhitney"):
        assert first_row(results, method)["p_value"] == pytest.approx(exact, abs=0.01)


@pytest.mark.parametrize("method", ["wilcoxon", "friedman"])
def test_five_equal_differences_have_one_chance_in_sixteen(method):
    results = grid({"x": [0, 1]}, 5, lambda runs: runs["x"] + runs["replicate"], common_seeds=True)
    assert first_row(results, method)["p_value"] == pytest.approx(2 / 2**5)


@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
def test_signed_ranks_agree_with_scipys_enumeration_under_ties(alternative):
    differences = np.array([1, 1, -1, 2, 2, 3, -3, 4.0])
    exact = stats.wilcoxon(differences, alternative=alternative, method=stats.PermutationMethod())
    assert signed_rank(differences, alternative)[1] == pytest.approx(exact.pvalue)


def test_three_seeds_that_order_three_levels_alike_have_one_chance_in_36():
    results = grid({"x": [0, 1, 2]}, 3, lambda runs: runs["x"] + noise(runs), common_seeds=True)
    assert first_row(results, "friedman")["p_value"] == pytest.approx(1 / 36)


def test_the_rounds_of_a_budget_share_alpha():
    results = grid({"x": [0, 1]}, 4, lambda runs: runs["run"])
    design = results.design.model_copy(update={"budget": 2 * 64})
    budgeted = replace(results, study=results.study.model_copy(update={"design": design}))
    assert first_row(results, "kruskal")["verdict"] == "influential"
    assert first_row(budgeted, "kruskal")[["alpha", "verdict"]].tolist() == [
        pytest.approx(0.05 / 6),
        "unresolved",
    ]


@pytest.mark.parametrize("replicates", [1, 5])
@pytest.mark.parametrize(("method", "common"), [("kruskal", False), ("friedman", True)])
def test_a_deterministic_model_gets_differences_and_no_p_values(method, common, replicates):
    levels = {"a": [1, 2, 3], "b": [0, 3], "idle": [0, 1]}
    results = grid(levels, replicates, lambda runs: 100 * runs["a"] + runs["b"], common, deterministic=True)
    tables = analyse(results, method)
    table, pairs = tables[method], tables[f"{method}_pairs"]
    assert table["verdict"].tolist() == ["influential", "negligible", "negligible"]
    np.testing.assert_allclose(table["largest_difference"], [200, 3, 0], atol=1e-9)
    np.testing.assert_allclose(
        table["share"], np.array([20_000 / 3, 2.25, 0]) / (20_000 / 3 + 2.25), atol=1e-12
    )
    np.testing.assert_allclose(pairs["mean_difference"], [100, 200, 100, 3, 0], atol=1e-9)
    assert pairs["differs"].tolist() == [True] * 4 + [False]
    assert all(each.filter(like="p_").isna().all(axis=None) for each in (table, pairs))


@pytest.mark.parametrize(("method", "common"), [("mannwhitney", False), ("wilcoxon", True)])
@pytest.mark.parametrize("replicates", [1, 6])
def test_two_levels_of_a_deterministic_model_are_not_tested(method, common, replicates):
    results = grid({"a": [1, 2]}, replicates, lambda runs: 100 * runs["a"], common, deterministic=True)
    row = first_row(results, method)
    assert (row["verdict"], row["largest_difference"], np.isnan(row["p_value"])) == ("influential", 100, True)


def test_copies_are_noticed_undeclared_and_a_false_declaration_is_not_believed():
    copies = grid({"a": [1, 2, 3, 4, 5]}, 5, lambda runs: runs["a"] ** 2)
    assert np.isnan(first_row(copies, "kruskal")["p_value"])
    assert analyse(copies, "ols")["ols_fit"]["n"][0] == 5
    assert first_row(copies, "pawn")["n"] == 5
    noisy = grid({"a": [1, 2]}, 5, noise, deterministic=True)
    assert first_row(noisy, "kruskal")[["deterministic", "verdict"]].tolist() == [False, "unresolved"]
