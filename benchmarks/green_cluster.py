"""The green cluster kernel against plain NumPy: `python -m benchmarks.green_cluster`."""

import sys
from functools import partial

import numpy as np

from benchmarks.timing import compare, seconds_a_run
from seedsweep import load_model

TARGET = 15
SEEDS = range(1, 41)
SETTINGS = {"no instrument": {}, "all three at 25%": {"fine": 0.25, "grant": 0.25, "incentive": 0.25}}

ours = load_model("models.green_cluster:simulate")
plain = load_model("benchmarks.baselines.green_cluster:simulate")


def measure(name: str, setting: dict[str, float]) -> bool:
    """Check that both versions give the same runs, then time them."""
    for seed in SEEDS:
        result = ours(setting, seed)
        for key, expected in plain(setting, seed).items():
            np.testing.assert_allclose(
                result[key], expected, rtol=1e-9, atol=1e-9, err_msg=f"{key}, seed {seed}"
            )
    return compare(
        f"green_cluster, {name}",
        baseline=lambda: seconds_a_run(partial(plain, setting), SEEDS),
        ours=lambda: seconds_a_run(partial(ours, setting), SEEDS),
        target=TARGET,
    )


if __name__ == "__main__":
    met = [measure(name, setting) for name, setting in SETTINGS.items()]
    sys.exit(0 if all(met) else 1)
