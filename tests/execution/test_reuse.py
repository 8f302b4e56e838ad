"""No run is simulated twice, and none goes stale. Each test counts the model's calls."""

import pytest

from seedsweep import InputError
from seedsweep.execution.upkeep import forget, prune

SOBOL = {"factors": {"x": {"uniform": [0, 1]}}, "design": {"method": "sobol", "samples": 4}}


@pytest.mark.parametrize(
    ("before", "after", "new_runs"),
    [
        ({}, {"design": {"method": "grid", "replicates": 7}}, 9),
        ({}, {"design": {"method": "grid", "replicates": 2}}, 0),
        ({}, {"factors": {"x": {"levels": [2, 0.5, 0, 1]}}}, 4),
        ({"execution": {"runs_per_shard": 5}}, {"execution": {"runs_per_shard": 7}}, 0),
        (SOBOL, SOBOL | {"design": {"method": "sobol", "samples": 8}}, 16),
        ({"scenarios": {"a": {}}}, {"scenarios": {"b": {"k": 1}, "a": {}}}, 12),
        ({}, {"outputs": {"peak": {"of": "walk", "take": "max"}}, "derived": {"twice": "2 * peak"}}, 0),
        ({}, {"title": "Another", "analyses": ["ols"], "execution": {"timeout": 9}}, 0),
        ({}, {"fixed": {"k": 1}}, 12),
        ({"fixed": {"k": 1}}, {"fixed": {"k": 1.0}}, 12),
        ({}, {"seed": 1}, 12),
    ],
)
@pytest.mark.many_cases
def test_an_edit_costs_only_the_new_runs_and_gives_the_files_of_a_fresh_start(
    new_workspace, before, after, new_runs
):
    edited, fresh = new_workspace(), new_workspace()
    fresh.write("toy.py", (edited.root / "toy.py").read_text())
    edited.study(**before)
    assert len(edited.simulate().runs) == edited.calls()
    edited.study(**after)
    edited.simulate()
    assert edited.calls() == new_runs
    fresh.study(**after)
    fresh.simulate()
    assert edited.result_bytes() == fresh.result_bytes()


def test_studies_share_their_runs(workspace):
    workspace.simulate()
    workspace.study("other", design={"method": "grid", "replicates": 5})
    workspace.calls()
    workspace.simulate("other")
    assert workspace.calls() == 3


@pytest.mark.parametrize(
    ("imports", "body", "helper"),
    [
        ("from parts.helper import VALUE", "", "parts/helper.py"),
        ("", "from parts import helper; VALUE = helper.VALUE", "parts/helper.py"),
        ("from parts.front import VALUE", "", "parts/helper.py"),
        ("import importlib", "VALUE = importlib.import_module('helper').VALUE", "helper.py"),
        (
            "import sys; sys.path.insert(0, os.path.dirname(__file__) + '/lib'); from deep import VALUE",
            "",
            "lib/deep.py",
        ),
    ],
)
@pytest.mark.many_cases
def test_an_edit_to_an_imported_file_gives_new_results(workspace, imports, body, helper):
    workspace.write("parts/front.py", "from .helper import *")
    workspace.model(f"{body}\nreturn {{'y': VALUE}}", imports)
    workspace.study(execution={"runs_per_shard": 12})
    for value in (1, 2):
        workspace.write(helper, f"VALUE = {value}")
        assert set(workspace.simulate().runs["y"]) == {value}
    workspace.calls()
    workspace.write("unrelated.py", "VALUE = 3")
    workspace.simulate()
    assert workspace.calls() == 0


def test_code_that_no_import_names_must_be_declared(workspace):
    workspace.write("hidden.py", "VALUE = 1")
    workspace.model("return {'y': __import__('hid' + 'den').VALUE}")
    with pytest.raises(InputError, match=r"hidden\.py.*inputs"):
        workspace.simulate()
    workspace.study(model={"function": "toy:simulate", "inputs": ["hidden.py"]})
    assert set(workspace.simulate().runs["y"]) == {1}


def test_a_model_edited_during_its_runs_stores_none_of_them(workspace):
    workspace.model("open(__file__, 'a').write('EDITED = 1\\n')\nreturn {'y': 1}")
    with pytest.raises(InputError, match="changed while the workflow ran"):
        workspace.simulate()
    assert not list(workspace.project.store.glob("runs/*/*.parquet"))


def test_forget_forces_simulation_and_prune_keeps_what_is_used(workspace):
    workspace.study(design={"method": "grid", "replicates": 9}, execution={"runs_per_shard": 30})
    workspace.simulate()
    workspace.study(keep_series=False)
    workspace.simulate()
    workspace.study()
    expected = workspace.simulate().runs
    assert prune(workspace.project, [workspace.checked()], print) > 0
    assert len(list(workspace.project.store.glob("runs/*"))) == 1
    workspace.calls()
    assert workspace.simulate().runs.equals(expected)
    assert workspace.calls() == 0
    workspace.study(design={"method": "grid", "replicates": 9})
    workspace.simulate()
    assert workspace.calls() == 15
    assert forget(workspace.project, workspace.checked(), [], print, only_failed=True) == 0
    assert forget(workspace.project, workspace.checked(), [], print, only_failed=False) == 27
    workspace.simulate()
    assert workspace.calls() == 27
