import pytest

from benchmarks.synthetic import run_design
from benchmarks.verdicts import SMALL, advice_followed, trial_of
from benchmarks.zoo import Specimen, z
from seedsweep import analyse
from seedsweep.analyses.advice import OpenIndex, advice


def test_without_noise_replicates_are_not_asked_for():
    # A half-width of 0.03 must shrink to 0.014 × 1.96 / 3.24, which takes 12.5 times the sample.
    plan = advice([OpenIndex(0.01, 0.03, noise=0)], 0.02, samples=64, replicates=1, fewest_samples=0)
    assert plan == {"samples_needed": 1024, "replicates_needed": 1, "samples_with_replicates": 1024}


@pytest.mark.parametrize(
    ("method", "samples", "replicates", "with_replicates"),
    [("sobol", 256, 2, False), ("sobol", 256, 1, True), ("morris", 16, 1, True)],
)
def test_following_the_advice_settles_an_inert_factor(method, samples, replicates, with_replicates):
    trial = trial_of(method, "reshuffled", *SMALL).with_design(samples=samples, replicates=replicates)
    settled = advice_followed(trial, "idle", range(5), with_replicates=with_replicates)
    assert len(settled) >= 4
    assert all(settled)


def test_where_luck_dominates_replicates_cost_fewer_runs_than_samples():
    trial = trial_of("sobol", "90% luck", *SMALL)
    row = trial.table(trial.results(0)).set_index("factor").loc["idle"]
    assert row["replicates_needed"] * row["samples_with_replicates"] <= row["samples_needed"] / 4


def test_a_factor_on_the_threshold_gets_no_promise():
    model = Specimen(lambda x: 0.98**0.5 * z(x["a"]) + 0.02**0.5 * z(x["b"]), lambda x: 0)
    results = run_design({"factors": model.factors, "design": {"method": "sobol", "samples": 1024}}, y=model)
    row = analyse(results, "sobol")["sobol"].set_index("factor").loc["b"]
    assert (row["verdict"], row["near_threshold"]) == ("unresolved", True)
    assert row[["samples_needed", "replicates_needed"]].isna().all()
