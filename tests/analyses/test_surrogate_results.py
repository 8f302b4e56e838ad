"""Predictions and reports from a surrogate."""

import html

import numpy as np
import pandas as pd
import pytest

from benchmarks.synthetic import noise, run_design
from benchmarks.zoo import UNIT
from seedsweep import InputError, analyse, load_results
from seedsweep.analyses.growth import OpenVerdicts
from seedsweep.analyses.surrogate import Surrogate
from seedsweep.analyses.surrogate.limits import limits_of, within

FACTORS = {"a": UNIT, "b": UNIT, "rule": {"levels": ["ban", "tax"]}}
SPACE = {"method": "space", "samples": 1024}


def expected(points):
    return 10 + 4 * points["a"] ** 2 + 2 * (points["rule"] == "tax")


@pytest.fixture(scope="module")
def results():
    content = {"factors": FACTORS, "design": {"method": "space", "samples": 6000}}
    return run_design(
        content, y=lambda runs: expected(runs) + (0.2 + 2 * runs["b"]) * noise(runs), flat=lambda _: 3.0
    )


def test_predictions_give_the_mean_its_interval_and_the_sd_between_seeds(results, recwarn):
    points = pd.DataFrame(
        {"a": np.linspace(0, 1, 40), "b": np.linspace(1, 0, 40), "rule": ["ban", "tax"] * 20}
    )
    points.index += 7
    found = results.predict(points)
    np.testing.assert_allclose(found["y"], expected(points), atol=0.15)
    np.testing.assert_allclose(found["y_sd"], 0.2 + 2 * points["b"], rtol=0.25)
    assert expected(points).between(found["y_low"], found["y_high"]).mean() >= 0.9
    assert (found["y_high"] - found["y_low"]).median() < 0.7
    assert found[["flat", "flat_low", "flat_high", "flat_sd"]].eq([3, 3, 3, 0]).all(axis=None)
    assert not recwarn.list


def test_a_point_outside_the_ranges_gets_a_warning(results):
    with pytest.warns(UserWarning, match="a lies outside the sampled range, 0 to 1"):
        assert results.predict({"a": 2, "b": 0.5, "rule": "ban"})["y"].item() == pytest.approx(14, abs=0.2)


@pytest.mark.parametrize(
    ("point", "message"),
    [
        ({"a": 0.5, "b": 0.5}, "the column 'rule' is missing"),
        ({"a": 0.5, "b": 0.5, "rule": "taxx"}, "'rule' was never 'taxx'. Did you mean 'tax'"),
        ({"a": "much", "b": 0.5, "rule": "tax"}, "'a' has a value that is no finite number"),
    ],
)
def test_a_bad_point_is_refused_with_its_mend(results, point, message):
    with pytest.raises(InputError, match=message):
        results.predict(point)


def test_a_stored_study_has_scenarios_series_a_report_and_predictions(workspace):
    workspace.model(
        'a, b = params["a"], params["<b>"]\n'
        'return {"y": params["gain"] * a * b + rng.normal() / 50, "path": np.array([a, a + b, b])}'
    )
    workspace.study(
        factors={"a": UNIT, "<b>": UNIT},
        scenarios={"low": {"gain": 1}, "high": {"gain": 3}},
        design={"method": "space", "samples": 120},
        keep_series=["path"],
    )
    report = workspace.report()
    assert "<b>" not in report
    assert html.escape("<b> accounts for at least") in report
    stored = load_results("toy", workspace.root)
    over_time = stored.analysis("surrogate_series").query("scenario == 'high' and factor == 'a'")
    np.testing.assert_allclose(over_time["ST_mean"], [1, 0.5, 0], atol=0.05)
    with pytest.warns(UserWarning, match=r"not adequate \(few points\)"):
        found = stored.predict({"a": [0.5, 0.5], "<b>": 0.8, "scenario": ["high", "low"]}, ["y"])
    np.testing.assert_allclose(found["y"], [1.2, 0.4], atol=0.02)


def test_a_chance_has_the_sd_that_follows_from_it():
    results = run_design(
        {"factors": {"a": UNIT}, "design": SPACE}, y=lambda runs: 1.0 * (noise(runs) < 4 * runs["a"] - 2)
    )
    found = results.predict({"a": [0.0, 0.5, 0.9]})
    np.testing.assert_allclose(found["y_sd"] ** 2, found["y"] * (1 - found["y"]))
    assert found["y_sd"][1] == pytest.approx(0.5, abs=0.01)


@pytest.mark.parametrize(
    ("values", "limits"),
    [
        (lambda rng: rng.poisson(2, 500), (0, np.inf)),
        (lambda rng: rng.lognormal(0, 2, 500), (0, np.inf)),
        (lambda rng: rng.beta(0.5, 0.5, 500), (0, 1)),
        (lambda rng: np.minimum(rng.normal(90, 10, 500), 100), (-np.inf, 100)),
        (lambda rng: np.linspace(0.04, 0.96, 500), (0, 1)),
        (lambda rng: np.arange(500) < 2, (0, 1)),
        # No run is negative, or above 1, but that is only for want of more.
        (lambda rng: np.sort(rng.normal(0.5, 0.2, 500))[10:-10], (-np.inf, np.inf)),
        (lambda rng: np.append(rng.poisson(2, 500), [-1, np.nan]), (-np.inf, np.inf)),
    ],
)
def test_an_output_has_a_limit_only_where_its_runs_crowd_against_one(values, limits):
    assert limits_of(values(np.random.default_rng(0)).astype(float)) == limits


def test_a_mean_beyond_a_limit_keeps_its_margin():
    found = within((0, 1), np.array([-0.5, 0.05, 0.5, 1.2]), np.full(4, 0.1))
    np.testing.assert_allclose(found, [[0, 0, 0.1], [0.05, 0, 0.15], [0.5, 0.4, 0.6], [1, 0.9, 1]])


def test_predictions_stop_at_zero_for_a_loss_but_not_for_a_profit_that_no_run_saw_negative():
    results = run_design(
        {"factors": dict.fromkeys("abcde", UNIT), "design": {"method": "space", "samples": 520}},
        loss=lambda runs: np.maximum(4 * runs["a"] - 2 + noise(runs), 0),
        profit=lambda runs: runs[list("abcde")].sum(axis=1) - 0.4 + noise(runs) / 100,
    )
    assert results.runs["profit"].min() > 0
    corner = results.predict(dict.fromkeys("abcde", 0.0)).iloc[0]
    assert corner["loss_low"] == 0 < 0.0085 < corner["loss_high"]
    assert corner["profit_low"] < -0.4 < corner["profit_high"] < 0


def test_a_point_that_breaks_a_constraint_is_warned_of():
    content = {"factors": {"a": UNIT, "b": UNIT}, "constraints": ["a < b"], "design": SPACE}
    results = run_design(content, y=lambda runs: runs["b"] - runs["a"])
    with pytest.warns(UserWarning, match="1 of the points break a constraint"):
        results.predict({"a": [0.2, 0.9], "b": [0.5, 0.3]})


def test_no_budget_is_spent_on_a_factor_that_only_decides_which_runs_fail():
    def output(runs):
        return (runs["a"] + 0.05 * noise(runs)).mask(runs["b"] > 0.96)

    results = run_design({"factors": {"a": UNIT, "b": UNIT}, "design": SPACE}, y=output)
    still_open = OpenVerdicts.among(analyse(results, "surrogate"), [Surrogate(method="surrogate")])
    assert (still_open.count, still_open.within_reach) == (1, 0)
