"""The common shape of an analysis, and the verdicts that all of them give."""

import math
from abc import abstractmethod
from collections.abc import Iterable
from functools import lru_cache
from typing import Annotated, Any, ClassVar

import numpy as np
import pandas as pd
import scipy
from numpy.typing import ArrayLike, NDArray
from pydantic import Field

from ..errors import require_known
from ..study.designs.base import Design
from ..study.documents import Real, Strict
from ..study.schema import Study
from .results import Results

INFLUENTIAL, NEGLIGIBLE, UNRESOLVED = "influential", "negligible", "unresolved"
CONSTANT, INCOMPLETE = "constant", "incomplete"
LISTED_DESIGNS = ("grid", "oat", "table")
SAMPLE_DESIGNS = ("space", "lhs", "sobol", "morris", "fast", "grid", "table")
# The share of an output's variance below which a factor is negligible.
NEGLIGIBLE_SHARE = 0.02
# A 95% interval clears the threshold nine times in ten when the truth is this many half-widths from it.
HALF_WIDTHS_TO_SETTLE = (1.96 + 1.28) / 1.96
# An effect that is known to be small gets this part of alpha, as chance is then its likeliest cause.
SMALL_EFFECT_PART = 0.02
Floats = NDArray[np.float64]
# Positions in a list, such as each run's level.
Codes = NDArray[np.int64]
Alpha = Annotated[Real, Field(gt=0, lt=1, description="Significance level, after Holm's adjustment.")]
VarianceShare = Annotated[Real, Field(gt=0, lt=1, description="A smaller share of variance is negligible.")]


class Analysis(Strict):
    # The designs that it is valid for; none means all.
    designs: ClassVar[tuple[str, ...]] = ()
    # Those that get it when a study lists no analyses.
    default_for: ClassVar[tuple[str, ...]] = ()
    # Whether it needs common seeds, needs independent seeds, or takes either.
    paired: ClassVar[bool | None] = None
    repeatable: ClassVar[bool] = False
    # Whether its table has verdicts, on which a budget can be spent.
    gives_verdicts: ClassVar[bool] = True

    method: str
    outputs: list[str] | None = Field(None, min_length=1, description="Default: all of the study's outputs.")

    @classmethod
    def objection_to(cls, design: Design) -> str:
        """Why the analysis would mislead under this design, if it would."""
        if cls.designs and design.method not in cls.designs:
            return f"needs the design {' or '.join(cls.designs)}, not {design.method}."
        if cls.paired is True and not design.common_seeds:
            return "pairs runs by seed, and needs `common_seeds: true`."
        if cls.paired is False and design.common_seeds:
            return "assumes independent runs, but under common seeds they are paired."
        return ""

    @classmethod
    def is_default_for(cls, design: Design) -> bool:
        return design.method in cls.default_for and not cls.objection_to(design)

    @classmethod
    def default_options(cls, design: Design) -> dict[str, Any]:
        """Those that it is given where it is the design's default."""
        return {}

    @classmethod
    def is_always_run_for(cls, design: Design) -> bool:
        """Whether a study gets it whatever analyses it lists."""
        return False

    def check(self, study: Study, factors: list[str]) -> None:
        """Raise a BadKey for an option that does not fit the study."""

    def named_results(self) -> list[tuple[str, str, str | None]]:
        """The names that can be checked only against what the model returns; see `CheckedStudy`."""
        return [("outputs", name, None) for name in self.outputs or ()]

    def outputs_of(self, results: Results) -> list[str]:
        for name in self.outputs or ():
            require_known("outputs", name, results.outputs, "an output of the study")
        return self.outputs or results.outputs

    def conclude(self, table: pd.DataFrame) -> pd.DataFrame:
        """Finish a table that holds the rows of every listing of this method, as a joint adjustment needs."""
        return table

    def beyond_reach(self, tables: dict[str, pd.DataFrame]) -> pd.Series:
        """Which rows of its table no further runs could settle, so that a budget is not spent on them."""
        return pd.Series(False, tables[self.method].index)

    @abstractmethod
    def run(self, results: Results) -> dict[str, pd.DataFrame]:
        """Tables by name. Each becomes analysis/NAME.parquet, and NAME is `method` or begins with it and _."""


def frame(rows: Iterable[dict[str, Any]], columns: str) -> pd.DataFrame:
    """A table with these columns and then `scenario`, even if it has no rows."""
    return pd.DataFrame(list(rows), columns=[*columns.split(), "scenario"])


def is_constant(values: ArrayLike) -> bool:
    """Whether the finite values differ by no more than rounding."""
    finite = np.asarray(values)[np.isfinite(values)]
    return len(finite) > 0 and bool(np.ptp(finite) <= 8 * np.finfo(float).eps * np.abs(finite).max())


def is_yes_or_no(values: ArrayLike) -> bool:
    numbers = np.asarray(values, dtype=float)
    finite = numbers[np.isfinite(numbers)]
    return bool(len(finite) and np.isin(finite, (0, 1)).all())


def flaw_of(values: ArrayLike) -> str | None:
    """The verdict that an output earns whatever the factor, if any."""
    if not np.isfinite(values).all():
        return INCOMPLETE
    return CONSTANT if is_constant(values) else None


def verdict_of(low: float, high: float, threshold: float) -> str:
    """An effect is settled once its whole interval lies on one side of the threshold."""
    if low > threshold:
        return INFLUENTIAL
    return NEGLIGIBLE if high < threshold else UNRESOLVED


def with_verdicts(table: pd.DataFrame, influential: pd.Series, negligible: pd.Series) -> pd.DataFrame:
    """Give a verdict to each row whose output has no flaw."""
    verdicts = np.select(
        [influential.astype(bool), negligible.astype(bool)], [INFLUENTIAL, NEGLIGIBLE], UNRESOLVED
    )
    return table.assign(verdict=table["verdict"].astype(object).where(table["verdict"].notna(), verdicts))


def holm(p_values: ArrayLike) -> Floats:
    """Holm's (1979) step-down adjustment. A NaN stands for a test that was not made."""
    # Not statsmodels' multipletests, which runs the garbage collector on each call.
    given = np.asarray(p_values, dtype=float)
    made = np.argsort(given)[: np.count_nonzero(~np.isnan(given))]
    adjusted = np.full(len(given), np.nan)
    adjusted[made] = np.minimum(1, np.maximum.accumulate(given[made] * np.arange(len(made), 0, -1)))
    return adjusted


def standardised(values: Floats) -> Floats:
    """With mean 0 and variance 1. Scaling by the range first keeps tiny values from vanishing when squared."""
    centred = (values - values.mean()) / np.ptp(values)
    return centred / centred.std()


def ranks_of(values: ArrayLike) -> Floats:
    """Mid-ranks. This and `chi_square_tail` spare most jobs the second that importing scipy.stats takes."""
    return np.asarray(pd.Series(np.ravel(values)).rank()).reshape(np.shape(values))


def slices_of(factor: pd.Series, most: int) -> Codes:
    """A slice for each level, the top one included, or `most` equally full slices of a numeric range."""
    numeric = factor.dtype.kind in "biuf"
    codes, levels = pd.factorize(factor, sort=numeric, use_na_sentinel=False)
    if numeric and len(levels) > most:
        below = np.cumsum(np.bincount(codes)) - np.bincount(codes)
        codes = pd.factorize(below[codes] * most // len(codes), sort=True)[0]
    return np.asarray(codes)


def chi_square_tail(statistic: ArrayLike, degrees: ArrayLike) -> Any:
    return scipy.special.chdtrc(degrees, statistic)


def t_quantile(degrees: ArrayLike) -> Any:
    """The multiple of a standard error that gives a 95% interval."""
    return scipy.special.stdtrit(np.asarray(degrees, dtype=float), 0.975)


def sd_bias(count: int) -> float:
    """The expected SD of so many normal draws, as a share of the true one."""
    return math.sqrt(2 / (count - 1)) * math.exp(math.lgamma(count / 2) - math.lgamma((count - 1) / 2))


@lru_cache(maxsize=4)
def bootstrap_weights(units: int, resamples: int) -> Floats:
    """How often each unit is drawn in each resample. Seeded, so that a report can be rebuilt exactly."""
    weights = (
        np.random.default_rng(units).multinomial(units, np.full(units, 1 / units), resamples).astype(float)
    )
    weights.flags.writeable = False
    return weights


def is_near(half_width: float, threshold: float) -> bool:
    """Whether an interval that holds the threshold is so narrow that no sample can be promised to clear it."""
    return half_width <= threshold / 2


def planned_distance(estimate: float, half_width: float, threshold: float) -> float:
    """How far from the threshold the truth is taken to lie, with nine chances in ten that it is no nearer.

    The least distance is one at which a verdict that is still open afterwards `is_near` the threshold.
    """
    return max(estimate - threshold - 0.65 * half_width, 0.7 * threshold)


def growth_to_settle(estimate: float, half_width: float, threshold: float) -> float:
    """By how much a sample must grow, at least twofold, for an interval that shrinks as 1/√N to clear the threshold."""
    if not np.isfinite(half_width):
        return 2.0
    return max(
        2.0, (HALF_WIDTHS_TO_SETTLE * half_width / planned_distance(estimate, half_width, threshold)) ** 2
    )


def power_of_two(least: float) -> float:
    return float(2 ** np.ceil(np.log2(least)))
