"""What holds for every variant over the whole valid range of its parameters."""

from typing import get_args, get_type_hints

import numpy as np
import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st
from pydantic import ValidationError

from models import nelson_winter
from models.nelson_winter import schedule
from models.nelson_winter.parameters import NW84EntryParameters

VARIANTS = [getattr(nelson_winter, name) for name in ("static", "nw82", "nw84_exit", "nw84_entry", "nw93")]
SMALL = {"n_firms": 40, "periods": 60, "external_innovation": 5, "external_imitation": 5}


def parameters_of(variant):
    return get_type_hints(variant)["params"]


def words_of(field):
    return (False, True) if field.annotation is bool else get_args(field.annotation)


def values_of(name, field):
    if words := words_of(field):
        return st.sampled_from(words)
    low, high = field.metadata[0].ge, SMALL.get(name, field.metadata[1].le)
    between = st.integers if field.annotation is int else st.floats
    return st.sampled_from([low, high]) | between(low, high)


def flat(result):
    columns = {f"exits.{name}": column for name, column in result.get("exits", {}).items()}
    named = {name: value for name, value in result.items() if name != "exits"} | columns
    return {name: np.asarray(value).tolist() for name, value in named.items()}


def check_invariants(params, result):
    periods = getattr(params, "periods", 1)
    assert all(np.isfinite(value).all() for value in flat(result).values())
    assert {len(value) for value in result.values() if isinstance(value, np.ndarray)} == {periods}

    cap = getattr(params, "price_cap", np.inf)
    below_cap = result["price"] < cap
    assert ((result["price"] > 0) & (result["price"] <= cap)).all()
    assert np.allclose((result["price"] * result["quantity"])[below_cap], params.demand)

    producers = np.append(params.n_firms, result["firms"][:-1])
    assert (result["equivalent_firms"] <= producers * (1 + 1e-9)).all()
    assert (result["equivalent_firms"][result["quantity"] > 0] >= 1 - 1e-9).all()
    assert (result["mean_productivity"] <= result["best_productivity"] * (1 + 1e-9)).all()

    entrants = result.get("imitative_entrants", 0) + result.get("innovative_entrants", 0)
    assert result["firms"][-1] == params.n_firms + entrants - result.get("exit_count", 0)
    if "exits" in result:
        exits = result["exits"]
        assert len(exits["period"]) == len(exits["capital"]) == result["exit_count"]
        assert (np.diff([1, *exits["period"], periods]) >= 0).all()
        assert result["performance_exits"] == (exits["capital"] >= params.min_capital).sum()
        assert result["empty_periods"] == (producers == 0).sum()
        assert min(result["mean_innovation_rate"].min(), result["mean_imitation_rate"].min()) >= 0


@pytest.mark.parametrize("variant", VARIANTS)
@settings(max_examples=120)
@given(data=st.data(), seed=st.integers(0, 2**31 - 1))
def test_invariants_and_purity(variant, data, seed):
    declared = parameters_of(variant)
    choices = {name: values_of(name, field) for name, field in declared.model_fields.items()}
    values = data.draw(st.fixed_dictionaries({}, optional=choices))
    try:
        params = declared(**values)
    except ValidationError:
        reject()
    result = variant(params, seed)
    check_invariants(params, result)
    variant(params, seed // 2)
    assert flat(variant(params, seed)) == flat(result)
    assert result.keys() == variant(declared(), 0).keys()
    assert len(schedule._run_periods.signatures) == 1


@pytest.mark.parametrize("variant", VARIANTS[1:])
@pytest.mark.parametrize("values", [{}, {"depreciation": 0.9, "unit_cost": 100}, {"latent_growth": 0.023}])
def test_the_longest_runs_stay_finite(variant, values):
    params = parameters_of(variant)(periods=10_000, **values)
    check_invariants(params, variant(params, 1))


@pytest.mark.parametrize("variant", VARIANTS)
def test_every_parameter_of_a_variant_changes_its_result(variant):
    declared = parameters_of(variant)

    def outcomes(values):
        # A monopolist's reading shows only where finance does not limit it.
        for setting in ({}, {"n_firms": 1, "initial_productivity": 1.0}):
            for seed in range(3):
                yield flat(variant(declared(**setting | values), seed))

    usual = list(outcomes({}))
    for name, field in declared.model_fields.items():
        others = [word for word in words_of(field) if word != field.default]
        if others:
            other = others[0]
        elif field.annotation is int:
            other = field.default + 1
        else:
            other = (field.default + field.metadata[0].ge) / 2
        assert any(a != b for a, b in zip(outcomes({name: other}), usual, strict=True)), name


def test_every_result_has_a_label():
    results = [variant(parameters_of(variant)(), 0) for variant in VARIANTS]
    assert {name for result in results for name in (*result, *flat(result))} == set(nelson_winter.RESULTS)


@pytest.mark.parametrize(
    ("values", "named"),
    [
        ({"periods": 10_000, "latent_growth": 0.5}, "latent_growth"),
        ({"external_imitation": 10_000}, "external_imitation"),
    ],
)
def test_runs_past_the_limits_are_refused(values, named):
    with pytest.raises(ValidationError, match=f"{named}.*Lower one"):
        NW84EntryParameters(**values)
