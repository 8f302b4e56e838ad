"""Bad input is refused before any run, naming the file, the key and the mend."""

import pytest

from seedsweep import InputError

TYPED = """
from dataclasses import dataclass
from typing import Literal
from pydantic import BaseModel, Field, model_validator

class Parameters(BaseModel):
    x: float = Field(0.5, ge=0, le=2)
    agents: int = 10
    rule: Literal["copy", "guess", "wait"] = "copy"

    @model_validator(mode="after")
    def crowded(self):
        if self.agents > 100 and self.x > 1:
            raise ValueError("too many agents for that x")
        return self

@dataclass
class Plain:
    x: float
    needed: int

def simulate(params: Parameters, seed): raise AssertionError
def plain(params: "Plain", seed): raise AssertionError
def three_arguments(params, other, seed, /): raise AssertionError
RESULTS = {"price": "Price", "exits": "Exits", "exits.capital": "Capital"}
"""
UNIFORM = {"x": {"uniform": [0, 1]}}
SOBOL = {"method": "sobol", "samples": 8}


def factor(**form):
    return {"factors": {"x": form}}


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"factros": {}}, ["factros: unknown key", "'factors'"]),
        ({"design": {"method": "grid", "replicats": 3}}, ["design.replicats", "'replicates'"]),
        ({"design": {"method": "gird"}}, ["design.method", "'grid'"]),
        ({"design": {"replicates": 2}}, ["design.method", "needed"]),
        ({"design": {"method": "grid", "replicates": 0}}, ["design.replicates"]),
        ({"design": {"method": "grid", "replicates": True}}, ["design.replicates", "not true or false"]),
        ({"design": {"method": "grid", "seeds": [1, 1]}}, ["a seed twice"]),
        ({"design": {"method": "grid", "seeds": [1, 2], "replicates": 3}}, ["`seeds` sets"]),
        ({"design": {"method": "grid", "replicates": 10**9}}, ["3,000,000,000 runs", "limit of 100,000,000"]),
        (
            {"design": {"method": "grid", "replicates": 10**6}, "execution": {"runs_per_shard": 1}},
            ["runs_per_shard", "150"],
        ),
        ({"execution": {"resources": {"mem": "4GB"}}}, ["execution.resources", "'mem_mb'"]),
        ({"execution": {"timeot": 3}}, ["execution.timeot", "'timeout'"]),
        ({"analyses": [{"method": "kruskall"}]}, ["analyses.1.method", "'kruskal'"]),
        ({"analyses": ["sobol"]}, ["needs the design sobol", "Valid here", "kruskal"]),
        ({"analyses": ["kruskal", "kruskal"]}, ["analyses.2", "twice"]),
        ({"analyses": ["kruskal"], "design": {"method": "grid", "seeds": [1, 2]}}, ["paired", "friedman"]),
        ({"analyses": [{"method": "kruskal", "outputs": ["prise"]}]}, ["analyses.1.outputs", "'price'"]),
        ({"analyses": [{"method": "mannwhitney"}]}, ["analyses.1.levels"]),
        ({"analyses": [{"method": "ols", "formula": "price ~ xx"}]}, ["analyses.1.formula", "'x'"]),
        ({"analyses": [{"method": "ols", "formula": "price ~ open('f')"}]}, ["not allowed in a formula"]),
        (
            {"analyses": [{"method": "ols", "table": "exit", "formula": "capital ~ x"}]},
            ["analyses.1.table", "'exits'"],
        ),
        ({"outputs": {"last": {"of": "prise"}}}, ["outputs.last.of", "'price'"]),
        ({"outputs": {"last": {"of": "price", "take": "meen"}}}, ["outputs.last.take", "'mean'"]),
        ({"outputs": {"last": {"of": "price", "window": [5, 2]}}}, ["reversed"]),
        ({"outputs": {"x": {"of": "price"}}}, ["outputs.x", "already"]),
        ({"keep_series": ["prise"]}, ["keep_series", "'price'"]),
        ({"derived": {"twice": "__import__('os')"}}, ["derived.twice", "not allowed"]),
        ({"derived": {"twice": "2 * prise"}}, ["derived.twice", "'price'"]),
        ({"fixed": {"agnets": 3}}, ["fixed.agnets", "'agents'"]),
        ({"fixed": {"x": 1}}, ["fixed.x", "both fixed and varied"]),
        ({"fixed": {"rule": "gues"}}, ["fixed.rule", "'guess'"]),
        ({"fixed": {"agents": 200}}, ["x = 2", "too many agents"]),
        ({"scenarios": {"big": {"agents": 2.5}}}, ["scenarios.big.agents"]),
        ({"scenarios": {"big": {"x": 1}}}, ["scenarios.big.x", "also a factor"]),
        ({"factors": {}, "design": "grid"}, ["nothing to vary", "replicates: 100"]),
        ({"factors": {"seed": {"levels": [1, 2]}}}, ["factors.seed"]),
        ({"factors": {"x": [0, 1]}}, ["factors.x", "{levels"]),
        (factor(levels=[]), ["factors.x", "empty"]),
        (factor(levels=[1, 1.0]), ["twice"]),
        (factor(levels=[1, 3]), ["factors.x", "less than or equal to 2"]),
        (factor(levls=[1]), ["factors.x.levls", "'levels'"]),
        (factor(**{"from": 1, "to": 0, "step": 0.1}), ["reversed"]),
        (factor(**{"from": 0, "to": 1, "step": 0}), ["positive"]),
        (factor(**{"from": 0, "to": 1, "step": 1e-12}), ["limit"]),
        (factor(**{"from": 0, "to": 1}), ["go together"]),
        (factor(uniform=[1, 1]), ["empty or reversed"]),
        (factor(uniform=[0, 1]), ["needs levels", "lhs"]),
        (factor(loguniform=[0, 1]), ["above zero"]),
        (factor(normal={"mean": 0.1, "sd": 1}) | {"design": SOBOL}, ["factors.x", "no ends"]),
        (factor(uniform=[0, 2.5]) | {"design": SOBOL}, ["factors.x", "2.5"]),
        ({"factors": {"agents": {"uniform": [1, 9]}}, "design": SOBOL}, ["factors.agents", "integer"]),
        ({"factors": UNIFORM, "design": SOBOL | {"samples": 1000}}, ["512 (2048 runs)", "1024 (4096 runs)"]),
        ({"factors": UNIFORM, "design": SOBOL | {"common_seeds": True}}, ["design.common_seeds", "luck"]),
        ({"factors": UNIFORM, "design": {"method": "fast", "samples": 30}}, ["at least 65"]),
        (
            factor(uniform=[0, 1], group="g") | {"design": {"method": "lhs", "samples": 9}},
            ["factors.x.group"],
        ),
        (
            {
                "factors": {"rule": {"levels": ["copy", "guess", "wait"]}},
                "design": {"method": "morris", "samples": 4},
            },
            ["factors.rule", "no order"],
        ),
        (
            {"factors": {}, "design": {"method": "table", "file": "none.csv"}},
            ["design.file", "does not exist"],
        ),
        ({"model": "tyepd:simulate"}, ["model", "'typed'"]),
        ({"model": "typed:simulat"}, ["model", "'simulate'"]),
        ({"model": "typed.py"}, ["module:name"]),
        ({"model": "typed:three_arguments"}, ["(params, seed)"]),
        ({"model": "typed:plain"}, ["fixed.needed", "needs a value"]),
        ({"model": "broken:simulate"}, ["ZeroDivisionError", "broken.py, line 1"]),
        ({"model": "needy:simulate"}, ["'absent_package', which is not installed"]),
        ({"model": {"function": "typed:simulate", "inputs": ["none.csv"]}}, ["model.inputs"]),
        ({"model": {"command": ["./absent"]}}, ["model.command", "neither in the project"]),
        ({"model": {"command": ["echo", "{xx}"]}}, ["factors.x", "never see it", "'xx'"]),
    ],
    ids=lambda value: value[0] if isinstance(value, list) else "",
)
@pytest.mark.many_cases
def test_a_bad_study_is_refused(workspace, keys, expected):
    workspace.write("typed.py", TYPED)
    workspace.write("broken.py", "1 / 0")
    workspace.write("needy.py", "import absent_package")
    workspace.study(**{"model": "typed:simulate"} | keys)
    with pytest.raises(InputError) as refusal:
        workspace.checked()
    for words in ["toy.yaml", *expected]:
        assert words in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("model: a:b\nfixed:\n  x: 1\n  x: 2\n", "line 4: fixed.x: duplicate key, first given on line 3"),
        ("model: a:b\nfixed: {x: 1\n", "not valid YAML"),
        ("model: a:b\nfixed:\n\tx: 1\n", "not tabs"),
        ("", "model: this key is needed"),
        ("- a\n- b\n", "expected keys and values"),
        ("model: a:b\ndesign: grid\n\nfixd: {}\n", "line 4: fixd"),
        ("model: a:b\ndesign: grid\nfixed: {x: .nan}\n", "fixed.x"),
        ("model: !!python/object/apply:os.getcwd []\n", "not valid YAML"),
        ("a0: &a0 [1, 1]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(40)), "aliases"),
        ("#" * 2_000_000, "larger than"),
    ],
    ids=range(10),
)
def test_a_bad_file_is_refused(workspace, text, expected):
    workspace.write("config/studies/toy.yaml", text)
    with pytest.raises(InputError, match=r"toy\.yaml") as refusal:
        workspace.checked()
    assert expected in str(refusal.value)


def test_an_undeclared_output_is_checked_after_one_run(workspace):
    workspace.study(outputs={"end": {"of": "wolk"}})
    with pytest.raises(InputError, match=r"toy.yaml, line \d+: outputs.end.of: .* 'walk'"):
        workspace.simulate()
    assert workspace.calls() == 1
