"""What reaches the Parquet files."""

import numpy as np
import pandas as pd
import pytest

from seedsweep import InputError, load_model
from seedsweep.execution import store
from seedsweep.parquet import read_provenance


def test_the_files_hold_what_the_model_returned(workspace):
    results = workspace.simulate()
    runs, series, events = results.runs, results.series(), results.table("events")
    assert list(runs) == ["run", "replicate", "seed", "status", "error", "x", "y", "walk"]
    assert runs["run"].tolist() == list(range(12))
    model = load_model("toy:simulate", workspace.root)
    for run in runs.itertuples():
        direct = model({"x": run.x}, run.seed)
        assert (run.y, run.walk) == (direct["y"], direct["walk"][-1])
        assert series[series["run"] == run.run]["walk"].tolist() == direct["walk"].tolist()
        assert events[events["run"] == run.run]["size"].tolist() == direct["events"]["size"].tolist()


def test_every_parquet_file_carries_provenance(workspace):
    workspace.report()
    files = list(workspace.root.rglob("*.parquet"))
    assert len(files) > 8
    for provenance in map(read_provenance, files):
        assert provenance["format_version"] == 1
        assert provenance["study"]["model"]["function"] == "toy:simulate"
        assert provenance["model_source_hash"]
        assert provenance["packages"]["numpy"] == np.__version__
        assert "commit" in provenance


@pytest.mark.parametrize("keep", [{}, {"keep_series": False}, {"thin_series": 4}])
def test_reductions_use_every_step_whatever_is_kept(workspace, keep):
    workspace.model('return {"n": x, "path": np.arange(5 + 5 * x)}')
    outputs = {take: {"of": "path", "take": take} for take in ("last", "mean", "min", "max", "sum")}
    outputs |= {
        "late": {"of": "path", "take": "mean", "window": [-3, -1]},
        "fixed": {"of": "path", "take": "sum", "window": [8, 11]},
    }
    workspace.study(outputs=outputs | {"own": {"of": "n"}}, design="grid", **keep)
    expected = [[4, 2, 0, 4, 10, 3, np.nan, 0], [9, 4.5, 0, 9, 45, 8, 17, 1], [14, 7, 0, 14, 105, 13, 38, 2]]
    np.testing.assert_equal(workspace.simulate().runs[[*outputs, "own"]].to_numpy(), expected)


def test_thinning_keeps_the_last_step_and_short_series_are_padded(workspace):
    workspace.model('return {"long": np.arange(7 + x), "short": np.arange(4)}')
    workspace.study(factors={"x": {"levels": [0, 1]}}, design="grid", thin_series=3)
    series = workspace.simulate().series()
    assert series["step"].tolist() == series["long"].tolist() == [0, 3, 6, 0, 3, 6, 7]
    np.testing.assert_equal(series["short"].to_numpy(), [0, 3, np.nan, 0, 3, np.nan, np.nan])


def test_tables_may_be_frames_empty_or_of_changing_type(workspace):
    body = """
        rows = [{"who": "=a", "size": 1 if x == 1 else 0.5}] * x
        return {"error": x, "x": x, "flag": x > 0, "none": None, "a/b": pd.DataFrame(rows)}
    """
    workspace.model(body, "import pandas as pd")
    workspace.study(design="grid")
    results = workspace.simulate()
    assert results.outputs == ["error_output", "x_output", "flag", "none"]
    assert results.table("a/b").to_numpy().tolist() == [[1, "=a", 1], [2, "=a", 0.5], [2, "=a", 0.5]]


def test_a_model_that_reuses_its_arrays_or_edits_its_parameters_harms_no_other_run(workspace):
    body = (
        'os.chdir("/")\nBUFFER[:] = x\nparams["items"].append(1)\nreturn {"path": BUFFER, "items_seen": '
        'len(params.pop("items"))}'
    )
    workspace.model(body, "BUFFER = np.zeros(2)")
    workspace.study(fixed={"items": []}, execution={"runs_per_shard": 12})
    runs = workspace.simulate().runs
    assert runs["path"].tolist() == runs["x"].tolist()
    assert set(runs["items_seen"]) == {1}


def test_levels_reach_the_model_as_written(workspace):
    workspace.model('return {"kind": [int, float, bool, str, type(None)].index(type(x))}')
    workspace.study(factors={"x": {"levels": [1, 1.5, True, "1", None]}}, design="grid")
    assert workspace.simulate().runs["kind"].tolist() == [0, 1, 2, 3, 4]


def test_series_larger_than_a_row_group_stay_in_order(new_workspace, monkeypatch):
    whole, grown = new_workspace(), new_workspace()
    whole.study(design={"method": "grid", "replicates": 30})
    expected = whole.simulate().series()
    monkeypatch.setattr(store, "ROW_GROUP_BYTES", 600)
    for replicates in (7, 30):
        grown.study(design={"method": "grid", "replicates": replicates})
        found = grown.simulate().series()
    pd.testing.assert_frame_equal(found, expected)


def test_another_studys_optimum_scales_an_output(workspace):
    workspace.model('return {"y": params["size"] * (x + 1) + (seed % 2 if "noisy" in params else 0)}')
    sizes = {"size": {"levels": [1, 10]}}
    workspace.study("best", factors={"x": {"levels": [0, 3, 1]}} | sizes)
    workspace.simulate("best")
    reference = {"study": "best", "output": "y", "take": "max", "match": ["size"]}
    keys = {
        "references": {"top": reference},
        "derived": {"scaled": "(y - x) / top"},
        "design": "grid",
        "fixed": {"x": 1},
    }
    workspace.study(factors=sizes, **keys)
    assert workspace.simulate().runs[["top", "scaled"]].to_numpy().tolist() == [[4, 1 / 4], [40, 19 / 40]]
    workspace.study(factors={"size": {"levels": [1, 5]}}, **keys)
    with pytest.raises(InputError, match="match: best has no cell with size = 5"):
        workspace.simulate()
