"""The kernel's own generator against NumPy's, and its distributions against their definitions."""

import numpy as np
import pytest
from scipy import stats

from models.nelson_winter import draws


def started(seed):
    stream = np.zeros(1, draws.STREAM)[0]
    draws.start(stream, np.uint64(seed))
    return stream


@pytest.mark.parametrize("seed", [0, 1, 2**31 - 1])
def test_uniforms_are_those_of_numpy_sfc64(seed):
    bits = np.random.SFC64()
    bits.state = bits.state | {"state": {"state": np.array([seed, seed, seed, 1], dtype=np.uint64)}}
    expected = np.random.Generator(bits).random(draws.WARM_UP_DRAWS + 500)[draws.WARM_UP_DRAWS :]
    stream = started(seed)
    assert [draws.uniform(stream) for _ in range(500)] == expected.tolist()


def test_neighbouring_seeds_are_unrelated():
    first = np.array([draws.uniform(started(seed)) for seed in range(5000)])
    assert stats.kstest(first, "uniform").pvalue > 0.001
    assert stats.pearsonr(first[:-1], first[1:]).pvalue > 0.001


def test_normal_pairs_are_standard_and_uncorrelated():
    stream = started(0)
    x, y = np.array([draws.normal_pair(stream) for _ in range(10_000)]).T
    assert min(stats.kstest(x, "norm").pvalue, stats.kstest(y, "norm").pvalue) > 0.001
    assert stats.pearsonr(x, y).pvalue > 0.001


@pytest.mark.parametrize("mean", [0, 0.05, 0.5, 2000])
def test_poisson_has_its_mean_and_variance(mean):
    stream, size = started(0), 5000
    counts = np.array([draws.poisson(stream, float(mean)) for _ in range(size)])
    assert abs(counts.mean() - mean) <= 4 * np.sqrt(mean / size)
    assert abs(counts.var(ddof=1) - mean) <= 4 * np.sqrt((mean + 2 * mean**2) / size)
