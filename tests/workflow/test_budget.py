"""A study with a budget grows in rounds."""

import os
import signal
import time

import pytest

from seedsweep import InputError
from seedsweep.execution.replay import replay
from seedsweep.execution.upkeep import prune

# k is worth 2% of the variance, which is the threshold, so that no budget here can settle it.
ENDLESS = "return {'y': 2 * x + 0.5 * params['k'] + 0.82 * rng.normal()}"
CLEAR = "return {'y': 5 * x + 0.1 * rng.normal()}"
RESHUFFLED = "return {'y': 5 * x + np.random.default_rng([seed, hash(params['k'])]).normal()}"
RANGES = {name: {"uniform": [0, 1]} for name in "xk"}
LEVELS = {"x": {"levels": [0, 0.5, 1]}, "k": {"levels": [0, 0.6]}}


def budgeted(workspace, method, budget, body=ENDLESS, **keys):
    workspace.model(body)
    factors = LEVELS if method in ("grid", "oat") else RANGES
    workspace.study(factors=factors, design={"method": method, "budget": budget}, **keys)


def test_it_stops_once_all_is_settled_and_says_so(workspace):
    budgeted(workspace, "space", 8000, CLEAR)
    assert (
        "stopped at 512 of the 8,000 runs in its budget, because every verdict was settled"
        in workspace.report()
    )
    assert workspace.calls() == 512


@pytest.mark.parametrize("method", ["space", "grid", "oat", "sobol", "morris"])
@pytest.mark.many_cases
def test_a_raised_budget_goes_on_from_the_stored_runs_to_the_results_of_a_fresh_start(new_workspace, method):
    raised, fresh = new_workspace(), new_workspace()
    body = "return {'y': 2 * x + 0.3 * params['k'] + np.random.default_rng([seed, hash(x)]).normal()}"
    budgeted(raised, method, 60, body)
    first = len(raised.simulate().runs)
    # A model that uses `hash` is tried by repeating one run, or two if the pilot makes only the first.
    assert raised.calls() - 1 <= first <= 60
    budgeted(raised, method, 700, body)
    prune(raised.project, [raised.checked()], pytest.fail)
    runs = raised.simulate().runs
    budgeted(fresh, method, 700, body, execution={"runs_per_shard": 100})
    assert fresh.simulate(cores=1).runs.equals(runs)
    assert first < len(runs) <= 700
    saved = fresh.calls() - raised.calls()
    # The higher budget may go on replicates where the lower one could only afford more samples.
    assert saved - first in (1, 2) or (method == "morris" and saved >= 48)
    assert replay(raised.project, raised.checked(), len(runs) - 1).differences == []


def test_a_spent_budget_is_named_with_the_rounds_and_survives_a_prune(workspace):
    budgeted(workspace, "space", 1500, scenarios={"one": {}})
    page = workspace.report()
    assert "stopped at 1,500 runs because its budget of 1,500 is spent, with 1 verdict still open" in page
    assert "512 (1) and 1,024 (1)" in page
    assert workspace.calls() == 1500
    prune(workspace.project, [workspace.checked()], pytest.fail)


@pytest.mark.thorough
def test_a_noisy_morris_study_gets_replicates(workspace):
    budgeted(workspace, "morris", 3000, RESHUFFLED)
    assert workspace.simulate().design.replicates > 1


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"design": {"method": "lhs", "samples": 9, "budget": 99}}, "cannot grow"),
        ({"design": {"method": "grid", "replicates": 9, "budget": 20}}, "first round alone has 27 runs"),
        ({"design": {"method": "grid", "budget": 5}}, "first round alone has 6 runs"),
        ({"design": {"method": "grid", "seeds": [1, 2], "budget": 99}}, "`seeds` cannot grow"),
        ({"design": {"method": "grid", "budget": 99}, "analyses": ["ols"]}, "gives verdicts"),
        ({"design": {"method": "grid", "budget": 10**9}}, "past the limit"),
    ],
)
def test_a_budget_that_cannot_work_is_refused(workspace, keys, said):
    workspace.study(**keys)
    with pytest.raises(InputError, match=said):
        workspace.checked()


@pytest.mark.slow
def test_rounds_under_snakemake_resume_after_a_kill(new_workspace):
    workspace, calm = new_workspace(), new_workspace()
    budgeted(calm, "space", 1200)
    budgeted(workspace, "space", 1200, f"time.sleep(0.004)\n{ENDLESS}", execution={"runs_per_shard": 300})
    process = workspace.start("snakemake", "-s", workspace.snakefile, "-c2", start_new_session=True)
    while process.poll() is None and not (
        workspace.log.exists() and workspace.log.read_text().count("\n") > 700
    ):
        time.sleep(0.05)
    os.killpg(process.pid, signal.SIGKILL)
    process.communicate()
    assert "budget of 1,200 is spent" in workspace.seedsweep("run", "--cores", 1)
    assert 1200 <= workspace.calls() < 1200 + 512
    assert workspace.runs().equals(calm.simulate().runs)
    assert "Nothing to be done" in workspace.snakemake()


def test_no_run_is_spent_on_points_that_the_surrogate_would_not_use(workspace):
    budgeted(workspace, "space", 50_000, analyses=[{"method": "surrogate", "max_points": 500}])
    assert (
        "stopped at 1,024 of the 50,000 runs in its budget, with 1 verdict open that more"
        in workspace.report()
    )
