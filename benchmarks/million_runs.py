"""A million runs of a trivial model to runs.parquet on two cores, against EMA Workbench, and how that scales.

It needs `pip install ema_workbench`. With --memory it measures that of analysis and aggregation instead.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil
import pyarrow.parquet as pq

CHECKOUT = Path(__file__).parents[1]
MILLION, CORES = 1_000_000, 2
RUNS = "results/many/runs.parquet"
MODEL = """
import numpy as np

def simulate(params, seed):
    return {"y": params["a"] + params["b"]}

def with_series(params, seed):
    return {"path": np.random.default_rng(seed).random(1000)}
"""


class Cost(NamedTuple):
    seconds: float
    # Of the largest single process.
    megabytes: float


def measure(command: list[str], folder: Path) -> Cost:
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}
    started, peak = time.perf_counter(), 0
    with (folder / "output.log").open("w") as log:
        process = psutil.Popen(command, cwd=folder, env=environment, stdout=log, stderr=subprocess.STDOUT)
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(
                    peak, *(each.memory_info().rss for each in [process, *process.children(recursive=True)])
                )
            time.sleep(0.2)
    if process.returncode:
        sys.exit((folder / "output.log").read_text()[-3000:])
    return Cost(time.perf_counter() - started, peak / 1e6)


def seedsweep(
    points: int, replicates: int = 1, function: str = "simulate", target: str = RUNS, lhs: bool = False
) -> tuple[Cost, float]:
    """The cost from an empty folder with the default shards, and the bytes that a run left on disk."""
    study = {
        "model": f"trivial:{function}",
        "factors": {"a": {"from": 0.5, "to": 1000, "step": 1}, "b": {"integer": [1, points // 1000]}},
        "design": {"method": "grid", "replicates": replicates},
    }
    if lhs:
        factors = {name: {"uniform": [0, 1]} for name in "ab"}
        study |= {"factors": factors, "design": {"method": "lhs", "samples": points}}
    with tempfile.TemporaryDirectory() as name:
        folder, runs = Path(name), points * replicates
        (folder / "config" / "studies").mkdir(parents=True)
        (folder / "config" / "studies" / "many.yaml").write_text(json.dumps(study))
        (folder / "trivial.py").write_text(MODEL)
        snakemake = [sys.executable, "-m", "snakemake", "-s", str(CHECKOUT / "Snakefile")]
        cost = measure([*snakemake, target, "--cores", str(CORES)], folder)
        assert pq.read_metadata(folder / RUNS).num_rows == runs
        sizes = {file.stat().st_ino: file.stat().st_size for file in (folder / "results").rglob("*.parquet")}
        return cost, sum(sizes.values()) / runs


def ema_workbench(evaluator: str, runs: int) -> float:
    """Seconds in perform_experiments alone: neither its start-up nor saving its results counts."""
    with tempfile.TemporaryDirectory() as folder:
        measure(
            [sys.executable, str(CHECKOUT / "benchmarks" / "baselines" / "ema.py"), evaluator, str(runs)],
            Path(folder),
        )
        return float(Path(folder, "seconds").read_text())


def against_ema() -> bool:
    trial = {name: ema_workbench(name, MILLION // 20) for name in ("sequential", "multiprocessing")}
    print(
        "EMA Workbench, µs a run:", ", ".join(f"{name} {seconds * 20:.0f}" for name, seconds in trial.items())
    )
    theirs = ema_workbench(min(trial, key=lambda name: trial[name]), MILLION)
    costs = {}
    for runs in (MILLION // 10, MILLION, 10 * MILLION):
        costs[runs], disk = seedsweep(runs)
        print(
            f"{runs:,} runs: {costs[runs].seconds:.1f} s, largest process {costs[runs].megabytes:.0f} MB, "
            f"{disk:.0f} bytes a run on disk"
        )
    ours = costs[MILLION]
    growth = max(costs[10 * runs].seconds / costs[runs].seconds for runs in (MILLION // 10, MILLION))
    print(f"A million runs: EMA Workbench {theirs:.1f} s, {theirs / ours.seconds:.1f} times ours (target 3)")
    sampled, _ = seedsweep(MILLION, lhs=True)
    print(
        f"A Latin hypercube, as EMA's: {sampled.seconds:.1f} s, {theirs / sampled.seconds:.1f} times (target 5)"
    )
    print(f"Ten times the runs cost at most {growth:.1f} times the time (target 12)")
    return (
        theirs / ours.seconds >= 3
        and theirs / sampled.seconds >= 5
        and growth <= 12
        and ours.megabytes < 1000
    )


def memory() -> bool:
    cost, _ = seedsweep(10_000, 500, target="reports/many.html")
    print(f"5,000,000 runs to the report: {cost.seconds:.0f} s, largest process {cost.megabytes:.0f} MB")
    peaks = []
    for runs in (20_000, 200_000):
        cost, _ = seedsweep(runs, function="with_series")
        peaks.append(cost.megabytes)
        print(
            f"{runs * 8 / 1000:,.0f} MB of kept series: {cost.seconds:.0f} s, "
            f"largest process {cost.megabytes:.0f} MB"
        )
    return peaks[1] < min(1000, 2 * peaks[0])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--memory", action="store_true")
    sys.exit(not (memory() if parser.parse_args().memory else against_ema()))
