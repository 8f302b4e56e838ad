"""Fills each model page's parameter tables from the model's own declaration. `make docs` runs it."""

import re
from pathlib import Path

from seedsweep import load_model
from seedsweep.reporting.background import declaration_table

PAGES = sorted((Path(__file__).parent / "models").glob("*.md"))
_MARKED = re.compile(r"(<!-- parameters: (\S+) -->\n).*?(<!-- end -->)", re.DOTALL)


def with_tables(page: str) -> str:
    """A later table on a page leaves out the rows that an earlier one has."""
    shown: set[str] = set()

    def table(match: re.Match[str]) -> str:
        declared = load_model(match[2]).parameters or {}
        frame = declaration_table({f"`{name}`": each.model_dump() for name, each in declared.items()})
        rows = [
            "| " + " | ".join(cell.replace("|", r"\|") for cell in row) + " |" for row in frame.to_numpy()
        ]
        lines = ["| " + " | ".join(frame) + " |", "|---" * frame.shape[1] + "|"]
        lines += [row for row in rows if row not in shown]
        if shown.intersection(rows):
            lines += ["", "Its other parameters are as above."]
        shown.update(rows)
        return match[1] + "\n".join(lines) + "\n" + match[3]

    return _MARKED.sub(table, page)


if __name__ == "__main__":
    for path in PAGES:
        path.write_text(with_tables(path.read_text()))
