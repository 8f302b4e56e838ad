"""Which open verdicts a budget may be spent on."""

from benchmarks.synthetic import noise, run_design
from seedsweep.analyses import run_analyses, with_defaults
from seedsweep.analyses.growth import OpenVerdicts
from seedsweep.analyses.kruskal import Kruskal
from seedsweep.analyses.surrogate import Surrogate


def grid(replicates, levels, y):
    factors = {name: {"levels": list(range(levels))} for name in "ab"}
    return run_design({"factors": factors, "design": {"method": "grid", "replicates": replicates}}, y=y)


def open_verdicts(results, *analyses):
    return OpenVerdicts.among(run_analyses(results, analyses), list(analyses))


def test_a_surrogate_that_can_use_no_more_runs_does_not_stop_a_rank_test():
    results = grid(1, 23, lambda runs: runs["a"] / 10 + noise(runs))
    full, kruskal = Surrogate(method="surrogate", max_points=500), with_defaults(Kruskal)
    assert open_verdicts(results, kruskal).within_reach == 1
    together = open_verdicts(results, full, kruskal)
    assert (together.count, together.within_reach) == (2, 1)


def test_no_replicates_are_spent_on_an_output_whose_runs_all_agree():
    still_open = open_verdicts(grid(2, 3, lambda runs: 1.0 * runs["a"]), with_defaults(Kruskal))
    assert (still_open.count, still_open.within_reach) == (1, 0)
