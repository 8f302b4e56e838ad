"""A paper's first screen: which of its main findings come back, which do not, and on what that rests."""

from collections import Counter
from typing import Any

import pandas as pd

from ..reporting.page import Code, Link, Page, Sentence, Strong, anchor_of, joined
from ..reporting.wording import counted, listing
from .claim_figures import main_findings_figure
from .ledger import Ledger
from .paper import Paper
from .robustness import FLIPS, IN_WORDS, Survival, worst_by_claim
from .survival import HEADING
from .verdicts import CHECK, ERRATUM, FINDING, MISSES, NOT_REPRODUCED, PARTLY, REPRODUCED, UNDECIDED

_MOST_UNNAMED_MAINS = 6
_COUNTED_AS = {
    REPRODUCED: "reproduced",
    PARTLY: "partly reproduced",
    NOT_REPRODUCED: "not reproduced",
    UNDECIDED: "undecided",
    ERRATUM: "put down to a slip",
}


def summary_of(paper: Paper, claims: pd.DataFrame) -> str:
    """For the index and the terminal."""
    main = claims[(claims["kind"] == FINDING) & (claims["main"] != "")]
    sentences = [_how_many_come_back(main)] if len(main) else []
    flipping = {each.claim for each in paper.survivals() if each.outcome == FLIPS}
    if flips := len(flipping.intersection(main["claim"])):
        verb = IN_WORDS[FLIPS][flips > 1]
        sentences.append(
            f"Of the main verdicts, {flips} {verb} in the range of the values that are in doubt."
        )
    sentences.append(_tally(claims))
    if failed := sum(paper.failed_runs().values()):
        sentences.append(f"Beware: {counted(failed, 'run')} failed.")
    return " ".join(sentences)


def open_with(page: Page, paper: Paper, claims: pd.DataFrame, survivals: list[Survival]) -> None:
    findings = claims[claims["kind"] == FINDING]
    main = findings[findings["main"] != ""]
    if len(main):
        page.lead([each for each in (_back(main), _not_back(paper, main), _lost(paper, main)) if each])
        page.note("In all", _tally(claims))
    else:
        page.lead([_tally(claims)])
    _note_fits(page, paper)
    _note_assumptions(
        page, paper, [each for each in survivals if main.empty or each.claim in set(main["claim"])]
    )
    if len(shown := main if len(main) else findings.head(_MOST_UNNAMED_MAINS)):
        main_findings_figure(page, paper, shown, survivals)


def _how_many_come_back(main: pd.DataFrame) -> str:
    back = (main["verdict"] == REPRODUCED).sum()
    if len(main) == 1:
        return f"The main finding {'comes back' if back else 'is ' + _COUNTED_AS[main['verdict'].iloc[0]]}."
    if back == len(main):
        return f"{'Both' if back == 2 else f'All {back}'} main findings come back."
    told = f"{back or 'None'} of the {len(main)} main findings {'come' if back > 1 else 'comes'} back"
    if undecided := (main["verdict"] == UNDECIDED).sum():
        return f"{told}, and our runs leave {undecided} undecided."
    return f"{told}."


def _clauses(rows: pd.DataFrame) -> str:
    """With semicolons, since a clause may hold a comma or an "and" of its own."""
    *others, last = (f"that {clause}" for clause in rows["main"])
    return f"{'; '.join(others)}; and {last}" if others else last


def _back(main: pd.DataFrame) -> Sentence:
    back = main[main["verdict"] == REPRODUCED]
    found = f" We too find {_clauses(back)}." if len(back) else ""
    return Strong(_how_many_come_back(main)), found


def _not_back(paper: Paper, main: pd.DataFrame) -> Sentence:
    openings = {
        NOT_REPRODUCED: "We do not find",
        PARTLY: "We find only in part",
        ERRATUM: "Only through a slip does the paper say",
        UNDECIDED: "Our runs neither confirm nor refute",
    }
    return joined(
        (Strong(opening), f" that {row.main}.{_rests_on(paper, row)}")
        for verdict, opening in openings.items()
        for row in main[main["verdict"] == verdict].itertuples()
    )


def _lost(paper: Paper, main: pd.DataFrame) -> str:
    """Main findings that come back at the defaults, but not under another setting."""
    sentences = []
    for name, ledger in paper.settings.items():
        missed = [claim for claim, row in ledger.rows.items() if row["verdict"] in MISSES]
        if len(lost := main[(main["verdict"] == REPRODUCED) & main["claim"].isin(missed)]):
            sentences.append(f"Under the setting “{name}”, we no longer find {_clauses(lost)}.")
    return " ".join(sentences)


def _rests_on(paper: Paper, row: Any) -> str:
    """Why the paper's file says that it may not come back, and the other settings that turn out to mend it."""
    reason = paper.file.claims[row.claim].rests_on
    said = f" That verdict rests on {reason}." if reason else ""
    mending = [
        f"“{name}”" + " (fitted to it)" * (row.claim in ledger.fitted_to)
        for name, ledger in paper.settings.items()
        if ledger.rows.get(row.claim, {}).get("verdict") == REPRODUCED
    ]
    return said + (f" It comes back under the setting {' or '.join(mending)}." if mending else "")


def _tally(claims: pd.DataFrame) -> str:
    if claims.empty:
        return "It states no claims to check."
    findings, checks = (claims[claims["kind"] == kind] for kind in (FINDING, CHECK))
    sentences = []
    if len(findings):
        counts = Counter(findings["verdict"])
        parts = listing(
            f"{counts[verdict]} {words}" for verdict, words in _COUNTED_AS.items() if counts[verdict]
        )
        sentences.append(f"{counted(len(findings), 'finding')}: {parts}.")
    if fitted := ((findings["basis"] == "fitted") & (findings["verdict"] == REPRODUCED)).sum():
        sentences.append(
            f"Of those reproduced, {fitted} {'is' if fitted == 1 else 'are'} fitted: we chose a value or a reading "
            "with the result in view, so the agreement confirms little."
        )
    if len(checks):
        passed = (checks["verdict"] == REPRODUCED).sum()
        sentences.append(f"Checks of our own implementation, counted apart: {passed} of {len(checks)} pass.")
    return " ".join(sentences)


def _note_fits(page: Page, paper: Paper) -> None:
    """A fit speaks for itself only where some findings were held out of it."""
    for name, ledger in paper.settings.items():
        held_out = [claim for claim in ledger.rows if claim not in ledger.fitted_to]
        if ledger.fitted_to and held_out:
            before, after = (_misses(each, list(ledger.rows)) for each in (paper, ledger))
            page.note(
                "Fitted",
                f"We judged {counted(len(ledger.rows), 'finding')} again under the setting “{name}”. It misses {after} "
                f"of them, and the defaults miss {before}. Of the {len(held_out)} held out of the fit, it misses "
                f"{_misses(ledger, held_out)} and the defaults miss {_misses(paper, held_out)}.",
            )


def _misses(ledger: Ledger, claims: list[str]) -> int:
    return sum(ledger.rows[claim]["verdict"] in MISSES for claim in claims)


def _note_assumptions(page: Page, paper: Paper, survivals: list[Survival]) -> None:
    if survivals:
        has_mains = any(claim.main for claim in paper.file.claims.values())
        link = Link("See where.", "#" + anchor_of("heading", HEADING))
        page.note("Trust", _survival_in_brief(survivals, has_mains), _untried(paper, survivals), " ", link)
    if not set(paper.varying) <= set(paper.built):
        page.note(
            "Next",
            Code("seedsweep run sensitivity"),
            " (in seedsweep's checkout, ",
            Code("make sensitivity"),
            ") judges the findings again over the plausible range of the values that are in doubt. This page "
            "then says which verdicts survive, and where the others flip.",
        )


def _untried(paper: Paper, survivals: list[Survival]) -> str:
    tried = {each.claim for each in survivals}
    left = [claim.main for name, claim in paper.file.claims.items() if claim.main and name not in tried]
    return f" We have not tested in this way whether {', or whether '.join(left)}." if left else ""


def _survival_in_brief(survivals: list[Survival], has_mains: bool) -> str:
    counts = Counter(each.outcome for each in worst_by_claim(survivals).values())
    noun = "main finding" if has_mains else "claim"
    parts = [f"{counts[each]} {words[counts[each] > 1]}" for each, words in IN_WORDS.items() if counts[each]]
    return (
        f"We judged {counted(counts.total(), noun)} again over the plausible range of the values that are in doubt. "
        f"Of those verdicts, {listing(parts)}."
    )
