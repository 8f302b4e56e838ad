"""A model that does not repeat, and a factor that it never reads, are named by the run itself."""

import re

import pytest

from seedsweep.adapters.code_hints import CodeHints
from seedsweep.execution.trial import model_warnings
from seedsweep.progress import Tally

TWO_FACTORS = {"x": {"levels": [1, 2]}, "rate": {"levels": [1, 50]}}


def warnings_of(workspace):
    workspace.simulate()
    return " ".join(model_warnings(workspace.project, workspace.checked()))


@pytest.mark.parametrize(
    ("imports", "draw"),
    [
        ("", "np.random.default_rng().random()"),
        ("", "time.time()"),
        ("SHARED = np.random.default_rng(0)", "SHARED.random()"),
        ("OFFSET = os.urandom(6).hex()", "int(OFFSET, 16)"),
        ("", "hash('word') % 10**9"),
    ],
)
@pytest.mark.parametrize("runs_per_shard", [None, 6])
@pytest.mark.slow
def test_a_model_that_does_not_repeat_is_named(workspace, monkeypatch, imports, draw, runs_per_shard):
    monkeypatch.delenv("PYTHONHASHSEED", raising=False)
    workspace.model(f"return {{'steady': x, 'y': {draw}}}", imports)
    workspace.study(execution={"runs_per_shard": runs_per_shard})
    assert "does not repeat: a run that was made again" in (said := warnings_of(workspace))
    assert "gave another y." in said
    assert workspace.calls() in (13, 14)


def test_the_warning_is_told_and_reported_and_goes_with_its_cause(workspace):
    workspace.model("return {'y': x + np.random.default_rng().random()}")
    assert "does not repeat" in workspace.report()
    assert "does not repeat" in Tally.of_study(workspace.project.paths("toy").progress).notes[0]
    workspace.calls()
    assert ("does not repeat" in workspace.report(), workspace.calls()) == (True, 0)
    workspace.model("return {'y': x + rng.random()}")
    assert "does not repeat" not in workspace.report()


def test_a_program_that_ignores_its_seed_is_named(workspace):
    workspace.study(model=["sh", "-c", 'echo y; echo "$0$$"', "{x}"], design="grid")
    assert "gave another y." in warnings_of(workspace)


def test_a_sound_model_is_tried_once_and_no_stored_run_changes(workspace):
    workspace.model("return {'y': x + rng.random() * len({1, 2})}")
    assert (warnings_of(workspace), workspace.calls()) == ("", 13)
    stored = set(workspace.project.store.glob("runs/*/*"))
    workspace.study(design={"method": "grid", "replicates": 5})
    assert (warnings_of(workspace), workspace.calls()) == ("", 3)
    assert stored < set(workspace.project.store.glob("runs/*/*"))


@pytest.mark.parametrize(
    ("code", "is_self_contained"),
    [
        ("import numpy as np\nN = 5\ndef f(p, seed): return np.random.default_rng(seed).random(N)", True),
        ("import random\ndef f(p, seed): return random.random()", True),
        ("import random\ndef f(p, seed): return random.Random(p.get('seed')).random()", False),
        ("import random\ndef g(seed=None): return random.Random(seed)\ndef f(p, seed): return g()", False),
        ("from random import Random as R\ndef f(p, seed): return R().random()", False),
        ("from time import time\ndef f(p, seed): return time()", False),
        ("import secrets\ndef f(p, seed): return secrets.randbits(9)", False),
        ("n = 0\ndef f(p, seed):\n    global n\n    n += 1", False),
        ("def f(p, seed, seen=[]): seen.append(1)", False),
        ("class A:\n    n = 0\ndef f(p, seed): A.n += 1", False),
        ("def f(p, seed): return len(open('count').read())", False),
        ("def f(p, seed): return list({object(), object()})", False),
    ],
)
def test_only_self_contained_code_is_spared_the_repeat(workspace, code, is_self_contained):
    hints = CodeHints({"f.py": str(workspace.write("f.py", code))})
    assert hints.is_self_contained == is_self_contained


@pytest.mark.parametrize(
    "code",
    [
        "def simulate(params, seed): return {'y': params['x'] * params.get('rates', 1), 'rate': 1}",
        "def simulate(params, seed): return {'y': ({'rates': 2} | params)['rates'] * params['x']}",
        "def simulate(x, rate): return {'y': x * 2}",
        "def inner(x, rate=1): return x * rate\ndef simulate(params, seed): return {'y': inner(params['x'])}",
        "import copy\ndef simulate(**given): return {'y': copy.deepcopy(given)['x']}",
        "from dataclasses import dataclass\n@dataclass(frozen=True)\nclass P:\n    x: int\n    rate: int\n"
        "def simulate(params: P, seed): return {'y': params.x}",
    ],
)
@pytest.mark.many_cases
def test_a_factor_that_is_never_read_is_named(workspace, code):
    workspace.write("toy.py", code)
    workspace.study(factors=TWO_FACTORS, design="grid")
    assert re.search("never read rate(,| in)", warnings_of(workspace))


def test_code_that_plainly_ignores_a_factor_costs_no_run(workspace):
    workspace.model("return {'y': x}")
    workspace.study(factors=TWO_FACTORS, design="grid")
    assert "never read rate, so" in warnings_of(workspace)
    assert workspace.calls() == len(workspace.simulate().runs)


@pytest.mark.parametrize(
    "body",
    [
        "return {'y': params['rate'] if x > 99 else x}",
        "return {'y': sum(params.values())}",
        "return {'y': len(json.dumps(dict(params)))}",
        "return {'y': np.array(list(params.values())).astype(float).sum()}",
        "return {'y': params['ra' + 'te'] * 2 if x == 2 else 0}",
        "return params | {'y': 1}",
        "try: return {'y': max(params.values())}\nexcept BaseException: return {'y': 0}",
    ],
)
@pytest.mark.many_cases
def test_a_factor_that_is_read_in_any_way_is_not_accused(workspace, body):
    workspace.model(body, "import json")
    workspace.study(factors=TWO_FACTORS, design="grid")
    assert warnings_of(workspace) == ""


def test_a_misspelt_nested_factor_is_named_and_one_that_feeds_another_is_not(workspace):
    workspace.model("return {'y': params['net']['k'] + params['half']}")
    factors = {name: {"levels": [1, 2]} for name in ("net.k", "net.kk", "whole")}
    workspace.study(factors=factors, fixed={"net": {"k": 1}}, computed={"half": "whole / 2"}, design="grid")
    assert "never read net.kk in" in warnings_of(workspace)


def test_a_computed_parameter_that_is_added_later_is_tried_too(workspace):
    workspace.model("return {'y': x + 0 * time.time()}")
    assert warnings_of(workspace) == ""
    workspace.study(computed={"rate": "2 * x"})
    assert "never read rate" in warnings_of(workspace)
