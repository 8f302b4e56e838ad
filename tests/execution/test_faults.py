"""A run that goes wrong fails alone, and a damaged store is mended."""

import errno
import os
import re

import pytest

from seedsweep import InputError
from seedsweep.execution.replay import replay
from seedsweep.execution.upkeep import forget
from seedsweep.reporting.failures import Gaps

TOLERANT = {"max_failed_share": 0.5, "runs_per_shard": 12}


@pytest.mark.parametrize(
    ("fault", "error"),
    [
        ("raise ValueError('no')", "ValueError: no (toy.py, line"),
        ("raise SystemExit(3)", "SystemExit: 3"),
        ("return 3.0", "lacks 'y'"),
        ("return 3.0, 4.0", "returned tuple"),
        ("return {}", "empty result"),
        ("return {'y': np.zeros((2, 2))}", "array of 2 dimensions"),
        ("return {'y': 'high'}", "'y' is a word here, but a number in other runs"),
        ("return {'y': 10 ** 400}", "OverflowError"),
        ("return {'y': [1.0, 2.0]}", "'y' is a series here, but a number in other runs"),
        ("return {'z': 1.0}", "lacks 'y'"),
        ("return {'z': 1.0, 'y': {'a': [1], 'b': [1, 2]}}", "differ in length"),
        ("time.sleep(600)", "timeout"),
        ("os._exit(0)", "exited with status 0"),
        ("import ctypes; ctypes.string_at(0)", "SIGSEGV"),
        ("os.kill(os.getpid(), 9)", "SIGKILL"),
    ],
)
@pytest.mark.many_cases
def test_only_the_faulty_runs_fail_and_replay_repeats_one(workspace, fault, error):
    workspace.model(f"if x == 1:\n    {fault}\nreturn {{'y': x + seed}}")
    workspace.study(design={"method": "grid", "replicates": 2}, execution=TOLERANT | {"timeout": 0.7})
    results = workspace.simulate()
    runs, good = results.runs, results.runs["x"] != 1
    assert results.outputs == ["y"]
    assert runs["status"].tolist() == ["ok", "ok", "failed", "failed", "ok", "ok"]
    assert runs["y"][good].tolist() == (runs["x"] + runs["seed"])[good].tolist()
    assert runs["y"][~good].isna().all()
    assert error in runs["error"][2]
    replayed = replay(workspace.project, workspace.checked(), 2)
    assert (replayed.error, replayed.differences) == (runs["error"][2], [])
    workspace.calls()
    workspace.simulate()
    assert workspace.calls() == 0


def test_one_kill_from_outside_fails_no_run(workspace):
    marker = str(workspace.root / "killed")
    workspace.model(
        f"if x == 1 and not os.path.exists({marker!r}):\n    os.mkdir({marker!r})\n    os.kill(os.getpid(), "
        f"9)\nreturn {{'y': x}}"
    )
    assert set(workspace.simulate().runs["status"]) == {"ok"}


def test_a_longer_timeout_tries_the_slow_runs_again(workspace):
    workspace.model("time.sleep(0.8 * (x == 2))\nreturn {'y': x}")
    for timeout, statuses, calls in [(0.3, ["ok", "ok", "failed"], None), (30, ["ok"] * 3, 1)]:
        workspace.calls()
        workspace.study(design="grid", execution=TOLERANT | {"timeout": timeout})
        assert workspace.simulate().runs["status"].tolist() == statuses
        assert calls in (None, workspace.calls())


def test_too_many_failures_stop_the_study_and_keep_its_runs(workspace):
    workspace.model("return {'y': 1 / (x - 1)}")
    with pytest.raises(
        InputError, match=r"(?s)4 of 12 runs failed.*ZeroDivisionError.*seedsweep replay toy 4"
    ):
        workspace.simulate()
    assert workspace.calls() == 12
    workspace.study(execution=TOLERANT)
    page = workspace.report()
    assert workspace.calls() == 0
    assert page.index("All of them have x at 1") < page.index("No verdict")
    assert forget(workspace.project, workspace.checked(), [], print, only_failed=True) == 4


def test_replicates_of_random_points_do_not_tie_gaps_to_an_idle_factor(workspace):
    workspace.model("return {'y': x if x < 0.5 else np.nan}")
    factors = {"x": {"uniform": [0, 1]}, "a": {"uniform": [0, 1]}, "n": {"integer": [1, 9]}}
    design = {"method": "lhs", "samples": 20, "replicates": 12}
    workspace.study(factors=factors, design=design)
    (warning,) = Gaps(workspace.simulate()).sentences()
    assert re.fullmatch(r".*: y in 120 runs\. All of them have x from [\d.]+ to [\d.]+", warning)


def test_replay_notices_an_impure_model(workspace):
    workspace.model("return {'y': time.time()}")
    workspace.simulate()
    assert replay(workspace.project, workspace.checked(), 3).differences[0].startswith("y: stored")


@pytest.mark.parametrize("damage", ["delete", "truncate", "empty", "flip"])
@pytest.mark.many_cases
def test_a_damaged_stored_file_is_redone(workspace, damage):
    workspace.study(execution={"runs_per_shard": 4})
    workspace.simulate()
    expected, file = workspace.result_bytes(), next(workspace.project.store.glob("runs/*/*.4-8.*"))
    content = file.read_bytes()
    flipped = content[:600] + bytes([content[600] ^ 1]) + content[601:]
    file.write_bytes({"truncate": content[:-20], "flip": flipped}.get(damage, b""))
    if damage == "delete":
        file.unlink()
    workspace.calls()
    workspace.simulate()
    assert workspace.calls() == 4
    assert workspace.result_bytes() == expected


def test_a_full_disk_is_not_the_models_failure(workspace):
    workspace.model(f"raise OSError({errno.ENOSPC}, {os.strerror(errno.ENOSPC)!r})")
    with pytest.raises(OSError, match="No space"):
        workspace.simulate()
    assert not list(workspace.project.store.glob("runs/*/*"))


@pytest.mark.parametrize("is_program", [True, False])
def test_a_program_killed_behind_a_shell_is_tried_twice_and_again_with_more_memory(workspace, is_program):
    script = workspace.write(
        "wrapper.sh",
        f"""
        echo >> '{workspace.log}'
        if [ $1 = 1 ] && [ ! -e '{workspace.root}/roomy' ]; then sh -c 'kill -9 $$'; exit $?; fi
        echo y; echo $1
        """,
    )
    workspace.write(
        "glue.py",
        f"import subprocess\ndef simulate(params, seed):\n"
        f"    return {{'y': subprocess.run(['sh', {str(script)!r}, str(params['x'])], check=True).returncode}}",
    )
    keys = {"model": ["sh", "wrapper.sh", "{x}"] if is_program else "glue:simulate", "design": "grid"}
    workspace.study(execution=TOLERANT, **keys)
    assert "137" in workspace.simulate().runs["error"][1]
    # The fifth tries whether the model repeats.
    assert workspace.calls() == 5
    workspace.write("roomy", "")
    workspace.study(execution=TOLERANT | {"resources": {"mem_mb": 8000}}, **keys)
    assert set(workspace.simulate().runs["status"]) == {"ok"}
    assert workspace.calls() == 1
