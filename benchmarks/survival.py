"""How often a paper's verdict is said to survive or to flip, where the truth is known."""

from collections import Counter
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numpy as np
import pandas as pd

from seedsweep.papers import Ledger, Measure
from seedsweep.papers.robustness import Survival
from seedsweep.study.project_files import PaperFile

TRIALS = 1000
# How far the model's mean lies from 50 along x, in standard errors, and the published value.
CASES: dict[str, tuple[Callable[[float], float], float]] = {
    "a perfect copy": (lambda x: 0, 50),
    "off by 3 in a quarter of the range": (lambda x: 3 * (x < 0.25), 50),
    "off by 3 in 8% of the range": (lambda x: 3 * (x > 0.92), 50),
    "off by 2 everywhere": (lambda x: 0, 52),
}


def outcomes(
    shift: Callable[[float], float],
    published: Any,
    trials: int,
    at_defaults: str = "reproduced",
    seed: int = 0,
) -> pd.Series:
    """The share of trials with each outcome, at 96 points of three factors."""
    claims = {"y": {"statement": "y", "published": published}}
    file = PaperFile.model_validate({"title": "t", "citation": "c", "studies": ["s"], "claims": claims})
    rng, found = np.random.default_rng(seed), Counter({"survives": 0, "flips": 0, "open": 0})
    for _ in range(trials):
        factors = pd.DataFrame({name: (rng.permutation(96) + 0.5) / 96 for name in "xyz"})
        ledgers = [Ledger(file) for _ in factors.index]
        for x, ledger in zip(factors["x"], ledgers, strict=True):
            ledger.compare("y", Measure.around(50 + shift(x) + rng.normal(), 1))
        variation: Any = SimpleNamespace(ledgers=ledgers, factors=factors)
        found[Survival(variation, "y", at_defaults).outcome] += 1
    return pd.Series(found) / trials


if __name__ == "__main__":
    print(pd.DataFrame({name: outcomes(*case, TRIALS, seed=1) for name, case in CASES.items()}).T)
