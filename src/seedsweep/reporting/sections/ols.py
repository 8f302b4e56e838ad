"""Regressions and their diagnostics."""

from typing import Any

import pandas as pd

from ..figures import GREY, PALETTE, label_axes, panels
from ..names import name_of
from ..page import Page, Sentence, Strong, is_long
from ..wording import counted, listing, number, p_equals, to_its_precision
from .bars import plotted
from .common import Section, named_with, split_by, worded

_ALPHA = 0.05
_DIAGNOSTIC_ALPHA = 0.01


class OlsSection(Section):
    title = "Regression"

    def headline(self) -> list[Sentence]:
        """A study that opens with a formula asks for its slope. Only a factor that enters it once has one."""
        first = next(iter(self.results.study.analyses or ()), {})
        if first.get("method") != "ols" or not first.get("formula") or self.table.empty:
            return []
        _, _, terms = next(split_by(self.table, "formula"))
        slopes = [
            row
            for row in terms.dropna(subset="low").itertuples()
            if row.term in self.results.factors and sum(row.term in term for term in terms["term"]) == 1
        ]
        return [self._slope(row) for row in slopes[:1]]

    def _slope(self, row: Any) -> Sentence:
        size, low, high = to_its_precision(row.estimate, row.low, row.high)
        scenario = (
            f" for the scenario “{row.scenario}”"
            if getattr(row, "scenario", "") in self.results.study.scenarios
            else ""
        )
        output, factor = (
            Strong(row.formula.partition("~")[0].strip()),
            Strong(name_of(self.results, row.term)),
        )
        if row.p_value < _ALPHA or not low:
            change = f" {'rises' if row.estimate > 0 else 'falls'} by {size.lstrip('-')} for each unit of "
            is_curved = (
                self.tables["ols_fit"].set_index("formula")["p_linear"][[row.formula]].min()
                < _DIAGNOSTIC_ALPHA
            )
            ending = ", though the relation is not straight." if is_curved else "."
            return f"On a straight line fitted to the runs{scenario}, ", output, change, factor, ending
        limits = f": its slope lies between {low} and {high} for each unit."
        return (
            f"A straight line fitted to the runs{scenario} shows no trend of ",
            output,
            " with ",
            factor,
            limits,
        )

    def findings(self) -> list[Sentence]:
        terms = {title: rows for _, title, rows in split_by(self.table, "formula")}
        return [
            (Strong(f"{title}. "), self._tell(fits.iloc[0], terms.get(title)))
            for _, title, fits in split_by(self.tables["ols_fit"], "formula")
        ]

    def _tell(self, fit: pd.Series, terms: pd.DataFrame | None) -> str:
        if terms is None:
            return f"This regression cannot be fitted: {fit['problem']}."
        slopes = terms[terms["term"] != "Intercept"]
        clear, unclear = slopes[slopes["p_value"] < _ALPHA], slopes[~(slopes["p_value"] < _ALPHA)]
        rows = counted(fit["n"], "event" if pd.notna(fit["table"]) else "run")
        sentences = [f"Over {rows}, R² is {number(fit['r_squared'], 2)}."]
        if len(clear):
            sentences.append(f"Terms that differ from zero: {named_with(clear, 'term', _coefficient)}.")
        if len(unclear):
            sentences.append(f"Not distinguishable from zero: {listing(unclear['term'])}.")
        if fit["p_linear"] < _DIAGNOSTIC_ALPHA:
            sentences.append("The relation is not linear, so a slope is only an average over the range.")
        if fit["p_constant_variance"] < _DIAGNOSTIC_ALPHA and fit["errors"] == "classical":
            sentences.append("The residuals' spread is uneven: quote the robust standard errors.")
        if fit["missing"]:
            sentences.append(f"Incomplete: {fit['missing']:,} runs or rows without a value were left out.")
        return " ".join(sentences)

    def render(self, page: Page) -> None:
        if groups := plotted(self.tables["ols_residuals"], "formula", "residual", 6):
            figure, axes = panels(len(groups))
            for panel, (title, rows) in zip(axes, groups, strict=True):
                panel.plot(
                    rows["fitted"],
                    rows["residual"],
                    ".",
                    color=PALETTE[0],
                    alpha=0.3,
                    markersize=3,
                    rasterized=True,
                )
                panel.axhline(0, color=GREY, linewidth=1)
                label_axes(panel, f"Fitted {rows['output'].iloc[0]}", "Residual", title)
            page.figure(
                "ols_residuals",
                figure,
                "Residuals of up to 2,000 rows. A sound fit leaves an even band around zero.",
            )
        columns: dict[str, Any] = {
            "Formula": "formula",
            "Term": "term",
            "Estimate (95% interval)": ("estimate", "low", "high"),
        }
        columns |= {"SE": "std_error", "Robust SE": "robust_std_error", "t": "statistic", "p": "p_value"}
        page.table(
            "ols",
            self.table,
            "Coefficients. P-values are not adjusted.",
            shown=worded(self.table, columns),
            folded=is_long(self.table),
        )
        fits = self.tables["ols_fit"]
        columns = {
            "Formula": "formula",
            "Rows": "n",
            "Clusters": "clusters",
            "Standard errors": "errors",
            "R²": "r_squared",
        }
        columns |= {"p, linear": "p_linear", "p, even spread": "p_constant_variance", "p, normal": "p_normal"}
        page.table(
            "ols_fit",
            fits,
            "Checks of the fit. A small p-value speaks against a straight line, an even spread or normal residuals.",
            shown=worded(fits, columns),
            folded=is_long(fits),
        )

    def method(self) -> str:
        return (
            "Regressions are ordinary least squares, fitted with statsmodels (Seabold and Perktold 2010). "
            "Standard errors are clustered by run for events, and by seed under common seeds; "
            "otherwise the robust ones are HC3."
        )


def _coefficient(row: Any) -> str:
    estimate, low, high = to_its_precision(row.estimate, row.low, row.high)
    return f"{estimate}, 95% interval {low} to {high}, {p_equals(row.p_value)}" if low else estimate
