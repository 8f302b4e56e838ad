import numpy as np
import pytest

from benchmarks.synthetic import noise, run_design
from seedsweep import InputError, analyse

# NIST's Statistical Reference Dataset Norris: y, then x.
NORRIS = np.array(
    """0.1 0.2 338.8 337.4 118.1 118.2 888.0 884.6 9.2 10.1 228.1 226.5 668.5 666.3 998.5 996.3 449.1 448.6
    778.9 777.0 559.2 558.2 0.3 0.4 0.1 0.6 778.1 775.5 668.8 666.9 339.3 338.0 448.9 447.5 10.8 11.6
    557.7 556.0 228.3 228.1 998.0 995.8 888.8 887.6 119.6 120.2 0.3 0.3 0.6 0.3 557.6 556.8 339.3 339.1
    888.0 887.2 998.5 999.0 778.9 779.0 10.2 11.1 117.6 118.3 228.9 229.2 668.4 669.1 449.2 448.9
    0.2 0.5""".split(),  # noqa: SIM905
    dtype=float,
).reshape(-1, 2)
GRID = {"factors": {"x": {"levels": [0, 1, 2, 3]}}, "design": {"method": "grid", "replicates": 50}}


def test_norris_gives_the_certified_values(tmp_path):
    (tmp_path / "x.csv").write_text("\n".join(["x", *map(str, NORRIS[:, 1])]))
    results = run_design({"design": {"method": "table", "file": "x.csv"}}, tmp_path, y=lambda _: NORRIS[:, 0])
    tables = analyse(results, "ols")
    assert tables["ols"]["estimate"].tolist() == pytest.approx(
        [-0.262323073774029, 1.00211681802045], rel=1e-10
    )
    assert tables["ols"]["std_error"].tolist() == pytest.approx(
        [0.232818234301152, 0.429796848199937e-3], rel=1e-10
    )
    assert tables["ols_fit"]["r_squared"][0] == pytest.approx(0.999993745883712, rel=1e-12)


def test_copies_of_an_event_add_no_precision(workspace):
    workspace.model('y = x + rng.normal()\nreturn {"y": y, "events": {"size": np.full(30, y)}}')
    workspace.study(**GRID)
    results = workspace.simulate()
    on_events = analyse(results, "ols", table="events", formula="size ~ x")
    on_runs = analyse(results, "ols", formula="y ~ x")["ols"]
    assert on_events["ols_fit"][["n", "clusters"]].iloc[0].tolist() == [6000, 200]
    np.testing.assert_allclose(on_events["ols"]["estimate"], on_runs["estimate"])
    np.testing.assert_allclose(on_events["ols"]["std_error"], on_runs["robust_std_error"], rtol=0.03)


def test_common_seeds_cluster_the_errors():
    study = GRID | {"design": GRID["design"] | {"common_seeds": True}}
    tables = analyse(
        run_design(study, y=lambda runs: runs["x"] + noise(runs) + noise(runs, "x") / 100), "ols"
    )
    assert tables["ols_fit"]["errors"][0] == "clustered by seed"
    assert tables["ols"]["std_error"][1] < 0.001


def test_diagnostics_notice_a_curve_and_uneven_noise():
    outputs = {
        "sound": lambda runs: runs["x"] + noise(runs),
        "curved": lambda runs: runs["x"] ** 2 + noise(runs),
        "fanning": lambda runs: runs["x"] * (1 + noise(runs)),
    }
    fits = analyse(run_design(GRID, **outputs), "ols")["ols_fit"]
    assert (fits["p_linear"] < 0.001).tolist() == [False, True, False]
    assert (fits["p_constant_variance"] < 0.001).tolist() == [False, False, True]


def test_odd_names_stay_text_and_collinear_terms_get_no_numbers():
    factors = {
        "__import__('os') ~ \\": {"levels": [0, 1]},
        "rule": {"levels": ["a", "b"]},
        "class": {"levels": [1, 2]},
    }
    study = {"factors": factors, "design": GRID["design"]}
    results = run_design(study, **{"mean [y] ~ np.x": lambda runs: 2 * runs.iloc[:, 3] + noise(runs) / 100})
    terms = analyse(results, "ols")["ols"]
    assert terms["output"].unique().tolist() == ["mean [y] ~ np.x"]
    assert terms.set_index("term")["estimate"]["__import__('os') ~ \\"] == pytest.approx(2, abs=0.01)
    tables = analyse(run_design(GRID, y=noise), "ols", formula="y ~ x + I(2 * x)")
    assert tables["ols"].empty
    assert "collinear" in tables["ols_fit"]["problem"][0]


def test_an_events_column_does_not_stand_in_for_the_runs(workspace):
    workspace.model(
        'return {"events": {"h": x + rng.normal(size=3), "seed": rng.random(3), "x": rng.random(3)}}'
    )
    workspace.study(design={"method": "grid", "seeds": [1, 2, 3, 4]})
    results = workspace.simulate()
    assert analyse(results, "ols", table="events", formula="h ~ 1")["ols_fit"]["clusters"][0] == 4
    with pytest.raises(InputError, match="a factor and a column"):
        analyse(results, "ols", table="events", formula="h ~ x")
