"""Typed functions, Mesa classes and programs."""

import subprocess
import sys

import psutil
import pytest

from seedsweep import InputError, load_model

PROGRAM = r"""
#include <stdio.h>
#include <stdlib.h>
int main(int count, char **arguments) {
    double x = atof(arguments[1]);
    if (x < 0) { fprintf(stderr, "x is negative\n"); return 3; }
    printf("{\"y\": %g, \"given_seed\": %s, \"path\": [0, %g]}\n", FACTOR * x, arguments[2], x);
}
"""


def compile_program(workspace, factor):
    source = workspace.write("program.c", PROGRAM)
    subprocess.run(["cc", f"-DFACTOR={factor}", source, "-o", workspace.root / "program"], check=True)


def script(workspace, body, *arguments, inputs=(), **keys):
    workspace.write("script.py", f"import json, os, subprocess, sys, time\n{body}")
    command = [sys.executable, "-S", "script.py", "{x}", *arguments]
    workspace.study(**{"model": {"command": command, "inputs": list(inputs)}, "design": "grid"} | keys)


def test_load_model_fills_in_defaults_and_refuses_a_misspelling(workspace):
    workspace.write(
        "typed.py",
        """
        from __future__ import annotations
        from dataclasses import dataclass, field
        @dataclass
        class Parameters:
            rate: float = 0.5
            sizes: list[int] = field(default_factory=lambda: [1])
        def simulate(params: Parameters, seed: int) -> Unknown:
            return {"y": params.rate * params.sizes[0] + seed}
        """,
    )
    model = load_model("typed:simulate", workspace.root)
    assert (model({}, 1), model({"sizes": [4]}, 0)) == ({"y": 1.5}, {"y": 2})
    with pytest.raises(InputError, match="'rate'"):
        model({"rait": 1}, 0)


def test_a_compiled_program_runs_fails_alone_and_goes_stale(workspace):
    keys = {"factors": {"x": {"levels": [-1, 0.5, 2]}}, "execution": {"max_failed_share": 0.5}}
    workspace.study(model={"command": ["./program", "{x}", "{seed}"]}, design="grid", **keys)
    for factor in (2, 3):
        compile_program(workspace, factor)
        results = workspace.simulate()
        assert results.runs["y"][1:].tolist() == [0.5 * factor, 2 * factor]
    assert results.runs["given_seed"][1:].tolist() == results.runs["seed"][1:].tolist()
    assert results.series()["path"].tolist() == [0, 0.5, 0, 2]
    assert results.runs["error"][0] == "the program exited with status 3. Standard error: x is negative"


def test_arguments_meet_no_shell_and_each_run_has_a_clean_folder(workspace):
    body = (
        "print('length,files,braces'); print(len(sys.argv[1]), len(os.listdir()), "
        "int(sys.argv[2] == '{x}'), sep=','); open('left', 'w')"
    )
    words = ["a b; touch pwned", "$(id) {seed}"]
    script(workspace, body, "{{x}}", factors={"x": {"levels": words}})
    runs = workspace.simulate().runs
    assert runs[["length", "files", "braces"]].to_numpy().tolist() == [[len(word), 0, 1] for word in words]


def test_csv_rows_are_series_and_an_edited_input_gives_new_results(workspace):
    script(
        workspace,
        "print('step,level'); print('0,1'); print('1,' + open('data/level.txt').read())",
        inputs=["data"],
    )
    for level in ("5", "6"):
        workspace.write("data/level.txt", level)
        assert workspace.simulate().series()["level"].tolist() == [1, int(level)] * 3


def test_a_timeout_ends_the_programs_children_and_keeps_its_standard_error(workspace):
    record = workspace.root / "child"
    body = f"""
if sys.argv[1] == '1':
    subprocess.run(['sh', '-c', 'sleep 600 & echo $! > "$0"', {str(record)!r}], start_new_session=True)
    print('stuck', file=sys.stderr, flush=True)
    time.sleep(600)
print(json.dumps({{'y': 1}}))
"""
    script(workspace, body, execution={"timeout": 1.5, "max_failed_share": 0.5})
    runs = workspace.simulate().runs
    assert runs["status"].tolist() == ["ok", "failed", "ok"]
    assert runs["error"][1] == "timeout: the run took more than 1.5 s. Standard error: stuck"
    assert not psutil.pid_exists(int(record.read_text()))


@pytest.mark.parametrize(
    ("body", "error"), [("", "printed nothing"), ("print('{\"y\": ')", "does not end in JSON or CSV")]
)
def test_a_program_that_prints_no_result_fails(workspace, body, error):
    script(workspace, body)
    with pytest.raises(InputError, match=error):
        workspace.simulate()


@pytest.mark.thorough
def test_one_of_mesas_own_examples_gives_what_it_gives_by_hand(workspace):
    from mesa.examples.basic.boltzmann_wealth_model.model import BoltzmannWealth

    model = {"mesa": "mesa.examples.basic.boltzmann_wealth_model.model:BoltzmannWealth", "steps": 6}
    workspace.study(model=model, factors={"n": {"levels": [10, 30]}}, execution={"runs_per_shard": 8})
    results = workspace.simulate()
    by_hand = BoltzmannWealth(n=30, seed=int(results.runs["seed"][5]))
    for _ in range(6):
        by_hand.step()
    assert results.series().query("run == 5")["Gini"].tolist() == by_hand.datacollector.model_vars["Gini"]
    workspace.study(model=model, factors={"widht": {"levels": [5, 6]}})
    with pytest.raises(InputError, match="'width'"):
        workspace.checked()


@pytest.mark.parametrize(
    ("arguments", "passed"), [("seed=None", "seed=seed"), ("rng=None", "rng=rng"), ("**rest", "**rest")]
)
def test_a_mesa_model_is_seeded_through_both_its_generators_and_may_stop(workspace, arguments, passed):
    workspace.write(
        "town.py",
        f"""
        import mesa
        class Town(mesa.Model):
            def __init__(self, x=0, {arguments}):
                super().__init__({passed})
                self.x, self.book = x, mesa.DataCollector({{"draw": lambda m: m.random.random() + m.rng.random()}})
            def step(self):
                self.book.collect(self)
                self.running = self.steps <= self.x
        """,
    )
    workspace.study(
        model={"mesa": "town:Town", "steps": 2},
        design={"method": "grid", "seeds": [0, 1]},
        execution={"runs_per_shard": 6},
    )
    series = workspace.simulate().series()
    assert series.groupby("run").size().tolist() == [1, 1, 2, 2, 2, 2]
    assert series.query("step == 0")["draw"].nunique() == 2


def test_no_parameter_is_dropped_or_left_unconverted(workspace):
    workspace.write(
        "elaborate.py",
        """
        import enum, numpy as np
        from dataclasses import dataclass, field
        from pydantic import BaseModel, Field
        Rule = enum.Enum("Rule", {"a": "a", "b": "b"})
        class Inner(BaseModel):
            rate: float = 1
        class Aliased(BaseModel):
            lam: float = Field(1, validation_alias="lambda")
            inner: Inner = Inner()
        @dataclass
        class WithArray:
            rule: Rule = Rule.a
            weights: np.ndarray = field(default_factory=lambda: np.ones(2))
        def aliased(params: Aliased, seed): return params.lam
        def with_array(params: WithArray, seed): return params.rule is Rule.b
        """,
    )
    aliased, with_array = (
        load_model(f"elaborate:{name}", workspace.root) for name in ("aliased", "with_array")
    )
    assert (aliased({"lambda": 3}, 0), with_array({"rule": "b"}, 0)) == (3, True)
    for model, values in [
        (aliased, {"lam": 3}),
        (aliased, {"inner": {"rtae": 9}}),
        (with_array, {"rule": "c"}),
    ]:
        with pytest.raises(InputError):
            model(values, 0)


def test_an_input_behind_a_link_is_watched(workspace):
    script(workspace, "print('level'); print(open('data/raw/level.txt').read())", inputs=["data"])
    (workspace.root / "data").mkdir()
    (workspace.root / "data/raw").symlink_to(workspace.root / "elsewhere")
    for level in (5, 6):
        workspace.write("elsewhere/level.txt", str(level))
        assert set(workspace.simulate().runs["level"]) == {level}


def test_a_mesa_model_that_needs_a_simulator_gets_one(workspace):
    model = {"mesa": "mesa.examples.advanced.wolf_sheep.model:WolfSheep", "steps": 3}
    workspace.study(model=model, factors={"initial_wolves": {"levels": [5, 9]}}, design="grid")
    assert workspace.simulate().series().groupby("run")["Wolves"].agg(
        ["first", "size"]
    ).to_numpy().tolist() == [[5, 4], [9, 4]]
