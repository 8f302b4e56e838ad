"""`nw84_entry`, called through `load_model`, against a plain object-per-firm Python version."""

import sys
from functools import partial
from types import SimpleNamespace

from models.nelson_winter.parameters import NW84EntryParameters
from seedsweep import load_model

from .baselines import nelson_winter as plain
from .timing import compare, seconds_a_run

TARGET = 30


def main() -> int:
    values = {"periods": 100, "delta": 0.001}
    ours = partial(load_model("models.nelson_winter:nw84_entry"), values)
    baseline = partial(plain.nw84_entry, SimpleNamespace(**NW84EntryParameters(**values).model_dump()))
    met = compare(
        "nw84_entry",
        baseline=lambda: seconds_a_run(baseline, range(100)),
        ours=lambda: seconds_a_run(ours, range(1000)),
        target=TARGET,
    )
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
