"""The knowledge cluster model against plain NumPy: python -m benchmarks.knowledge_clusters"""

import sys

from seedsweep import load_model

from .timing import compare, seconds_a_run

TARGET = 12


def main() -> int:
    ours = load_model("models.knowledge_clusters:simulate")
    plain = load_model("benchmarks.baselines.knowledge_clusters:simulate")
    seeds = range(3)
    met = compare(
        "knowledge_clusters",
        baseline=lambda: seconds_a_run(lambda seed: plain({}, seed), seeds),
        ours=lambda: seconds_a_run(lambda seed: ours({}, seed), seeds),
        target=TARGET,
    )
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
