"""Standardised regression coefficients and partial rank correlations (Marino et al. 2008), for any sample."""

import math
from abc import abstractmethod
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from pydantic import Field

from ..study.documents import Real
from .base import (
    Alpha,
    Analysis,
    frame,
    holm,
    is_constant,
    t_quantile,
    with_verdicts,
)
from .ols import MAX_TERMS
from .pawn import SAMPLE_DESIGNS
from .results import Results
from .summary import usable_samples

_COLUMNS = "output factor estimate low high p_value p_adjusted r_squared verdict n missing"


class LinearMeasure(Analysis):
    designs: ClassVar[tuple[str, ...]] = SAMPLE_DESIGNS
    default_for: ClassVar[tuple[str, ...]] = ("lhs",)
    on_ranks: ClassVar[bool] = False

    alpha: Alpha = 0.05
    threshold: Real = Field(0.14, gt=0, lt=1, description="A smaller coefficient is negligible.")
    min_r_squared: Real = Field(0.7, ge=0, le=1, description="A poorer fit clears no factor.")

    def run(self, results: Results) -> dict[str, pd.DataFrame]:
        rows, unfitted = [], [{"factor": name} for name in results.factors]
        for usable, common in usable_samples(results, self.outputs_of(results)):
            rows += [
                common | row
                for row in self._fit(usable[results.factors], usable[common["output"]]) or unfitted
            ]
        table = frame(rows, _COLUMNS)
        table["p_adjusted"] = holm(table["p_value"])
        # What the fit leaves unexplained may be noise, or a factor's effect that is not monotone.
        small = (table[["low", "high"]].astype(float).abs() < self.threshold).all(axis=1)
        found, fits_well = (
            ~small & (table["p_adjusted"] < self.alpha),
            table["r_squared"] >= self.min_r_squared,
        )
        return {self.method: with_verdicts(table, found, small & fits_well)}

    def _fit(self, factors: pd.DataFrame, values: pd.Series) -> list[dict[str, Any]]:
        """A row a term, or none if the sample cannot tell the terms apart."""
        from statsmodels.regression.linear_model import OLS

        words = [name for name in factors if factors[name].dtype.kind not in "biuf"]
        if factors.columns.empty or is_constant(values) or factors[words].nunique().sum() > MAX_TERMS:
            return []
        terms = pd.get_dummies(factors, columns=words, prefix_sep=" = ", drop_first=True).astype(float)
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


class StandardisedRegression(LinearMeasure):
    """The change in the output, in SDs, for one SD of a factor. Its square is the factor's share of variance."""

    def _coefficient(self, fit: Any, position: int) -> dict[str, Any]:
        estimate = fit.params[position]
        # The SDs that standardise are estimates too, which adds to the fit's own error.
        scaling = estimate**2 * max(0.0, 1 - estimate**2) / fit.nobs
        half_width = t_quantile(fit.df_resid) * math.sqrt(fit.bse[position] ** 2 + scaling)
        return {"estimate": estimate, "low": estimate - half_width, "high": estimate + half_width}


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
