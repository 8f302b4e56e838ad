"""The surrogate's CPU time and memory for 20 factors and 5 outputs, as the runs grow.

python -m benchmarks.surrogate_scaling
"""

import sys
import time
import tracemalloc

import numpy as np
import pandas as pd

from seedsweep import analyse

from .synthetic import noise, run_design
from .zoo import UNIT, z

MOST_GROWTH = 15
FACTORS = {f"x{number}": UNIT for number in range(20)}
OUTPUTS = {
    "smooth": lambda runs: z(runs["x0"]) + z(runs["x1"]) ** 2 + noise(runs),
    "pair": lambda runs: z(runs["x2"]) * z(runs["x3"]) + noise(runs) / 2,
    "spread": lambda runs: runs["x4"] + runs["x5"] * noise(runs),
    "box": lambda runs: (runs["x6"] > 0.7) * (runs["x7"] < 0.5) + noise(runs) / 4,
    # This one needs the network.
    "tips": lambda runs: np.tanh(sum(z(runs[f"x{number}"]) for number in range(8, 14))) + noise(runs) / 9,
}


def cost(method: str, samples: int) -> dict[str, float]:
    results = run_design({"factors": FACTORS, "design": {"method": method, "samples": samples}}, **OUTPUTS)
    start = time.process_time()
    analyse(results, "surrogate")
    seconds = time.process_time() - start
    # Tracing slows the analysis, so it gets a turn of its own.
    tracemalloc.start()
    analyse(results, "surrogate")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return {"CPU seconds": seconds, "peak MB": peak / 1e6}


def main() -> int:
    import sklearn.neural_network  # noqa: F401 (so that the first size does not pay for the import)

    sizes = [("space", 2000), ("space", 20_000), ("lhs", 1_000_000)]
    table = pd.DataFrame({size: cost(*size) for size in sizes}).T
    growth = table.iloc[1] / table.iloc[0]
    print(table.round(1).to_string(), f"\nTen times the runs:\n{growth.round(1).to_string()}", sep="\n")
    return int((growth > MOST_GROWTH).any())


if __name__ == "__main__":
    sys.exit(main())
