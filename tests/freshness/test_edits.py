"""What counts as a change to a model, and what does not."""

import os
import shutil
import sys

import pytest

from seedsweep.freshness import content
from seedsweep.freshness.content import content_digest, meaning_digest
from tests.workspace import Workspace

PLAIN = b"def f(x):\n    return x + 1, 'a'\n"


@pytest.mark.parametrize(
    ("code", "is_same"),
    [
        (b'# A note.\r\n\r\ndef f( x ):  # why\r\n\treturn (x+1,\r\n  "a")\r\n', True),
        (b'\xef\xbb\xbf"""About."""\ndef f(x):\n    """Adds."""\n    return x + 0x1, u"a"\n', True),
        (PLAIN.replace(b"1", b"1.0"), False),
        (PLAIN.replace(b"1", b"True"), False),
        (PLAIN.replace(b"'a'", b"'a '"), False),
        (PLAIN.replace(b"'a'", b"b'a'"), False),
        (PLAIN.replace(b"+", b"-"), False),
    ],
)
def test_code_counts_by_its_meaning(code, is_same):
    first, second = (meaning_digest(each, with_docstrings=False) for each in (PLAIN, code))
    assert (first == second) == is_same


def test_a_comment_a_touch_a_copy_and_a_move_leave_all_current(workspace):
    workspace.report()
    workspace.calls()
    model = workspace.root / "toy.py"
    model.write_text('"""What it does."""\n# A comment.\n' + model.read_text().replace(", ", " ,  "))
    os.utime(workspace.project.paths("toy").runs, (1, 1))
    copy = workspace.copy("copy")
    moved = Workspace(workspace.root.rename(workspace.root.with_name("moved")), workspace.log)
    assert [each.why_stale(stage="report") for each in (copy, moved)] == [None, None]
    workspace.root.mkdir()
    moved.simulate()
    assert moved.calls() == 0


def test_a_docstring_counts_if_the_model_reads_it(workspace):
    for value in (1, 2):
        workspace.model(
            f"'{value}'\nreturn {{'y': int(simulate.__doc__ or inner.__doc__)}}", f"def inner(): '{value}'"
        )
        assert set(workspace.update().runs["y"]) == {value}


@pytest.mark.parametrize("folder", ["my-packages", "site-packages"])
def test_a_project_is_the_users_wherever_it_lies(tmp_path, workspace, monkeypatch, folder):
    monkeypatch.syspath_prepend(tmp_path / folder)
    project = Workspace(tmp_path / folder / "project")
    project.model("return {'y': helper.VALUE}", "import helper")
    for value in (1, 2):
        project.write("helper.py", f"VALUE = {value}")
        assert set(project.update().runs["y"]) == {value}


def test_a_new_file_that_an_import_now_finds_is_noticed(workspace):
    workspace.model(
        "return {'y': VALUE}", "try:\n    from local import VALUE\nexcept ImportError:\n    VALUE = 1"
    )
    assert set(workspace.update().runs["y"]) == {1}
    workspace.write("local.py", "VALUE = 2")
    assert set(workspace.update().runs["y"]) == {2}


@pytest.mark.parametrize(
    "command",
    [
        [sys.executable, "-m", "sim.run"],
        [sys.executable, "-Bumsim.run"],
        [sys.executable, "-m", "sim"],
        ["env", "A=1", sys.executable, "-W", "ignore", "-m", "sim.run"],
        ["sh", "-c", f"{sys.executable} -m sim.run", "sh"],
        ["./wrapper.sh"],
        ["sh", "wrapper.sh"],
    ],
    ids=lambda command: " ".join(command).replace(sys.executable, "python"),
)
@pytest.mark.many_cases
def test_an_edit_to_the_code_behind_a_command_gives_new_results(workspace, command):
    workspace.write("wrapper.sh", f'#!/bin/sh\n{sys.executable} "$(dirname "$0")/sim/run.py"').chmod(0o755)
    workspace.write("sim/__main__.py", "from . import run")
    workspace.study(model={"command": [*command, "{x}"]}, factors={"x": {"levels": [0]}}, design="grid")
    run = "try:\n    from .rates import RATE\nexcept ImportError:\n    from rates import RATE\n"
    for factor, rate in [(1, 1), (2, 1), (2, 3)]:
        workspace.write("sim/run.py", f"{run}print('y'); print({factor} * RATE)")
        workspace.write("sim/rates.py", f"RATE = {rate}")
        assert workspace.update().runs["y"].tolist() == [factor * rate]


def _swap(data):
    (data / "a/x.txt").write_text("2")
    (data / "b/x.txt").write_text("1")


@pytest.mark.parametrize(
    ("change", "is_stale"),
    [
        (lambda data: (data / "a").rename(data / "A"), True),
        (lambda data: (data / "empty").mkdir(), True),
        (lambda data: (data / ".settings").write_text("1"), True),
        (lambda data: (data / "b/notes.py").write_text("# read as text"), True),
        (lambda data: shutil.rmtree(data / "b"), True),
        (_swap, True),
        (lambda data: (data / ".DS_Store").write_text("1"), False),
        (lambda data: (data / "a/.x.txt.swp").write_text("1"), False),
        (lambda data: os.utime(data / "a/x.txt", (1, 1)), False),
    ],
)
@pytest.mark.many_cases
def test_any_change_to_an_input_counts_but_for_litter(workspace, change, is_stale):
    for name, text in [("a/x.txt", "1"), ("b/x.txt", "2"), ("b/notes.py", "")]:
        workspace.write(f"data/{name}", text)
    workspace.study(model={"function": "toy:simulate", "inputs": ["data"]}, design="grid")
    workspace.simulate()
    workspace.calls()
    change(workspace.root / "data")
    workspace.update()
    assert workspace.calls() == 3 * is_stale


def test_a_large_file_is_hashed_once_but_an_edit_cannot_hide_behind_its_size_and_time(workspace, monkeypatch):
    monkeypatch.setattr(content, "_LARGE_BYTES", 1)
    monkeypatch.setattr(content, "_SETTLED_SECONDS", -1)
    file = workspace.write("data.txt", "1")
    os.utime(file, (1, 1))
    before = content_digest(workspace.project, file)
    with monkeypatch.context() as patch:
        patch.setattr(content, "file_digest", None)
        assert content_digest(workspace.project, file) == before
    changed_at = file.stat().st_ctime_ns
    while file.stat().st_ctime_ns == changed_at:
        file.write_text("2")
        os.utime(file, (1, 1))
    assert content_digest(workspace.project, file) != before


def test_a_result_that_is_changed_but_keeps_its_size_comes_back(workspace):
    workspace.simulate()
    expected, file = workspace.result_bytes(), workspace.project.paths("toy").results / "series.parquet"
    file.write_bytes(expected["series.parquet"][:50] + b"??" + expected["series.parquet"][52:])
    workspace.update()
    assert workspace.result_bytes() == expected


def test_a_run_says_how_many_stored_runs_it_will_redo_and_why(workspace, capsys):
    workspace.study(keep_series=False)
    workspace.simulate()
    workspace.study()
    workspace.simulate()
    assert "12 stored runs will be simulated again: they lack a series" in capsys.readouterr().out
    workspace.model("return {'y': 1}")
    workspace.study(design={"method": "grid", "replicates": 9})
    workspace.simulate()
    assert capsys.readouterr().out.strip() == "toy: 12 stored runs will be simulated again: toy.py changed."


@pytest.mark.parametrize("is_program", [False, True])
@pytest.mark.many_cases
def test_check_warns_of_a_file_that_is_read_but_not_declared(workspace, is_program):
    rate = workspace.write("data/rate.txt", "3")
    workspace.write("data/unread.txt", "")
    workspace.model("return {'y': float(open('data/rate.txt').read()) + x + rng.random()}")
    workspace.write("model.sh", f"echo y; echo $(($(cat '{rate}') + $1 + $2))")
    model = {"command": ["sh", "model.sh", "{x}", "{seed}"]} if is_program else {"function": "toy:simulate"}
    workspace.study(model=model)
    assert "a run reads data/rate.txt, which the study does not declare" in workspace.seedsweep("check")
    workspace.study(model=model | {"inputs": ["data"]})
    assert "Warning" not in workspace.seedsweep("check")
