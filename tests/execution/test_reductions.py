"""Series and event tables as one number a run."""

import math
import statistics

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seedsweep import InputError
from seedsweep.analyses.gaps import warnings_of
from seedsweep.execution.recording import Batch, Recording
from seedsweep.execution.replay import replay
from seedsweep.execution.unpack import output_values
from seedsweep.study.outputs import Output

NAN = math.nan
EXITS = {"age": [1, 4, 9, 6], "kind": ["new", "old", "new", "new"], "birth-rate": [0.5, NAN, 2, 3]}
RESULT = {"exits": EXITS, "share": [0.1, 0.4, 0.7, 0.2, 0.9], "rival": [0.5] * 5, "late": [0, NAN, 1]}


def taken(result, **keys):
    """The output as a worker reduces it, which must equal what the kept series and tables give."""
    output, found = Output.model_validate(keys), []
    for recording in (Recording(False, 1, False, [output]), Recording(True, 1, True, [])):
        batch = Batch(recording)
        batch.add(0, result)
        found.append(output_values(batch.tables(np.zeros((1, 2), dtype=np.uint64))[0], output)[0])
    np.testing.assert_equal(*found)
    return found[0]


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"of": "exits", "take": "count"}, 4),
        ({"of": "exits", "take": "count", "where": 'age < 7 and kind == "new"'}, 2),
        ({"of": "exits", "take": "share", "where": "age < 5"}, 0.5),
        ({"of": "exits", "take": "any", "where": "age > 9"}, 0),
        ({"of": "exits.age", "take": "mean", "where": 'kind != "old"'}, 16 / 3),
        ({"of": "exits.age", "take": "sum", "where": "age > 9"}, 0),
        ({"of": "exits.age", "take": "max", "where": "age > 9"}, NAN),
        ({"of": "exits.age", "take": "max", "where": "age > 9", "otherwise": -1}, -1),
        ({"of": "exits.age", "take": "sd", "where": "age > 8"}, NAN),
        ({"of": "exits", "take": "share", "where": "birth-rate > 1", "otherwise": 0}, NAN),
        ({"of": "exits", "take": "share", "where": "birth-rate > 1", "skip_missing": True}, 2 / 3),
        ({"of": "exits", "take": "any", "where": "birth-rate > 1"}, 1),
        ({"of": "exits.birth-rate", "take": "mean", "otherwise": 0}, NAN),
        ({"of": "exits.birth-rate", "take": "count", "skip_missing": True}, 3),
        ({"of": "share", "take": "sd", "window": [0, 2]}, 0.3),
        ({"of": "share", "take": "quantile", "q": 0.75}, 0.7),
        ({"of": "share", "at": 0}, 0.1),
        ({"of": "share", "at": -2}, 0.2),
        ({"of": "share", "at": -6}, NAN),
        ({"of": "share", "at": 5}, NAN),
        ({"of": "share", "at": 5, "interpolate": "previous", "otherwise": 1}, 1),
        ({"of": "share", "at": 1.5}, NAN),
        ({"of": "share", "at": 1.5, "interpolate": "linear"}, 0.55),
        ({"of": "share", "at": 1.5, "interpolate": "previous"}, 0.4),
        ({"of": "share", "take": "first_step", "where": "share > rival"}, 2),
        ({"of": "share", "take": "first_step", "where": "share > 0.5", "window": [3, -1]}, 4),
        ({"of": "share", "take": "first_step", "where": "share > 1"}, NAN),
        ({"of": "share", "take": "first_step", "where": "share > 1", "otherwise": 5}, 5),
        ({"of": "share", "take": "share", "where": "share > 0.3 and step < 4"}, 0.4),
        ({"of": "share", "take": "count", "where": "share > 0", "window": [9, 12]}, NAN),
        ({"of": "late", "take": "first_step", "where": "late > 0.5", "otherwise": 3}, NAN),
        ({"of": "late", "take": "first_step", "where": "late > 0.5", "skip_missing": True}, 2),
    ],
)
def test_known_values(keys, expected):
    assert taken(RESULT, **keys) == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize("nothing", [{"age": []}, {}, []])
def test_no_events_have_a_count_and_a_sum_but_no_mean_or_share(nothing):
    result = {"exits": nothing, "y": 1}
    assert taken(result, of="exits", take="count", where="age < 5") == 0
    assert taken(result, of="exits", take="any", where="age < 5") == 0
    assert taken(result, of="exits.age", take="sum") == 0
    assert math.isnan(taken(result, of="exits.age", take="mean"))
    assert math.isnan(taken(result, of="exits", take="share", where="age < 5"))


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.lists(st.integers(-5, 5), min_size=1, max_size=9), st.integers(-5, 5), st.integers(0, 9))
def test_a_series_is_reduced_as_plain_python_would(values, level, start):
    inside, keys = values[start:], {"of": "v", "window": [start, -1], "otherwise": 99}
    first = next((start + row for row, value in enumerate(inside) if value > level), 99)
    assert taken({"v": values}, take="first_step", where=f"v > {level}", **keys) == first
    sd = statistics.stdev(inside) if len(inside) > 1 else 99
    assert taken({"v": values}, take="sd", **keys) == pytest.approx(sd)
    assert taken({"v": values}, take="quantile", q=0.5, **keys) == (
        statistics.median(inside) if inside else 99
    )


MODEL = """
    exits = [{"age": age, "kind": "new" if age < 2 else "old"} for age in range(2 * x)]
    return {"exits": exits, "path": x * np.arange(5.0), "n": x}
"""
TIPS = {"of": "path", "take": "first_step", "where": "path > 3"}
OUTPUTS = {
    "count": {"of": "exits", "take": "count"},
    "young": {"of": "exits", "take": "share", "where": 'kind == "new"'},
    "age": {"of": "exits.age", "take": "mean"},
    "tips": TIPS,
}


@pytest.mark.parametrize("keep", [{}, {"keep_series": False, "keep_tables": False}])
def test_what_was_kept_serves_new_outputs_without_a_run(workspace, keep):
    workspace.model(MODEL)
    workspace.study(design="grid")
    workspace.simulate()
    workspace.calls()
    workspace.study(design="grid", outputs=OUTPUTS, **keep)
    found = workspace.simulate().runs[list(OUTPUTS)].to_numpy()
    np.testing.assert_equal(found, [[0, NAN, NAN, NAN], [2, 1, 0.5, 4], [4, 0.5, 1.5, 2]])
    assert workspace.calls() == 0


def test_a_level_never_passed_is_told_and_gets_a_value_without_a_run(workspace):
    workspace.model(MODEL)
    workspace.study(outputs=OUTPUTS, keep_series=False, keep_tables=False)
    results = workspace.simulate()
    assert "'tips' has no value in 4 of the runs: path > 3 never held" in " ".join(warnings_of(results))
    workspace.jobs.analyse("toy")
    verdicts = results.analysis("kruskal").set_index("output")["verdict"]
    assert set(verdicts[["young", "age", "tips"]]) == {"incomplete"}
    workspace.calls()
    workspace.study(outputs={"tips": TIPS | {"otherwise": 5}}, keep_series=False, keep_tables=False)
    results = workspace.simulate()
    assert results.runs["tips"].tolist() == [5] * 4 + [4] * 4 + [2] * 4
    assert (workspace.calls(), warnings_of(results)) == (0, [])


def test_an_empty_list_of_events_serves_a_new_count_though_no_series_is_kept(workspace):
    workspace.model(MODEL)
    for outputs in ({}, {"count": OUTPUTS["count"]}):
        workspace.study(design="grid", keep_series=False, outputs=outputs)
        results = workspace.simulate()
    assert (results.runs["count"].tolist(), workspace.calls()) == ([0, 2, 4], 3)


@pytest.mark.parametrize("runs_per_shard", [1, 3])
def test_a_missing_word_is_no_word(workspace, runs_per_shard):
    workspace.model('return {"exits": {"kind": [["new", None, "old"][x]]}}')
    outputs = {"it": {"of": "exits", "take": "count", "where": 'kind != "old"'}}
    workspace.study(design="grid", outputs=outputs, execution={"runs_per_shard": runs_per_shard})
    np.testing.assert_equal(workspace.simulate().runs["it"].to_numpy(), [1, NAN, 0])
    assert replay(workspace.project, workspace.checked(), 1).differences == []


def test_a_thinned_series_serves_no_new_reduction(workspace):
    workspace.model(MODEL)
    for outputs in ({}, {"tips": TIPS}):
        workspace.study(design="grid", thin_series=3, outputs=outputs)
        results = workspace.simulate()
        assert workspace.calls() == 3
    np.testing.assert_equal(results.runs["tips"].to_numpy(), [NAN, 4, 2])


@pytest.mark.parametrize(
    ("output", "message"),
    [
        ({"of": "exits", "take": "mean"}, "name a column: exits.age"),
        ({"of": "exits.aeg", "take": "mean"}, "Did you mean 'age'"),
        ({"of": "exits.kind", "take": "mean"}, "holds words"),
        ({"of": "exits", "take": "count", "window": [0, 1]}, "has no steps"),
        ({"of": "exits", "take": "count", "where": "x > 1"}, "'x' is not a column of the table"),
        ({"of": "exits", "take": "count", "where": "kind > 1"}, "computes with a word"),
        ({"of": "exits", "take": "count", "where": "age - 1"}, "is no condition"),
        ({"of": "exits", "take": "share"}, "needs a condition"),
        ({"of": "path", "take": "quantile"}, "go together"),
        ({"of": "path", "at": 2, "take": "mean"}, "one step's value"),
        ({"of": "path", "at": "2020-03-01"}, "are no dates"),
        ({"of": "path", "window": [-0.5, 2]}, "is no step"),
        ({"of": "n", "at": 2}, "one number a run"),
    ],
)
@pytest.mark.many_cases
def test_an_output_that_cannot_be_taken_is_refused_after_one_run(workspace, output, message):
    workspace.model(MODEL)
    workspace.study(factors={"x": {"levels": [1, 2]}}, outputs={"it": output})
    with pytest.raises(InputError, match=rf"toy\.yaml, line \d+: outputs\.it.*{message}"):
        workspace.simulate()
    assert workspace.calls() <= 1
