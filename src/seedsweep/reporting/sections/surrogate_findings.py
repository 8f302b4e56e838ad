"""What the surrogate found about one output, in sentences."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...analyses.base import INFLUENTIAL, NEGLIGIBLE, UNRESOLVED
from ...analyses.surrogate import model, verdicts
from ...analyses.surrogate.indices import INSEPARABLE
from ..wording import agreeing, counted, in_lines, limit, listing, percent
from .common import those

_MOST_DESCRIBED, _MOST_NAMED = 3, 5


@dataclass(frozen=True)
class Told:
    """One output's rows of the surrogate's tables."""

    factors: pd.DataFrame
    fit: Any
    threshold: float
    # Factors in which another of the study's analyses detects an effect.
    detected: set[str]
    # The key that `samples_needed` is a value for, in words.
    unit: str
    fewest_points: int

    def text(self) -> str:
        if pd.isna(self.fit.r_squared):
            return f"Too few points to fit: a surrogate needs {model.FEWEST_TO_FIT} or more."
        parts = [" ".join(self._drivers()), self._luck(), self._cleared(), *self._open(), self._doubt()]
        return in_lines(parts)

    def _drivers(self) -> list[str]:
        found = those(self.factors, INFLUENTIAL)
        found = found.loc[found[["ST_mean", "ST_spread"]].max(axis=1).sort_values(ascending=False).index]
        if found.empty:
            return [f"No factor is shown to account for {limit(self.threshold)} of a run's variance."]
        rows = list(found.itertuples())
        first, *next_ones = rows[:_MOST_DESCRIBED]
        shares = [
            f"{first.factor} accounts for {self._share(first)} of a run's variance{self._course(first)}"
        ]
        shares += [f"{row.factor} for {self._share(row)}{self._course(row)}" for row in next_ones]
        sentences = ["; ".join(shares) + "."]
        if rest := [f"{row.factor} ({self._share(row, briefly=True)})" for row in rows[_MOST_DESCRIBED:]]:
            sentences.append(f"Also influential: {listing(rest, _MOST_NAMED)}.")
        if (found["ST_mean"] - found["S1"]).sum() > 0.05:
            sentences.append("These shares overlap, because the factors act together.")
        return sentences

    def _share(self, row: Any, *, briefly: bool = False) -> str:
        name = "ST_spread" if row.acts_on == "spread" else "ST_mean"
        value, low, high = (getattr(row, name + ending) for ending in ("", "_low", "_high"))
        # Only the lower end holds whatever the fit is worth.
        if not self.fit.adequate or row.dependence:
            share = f"at least {percent(low)}"
        else:
            share = percent(value) if briefly else f"{percent(value)} ({percent(low)} to {percent(high)})"
        return share + (", through the noise" if briefly and row.acts_on == "spread" else "")

    def _course(self, row: Any) -> str:
        if row.acts_on == "spread":
            return ", by changing the size of " + (
                "the noise" if pd.notna(self.fit.luck) else "what the fit leaves"
            )
        is_joint = not row.dependence and row.ST_mean > 4 * row.S1_high
        return ", mostly in combination with other factors" * is_joint

    def _luck(self) -> str:
        fit = self.fit
        if pd.isna(fit.luck):
            return (
                f"The fit leaves {percent(1 - fit.r_squared)}, which may be luck or an effect that it missed: "
                "too few points were run twice to tell."
            )
        if fit.luck_high == 0:
            luck = "Other seeds changed nothing"
        elif fit.doubt in (model.OUTLIERS, model.FEW_SEEDS):
            luck = f"Luck seems to account for {_within(fit.luck)}"
        else:
            luck = (
                f"Luck accounts for {_within(fit.luck)} ({_within(fit.luck_low)} to {_within(fit.luck_high)})"
            )
        is_clear = fit.unexplained >= 0.005 and (fit.unexplained_low > 0 or fit.luck_high == 0)
        missed = f" A further {_within(fit.unexplained)} is not luck, but the fit misses it."
        return f"{luck}.{missed if is_clear else ''}"

    def _cleared(self) -> str:
        names = those(self.factors, NEGLIGIBLE)["factor"]
        return f"Negligible, at under {limit(self.threshold)} each: {listing(names, _MOST_NAMED)}." * bool(
            len(names)
        )

    def _open(self) -> list[str]:
        rows, sentences = those(self.factors, UNRESOLVED), []
        tied = rows[rows["open_because"] == verdicts.DEPENDENT]
        if len(names := tied.loc[tied["dependence"] >= INSEPARABLE, "factor"]):
            sentences.append(
                f"The runs cannot show what {agreeing(names, 'does', 'do')}, for lack of variation apart from "
                "the other factors."
            )
            rows = rows.drop(names.index)
        advised = rows["samples_needed"].notna()
        is_large = rows[["ST_mean", "ST_spread"]].max(axis=1) > self.threshold / 3
        # The first that applies to a factor is told.
        reasons = {
            f", though {counted(rows['samples_needed'].max(), self.unit)} should settle that": advised,
            ", and linked to which runs give no value": rows["open_because"] == verdicts.GAPS,
            f", and too near {limit(self.threshold)} to say how many runs would decide": is_large
            & (rows["open_because"] == verdicts.WIDE),
            ", as an effect could hide in what the fit misses": rows["open_because"] == verdicts.MISSES,
            "": ~advised,
        }
        told = pd.Series(False, rows.index)
        clauses: list[str] = []
        for reason, applies in reasons.items():
            if len(names := rows.loc[applies & ~told, "factor"]):
                clauses.append(
                    f"{'Also unresolved' if clauses else 'Unresolved'}{reason}: {listing(names, _MOST_NAMED)}."
                )
            told |= applies
        if detected := [
            name for name in rows.loc[rows["dependence"] == 0, "factor"] if name in self.detected
        ]:
            clauses.append(
                f"Other tests detect an effect of {listing(detected, _MOST_NAMED)}, of unsettled size."
            )
        return sentences + clauses

    def _doubt(self) -> str:
        reasons = {
            model.FEW_POINTS: f"that takes {self.fewest_points} distinct points, not {self.fit.points:,.0f}",
            model.FEW_SEEDS: f"every point has the same seeds, and fewer than {model.FEWEST_SEEDS}. "
            "A space design would measure luck",
            model.OUTLIERS: "the variance rests on a few extreme runs. More runs would help, or a derived "
            "output that tames them, such as a logarithm",
            model.POOR_FIT: "the fit misses too much. More runs may help, and a Sobol design needs no fit",
            model.NO_REPEATS: "most of the variance is unaccounted for. A space design would show how much is luck",
        }
        return (
            f"No factor can be called negligible: {reasons[self.fit.doubt]}."
            if self.fit.doubt in reasons
            else ""
        )


def _within(share: float) -> str:
    return percent(float(np.clip(share, 0, 1)))
