import numpy as np
import pandas as pd
import pytest
from scipy import stats
from typer.testing import CliRunner

from seedsweep import InputError, __version__
from seedsweep.cli import app


def invoke(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False).output


def test_help_and_version():
    assert invoke("--version").strip() == f"seedsweep {__version__}"
    for command in ("init", "run", "check", "replay", "analyze", "forget", "prune"):
        assert command in invoke("--help")
        assert f"{command} " in invoke(command, "--help")


def test_init_overwrites_nothing(tmp_path):
    (tmp_path / "model.py").write_text("mine")
    assert "Kept the existing" in invoke("init", tmp_path)
    assert (tmp_path / "model.py").read_text() == "mine"
    assert (tmp_path / "config/studies/rumour.yaml").is_file()


@pytest.mark.thorough
def test_replay_forget_and_prune_from_the_command_line(workspace):
    workspace.simulate()
    assert "Freed 0.0 MB" in workspace.seedsweep("prune")
    workspace.calls()
    workspace.simulate()
    assert workspace.calls() == 0
    assert "It matches" in workspace.seedsweep("replay", "toy", 5)
    assert "0 to 11" in workspace.seedsweep("replay", "toy", 12, status=1)
    workspace.model("return {'y': 0.0}")
    assert "differs" in workspace.seedsweep("replay", "toy", 5, status=1)
    assert "Forgot 0" in workspace.seedsweep("forget", "toy")
    workspace.seedsweep("prune")
    assert not list(workspace.project.store.glob("runs/*"))


@pytest.fixture
def foreign():
    level = np.repeat([0.5, 1.5, 2.5], 8)
    return pd.DataFrame(
        {"run": range(24), "<b>x</b>": level, "=1+1": level + np.random.default_rng(0).normal(size=24)}
    )


@pytest.mark.parametrize("form", ["runs.csv", "runs.xlsx", "runs.parquet", "saved.csv"])
def test_analyze_gives_the_same_test_for_every_form(tmp_path, foreign, form):
    foreign.to_csv(tmp_path / "runs.csv", index=False)
    foreign.to_parquet(tmp_path / "runs.parquet")
    with pd.ExcelWriter(tmp_path / "runs.xlsx") as workbook:
        foreign.to_excel(workbook, index=False)
        workbook.sheets["Sheet1"]["C1"].data_type = "s"
    (tmp_path / "saved.csv").write_text(
        "My runs\n\n" + foreign.to_csv(index=False, sep=";", decimal=","), encoding="utf-16"
    )
    output = invoke("analyze", tmp_path / form, "--out", tmp_path / "out")
    test = pd.read_parquet(tmp_path / "out/kruskal.parquet").iloc[0]
    assert (test["factor"], test["output"]) == ("<b>x</b>", "=1+1")
    assert test["statistic"] == pytest.approx(
        stats.kruskal(*foreign["=1+1"].to_numpy().reshape(3, 8)).statistic
    )
    assert f"{test['statistic']:.6g}" in output
    assert "<b>x</b>" not in (tmp_path / "out/report.html").read_text()


def test_analyze_pairs_runs_that_share_their_seeds(tmp_path, foreign):
    foreign.assign(seed=list(range(10, 18)) * 3).drop(5).to_csv(tmp_path / "runs.csv", index=False)
    assert "Paired tests" in invoke("analyze", tmp_path / "runs.csv", "--out", tmp_path / "out")
    assert {"kruskal", "friedman"} <= {file.stem for file in (tmp_path / "out").glob("*.parquet")}
    foreign.to_csv(tmp_path / "runs.csv", index=False)
    invoke("analyze", tmp_path / "runs.csv", "--out", tmp_path / "out")
    assert not (tmp_path / "out/friedman.parquet").exists()


def test_analyze_asks_when_it_cannot_tell_and_takes_a_salib_file(tmp_path):
    pd.DataFrame(np.random.default_rng(0).random((60, 3)), columns=["a", "b", "y"]).to_csv(
        tmp_path / "runs.csv", index=False
    )
    with pytest.raises(InputError, match="--factor"):
        invoke("analyze", tmp_path / "runs.csv", "--out", tmp_path / "out")
    (tmp_path / "factors.txt").write_text("a 0 1\nb 0 1\n")
    invoke(
        "analyze",
        tmp_path / "runs.csv",
        "--factors-from",
        tmp_path / "factors.txt",
        "--out",
        tmp_path / "out",
    )
    assert pd.read_parquet(tmp_path / "out/kruskal.parquet")["factor"].tolist() == ["a", "b"]
    assert pd.read_parquet(tmp_path / "out/pawn.parquet")["n"].tolist() == [60, 60]
