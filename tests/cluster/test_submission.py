"""The pipeline through the `slurm` profile, on a real scheduler."""

import os
import signal
import subprocess
import sys
from collections import Counter
from contextlib import suppress

import pandas as pd
import pytest

from seedsweep import load_results
from tests.cluster.one_node_slurm import one_node_slurm
from tests.workspace import CHECKOUT, Workspace

pytestmark = pytest.mark.slurm

# The test's Slurm keeps no accounts, and its jobs are short.
QUICK_POLLING = ["--slurm-status-command", "squeue", "--slurm-init-seconds-before-status-checks", "2"]
RESOURCES = {"mem_mb": 900, "runtime": 7, "threads": 3, "slurm_partition": "special"}

MODEL = """
    import os, subprocess, time
    from pathlib import Path
    import numba
    import numpy as np

    @numba.njit(cache=True)
    def walk(drift, rng):
        path = np.zeros(20)
        for step in range(1, 20):
            path[step] = path[step - 1] + drift + rng.normal()
        return path

    def simulate(params, seed):
        job = os.environ.get("SLURM_JOB_ID")
        if job and params["x"] == 2 and not Path("cancelled").exists():
            Path("cancelled").write_text(job)
            subprocess.run(["scancel", job])
            time.sleep(600)
        path = walk(float(params["x"]), np.random.default_rng(seed))
        with open("calls.log", "a") as log:
            print(job, os.environ["NUMBA_NUM_THREADS"], len(walk.stats.cache_misses), file=log)
        return {"position": path, "falls": {"step": np.flatnonzero(np.diff(path) < 0)}}
"""
PAPER = """
    from seedsweep.papers import Measure

    def write(paper):
        paper.compare("drift", Measure.mean(paper.results("toy").runs["x"]))
"""


def new_project(root):
    """A paper, its sharded study, a study that this one refers to, and one that is left out."""
    project = Workspace(root)
    project.write("toy.py", MODEL)
    project.study(
        execution={"runs_per_shard": 4, "resources": RESOURCES},
        references={"level": {"study": "base", "output": "position", "take": "mean"}},
        derived={"excess": "position - level"},
    )
    for name in ("base", "other"):
        project.study(
            name, factors={"x": {"levels": [5, 6]}}, seed=len(name), execution={"runs_per_shard": 8}
        )
    claims = "{drift: {statement: The mean drift, published: 1}}"
    project.write(
        "config/papers/mine.yaml", f"{{title: Mine, citation: Us, studies: [toy], claims: {claims}}}"
    )
    project.write("workflow/papers/mine.py", PAPER)
    return project


def run(slurm, folder, *arguments):
    """Also for a local build, since Snakemake asks Slurm for its settings whenever it starts."""
    environment = {
        key: value for key, value in slurm.environment.items() if not key.startswith(("NUMBA", "PYTHONDONT"))
    }
    command = [sys.executable, "-P", "-m", *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with subprocess.Popen(command, cwd=folder, env=environment, start_new_session=True, **pipes) as process:
        try:
            output = process.communicate(timeout=900)[0]
        except BaseException:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            raise
    assert process.returncode == 0, output


def jobs_of(slurm, project):
    """Slurm's record of a project's jobs, in the order of their submission."""
    jobs = pd.DataFrame.from_dict(slurm.jobs(), orient="index").sort_index(key=lambda ids: ids.astype(int))
    jobs = jobs[jobs["WorkDir"].str.startswith(str(project.root.parent))]
    return jobs.join(jobs["Comment"].str.extract(r"rule_(?P<rule>\w+)_wildcards_(?P<study>[a-z]+)"))


@pytest.fixture(scope="module")
def slurm():
    with one_node_slurm() as slurm:
        yield slurm


@pytest.fixture(scope="module")
def local(slurm, tmp_path_factory):
    project = new_project(tmp_path_factory.mktemp("local") / "my project")
    run(slurm, project.root, "snakemake", "results/toy/runs.parquet", "-s", CHECKOUT / "Snakefile", "-c1")
    return project


@pytest.fixture(scope="module")
def submitted(slurm, tmp_path_factory):
    project = new_project(tmp_path_factory.mktemp("submitted") / "my project")
    flags = ["--profile", "slurm", "--default-resources", "slurm_partition=usual", *QUICK_POLLING]
    run(slurm, project.root, "seedsweep", "run", "mine", *flags)
    return project


@pytest.fixture(scope="module")
def jobs(slurm, submitted):
    return jobs_of(slurm, submitted)


@pytest.fixture(scope="module")
def calls(submitted):
    names = ["job", "threads", "compiled"]
    return pd.read_csv(submitted.root / "calls.log", sep=" ", names=names, dtype={"job": str})


def test_the_results_are_those_of_a_local_build(submitted, local):
    assert set(submitted.result_bytes()) >= {"runs.parquet", "series.parquet", "tables/falls.parquet"}
    assert list(submitted.runs()["status"]) == ["ok"] * 12
    assert submitted.runs()["excess"].notna().all()
    for study in ("toy", "base"):
        assert submitted.result_bytes(study) == local.result_bytes(study)


def test_shards_get_the_studys_resources(jobs, calls):
    shards = jobs.query("study == 'toy' and rule in ('pilot', 'simulate')")
    asked = shards[["MinMemoryNode", "TimeLimit", "NumCPUs", "Partition"]]
    assert set(asked.itertuples(index=False)) == {("900M", "00:07:00", "3", "special")}
    made = calls[calls["job"].isin(shards.index)]
    # The pilot makes one run, and repeats it twice to try the model out.
    assert list(made["job"].value_counts().sort_values()) == [3, 3, 4, 4]
    # The node claims more cores than this machine may have, and Snakemake grants no more than it finds.
    assert set(made["threads"]) == {min(3, len(os.sched_getaffinity(0)))}


def test_one_studys_resources_leave_the_defaults_to_the_rest(jobs):
    rest = jobs.query("study != 'toy' or rule not in ('pilot', 'simulate')")
    assert set(rest[["NumCPUs", "Partition"]].itertuples(index=False)) == {("1", "usual")}
    assert list(rest.query("rule == 'pilot'")["TimeLimit"]) == ["02:00:00"]


def test_only_the_heavy_rules_of_the_chosen_studies_are_submitted(jobs, submitted):
    completed = jobs.query("JobState == 'COMPLETED'")
    assert Counter(completed["study"] + " " + completed["rule"]) == {
        "base pilot": 1,
        "base aggregate": 1,
        "toy pilot": 1,
        "toy simulate": 3,
        "toy aggregate": 1,
        "toy analyse": 1,
        "toy report_study": 1,
    }
    for page in ("index", "toy", "papers/mine"):
        assert (submitted.root / f"reports/{page}.html").is_file()


def test_a_killed_job_is_retried(jobs, submitted):
    killed = (submitted.root / "cancelled").read_text()
    assert list(jobs.query("JobState != 'COMPLETED'").index) == [killed]
    attempts = jobs[jobs["Comment"] == jobs.loc[killed, "Comment"]]
    assert list(attempts["JobState"]) == ["CANCELLED", "COMPLETED"]


def test_the_first_job_compiles_the_model_for_all(jobs, calls):
    assert set(calls.query("compiled > 0")["job"]) == {jobs.index[0]}


def test_snakemake_itself_submits_from_another_folder(slurm, local, tmp_path):
    project = new_project(tmp_path / "my project")
    places = [
        "--profile",
        CHECKOUT / "workflow/profiles/slurm",
        "-s",
        CHECKOUT / "Snakefile",
        "-d",
        "my project",
    ]
    run(slurm, tmp_path, "snakemake", "results/base/runs.parquet", *places, *QUICK_POLLING)
    assert project.result_bytes("base") == local.result_bytes("base")
    assert list(jobs_of(slurm, project)["rule"]) == ["pilot", "aggregate"]


def test_a_budgets_rounds_are_submitted_in_turn(slurm, tmp_path):
    submitted, local = (Workspace(tmp_path / name / "my project") for name in ("submitted", "local"))
    for project in (submitted, local):
        project.model("return {'y': rng.normal()}")
        project.study(design={"method": "grid", "budget": 48}, execution={"runs_per_shard": 20})
    run(slurm, submitted.root, "seedsweep", "run", "--profile", "slurm", *QUICK_POLLING)
    run(slurm, local.root, "seedsweep", "run")
    assert submitted.calls() == len(submitted.runs()) == 48
    assert submitted.runs().equals(local.runs())
    assert list(jobs_of(slurm, submitted)["rule"]).count("pilot") == 2


def test_a_calibration_and_a_study_at_its_posterior_give_the_draws_of_a_local_build(slurm, tmp_path):
    submitted, local = (Workspace(tmp_path / name / "my project") for name in ("submitted", "local"))
    for project in (submitted, local):
        project.model("return {'y': (1 + params.get('gain', 0)) * x + 0.1 * rng.normal()}")
        project.study(
            factors={"x": {"uniform": [0, 1]}},
            targets={"y": {"value": 0.6, "sd": 0.05}},
            design={"method": "calibrate", "budget": 50, "samples": 10},
        )
        at_posterior = {"method": "posterior", "study": "toy", "samples": 20}
        project.study("policy", factors={"gain": {"levels": [0, 1]}}, design=at_posterior)
    goal = "results/policy/runs.parquet", "-s", CHECKOUT / "Snakefile"
    profile = "--profile", CHECKOUT / "workflow/profiles/slurm"
    run(slurm, submitted.root, "snakemake", *goal, *profile, *QUICK_POLLING)
    run(slurm, local.root, "snakemake", *goal, "-c1")
    draws, local_draws = (
        load_results("toy", project.root).analysis("calibration_draws") for project in (submitted, local)
    )
    assert draws.equals(local_draws)
    assert draws["x"].mean() == pytest.approx(0.6, abs=0.05)
    for study in ("toy", "policy"):
        assert submitted.runs(study).equals(local.runs(study))
    jobs = jobs_of(slurm, submitted)
    assert set(jobs["JobState"]) == {"COMPLETED"}
    assert list(jobs["study"] + " " + jobs["rule"])[-3:] == [
        "toy analyse",
        "policy pilot",
        "policy aggregate",
    ]
