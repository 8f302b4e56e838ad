"""Posteriors against closed forms, and what a calibration says when it cannot give one."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats
from scipy.special import ndtri

from benchmarks.calibration_histories import HISTORIES
from benchmarks.calibration_problems import PROBLEMS, calibrate, normals
from seedsweep.analyses.calibration.history import cut_between_outcomes
from seedsweep.analyses.calibration.noise import Noise
from seedsweep.analyses.calibration.process import Data, _misfit
from seedsweep.analyses.calibration.sampler import Population
from seedsweep.analyses.calibration.shape import modes_of, pressed_end, ridges_of
from seedsweep.study.designs.calibrate import Calibrate
from seedsweep.study.space import Space

UNIT = {"uniform": [0, 1]}
A, AB = {"a": UNIT}, {"a": UNIT, "b": UNIT}


def fit(factors, targets, budget=400, keys=(), **outputs):
    """The tables, with `factors` and `targets` indexed by name."""
    design = {"method": "calibrate", "budget": budget}
    results, tables = calibrate(
        {"factors": factors, "targets": targets, "design": design} | dict(keys), **outputs
    )
    assert len(results.runs) <= budget
    return tables | {
        "factors": tables["calibration"].set_index("factor"),
        "targets": tables["calibration_targets"].set_index("target"),
    }


def noisy(function, stream=0, sd=0.1):
    return lambda runs: function(runs) + sd * normals(runs, stream)


def seen(value, sd, **options):
    return {"value": value, "sd": sd, **options}


def ends(tables, factor):
    return tuple(tables["factors"].loc[factor, ["low", "high"]])


@pytest.mark.parametrize(
    ("runs", "sd"), [(None, 0.03), (1, (0.03**2 + 0.1**2) ** 0.5), (4, (0.03**2 + 0.05**2) ** 0.5)]
)
def test_runs_add_the_models_noise_to_the_targets_error(runs, sd):
    targets = {"y": seen(0.5, 0.03, runs=runs)}
    # The ends of one fit scatter by a quarter of this SD.
    fits = [fit(AB, targets, keys={"seed": seed}, y=noisy(lambda r: r.a)) for seed in range(4)]
    interval, tables = np.mean([ends(each, "a") for each in fits], axis=0), fits[0]
    assert interval == pytest.approx((0.5 - 1.96 * sd, 0.5 + 1.96 * sd), abs=0.45 * sd)
    assert tables["factors"]["identified"].tolist() == [True, False]
    assert tables["factors"][["presses_on", "doubt", "trades_off_with"]].isna().all(axis=None)


def test_a_correlated_normal_prior_gives_the_conjugate_posterior():
    factors = {name: {"normal": {"mean": 0, "sd": 1}} for name in "ab"}
    keys = {"correlations": [{"between": ["a", "b"], "rank": 6 / np.pi * np.arcsin(0.4)}]}
    tables = fit(factors, {"y": seen(2, 0.5)}, keys=keys, y=noisy(lambda r: r.a, sd=0.5))
    draws = tables["calibration_draws"]
    assert draws.mean().tolist() == pytest.approx([1.6, 1.28], abs=0.12)
    assert draws.var().tolist() == pytest.approx([0.2, 0.488], rel=0.2)
    assert tables["factors"]["best"].tolist() == pytest.approx([1.6, 1.28], abs=0.12)


def test_two_outputs_that_share_their_luck_count_once():
    targets = dict.fromkeys("yz", seen(0.5, 0, runs=1))
    tables = fit(A, targets, y=noisy(lambda r: r.a), z=noisy(lambda r: r.a))
    assert tables["calibration_draws"]["a"].std() == pytest.approx(0.1, rel=0.15)


def test_the_steps_of_one_history_are_not_independent():
    steps = np.arange(1, 31)

    def walk(runs):
        shocks = np.column_stack([normals(runs, step) for step in range(30)])
        return runs[["a"]].to_numpy() * steps + 0.3 * shocks.cumsum(axis=1)

    target = {"steps": steps.tolist(), "value": (0.5 * steps).tolist(), "stretches": 5}
    tables = fit(A, {"path": target}, series=walk)
    # Only the last value tells of the drift. Independent steps would give 0.3 / √465, a quarter of this.
    assert tables["calibration_draws"]["a"].std() == pytest.approx(0.3 / 30**0.5, rel=0.2)
    assert tables["targets"]["verdict"]["path"] == "matched"
    swinging = target | {"value": (0.5 * steps + 8 * (-1.0) ** steps).tolist()}
    assert fit(A, {"path": swinging}, 150, series=walk)["targets"]["because"]["path"] == "another shape"


def test_a_ratio_is_of_the_means_and_not_the_mean_of_ratios():
    def count(runs):
        return np.where(normals(runs, 0) > 0, 20.0, 1)

    tables = fit(
        A, {"y": seen(0.7, 0.01, per="n")}, 1000, n=count, y=lambda r: np.where(count(r) > 1, 20 * r.a, 0)
    )
    # The mean of the runs' ratios is a / 2, which cannot reach 0.7.
    assert ends(tables, "a") == pytest.approx((0.735 - 0.021, 0.735 + 0.021), abs=0.015)


def test_a_share_of_runs_has_the_binomials_posterior():
    tables = fit(A, {"y": seen(0.3, 0, runs=100)}, 1000, y=lambda r: 1.0 * (normals(r, 0) < 4 * (r.a - 0.5)))
    assert ends(tables, "a") == pytest.approx((0.303, 0.434), abs=0.04)


def test_one_history_that_tipped_has_the_chance_of_tipping_as_its_likelihood():
    tables = fit(A, {"tipped": seen(1, 0, runs=1)}, tipped=lambda r: 1.0 * (normals(r, 1) < ndtri(r.a)))
    # The density is 2a.
    assert tables["calibration_draws"]["a"].mean() == pytest.approx(2 / 3, abs=0.05)
    assert tables["calibration_histories"]["set_aside_share"][0] == pytest.approx(1 / 3, abs=0.2)
    assert tables["factors"]["doubt"].isna().all()


def test_two_outcomes_in_a_mean_of_a_few_runs_are_flagged_and_normal_noise_is_not():
    targets = {"tipped": seen(1, 0, runs=2), "y": seen(0.5, 0, runs=2)}
    tables = fit(A, targets, 150, tipped=lambda r: 1.0 * (normals(r, 1) < r.a), y=noisy(lambda r: r.a))
    assert tables["targets"]["far_from_normal"].tolist() == [True, False]
    assert tables["factors"]["doubt"]["a"] == "far from normal"


def test_one_history_that_is_skewed_on_every_scale_is_flagged():
    tables = fit(A, {"y": seen(0.5, 0, runs=1)}, 150, y=lambda r: r.a - 0.1 * np.exp(1.5 * normals(r, 0)))
    assert tables["factors"]["doubt"]["a"] == "far from normal"


@pytest.mark.slow
@pytest.mark.parametrize("name", ["outbreak size", "deaths", "growth"])
def test_one_history_that_is_far_from_normal_gets_its_exact_posterior(name):
    problem, rng = HISTORIES[name], np.random.default_rng(0)
    observed = np.array(problem.simulate(np.array([0.5]), rng), dtype=float)
    (exact,) = problem.exact_intervals(observed, rng)
    _, tables = problem.calibrate(observed, 500, 100)
    (row,) = tables["calibration"].itertuples()
    assert (row.low, row.high) == pytest.approx(exact, abs=0.2 * np.ptp(exact))
    assert row.doubt is None


@pytest.mark.slow
@pytest.mark.parametrize(("steps", "exact"), [(8, (0.415, 0.641)), (30, (0.451, 0.563))])
def test_a_series_tells_the_size_of_its_noise_without_bias(steps, exact):
    def walk(runs):
        shocks = np.column_stack([normals(runs, step) for step in range(steps)])
        return 100 ** runs[["a"]].to_numpy() * shocks.cumsum(axis=1)

    # So many shocks of 10 give their SD a χ² interval.
    paths = np.random.default_rng(0).choice([-10, 10], (5, steps)).cumsum(axis=1)
    targets = [{"steps": list(range(steps)), "value": path.tolist(), "stretches": steps} for path in paths]
    low, high = np.mean([ends(fit(A, {"path": each}, series=walk), "a") for each in targets], axis=0)
    assert (low + high) / 2 == pytest.approx(np.mean(exact), abs=0.05)
    assert 0.9 < (high - low) / np.ptp(exact) < 2.5


@given(st.integers(0, 1000), st.floats(-9, 9))
@settings(max_examples=10, deadline=None)
def test_only_a_gap_that_luck_decides_parts_two_outcomes(seed, exponent):
    rng, point, scale = np.random.default_rng(seed), np.repeat(np.arange(100), 2), 10**exponent
    luck, level = rng.normal(size=200), rng.random(100)[point]
    assert 2 < cut_between_outcomes(scale * (luck + 20 * (rng.random(200) < level)), point) / scale < 18
    for values in (luck + level, luck * 20**level, luck + 20 * (level > 0.5)):
        assert cut_between_outcomes(scale * values, point) is None


def test_a_truth_where_runs_fail_is_a_doubt_and_one_elsewhere_is_not():
    tables = fit(A, {"y": seen(0.9, 0.04)}, y=lambda r: (r.a + 0.05 * normals(r, 0)).where(r.a < 0.8))
    assert tables["factors"]["doubt"]["a"] == "missing values"
    tables = fit(A, {"y": seen(0.4, 0.04)}, y=lambda r: (r.a + 0.05 * normals(r, 0)).where(r.a < 0.8))
    assert tables["factors"]["identified"]["a"]


def test_draws_that_crowd_short_of_an_end_do_not_press_on_it():
    factor, even = Space.model_validate({"factors": A}).factors["a"], np.linspace(0, 1, 2000)
    assert pressed_end(factor, even**2, even) == "low"
    assert pressed_end(factor, 0.035 + 0.95 * even**2, even) is None


def test_each_scenario_has_its_own_target():
    targets = {"y": seen({"sum": 1.1, "gap": 0.3, "other": 9}, 0.03, held_out=["other"])}
    keys = {"scenarios": {"sum": {"k": 1}, "gap": {"k": -1}, "other": {"k": 0}}}
    tables = fit(AB, targets, 900, keys, y=noisy(lambda r: r.a + r.k * r.b))
    assert tables["factors"]["best"].tolist() == pytest.approx([0.7, 0.4], abs=0.02)
    assert tables["targets"]["verdict"].tolist() == ["matched", "matched", "missed"]
    assert tables["targets"]["fitted"].tolist() == pytest.approx([1.1, 0.3, 0.7], abs=0.06)
    assert tables["calibration_conflicts"].empty


def test_modes_keep_their_shares_and_a_ridge_is_named():
    _, modes = PROBLEMS["two modes"].calibrate(np.array([0.4, 0.5]), 400, 1)
    assert modes["calibration"]["several_modes"].tolist() == [True, False]
    assert modes["calibration"]["identified"].tolist() == [False, True]
    assert modes["calibration_modes"]["share"].tolist() == pytest.approx([0.5] * 4, abs=0.1)
    _, ridge = PROBLEMS["ridge"].calibrate(np.array([0.4, 0.5]), 400, 1)
    assert ridge["calibration"]["trades_off_with"].fillna("").tolist() == ["b", "a", ""]
    assert ridge["calibration"]["identified"].tolist() == [False, False, True]


def test_targets_in_conflict_are_named_and_no_other():
    targets = {"u": seen(0.2, 0.02), "v": seen(0.8, 0.02), "w": seen(0.5, 0.03)}
    tables = fit(AB, targets, u=noisy(lambda r: r.a), v=noisy(lambda r: r.a, 1), w=noisy(lambda r: r.b, 2))
    assert tables["calibration_conflicts"][["conflict", "target"]].to_numpy().tolist() == [[1, "u"], [1, "v"]]
    assert tables["targets"]["verdict"].tolist() == ["missed", "missed", "matched"]
    assert not tables["factors"]["identified"].any()


def test_a_target_out_of_reach_presses_on_its_own_factor_alone():
    tables = fit(AB, {"y": seen(1.5, 0.03)}, y=noisy(lambda r: r.a))
    assert tables["calibration_conflicts"]["target"].tolist() == ["y"]
    assert tables["factors"]["presses_on"].fillna("").tolist() == ["high", ""]
    assert tables["factors"]["prior_share"]["b"] > 0.85


@pytest.mark.parametrize(
    ("function", "value"),
    [(lambda r: 2.0 * (r.a > 0.6), 1), (lambda r: np.sin(60 * r.a) * np.cos(47 * r.b), 0.9)],
    ids=["in a jump", "too wiggly"],
)
def test_a_target_that_the_draws_do_not_reach_identifies_nothing(function, value):
    tables = fit(AB, {"y": seen(value, 0.02)}, y=noisy(function, sd=0.03))
    assert tables["targets"]["verdict"]["y"] == "missed"
    assert tables["factors"]["doubt"].notna().all()
    assert not tables["factors"]["identified"].any()


def test_an_emulator_that_real_runs_contradict_widens_the_interval():
    # Only the check's runs, the last 28, are shifted.
    tables = fit(A, {"y": seen(0.5, 0.02)}, 140, y=noisy(lambda r: r.a + 0.15 * (r.run >= 112), sd=0.03))
    assert tables["factors"]["doubt"]["a"] == "failed check"
    assert ends(tables, "a")[0] < 0.35


def test_the_posterior_keeps_out_of_where_runs_fail():
    tables = fit(AB, {"y": seen(1, 0.05)}, y=lambda r: (r.a + r.b + 0.1 * normals(r, 0)).where(r.a < 0.6))
    assert ends(tables, "a") == pytest.approx((0.02, 0.585), abs=0.04)


def test_a_constraint_rules_the_mirror_image_out_for_a_deterministic_model():
    targets = {"u": seen(1, 0.001), "v": seen(0.21, 0.001)}
    tables = fit(AB, targets, keys={"constraints": ["a < b"]}, u=lambda r: r.a + r.b, v=lambda r: r.a * r.b)
    assert ends(tables, "a") == pytest.approx((0.295, 0.305), abs=0.002)


def test_a_corner_that_explodes_does_not_blur_the_rest():
    tables = fit(A, {"y": seen(20, 1)}, y=lambda r: np.exp(20 * r.a + 0.1 * normals(r, 0)))
    assert ends(tables, "a") == pytest.approx((0.1445, 0.1543), abs=0.003)


def test_the_gradient_of_the_marginal_likelihood():
    rng = np.random.default_rng(0)
    data = Data(rng.uniform(-1, 1, (30, 3)), rng.normal(size=30), rng.random(30) / 10, rng.random(30))
    logs = rng.normal(-0.5, 0.5, 7)
    assert _misfit(logs, data)[1] == pytest.approx(
        optimize.approx_fprime(logs, lambda each: _misfit(each, data)[0], 1e-7), abs=1e-3
    )


def test_noise_that_varies_is_found_from_pairs_of_runs():
    rng = np.random.default_rng(0)
    x, flat = rng.uniform(-1, 1, (1000, 2)), np.zeros(1000)
    noise = Noise.fit(x, flat, np.exp(3 * x[:, 0]) * rng.chisquare(1, 1000), flat + 1, flat + 1)
    assert noise.variance(np.array([[-0.8, 0], [0.8, 0]]), flat[:2]) == pytest.approx(
        np.exp([-2.4, 2.4]), rel=0.25
    )


def test_the_sampler_weighs_unequal_modes():
    def density(unit):
        parts = [
            share * stats.norm.pdf(unit, at, sd).prod(axis=1)
            for share, at, sd in [(3, 0.2, 0.01), (1, 0.7, 0.03)]
        ]
        return np.log(sum(parts) + 1e-300)

    population = Population.from_prior(
        Space.model_validate({"factors": AB}), density, np.random.default_rng(0)
    )
    population.temper_to(1.0)
    draws = population.draws(2000)
    first = modes_of(draws, [0, 1]) == 0
    assert first.mean() == pytest.approx(0.75, abs=0.1)
    assert draws[first].std(axis=0) == pytest.approx([0.01, 0.01], rel=0.12)


def test_a_ring_and_a_plane_are_ridges_and_a_cloud_is_none():
    rng = np.random.default_rng(0)
    angle, cloud = rng.uniform(0, 2 * np.pi, 2000), rng.random((2000, 4))
    ring = np.column_stack([np.sin(angle), np.cos(angle)]) + 0.01 * rng.normal(size=(2000, 2))
    assert ridges_of(ring, [0, 1]) == {0: [1], 1: [0]}
    assert modes_of(ring, [0, 1]).max() == modes_of(cloud, [0, 1, 2, 3]).max() == 0
    assert ridges_of(cloud, [0, 1, 2, 3]) == {}
    cloud[:, 2] = 1 - cloud[:, 0] - cloud[:, 1] + 0.05 * cloud[:, 2]
    assert ridges_of(cloud, [0, 1, 2, 3]) == {0: [1, 2], 1: [0, 2], 2: [0, 1]}


@given(st.integers(10, 60), st.integers(1, 3), st.integers(60, 3000), st.integers(0, 3000))
@settings(max_examples=30)
def test_more_rows_keep_the_points_of_fewer(samples, replicates, rows, more):
    design = Calibrate.model_validate({"method": "calibrate", "samples": samples, "replicates": replicates})
    rows, most = min(rows, 16 * samples), min(rows + more, 16 * samples)
    few, many = (design.model_copy(update={"rows": count}).point_of_row() for count in (rows, most))
    assert (len(few), len(many)) == (rows, most)
    assert (many[:rows] == few).all()
    assert np.unique(many).tolist() == list(range(many.max() + 1))
