"""The forest commons against a plain C++ sweep, and its growth with agents and area. Needs g++.

Run as `python -m benchmarks.forest_commons`.
"""

import shutil
import subprocess
import sys
import tempfile
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np

from seedsweep import load_model

from .timing import compare, seconds_a_run

SOURCE = Path(__file__).parent / "baselines" / "forest_commons.cpp"
TARGET = 10
TIMED_RUNS = 3
COMPARED_RUNS = 20
MAX_STANDARD_ERRORS = 4
BASELINE_COLUMNS = ("payoff", "green_share", "biomass_share", "mean_belief", "threshold_share", "rule_share")

# World sizes and agents: a small case, then one that is 100 times as large in area, agents or both.
GROWTH_CASES = {
    "agents and area": ((50, 100), (500, 10_000)),
    "area alone": ((100, 1), (1000, 1)),
    "agents alone": ((50, 1000), (50, 100_000)),
}
SCALE = 100
MAX_EXPONENT = 1.2  # Above 1, since a large world no longer fits the processor's caches.


def run_baseline(program: Path, model: str, max_biomass: int, runs: int) -> np.ndarray:
    """A row a run: CPU seconds, then BASELINE_COLUMNS."""
    command = [str(program), model, str(max_biomass), "0", str(runs)]
    printed = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    return np.loadtxt(printed.splitlines(), ndmin=2)


def is_same_model(program: Path, model: str) -> bool:
    """Do the means of the last 100 periods agree? At max_biomass 20, where every mechanism still shows."""
    theirs = run_baseline(program, model, 20, COMPARED_RUNS)[:, 1:]
    simulate = load_model(f"models.forest_commons:{model}")
    runs = [simulate({"max_biomass": 20}, seed) for seed in range(5 * COMPARED_RUNS)]
    gaps = {}
    for name, plain in zip(BASELINE_COLUMNS, theirs.T, strict=True):
        if name in runs[0]:
            ours = np.array([run[name][-100:].mean() for run in runs])
            error = np.sqrt(ours.var(ddof=1) / len(ours) + plain.var(ddof=1) / len(plain))
            gaps[name] = abs(ours.mean() - plain.mean()) / error
    widest = max(gaps, key=gaps.__getitem__)
    same = all(gap <= MAX_STANDARD_ERRORS for gap in gaps.values())
    print(
        f"{model}: the widest of {len(gaps)} gaps to the baseline is {gaps[widest]:.1f} standard errors, "
        f"in {widest} ({'same model' if same else 'DIFFERENT'})"
    )
    return same


def is_fast(program: Path, model: str, max_biomass: int) -> bool:
    simulate = partial(load_model(f"models.forest_commons:{model}"), {"max_biomass": max_biomass})
    return compare(
        f"{model}, max_biomass {max_biomass}",
        baseline=lambda: run_baseline(program, model, max_biomass, TIMED_RUNS)[:, 0].mean(),
        ours=lambda: seconds_a_run(simulate, range(TIMED_RUNS)),
        target=TARGET,
        rounds=11,
    )


def seconds_and_bytes(world_size: int, n_agents: int) -> tuple[float, int]:
    params = {"world_size": world_size, "n_agents": n_agents, "periods": 100}
    simulate = partial(load_model("models.forest_commons:institution"), params)
    seconds = min(seconds_a_run(simulate, [seed]) for seed in range(3))
    tracemalloc.start()  # It sees every array, since the kernels allocate none.
    simulate(0)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return seconds, peak


def is_linear(what: str) -> bool:
    small, large = (np.array(seconds_and_bytes(*case)) for case in GROWTH_CASES[what])
    time_exponent, memory_exponent = np.log(large / small) / np.log(SCALE)
    linear = max(time_exponent, memory_exponent) <= MAX_EXPONENT
    print(
        f"{what} × {SCALE}: {small[0] * 1e3:.3g} to {large[0] * 1e3:.4g} ms (exponent {time_exponent:.2f}), "
        f"{small[1] / 1e6:.2g} to {large[1] / 1e6:.3g} MB (exponent {memory_exponent:.2f}; "
        f"limit {MAX_EXPONENT}: {'met' if linear else 'MISSED'})"
    )
    return bool(linear)


def main() -> int:
    compiler = shutil.which("g++")
    if compiler is None:
        sys.exit("This benchmark compiles its baseline with g++, which is not on the PATH. Install it first.")
    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder, "forest_commons")
        subprocess.run([compiler, "-O2", "-std=c++17", str(SOURCE), "-o", str(program)], check=True)
        models = ("base", "institution")
        verdicts = [is_same_model(program, model) for model in models]
        verdicts += [is_fast(program, model, max_biomass) for model in models for max_biomass in (10, 20)]
    verdicts += [is_linear(what) for what in GROWTH_CASES]
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
