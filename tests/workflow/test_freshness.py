"""Snakemake goes by file times, and must follow seedsweep's verdicts all the same."""

import os
import pty
import shutil
import signal
import subprocess
import sys
import time

import psutil
import pytest

from seedsweep.project import PACKAGE
from tests.workspace import CHECKOUT


@pytest.mark.thorough
def test_an_edit_a_dry_run_and_a_copy_leave_nothing_stale(workspace):
    said = workspace.seedsweep("run")
    assert len(said.splitlines()) <= 25
    assert "12 simulated (0 failed) and 0 reused" in said
    assert "Nothing to be done" in workspace.copy("unchanged").snakemake()
    workspace.model("return {'y': -1.0}")
    assert "toy.py changed. Up to 12 stored runs will be" in workspace.seedsweep("run", "-n")
    copy = workspace.copy("edited")
    for position, file in enumerate(sorted(copy.root.rglob("*"))):
        os.utime(file, (time.time() + 3600 + position,) * 2)
    assert "12 stored runs will be simulated again: toy.py changed" in copy.snakemake()
    assert set(copy.runs()["y"]) == {-1}
    assert copy.why_stale(stage="report") is None


@pytest.mark.thorough
def test_an_upgrade_under_the_same_version_corrects_the_results_at_no_run(workspace, tmp_path):
    shutil.copytree(PACKAGE, tmp_path / "release/src/seedsweep")
    for name in ("workflow", "Snakefile"):
        (tmp_path / "release" / name).symlink_to(CHECKOUT / name)
    release = {"variables": {"PYTHONPATH": str(tmp_path / "release/src")}}
    file = tmp_path / "release/src/seedsweep/execution/aggregate.py"
    right = file.read_text()
    file.write_text(right.replace("runs.seeds[block]", "0 * runs.seeds[block]"))
    workspace.seedsweep("run", **release)
    assert (set(workspace.runs()["seed"]), workspace.calls()) == ({0}, 12)
    file.write_text(right)
    workspace.seedsweep("run", **release)
    assert (workspace.runs()["seed"].nunique(), workspace.calls()) == (12, 0)


@pytest.mark.thorough
def test_a_terminal_gets_one_live_display_of_all_shards(workspace):
    workspace.model("time.sleep(0.2)\nreturn {'y': 1 / (seed % 12)}")
    execution = {"runs_per_shard": 6, "max_failed_share": 0.5}
    workspace.study(design={"method": "grid", "seeds": list(range(8))}, execution=execution)
    reader, terminal = pty.openpty()
    command, shown = [sys.executable, "-m", "seedsweep", "run", "-c", "2"], b""
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "100"}
    with subprocess.Popen(command, cwd=workspace.root, env=environment, stdout=terminal, stderr=terminal):
        os.close(terminal)
        while b"All reports" not in shown:
            shown += os.read(reader, 1 << 16)
    for words in (b"of 24 runs done, 0 reused", b" left", b"24 simulated (3 failed)"):
        assert words in shown
    assert b"jobid" not in shown


@pytest.mark.thorough
def test_what_a_job_does_between_runs_is_not_taken_for_the_models(workspace):
    """Reading a program's CSV imports libraries, and a model may leave the project's folder."""
    workspace.study("program", model=["sh", "-c", "echo y; echo $0", "{x}"])
    workspace.model("os.chdir('/')\nreturn {'y': x}")
    workspace.snakemake("results/toy/runs.parquet", "results/program/runs.parquet")
    assert workspace.runs("program")["y"].tolist() == workspace.runs()["y"].tolist()


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGKILL])
@pytest.mark.thorough
def test_a_signal_to_the_command_alone_ends_all_that_it_started(workspace, how):
    workspace.model("subprocess.run(['sleep', '600'])", "import subprocess")
    process, family = workspace.start("seedsweep", "run"), []
    while not any(each.name() == "sleep" for each in family):
        assert process.poll() is None
        time.sleep(0.2)
        family = psutil.Process(process.pid).children(recursive=True) if workspace.log.exists() else []
    process.send_signal(how)
    assert process.wait(60) != 0
    assert not [each for each in psutil.wait_procs(family, 30)[1] if each.status() != psutil.STATUS_ZOMBIE]


@pytest.mark.thorough
def test_the_job_servers_imports_do_not_stand_in_for_the_users_modules(workspace):
    workspace.write("cycler.py", "VALUE = 7")
    workspace.model("time.sleep(0.2)\nreturn {'y': cycler.VALUE}", "import cycler")
    workspace.study(execution={"runs_per_shard": 4})
    workspace.snakemake("results/toy/runs.parquet")
    assert set(workspace.runs()["y"]) == {7}
