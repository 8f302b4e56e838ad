"""Whole workflows on two cores, beside seedsweep 1.0, which is taken from git's history.

`small`: the starter's 300 runs, with no `execution` key. `papers`: the five papers. `cores`: 200 slow runs on 64.
"""

import argparse
import json
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

CHECKOUT = Path(__file__).parents[1]
RELEASE = "a422ddc"
SLEEPER = "import time\n\ndef simulate(params, seed):\n    time.sleep(2)\n    return {'y': params['x'] + seed % 5}\n"


def seedsweep(source: Path, folder: Path, *arguments: str) -> float:
    """The seconds that a command of the seedsweep in `source` takes."""
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}
    started = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-P", "-m", "seedsweep", *arguments],
        cwd=folder,
        env=environment | {"PYTHONPATH": str(source / "src")},
        capture_output=True,
        text=True,
    )
    if done.returncode:
        sys.exit(done.stdout[-2000:] + done.stderr[-2000:])
    return time.perf_counter() - started


def small(source: Path, release: Path, folder: Path) -> float:
    seedsweep(release, folder, "init", ".")
    study = folder / "config" / "studies" / "rumour.yaml"
    study.write_text(re.sub(r"execution:.*", "", study.read_text()))
    return seedsweep(source, folder, "run", "--cores", "2")


def papers(source: Path, release: Path, folder: Path) -> float:
    """The release's own studies for both, and for us without its hand-made shards."""
    seedsweep(release, folder, "init", ".", "--papers")
    for study in (folder / "config" / "studies").glob("*.yaml") if source != release else ():
        study.write_text(re.sub(r"execution:.*", "", study.read_text()))
    return seedsweep(source, folder, "run", "--cores", "2")


def cores(source: Path, release: Path, folder: Path) -> float:
    """The runs sleep, so that two real cores can stand for 64."""
    study = {
        "model": "sleeper:simulate",
        "factors": {"x": {"levels": [0, 1]}},
        "design": {"method": "grid", "replicates": 100},
    }
    (folder / "config" / "studies").mkdir(parents=True)
    (folder / "config" / "studies" / "slow.yaml").write_text(json.dumps(study))
    (folder / "sleeper.py").write_text(SLEEPER)
    return seedsweep(source, folder, "run", "--cores", "64")


# Each with its rounds, and how many times as fast it must be.
CASES = {"small": (small, 5, 2.5), "papers": (papers, 1, 4 / 3), "cores": (cores, 1, 2.0)}


def compare(name: str, release: Path) -> bool:
    case, rounds, target = CASES[name]
    seconds: dict[Path, list[float]] = {release: [], CHECKOUT: []}
    for _ in range(rounds):
        for source, taken in seconds.items():
            with tempfile.TemporaryDirectory() as folder:
                taken.append(case(source, release, Path(folder)))
    then, now = map(statistics.median, seconds.values())
    verdict = "met" if then / now >= target else "MISSED"
    print(
        f"{name}: 1.0 {then:.1f} s, now {now:.1f} s, {then / now:.2f} times as fast (target {target:.2f}: {verdict})"
    )
    return then / now >= target


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="+", choices=CASES)
    names = parser.parse_args().cases
    with tempfile.TemporaryDirectory() as unpacked:
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=CHECKOUT)
        subprocess.run(["tar", "-x", "-C", unpacked], input=archive, check=True)
        subprocess.run([sys.executable, "-m", "compileall", "-q", unpacked, CHECKOUT / "src"], check=True)
        met = [compare(name, Path(unpacked)) for name in names]
    sys.exit(not all(met))
