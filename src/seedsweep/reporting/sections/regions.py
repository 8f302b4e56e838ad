"""The section on where conditions hold."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from ...analyses import ANALYSES
from ...analyses.comparisons import ALL_SCENARIOS
from ...analyses.regions.conditions import FAILED, answers_to
from ...analyses.regions.finding import Outcome, Whereabouts
from ...analyses.regions.shares import Share
from ...analyses.regions.tables import whereabouts_of
from ..drawable import MOST_PANELS
from ..page import Code, Page, Sentence, Span, spans
from ..references import Work
from ..wording import MISSING, counted
from .common import Section
from .regions_figures import map_caption, region_map
from .regions_findings import caveats, in_brief, interval_text, is_small, scores, share_text

_MOST_HEADLINES = 4
_FOR_WANT_OF_RUNS = (Outcome.UNCONFIRMED, Outcome.TOO_RARE, Outcome.TOO_FEW_POINTS)


@dataclass(frozen=True)
class _Told:
    """One condition in one scenario."""

    where: str
    scenario: str | None
    paired: bool
    doubt: str
    found: Whereabouts

    @property
    def unit(self) -> str:
        return "pair" if self.paired else "run"

    @property
    def in_scenario(self) -> str:
        return "" if self.scenario in (None, ALL_SCENARIOS) else f" ({self.scenario})"

    @property
    def subject(self) -> tuple[Span, ...]:
        if self.where == FAILED:
            return (f"The condition “{FAILED}”{self.in_scenario} ",)
        return Code(self.where), f"{self.in_scenario} "

    def answer(self) -> Sentence:
        return *self.subject, f"{in_brief(self.found, self.unit)} {self.doubt}".strip()


class RegionsSection(Section):
    title = "Where it holds"
    works = (
        Work(
            "Bryant, B. P. and Lempert, R. J.",
            2010,
            "Thinking inside the box: a participatory, computer-assisted approach to scenario discovery",
            "Technological Forecasting and Social Change",
            "77",
            "34-49",
            doi="10.1016/j.techfore.2009.08.002",
        ),
    )

    @cached_property
    def _told(self) -> list[_Told]:
        keys = [name for name in ("where", "scenario") if name in self.table]
        bounds = self.table.drop_duplicates([*keys, "region", "factor"])
        told = []
        for row in self.tables["regions_share"].drop_duplicates(keys).to_dict("records"):
            own = bounds[bounds[keys].eq([row[key] for key in keys]).all(axis=1)]
            found = whereabouts_of(row, own)
            told.append(_Told(row["where"], row.get("scenario"), row["paired"], row["doubt"], found))
        return told

    @cached_property
    def _leading(self) -> list[_Told]:
        """Conditions that have a region come first, and each once before any comes in a second scenario."""
        wheres = [each.where for each in self._told]
        places = [
            (each.found.outcome is not Outcome.FOUND, wheres[:at].count(each.where), at)
            for at, each in enumerate(self._told)
        ]
        return [self._told[at] for *_, at in sorted(places)[:_MOST_HEADLINES]]

    def headline(self) -> list[Sentence]:
        answers, rest = [each.answer() for each in self._leading], len(self._told) - len(self._leading)
        if rest:
            answers[-1] = *spans(answers[-1]), f" The report gives {counted(rest, 'further answer')}."
        return answers

    def next_step(self) -> Sentence | None:
        for each in self._told:
            outcome = each.found.outcome
            if outcome in _FOR_WANT_OF_RUNS or (outcome is Outcome.NO_REGION and is_small(each.found)):
                return "Run more points, to tell where ", Code(each.where), " holds."
        return None

    def findings(self) -> list[Sentence]:
        findings = [each.answer() for each in self._told if not any(each is told for told in self._leading)]
        for each in self._told:
            share = each.found.share
            if share.of:
                sentences = [
                    f"has a share of {share_text(share.value)} (95% interval {interval_text(share)})."
                ]
                sentences += [*scores(each.found, each.unit)[:1], *caveats(each.found, each.unit)]
                findings.append((*each.subject, " ".join(sentences)))
        if self.results.study.is_dependent and len(self.table):
            findings.append(
                "The factors were not varied independently, so a rule speaks only of the points that the study "
                "allows, and may name one factor in place of another that goes with it."
            )
        if any(each.paired for each in self._told):
            findings.append(self._on_pairs())
        return findings

    def _on_pairs(self) -> str:
        if self.results.design.common_seeds:
            return "The runs of a pair have the same factors and the same seed."
        return (
            "The runs of a pair have the same factors but different seeds. Where the two settings do the same, "
            "luck alone puts either ahead in up to half of the pairs."
        )

    @property
    def _mapped(self) -> list[_Told]:
        return [each for each in self._told if each.found.mapped][:MOST_PANELS]

    @property
    def _maps_on_first_screen(self) -> int:
        """One, unless another analysis has a picture of the factors to put there."""
        listed = self.results.study.analyses or []
        return int(not any(ANALYSES[each["method"]].gives_verdicts for each in listed))

    def picture(self, page: Page) -> None:
        for each in self._mapped[: self._maps_on_first_screen]:
            self._draw(page, each)

    def _draw(self, page: Page, told: _Told) -> None:
        answers = next(
            each for each in answers_to(told.where, self.results) if each.scenario == told.scenario
        )
        if figure := region_map(answers.factors, answers.holds, told.found, self.results.label):
            page.figure(
                "regions", figure, f"{told.where}{told.in_scenario}. {map_caption(told.found, told.unit)}"
            )

    def render(self, page: Page) -> None:
        for each in self._mapped[self._maps_on_first_screen :]:
            self._draw(page, each)
        if rows := [row for each in self._told for row in _rule_rows(each)]:
            caption = (
                "The rules on held-out runs, with 95% intervals. Density is the share of a rule's runs where the "
                "condition holds; coverage is the share of the runs where it holds that the rule takes in."
            )
            levels = [
                ", ".join(each) if side == "levels" else None
                for each, side in self.table[["levels", "side"]].to_numpy()
            ]
            page.table("regions", self.table.assign(levels=levels), caption, shown=pd.DataFrame(rows))

    def method(self) -> str:
        held_out = {"seeds at each point" if each.found.held_out_seeds else "points" for each in self._told}
        return (
            "Regions are boxes of the factors, as in scenario discovery (Bryant and Lempert 2010), fitted by "
            f"penalised likelihood. A quarter of the {' or of the '.join(sorted(held_out))} was held out, and "
            "gives each rule's coverage and density."
        )


def _rule_rows(told: _Told) -> list[dict[str, Any]]:
    found = told.found
    rows: list[tuple[str, str, Share | None, Share | None]] = [
        (str(number), region.rule.text(), region.density, region.coverage)
        for number, region in enumerate(found.regions, start=1)
    ]
    if rows[1:]:
        rows.append(("", "any of these", found.density, found.coverage))
    if rows:
        rows.append(("", "elsewhere", found.elsewhere, None))
    return [
        {
            "Condition": told.where + told.in_scenario,
            "Region": number,
            "Rule": rule,
            "Held out": density.of if density else 0,
            "Density": _with_interval(density),
            "Coverage": _with_interval(coverage),
        }
        for number, rule, density, coverage in rows
    ]


def _with_interval(share: Share | None) -> str:
    return f"{share_text(share.value)} ({interval_text(share)})" if share and share.of else MISSING
