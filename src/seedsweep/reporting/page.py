"""A report as a list of blocks. Text is escaped; only `Link`, `Strong` and `Code` become markup."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import quote

from jinja2 import Environment, PackageLoader, StrictUndefined

from ..files import write_text
from .wording import MISSING, is_missing, number, p_value

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

MOST_ROWS_SHOWN = 300
_LOOKS_NUMERIC = re.compile(r"[-+<−±]? ?\d[\d,.e+-]*%?( \(.*\)| to .*| ± .*)?|–|")
# Columns whose cells are drawn as coloured labels.
_BADGE_COLUMNS = ("verdict", "origin", "basis")


@dataclass(frozen=True)
class Link:
    text: str
    href: str


@dataclass(frozen=True)
class Strong:
    text: str


@dataclass(frozen=True)
class Code:
    text: str


Span = str | Link | Strong | Code
Sentence = Span | tuple[Span, ...]


def spans(sentence: Sentence) -> tuple[Span, ...]:
    return sentence if isinstance(sentence, tuple) else (sentence,)


def plain_text(sentence: Sentence) -> str:
    return "".join(span if isinstance(span, str) else span.text for span in spans(sentence))


@dataclass
class Page:
    title: str
    subtitle: str = ""
    blocks: list[dict[str, Any]] = field(default_factory=list)

    def heading(self, text: str, level: int = 2) -> None:
        self.blocks.append({"kind": "heading", "text": text, "level": level})

    def paragraph(self, *parts: Span) -> None:
        self.blocks.append({"kind": "paragraph", "spans": parts})

    def warning(self, *parts: Span) -> None:
        self.blocks.append({"kind": "warning", "spans": parts})

    def bullets(self, sentences: list[Sentence]) -> None:
        self.blocks.append({"kind": "bullets", "sentences": [spans(sentence) for sentence in sentences]})

    def listing(self, summary: str, text: str) -> None:
        """Preformatted text, folded away."""
        self.blocks.append({"kind": "listing", "summary": summary, "text": text})

    def figure(self, name: str, figure: "Figure", caption: str) -> None:
        self.blocks.append({"kind": "figure", "name": name, "figure": figure, "caption": caption})

    def table(
        self,
        name: str,
        table: "pd.DataFrame",
        caption: str,
        *,
        shown: "pd.DataFrame | None" = None,
        folded: bool = False,
    ) -> None:
        """`table` goes to CSV in full. The page and LaTeX take `shown`, if its cells need other wording."""
        shown = (table if shown is None else shown).head(MOST_ROWS_SHOWN)
        header = [str(column) for column in shown.columns]
        columns = [
            [_cell(value, title) for value in shown.iloc[:, at].tolist()] for at, title in enumerate(header)
        ]
        self.blocks.append(
            {
                "kind": "table",
                "name": name,
                "table": table,
                "caption": caption,
                "folded": folded,
                "header": header,
                "rows": [list(row) for row in zip(*columns, strict=True)],
                "numeric": [all(map(_LOOKS_NUMERIC.fullmatch, column)) for column in columns],
                "badges": [title.lower().endswith(_BADGE_COLUMNS) for title in header],
                "cut": len(table) > MOST_ROWS_SHOWN == len(shown),
            }
        )

    def write(self, path: Path, home: str | None = "index.html") -> list[Path]:
        """Write the page, and its exports to the folder of its name. Returns every file written."""
        folder, written, taken = path.with_suffix(""), [path], set[str]()
        for position, block in enumerate(self.blocks):
            block["anchor"] = f"section-{position}"
            if "name" in block:
                stem = re.sub(r"[^A-Za-z0-9]+", "_", block["name"]).strip("_")[:80].lower() or block["kind"]
                stem = f"{stem}_{position}" if f"{block['kind']}/{stem}" in taken else stem
                taken.add(f"{block['kind']}/{stem}")
                block["href"] = quote(f"{folder.name}/{stem}")
                written += _export(block, folder / stem)
        templates = Environment(
            loader=PackageLoader(__package__),
            autoescape=True,
            undefined=StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
        )
        write_text(path, templates.get_template("page.html").render(page=self, home=home))
        return written


def _cell(value: Any, column: str) -> str:
    if is_missing(value) or str(value) == "<NA>":
        return MISSING
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return p_value(value) if column == "p" or column.startswith(("p_", "p,", "p ")) else number(value)
    return str(value)


def _export(block: dict[str, Any], stem: Path) -> list[Path]:
    if block["kind"] == "figure":
        from .figures import save

        block["image"], block["width"] = save(block["figure"], stem.with_suffix(".pdf"))
        return [stem.with_suffix(".pdf")]

    from .exports import as_csv, as_latex

    write_text(stem.with_suffix(".csv"), as_csv(block["table"]))
    write_text(
        stem.with_suffix(".tex"), as_latex(block["header"], block["rows"], block["numeric"], block["caption"])
    )
    return [stem.with_suffix(".csv"), stem.with_suffix(".tex")]
