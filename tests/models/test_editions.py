"""A model that has gained parameters keeps its users' stored runs, and only if its runs are the same."""

import subprocess

import pandas as pd
import pytest

from seedsweep import InputError
from tests.workspace import CHECKOUT

RELEASE = "a422ddc"
_TOY = """\
from dataclasses import dataclass

@dataclass
class Params:
    x: float = 0
    {field}

def simulate(params: Params, seed):
    with open({log!r}, "a") as log:
        log.write("call\\n")
    return {{"y": {y}}}
"""
FOREST = {
    "factors": {"max_biomass": {"levels": [10, 20]}, "growth": {"levels": [0.3, 0.5]}},
    "fixed": {"periods": 100},
}
BUNDLED = {
    **{
        name: FOREST | {"model": f"models.forest_commons:{name}"}
        for name in ("benchmark", "base", "institution")
    },
    "patents": {"model": "models.nelson_winter:nw93", "factors": {"theta": {"levels": [0.2, 0.75]}}},
    "knowledge": {
        "model": "models.knowledge_clusters:simulate",
        "factors": {"isolated_attempts": {"levels": [False, True]}, "n_ticks": {"levels": [150, 500]}},
    },
}


def write_toy(workspace, field="", y="params.x + seed"):
    workspace.write("toy.py", _TOY.format(field=field, y=y, log=str(workspace.log)))
    return workspace.checked().edition.source_hash


@pytest.fixture
def upgraded(workspace):
    """The runs before the model gained `gain`, and said so."""
    earlier = write_toy(workspace)
    before = workspace.simulate().runs
    present = write_toy(workspace, "gain: float = 1", "params.gain * params.x + seed")
    workspace.write("editions.toml", f'[{present}]\ncontinues = ["{earlier}"]\ngained = {{gain = 1}}\n')
    workspace.calls()
    return before


def test_a_continued_edition_costs_no_run(workspace, upgraded):
    assert not workspace.why_stale().runs_in_doubt
    pd.testing.assert_frame_equal(workspace.simulate().runs, upgraded)
    workspace.study(fixed={"gain": 1.0})
    workspace.simulate()
    assert workspace.calls() == 0


def test_another_value_of_a_gained_parameter_is_simulated(workspace, upgraded):
    workspace.study(fixed={"gain": 3})
    runs = workspace.simulate().runs
    assert workspace.calls() == len(upgraded)
    assert (runs["y"] == 3 * runs["x"] + runs["seed"]).all()


def test_a_parameter_that_only_another_model_of_the_package_gained_costs_no_run(workspace):
    earlier = write_toy(workspace)
    workspace.simulate()
    present = write_toy(workspace, y="seed + params.x")
    workspace.write("editions.toml", f'[{present}]\ncontinues = ["{earlier}"]\ngained = {{gain = 1}}\n')
    workspace.calls()
    workspace.simulate()
    assert workspace.calls() == 0


def test_nothing_vouches_for_an_edited_copy(workspace, upgraded):
    write_toy(workspace, "gain: float = 1", "params.gain * params.x - seed")
    runs = workspace.simulate().runs
    assert workspace.calls() == len(upgraded)
    assert (runs["y"] == runs["x"] - runs["seed"]).all()


def test_runs_of_an_edition_that_is_not_named_are_not_taken(workspace):
    write_toy(workspace, y="-1")
    workspace.simulate()
    present = write_toy(workspace, "gain: float = 1")
    workspace.write("editions.toml", f'[{present}]\ncontinues = ["other"]\ngained = {{gain = 1}}\n')
    assert (workspace.simulate().runs["y"] != -1).all()


@pytest.mark.parametrize("text", ["[{}", '[{}]\ncontinues = "a"', "[{}]\ngains = {{}}"])
def test_a_bad_declaration_is_refused_by_name(workspace, text):
    workspace.write("editions.toml", text.format(write_toy(workspace)))
    with pytest.raises(InputError, match=r"editions\.toml"):
        workspace.checked()


@pytest.mark.parametrize(
    "model",
    [
        "models.forest_commons:institution",
        "models.knowledge_clusters:simulate",
        "models.nelson_winter:nw93",
        "models.nelson_winter.variants:any_industry",
    ],
)
def test_the_bundled_declarations_are_of_the_models_as_they_are(workspace, model):
    workspace.study(model=model, factors={})
    checked = workspace.checked()
    assert checked.edition.continues, (
        "The model has changed. If the slow test in this file still passes under the new hash, enter "
        f"{checked.edition.source_hash} in its editions.toml."
    )
    assert checked.edition.gained.items() <= checked.defaults.items()


@pytest.mark.slow
def test_the_bundled_models_give_and_reuse_the_first_releases_runs(workspace, tmp_path):
    (release := tmp_path / "release").mkdir()
    archive = subprocess.check_output(["git", "archive", RELEASE], cwd=CHECKOUT)
    subprocess.run(["tar", "-x", "-C", release], input=archive, check=True)
    workspace.write("Snakefile", (release / "Snakefile").read_text())
    workspace.project.study_files()["toy"].unlink()
    for name, keys in BUNDLED.items():
        workspace.study(name, **keys, design={"method": "grid", "replicates": 2}, analyses=[])
    fresh = workspace.copy("fresh")
    targets = [f"results/{name}/runs.parquet" for name in BUNDLED]
    arguments = [*targets, "--cores", 1]
    old = workspace.start("snakemake", *arguments, variables={"PYTHONPATH": str(release / "src")})
    output = old.communicate(timeout=600)[0]
    assert old.returncode == 0, output

    for name in BUNDLED:
        folder = workspace.project.paths(name).results
        recorded = {file.relative_to(folder): pd.read_parquet(file) for file in _results_in(folder)}
        fresh.simulate(name, cores=1)
        for file, expected in recorded.items():
            ours = pd.read_parquet(fresh.project.paths(name).results / file)
            pd.testing.assert_frame_equal(ours, expected, check_exact=True)
    assert "Runs: 0 simulated" in workspace.seedsweep("run", "--cores", 1)


def _results_in(folder):
    return [folder / "runs.parquet", folder / "series.parquet", *folder.glob("tables/*.parquet")]
