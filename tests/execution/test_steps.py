"""A series keeps its own steps, times or dates."""

import json
import math
from datetime import date

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest

from seedsweep.analyses.gaps import warnings_of
from seedsweep.execution.replay import replay
from seedsweep.progress import Tally
from tests.execution.test_reductions import taken

PANDAS = "import pandas as pd"
TENS = "return {'v': pd.Series(x * np.arange(0, 101, 10), index=np.arange(0, 101, 10))}"
EARLY = {"outputs": {"early": {"of": "v", "window": [0, 10]}}, "design": "grid"}
TENTHS = pd.Series(range(8), index=np.cumsum([0.1] * 8))
EVENTS = pd.Series([0, 5, 2, 7], index=[0, 1, 1, 5.0])
QUEUE = pd.Series([0, 10, 2, 0], index=[0, 1, 6, 20])
WEEKS = pd.Series(range(5), index=pd.date_range("2020-03-01", periods=5, freq="7D", tz="Asia/Tokyo"))
HOURS = pd.Series(range(48), index=pd.date_range("2020-03-01", periods=48, freq="h"))


@pytest.mark.parametrize(
    ("series", "keys", "expected"),
    [
        (TENTHS, {"at": 0.3}, 2),
        (TENTHS, {"take": "count", "window": [0.3, 0.8]}, 6),
        (TENTHS, {"take": "sum", "window": [-2, -1]}, 13),
        (TENTHS, {"at": 0.35}, math.nan),
        (EVENTS, {"at": 1}, 2),
        (EVENTS, {"at": 4, "interpolate": "previous"}, 2),
        (EVENTS, {"take": "time_mean"}, 8 / 5),
        (QUEUE, {"take": "time_mean", "window": [2, 20]}, (4 * 10 + 14 * 2) / 18),
        (QUEUE, {"take": "time_mean", "window": [0, 10]}, (5 * 10 + 4 * 2) / 10),
        (QUEUE, {"take": "time_mean", "window": [2, 3]}, 10),
        (QUEUE, {"take": "time_mean", "window": [-3, -1]}, (5 * 10 + 14 * 2) / 19),
        (QUEUE, {"take": "time_mean", "window": [30, 40]}, math.nan),
        (WEEKS, {"take": "time_mean", "window": ["2020-03-07", "2020-03-08"]}, 0.5),
        (WEEKS, {"take": "time_mean", "window": [1, 3]}, 1.5),
        (EVENTS, {"take": "first_step", "where": "v > 6"}, 5),
        (pd.Series([3, 2, 1], index=[2003, 2002, 2001]), {}, 3),
        (pd.Series([1, 2], index=[1.7e9, 1.7e9 + 1]), {"at": 1.7e9}, 1),
        (WEEKS, {"take": "sum", "window": ["2020-03-08", "2020-03-22"]}, 6),
        (WEEKS, {"take": "sum", "window": [1, 3]}, 6),
        (WEEKS, {"take": "first_step", "where": "v >= 2"}, 14),
        (WEEKS, {"at": date(2020, 3, 2), "interpolate": "linear"}, 1 / 7),
        (HOURS, {"take": "count", "window": ["2020-03-01", "2020-03-01"]}, 24),
        (HOURS, {"at": "2020-03-02 06:00"}, 30),
        (pd.Series([1, 2], index=pd.period_range("2020-01", periods=2, freq="M")), {"at": "2020-02-01"}, 2),
        (pd.Series([1, 2], index=pd.to_timedelta([0, 36], unit="h")), {"at": 1.5}, 2),
    ],
)
def test_known_values(series, keys, expected):
    assert taken({"v": series}, of="v", **keys) == pytest.approx(expected, nan_ok=True)


def test_a_series_called_step_gives_the_steps_only_if_it_rises():
    assert taken({"step": [0, 10, 20], "v": [1, 2, 3]}, of="v", at=10) == 2
    assert taken({"step": [1, -1, 1], "v": [1, 0, 2]}, of="v", at=2) == 2


def test_own_steps_are_announced_and_rows_can_be_had_without_a_run(workspace):
    workspace.model(TENS, PANDAS)
    workspace.study(design="grid")
    workspace.simulate()
    workspace.calls()
    for steps, early, second in [(None, 10, 10), ("own", 10, 10), ("rows", 100, 1)]:
        workspace.study(**EARLY, series_steps=steps)
        results = workspace.simulate()
        assert results.runs["early"].tolist() == [0, early, 2 * early]
        assert (results.series()["step"][1], results.series()["step"].dtype) == (second, np.int64)
        assert ["series_steps: rows" in each for each in warnings_of(results)] == [True] * (steps is None)
        assert workspace.calls() == 0
    assert replay(workspace.project, workspace.checked(), 1).differences == []


def test_an_index_that_counts_rows_changes_nothing(new_workspace):
    files = []
    for values in ("np.arange(4.0)", "pd.Series(np.arange(4.0))"):
        workspace = new_workspace()
        workspace.model(f"return {{'v': x * {values}}}", PANDAS)
        workspace.study(**EARLY)
        results = workspace.simulate()
        assert warnings_of(results) == []
        files.append(pq.read_table(results.folder / "series.parquet"))
    assert files[0].equals(files[1])


@pytest.mark.parametrize(
    ("body", "said"),
    [
        ("return {'Time': [0, 10, 20], 'v': [1, 2, x]}", "Add `series_steps: Time`"),
        (
            "return {'v': pd.DataFrame({'size': [0, 1, 1], 'w': x}).groupby('size').w.mean()}",
            "If it holds groups",
        ),
    ],
)
def test_a_guess_at_the_steps_is_told_until_the_study_settles_it(workspace, body, said):
    workspace.model(body, PANDAS)
    for steps in (None, "own"):
        workspace.study(**EARLY, series_steps=steps)
        assert [said in each for each in warnings_of(workspace.simulate())] == [True] * (steps is None)


def test_a_named_series_gives_the_times_without_a_run(workspace):
    workspace.model("return {'t': [0, 0.5, 10, 11], 'v': [1, 2, 3 + x, 4], 'other': [1, 2]}")
    workspace.simulate()
    workspace.calls()
    workspace.study(outputs=EARLY["outputs"], series_steps="t")
    results = workspace.simulate()
    assert (results.runs["early"].unique().tolist(), workspace.calls()) == ([3, 4, 5], 0)
    assert results.series_matrix("v", [0])[0].tolist() == [0, 0.5, 10, 11]
    assert results.step_label == "t"
    assert "The rows of 'other' count as its steps" in warnings_of(results)[0]


def test_the_file_has_a_row_for_each_step_of_any_series(workspace):
    workspace.model("return {'a': pd.Series([1, 2, 3], index=[0.5, 1, 1]), 'b': [7, 8, 9][: x + 1]}", PANDAS)
    workspace.study(design="grid")
    last = workspace.simulate().series().query("run == 2")[["step", "a", "b"]].to_numpy()
    nan = math.nan
    np.testing.assert_equal(last, [[0, nan, 7], [0.5, 1, nan], [1, 2, 8], [1, 3, nan], [2, nan, 9]])


@pytest.mark.parametrize("first", [{}, {"thin_series": 4}])
def test_thinning_keeps_the_steps_of_the_rows_that_it_keeps(workspace, first):
    workspace.model(TENS, PANDAS)
    for keys in (first, {"thin_series": 4}):
        workspace.calls()
        workspace.study(design="grid", **keys)
        results = workspace.simulate()
    steps, matrix = results.series_matrix("v", [1])
    assert steps.tolist() == matrix[0].tolist() == [0, 40, 80, 100]
    assert workspace.calls() == 0


def test_runs_are_compared_at_the_steps_that_they_share(workspace):
    body = "t = np.cumsum([[0.1] * 6, [0.3] * 2, [0.3] * 3][x])\nreturn {'v': pd.Series(10 * t, index=t)}"
    workspace.model(body, PANDAS)
    workspace.study(design="grid")
    results = workspace.simulate()
    steps, matrix = results.series_matrix("v", [0, 1, 2])
    assert steps.tolist() == [0.1, 0.2, 0.3, 0.6, 0.9]
    np.testing.assert_allclose(matrix[:, 2:], [[3, 6, math.nan], [3, 6, math.nan], [3, 6, 9]])
    found = results.series_at("v", [0.45, 0.7], [2, 0], "linear")
    np.testing.assert_allclose(found, [[4.5, 7], [4.5, math.nan]])


@pytest.mark.parametrize(
    ("index", "label"),
    [("pd.date_range('2020-03-01', periods=9)", "Date"), ("rng.random(9).cumsum()", "Step")],
)
@pytest.mark.slow
def test_dates_and_random_times_are_drawn(workspace, index, label):
    workspace.model(f"return {{'v': pd.Series(x * rng.random(9), index={index})}}", PANDAS)
    design = {"method": "sobol", "samples": 16}
    workspace.study(factors={"x": {"uniform": [1, 2]}}, design=design, keep_series=True)
    assert ("held until" in workspace.report()) == (label == "Step")
    assert workspace.update().step_label == label


def test_one_long_run_of_random_events_does_not_crowd_out_the_rest(workspace):
    body = "t = [[0, 1.5, 2.5], [0, 0.5, 3.5], [0, *range(4, 21)]][x]\nreturn {'v': pd.Series(t, index=t)}"
    workspace.model(body, PANDAS)
    workspace.study(design="grid")
    file = workspace.simulate().series_file("v")
    assert not file.has_shared_steps("v")
    steps, matrix = file.held("v", np.arange(2), 21)
    assert steps.tolist() == list(range(21))
    np.testing.assert_equal(matrix[:, :4], [[0, 0, 1.5, math.nan], [0, 0.5, 0.5, 0.5]])


def test_dates_reach_the_file(workspace):
    workspace.model(
        "return {'v': pd.Series([x, 5], index=pd.to_datetime(['2020-03-01', '2020-04-01']))}", PANDAS
    )
    results = workspace.simulate()
    assert results.series()["step"][:2].tolist() == [pd.Timestamp("2020-03-01"), pd.Timestamp("2020-04-01")]
    assert results.series_at("v", ["2020-03-01", date(2020, 4, 1)], [11]).tolist() == [[2, 5]]


def stored_by_rows(workspace, body, **keys):
    """A store as it was before series kept their steps."""
    workspace.model(body, PANDAS)
    workspace.study(**keys | {"series_steps": "rows"})
    workspace.simulate()
    (label,) = workspace.project.store.glob("runs/*/label.json")
    content = json.loads(label.read_text())
    del content["knows_steps"], content["recording"]["steps"]
    label.write_text(json.dumps(content))
    label.parent.rename(label.parent.with_name("0" * 20))
    workspace.calls()


@pytest.mark.parametrize(
    ("body", "keys", "calls", "expected"),
    [
        (TENS, {}, 12, 20),
        (TENS, {"series_steps": "rows"}, 0, 200),
        (TENS, {"keep_series": False, "outputs": {"early": {"of": "v"}}}, 4, 200),
        ("return {'v': pd.Series(x * np.arange(20))}", {}, 4, 20),
    ],
)
@pytest.mark.many_cases
def test_runs_stored_by_rows_are_used_only_where_they_are_right(workspace, body, keys, calls, expected):
    stored_by_rows(workspace, body)
    workspace.study(**{"outputs": EARLY["outputs"]} | keys)
    assert workspace.simulate().runs["early"][8:].tolist() == [expected] * 4
    assert workspace.calls() == calls
    told = " ".join(Tally.of_study(workspace.project.paths("toy").progress).notes)
    assert ("series_steps: rows" in told) == (calls == 12)


def test_a_run_that_failed_on_a_word_is_tried_again(workspace):
    marker = workspace.write("refuse", "")
    refusal = "'regime' is 'boom'. Return a number, a 1-D array of numbers, or a dict of such arrays."
    body = f"""
        if x and os.path.exists({str(marker)!r}):
            raise ValueError({refusal!r} if x == 1 else "no")
        return {{"y": x}}
    """
    keys = {"design": "grid", "execution": {"max_failed_share": 1}}
    stored_by_rows(workspace, body, **keys)
    marker.unlink()
    workspace.study(**keys)
    assert workspace.simulate().runs["status"].tolist() == ["ok", "ok", "failed"]
    assert workspace.calls() == 1
