"""A change to what is kept costs no run if the store holds what is needed."""

import numpy as np
import pandas as pd
import pytest

from seedsweep.execution.comparison import differences
from seedsweep.execution.recording import Batch, Recording
from seedsweep.execution.rerecording import rerecord
from seedsweep.execution.store import common_schema, conform

MODEL = """
    path = rng.normal(size=7 + seed % 4)
    return {"y": 1 / (x + seed % 7), "path": path, "twin": -path, "short": path[:4], "events": {"n": [seed]}}
"""
PEAK, LAST = ({"outputs": {"it": {"of": "path", "take": take}}} for take in ("max", "last"))
END_OF_SHORT = {"outputs": {"it": {"of": "short"}}}


@pytest.mark.parametrize(
    ("before", "after", "is_free"),
    [
        ({}, {"keep_series": False}, True),
        ({}, {"keep_series": ["short"], "thin_series": 2}, True),
        ({}, {"thin_series": 3, "keep_tables": False} | PEAK, True),
        ({"thin_series": 2}, {"thin_series": 4}, True),
        ({"thin_series": 2}, {"thin_series": 2, "keep_series": ["twin"]}, True),
        ({"thin_series": 3} | PEAK, {"thin_series": 3} | LAST, True),
        ({"keep_series": ["path"]} | LAST, {"keep_series": ["path"]} | PEAK, True),
        ({"keep_series": ["path", "twin", "short"]}, {"keep_series": True}, True),
        ({"keep_tables": ["events"]}, {}, True),
        ({"keep_series": False}, {"keep_series": False} | LAST, True),
        ({"keep_series": False}, {"keep_series": False} | PEAK, False),
        ({"thin_series": 2}, {"thin_series": 3}, False),
        ({"thin_series": 2}, {"thin_series": 2} | PEAK, False),
        ({"thin_series": 2} | PEAK, {"thin_series": 2} | END_OF_SHORT, False),
        ({"thin_series": 2}, {"thin_series": 2, "keep_series": ["short"]}, False),
        ({"keep_tables": False}, {}, False),
    ],
)
@pytest.mark.many_cases
def test_the_results_are_those_of_a_fresh_start(new_workspace, before, after, is_free):
    edited, fresh = new_workspace(), new_workspace()
    shared = {"design": {"method": "grid", "seeds": [7, 8, 9, 10]}, "execution": {"max_failed_share": 0.5}}
    for workspace, keys in [(edited, before), (edited, after), (fresh, after)]:
        workspace.model(MODEL)
        workspace.study(**shared, **keys)
        workspace.calls()
        assert (workspace.simulate().runs["status"] == "failed").sum() == 1
    assert edited.calls() == (0 if is_free else 11)
    assert edited.result_bytes().keys() == fresh.result_bytes().keys()
    for name in fresh.result_bytes():
        pd.testing.assert_frame_equal(
            *(pd.read_parquet(each.root / "results/toy" / name) for each in (edited, fresh))
        )


def test_an_output_called_steps_is_compared_with_itself():
    def stored(steps, recording):
        batch = Batch(recording)
        batch.add(0, {"steps": steps, "walk": np.arange(3.0)})
        (row,) = batch.tables(np.zeros((1, 2), dtype=np.uint64))
        return conform(row, common_schema([row.schema]))

    held, wanted = Recording(True, 1, True, []), Recording(False, 1, True, None)
    assert differences(stored(7, held), stored(8, held)) == ["steps: stored 7.0, now 8.0"]
    assert differences(rerecord(stored(7, held), held, wanted), stored(7, wanted)) == []
