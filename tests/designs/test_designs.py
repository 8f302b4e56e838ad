import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from benchmarks.synthetic import run_design
from seedsweep.study.designs.seeds import seeds_for

EVERY_FORM = {
    "u": {"uniform": [0, 1]},
    "log": {"loguniform": [0.01, 100]},
    "n": {"normal": {"mean": 0, "sd": 1}},
    "ln": {"lognormal": {"mean": 0, "sd": 1}},
    "t": {"triangular": {"low": 0, "mode": 1, "high": 3}},
    "i": {"integer": [1, 4]},
    "word": {"levels": ["a", "b"]},
}


def runs_of(factors, seed=0, scenarios=None, **design):
    return run_design({"seed": seed, "factors": factors, "design": design, "scenarios": scenarios}).runs


@given(st.integers(0, 2**64 - 1))
@settings(max_examples=20)
def test_replicates_never_share_a_seed(key):
    seeds = seeds_for(np.full(200_000, key, dtype=np.uint64), np.arange(200_000))
    assert len(np.unique(seeds)) == len(seeds)
    assert seeds.min() >= 0
    assert seeds.max() < 2**31


@given(st.lists(st.integers(-9, 9), min_size=1, max_size=5, unique=True), st.integers(1, 4))
@settings(max_examples=25)
def test_a_seed_does_not_depend_on_the_other_runs(levels, replicates):
    words = {"levels": ["a", True]}
    few = runs_of({"x": {"levels": levels}, "w": words}, method="grid", replicates=replicates)
    many = runs_of({"w": words, "x": {"from": -9, "to": 9, "step": 0.5}}, method="grid", replicates=5)
    assert len(few.astype({"x": float}).merge(many, on=["x", "w", "replicate", "seed"])) == len(few)


def test_cells_scenarios_and_studies_are_independent_unless_asked():
    factors, scenarios = {"x": {"integer": [1, 20]}}, {"a": {}, "b": {}}
    runs = pd.concat(runs_of(factors, seed, scenarios, method="grid", replicates=20) for seed in (0, 1))
    assert runs["seed"].is_unique
    assert stats.kstest(runs["seed"] / 2**31, "uniform").pvalue > 0.001
    common = runs_of(factors, 0, scenarios, method="grid", replicates=20, common_seeds=True)
    assert common.groupby("replicate")["seed"].nunique().eq(1).all()
    assert common["seed"].nunique() == 20
    assert runs_of(factors, method="grid", seeds=[7, 0])["seed"].tolist() == [7, 0] * 20


def test_one_at_a_time_moves_one_factor_from_the_baseline():
    runs = runs_of({"a": {"levels": [1, 2, 3]}, "b": {"levels": [5, 6]}}, method="oat", baseline={"b": 7})
    assert runs[["a", "b"]].to_numpy().tolist() == [[2, 7], [1, 7], [3, 7], [2, 5], [2, 6]]


def test_a_table_is_read_as_people_save_it_and_repeated_rows_are_separate_draws(tmp_path):
    (tmp_path / "clean.csv").write_text("x,rule\n0.5,a\n0.5,a\n2,b\n")
    (tmp_path / "saved.csv").write_text(
        "My runs\r\n\r\nx;rule\r\n0,5;a\r\n0,5; a\r\n\r\n2;b\r\n", encoding="utf-16"
    )
    clean, saved = (
        run_design({"design": {"method": "table", "file": name}}, tmp_path).runs
        for name in ("clean.csv", "saved.csv")
    )
    pd.testing.assert_frame_equal(clean, saved)
    assert clean["x"].tolist() == [0.5, 0.5, 2]
    assert clean["seed"].is_unique


@pytest.mark.parametrize(
    ("design", "points"),
    [
        ({"method": "lhs", "samples": 400}, 400),
        ({"method": "sobol", "samples": 64}, 64 * 10),
        ({"method": "sobol", "samples": 32, "second_order": True}, 32 * 18),
        ({"method": "morris", "samples": 80}, 80 * 8),
        ({"method": "fast", "samples": 449, "repeats": 2}, 449 * 8 * 2),
    ],
)
def test_every_form_works_in_every_sampled_design(design, points):
    runs = runs_of(EVERY_FORM, scenarios={"one": {"k": 1}, "two": {"k": 2}}, **design)
    assert len(runs) == 2 * points
    assert np.isfinite(runs[["u", "log", "n", "ln", "t"]]).all(axis=None)
    assert runs["i"].dtype.kind == "i"
    assert runs["i"].value_counts(normalize=True).reindex([1, 2, 3, 4]).between(0.15, 0.35).all()
    assert 0.35 < (runs["word"] == "a").mean() < 0.65
    assert 0.35 < (runs["log"] < 1).mean() < 0.65


def test_a_sobol_block_changes_its_seed_only_in_the_seeds_row_and_in_b():
    seeds = runs_of({name: {"uniform": [0, 1]} for name in "ab"}, method="sobol", samples=8, replicates=2)[
        "seed"
    ]
    blocks = seeds.to_numpy().reshape(8, 5, 2)
    assert (blocks[:, :3] == blocks[:, :1]).all()
    assert (blocks[:, 3] == blocks[:, 4]).all()
    assert seeds.nunique() == 8 * 2 * 2


def test_a_morris_trajectory_shares_one_seed_and_moves_a_group_at_once():
    factors = {
        "a": {"uniform": [0, 1], "group": "g"},
        "b": {"uniform": [0, 1], "group": "g"},
        "c": {"uniform": [0, 1]},
    }
    runs = runs_of(factors, method="morris", samples=10)
    assert runs.groupby(runs["run"] // 3)["seed"].nunique().eq(1).all()
    moved = np.diff(runs[["a", "b", "c"]].to_numpy().reshape(10, 3, 3), axis=1) != 0
    assert (moved[..., 0] == moved[..., 1]).all()
    assert (moved[..., 0] != moved[..., 2]).all()


@pytest.mark.parametrize("method", ["sobol", "morris"])
def test_a_doubled_sample_keeps_its_earlier_runs(method):
    small, large = (runs_of(EVERY_FORM, method=method, samples=samples) for samples in (8, 16))
    pd.testing.assert_frame_equal(small, large.head(len(small)))
