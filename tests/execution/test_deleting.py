"""seedsweep deletes only what it wrote, and says so first."""

import os
import shutil
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

from seedsweep import InputError
from seedsweep.cli import app
from seedsweep.execution.upkeep import forget, prune
from seedsweep.study.designs import sobol


def analyze(file, out):
    CliRunner().invoke(app, ["analyze", str(file), "--out", str(out)], catch_exceptions=False)


@pytest.fixture
def table():
    return pd.DataFrame({"x": [0, 1] * 6, "y": [index**1.5 for index in range(12)]})


def test_analyze_leaves_its_input_and_the_users_files(workspace, table):
    runs = workspace.write("report/runs.csv", table.to_csv(index=False))
    mine = [runs, *(workspace.write(name, "mine") for name in ("report/thesis.tex", "report/plot.pdf"))]
    analyze(runs, workspace.root)
    mine.append(shutil.copy(workspace.root / "kruskal.parquet", workspace.root / "kruskal_first.parquet"))
    before = [file.read_bytes() for file in mine]
    analyze(runs, workspace.root)
    assert [file.read_bytes() for file in mine] == before


@pytest.mark.parametrize("name", ["report.html", "kruskal.parquet", "report/summary.csv"])
def test_analyze_refuses_to_overwrite_a_users_file(workspace, table, name):
    runs, mine = (
        workspace.write("runs.csv", table.to_csv(index=False)),
        workspace.write(f"out/{name}", "mine"),
    )
    with pytest.raises(InputError, match="would be overwritten"):
        analyze(runs, workspace.root / "out")
    assert [file for file in (workspace.root / "out").rglob("*") if file.is_file()] == [mine]
    assert mine.read_text() == "mine"


def test_a_rebuild_leaves_the_users_files_and_removes_its_own(workspace):
    workspace.report()
    results, exports = workspace.root / "results/toy", workspace.root / "reports/toy"
    mine = [workspace.write(f"reports/toy/{name}", "mine") for name in ("notes.tex", "mine.pdf", "data.csv")]
    mine += [
        workspace.write(f"results/toy/{name}", "mine") for name in ("analysis/sub/a.R", "tables/a.parquet")
    ]
    mine += [
        Path(shutil.copy(results / f"{name}.parquet", results / f"{name}_old.parquet"))
        for name in ("analysis/kruskal", "tables/events")
    ]
    (exports / "summary.tex").write_text("edited")
    shutil.rmtree(results / ".work")
    before = [file.read_bytes() for file in mine]
    workspace.study(analyses=["ols"], keep_tables=False)
    workspace.report()
    assert [file.read_bytes() for file in mine] == before
    assert (exports / "summary.tex.kept").read_text() == "edited"
    assert not [
        *results.glob("*/kruskal.parquet"),
        *results.glob("*/events.parquet"),
        *exports.glob("kruskal*"),
    ]


def test_a_sample_outlives_the_library_that_drew_it(workspace, monkeypatch):
    keys = {"factors": {"x": {"uniform": [0, 1]}}}
    workspace.study(design={"method": "sobol", "samples": 4}, **keys)
    expected = workspace.simulate().runs
    workspace.calls()
    monkeypatch.setattr(sobol, "sampler_seed", lambda space: 99)
    shutil.rmtree(workspace.root / "results/toy")
    prune(workspace.project, [workspace.checked()], pytest.fail)
    assert workspace.simulate().runs.equals(expected)
    workspace.study(design={"method": "sobol", "samples": 4, "replicates": 2}, **keys)
    workspace.simulate()
    assert workspace.calls() == len(expected)


def test_prune_says_what_it_deletes_and_leaves_the_users_files(workspace):
    workspace.simulate()
    folder, said = next(workspace.project.store.glob("runs/*")), []
    mine = [
        workspace.write(name, "mine") for name in (folder / "notes.txt", folder.parent / "backup/a.parquet")
    ]
    workspace.model("return {'y': 1}")
    prune(workspace.project, [workspace.checked()], said.append)
    assert said == ["Deleting 12 stored runs: their model has changed since."]
    assert sorted(filter(Path.is_file, folder.parent.rglob("*"))) == sorted(mine)


def test_forget_names_the_studies_that_share_the_runs(workspace):
    workspace.study("part", design={"method": "grid", "replicates": 1})
    workspace.study("apart", seed=5)
    names, said = ["toy", "part", "apart"], []
    for name in names:
        workspace.simulate(name)
    studies = list(map(workspace.checked, names))
    assert forget(workspace.project, studies[0], studies, said.append, only_failed=False) == 12
    assert said == ["part shares 3 of these runs, and will have them simulated again too."]
    assert [bool(workspace.why_stale(name)) for name in names] == [True, True, False]


def test_parts_go_only_once_the_merged_file_and_its_name_are_on_the_disk(workspace, monkeypatch):
    events, unlink = [], Path.unlink

    def noting_unlink(path, **options):
        events.append(("unlink", path))
        unlink(path, **options)

    monkeypatch.setattr(os, "fsync", lambda file: events.append(("sync", os.fstat(file).st_ino)))
    monkeypatch.setattr(Path, "unlink", noting_unlink)
    workspace.simulate()
    (merged,) = workspace.project.store.glob("runs/*/*.parquet")
    first_gone = next(
        at for at, (kind, what) in enumerate(events) if kind == "unlink" and what.suffix == ".parquet"
    )
    synced = [what for kind, what in events[:first_gone] if kind == "sync"]
    assert synced[-2:] == [merged.stat().st_ino, merged.parent.stat().st_ino]
