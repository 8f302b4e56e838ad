"""What the rank tests of any number of levels share: a row for each factor, and a post-hoc row for each pair."""

import math
from abc import abstractmethod
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from ..study.factors import level_text
from .base import LISTED_DESIGNS, Floats, flaw_of, frame, holm
from .comparisons import Comparison, RankTest
from .deterministic import deterministic_outputs
from .results import Results

_PAIR_COLUMNS = "output factor level_a level_b mean_difference statistic p_value p_adjusted differs"
# One output's row, and its pairs of levels if there is anything to compare.
Compared = tuple[dict[str, Any], pd.DataFrame | None]


class ManyLevelsTest(RankTest):
    default_for: ClassVar[tuple[str, ...]] = LISTED_DESIGNS
    columns: ClassVar[str]

    def run(self, results: Results) -> dict[str, pd.DataFrame]:
        outputs, rows, all_pairs = self.outputs_of(results), [], []
        copied = deterministic_outputs(results, outputs)
        for comparison in self.comparisons_of(results):
            for output in outputs:
                values = comparison.runs[output].to_numpy(dtype=float)
                names = {"output": output, "factor": comparison.factor, "scenario": comparison.scenario}
                gaps = {"missing": (~np.isfinite(values)).sum(), "verdict": flaw_of(values)}
                facts = self.facts(results, comparison, deterministic=output in copied)
                if output in copied:
                    row, pairs = self._compare_copies(
                        comparison, output, declared=results.study.deterministic
                    )
                else:
                    row, pairs = self._compare(comparison, output)
                rows.append(names | gaps | facts | row)
                if pairs is not None:
                    all_pairs.append(pairs.assign(**names))
        no_pairs = frame([], _PAIR_COLUMNS)
        return {
            self.method: self.judge(frame(rows, self.columns)),
            f"{self.method}_pairs": pd.concat(all_pairs)[no_pairs.columns] if all_pairs else no_pairs,
        }

    @abstractmethod
    def _compare(self, comparison: Comparison, output: str) -> Compared: ...

    @abstractmethod
    def _compare_copies(self, comparison: Comparison, output: str, *, declared: bool) -> Compared:
        """For an output whose replicates all agree. `declared` is whether the study says that they must."""


def pair_table(
    comparison: Comparison, means: Floats, statistic: Floats, p_value: Floats, alpha: float
) -> pd.DataFrame:
    first, second = comparison.pairs()
    texts = np.array(
        [level_text(level) for level in comparison.levels[: second.max(initial=0) + 1]], dtype=object
    )
    adjusted = holm(p_value)
    return pd.DataFrame(
        {
            "level_a": texts[first],
            "level_b": texts[second],
            "mean_difference": means[second] - means[first],
            "statistic": statistic,
            "p_value": p_value,
            "p_adjusted": adjusted,
            "differs": adjusted < alpha,
        }
    )


def without_tests(pairs: pd.DataFrame, values: Floats) -> pd.DataFrame:
    """Pairs of levels of a deterministic output, whose means differ or do not."""
    rounding = 1e-12 * np.abs(values[np.isfinite(values)]).max()
    untested = dict.fromkeys(["statistic", "p_value", "p_adjusted"], math.nan)
    return pairs.assign(**untested, differs=pairs["mean_difference"].abs() > rounding)
