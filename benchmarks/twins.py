"""A kernel against a plain version that makes the same draws, and so must give the same runs."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from seedsweep import load_model

from .timing import compare, seconds_a_run


def compare_twins(
    model: str, settings: dict[str, dict[str, float]], seeds: Sequence[int], target: float
) -> bool:
    ours, plain = (
        load_model(f"{package}.{model}:simulate") for package in ("models", "benchmarks.baselines")
    )
    met = []
    for name, setting in settings.items():
        for seed in seeds:
            result = ours(setting, seed)
            for key, expected in plain(setting, seed).items():
                np.testing.assert_allclose(
                    result[key], expected, rtol=1e-9, atol=1e-9, err_msg=f"{key}, seed {seed}"
                )
        baseline, kernel = (partial(seconds_a_run, partial(each, setting), seeds) for each in (plain, ours))
        met.append(compare(f"{model}, {name}", baseline=baseline, ours=kernel, target=target))
    return all(met)
