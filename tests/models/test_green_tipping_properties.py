"""What holds for the green tipping model over its whole valid range."""

from typing import get_args

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from models.green_tipping import TippingParameters, simulate
from models.green_tipping.choice import choose_splits, make_grid
from models.green_tipping.state import rules_from

SMALL = {"n_households": 30, "n_cycles": 40}


def values_of(name):
    field = TippingParameters.model_fields[name]
    if field.annotation is bool:
        return st.booleans()
    low, high = field.metadata[0].ge, SMALL.get(name, field.metadata[1].le)
    types = get_args(field.annotation) or (field.annotation,)
    inside = st.integers(low, high) if int in types else st.floats(low, high)
    return inside | st.sampled_from([low, high] if name in SMALL else [low, high, field.default])


@st.composite
def parameters(draw):
    values = {name: draw(values_of(name)) for name in TippingParameters.model_fields}
    values["content_brown"], values["content_green"] = sorted(
        (values["content_brown"], values["content_green"])
    )
    return TippingParameters(**values)


@settings(max_examples=300)
@given(parameters(), st.integers(0, 2**31 - 1))
def test_invariants(params, seed):
    result = simulate(params, seed)
    for name, value in result.items():
        assert np.isfinite(value).all(), name
        assert np.shape(value) in ((), (params.n_cycles,)), name

    share, slack = result["green_share"], 1e-14
    assert (params.grid_margin - slack <= share).all()
    assert (share <= 1 - params.grid_margin + slack).all()
    np.testing.assert_allclose(result["quantity_greener"] + result["quantity_browner"], params.n_households)
    assert share.min() - slack <= result["end_share"] <= result["peak_share"] + slack
    if params.peer_midpoint is None:
        np.testing.assert_array_equal(result["peer_signal"], [params.peer0, *share[:-1]])

    highest_markup = max(params.markup0, params.lerner_cap / (1 - params.lerner_cap)) * (1 + 1e-12) + slack
    for firm in ("greener", "browner"):
        assert (result[f"price_{firm}"] >= 0).all()
        assert 0 <= result[f"markup_{firm}"].min() <= result[f"markup_{firm}"].max() <= highest_markup
        assert 0 <= result[f"content_{firm}"].min() <= result[f"content_{firm}"].max() <= 1

    starts = [
        start
        for start in range(params.n_cycles - params.tip_cycles + 1)
        if (share[start : start + params.tip_cycles] >= params.tip_threshold).all()
    ]
    assert result["tipped"] == bool(starts)
    assert result["cycles_before_tipping"] == min(starts, default=params.n_cycles)


@settings(max_examples=100)
@given(parameters(), st.integers(0, 2**31 - 1))
def test_the_choice_is_that_of_a_full_search(params, seed):
    rules, rng = rules_from(params), np.random.default_rng(seed)
    grid = make_grid(rules)
    # The hard cases: two neighbours all but tie, or the peak falls on a grid point.
    left = rng.integers(params.grid_points - 1, size=40)
    ties = -np.diff(grid.variety)[left] / np.diff(grid.share)[left]
    on_points = rules["alpha_brown"] / (1 - grid.share[left]) - rules["alpha_green"] / grid.share[left]
    any_size = rng.choice([-1, 1], 80) * 10 ** rng.uniform(-6, 18, 80)
    pull = np.concatenate([[0], ties, np.nextafter(ties, np.inf), on_points, any_size])

    split = np.empty_like(pull)
    choose_splits(pull, grid, rules, split)
    np.testing.assert_array_equal(
        split, grid.share[(grid.variety + pull[:, None] * grid.share).argmax(axis=1)]
    )
