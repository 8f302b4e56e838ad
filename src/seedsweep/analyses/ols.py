"""Least squares through statsmodels, on runs or on the events of a table."""

import math
import warnings
from collections.abc import Iterator
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from pydantic import Field, field_validator

from ..errors import BadKey, require_known
from ..study.schema import Study
from .base import LISTED_DESIGNS, Analysis, frame, is_constant
from .comparisons import ALL_SCENARIOS
from .deterministic import deterministic_outputs
from .formulas import FUNCTIONS, MAX_TERMS, Formula, sure_names
from .results import Results

_COLUMNS = "output term estimate std_error statistic p_value low high robust_std_error formula"
_FIT_COLUMNS = (
    "output formula table n clusters errors r_squared p_constant_variance p_normal p_linear missing problem"
)
_RESIDUALS_KEPT = 2000
# statsmodels' fit and the facts about it, or None and the `problem` that prevents one.
_Fitted = tuple[Any, dict[str, Any]]


class Ols(Analysis):
    """A linear regression with diagnostics. Rows that share a run or a seed get clustered standard errors."""

    designs: ClassVar[tuple[str, ...]] = (*LISTED_DESIGNS, "lhs")
    repeatable: ClassVar[bool] = True
    gives_verdicts: ClassVar[bool] = False

    formula: str | None = Field(None, max_length=2000, description="Default: each output on all the factors.")
    table: str | None = Field(None, description="Regress this table's events instead of the runs.")

    @field_validator("formula")
    @classmethod
    def _is_plain(cls, formula: str | None) -> str | None:
        if formula is not None:
            sure_names(formula)
        return formula

    def check(self, study: Study, factors: list[str]) -> None:
        if self.table is not None and self.formula is None:
            raise BadKey("formula", "a regression on a table needs a formula, such as capital ~ delta.")
        kept = study.keep_tables
        if self.table is not None and kept is not True and self.table not in (kept or ()):
            raise BadKey("table", f"`keep_tables` leaves out '{self.table}'. Add it there.")

    def named_results(self) -> list[tuple[str, str, str | None]]:
        columns = sure_names(self.formula) if self.formula else ()
        return [*super().named_results(), *(("formula", name, self.table or "") for name in columns)]

    def run(self, results: Results) -> dict[str, pd.DataFrame]:
        terms, fits, residuals = [], [], []
        copied = deterministic_outputs(results, results.outputs)
        for formula, scenario, runs in self._regressions(results):
            names = {"output": formula.response, "formula": formula.text, "scenario": scenario}
            with warnings.catch_warnings(action="ignore"):
                fit, facts = self._regress(results, formula, runs, copied)
                fits.append(names | facts)
                if fit is not None:
                    terms += [names | row for row in _terms(formula, fit)]
                    residuals += [names | row for row in _some_residuals(fit)]
        return {
            "ols": frame(terms, _COLUMNS),
            "ols_fit": frame(fits, _FIT_COLUMNS),
            "ols_residuals": frame(residuals, "output formula fitted residual"),
        }

    def _regress(self, results: Results, formula: Formula, runs: pd.DataFrame, copied: set[str]) -> _Fitted:
        """`copied` holds the outputs whose replicates all agree, and so count once."""
        cluster = "seed" if results.design.common_seeds else "run" if self.table else None
        measured = set(formula.columns.values()) & set(results.outputs)
        if measured and measured <= copied and not self.table:
            cell = [*results.factors, *(["scenario"] if results.study.scenarios else [])]
            runs, cluster = runs.drop_duplicates([*cell, "status"]), None
        rows, behind = self._rows(results, runs, list(formula.columns.values()))
        fit, facts = _fit(formula, rows, behind[cluster] if cluster else None)
        if self.table:
            # A run that failed has no events by which to be missed.
            facts["missing"] += int((runs["status"] != "ok").sum())
        return fit, facts | {
            "table": self.table,
            "errors": f"clustered by {cluster}" if cluster else "classical",
        }

    def _regressions(self, results: Results) -> Iterator[tuple[Formula, str | None, pd.DataFrame]]:
        """One for each scenario, unless the formula itself tells the scenarios apart."""
        defaults = [
            Formula.additive(output, results.factors or ["scenario"]) for output in self.outputs_of(results)
        ]
        by_scenario = {"scenario", *results.study.scenario_parameters} if results.study.scenarios else set()
        for formula in [self._parsed(results)] if self.formula else defaults:
            across = by_scenario & set(formula.columns.values())
            for scenario, runs in [(ALL_SCENARIOS, results.runs)] if across else results.by_scenario():
                yield formula, scenario, runs

    def _parsed(self, results: Results) -> Formula:
        known = [*results.runs, *(results.table(self.table) if self.table else ())]
        formula = Formula.parse(self.formula or "", known)
        try:
            _ = formula.columns
        except ValueError as error:
            raise BadKey("formula", str(error)) from None
        return formula

    def _rows(
        self, results: Results, runs: pd.DataFrame, names: list[str]
    ) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The runs or their events, with the columns that are named, and the run behind each row."""
        rows = behind = runs
        if self.table:
            events = results.table(self.table)
            events = events[events["run"].isin(runs["run"])].reset_index(drop=True)
            needed = [name for name in dict.fromkeys(["run", "seed", *names]) if name in runs]
            behind = events[["run"]].merge(runs[needed], on="run", how="left")
            for name in set(names) & set(events) & {*results.factors, *results.study.scenario_parameters}:
                if (events[name] != behind[name]).any():
                    raise BadKey(
                        "analyses", f"'{name}' is a factor and a column of '{self.table}'. Rename the column."
                    )
            rows = events.join(behind.drop(columns=list(events), errors="ignore"))
        for name in names if len(rows) else ():
            require_known("formula", name, rows, "a column of the results")
        return rows, behind


def _for_patsy(formula: Formula, rows: pd.DataFrame) -> pd.DataFrame:
    """patsy knows neither pandas' text type nor a boolean response."""
    columns = {name: rows[column] for name, column in formula.columns.items()}
    for position, (name, column) in enumerate(columns.items()):
        if column.dtype.kind not in "biuf":
            columns[name] = column.astype(object)
        elif position == 0:
            columns[name] = column.astype(float)
    return pd.DataFrame(columns)


def _matrices(formula: Formula, rows: pd.DataFrame) -> tuple[pd.Series, pd.DataFrame]:
    """The response and the terms, in the rows where all of them are finite."""
    import patsy

    data, functions = _for_patsy(formula, rows), patsy.EvalEnvironment([FUNCTIONS])
    try:
        builders = patsy.incr_dbuilders(formula.code, lambda: iter([data]), functions)
        response_count, term_count = (len(builder.column_names) for builder in builders)
        if response_count > 1 or term_count > MAX_TERMS:
            raise BadKey(
                "analyses", f"'{formula.text}' needs a numeric response and at most {MAX_TERMS} terms."
            )
        response, terms = patsy.build_design_matrices(builders, data, return_type="dataframe")
    except patsy.PatsyError as error:
        raise BadKey("analyses", f"'{formula.text}' cannot be fitted: {str(error).splitlines()[0]}") from None
    usable = np.isfinite(response.iloc[:, 0]) & np.isfinite(terms).all(axis=1)
    return response.iloc[:, 0][usable], terms[usable]


def _fit(formula: Formula, rows: pd.DataFrame, clusters: pd.Series | None) -> _Fitted:
    from statsmodels.regression.linear_model import OLS

    if rows.empty:
        return None, {"n": 0, "missing": 0, "problem": "there are no rows"}
    response, terms = _matrices(formula, rows)
    facts: dict[str, Any] = {"n": len(terms), "missing": len(rows) - len(terms)}
    options: dict[str, Any] = {}
    if clusters is not None:
        groups = pd.factorize(clusters[terms.index])[0]
        facts["clusters"] = groups.max(initial=-1) + 1
        options = {"cov_type": "cluster", "cov_kwds": {"groups": groups}, "use_t": True}
    if problem := _problem_with(response, terms, facts.get("clusters", len(terms))):
        return None, facts | {"problem": problem}
    fit = OLS(response, terms).fit(method="qr", **options)
    return fit, facts | _diagnostics(fit, options)


def _problem_with(response: pd.Series, terms: pd.DataFrame, independent_units: int) -> str:
    if len(terms) <= terms.shape[1] or independent_units < 2:
        return "there are too few runs for the terms"
    if np.linalg.matrix_rank(terms / terms.abs().max().replace(0, 1)) < terms.shape[1]:
        return "some terms are constant or collinear, so their effects cannot be told apart"
    return "the response is constant" if is_constant(response) else ""


def _diagnostics(fit: Any, options: dict[str, Any]) -> dict[str, float]:
    """Tests of constant variance (Koenker 1981), normality (Jarque and Bera 1980) and linearity (Ramsey 1969)."""
    from statsmodels.regression.linear_model import OLS
    from statsmodels.stats.stattools import jarque_bera

    terms, fitted = fit.model.exog, fit.fittedvalues.to_numpy()
    tests = {"r_squared": fit.rsquared}
    if fit.rsquared > 1 - 1e-12 or is_constant(fitted):
        return tests
    tests["p_normal"] = jarque_bera(fit.resid)[1]
    tests["p_constant_variance"] = float(OLS(fit.resid.to_numpy() ** 2, terms).fit(**options).f_pvalue)
    squares = ((fitted - fitted.mean()) / fitted.std()) ** 2
    curved = np.column_stack([terms / np.abs(terms).max(axis=0), squares])
    if len(curved) > np.linalg.matrix_rank(curved) > terms.shape[1]:
        tests["p_linear"] = float(OLS(fit.model.endog, curved).fit(**options).pvalues[-1])
    return tests


def _terms(formula: Formula, fit: Any) -> list[dict[str, Any]]:
    interval, robust = fit.conf_int(), fit.bse if fit.cov_type == "cluster" else fit.HC3_se
    columns = {"estimate": fit.params, "std_error": fit.bse, "statistic": fit.tvalues, "p_value": fit.pvalues}
    table = pd.DataFrame(columns | {"low": interval[0], "high": interval[1], "robust_std_error": robust})
    return table.assign(term=table.index.map(formula.spelt_out)).to_dict("records")


def _some_residuals(fit: Any) -> list[dict[str, Any]]:
    """Evenly spaced, and enough for a figure."""
    every = math.ceil(fit.nobs / _RESIDUALS_KEPT)
    return pd.DataFrame({"fitted": fit.fittedvalues, "residual": fit.resid}).iloc[::every].to_dict("records")
