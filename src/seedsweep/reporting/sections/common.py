"""The common shape of a report's section, and the sentences and tables that several of them share."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from ...analyses.base import CONSTANT, INCOMPLETE
from ...analyses.comparisons import ALL_SCENARIOS
from ...analyses.results import Results
from ..names import name_of
from ..page import MOST_ROWS_SHOWN, Page, Sentence, Span, Strong, is_long
from ..references import Work
from ..wording import MISSING, index_with_interval, listing, with_interval

MOST_NAMED = 5
# How a factor is shown to act: on the mean by itself, mostly with other factors, or on the spread.
ALONE, JOINTLY, SPREAD = "alone", "jointly", "spread"
# A factor acts jointly if its total share is so many times its own.
_JOINT_RATIO = 4


@dataclass(frozen=True)
class Section:
    """How one analysis is told. Without a subclass, its tables are shown plainly."""

    title: ClassVar[str] = ""
    # Works that `method` cites, beyond those in `references.py`.
    works: ClassVar[tuple[Work, ...]] = ()
    # Whether it only describes the runs, and so comes after the figures of them.
    descriptive: ClassVar[bool] = False
    # Whether the runs were steered to its question, so that means over them say nothing of the factors.
    steers_runs: ClassVar[bool] = False
    # Whether its verdicts are the study's, so that later sections' on the same outputs are not told.
    overrules: ClassVar[bool] = False
    # The title under which `seedsweep analyze` prints its table, if it may.
    printed_title: ClassVar[str] = ""
    # The column by which a paper's report ranks the factors, if it may quote the verdicts.
    ranked_by: ClassVar[str] = ""

    results: Results
    # The analysis's options, and its tables by name.
    options: dict[str, Any]
    tables: dict[str, pd.DataFrame]
    # The rows of later sections' tables that this one has overruled, by method.
    overruled: dict[str, pd.DataFrame] = field(default_factory=dict)

    @property
    def table(self) -> pd.DataFrame:
        return self.tables[self.options["method"]]

    @property
    def draws_main_effects(self) -> bool:
        """Whether it draws the outputs along the factors, which the report otherwise does."""
        return False

    def headline(self) -> list[Sentence]:
        """For the first screen: one or two sentences that answer a question which the study asked outright."""
        return []

    def picture(self, page: Page) -> None:
        """For the first screen: a figure to go with the headline."""

    def explorer(self, page: Page) -> None:
        """Right after the first screen: something for the reader to try out."""

    def trust(self) -> list[Sentence]:
        """For the first screen: how far the answer can be trusted, in a short sentence."""
        return []

    def next_step(self) -> Sentence | None:
        """For the first screen: the one thing to do next. That of the first section with one is shown."""
        return None

    def judgements(self) -> pd.DataFrame | None:
        """For the first screen: verdicts on factors, and luck's share under the name `seed`. See `judged`."""
        return None

    def findings(self) -> list[Sentence]:
        """The statistics in words, which open the section."""
        return []

    def render(self, page: Page) -> None:
        """Figures and tables, after the title and the findings."""
        for name, table in self.tables.items():
            page.table(name, table, name, folded=is_long(table))

    def method(self) -> str:
        """Sentences for the methods paragraph."""
        return ""

    def printed_numbers(self) -> pd.DataFrame:
        """For `seedsweep analyze`: the columns that it prints between each row's factor and its verdict."""
        return self.table.select_dtypes("number")

    @staticmethod
    def luck_in(rows: pd.DataFrame) -> str:
        """For a paper's report: a sentence on luck's share, if one output's rows give it."""
        return ""


def split_by(table: pd.DataFrame, column: str) -> Iterator[tuple[str, str, pd.DataFrame]]:
    """Each value of a column within each scenario: the value, a title that names both, and the rows."""
    scenarios = table["scenario"] if "scenario" in table else pd.Series(ALL_SCENARIOS, index=table.index)
    for (scenario, value), rows in table.groupby([scenarios, table[column]], sort=False):
        yield value, value if scenario == ALL_SCENARIOS else f"{value} ({scenario})", rows


def judged(table: pd.DataFrame, **columns: Any) -> pd.DataFrame:
    """A table's verdicts in the form that all sections share. The further columns may be:

    `threshold`, below which a share or a move is negligible;
    `share` of a run's variance, and `at_least` if that is only a lower limit;
    `leaves_out_interactions` if it is the factor's alone; `acts`, as ALONE, JOINTLY or SPREAD;
    and for steps, their `move` in SDs, their mean `change` if its sign is clear, and the `step` as part of the range.
    """
    scenarios = table["scenario"].fillna("") if "scenario" in table else ""
    return table[["output", "factor", "verdict"]].assign(scenario=scenarios, **columns)


def factor_of(term: str, results: Results) -> str:
    """Regressions give a word a row of its own, as "factor = word"."""
    return term if term in results.factors else str(term).partition(" = ")[0]


def how_it_acts(acts_on: pd.Series, total: pd.Series, first_high: pd.Series, first_low: pd.Series) -> Any:
    """From a factor's total share and the interval of its share alone."""
    cases = [acts_on == SPREAD, total > _JOINT_RATIO * first_high, first_low > 0]
    return np.select(cases, [SPREAD, JOINTLY, ALONE], "")


def output_findings(
    table: pd.DataFrame, tell: Callable[[pd.DataFrame], str], lost: str = "", results: Results | None = None
) -> list[Sentence]:
    """A finding for each output that has verdicts. `lost` names the column that counts what missing runs have cost."""
    findings: list[Sentence] = []
    for output, title, rows in split_by(table, "output"):
        if (rows["verdict"] == INCOMPLETE).any():
            cost = f"{lost.replace('_', ' ').capitalize()}: {rows[lost].iloc[0]:,}." if lost else ""
            text = cost and f"{cost} The numbers below come from the others."
        else:
            text = "" if (rows["verdict"] == CONSTANT).all() else tell(rows)
        if text:
            findings.append((*titled(results, output, title), text))
    return findings


def titled(results: Results | None, name: str, title: str) -> tuple[Span, ...]:
    """The opening of a finding, which ties the name in the tables to the label on the first screen."""
    label = name_of(results, name) if results else name
    if label.lower().startswith((name.lower(), name.replace("_", " ").lower())):
        return (Strong(f"{title}. "),)
    return Strong(title), f" ({label}). " if title == name else f", labelled “{label}”. "


def doubt_note(row: pd.Series) -> str:
    """What must follow a figure from a row of Sobol indices that cannot be trusted."""
    return f" These shares are not to be trusted ({row['doubt']})." if pd.notna(row.get("doubt")) else ""


def those(rows: pd.DataFrame, verdict: str) -> pd.DataFrame:
    return rows[rows["verdict"] == verdict]


def named_with(rows: pd.DataFrame, name: str, detail: Callable[[Any], str]) -> str:
    return listing((f"{getattr(row, name)} ({detail(row)})" for row in rows.itertuples()), MOST_NAMED)


def worded(
    table: pd.DataFrame, columns: dict[str, Any], style: Callable[..., str] = with_interval
) -> pd.DataFrame:
    """The columns to show, by title: a column's name, or the names of a value and its interval's ends."""
    table = table.head(MOST_ROWS_SHOWN)
    names_scenarios = "scenario" in table and not (len(table) and table["scenario"].eq(ALL_SCENARIOS).all())
    shown = {"Scenario": table["scenario"].tolist()} if names_scenarios else {}
    for title, source in columns.items():
        if isinstance(source, str):
            shown[title] = table[source].tolist()
        else:
            shown[title] = [style(*values) for values in table[list(source)].itertuples(index=False)]
    frame = pd.DataFrame(shown, dtype=object)
    # A verdict stands beside what it is about, where a wide table cannot hide it.
    if "Verdict" in frame and "Factor" in frame:
        frame.insert(frame.columns.get_loc("Factor") + 1, "Verdict", frame.pop("Verdict"))
    is_empty = (frame.isna() | (frame == MISSING)).all() & bool(len(frame))
    return frame.loc[:, ~is_empty]


def with_ends(name: str) -> tuple[str, str, str]:
    return name, f"{name}_low", f"{name}_high"


def pairs_table(page: Page, name: str, pairs: pd.DataFrame, caption: str) -> None:
    """Second-order indices, largest first."""
    columns = {"Output": "output", "Factor": "factor_a", "With": "factor_b", "S2": with_ends("S2")}
    shown = worded(pairs.sort_values("S2", ascending=False), columns, index_with_interval)
    page.table(name, pairs, caption, shown=shown, folded=is_long(shown))
