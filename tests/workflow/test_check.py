"""`seedsweep check`."""

import pytest


@pytest.mark.parametrize(
    ("imports", "body", "status", "said"),
    [
        ("", "assert type(params) is dict\nreturn {'y': rng.normal()}", 0, "Pure"),
        ("", "return {'y': x, 'seed': seed}", 1, "ignores its seed"),
        ("", "return {'y': np.random.default_rng().normal()}", 1, "different results"),
        ("", "np.random.seed(seed)\nreturn {'y': np.random.normal()}", 0, "Pure"),
        ("import random", "return {'y': random.random()}", 0, "Pure"),
        ("", "return {'y': rng.normal() + hash('a')}", 1, "another process"),
        ("FIRST = {}", "return {'y': FIRST.setdefault('x', x) + rng.normal()}", 1, "state kept between runs"),
        ("", "raise KeyError('k')", 1, "run 0 fails: KeyError"),
    ],
)
@pytest.mark.many_cases
def test_check_finds_what_is_impure_and_says_how_to_mend_it(workspace, imports, body, status, said):
    workspace.model(body, imports)
    workspace.study(fixed={"unused": 1})
    output = workspace.seedsweep("check", status=status)
    assert said in output
    assert "fails" in said or "never read unused." in output
    assert not list(workspace.project.store.glob("runs/*"))


@pytest.mark.thorough
def test_a_function_with_no_seed_and_no_luck_passes_with_a_warning(workspace):
    workspace.write("toy.py", "def simulate(x=1.0):\n    return {'y': 2 * x}")
    assert "Add `deterministic: true`" in workspace.seedsweep("check")
