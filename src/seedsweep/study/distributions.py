"""The distributions that have named parameters. SciPy is imported only when one is drawn from."""

import math
from abc import abstractmethod
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self

from pydantic import ConfigDict, Field, model_validator

from ..errors import suggest
from .documents import Real, Strict, optional

if TYPE_CHECKING:
    from numpy.typing import NDArray

# Quantiles stay this far inside a distribution that has no end.
LEAST_QUANTILE = 1e-12
_LEAST_MASS = 1e-100
Positive = Annotated[Real, Field(gt=0)]


class Distribution(Strict):
    """One of SciPy's, cut off at `low` and `high` if they are given."""

    # The ends before any cut.
    natural_ends: ClassVar[tuple[float, float]] = (0.0, math.inf)

    low: Real | None = optional(None, "Leave out values below this.")
    high: Real | None = optional(None, "Leave out values above this.")

    @model_validator(mode="after")
    def _has_a_range(self) -> Self:
        if self.ends[0] >= self.ends[1]:
            raise ValueError(
                "the range is empty or reversed. Give `low` below `high`, among possible values."
            )
        return self

    @abstractmethod
    def from_scipy(self, stats: Any) -> Any: ...

    @property
    def ends(self) -> tuple[float, float]:
        low, high = self.natural_ends
        return low if self.low is None else max(low, self.low), high if self.high is None else self.high

    def check(self) -> None:
        """Raises ValueError for what only SciPy can tell."""
        _, start, stop = self._stretch()
        if not abs(stop - start) > _LEAST_MASS:
            raise ValueError(
                "next to no chance lies between `low` and `high`. Widen them, or move the centre."
            )

    def at_quantiles(self, quantiles: "NDArray[Any]") -> "NDArray[Any]":
        import numpy as np

        uncut, start, stop = self._stretch()
        inverse = uncut.ppf if start < stop else uncut.isf
        values = inverse(start + np.clip(quantiles, LEAST_QUANTILE, 1 - LEAST_QUANTILE) * (stop - start))
        values = np.where(quantiles <= 0, self._end_or(0, values), values)
        values = np.where(quantiles >= 1, self._end_or(1, values), values)
        if hasattr(uncut, "pmf"):
            return np.clip(values, *np.trunc([np.ceil(self.ends[0]), np.floor(self.ends[1])])).astype(
                np.int64
            )
        return np.asarray(np.clip(values, *self.ends))

    def quantiles_of(self, values: "NDArray[Any]") -> "NDArray[Any]":
        import numpy as np

        uncut, start, stop = self._stretch()
        chance = uncut.cdf if start < stop else uncut.sf
        reached = (chance(values) + chance(values - 1)) / 2 if hasattr(uncut, "pmf") else chance(values)
        return np.asarray(np.clip((reached - start) / (stop - start), 0, 1))

    def _end_or(self, side: int, values: "NDArray[Any]") -> Any:
        return self.ends[side] if math.isfinite(self.ends[side]) else values

    def _stretch(self) -> tuple[Any, float, float]:
        """The uncut distribution, and its chances at the ends. In the upper half they count from the top."""
        from scipy import stats

        uncut, (low, high) = self.from_scipy(stats), self.ends
        if hasattr(uncut, "pmf") and math.isfinite(low):
            low = math.ceil(low) - 1
        chance = uncut.cdf if uncut.cdf(low) < 0.5 else uncut.sf
        return uncut, float(chance(low)), float(chance(high))

    def describe(self) -> str:
        given = {key: value for key, value in self if value is not None}
        ends_last = sorted(given, key=lambda key: key in ("low", "high"))
        return ", ".join(given[key] if key == "name" else f"{key} {given[key]:g}" for key in ends_last)


class Normal(Distribution):
    natural_ends: ClassVar[tuple[float, float]] = (-math.inf, math.inf)

    mean: Real
    sd: Positive

    def from_scipy(self, stats: Any) -> Any:
        return stats.norm(self.mean, self.sd)

    def check(self) -> None:
        if (self.low, self.high) != (None, None):
            super().check()

    def at_quantiles(self, quantiles: "NDArray[Any]") -> "NDArray[Any]":
        if (self.low, self.high) != (None, None):
            return super().at_quantiles(quantiles)
        # Stored runs depend on the last bit of this.
        import numpy as np
        from scipy.special import ndtri

        return self._from_normal(
            self.mean + self.sd * ndtri(np.clip(quantiles, LEAST_QUANTILE, 1 - LEAST_QUANTILE))
        )

    def _from_normal(self, values: "NDArray[Any]") -> "NDArray[Any]":
        return values


class Lognormal(Normal):
    """`mean` and `sd` are those of the natural logarithm; `low` and `high` are values of the factor."""

    natural_ends: ClassVar[tuple[float, float]] = (0.0, math.inf)

    def from_scipy(self, stats: Any) -> Any:
        return stats.lognorm(self.sd, scale=math.exp(min(self.mean, 700)))

    def _from_normal(self, values: "NDArray[Any]") -> "NDArray[Any]":
        import numpy as np

        return np.exp(values)


class Beta(Distribution):
    """Stretched to run from `low` to `high`."""

    natural_ends: ClassVar[tuple[float, float]] = (-math.inf, math.inf)

    a: Positive
    b: Positive
    low: Real = 0.0
    high: Real = 1.0

    def from_scipy(self, stats: Any) -> Any:
        return stats.beta(self.a, self.b, self.low, self.high - self.low)


class Gamma(Distribution):
    shape: Positive
    scale: Positive

    def from_scipy(self, stats: Any) -> Any:
        return stats.gamma(self.shape, scale=self.scale)


class Weibull(Distribution):
    shape: Positive
    scale: Positive

    def from_scipy(self, stats: Any) -> Any:
        return stats.weibull_min(self.shape, scale=self.scale)


class Exponential(Distribution):
    mean: Positive

    def from_scipy(self, stats: Any) -> Any:
        return stats.expon(scale=self.mean)


class FromScipy(Distribution):
    """Any distribution of scipy.stats, with its parameters under SciPy's names."""

    natural_ends: ClassVar[tuple[float, float]] = (-math.inf, math.inf)
    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, Real]

    name: str

    def from_scipy(self, stats: Any) -> Any:
        families = {
            name: each
            for name, each in vars(stats).items()
            if isinstance(each, stats.rv_continuous | stats.rv_discrete)
        }
        if self.name not in families:
            raise ValueError(
                f"'{self.name}' is no distribution of scipy.stats. {suggest(self.name, families)}"
            )
        family, given = families[self.name], self.model_extra or {}
        needed = (family.shapes or "").replace(",", " ").split()
        optional = ["loc"] if hasattr(family, "pmf") else ["loc", "scale"]
        if not set(needed) <= given.keys() <= {*needed, *optional}:
            raise ValueError(
                f"{self.name} needs {', '.join(needed) or 'no parameter'}, and may have "
                f"{', '.join(optional)}, low and high. Give those."
            )
        uncut = family(**given)
        if math.isnan(uncut.support()[0]) or (hasattr(family, "pmf") and given.get("loc", 0) % 1):
            raise ValueError(f"SciPy's {self.name} does not take these values. Look it up in scipy.stats.")
        return uncut
