"""Noisy functions that are hard for one method or another, and each factor's true share of their variance.

Each is y = mean(x) + sd(x) × luck, where luck has mean 0 and variance 1, or an event with chance mean(x).
The hard factor is mostly worth just over 5% of a single run's variance, which is 2.5 times the threshold.
`idle` never matters, though like the others it may reshuffle the random numbers.

    specimen = ZOO["corner"]
    results = run_design({"factors": specimen.factors, "design": ...}, y=specimen)
    specimen.truth().total_on_mean["b"]
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy.special import ndtr

from seedsweep.study.factors import Factor

from .synthetic import noise

Formula = Callable[[Any], Any]
UNIT = {"uniform": [0, 1]}
# Midpoints of this many slices integrate the steps and waves below exactly, and the curves to 0.4%.
_NODES = 40


def z(x: Any) -> Any:
    """A uniform factor, scaled to mean 0 and variance 1."""
    return (x - 0.5) * 12**0.5


def _uniform(*names: str) -> dict[str, Any]:
    return dict.fromkeys([*names, "idle"], UNIT)


def _lognormal(sigma: float) -> Formula:
    mean, sd = np.exp(sigma**2 / 2), np.sqrt(np.expm1(sigma**2) * np.exp(sigma**2))
    return lambda normal: (np.exp(sigma * normal) - mean) / sd


@dataclass(frozen=True)
class Truth:
    """Shares of a single run's variance, by factor."""

    first: dict[str, float]
    total_on_mean: dict[str, float]
    # The total index of the SD between seeds.
    total_on_spread: dict[str, float]
    luck: float

    def share(self, factor: str) -> float:
        return max(self.total_on_mean[factor], self.total_on_spread[factor])


@dataclass(frozen=True)
class Specimen:
    mean: Formula
    # None makes the output an event, 0 or 1.
    sd: Formula | None
    factors: dict[str, Any] = field(default_factory=lambda: _uniform("a", "b"))
    # Turns a standard normal into luck.
    luck: Formula = lambda normal: normal
    reshuffled: bool = True

    def __call__(self, runs: pd.DataFrame) -> Any:
        x = {name: runs[name].to_numpy() for name in self.factors}
        numbered = {name: _as_numbers(values) for name, values in x.items()} if self.reshuffled else {}
        normal = noise(runs[["seed"]].assign(**numbered), *numbered)
        if self.sd is None:
            return (ndtr(normal) < self.mean(x)).astype(float)
        return self.mean(x) + self.sd(x) * self.luck(normal)

    def at_levels(self, levels: dict[str, list[Any]]) -> Self:
        """The same function with these factors at listed levels, which has a truth of its own."""
        listed = {name: {"levels": values} for name, values in levels.items()}
        return replace(self, factors=self.factors | listed)

    def truth(self) -> Truth:
        """By quadrature. An axis that a formula does not use keeps length 1, so the grid stays small."""
        nodes = np.meshgrid(*map(_nodes, self.factors.values()), indexing="ij", sparse=True)
        x, ones = dict(zip(self.factors, nodes, strict=True)), np.ones([1] * len(nodes))
        mean = self.mean(x) * ones
        sd = np.sqrt(mean * (1 - mean)) if self.sd is None else self.sd(x) * ones
        luck = np.mean(sd**2)
        variance = mean.var() + luck

        def by_factor(part: Callable[[int], float]) -> dict[str, float]:
            return {name: float(part(axis) / variance) for axis, name in enumerate(self.factors)}

        return Truth(
            by_factor(
                lambda axis: np.moveaxis(mean, axis, 0).reshape(mean.shape[axis], -1).mean(axis=1).var()
            ),
            by_factor(lambda axis: mean.var(axis=axis).mean()),
            by_factor(lambda axis: sd.var(axis=axis).mean()),
            float(luck / variance),
        )


def _as_numbers(values: Any) -> Any:
    return values if values.dtype.kind in "biuf" else pd.factorize(values, sort=True)[0]


def _nodes(form: dict[str, Any]) -> Any:
    factor = Factor.model_validate(form)
    if factor.listed:
        return np.array(factor.listed)
    count = factor.count or _NODES
    return factor.at_quantiles((np.arange(count) + 0.5) / count).astype(np.float32)


def _in_corner(x: Any) -> Any:
    return (x["b"] > 0.8) & (x["c"] > 0.8) & (x["d"] > 0.8)


def _sd(variance: float) -> Formula:
    return lambda x: variance**0.5


_HARD = 0.051**0.5
ZOO = {
    "smooth": Specimen(lambda x: 0.9**0.5 * z(x["a"]) + _HARD * z(x["b"]), _sd(0.05), reshuffled=False),
    "U-shaped": Specimen(lambda x: 0.9**0.5 * z(x["a"]) + _HARD * (z(x["b"]) ** 2 - 1) / 0.8**0.5, _sd(0.05)),
    "interaction": Specimen(
        lambda x: 0.9**0.5 * z(x["a"]) + _HARD * z(x["b"]) * z(x["c"]), _sd(0.05), _uniform("a", "b", "c")
    ),
    "corner": Specimen(lambda x: z(x["a"]) + 8 * _in_corner(x), _sd(0), _uniform("a", "b", "c", "d")),
    "low corner": Specimen(lambda x: z(x["a"]) + 3 * _in_corner(x), _sd(0.05), _uniform("a", "b", "c", "d")),
    "rare event": Specimen(lambda x: 0.2 * (x["a"] > 0.8) * (x["b"] > 0.5), None),
    "oscillation": Specimen(
        lambda x: 0.75**0.5 * z(x["a"]) + _HARD * 2**0.5 * np.sin(2 * np.pi * 11 * x["b"]), _sd(0.2)
    ),
    "spread only": Specimen(lambda x: 0.7 * z(x["a"]), lambda x: 0.7 * (1 + 0.35 * z(x["b"]))),
    # 20 z(a) + exp(2ε), less its mean.
    "heavy tail": Specimen(lambda x: 20 * z(x["a"]), _sd(np.expm1(4) * np.exp(4)), luck=_lognormal(2)),
    "90% luck": Specimen(lambda x: _HARD * (z(x["a"]) + z(x["b"])), _sd(0.9)),
    "reshuffled": Specimen(lambda x: 0.45**0.5 * z(x["a"]) + _HARD * z(x["b"]), _sd(0.5)),
    "integer": Specimen(
        lambda x: 0.85**0.5 * z(x["a"]) + 0.57 * (x["b"] == 3),
        _sd(0.1),
        {"a": UNIT, "b": {"integer": [1, 5]}, "idle": {"integer": [1, 3]}},
    ),
    "words": Specimen(
        lambda x: 0.85**0.5 * z(x["a"]) + 0.48 * (x["b"] == "quota"),
        _sd(0.1),
        {"a": UNIT, "b": {"levels": ["ban", "quota", "tax"]}, "idle": {"levels": ["left", "right"]}},
    ),
}
