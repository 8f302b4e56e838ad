"""An installed simulator behind a few lines of glue, and its upgrade."""

import shutil
import sys

import pytest

from seedsweep.execution.upkeep import prune

GRID = {"method": "grid", "replicates": 10}


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Installs a package of one file, as pip would lay it out."""
    site = tmp_path / "env" / "site-packages"
    site.mkdir(parents=True)
    monkeypatch.syspath_prepend(site)
    monkeypatch.setenv("PYTHONPATH", str(site))
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")

    def install(name, version, code):
        for earlier in site.glob(f"{name}-*"):
            shutil.rmtree(earlier)
        (site / f"{name}.py").write_text(code)
        if version:
            (record := site / f"{name}-{version}.dist-info").mkdir()
            (record / "METADATA").write_text(f"Name: {name}\nVersion: {version}\n")
            (record / "RECORD").write_text(f"{name}.py,sha256={hash(code)},{len(code)}\n")

    return install


@pytest.fixture
def glued(workspace, install):
    install("simlib", "1.0", "def step(x): return x")
    workspace.model("return {'y': simlib.step(x) + seed % 5}", "import simlib")
    workspace.study(design=GRID)
    assert workspace.simulate().provenance["model_packages"]["simlib"] == "1.0"
    workspace.calls()
    return workspace


def shift(results):
    runs = results.runs
    return set(runs["y"] - runs["x"] - runs["seed"] % 5)


def test_runs_are_kept_if_a_few_replays_match(glued, install, capsys):
    install("simlib", "1.1", "def step(x): return x + 0")
    assert shift(glued.update()) == {0}
    assert glued.calls() == 4
    said = capsys.readouterr().out
    assert "simlib changed from 1.0 to 1.1" in said
    assert "match" in said
    assert glued.why_stale() is None


@pytest.mark.parametrize("version", ["2.0", "1.0", None], ids=["upgraded", "reinstalled", "without metadata"])
@pytest.mark.many_cases
def test_old_and_new_runs_never_share_a_cell(glued, install, capsys, version):
    install("simlib", version, "def step(x): return x + 100")
    glued.study(design=GRID | {"replicates": 12})
    assert shift(glued.update()) == {100}
    assert glued.calls() == 36
    assert "differ" in capsys.readouterr().out


def test_a_change_at_one_level_is_found_and_a_downgrade_costs_nothing(glued, install):
    install("simlib", "2.0", "def step(x): return x + (x == 1)")
    assert shift(glued.update()) == {0, 1}
    install("simlib", "1.0", "def step(x): return x")
    glued.calls()
    assert (shift(glued.update()), glued.calls()) == ({0}, 0)


def test_one_studys_mismatch_overrules_anothers_match(glued, install):
    glued.study("wide", factors={"x": {"levels": [0, 1, 2, 3]}}, design=GRID)
    glued.simulate("wide")
    install("simlib", "2.0", "def step(x): return x + (x == 3)")
    glued.update()
    glued.update("wide")
    assert glued.why_stale()


def test_prune_spares_runs_that_are_only_in_doubt(glued, install):
    install("simlib", "1.1", "def step(x): return x + 0")
    prune(glued.project, [glued.checked()], print)
    glued.update()
    assert glued.calls() == 4


def test_a_package_that_only_a_run_imports_is_recorded(workspace, install):
    install("simlib", "1.0", "def step(x): return x + __import__('sol' + 'ver').SHIFT")
    workspace.model("return {'y': simlib.step(x) + seed % 5}", "import simlib")
    for value in (1, 2):
        install("solver", f"{value}.0", f"SHIFT = {value}")
        assert shift(workspace.update()) == {value}
        assert workspace.why_stale() is None


def test_a_programs_packages_are_those_of_its_own_python(workspace, install):
    workspace.write("glue.py", "import simlib; print('y'); print(simlib.VALUE)")
    workspace.study(model=[sys.executable, "glue.py", "{x}"], design="grid")
    for value in (1, 2):
        install("simlib", f"{value}.0", f"VALUE = {value}")
        assert set(workspace.update().runs["y"]) == {value}


def test_failed_runs_are_tried_again_after_an_upgrade(workspace, install):
    workspace.model("return {'y': simlib.step(x)}", "import simlib")
    workspace.study(execution={"max_failed_share": 0.5})
    for version, code, statuses in [("1.0", "x * x / x", {"ok", "failed"}), ("1.1", "x", {"ok"})]:
        install("simlib", version, f"def step(x): return {code}")
        assert set(workspace.update().runs["status"]) == statuses


def test_a_package_that_the_model_does_not_import_changes_nothing(glued, install):
    install("bystander", "1.0", "")
    assert glued.why_stale() is None


@pytest.mark.parametrize("command", [["env", "A=1", "mysim"], ["sh", "wrapper.sh"]])
def test_a_program_on_the_path_behind_a_wrapper_counts_as_a_package(
    workspace, tmp_path, monkeypatch, command
):
    monkeypatch.setenv("PATH", str(tmp_path / "bin"), prepend=":")
    workspace.write("wrapper.sh", 'mysim "$@"')
    workspace.study(model=[*command, "{x}"])
    for value in (1, 2):
        workspace.write(tmp_path / "bin/mysim", f"#!/bin/sh\necho y; echo {value}").chmod(0o755)
        assert set(workspace.update().runs["y"]) == {value}
