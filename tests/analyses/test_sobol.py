import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from SALib.analyze import sobol as salib

from benchmarks.coverage import coverage
from benchmarks.synthetic import ISHIGAMI, NOISY, RESHUFFLED, SOBOL_G, noise, run_design
from seedsweep import analyse
from seedsweep.analyses.sobol_estimator import sobol_indices


def design(factors, samples=4096, **options):
    return {"factors": factors, "design": {"method": "sobol", "samples": samples, **options}}


def indices(factors, function, samples=4096, **options):
    return analyse(run_design(design(factors, samples, **options), y=function), "sobol")["sobol"].set_index(
        "factor"
    )


@pytest.mark.parametrize(
    "known", [ISHIGAMI, SOBOL_G, NOISY, RESHUFFLED], ids=["ishigami", "g", "noisy", "reshuffled"]
)
def test_analytic_indices_come_back(known):
    table = indices(known.factors, known.function, 16384)
    assert table.index.tolist() == [*known.factors, "seed"]
    np.testing.assert_allclose(table["S1"], known.first, atol=0.025)
    np.testing.assert_allclose(table["ST"], known.total, atol=0.025)
    np.testing.assert_allclose(table["ST_mean"][:-1], known.total_on_mean, atol=0.025)


def test_a_factor_that_sizes_the_noise_matters_and_one_that_reshuffles_it_does_not():
    noisy = indices(NOISY.factors, NOISY.function)
    assert noisy["verdict"].tolist() == ["influential", "influential", "negligible", "influential"]
    assert noisy["acts_on"][:2].tolist() == ["mean", "spread"]
    assert noisy.loc["c", "ST"] == 0
    # Var |b| / Var y is 1/8, less a little for the slices' width.
    assert noisy.loc["b", "S_spread"] == pytest.approx(0.12, abs=0.025)
    reshuffled = indices(RESHUFFLED.factors, RESHUFFLED.function, 32768)
    assert reshuffled.loc["b", ["verdict", "acts_on"]].tolist() == ["negligible", "reshuffling"]


def test_replicates_give_the_indices_of_the_mean():
    table = indices(RESHUFFLED.factors, RESHUFFLED.function, replicates=4)
    np.testing.assert_allclose(table["ST"], [0.8, 0.2, 0, 0.2], atol=0.02)
    np.testing.assert_allclose(table["ST_mean"][:-1], [0.8, 0, 0], atol=0.02)


@pytest.mark.parametrize("known", [NOISY, RESHUFFLED], ids=["noisy", "reshuffled"])
def test_replicates_leave_the_shares_of_a_single_run_as_they_are(known):
    table = indices(known.factors, known.function, replicates=4)
    np.testing.assert_allclose(table["S1_run"], known.first, atol=0.02)
    np.testing.assert_allclose(table["ST_run"], known.total, atol=0.02)
    np.testing.assert_allclose(table["ST_mean_run"][:-1], known.total_on_mean, atol=0.02)


def test_integer_and_categorical_factors():
    factors = {
        "n": {"integer": [1, 3]},
        "rule": {"levels": ["up", "flat", "down"]},
        "on": {"levels": [True, False]},
    }
    # With s = 1, 0, -1: Var(n s) = 28/9, of which the rule alone explains 24/9. The switch adds 1.
    table = indices(
        factors, lambda runs: runs["n"] * runs["rule"].map({"up": 1, "flat": 0, "down": -1}) + 2 * runs["on"]
    )
    np.testing.assert_allclose(table["S1"], np.array([0, 24, 9, 0]) / 37, atol=0.015)
    np.testing.assert_allclose(table["ST"], np.array([4, 28, 9, 0]) / 37, atol=0.015)


def test_a_group_has_one_index_and_second_order_finds_the_pair():
    grouped = {
        name: form | ({"group": "odd"} if name != "x2" else {}) for name, form in ISHIGAMI.factors.items()
    }
    assert indices(grouped, ISHIGAMI.function)["S1"].to_dict() == pytest.approx(
        {"odd": 0.5576, "x2": 0.4424, "seed": 0}, abs=0.02
    )
    results = run_design(design(ISHIGAMI.factors, 8192, second_order=True), y=ISHIGAMI.function)
    pairs = analyse(results, "sobol")["sobol_pairs"].set_index(["factor_a", "factor_b"])["S2"]
    assert pairs.pop(("x1", "x3")) == pytest.approx(0.2437, abs=0.02)
    assert pairs.abs().max() < 0.02


def test_the_estimator_agrees_with_salib_at_every_step():
    runs = run_design(design(NOISY.factors, 256, second_order=True)).runs
    series = np.column_stack(
        [runs["a"] * step + runs["b"] * (runs["c"] + noise(runs)) + 7 for step in range(3)]
    )
    ours = sobol_indices(series.reshape(256, -1, 1, 3), 4, 2000, stretches=256)
    for step in range(3):
        problem = {"num_vars": 4, "names": list("abcs"), "bounds": [[0, 1]] * 4}
        theirs = salib.analyze(problem, series[:, step], num_resamples=2000, seed=1)
        np.testing.assert_allclose(ours.first.value[:, step], theirs["S1"], atol=1e-12)
        np.testing.assert_allclose(ours.total.value[:, step], theirs["ST"], atol=1e-12)
        np.testing.assert_allclose(
            ours.second.value[:, step], theirs["S2"][np.triu_indices(4, 1)], atol=1e-12
        )
        np.testing.assert_allclose(ours.total.half_width[:, step], theirs["ST_conf"], rtol=0.1)


def test_indices_over_time_follow_a_kept_series(workspace):
    workspace.model('return {"path": x * np.array([0, 1, 0, 1]) + rng.uniform() * np.array([0, 0, 1, 1])}')
    workspace.study(
        **design({"x": {"uniform": [0, 1]}}, 1024), keep_series=True, execution={"runs_per_shard": 5000}
    )
    table = analyse(workspace.simulate(), "sobol")["sobol_series"].pivot_table(
        "ST", "step", "factor", dropna=False
    )
    np.testing.assert_allclose(
        table[["x", "seed"]], [[np.nan, np.nan], [1, 0], [0, 1], [0.5, 0.5]], atol=0.08
    )


@given(st.floats(-1e6, 1e6), st.sampled_from([-3.0, 1e-3, 1e9]))
@settings(max_examples=10)
def test_shifting_and_scaling_change_no_index(shift, scale):
    plain, moved = (
        indices(NOISY.factors, function, 64)
        for function in (NOISY.function, lambda runs: NOISY.function(runs) * scale + shift)
    )
    numbers = plain.select_dtypes(float).columns
    np.testing.assert_allclose(moved[numbers], plain[numbers], atol=1e-5)


def test_a_gap_costs_its_block_and_no_other_output():
    outputs = {
        "whole": ISHIGAMI.function,
        "gappy": lambda runs: (
            ISHIGAMI.function(runs).mask(runs["run"].isin([7, 8]), np.nan).mask(runs["run"] == 600, np.inf)
        ),
        "flat": lambda _: 0.1,
        "empty": lambda _: np.nan,
        "tiny": lambda runs: ISHIGAMI.function(runs) * 1e-200,
    }
    table = analyse(run_design(design(ISHIGAMI.factors), **outputs), "sobol")["sobol"].set_index("output")
    assert table.groupby("output", sort=False)["blocks_lost"].first().tolist() == [0, 2, 0, 4096, 0]
    assert (
        table.loc[["gappy", "flat", "empty"], "verdict"].tolist()
        == ["incomplete"] * 4 + ["constant"] * 4 + ["incomplete"] * 4
    )
    for output in ("whole", "gappy", "tiny"):
        np.testing.assert_allclose(table.loc[output, "ST"], ISHIGAMI.total, atol=0.02)
    assert table.loc[["flat", "empty"], "ST"].isna().all()


def test_a_small_sample_or_a_rare_event_settles_nothing():
    small = indices(ISHIGAMI.factors, ISHIGAMI.function, 8)
    rare = indices(NOISY.factors, lambda runs: (runs["a"] > 0.995).astype(float), 256)
    for table in (small, rare):
        assert set(table["verdict"]) == {"unresolved"}
        assert (table["samples_needed"] > table["blocks"]).all()


def test_intervals_cover_about_as_often_as_they_claim():
    held = coverage(NOISY, 256, 200).loc["stretches"]
    assert held.between(0.9, 0.995).all(), held
