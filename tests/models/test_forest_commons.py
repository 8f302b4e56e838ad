"""The three forest commons models as wholes: reference values, known answers and invariants."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError

from models.forest_commons import RESULTS, base, benchmark, institution, schedule
from models.forest_commons.parameters import (
    MAX_GROWTH_STEPS,
    BaseParameters,
    BenchmarkParameters,
    InstitutionParameters,
)
from tests.models.reference import assert_agrees

PARAMETERS = {benchmark: BenchmarkParameters, base: BaseParameters, institution: InstitutionParameters}
PROSE = {"entrant_threshold": "zero", "unsatisfied_after": "any_fall"}

# Bravo (2009), Table 1: by cost and max_biomass, the least and the best payoff.
PAYOFF_RANGE = {(1, 10): (-10, 21.6), (1, 20): (-10, 54.0), (5, 10): (-50, -18.5), (5, 20): (-50, 13.9)}

# An independent implementation: its runs, and the mean and SD across them of each column's last 100 periods.
COLUMNS = ("payoff", "green_share", "biomass_share", "mean_belief", "threshold_share", "rule_share")
REFERENCE = [
    (
        base,
        {"cost": 1, "max_biomass": 20},
        200,
        [(0.2451, 0.2009), (0.1286, 0.1168), (0.0684, 0.0776), (0.0072, 0.1131), (0.2513, 0.2316)],
    ),
    (
        base,
        {"cost": 5, "max_biomass": 10},
        200,
        [(0.1276, 0.0594), (0.0268, 0.0185), (0.0099, 0.0138), (-0.0721, 0.0727), (0.0339, 0.1121)],
    ),
    (
        institution,
        {"cost": 1, "max_biomass": 10, "tolerance": 2 / 3},
        200,
        [
            (0.7104, 0.0799),
            (0.1834, 0.0247),
            (0.1157, 0.0233),
            (0.4969, 0.1167),
            (1.0399, 0.1185),
            (0.647, 0.0632),
        ],
    ),
    (
        institution,
        {"cost": 5, "max_biomass": 20, "tolerance": 1 / 3},
        200,
        [
            (0.8836, 0.0657),
            (0.4547, 0.0383),
            (0.2753, 0.0392),
            (0.4959, 0.1216),
            (0.8599, 0.16),
            (0.7302, 0.0686),
        ],
    ),
    (
        institution,
        {"cost": 5, "max_biomass": 10, "tolerance": 1 / 3, **PROSE},
        20,
        [
            (0.943, 0.088),
            (0.2747, 0.0384),
            (0.2129, 0.0423),
            (0.5006, 0.1148),
            (0.9268, 0.126),
            (0.8795, 0.0965),
        ],
    ),
]


def simulate(model, seed=0, **params):
    return model(PARAMETERS[model](**params), seed)


def same(one, other):
    return all(np.array_equal(one[name], other[name]) for name in one)


@pytest.mark.parametrize(("model", "params", "runs", "reference"), REFERENCE)
@pytest.mark.many_cases
def test_late_means_agree_with_an_independent_implementation(model, params, runs, reference):
    results = [simulate(model, seed, **params) for seed in range(24)]
    least, best = PAYOFF_RANGE[params["cost"], params["max_biomass"]]
    for name, (mean, sd) in zip(COLUMNS, reference, strict=False):
        late = np.array([result[name][-100:].mean() for result in results])
        assert_agrees((late - least) / (best - least) if name == "payoff" else late, mean, sd, runs, name)


@pytest.mark.parametrize(
    ("max_biomass", "threshold", "mean", "sd", "runs"),
    [
        (10, 0, -6.512, 0.057, 20),
        (10, 5, 7.898, 0.284, 20),
        (10, 9, 20.992, 0.267, 200),
        (10, 9.5, 21.469, 0.227, 200),
        (20, 19, 53.925, 0.242, 200),
        (20, 19.5, 53.496, 0.248, 200),
    ],
)
def test_benchmark_payoffs_agree_with_an_independent_implementation(max_biomass, threshold, mean, sd, runs):
    results = [simulate(benchmark, seed, max_biomass=max_biomass, threshold=threshold) for seed in range(30)]
    assert_agrees([result["payoff"][19:].mean() for result in results], mean, sd, runs)


def test_a_wide_world_at_the_same_density_pays_the_same():
    wide = [
        simulate(benchmark, seed, world_size=150, n_agents=900)["payoff"][19:].mean() for seed in range(8)
    ]
    assert_agrees(wide, 21.469, 0.227, 200)


@pytest.mark.parametrize("threshold", [10, 11])
def test_nothing_is_logged_at_a_threshold_of_the_maximum_or_more(threshold):
    result = simulate(benchmark, threshold=threshold, cost=5)
    assert (result["payoff"] == -50).all()
    assert (result["green_share"] == 1).all()
    assert result["biomass_share"][-1] == pytest.approx(10 / 7.5, rel=0.02)


@pytest.mark.parametrize("growth", [0.5, 0.3, 40])
def test_without_regrowth_agents_earn_exactly_what_the_forest_loses(growth):
    result = simulate(benchmark, regrowth=0, min_initial_share=1, growth=growth, cost=0, periods=20)
    assert 100 * np.cumsum(result["payoff"]) == pytest.approx(25_000 * (1 - result["biomass_share"]))
    assert result["biomass_share"] == pytest.approx(result["green_share"])
    assert result["green_share"][-1] < 0.5


def test_cost_only_shifts_the_benchmark():
    assert simulate(benchmark, cost=5)["payoff"] == pytest.approx(simulate(benchmark, cost=1)["payoff"] - 40)


def test_a_rule_that_no_vote_can_change_acts_as_a_benchmark_threshold():
    fixed = {"quorum": 1, "initial_rule": 9.5, "replacements": 0, "periods": 120}
    results = [simulate(institution, seed, **fixed) for seed in range(30)]
    assert {result["rule_changes"] for result in results} == {0}
    assert_agrees([result["payoff"][19:].mean() for result in results], 21.469, 0.227, 200)


def test_a_rule_that_every_vote_changes_is_the_mean_threshold():
    result = simulate(institution, quorum=0, tolerance=0, replacements=0, periods=50)
    assert result["rule_share"] == pytest.approx(result["threshold_share"])
    assert result["rule_gap"] == pytest.approx(0)
    assert result["rule_changes"] > 40


@pytest.mark.parametrize(("is_fall", "unsatisfied"), [(True, 1), (False, 0)])
def test_a_loss_in_the_first_period_unsettles_agents_only_if_it_is_a_fall(is_fall, unsatisfied):
    # No harvest covers this cost, and a fall from zero always sets off a revision.
    run = simulate(institution, periods=2, cost=100, first_loss_is_fall=is_fall)
    assert run["unsatisfied_share"][0] == unsatisfied


@pytest.mark.parametrize("model", PARAMETERS)
def test_a_run_follows_from_its_seed_alone(model):
    first = simulate(model, 2**31 - 1, periods=30)
    assert not same(first, simulate(model, 0, periods=30))
    assert same(first, simulate(model, 2**31 - 1, periods=30))


def test_every_result_has_a_label():
    assert {name for model in PARAMETERS for name in simulate(model, periods=1)} == set(RESULTS)


@pytest.mark.parametrize(
    ("params", "mend"),
    [
        ({"growth": 1e-5}, "Raise growth or lower max_biomass"),
        ({"replacements": 51}, "Lower replacements to 50"),
        ({"world_size": 3000, "periods": 1_000_000}, "Lower periods, rounds, world_size"),
    ],
)
def test_impossible_combinations_are_refused_with_the_mend(params, mend):
    with pytest.raises(ValidationError, match=mend):
        InstitutionParameters(**params)


@st.composite
def valid_parameters(draw, declared):
    """Anything in the declared ranges, but for the sizes."""
    small = {"periods": 6, "rounds": 12, "world_size": 140, "n_agents": 60}
    params = {}
    for name, schema in declared.model_json_schema()["properties"].items():
        forms = []
        for form in schema.get("anyOf", [schema]):
            if form["type"] in ("integer", "number"):
                low, high = form["minimum"], small.get(name, form["maximum"])
                within = st.integers if form["type"] == "integer" else st.floats
                forms += [within(low, high), st.sampled_from([low, high, min(schema["default"], high)])]
            else:
                forms.append(
                    st.sampled_from(form.get("enum", [None] if form["type"] == "null" else [False, True]))
                )
        params[name] = draw(st.one_of(forms))
    params["growth"] = max(params["growth"], params["max_biomass"] / (MAX_GROWTH_STEPS - 0.5))
    if "replacements" in params:
        params["replacements"] %= max(1, params["n_agents"] // 2) + 1
    return declared(**params)


@pytest.mark.parametrize("model", PARAMETERS)
@settings(max_examples=120)
@given(data=st.data(), seed=st.integers(0, 2**31 - 1))
def test_any_valid_parameters_give_sound_results_from_one_compilation(model, data, seed):
    params = data.draw(valid_parameters(PARAMETERS[model]))
    result = model(params, seed)
    for values in result.values():
        assert np.isfinite(values).all()
        assert np.shape(values) in [(), (params.periods,)]

    earned = result["payoff"] / params.rounds + params.cost
    slack = 1e-9 * (params.cost + params.max_biomass)
    assert ((earned >= -slack) & (earned <= params.max_biomass + slack)).all()
    assert ((result["green_share"] >= 0) & (result["green_share"] <= 1)).all()
    assert ((result["green_share"] > 0) == (result["biomass_share"] > 0)).all()
    assert (result["biomass_share"] * params.min_initial_share <= result["green_share"] + 1e-6).all()
    if model is not benchmark and params.threshold_floor:
        assert (result["threshold_share"] >= 0).all()
    if model is not benchmark and params.threshold_headroom is not None:
        ceiling = max(params.max_biomass + params.threshold_headroom, params.initial_threshold)
        assert (result["threshold_share"] * params.max_biomass <= ceiling * (1 + 1e-9)).all()
    assert len(schedule._run_periods.signatures) == 1
