"""Standardised regression coefficients and partial rank correlations (Marino et al. 2008), for any sample."""

import math
from abc import abstractmethod
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from pydantic import Field

from ..study.documents import Real
from .base import SAMPLE_DESIGNS, Alpha, Analysis, Floats, frame, holm, is_constant, t_quantile, with_verdicts
from .formulas import MAX_TERMS
from .observations import Observations, observations
from .results import Results

_COLUMNS = (
    "output factor estimate low high p_value p_adjusted r_squared verdict n missing "
    "estimate_run low_run high_run r_squared_run share_high confounded"
)
_LEVEL_OF = " = "
# A coefficient, and a mean squared residual, that are 0 but for rounding.
_ROUNDING, _SQUARED_ROUNDING = 1e-10, 1e-18


def _terms_of(factors: pd.DataFrame) -> pd.DataFrame | None:
    """A column for each number that varies, and for each word but a factor's first. None if there are too many."""
    words = [name for name in factors if factors[name].dtype.kind not in "biuf"]
    if factors.columns.empty or factors[words].nunique().sum() > MAX_TERMS:
        return None
    terms = pd.get_dummies(factors, columns=words, prefix_sep=_LEVEL_OF, drop_first=True).astype(float)
    return terms.loc[:, terms.nunique() > 1]


def _factor_behind(term: str, factors: pd.DataFrame) -> str:
    """The longest name that fits, since a factor's own may hold an equals sign."""
    return max((name for name in factors if (term + _LEVEL_OF).startswith(name + _LEVEL_OF)), key=len)


def _in_sds(columns: pd.DataFrame | pd.Series) -> Floats:
    return ((columns - columns.mean()) / columns.std()).to_numpy()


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
            fitted = [self._completed(row, observed) for row in self._fit(observed)]
            rows += [observed.cells | row for row in fitted or unfitted]
        return {self.method: self._judged(frame(rows, _COLUMNS))}

    def _judged(self, table: pd.DataFrame) -> pd.DataFrame:
        table["p_adjusted"] = holm(table["p_value"])
        small = (table[["low_run", "high_run"]].astype(float).abs() < self.threshold).all(axis=1)
        found = ~small & (table["p_adjusted"] < self.alpha)
        table["confounded"] = table["confounded"].eq(True) & found
        # What the fit leaves unexplained may be noise, or a factor's effect that is not monotone.
        nothing_hidden = table["share_high"].astype(float) < self.threshold**2
        cleared = small & nothing_hidden & (table["r_squared"] >= self.min_r_squared)
        return with_verdicts(table, found & ~table["confounded"], cleared)

    def _completed(self, row: dict[str, Any], observed: Observations) -> dict[str, Any]:
        """With the coefficient of single runs, and what else the factor may do."""
        factor, kept = _factor_behind(row["factor"], observed.factors), observed.variance_kept
        in_runs = {
            f"{name}_run": row[name] if kept == 1 else self._in_single_runs(row[name], row["r_squared"], kept)
            for name in ("estimate", "low", "high")
        }
        others = {
            "r_squared_run": row["r_squared"] * kept,
            "share_high": observed.largest_shares.get(factor),
            "confounded": row["p_value"] < self.alpha and observed.is_confounded(factor, self.alpha),
        }
        return row | in_runs | others

    def _fit(self, observed: Observations) -> list[dict[str, Any]]:
        """A row a term, or none if the sample cannot tell the terms apart."""
        from statsmodels.regression.linear_model import OLS

        values = pd.Series(observed.means)
        if is_constant(values) or (terms := _terms_of(observed.factors)) is None:
            return []
        if self.on_ranks:
            terms, values = terms.rank(), values.rank()
        matrix = np.column_stack([np.ones(len(terms)), _in_sds(terms)])
        if len(matrix) < matrix.shape[1] + 3 or np.linalg.matrix_rank(matrix) < matrix.shape[1]:
            return []
        with np.errstate(all="ignore"):
            fit = OLS(_in_sds(values), matrix).fit(cov_type="HC3", use_t=True)
            return [
                self._term_row(fit, position) | {"factor": name} for position, name in enumerate(terms, 1)
            ]

    def _term_row(self, fit: Any, position: int) -> dict[str, Any]:
        row = self._coefficient(fit, position) | {"p_value": fit.pvalues[position], "r_squared": fit.rsquared}
        # A perfect fit leaves only rounding errors, whose ratios mean nothing.
        if abs(fit.params[position]) < _ROUNDING:
            row |= {"estimate": 0.0, "p_value": 1.0}
            if fit.ssr < _SQUARED_ROUNDING * fit.nobs:
                row |= {"low": 0.0, "high": 0.0}
        return row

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
