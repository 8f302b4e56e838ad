"""Speed as a ratio of two implementations timed in turns, so that both meet the same machine."""

import statistics
import time
from collections.abc import Callable, Sequence


def cpu_seconds(work: Callable[[], object]) -> float:
    started = time.process_time()
    work()
    return time.process_time() - started


def seconds_a_run(simulate: Callable[[int], object], seeds: Sequence[int]) -> float:
    """Mean CPU time of `simulate(seed)`."""
    return cpu_seconds(lambda: [simulate(seed) for seed in seeds]) / len(seeds)


def compare(
    name: str, *, baseline: Callable[[], float], ours: Callable[[], float], target: float, rounds: int = 5
) -> bool:
    """Print how many times as fast `ours` is, and say whether that meets the target.

    Both callables return seconds. One call of `ours` is discarded, since it compiles.
    """
    ours()
    times = [(baseline(), ours()) for _ in range(rounds)]
    slow, fast = (statistics.median(column) for column in zip(*times, strict=True))
    met = slow / fast >= target
    print(
        f"{name}: baseline {slow * 1e3:.4g} ms, seedsweep {fast * 1e3:.4g} ms, "
        f"{slow / fast:.1f} times as fast (target {target:g}: {'met' if met else 'MISSED'})"
    )
    return met
