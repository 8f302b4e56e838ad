"""What holds for the green cluster model over its whole valid range."""

from typing import get_args

import numpy as np
from hypothesis import example, given, settings
from hypothesis import strategies as st

from benchmarks.baselines import green_cluster as plain
from models.green_cluster import ClusterParameters, simulate

SMALL = {"n_firms": 60, "n_ticks": 50, "max_agents": 400}
SEEDS = st.integers(0, 2**31 - 1)


def values_of(name):
    field = ClusterParameters.model_fields[name]
    if not field.metadata:
        return st.sampled_from(get_args(field.annotation) or (False, True))
    low, high = field.metadata[0].ge, SMALL.get(name, field.metadata[1].le)
    inside = st.integers(low, high) if field.annotation is int else st.floats(low, high)
    return inside | st.sampled_from([low, high, min(high, field.default)])


@st.composite
def parameters(draw):
    """Every parameter at once, which often ends a run quickly, or a few changes to a thriving cluster."""
    names = list(ClusterParameters.model_fields)
    changed = names if draw(st.booleans()) else draw(st.lists(st.sampled_from(names), max_size=8))
    values = dict(ClusterParameters(**SMALL, p_innovate0=0.5, incentive=0.2, grant=0.2))
    values |= {name: draw(values_of(name)) for name in changed}
    for rising in (("p_collab0", "p_collab_max"), ("p_radical0", "p_radical_max")):
        values |= zip(rising, sorted(values[name] for name in rising), strict=True)
    values["n_firms"] = max(values["n_firms"], values["projects_per_tick"])
    values["max_agents"] = max(values["max_agents"], values["n_firms"])
    return ClusterParameters(**values)


@settings(max_examples=400)
@given(parameters(), SEEDS)
def test_invariants(params, seed):
    result = simulate(params, seed)
    for name, value in result.items():
        assert np.isfinite(value).all(), name
        assert np.min(value) >= 0, name
        assert np.shape(value) in ((), (params.n_ticks,)), name
        if np.ndim(value):
            assert (value[result["ticks_run"] - 1 :] == value[-1]).all(), name

    assert result["p_collab"].max() <= params.p_collab_max
    assert result["p_radical"].max() <= params.p_radical_max
    assert result["p_innovate"].max() <= 1
    assert result["most_projects_at_once"] == min(1, result["projects"][-1])

    counts = (
        "entrants",
        "projects",
        "radical_projects",
        "successes",
        "radical_successes",
        "splits",
        "deaths",
    )
    new = {name: np.diff(result[name], prepend=0) for name in counts}
    assert all(change.min() >= 0 for change in new.values())
    assert new["entrants"].max() <= 1
    assert new["projects"].max() < params.projects_per_tick
    assert (new["radical_successes"] <= np.minimum(new["successes"], new["radical_projects"])).all()
    assert (np.maximum(new["successes"], new["radical_projects"]) <= new["projects"]).all()

    agents, founded = result["agents"], new["entrants"] + new["radical_successes"]
    assert (np.diff(agents, prepend=params.n_firms) == founded + new["splits"] - new["deaths"]).all()
    assert (agents == sum(series for name, series in result.items() if name.startswith("living_"))).all()
    # Only deaths end a family, and splits found none.
    ended = founded - np.diff(result["strength"], prepend=params.n_firms)
    assert ((ended >= 0) & (ended <= new["deaths"])).all()
    assert (result["strength"] <= agents).all()
    assert ((result["strength"] > 0) == (agents > 0)).all()

    if result["stopped_early"]:
        assert agents[-1] < params.projects_per_tick or result["ran_away"]
    assert result["green_growth"] <= result["absolute_decoupling"] <= result["ratio_fell"]


@settings(max_examples=150)
@given(parameters(), SEEDS)
@example(ClusterParameters(fine=0.05, grant=0.25, incentive=0.1, capital_ref=25, commit_loss=0.1), 0)
def test_runs_match_the_plain_version(params, seed):
    ours = simulate(params, seed)
    for name, expected in plain.simulate(params, seed).items():
        np.testing.assert_allclose(ours[name], expected, rtol=1e-9, atol=1e-9, err_msg=name)
