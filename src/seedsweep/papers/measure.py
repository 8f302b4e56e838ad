"""A number from the runs, with its 95% Monte Carlo interval."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ..analyses.base import t_quantile
from ..reporting.wording import to_its_precision, with_interval


@dataclass(frozen=True)
class Measure:
    """A missing value among the runs makes the measure NaN, and a NaN decides nothing."""

    value: float
    low: float
    high: float

    @classmethod
    def exact(cls, value: float) -> Self:
        return cls(float(value), float(value), float(value))

    @classmethod
    def around(cls, value: float, error: float, degrees: float = math.inf) -> Self:
        """From a standard error."""
        half_width = float(t_quantile(min(degrees, 1e9)) * error)
        return cls(float(value), float(value) - half_width, float(value) + half_width)

    @classmethod
    def mean(cls, values: ArrayLike) -> Self:
        """Of independent runs, or of differences between runs that share a seed."""
        runs = np.asarray(values, dtype=float)
        if len(runs) < 2:
            return cls(float(runs[0]) if len(runs) else math.nan, math.nan, math.nan)
        return cls.around(runs.mean(), runs.std(ddof=1) / math.sqrt(len(runs)), len(runs) - 1)

    @classmethod
    def difference(cls, first: ArrayLike, second: ArrayLike) -> Self:
        """Between the means of two independent sets of runs, with Welch's interval."""
        a, b = np.asarray(first, dtype=float), np.asarray(second, dtype=float)
        parts = np.array([a.var(ddof=1) / len(a), b.var(ddof=1) / len(b)])
        if not parts.sum():
            return cls.exact(a.mean() - b.mean())
        degrees = parts.sum() ** 2 / (parts**2 / [len(a) - 1, len(b) - 1]).sum()
        return cls.around(a.mean() - b.mean(), math.sqrt(parts.sum()), degrees)

    @classmethod
    def share(cls, happened: ArrayLike) -> Self:
        """Of runs in which something happened, with Wilson's interval."""
        runs = np.asarray(happened, dtype=bool)
        if not len(runs):
            return cls(math.nan, 0, 1)
        interval = scipy.stats.binomtest(int(runs.sum()), len(runs)).proportion_ci(method="wilson")
        return cls(float(runs.mean()), float(interval.low), float(interval.high))

    @classmethod
    def ratio(cls, numerators: ArrayLike, denominators: ArrayLike) -> Self:
        """Of two totals over runs, such as a share of pooled events. The run stays the unit of observation."""
        top, bottom = np.asarray(numerators, dtype=float), np.asarray(denominators, dtype=float)
        ratio = top.sum() / bottom.sum()
        return cls.around(
            ratio, (top - ratio * bottom).std(ddof=1) / bottom.mean() / math.sqrt(len(top)), len(top) - 1
        )

    @classmethod
    def ahead(cls, first: ArrayLike, second: ArrayLike) -> Self:
        """The share of pairs of independent runs in which the first is higher, with DeLong's interval."""
        a, b = np.asarray(first, dtype=float), np.asarray(second, dtype=float)
        pooled = scipy.stats.rankdata(np.concatenate([a, b]))
        # For each run, the share of the other set that it is ahead of.
        a_wins = (pooled[: len(a)] - scipy.stats.rankdata(a)) / len(b)
        b_wins = (pooled[len(a) :] - scipy.stats.rankdata(b)) / len(a)
        error = math.sqrt(a_wins.var(ddof=1) / len(a) + b_wins.var(ddof=1) / len(b))
        return cls.around(a_wins.mean(), error, len(a) + len(b) - 2)

    @classmethod
    def one_batch(cls, batches: ArrayLike) -> Self:
        """A statistic of independent batches of the paper's size, with the interval in which one more would fall."""
        values = np.asarray(batches, dtype=float)
        return cls.around(values.mean(), values.std(ddof=1) * math.sqrt(1 + 1 / len(values)), len(values) - 1)

    def __sub__(self, other: "Measure | float") -> Self:
        """The difference from a number, or from a measure of other, independent runs."""
        other = other if isinstance(other, Measure) else Measure.exact(other)
        half_width = math.hypot(self.high - self.low, other.high - other.low) / 2
        value = self.value - other.value
        return type(self)(value, value - half_width, value + half_width)

    def covers(self, value: float) -> bool:
        return self.low <= value <= self.high

    def above(self, bar: float, least: float = 0) -> bool | None:
        """A check that passes if the whole interval is above the bar, and is None if the runs cannot tell.

        It fails if the interval leaves no room for an excess of more than `least`.
        """
        return True if self.low > bar else False if self.high <= bar + least else None

    def below(self, bar: float, least: float = 0) -> bool | None:
        return self.scaled(-1).above(-bar, least)

    def within(self, bottom: float, top: float) -> bool | None:
        """A check that passes only if the whole interval fits, so that few runs cannot pass for likeness."""
        if bottom <= self.low and self.high <= top:
            return True
        return False if self.high < bottom or top < self.low else None

    def scaled(self, factor: float) -> Self:
        return type(self)(self.value * factor, *sorted([self.low * factor, self.high * factor]))

    def with_papers_error(self, our_runs: int, its_runs: int) -> Self:
        """Widened by the error that the paper's own, fewer runs would have."""
        growth = math.sqrt(1 + our_runs / its_runs)
        return type(self)(
            self.value, *(self.value + growth * (end - self.value) for end in (self.low, self.high))
        )

    def effect_on(self, noun: str) -> str:
        """A change in words, to follow its cause: "raises profit by 0.3 (0.2 to 0.4)"."""
        if self.low > 0:
            return f"raises {noun} by {self}"
        if self.high < 0:
            return f"lowers {noun} by {self.scaled(-1)}"
        _, low, high = to_its_precision(self.value, self.low, self.high)
        return f"does not clearly change {noun}" + (f" ({low} to {high})" if low else "")

    def __str__(self) -> str:
        return with_interval(self.value, self.low, self.high)
