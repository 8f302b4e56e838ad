"""Section 5: NW93 beside NW84 (Table 1)."""

import pandas as pd

from seedsweep.papers import Measure, Paper
from seedsweep.study.factors import level_text

# The claim's name, the row's title, the output, and the factor to the paper's units.
_ROWS = [
    ("imitative_entrants", "Imitative entrants", "imitative_entrants", 1),
    ("innovative_entrants", "Innovative entrants", "innovative_entrants", 1),
    ("imitation_rate", "Imitation R&D (%)", "mean_imitation_rate", 100),
    ("innovation_rate", "Innovation R&D (%)", "mean_innovation_rate", 100),
    ("scaled_profit", "Profit, scaled from 0 to 1", "mean_profit", 1),
]


def _industries(paper: Paper) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """Without patents, with the listing's patents, and with only real innovations patented."""
    patents = paper.results("nw93")
    without = paper.results("nw84_entry").where(scenario="paper")
    return without, patents.where(scenario="paper"), patents.where(scenario="real innovations only")


def _scaled_profit(runs: pd.DataFrame, batch: int) -> Measure:
    profits = runs["mean_profit"].to_numpy().reshape(-1, batch)
    low, high = profits.min(axis=1), profits.max(axis=1)
    return Measure.one_batch((profits.mean(axis=1) - low) / (high - low))


def table_1(paper: Paper) -> None:
    without, patents, real = _industries(paper)
    refitted = paper.results("nw84_entry").where(scenario="fitted policy noise")
    its_runs, rows = paper.published["runs"], []
    for claim, title, output, unit in _ROWS:

        def measure(runs: pd.DataFrame, output: str = output, unit: int = unit) -> Measure:
            if output == "mean_profit":
                return _scaled_profit(runs, its_runs)
            return Measure.mean(runs[output]).scaled(unit).with_papers_error(len(runs), its_runs)

        swapped = f"With the two policy SDs swapped, a fitted choice, it is {measure(refitted)}."
        paper.compare(claim, measure(without), swapped if claim.endswith("rate") else "")
        paper.compare(
            f"{claim}_patents",
            measure(patents),
            f"With only real innovations patented it is {measure(real)}.",
        )
        published = [paper.file.claims[name].published for name in (claim, f"{claim}_patents")]
        rows.append(
            [
                title,
                level_text(published[0]),
                str(measure(without)),
                level_text(published[1]),
                str(measure(patents)),
                str(measure(real)),
            ]
        )
    columns = [
        "",
        "No patents: paper",
        "No patents: ours",
        "Patents: paper",
        "Patents: ours",
        "Real innovations only",
    ]
    paper.page.heading("NW93: patents")
    paper.page.table(
        "table_1",
        pd.DataFrame(rows, columns=columns),
        f"Table 1. Means at period 100, with the interval in which a mean of {its_runs} runs would fall.",
    )


def _direction(change: Measure) -> str:
    if change.covers(0):
        return f"leave no clear mark on profit, at {change}"
    return f"lower profit by {change.scaled(-1)}" if change.high < 0 else f"raise profit by {change}"


def effects(paper: Paper) -> None:
    without, patents, real = _industries(paper)

    def change(runs: pd.DataFrame, output: str) -> Measure:
        return Measure.difference(runs[output], without[output])

    profit, real_profit = change(patents, "mean_profit"), change(real, "mean_profit")
    paper.check(
        "patents_lower_profit",
        [profit.high < 0],
        profit,
        "Change in unscaled profit per unit of capital. "
        f"With only real innovations patented it is {real_profit}.",
    )
    innovation, imitation = (
        change(patents, f"mean_{kind}_rate").scaled(100) for kind in ("innovation", "imitation")
    )
    paper.check(
        "patents_raise_research",
        [innovation.low > 0, imitation.low > 0],
        innovation,
        f"Change in innovation R&D, in points. That in imitation R&D is {imitation}. "
        "Both must be above zero.",
    )
    paper.page.paragraph(
        "The paper's program lets a firm that drew no innovation patent its old technique. "
        "Under that rule, patents "
        f"{_direction(profit)}, and change imitative entrants by "
        f"{change(patents, 'imitative_entrants')}. When only real innovations are patented, they "
        f"{_direction(real_profit)}, and change imitative entrants by "
        f"{change(real, 'imitative_entrants')}."
    )
