"""The rules, run by Snakemake in a project whose path has a space."""

import os
import re
import shutil
import signal
import subprocess
import sys
import time
from functools import partial
from random import Random

import pandas as pd
import psutil
import pytest

from tests.workspace import CHECKOUT

RUNS = "results/toy/runs.parquet"
TWO_SHARDS = {"execution": {"runs_per_shard": 6}}


def rules_run(output):
    return set(re.findall(r"Finished jobid: \d+ \(Rule: (\w+)\)", output)) - {"all", "index_reports"}


@pytest.mark.thorough
def test_each_edit_reruns_only_its_own_stages(workspace):
    workspace.study(**TWO_SHARDS)
    workspace.snakemake()
    assert workspace.calls() == 12
    assert "toy.html" in (workspace.root / "reports/index.html").read_text()
    assert "Nothing to be done" in workspace.snakemake()
    assert "Nothing to be done" in workspace.seedsweep("run", "--cores", 1)
    workspace.study(title="Renamed", **TWO_SHARDS)
    assert rules_run(workspace.snakemake()) == {"report_study"}
    workspace.study(title="Renamed", analyses=["ols"], **TWO_SHARDS)
    assert rules_run(workspace.snakemake()) == {"analyse", "report_study"}
    assert not (workspace.root / "results/toy/analysis/kruskal.parquet").exists()
    assert workspace.calls() == 0
    workspace.snakemake("--report", "all.html")
    assert "toy" in (workspace.root / "all.html").read_text()

    # An edit must be noticed even when Snakemake's own records are gone.
    shutil.rmtree(workspace.root / ".snakemake")
    workspace.model("return {'y': -1.0}")
    workspace.snakemake(RUNS)
    assert set(workspace.runs()["y"]) == {-1}
    assert not (workspace.root / "results/toy/series.parquet").exists()


def test_cores_and_shards_change_no_byte(new_workspace):
    one, two = new_workspace(), new_workspace()
    two.write("toy.py", (one.root / "toy.py").read_text())
    one.study(execution={"runs_per_shard": 100})
    two.study(execution={"runs_per_shard": 5})
    one.snakemake(RUNS, cores=1)
    two.snakemake(RUNS, cores=2)
    assert one.result_bytes() == two.result_bytes()


@pytest.mark.slow
def test_any_result_is_a_target_and_follows_an_edit_that_keeps_size_and_time(workspace):
    workspace.study(execution={"runs_per_shard": 12})
    for value in (1, 2):
        workspace.model(f"return {{'path': [0, {value}]}}")
        os.utime(workspace.root / "toy.py", (1e9, 1e9))
        workspace.snakemake("results/toy/series.parquet", "results/toy/analysis/summary.parquet")
        assert pd.read_parquet(workspace.root / "results/toy/series.parquet")["path"].max() == value
        assert pd.read_parquet(workspace.root / "results/toy/analysis/summary.parquet")["mean"].max() == value
    assert rules_run(workspace.snakemake()) == {"report_study"}


@pytest.mark.thorough
def test_bad_input_stops_every_study_before_it_starts(workspace):
    workspace.study("typo", design={"method": "gird"})
    for output in (workspace.snakemake(status=1), workspace.seedsweep("run", status=1)):
        assert re.search(r"typo.yaml, line \d+: design.method: .* 'grid'", output)
    assert workspace.calls() == 0
    assert "'typo'" in workspace.seedsweep("run", "tpyo", status=1)
    workspace.seedsweep("run", "toy", "--dry-run")


@pytest.mark.thorough
def test_lint_asks_only_for_conda(workspace):
    output = workspace.start("snakemake", "--lint", "-s", CHECKOUT / "Snakefile").communicate()[0]
    assert set(re.findall(r"^ +\* (.*):$", output, re.MULTILINE)) == {
        "Specify a conda environment or container for each rule."
    }


@pytest.mark.slow
def test_damaged_files_come_back(workspace):
    workspace.study(**TWO_SHARDS)
    workspace.snakemake()
    expected, folder = workspace.result_bytes(), workspace.root / "results/toy"
    workspace.calls()
    for file in (
        folder / "series.parquet",
        folder / ".work/design.parquet",
        next(workspace.project.store.glob("runs/*/*.6-12.*")),
    ):
        os.truncate(file, 100)
    workspace.snakemake()
    assert (workspace.result_bytes(), workspace.calls()) == (expected, 6)
    (folder / "analysis/kruskal.parquet").unlink()
    assert rules_run(workspace.snakemake()) == {"analyse", "report_study"}
    assert len(pd.read_parquet(folder / "analysis/kruskal.parquet")) == 2


@pytest.mark.slow
def test_a_helper_compiled_into_a_cached_kernel_does_not_go_stale(workspace):
    kernel = (
        "from numba import njit\nfrom helper import value\n@njit(cache=True)\ndef kernel(): return value()"
    )
    workspace.model(
        "return {'y': kernel(), 'compiled': sum(kernel.stats.cache_misses.values()), 'threads': "
        "int(os.environ['OPENBLAS_NUM_THREADS'])}",
        kernel,
    )
    # Far shorter than compiling takes, which must not count.
    workspace.study(execution={"runs_per_shard": 4, "timeout": 0.5})
    for value in (1, 2):
        workspace.write(
            "helper.py", f"from numba import njit\n@njit(cache=True)\ndef value(): return {value}"
        )
        workspace.snakemake(RUNS)
        runs = workspace.runs()
        assert set(runs["y"]) == {value}
        assert runs["compiled"].tolist() == [1] + [0] * 11
    assert set(runs["threads"]) == {1}
    assert not list(workspace.root.glob("__pycache__/*.nb?"))


@pytest.mark.slow
def test_jobs_that_start_together_on_a_cold_cache_all_finish(workspace):
    workspace.model(
        "return {'y': kernel(x)}", "from numba import njit\n@njit(cache=True)\ndef kernel(x): return 2 * x"
    )
    workspace.study(execution={"runs_per_shard": 3})
    workspace.snakemake("results/toy/.work/design.parquet")
    jobs = [
        workspace.start("seedsweep.pipeline.jobs", "simulate", "toy", 1, start, start + 3)
        for start in (0, 3, 6)
    ]
    assert [job.wait() for job in jobs] == [0, 0, 0]
    for index in workspace.project.store.glob("kernels/*/*/*/*.nbi"):
        index.write_bytes(b"damaged")
    workspace.snakemake(RUNS)
    # Two more try whether the model repeats.
    assert workspace.calls() == 12 + 2
    assert workspace.runs()["y"].tolist() == (2 * workspace.runs()["x"]).tolist()


def wait_for_calls(workspace, process, count):
    log, deadline = workspace.root / "calls.log", time.monotonic() + 300
    while process.poll() is None and (not log.exists() or len(log.read_text().split()) < count):
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.mark.parametrize("interruption", [signal.SIGKILL, signal.SIGINT])
@pytest.mark.slow
def test_an_interrupted_workflow_resumes_and_redoes_little(new_workspace, interruption):
    workspace, calm, chance = new_workspace(), new_workspace(), Random(interruption)
    workspace.model("time.sleep(0.05)\nreturn {'y': rng.normal(), 'path': rng.random(3)}")
    calm.model("return {'y': rng.normal(), 'path': rng.random(3)}")
    for each in (workspace, calm):
        each.study(design={"method": "grid", "replicates": 100}, execution={"runs_per_shard": 100})
    stops = [0, chance.randrange(50, 120), chance.randrange(170, 260), 300]
    for calls in stops:
        # A shell starts a background job, such as these tests may be, with Ctrl-C ignored.
        heed_ctrl_c = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
        process = workspace.start("seedsweep", "run", "-c", 2, start_new_session=True, preexec_fn=heed_ctrl_c)
        wait_for_calls(workspace, process, calls)
        time.sleep(chance.uniform(0, 0.5 if calls else 4))
        family = psutil.Process(process.pid).children(recursive=True)
        os.killpg(process.pid, interruption)
        assert process.wait(60) != 0
        assert not [
            each for each in psutil.wait_procs(family, 20)[1] if each.status() != psutil.STATUS_ZOMBIE
        ]
    workspace.seedsweep("run", "--cores", 2)
    # Each of two workers can lose a second of runs at each stop.
    assert 300 <= workspace.calls() <= 300 + len(stops) * 2 * 22
    expected = calm.simulate()
    pd.testing.assert_frame_equal(workspace.runs(), expected.runs)
    pd.testing.assert_frame_equal(
        pd.read_parquet(workspace.root / "results/toy/series.parquet"), expected.series()
    )


@pytest.mark.slow
def test_a_second_workflow_is_refused_while_one_runs_and_a_long_shard_shows_progress(workspace):
    done = str(workspace.root / "done")
    workspace.model(
        f"while x == 2 and not os.path.exists({done!r}):\n    time.sleep(0.05)\nreturn {{'y': x}}"
    )
    workspace.study(execution={"runs_per_shard": 12})
    process = workspace.start("seedsweep", "run", "--verbose", "--until", "pilot")
    progress = next(line for line in process.stdout if " done, about " in line)
    assert re.search(r"toy, pilot 1: \d of 12 done", progress)
    assert "already running" in workspace.seedsweep("run", status=1)
    workspace.write("done", "")
    process.communicate()
    assert process.returncode == 0


@pytest.mark.skipif(sys.platform != "linux", reason="sets the limit through Linux's resource module")
@pytest.mark.parametrize("replicates", [400, 40], ids=["while simulating", "while aggregating"])
@pytest.mark.slow
def test_a_full_disk_is_named_and_leaves_earlier_results_whole(workspace, replicates):
    import resource

    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (600_000, 600_000))

    workspace.model("return {'path': rng.random(1000)}")
    workspace.study(**TWO_SHARDS)
    workspace.snakemake(RUNS)
    earlier = workspace.result_bytes()
    workspace.study(
        design={"method": "grid", "replicates": replicates}, execution={"runs_per_shard": replicates}
    )
    assert "the disk is full" in workspace.seedsweep("run", "--cores", 2, status=1, preexec_fn=limit_files)
    assert workspace.result_bytes() == earlier
    workspace.snakemake(RUNS)
    assert workspace.runs()["status"].tolist() == ["ok"] * 3 * replicates


@pytest.mark.slow
def test_a_users_paper_is_built_from_their_own_files(workspace):
    workspace.study(execution={"runs_per_shard": 12})
    workspace.study(
        "wide",
        factors={"x": {"uniform": [0, 9]}},
        design={"method": "sobol", "samples": 8},
        execution={"runs_per_shard": 99},
    )
    workspace.write("config/config.yaml", "papers: [mine]")
    claims = "{hit: {statement: One, published: 1}, miss: {statement: Nine, published: 9}}"
    workspace.write(
        "config/papers/mine.yaml",
        f"{{title: Mine, citation: Me, studies: [toy], sensitivity: [wide], claims: {claims}}}",
    )
    workspace.write(
        "workflow/papers/mine.py",
        """
        from seedsweep.papers import Measure
        def write(paper):
            for claim in paper.file.claims:
                paper.compare(claim, Measure.mean(paper.results("toy").runs["x"]))
        """,
    )
    page = workspace.root / "reports/papers/mine.html"
    assert "1 reproduced and 1 not reproduced" in workspace.seedsweep("run", "--cores", 2)
    assert "wide is not built" in page.read_text()
    workspace.snakemake("sensitivity")
    assert 'href="../wide.html"' in page.read_text()
    assert "Nothing to be done" in workspace.snakemake()
    claims = pd.read_parquet(workspace.root / "results/papers/mine/claims.parquet")
    assert list(claims)[:7] == ["claim", "published", "measured", "low", "high", "verdict", "basis"]


def test_the_snakefile_imports_nothing_heavy():
    code = "import sys, seedsweep.pipeline, seedsweep.cli; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert not loaded & {"numpy", "pandas", "pyarrow", "scipy", "matplotlib", "numba"}
