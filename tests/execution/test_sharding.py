import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seedsweep.execution import checked_study
from seedsweep.execution.sharding import Capacity, Missing, Pace, shard_count
from seedsweep.study.schema import Execution


@pytest.mark.parametrize(
    ("runs", "seconds", "capacity", "resources", "fewest", "most"),
    [
        (300, 0.001, Capacity(64, False), {}, 1, 1),
        (200, 60, Capacity(64, False), {}, 64, 200),
        (200, 1, Capacity(64, False), {}, 64, 64),
        (200, 1, Capacity(64, False), {"threads": 8}, 8, 64),
        (200, 60, Capacity(1, False), {}, 1, 1),
        (1_000_000, 1e-5, Capacity(2, False), {}, 2, 4),
        (1_000_000, 1e-3, Capacity(64, False), {}, 64, 256),
        (1_000_000, 1e-5, Capacity(100, True), {}, 1, 1),
        (200, 60, Capacity(100, True), {}, 100, 100),
        (200, 60, Capacity(1, True), {"runtime": 30}, 20, 20),
    ],
)
def test_shards_follow_the_cost_and_the_capacity(runs, seconds, capacity, resources, fewest, most):
    execution = Execution.model_validate({"resources": resources})
    assert fewest <= shard_count(runs, Pace(seconds, 0.1), capacity, execution) <= most


@given(st.sets(st.integers(0, 59), min_size=1), st.integers(1, 9), st.none() | st.integers(1, 30))
def test_each_missing_run_is_in_one_shard(runs, count, size):
    missing, numbers = Missing(), np.array(sorted(runs))
    for start in range(0, 60, 25):
        missing.set_block(
            (start, min(start + 25, 60)), numbers[(numbers >= start) & (numbers < start + 25)] - start
        )
    shards = missing.shards(count, size)
    held = [[run for run in numbers if start <= run < stop] for start, stop, _ in shards]
    assert np.concatenate(held).tolist() == numbers.tolist()
    assert [len(each) for each in held] == [counted for *_, counted in shards]
    assert max(map(len, held)) <= (size or -(-len(runs) // count))


def test_the_pilot_finishes_a_quick_study_and_shares_out_a_slow_one(workspace):
    workspace.simulate(cores=64)
    assert workspace.shards() == []
    # The first level is quick, and must not pass for the whole.
    workspace.model("time.sleep(0.3 * (x > 0))\nreturn {'y': x}")
    workspace.study(design={"method": "grid", "replicates": 60})
    workspace.checked()
    workspace.jobs.design("toy", 16, 0)
    workspace.jobs.pilot("toy", 1)
    assert len(workspace.shards()) >= 16
    assert sum(runs for *_, runs in workspace.shards()) > 170


def test_blocks_change_no_result(new_workspace, monkeypatch):
    whole, cut = new_workspace(), new_workspace()
    expected = whole.simulate()
    monkeypatch.setattr(checked_study, "BLOCK_RUNS", 5)
    cut.study(thin_series=1, keep_series=["walk"], execution={"runs_per_shard": 7})
    cut.simulate()
    cut.study()
    found = cut.simulate()
    assert found.runs.equals(expected.runs)
    assert found.series().equals(expected.series())
    assert cut.calls() == 12
