"""Sobol indices for 100 steps at once, against calling SALib for each step."""

import sys

import numpy as np
from SALib.analyze import sobol

from seedsweep.analyses.sobol_estimator import sobol_indices

from .synthetic import noise, run_design
from .timing import compare, cpu_seconds

FACTORS, SAMPLES, STEPS, RESAMPLES = 10, 1024, 100, 1000


def main() -> int:
    names = [f"x{index}" for index in range(FACTORS - 1)]
    study = {
        "factors": {name: {"uniform": [0, 1]} for name in names},
        "design": {"method": "sobol", "samples": SAMPLES},
    }
    runs = run_design(study).runs
    weights = np.random.default_rng(1).normal(size=(FACTORS, STEPS))
    series = np.sin(np.column_stack([runs[names], noise(runs)]) @ weights)
    problem = {"num_vars": FACTORS, "names": [*names, "seed"], "bounds": [[0, 1]] * FACTORS}
    totals = {}

    def salib() -> None:
        each = [sobol.analyze(problem, step, False, RESAMPLES, seed=1)["ST"] for step in series.T]
        totals["salib"] = np.transpose(each)

    def ours() -> None:
        totals["ours"] = sobol_indices(series.reshape(SAMPLES, -1, 1, STEPS), FACTORS, RESAMPLES).total.value

    met = compare(
        f"{STEPS} steps, {FACTORS} factors, N = {SAMPLES}, {RESAMPLES} resamples",
        baseline=lambda: cpu_seconds(salib),
        ours=lambda: cpu_seconds(ours),
        target=20,
        rounds=1,
    )
    np.testing.assert_allclose(totals["ours"], totals["salib"], atol=1e-10)
    return int(not met)


if __name__ == "__main__":
    sys.exit(main())
