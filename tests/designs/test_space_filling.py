import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.synthetic import run_design
from seedsweep import InputError

FACTORS = {
    "u": {"uniform": [0, 1], "group": "pair"},
    "v": {"uniform": [0, 1], "group": "pair"},
    "n": {"normal": {"mean": 0, "sd": 1}},
    "word": {"levels": ["a", "b", "c"]},
}


def runs_of(samples, seed=0, scenarios=None, **design):
    design = {"method": "space", "samples": samples} | design
    return run_design({"seed": seed, "factors": FACTORS, "design": design, "scenarios": scenarios}).runs


@given(st.integers(2, 300), st.integers(1, 900), st.integers(0, 2**40))
@settings(max_examples=15)
def test_a_larger_sample_keeps_every_earlier_run_in_every_scenario(samples, more, seed):
    few, many = (runs_of(count, seed, {"x": {}, "y": {}}) for count in (samples, samples + more))
    assert len(few) == 2 * samples
    kept = many.groupby("scenario").head(samples).reset_index(drop=True)
    pd.testing.assert_frame_equal(few.drop(columns="run"), kept.drop(columns="run"))


def test_a_quarter_of_the_runs_repeat_a_point_with_another_seed():
    runs = runs_of(1000)
    assert runs["u"].value_counts().value_counts().to_dict() == {1: 500, 2: 250}
    assert runs["seed"].is_unique


def test_both_the_points_and_the_repeated_ones_fill_the_space():
    runs = runs_of(1024)
    for points in (runs.drop_duplicates("u"), runs[runs.duplicated("u")]):
        cells = np.histogram2d(points["u"], points["v"], 16, [[0, 1], [0, 1]])[0]
        assert (cells == len(points) / 256).all()


def test_common_seeds_are_refused_since_a_repeat_would_be_a_copy():
    with pytest.raises(InputError, match=r"design.common_seeds: .*other seeds.*Remove"):
        runs_of(8, common_seeds=True)
