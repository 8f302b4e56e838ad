"""Which open verdicts a budget may be spent on."""

from benchmarks.synthetic import noise, run_design
from seedsweep.analyses import run_analyses, with_defaults
from seedsweep.analyses.growth import OpenVerdicts
from seedsweep.analyses.kruskal import Kruskal
from seedsweep.analyses.surrogate import Surrogate


def grid(replicates, levels, y):
    factors = {name: {"levels": list(range(levels))} for name in "ab"}
    return run_design({"factors": factors, "design": {"method": "grid", "replicates": replicates}}, y=y)


def open_verdicts(results, *kinds):
    analyses = list(map(with_defaults, kinds))
    return OpenVerdicts.among(run_analyses(results, analyses), analyses)


def test_a_surrogate_that_can_use_no_more_runs_does_not_stop_a_rank_test():
    results = grid(24, 2, lambda runs: runs["a"] + noise(runs))
    assert open_verdicts(results, Surrogate).within_reach == 0
    assert open_verdicts(results, Kruskal).within_reach == 1
    assert open_verdicts(results, Surrogate, Kruskal).within_reach == 1


def test_no_replicates_are_spent_on_an_output_whose_runs_all_agree():
    still_open = open_verdicts(grid(2, 3, lambda runs: 1.0 * runs["a"]), Kruskal)
    assert (still_open.count, still_open.within_reach) == (1, 0)
