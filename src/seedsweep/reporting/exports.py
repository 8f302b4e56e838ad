"""Tables, methods and references as CSV, LaTeX and BibTeX, in which users' text stays text."""

import re
import unicodedata
from typing import Any

import pandas as pd

from .references import Work

_NUMBER = re.compile(r"[-+]?[\d.]+(e[-+]?\d+)?", re.IGNORECASE)
_LATEX = {char: f"\\{char}" for char in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    # After a row's end, either would be read as an option of the line break.
    "[": "{[}",
    "*": "{*}",
    "\n": " ",
    "–": "--",
    "−": "$-$",
    "±": r"$\pm$",
    "×": r"$\times$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "≈": r"$\approx$",
    "→": r"$\to$",
}
_SOURCE_FIELDS = {"article": "journal", "book": "publisher", "inproceedings": "booktitle"}
_GREEK_CAPITALS = ("Gamma", "Delta", "Theta", "Lambda", "Xi", "Pi", "Sigma", "Upsilon", "Phi", "Psi", "Omega")


def _inert(cell: Any) -> Any:
    """A spreadsheet would run text that starts like a formula, unless an apostrophe comes first."""
    starts_formula = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if starts_formula and not _NUMBER.fullmatch(cell) else cell


def as_csv(table: pd.DataFrame) -> str:
    safe = table.copy()
    for position, kind in enumerate(table.dtypes):
        if kind.kind not in "biuf":
            column = table.iloc[:, position]
            safe.isetitem(position, column.map({cell: _inert(cell) for cell in column.unique()}))
    return str(safe.rename(columns=_inert).to_csv(index=False, lineterminator="\n"))


def _latex_character(char: str) -> str:
    if char in _LATEX or char.isascii():
        return _LATEX.get(char, char)
    name = unicodedata.name(char, "").replace("LAMDA", "LAMBDA").split()
    if name[:3] == ["GREEK", "SMALL", "LETTER"] and len(name) == 4 and name[3] != "OMICRON":
        return f"$\\{name[3].lower()}$"
    if name[:3] == ["GREEK", "CAPITAL", "LETTER"] and name[-1].title() in _GREEK_CAPITALS:
        return f"$\\{name[-1].title()}$"
    for kind, sign in (("<sub>", "_"), ("<super>", "^")):
        if unicodedata.decomposition(char).startswith(kind):
            return f"${{}}{sign}{{{unicodedata.normalize('NFKC', char)}}}$"
    return char


def latex_text(text: str) -> str:
    return "".join(map(_latex_character, text))


def as_latex(
    header: list[str], rows: list[list[str]], numeric: list[bool], caption: str, groups: dict[int, str]
) -> str:
    """A table environment that needs no package. `groups` holds the titles that stand before some rows."""

    def line(cells: list[str]) -> str:
        return " & ".join(map(latex_text, cells)) + r" \\"

    alignment = "".join("r" if right else "l" for right in numeric)
    opening = [
        r"\begin{table}",
        r"\centering",
        f"\\caption{{{latex_text(caption)}}}",
        f"\\begin{{tabular}}{{{alignment}}}",
    ]
    body = [r"\hline", line(header), r"\hline"]
    for position, row in enumerate(rows):
        if position in groups:
            body.append(
                rf"\multicolumn{{{len(header)}}}{{l}}{{\textbf{{{latex_text(groups[position])}}}}} \\"
            )
        body.append(line(row))
    return "\n".join([*opening, *body, r"\hline", r"\end{tabular}", r"\end{table}", ""])


def method_as_latex(text: str, works: list[Work]) -> str:
    """The paragraph names its works in words, so `\\nocite` puts them in the list of references."""
    listed = f"\\nocite{{{','.join(work.key for work in works)}}}\n" if works else ""
    return f"{latex_text(text)}\n{listed}"


def as_bibtex(works: list[Work]) -> str:
    return "\n".join(map(_bibtex_entry, works))


def _bibtex_entry(work: Work) -> str:
    fields = {
        "author": latex_text(work.authors),
        # The second pair of braces keeps the capitals.
        "title": f"{{{latex_text(work.title)}}}",
        _SOURCE_FIELDS.get(work.kind, "howpublished"): latex_text(work.source),
        "year": str(work.year),
        "volume": latex_text(work.volume),
        "pages": latex_text(work.pages.replace("-", "–")),
        "doi": work.doi,
    }
    lines = "".join(f"  {name} = {{{value}}},\n" for name, value in fields.items() if value)
    return f"@{work.kind}{{{work.key},\n{lines}}}\n"
