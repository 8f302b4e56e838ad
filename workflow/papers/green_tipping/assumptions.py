"""The documentation's claims, judged again across values that only the author's code gives."""

from seedsweep.papers import Measure, Paper

from . import mechanism, sweeps
from .runs import default, scenario


def judge(paper: Paper) -> None:
    for ledger, runs in paper.across("tipping_assumed"):
        policies = {
            start: runs[runs["scenario"].astype(str).str.startswith(start)]
            for start in ("lasting", "tax", "subsidy")
        }
        end_share = Measure.mean(policies["lasting"]["end_share"])
        runs_each = len(policies["lasting"]), len(scenario(paper, "lasting policy"))
        ledger.compare("lasting_policy", end_share.with_papers_error(*runs_each))
        mechanism.judge_tipping(ledger, policies["lasting"])
        sweeps.judge_stability(ledger, policies, default(paper, "tip_threshold"))
    for ledger, runs in paper.across("tipping_assumed_sweeps"):
        sweeps.judge_steepness(ledger, sweeps.sweeps_in(paper, runs))
