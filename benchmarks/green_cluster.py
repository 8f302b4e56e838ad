"""The green cluster kernel against plain NumPy: `python -m benchmarks.green_cluster`."""

import sys

from .twins import compare_twins

SETTINGS = {"no instrument": {}, "all three at 25%": {"fine": 0.25, "grant": 0.25, "incentive": 0.25}}

if __name__ == "__main__":
    sys.exit(not compare_twins("green_cluster", SETTINGS, range(1, 41), target=15))
