"""seedsweep's rules among a user's own, and `seedsweep run` among their profiles."""

import shutil
import time

import pytest

from seedsweep import load_results
from seedsweep.cli.profiles import with_profiles
from tests.workspace import CHECKOUT

RELEASED_SNAKEFILE = (CHECKOUT / "Snakefile").read_text()


@pytest.mark.thorough
def test_the_users_handlers_wildcards_and_names_stay_their_own(workspace):
    workspace.write(
        "Snakefile",
        'onstart:\n    shell("touch started")\n'
        + RELEASED_SNAKEFILE
        + """
build = "mine"
rule mine:
    input: "results/toy/runs.parquet"
    output: "from/{start}/{study}.txt", touch("reports/{start}-{study}.html")
    shell: "echo {build} > {output[0]:q}"
""",
    )
    workspace.snakemake("all", "from/spring/a b.txt", "reports/may-x.html")
    assert (workspace.root / "from/spring/a b.txt").read_text() == "mine\n"
    assert (workspace.root / "started").exists()


@pytest.mark.slow
def test_a_live_workflow_is_left_alone_whatever_the_users_onstart(workspace):
    done = str(workspace.root / "done")
    workspace.write("Snakefile", RELEASED_SNAKEFILE + "\nonstart:\n    pass\n")
    workspace.model(f"while not os.path.exists({done!r}):\n    time.sleep(0.05)\nreturn {{'y': x}}")
    workspace.study(execution={"runs_per_shard": 6})
    process = workspace.start("snakemake", "--cores", 1)
    try:
        while process.poll() is None and not workspace.log.exists():
            time.sleep(0.05)
        locks = sorted(workspace.root.glob(".snakemake/locks/*"))
        for command in (["prune"], ["run", "-n"], ["forget", "toy"]):
            assert "already running" in workspace.seedsweep(*command, status=1)
        workspace.study(seed=1)
        workspace.snakemake("--dry-run", "--ignore-incomplete")
        assert "already running" in workspace.snakemake(status=1)
        assert locks == sorted(workspace.root.glob(".snakemake/locks/*")) != []
    finally:
        workspace.write("done", "")
    output = process.communicate()[0]
    assert process.returncode == 0, output
    assert load_results("toy", workspace.root).study.seed == 0


@pytest.mark.parametrize("studies_under_prefix", [False, True])
@pytest.mark.thorough
def test_a_module_with_a_prefix(workspace, studies_under_prefix):
    workspace.study(execution={"runs_per_shard": 6})
    if studies_under_prefix:
        (workspace.root / "my part").mkdir()
        for name in ("config", "toy.py"):
            shutil.move(workspace.root / name, workspace.root / "my part")
    workspace.write(
        "Snakefile",
        """
        from seedsweep.pipeline import RULES
        module sweep:
            snakefile: RULES
            prefix: "my part"
        use rule * from sweep as sweep_*
        rule all:
            input: sweep.build.targets
            default_target: True
        """,
    )
    workspace.snakemake()
    assert len(load_results("toy", workspace.root / "my part").runs) == workspace.calls() == 12
    assert "toy.html" in (workspace.root / "my part/reports/index.html").read_text()
    assert not [*workspace.root.glob("results"), *workspace.root.glob("reports")]
    assert "Nothing to be done" in workspace.snakemake()
    if not studies_under_prefix:
        assert "Forgot 12" in workspace.seedsweep("forget", "toy")


def test_the_bundled_profile_only_stands_in_for_one_that_the_user_lacks(workspace, monkeypatch):
    monkeypatch.chdir(workspace.root)
    monkeypatch.setenv("XDG_CONFIG_HOME", str(workspace.root / "home"))
    expected = CHECKOUT / "workflow/profiles/slurm"
    for nearer in ("home/snakemake/slurm", "workflow/profiles/slurm", None):
        assert expected.samefile(with_profiles(["--profile=slurm"])[1])
        expected = nearer and workspace.write(f"{nearer}/config.yaml", "").parent


@pytest.mark.thorough
def test_run_honours_the_projects_default_profile(workspace):
    workspace.write("workflow/profiles/default/config.yaml", "until: [pilot]")
    workspace.seedsweep("run")
    assert workspace.calls() == 12
    assert not workspace.project.paths("toy").runs.exists()
