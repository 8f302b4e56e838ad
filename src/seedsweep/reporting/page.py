"""A report as a list of blocks. Text is escaped; only `Link`, `Strong` and `Code` become markup."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import quote

from jinja2 import Environment, PackageLoader, StrictUndefined

from ..files import write_text
from .references import Work, cited_in
from .wording import MISSING, is_missing, number, p_value

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

MOST_ROWS_SHOWN = 300
_LOOKS_NUMERIC = re.compile(r"[-+<−±]? ?\d[\d,.e+-]*%?( \(.*\)| to .*| ± .*)?|–|")
# Columns whose cells are drawn as coloured labels.
_BADGE_COLUMNS = ("verdict", "origin", "basis")
_MOST_ROWS_UNFOLDED = 12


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


def joined(sentences: Iterable[Sentence]) -> tuple[Span, ...]:
    """Sentences as one paragraph."""
    return tuple(span for sentence in sentences if sentence for span in (" ", *spans(sentence)))[1:]


def is_long(table: "pd.DataFrame") -> bool:
    """Whether a table is better folded away."""
    return len(table) > _MOST_ROWS_UNFOLDED


def anchor_of(kind: str, name: str) -> str:
    """The id of the first `heading`, `figure` or `table` with this text or name. Link to it as "#" + id."""
    return f"{kind}-{_stem(name) or kind}"


@dataclass
class Page:
    title: str
    subtitle: str = ""
    blocks: list[dict[str, Any]] = field(default_factory=list)
    # For the index: the main finding, and the points of a small curve.
    summary: str = ""
    sketch: dict[str, Any] | None = None

    def heading(self, text: str, level: int = 2) -> None:
        self.blocks.append({"kind": "heading", "text": text, "level": level})

    def lead(self, sentences: Sequence[Sentence]) -> None:
        """The answer that a page opens with, in larger type."""
        self.blocks.append({"kind": "lead", "sentences": [spans(sentence) for sentence in sentences]})

    def note(self, label: str, *parts: Span) -> None:
        """A line under a short label, such as "Trust" or "Next"."""
        self.blocks.append({"kind": "note", "label": label, "spans": parts})

    def paragraph(self, *parts: Span) -> None:
        self.blocks.append({"kind": "paragraph", "spans": parts})

    def warning(self, *parts: Span) -> None:
        self.blocks.append({"kind": "warning", "spans": parts})

    def bullets(self, sentences: list[Sentence]) -> None:
        self.blocks.append({"kind": "bullets", "sentences": [spans(sentence) for sentence in sentences]})

    def listing(self, summary: str, text: str) -> None:
        """Preformatted text, folded away."""
        self.blocks.append({"kind": "listing", "summary": summary, "text": text})

    @contextmanager
    def folded(self, summary: str) -> Iterator[None]:
        """The blocks that are added meanwhile show once `summary` is clicked, a link leads there, or in print."""
        self.blocks.append({"kind": "fold", "summary": summary})
        yield
        self.blocks.append({"kind": "unfold"})

    def include(self, template: str, content: Any) -> None:
        """A block that a template of its own draws from `content`."""
        self.blocks.append({"kind": "include", "template": template, "content": content})

    def included_figure(self, name: str, template: str, content: Any, figure: "Figure") -> None:
        """As `include`, with a `figure` of the same content for the PDF."""
        self.include(template, content)
        self.blocks[-1] |= {"name": name, "figure": figure}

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
        groups: Sequence[str] = (),
    ) -> None:
        """`table` goes to CSV in full. The page and LaTeX take `shown`, if its cells need other wording.

        A cell of `shown` may be a `Sentence`, and so hold links. `groups` has a title for each row, which is
        shown wherever it changes; such a table keeps its order.
        """
        shown = (table if shown is None else shown).head(MOST_ROWS_SHOWN)
        header = [str(column) for column in shown.columns]
        columns = [
            [_cell(value, title) for value in shown.iloc[:, at].tolist()] for at, title in enumerate(header)
        ]
        texts = [[plain_text(cell) for cell in column] for column in columns]
        self.blocks.append(
            {
                "kind": "table",
                "name": name,
                "table": table,
                "caption": caption,
                "folded": folded,
                "header": header,
                "groups": {at: title for at, title in enumerate(groups) if not at or title != groups[at - 1]},
                "cells": [list(row) for row in zip(*columns, strict=True)],
                "rows": [list(row) for row in zip(*texts, strict=True)],
                "numeric": [all(map(_LOOKS_NUMERIC.fullmatch, column)) for column in texts],
                "badges": [title.lower().endswith(_BADGE_COLUMNS) for title in header],
                "cut": len(table) > MOST_ROWS_SHOWN == len(shown),
            }
        )

    def method(self, text: str, works: Iterable[Work] = ()) -> None:
        """A paragraph for a manuscript, with a list and a BibTeX file of the works that it cites.

        Those are found by first author and year, among `works` and the ones in `references.py`.
        """
        cited = cited_in(text, works)
        self.blocks.append({"kind": "method", "name": "method", "text": text, "works": cited})

    def write(self, path: Path, home: str | None = "index.html") -> list[Path]:
        """Write the page, and its exports to the folder of its name. Returns every file written.

        Any block keeps an `anchor` that it has been given.
        """
        folder, written, taken = path.with_suffix(""), [path], set[str]()
        for position, block in enumerate(self.blocks):
            if "name" in block or block["kind"] == "heading":
                stem = _stem(block["name" if "name" in block else "text"]) or block["kind"]
                stem = f"{stem}_{position}" if f"{block['kind']}-{stem}" in taken else stem
                taken.add(f"{block['kind']}-{stem}")
                block.setdefault("anchor", f"{block['kind']}-{stem}")
            if "name" in block:
                block["href"] = quote(f"{folder.name}/{stem}")
                written += _EXPORTS[block["kind"]](block, folder / stem)
        write_text(path, _templates().get_template("page.html").render(page=self, home=home))
        return written


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return templates


def _stem(name: str) -> str:
    return re.sub(r"[^A-Za-z0-9]+", "_", name).strip("_")[:80].lower()


def _cell(value: Any, column: str) -> tuple[Span, ...]:
    parts = spans(value)
    if all(isinstance(part, Span) for part in parts) and not isinstance(value, str):
        return parts
    return (_cell_text(value, column),)


def _cell_text(value: Any, column: str) -> str:
    if is_missing(value) or str(value) == "<NA>":
        return MISSING
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return p_value(value) if column == "p" or column.startswith(("p_", "p,", "p ")) else number(value)
    return str(value)


def _export_figure(block: dict[str, Any], stem: Path) -> list[Path]:
    from .figures import save

    block["image"], block["width"] = save(block["figure"], stem.with_suffix(".pdf"))
    return [stem.with_suffix(".pdf")]


def _export_included_figure(block: dict[str, Any], stem: Path) -> list[Path]:
    from .figures import save_pdf

    save_pdf(block["figure"], stem.with_suffix(".pdf"))
    return [stem.with_suffix(".pdf")]


def _export_table(block: dict[str, Any], stem: Path) -> list[Path]:
    from .exports import as_csv, as_latex

    latex = as_latex(block["header"], block["rows"], block["numeric"], block["caption"], block["groups"])
    return _write_each(stem, {".csv": as_csv(block["table"]), ".tex": latex})


def _export_method(block: dict[str, Any], stem: Path) -> list[Path]:
    from .exports import as_bibtex, method_as_latex

    latex = method_as_latex(block["text"], block["works"])
    return _write_each(
        stem, {".tex": latex} | ({".bib": as_bibtex(block["works"])} if block["works"] else {})
    )


def _write_each(stem: Path, texts: dict[str, str]) -> list[Path]:
    for suffix, text in texts.items():
        write_text(stem.with_suffix(suffix), text)
    return [stem.with_suffix(suffix) for suffix in texts]


_EXPORTS = {
    "figure": _export_figure,
    "include": _export_included_figure,
    "table": _export_table,
    "method": _export_method,
}
