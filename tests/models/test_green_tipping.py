"""The green tipping model against its author's results, an independent implementation and closed forms."""

import numpy as np
import pytest
from pydantic import ValidationError

from benchmarks.baselines import green_tipping as plain
from models.green_tipping import RESULTS, TippingParameters, simulate
from models.green_tipping.schedule import cycles_before_tipping, run_cycles

POLICY = {"tax": 0.1, "subsidy": 0.05}
LATE = POLICY | {"n_cycles": 130, "switch_cycle": 90}
LOGISTIC = LATE | {"peer_weight": 0.8, "peer_midpoint": 0.52, "peer_steepness": 30}
STRONG = {
    "alpha": 0.15,
    "peer_weight": 2.5,
    "cost_green": 2.8,
    "price_log_sd": 0.2,
    "markup_step": 0,
    "n_cycles": 200,
}
WITHDRAWN = STRONG | {"tax": 0.3, "switch_cycle": 100, "n_cycles": 300}


def run(seed=1, **changes):
    return simulate(TippingParameters(**changes), seed)


def twenty_runs(setting):
    runs = [run(seed, **setting) for seed in range(1, 21)]
    return {name: np.array([result[name] for result in runs]) for name in RESULTS}


def to_digits(value, digits):
    return pytest.approx(value, rel=0, abs=0.5 * 10**-digits)


@pytest.mark.parametrize(
    ("setting", "first_seed", "mean", "sd", "gap", "tipped"),
    [
        ({}, 0.5349199302, 0.534866, 0.000404, 0, 0),
        (POLICY, 0.6715926568, 0.655080, 0.020557, 0.120214, 20),
        (POLICY | {"switch_cycle": 60}, 0.5372359255, 0.530683, 0.013120, -0.004183, 20),
        (POLICY | {"switch_cycle": 90}, 0.6161637677, 0.604664, 0.017039, 0.069798, 20),
        (LATE, 0.5365219270, 0.535104, 0.005652, 0.000238, 20),
        (LATE | {"habit_rate": 0.1}, 0.5303169394, 0.531310, 0.010528, -0.003555, 20),
        (LATE | {"habit_rate": 0.3}, 0.5413859172, 0.539274, 0.007308, 0.004408, 20),
        (LATE | {"habit_rate": 0.7}, 0.5379019242, 0.534439, 0.005821, -0.000427, 20),
        (LATE | {"habit_weight": 0.3}, 0.5272629455, 0.533588, 0.009901, 0.000323, 20),
        (LATE | {"habit_weight": 0.7}, 0.5377989244, 0.535807, 0.007305, -0.000950, 20),
        (LATE | {"peer_weight": 0.3}, 0.5302709395, 0.527698, 0.003329, -0.001101, 20),
        (LATE | {"peer_weight": 0.7}, 0.5352189296, 0.538429, 0.003611, -0.002716, 20),
        (LOGISTIC, 0.5276129448, 0.533439, 0.031971, -0.018820, 20),
    ],
)
def test_seeds_1_to_20_give_the_authors_results(setting, first_seed, mean, sd, gap, tipped):
    runs = twenty_runs(setting)
    assert runs["end_share"][0] == to_digits(first_seed, 10)
    assert runs["end_share"].mean() == to_digits(mean, 6)
    assert runs["end_share"].std(ddof=1) == to_digits(sd, 6)
    assert runs["gap"].mean() == to_digits(gap, 6)
    assert runs["tipped"].sum() == tipped


def test_the_first_cycles_are_the_authors():
    shares = [0.5180599639, 0.5392199216, 0.6416197168, 0.7102595795, 0.7556394887, 0.7880994238]
    assert run(**POLICY)["green_share"][:6] == to_digits(shares, 10)


@pytest.mark.parametrize(
    ("setting", "end", "peak", "markups", "tipped", "median_cycle"),
    [
        (POLICY, 0.655080, 0.864816, (17.8089, 17.4910), 20, 3),
        (POLICY | {"habit_weight": 0, "peer_weight": 0}, 0.632659, 0.865467, (18.2888, 18.2063), 20, 3),
        (POLICY | {"markup_step": 0}, 0.544116, 0.544116, (0.1, 0.1), 0, None),
        (POLICY | {"lerner_cap": 0.5}, 0.553051, 0.555935, (0.9933, 0.9941), 0, None),
        (POLICY | {"grid_points": 1001}, 0.670818, 0.863637, (18.7355, 18.7679), 20, 3),
        ({"tax": 1e-6}, 0.534866, 0.534866, (18.8695, 18.8695), 0, None),
        ({"tax": 0.01}, 0.546654, 0.866853, (18.4048, 18.4535), 20, 4),
        ({"tax": 0.02}, 0.557981, 0.571295, (18.8680, 18.8698), 0, None),
        ({"subsidy": 0.5}, 0.777188, 0.799413, (17.2829, 16.2027), 20, 7),
        ({"habit_weight": 4}, 0.685015, 0.685016, (0.1, 0.1), 20, 25),
        (STRONG | {"tax": 0.15}, 0.484759, 0.534682, (0.1, 0.1), 8, 62.5),
        (WITHDRAWN, 0.762899, 0.834383, (0.1, 0.1), 20, 11),
        (WITHDRAWN | {"habit_weight": 0}, 0.458951, 0.686685, (0.1, 0.1), 20, 6),
        (WITHDRAWN | {"peer_weight": 0}, 0.148066, 0.235585, (0.1, 0.1), 0, None),
    ],
)
def test_seeds_1_to_20_match_an_independent_implementation(setting, end, peak, markups, tipped, median_cycle):
    runs = twenty_runs(setting)
    assert runs["end_share"].mean() == to_digits(end, 6)
    assert runs["peak_share"].mean() == to_digits(peak, 6)
    assert (runs["markup_greener"][:, -1].mean(), runs["markup_browner"][:, -1].mean()) == to_digits(
        markups, 4
    )
    assert runs["tipped"].sum() == tipped
    if tipped:
        assert np.median(runs["cycles_before_tipping"][runs["tipped"] == 1]) == median_cycle


@pytest.mark.parametrize(
    "setting",
    [
        LOGISTIC,
        POLICY | {"alpha_green": 0.3, "grid_points": 52, "elasticity_floor": 2},
        {"subsidy": 1.5, "switch_cycle": 20, "tax_after": 0.3, "subsidy_after": 0.1},
        POLICY | {"experiment": True, "overhead": 600, "experiment_step": 0.2, "markup_step": 0.01},
    ],
)
def test_runs_match_the_plain_version(setting):
    params = TippingParameters(**setting)
    ours = simulate(params, 7)
    for name, expected in plain.simulate(params, 7).items():
        np.testing.assert_allclose(ours[name], expected, rtol=1e-9, atol=1e-9, err_msg=name)


def test_alpha_sets_both_weights_unless_one_is_given():
    np.testing.assert_equal(run(alpha=0.3), run(alpha_green=0.3, alpha_brown=0.3))
    np.testing.assert_equal(run(alpha=0.3, alpha_green=2), run(alpha_green=2, alpha_brown=0.3))


def test_with_like_products_the_share_follows_the_alphas():
    result = run(content_green=0.5, content_brown=0.5, habit_weight=0, alpha_green=3, alpha_brown=1)
    assert result["green_share"] == pytest.approx(np.full(100, 0.75), abs=1e-6)


def test_a_change_of_policy_reaches_prices_a_cycle_later():
    price = run(tax=0.5, switch_cycle=3, tax_after=0.2, markup_step=0)["price_browner"][:5]
    assert price == pytest.approx(1.1 * (1 + 0.7 * np.array([0, 0.5, 0.5, 0.5, 0.2])))


def test_profit_is_the_price_faced_less_the_current_cost():
    result = run(tax=0.5, overhead=3)
    assert result["profit_browner"][0] == pytest.approx((1.1 - 1.35) * result["quantity_browner"][0] - 3)


def test_only_a_firm_below_the_profit_threshold_experiments():
    result = run(experiment=True, profit_threshold=25, markup_step=0)
    for firm in ("greener", "browner"):
        poor = result[f"profit_{firm}"][:-1] < 25
        assert np.abs(np.diff(result[f"content_{firm}"])) == pytest.approx(0.02 * poor)
    assert np.ptp(result["content_browner"]) > 0
    assert np.ptp(run(profit_threshold=25)["content_browner"]) == 0


@pytest.mark.parametrize(
    ("shares", "expected"),
    [([0.7, 0.7, 0.1], 0), ([0.7, 0.1, 0.65, 0.65], 2), ([0.7, 0.1, 0.7], 3), ([0.7], 1)],
)
def test_tipping_dates_from_the_start_of_an_unbroken_stretch(shares, expected):
    assert cycles_before_tipping(np.array(shares), 0.65, 2) == expected


def test_a_run_follows_from_its_seed_alone():
    setting = POLICY | {"experiment": True, "overhead": 100}
    first, other = run(2**31 - 1, **setting), run(0, **setting)
    np.testing.assert_equal(run(2**31 - 1, **setting), first)
    assert other["end_share"] != first["end_share"]


def test_every_result_has_a_label_and_every_setting_one_compilation():
    for setting in ({}, LOGISTIC, {"experiment": True, "alpha_brown": 2, "n_cycles": 1, "n_households": 1}):
        assert run(**setting).keys() == RESULTS.keys()
    assert len(run_cycles.signatures) == 1


def test_the_greener_firm_must_be_the_greener():
    with pytest.raises(ValidationError, match="raise content_green or lower content_brown"):
        TippingParameters(content_green=0.2)
