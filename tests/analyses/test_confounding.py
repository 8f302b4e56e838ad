"""A factor gets no credit for the effect of one that it goes together with."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from benchmarks.synthetic import noise, run_design
from seedsweep import analyse


def on_table(folder, rows, y, seed=0, replicates=1):
    rows.to_csv(folder / "rows.csv", index=False)
    design = {"method": "table", "file": "rows.csv", "replicates": replicates}
    return run_design({"seed": seed, "design": design}, folder, y=y)


@pytest.mark.parametrize("method", ["kruskal", "pawn", "prcc"])
def test_of_shares_that_sum_to_one_only_the_simplest_account_is_credited(tmp_path, method):
    tenths = [(sand, silt, 10 - sand - silt) for sand in range(11) for silt in range(11 - sand)]
    rows = pd.DataFrame(tenths, columns=["sand", "silt", "clay"]) / 10
    for seed in range(8):
        results = on_table(tmp_path, rows, lambda runs: 3 * runs["sand"] + 0.1 * noise(runs), seed, 5)
        assert analyse(results, method)[method]["verdict"].tolist() == [
            "influential",
            "unresolved",
            "unresolved",
        ]


@pytest.mark.parametrize(
    ("follows", "y", "verdict"),
    [
        ("a + c", "a + c", "unresolved"),
        ("a + c", "2 * a * c", "unresolved"),
        ("a", "a > 0.43", "unresolved"),
        ("(2 * a - 1) ** 2", "(2 * a - 1) ** 2", "unresolved"),
        ("a", "a + b", "influential"),
    ],
)
@pytest.mark.parametrize("method", ["pawn", "src"])
def test_a_factor_that_follows_others_is_credited_with_its_own_effect_alone(
    tmp_path, method, follows, y, verdict
):
    generator = np.random.default_rng(0)
    rows = pd.DataFrame(generator.random((600, 2)), columns=["a", "c"])
    rows["b"] = rows.eval(follows) + 0.1 * generator.normal(size=len(rows))
    results = on_table(tmp_path, rows, lambda runs: runs.eval(y) + 0.05 * noise(runs))
    assert analyse(results, method)[method].set_index("factor").loc["b", "verdict"] == verdict


def test_a_table_that_varies_one_factor_at_a_time_is_compared_at_its_baseline(tmp_path):
    rows = pd.DataFrame({"a": [1, 3, 2, 2, 2], "b": ["mid", "mid", "mid", "low", "high"]})
    results = on_table(tmp_path, rows, lambda runs: 5 * (runs["a"] != 2) + noise(runs), replicates=20)
    row = analyse(results, "kruskal")["kruskal"].set_index("factor").loc["b"]
    expected = stats.kruskal(*(runs["y"] for _, runs in results.where(a=2).groupby("b")))
    assert (row["statistic"], row["p_value"]) == pytest.approx(tuple(expected))
    assert (row["n"], row["at_baseline"]) == (60, True)
