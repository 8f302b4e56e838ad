"""The green tipping kernel against plain NumPy: `python -m benchmarks.green_tipping`."""

import sys

from .twins import compare_twins

SETTINGS = {"no policy": {}, "reference policy": {"tax": 0.1, "subsidy": 0.05}}

if __name__ == "__main__":
    sys.exit(not compare_twins("green_tipping", SETTINGS, range(1, 21), target=5))
