"""Published against measured: a panel for each main finding, and every published number on one scale."""

import textwrap
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ..reporting.figures import GREY, PALETTE, label_axes, name_rows, panels, shared_legend, wrapped
from ..reporting.page import Page
from .ledger import Ledger, Row
from .paper import Paper
from .robustness import IN_WORDS, Survival, worst_by_claim
from .verdicts import ERRATUM, NOT_REPRODUCED, PARTLY, REPRODUCED, UNDECIDED, in_words

COLOURS = {
    REPRODUCED: PALETTE[0],
    ERRATUM: PALETTE[3],
    UNDECIDED: GREY,
    PARTLY: PALETTE[4],
    NOT_REPRODUCED: PALETTE[1],
}
_COLOUR_KEY = (
    "Blue is reproduced, amber partly reproduced, red not reproduced, grey undecided and pink an erratum."
)
# A panel shows at least this much around a published value, or its rounding would look like a miss.
_LEAST_VIEW = np.array([0.99, 1.01])
_LONGEST_TITLE = 74
_MARKERS = "s^vPX"
_MOST_PANELS, _FEWEST_RATIOS, _MOST_RATIOS = 10, 4, 40
# The scale of ours over the paper's ends here. A point beyond it is drawn at the end.
_RATIOS = (0.0, 2.0)


def setting_name(name: str, ledger: Ledger) -> str:
    return name + " (fitted)" * bool(ledger.fitted_to)


def _draw(panel: Axes, row: Row, height: float, scale: float = 1, **style: Any) -> None:
    colour = COLOURS[row["verdict"]]
    panel.hlines(height, row["low"] / scale, row["high"] / scale, color=colour, linewidth=1.6)
    panel.plot(row["measured"] / scale, height, color=colour, linestyle="", markersize=6, zorder=3, **style)


def _other_settings(paper: Paper, claim: str) -> list[tuple[Row, dict[str, Any]]]:
    """The claim's row under each, with the style of that setting's marker."""
    return [
        (ledger.rows[claim], {"marker": _MARKERS[at % len(_MARKERS)], "markerfacecolor": "white"})
        for at, ledger in enumerate(paper.settings.values())
        if claim in ledger.rows
    ]


def _name_markers(panel: Axes, paper: Paper, claims: pd.Series) -> None:
    """Entries for the legend, in black, since colour gives the verdict."""
    panel.plot([], [], "o", color="black", markersize=6, label="Ours")
    for at, (name, ledger) in enumerate(paper.settings.items()):
        if claims.isin(ledger.rows).any():
            label, marker = f"Ours, {setting_name(name, ledger)}", _MARKERS[at % len(_MARKERS)]
            panel.plot([], [], marker, color="black", markerfacecolor="white", markersize=6, label=label)


def _mark_paper(panel: Axes, row: Row) -> None:
    """Call last, since a range without an end is cut to what the panel shows."""
    if not np.isnan(row["published"]):
        panel.axvline(row["published"], color="black", linewidth=1.2, label="The paper's value")
    ends = np.array([row["published_low"], row["published_high"]])
    ends = np.array([row["claimed_low"], row["claimed_high"]]) if np.isnan(ends).any() else ends
    panel.update_datalim([(end, 0) for end in [*ends, *row["published"] * _LEAST_VIEW] if np.isfinite(end)])
    panel.margins(x=0.12)
    panel.autoscale_view()
    if not np.isnan(ends).any():
        limits = panel.get_xlim()
        bottom, top = np.clip(ends, *limits)
        panel.axvspan(bottom, top, color=PALETTE[2], alpha=0.16, linewidth=0, label="Agrees with the paper")
        panel.set_xlim(limits)


def main_findings_figure(page: Page, paper: Paper, findings: pd.DataFrame, survivals: list[Survival]) -> None:
    claims = findings["claim"].head(_MOST_PANELS)
    figure, axes = panels(len(claims), 2, (5.1, 1.38))
    _name_markers(axes[0], paper, claims)
    for panel, claim in zip(axes, claims, strict=True):
        row, others = paper.rows[claim], _other_settings(paper, claim)
        _draw(panel, row, 0, marker="o")
        for height, (other, style) in enumerate(others, 1):
            _draw(panel, other, -height, **style)
        verdict = in_words(row["verdict"])
        if survival := worst_by_claim(survivals).get(claim):
            verdict += f"; {IN_WORDS[survival.outcome][0]}"
            ends = survival.column("measured", np.nan).quantile([0.05, 0.95])
            panel.hlines(1, *ends, color=GREY, linewidth=4, alpha=0.55, label="90% of plausible settings")
        _mark_paper(panel, row)
        title = _capitalised(row["main"] or row["statement"])
        panel.set_title(
            f"{textwrap.shorten(title, _LONGEST_TITLE, placeholder=' …')}\n({verdict})",
            loc="left",
            fontsize=9,
        )
        panel.set(yticks=[], ylim=(-max(len(others), 1) - 0.7, 1.7))
        panel.set_xlabel(wrapped(paper.file.claims[claim].measure, 70), fontsize=8, color="#505a64")
        panel.spines["left"].set_visible(False)
    shared_legend(figure)
    page.figure(
        "main_findings",
        figure,
        "What the paper says, against what we measure, with 95% intervals. Where it gives no number, the limits of "
        f"the shaded range are ours. {_COLOUR_KEY}"
        + " A thick grey bar comes from a study of its own, which may cover fewer conditions."
        * bool(survivals),
    )


def _capitalised(clause: str) -> str:
    """Not a Greek letter, whose capital is another symbol."""
    return clause[0].upper() + clause[1:] if clause[:1].isascii() and clause else clause


def published_numbers_figure(page: Page, paper: Paper, findings: pd.DataFrame) -> None:
    numbers = findings[findings["published"].fillna(0) != 0].head(_MOST_RATIOS)
    are_exact = np.allclose(numbers["measured"], numbers["published"], rtol=1e-4, atol=0)
    if len(numbers) < _FEWEST_RATIOS or are_exact:
        return
    figure, (panel,) = panels(size=(8.6, 0.24 * len(numbers) + 0.7))
    _name_markers(panel, paper, numbers["claim"])
    for height, claim in enumerate(numbers["claim"]):
        row = paper.rows[claim]
        rows = [(row, {"marker": "o"}), *_other_settings(paper, claim)]
        for place, (each, style) in enumerate(rows):
            shown = each | {
                "measured": np.clip(each["measured"] / row["published"], *_RATIOS) * row["published"]
            }
            _draw(
                panel,
                shown,
                height + 0.6 * (place / len(rows)) - 0.15 * (len(rows) > 1),
                row["published"],
                **style,
            )
    panel.axvline(1, color="black", linewidth=0.8, zorder=0)
    low, high = panel.get_xlim()
    panel.set_xlim(max(min(low, 0.9), _RATIOS[0] - 0.03), min(max(high, 1.1), _RATIOS[1] + 0.03))
    name_rows(panel, [""] * len(numbers))
    panel.set_yticklabels([wrapped(each, 70) for each in numbers["statement"]])
    label_axes(panel, "Ours as a multiple of the published value")
    shared_legend(figure)
    page.figure(
        "published_numbers",
        figure,
        f"Our numbers divided by the published ones, with 95% intervals. {_COLOUR_KEY} "
        f"A multiple below {_RATIOS[0]:g} or above {_RATIOS[1]:g} is drawn at that end.",
    )
