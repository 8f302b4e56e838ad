"""Comparison with an independent implementation's results, within Monte Carlo error."""

import math

import numpy as np


def assert_agrees(values, mean, sd, runs, what=""):
    """The mean of `values` lies within four standard errors of a reference mean (SD `sd` over `runs` runs)."""
    ours = np.asarray(values, dtype=float)
    error = math.sqrt(sd**2 / runs + ours.var(ddof=1) / len(ours))
    rounding = 1e-5 * abs(mean) + 1e-12
    assert abs(ours.mean() - mean) <= 4 * error + rounding, (
        f"{what}: {ours.mean():.6g} against the reference {mean:.6g} (standard error {error:.2g})"
    )
