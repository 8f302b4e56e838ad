"""Standardised regression coefficients and partial rank correlations (Marino et al. 2008), for any sample."""

import math
from abc import abstractmethod
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from pydantic import Field

from ..study.documents import Real
from .base import SAMPLE_DESIGNS, Alpha, Analysis, frame, holm, is_constant, t_quantile, with_verdicts
from .formulas import MAX_TERMS
from .observations import Observations, observations
from .results import Results

_COLUMNS = (
    "output factor estimate low high p_value p_adjusted r_squared verdict n missing "
    "estimate_run low_run high_run r_squared_run share_high confounded"
)
_LEVEL_OF = " = "


class LinearMeasure(Analysis):
    designs: ClassVar[tuple[str, ...]] = SAMPLE_DESIGNS
    default_for: ClassVar[tuple[str, ...]] = ("lhs",)
    on_ranks: ClassVar[bool] = False

    alpha: Alpha = 0.05
    threshold: Real = Field(0.14, gt=0, lt=1, description="A smaller coefficient is negligible.")
    min_r_squared: Real = Field(0.7, ge=0, le=1, description="A poorer fit clears no factor.")

    def run(self, results: Results) -> dict[str, pd.DataFrame]:
        rows, unfitted = [], [{"factor": name} for name in results.factors]
        for observed in observations(results, self.outputs_of(results)):
            fitted = self._fit(observed.factors, pd.Series(observed.means, observed.factors.index))
            rows += [
                observed.cells | row for row in [self._completed(row, observed) for row in fitted] or unfitted
            ]
        table = frame(rows, _COLUMNS)
        table["p_adjusted"] = holm(table["p_value"])
        small = (table[["low_run", "high_run"]].astype(float).abs() < self.threshold).all(axis=1)
        found = ~small & (table["p_adjusted"] < self.alpha)
        table["confounded"] = table["confounded"].eq(True) & found
        # What the fit leaves unexplained may be noise, or a factor's effect that is not monotone.
        nothing_hidden = table["share_high"].astype(float) < self.threshold**2
        cleared = small & nothing_hidden & (table["r_squared"] >= self.min_r_squared)
        return {self.method: with_verdicts(table, found & ~table["confounded"], cleared)}

    def _completed(self, row: dict[str, Any], observed: Observations) -> dict[str, Any]:
        """With the coefficient of single runs, and what else the factor may do."""
        names = [
            name for name in observed.factors if f"{row['factor']}{_LEVEL_OF}".startswith(name + _LEVEL_OF)
        ]
        factor, kept = max(names, key=len), observed.variance_kept
        in_runs = {
            f"{name}_run": row[name] if kept == 1 else self._in_single_runs(row[name], row["r_squared"], kept)
            for name in ("estimate", "low", "high")
        }
        return (
            row
            | in_runs
            | {
                "r_squared_run": row["r_squared"] * kept,
                "share_high": observed.largest_shares.get(factor),
                "confounded": row["p_value"] < self.alpha and observed.is_confounded(factor, self.alpha),
            }
        )

    def _fit(self, factors: pd.DataFrame, values: pd.Series) -> list[dict[str, Any]]:
        """A row a term, or none if the sample cannot tell the terms apart."""
        from statsmodels.regression.linear_model import OLS

        words = [name for name in factors if factors[name].dtype.kind not in "biuf"]
        if factors.columns.empty or is_constant(values) or factors[words].nunique().sum() > MAX_TERMS:
            return []
        terms = pd.get_dummies(factors, columns=words, prefix_sep=_LEVEL_OF, drop_first=True).astype(float)
        terms = terms.loc[:, terms.nunique() > 1]
        if self.on_ranks:
            terms, values = terms.rank(), values.rank()
        matrix = np.column_stack([np.ones(len(terms)), (terms - terms.mean()) / terms.std()])
        if len(matrix) < matrix.shape[1] + 3 or np.linalg.matrix_rank(matrix) < matrix.shape[1]:
            return []
        with np.errstate(all="ignore"):
            fit = OLS(((values - values.mean()) / values.std()).to_numpy(), matrix).fit(
                cov_type="HC3", use_t=True
            )
            rows = [
                self._coefficient(fit, position) | {"p_value": fit.pvalues[position]}
                for position in range(1, matrix.shape[1])
            ]
        for row, position in zip(rows, range(1, matrix.shape[1]), strict=True):
            if abs(fit.params[position]) < 1e-10:
                # A perfect fit leaves only rounding errors, whose ratios mean nothing.
                row |= {"estimate": 0.0, "p_value": 1.0} | (
                    {"low": 0.0, "high": 0.0} if fit.ssr < 1e-18 * len(matrix) else {}
                )
        return [
            row | {"factor": name, "r_squared": fit.rsquared} for name, row in zip(terms, rows, strict=True)
        ]

    @abstractmethod
    def _coefficient(self, fit: Any, position: int) -> dict[str, Any]: ...

    @abstractmethod
    def _in_single_runs(self, coefficient: float, r_squared: float, variance_kept: float) -> float:
        """A coefficient of the means over replicates, with the noise put back that averaging took out."""


class StandardisedRegression(LinearMeasure):
    """The change in the output, in SDs, for one SD of a factor. Its square is the factor's share of variance."""

    def _coefficient(self, fit: Any, position: int) -> dict[str, Any]:
        estimate = fit.params[position]
        # The SDs that standardise are estimates too, which adds to the fit's own error.
        scaling = estimate**2 * max(0.0, 1 - estimate**2) / fit.nobs
        half_width = t_quantile(fit.df_resid) * math.sqrt(fit.bse[position] ** 2 + scaling)
        return {"estimate": estimate, "low": estimate - half_width, "high": estimate + half_width}

    def _in_single_runs(self, coefficient: float, r_squared: float, variance_kept: float) -> float:
        return coefficient * math.sqrt(variance_kept)


class PartialRankCorrelation(LinearMeasure):
    """The rank correlation of a factor with the output, once the other factors' effects are removed."""

    on_ranks: ClassVar[bool] = True

    def _coefficient(self, fit: Any, position: int) -> dict[str, Any]:
        explained = fit.params[position] ** 2 / fit.normalized_cov_params[position, position]
        estimate = np.sign(fit.params[position]) * np.sqrt(explained / (explained + fit.ssr))
        # Fisher's z, with the variance that Bonett and Wright (2000) give for ranks.
        half_width = 1.96 * math.sqrt((1 + estimate**2 / 2) / (fit.df_resid - 1))
        low, high = np.tanh(np.arctanh(estimate) + np.array([-half_width, half_width]))
        return {"estimate": estimate, "low": low, "high": high}

    def _in_single_runs(self, coefficient: float, r_squared: float, variance_kept: float) -> float:
        # The means' residual variance is (1 - ρ²) of that left by the other factors alone.
        left = max(1 - r_squared, 1e-12) / max(1 - coefficient**2, 1e-12)
        return coefficient * math.sqrt(left / (left + 1 / variance_kept - 1))
