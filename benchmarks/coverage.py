"""How often the 95% intervals of Sobol indices hold the true value. Also draws docs/figures/coverage.png."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from seedsweep.analyses.sobol_estimator import STRETCHES, sobol_indices
from seedsweep.reporting.figures import GREY, label_axes, name_rows, panels, shared_legend

from .synthetic import ISHIGAMI, NOISY, RESHUFFLED, SOBOL_G, Known, run_design

REPETITIONS = 400
FUNCTIONS = {"Ishigami": ISHIGAMI, "Sobol's G": SOBOL_G, "a + bε": NOISY, "a + reshuffled ε": RESHUFFLED}
FIGURE = Path(__file__).parents[1] / "docs" / "figures" / "coverage.png"


def coverage(known: Known, samples: int, repetitions: int) -> pd.DataFrame:
    """The share of intervals that hold the truth, by kind of index and by the unit that is resampled."""
    rows = []
    for seed in range(repetitions):
        study = {"seed": seed, "factors": known.factors, "design": {"method": "sobol", "samples": samples}}
        values = run_design(study, y=known.function).runs["y"].to_numpy().reshape(samples, -1, 1, 1)
        for unit, stretches in (("stretches", STRETCHES), ("single blocks", samples)):
            indices = sobol_indices(values, len(known.total), 200, stretches)
            for kind in ("first", "total", "total_on_mean"):
                truth, found = np.array(getattr(known, kind)), getattr(indices, kind)
                value, half_width = found.value[: len(truth), 0], found.half_width[: len(truth), 0]
                # An inert factor's index is exactly zero with no width, which would flatter the count.
                held = (np.abs(value - truth) <= half_width)[half_width > 0]
                rows += [(unit, kind, each) for each in held]
    return pd.DataFrame(rows, columns=["unit", "kind", "held"]).pivot_table("held", "unit", "kind")


def main() -> int:
    cases = {
        f"{name}, N = {samples}": coverage(known, samples, REPETITIONS)
        for name, known in FUNCTIONS.items()
        for samples in (256, 1024)
    }
    table = pd.concat(cases)
    print(f"Coverage of 95% intervals over {REPETITIONS} repetitions\n{table.round(3)}")
    figure, (panel,) = panels(size=(6.5, 3.2))
    ours = table.xs("stretches", level="unit")
    for kind, label, marker in (
        ("first", "S1", "o"),
        ("total", "ST", "s"),
        ("total_on_mean", "ST on the mean", "^"),
    ):
        panel.plot(100 * ours[kind], range(len(ours)), marker, label=label)
    panel.axvline(95, color=GREY, linestyle=":")
    panel.set_xlim(85, 100.5)
    name_rows(panel, list(ours.index))
    label_axes(panel, "Intervals that hold the true index (%)")
    shared_legend(figure)
    figure.savefig(FIGURE, dpi=110, metadata={"Software": None})
    return int(ours.min(axis=None) < 0.9)


if __name__ == "__main__":
    sys.exit(main())
