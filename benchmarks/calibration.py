"""Calibration on problems whose posterior is known: `python -m benchmarks.calibration [pyabc | PROBLEM...]`.

Each repetition draws a truth from the prior, and targets from the truth. An exact posterior's 95% intervals
then hold the truth 95% of the time. `pyabc` needs `pip install pyabc`, best in an environment of its own.
"""

import argparse
import sys
import time
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.calibration_histories import HISTORIES, History
from benchmarks.calibration_problems import PROBLEMS, STEP_SIZE, Floats, Problem

ALL: dict[str, Problem | History] = {**PROBLEMS, **HISTORIES, "step size": STEP_SIZE}
BUDGET = 500
LEAST_COVERAGE, MOST_WIDTH, LEAST_SAVING = 0.9, 1.3, 10
_MOST_SIMULATIONS = 12_000


def _covers(intervals: Floats, truth: Floats) -> float:
    return float(np.mean((intervals[:, 0] <= truth) & (truth <= intervals[:, 1])))


def _width(intervals: Floats, exact: Floats) -> float:
    """The mean over the factors, as a multiple of the exact one."""
    return float(np.mean(np.diff(intervals) / np.diff(exact)))


def _case(problem: Problem | History, seed: int) -> tuple[Floats, Floats, Floats]:
    """A truth, its targets and their exact intervals."""
    rng = np.random.default_rng([seed, list(ALL.values()).index(problem)])
    truth, observed = problem.observe(rng)
    return truth, observed, problem.exact_intervals(observed, rng)


def trial(problem: Problem | History, seed: int) -> dict[str, Any]:
    truth, observed, exact = _case(problem, seed)
    started = time.process_time()
    results, tables = problem.calibrate(observed, BUDGET, seed)
    intervals = tables["calibration"][["low", "high"]].to_numpy()
    return {
        "coverage": _covers(intervals, truth),
        "exact coverage": _covers(exact, truth),
        "width": _width(intervals, exact),
        "runs": len(results.runs),
        "doubted": tables["calibration"]["doubt"].notna().any(),
        "conflict": not tables["calibration_conflicts"].empty,
        "missed": (tables["calibration_targets"]["verdict"] == "missed").mean(),
        "seconds": time.process_time() - started,
    }


def measure_coverage(names: list[str], repetitions: int) -> bool:
    met = True
    for name in names:
        trials = pd.DataFrame(trial(ALL[name], seed) for seed in range(repetitions))
        mean, (least, median, most) = trials.mean(), trials["width"].quantile([0.05, 0.5, 0.95])
        trusted = trials["coverage"][~trials["doubted"]].mean()
        print(
            f"{name}: coverage {mean['coverage']:.1%} ± {trials['coverage'].sem():.1%} "
            f"(exact {mean['exact coverage']:.1%}, without a doubt {trusted:.1%}), "
            f"width {median:.2f} ({least:.2f} to {most:.2f}), "
            f"{mean['runs']:.0f} runs, doubted {mean['doubted']:.1%} (conflict {mean['conflict']:.1%}), "
            f"targets missed {mean['missed']:.1%}, {mean['seconds']:.1f} CPU s",
            flush=True,
        )
        met &= mean["coverage"] >= LEAST_COVERAGE and (name != "smooth" or most <= MOST_WIDTH)
    return met


def compare_with_pyabc(repetitions: int) -> bool:
    """One of pyABC's simulations stands for the runs whose mean has the targets' error, but counts as one."""
    from benchmarks.baselines.abc_smc import generations

    problem, met = PROBLEMS["smooth"], True
    runs_in_one = (problem.noise(np.zeros((1, problem.factors)))[0, 0] / problem.sd) ** 2
    for seed in range(repetitions):
        _, observed, exact = _case(problem, seed)
        widths = {
            simulations: _width(intervals, exact)
            for simulations, intervals in generations(problem, observed, _MOST_SIMULATIONS, seed)
        }
        needed = next((count for count, width in widths.items() if width <= MOST_WIDTH), max(widths))
        ours = trial(problem, seed)
        print(
            f"seedsweep: width {ours['width']:.2f} from {ours['runs']} runs. pyABC: {widths[needed]:.2f} from "
            f"{needed:,} simulations ({needed / ours['runs']:.0f} times as many) of {runs_in_one:.0f} runs each",
            flush=True,
        )
        met &= ours["width"] <= MOST_WIDTH and needed >= LEAST_SAVING * ours["runs"]
    return met


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="*", default=list(ALL))
    parser.add_argument("--repetitions", type=int)
    given = parser.parse_args()
    if given.problems == ["pyabc"]:
        sys.exit(not compare_with_pyabc(given.repetitions or 5))
    sys.exit(not measure_coverage(given.problems, given.repetitions or 80))
