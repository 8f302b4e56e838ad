"""Results stored by each released format still open, and their runs are still reused.

Never regenerate a format's folder. A new format adds a folder of its own.
"""

import shutil
from pathlib import Path
from platform import python_version

import pandas as pd
import pyarrow.parquet as pq
import pytest

from seedsweep import InputError, analyse, load_results
from seedsweep.parquet import read_provenance
from seedsweep.progress import Tally

FORMAT_1 = Path(__file__).parent / "format_1"


def test_format_1_opens_whole():
    results = load_results("sweep", FORMAT_1)
    runs = results.runs
    assert runs["y"].tolist() == (runs["x"] + runs["seed"] % 7).tolist()
    assert results.series().query("step == 1")["path"].tolist() == (runs["seed"] % 3).tolist()
    assert results.table("events")["size"].tolist() == (runs["seed"] % 5).tolist()
    stored, again = results.analysis("kruskal"), analyse(results, "kruskal")["kruskal"]
    assert again["statistic"].tolist() == pytest.approx(stored["statistic"].tolist())


def test_format_1_runs_are_reused_with_the_same_seeds(workspace):
    shutil.copytree(FORMAT_1, workspace.root, dirs_exist_ok=True)
    stored = set(workspace.project.store.rglob("*.parquet"))
    runs, expected = workspace.simulate("sweep").runs, load_results("sweep", FORMAT_1).runs
    tally, files = (
        Tally.of_study(workspace.project.paths("sweep").progress),
        set(workspace.project.store.rglob("*.parquet")),
    )
    if read_provenance(FORMAT_1 / "results/sweep/runs.parquet")["packages"]["python"] == python_version():
        assert (tally.reused, files) == (8, stored)
    else:
        # Another Python has to replay some first.
        assert (tally.reused, tally.done, files > stored) == (4, 4, True)
    pd.testing.assert_frame_equal(runs[expected.columns], expected)


def test_a_later_format_is_refused(workspace):
    shutil.copytree(FORMAT_1, workspace.root, dirs_exist_ok=True)
    file = workspace.project.paths("sweep").runs
    pq.write_table(pq.read_table(file).replace_schema_metadata({"seedsweep": '{"format_version": 2}'}), file)
    with pytest.raises(InputError, match="Upgrade"):
        load_results("sweep", workspace.root)
