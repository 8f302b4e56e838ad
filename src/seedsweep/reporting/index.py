"""The page that links every report."""

from typing import Any

from .page import Link, Page, Sentence


def index_page(
    papers: dict[str, dict[str, Any]], studies: dict[str, dict[str, Any]], unbuilt: list[str]
) -> Page:
    """Each entry holds a report's `title`, `summary` and whether it is `current`."""

    def line(href: str, entry: dict[str, Any]) -> Sentence:
        stale = "" if entry["current"] else " Out of date: something that it rests on has changed since."
        return Link(entry["title"], href), f" · {entry['summary']}{stale}"

    page = Page("seedsweep reports")
    if papers:
        page.heading("Papers")
        page.bullets([line(f"papers/{name}.html", entry) for name, entry in papers.items()])
    page.heading("Studies")
    page.bullets([line(f"{name}.html", entry) for name, entry in studies.items()])
    if unbuilt:
        page.paragraph(f"Not built yet: {', '.join(unbuilt)}.")
    return page
