"""Morris, eFAST, and the measures that suit any sample."""

import numpy as np
import pandas as pd
import pytest
from SALib.analyze import fast, morris
from scipy import stats

from benchmarks.synthetic import ISHIGAMI, NOISY, RESHUFFLED, noise, run_design
from seedsweep import analyse
from seedsweep.analyses.base import slices_of
from seedsweep.analyses.fast import spectrum_parts
from seedsweep.analyses.pawn import distances


def table_of(method, factors, function, **design):
    results = run_design({"factors": factors, "design": {"method": method} | design}, y=function)
    return analyse(results, method)[method].set_index("factor")


def on_lhs(method, factors, function, samples=2000):
    results = run_design({"factors": factors, "design": {"method": "lhs", "samples": samples}}, y=function)
    return analyse(results, method)[method].set_index("factor"), results.runs


def test_morris_finds_a_linear_models_slopes_through_additive_noise():
    table = table_of(
        "morris", NOISY.factors, lambda runs: 3 * runs["a"] - runs["b"] + noise(runs), samples=100
    )
    np.testing.assert_allclose(
        table[["mu", "mu_star", "sigma"]], [[6, 6, 0], [-2, 2, 0], [0, 0, 0]], atol=1e-9
    )
    assert table["verdict"].tolist() == ["influential", "influential", "negligible"]


def test_morris_agrees_with_salib():
    study = {"factors": ISHIGAMI.factors, "design": {"method": "morris", "samples": 40, "levels": 6}}
    results = run_design(study, y=ISHIGAMI.function)
    problem = {"num_vars": 3, "names": list(ISHIGAMI.factors), "bounds": [[0, 1]] * 3}
    theirs = morris.analyze(
        problem,
        results.points.filter(like="unit:").to_numpy(),
        results.runs["y"].to_numpy(),
        num_levels=6,
        seed=1,
    )
    ours = analyse(results, "morris")["morris"]
    for column in ("mu", "mu_star", "sigma"):
        np.testing.assert_allclose(ours[column], theirs[column], atol=1e-9)


def test_morris_with_replicates_does_not_take_reshuffled_noise_for_an_effect():
    table = table_of("morris", RESHUFFLED.factors, RESHUFFLED.function, samples=400, replicates=4)
    assert table["verdict"].tolist() == ["influential", "unresolved", "negligible"]
    assert table.loc["b", "noise_share"] == pytest.approx(1, abs=0.25)


def test_a_morris_group_has_mu_star_alone():
    factors = {name: form | {"group": "ab"} if name != "c" else form for name, form in NOISY.factors.items()}
    group = table_of("morris", factors, lambda runs: runs["a"] + runs["c"], samples=10).loc["ab"]
    assert group["mu_star"] == pytest.approx(2)
    assert group[["mu", "sigma"]].isna().all()


def test_efast_recovers_ishigami_and_shares_salibs_spectrum():
    table = table_of("fast", ISHIGAMI.factors, ISHIGAMI.function, samples=1025, repeats=10)
    np.testing.assert_allclose(table["S1"][:3], ISHIGAMI.first[:3], atol=0.03)
    np.testing.assert_allclose(table["ST"], ISHIGAMI.total, atol=0.015)
    curve = np.random.default_rng(0).random(257)
    variance, own, high, _ = spectrum_parts(curve, 4)
    assert (own / variance, high / variance) == pytest.approx(fast.compute_orders(curve, 257, 4, 32))


def test_efast_takes_the_noise_out_of_an_inert_factors_index():
    table = table_of("fast", NOISY.factors, NOISY.function, samples=4001)
    np.testing.assert_allclose(table["ST"], [0.5, 0, 0, 0.5], atol=0.04)


@pytest.mark.parametrize(
    ("design", "method"),
    [({"method": "morris", "samples": 10}, "morris"), ({"method": "fast", "samples": 193}, "fast")]
    + [({"method": "sobol", "samples": 64}, method) for method in ("pawn", "prcc", "src")],
)
def test_constant_and_gappy_outputs_are_named_and_the_rest_go_on(design, method):
    outputs = {
        "flat": lambda _: 0.1,
        "gappy": lambda runs: runs["a"].mask(runs["run"] == 0),
        "empty": lambda _: np.nan,
        "whole": lambda runs: runs["a"],
    }
    table = analyse(run_design({"factors": NOISY.factors, "design": design}, **outputs), method)[method]
    assert table[table["factor"] == "a"]["verdict"].tolist() == [
        "constant",
        "incomplete",
        "incomplete",
        "influential",
    ]
    assert "influential" not in table[table["factor"] == "c"]["verdict"].tolist()


def test_pawn_sees_spread_and_a_discrete_factors_top_level():
    table, _ = on_lhs("pawn", NOISY.factors, lambda runs: runs["b"] * noise(runs), 8000)
    assert table["verdict"].tolist() == ["negligible", "influential", "negligible"]
    table, _ = on_lhs("pawn", {"n": {"integer": [1, 4]}}, lambda runs: 100 * (runs["n"] == 4) + noise(runs))
    assert table.loc["n", "maximum"] == pytest.approx(0.75, abs=0.01)


def test_pawns_distances_are_scipys_under_ties():
    generator = np.random.default_rng(0)
    values, slices = generator.integers(0, 6, 90).astype(float), slices_of(pd.Series(generator.random(90)), 3)
    expected = [stats.ks_2samp(values[slices == each], values).statistic for each in range(3)]
    np.testing.assert_allclose(distances(values, slices), expected)


def test_standardised_coefficients_square_to_shares_of_variance():
    table, _ = on_lhs("src", NOISY.factors, lambda runs: 2 * runs["a"] - runs["b"] + noise(runs) / np.sqrt(3))
    np.testing.assert_allclose(table["estimate"], np.array([2, -1, 0]) / np.sqrt(6), atol=0.03)
    assert table["r_squared"].iloc[0] == pytest.approx(5 / 6, abs=0.02)
    assert table["verdict"].tolist() == ["influential", "influential", "negligible"]


def test_prcc_is_the_correlation_of_rank_residuals_and_a_poor_fit_clears_nobody():
    table, runs = on_lhs(
        "prcc", NOISY.factors, lambda runs: np.exp(runs["a"] + noise(runs)) + 9 * runs["b"] ** 2
    )
    precision = np.linalg.inv(runs[["a", "b", "c", "y"]].corr("spearman"))
    np.testing.assert_allclose(
        table["estimate"], -precision[:3, 3] / np.sqrt(np.diag(precision)[:3] * precision[3, 3])
    )
    assert table["verdict"].tolist() == ["influential", "unresolved", "unresolved"]


def test_morris_measures_discrete_factors_over_their_whole_range():
    factors = {"on": {"levels": [False, True]}, "u": {"uniform": [0, 1]}, "n": {"integer": [0, 10]}}
    table = table_of(
        "morris", factors, lambda runs: 8 * runs["on"] + 10 * runs["u"] + 1.1 * runs["n"], samples=10
    )
    np.testing.assert_allclose(table["mu"], [8, 10, 11])


def test_efast_does_not_take_jumps_for_luck():
    factors = {"a": {"uniform": [0, 1]}, "w": {"levels": list("abcd")}}
    table = table_of("fast", factors, lambda runs: runs["a"] + runs["w"].isin(["b", "d"]), samples=700)
    assert table.loc["seed", "verdict"] != "influential"
    assert (table["ST_high"] >= [0.25, 0.75, 0]).all()
