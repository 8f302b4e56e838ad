"""A project that the first release built, upgraded. That release is taken from git's history."""

import subprocess

import pandas as pd
import pytest

from seedsweep import load_results
from tests.workspace import CHECKOUT

pytestmark = pytest.mark.slow
RELEASE = "a422ddc"
CONTINUOUS = {"x": {"uniform": [0, 1]}, "k": {"integer": [1, 5]}}
STUDIES = {
    "toy": {"scenarios": {"a": {"k": 1}, "b": {}}, "thin_series": 2},
    "program": {"model": {"command": ["sh", "model.sh", "{x}", "{seed}"], "inputs": ["data"]}},
    "bundled": {"model": "models.nelson_winter:nw84_entry", "factors": {"delta": {"levels": [0, 0.5]}}},
    **{
        method: {"factors": CONTINUOUS, "design": {"method": method, "samples": samples}}
        for method, samples in {"lhs": 20, "sobol": 8, "morris": 4, "fast": 129}.items()
    },
}


@pytest.fixture
def released(tmp_path):
    archive = subprocess.check_output(["git", "archive", RELEASE], cwd=CHECKOUT)
    (tmp_path / "release").mkdir()
    subprocess.run(["tar", "-x", "-C", tmp_path / "release"], input=archive, check=True)
    return {"variables": {"PYTHONPATH": str(tmp_path / "release/src")}}


def test_it_opens_whole_costs_no_run_and_is_the_same_afresh(workspace, released, tmp_path):
    workspace.write("Snakefile", (tmp_path / "release/Snakefile").read_text())
    workspace.write("model.sh", f"echo >> '{workspace.log}'; echo y; echo $(($1 + $2))")
    workspace.write("data/a.txt", "1")
    for name, keys in STUDIES.items():
        workspace.study(name, **keys, execution={"runs_per_shard": 2000})
    fresh = workspace.copy("fresh")
    workspace.seedsweep("run", **released)
    workspace.runs().to_csv(workspace.root / "runs.csv", index=False)
    analyze = ["analyze", "runs.csv", "--factor", "x", "--output", "y"]
    workspace.seedsweep(*analyze, **released)
    expected = {name: load_results(name, workspace.root).runs for name in STUDIES}
    workspace.calls()

    assert "Deleting" not in workspace.seedsweep("prune")
    workspace.write("toy.py", "# A comment.\n" + (workspace.root / "toy.py").read_text())
    assert "Runs: 0 simulated" in workspace.seedsweep("run")
    assert workspace.calls() == 0
    workspace.seedsweep(*analyze)
    assert not list(workspace.root.rglob("*.kept*"))
    fresh.snakemake()
    for name, runs in expected.items():
        pd.testing.assert_frame_equal(workspace.runs(name), runs)
        pd.testing.assert_frame_equal(fresh.runs(name), runs)
