"""Anchors, references and the index."""

import re

import pytest

from seedsweep.reporting.exports import as_bibtex
from seedsweep.reporting.index import index_page
from seedsweep.reporting.page import Page, anchor_of
from seedsweep.reporting.references import Work, cited_in

UNIT = {"uniform": [0, 1]}


def test_equal_headings_get_anchors_of_their_own(tmp_path):
    page = Page("t")
    for text in ("Δ", "Series", "Series", "θ"):
        page.heading(text)
    page.write(tmp_path / "page.html")
    anchors = re.findall(r'<h2 id="(.*?)"', (tmp_path / "page.html").read_text())
    assert len(set(anchors)) == 4
    assert anchors[:2] == [anchor_of("heading", "Δ"), anchor_of("heading", "Series")]


def test_a_work_is_cited_by_its_first_author_and_its_own_year():
    cited = cited_in(
        "Saltelli et al. (2010), Dunn's (1964) test, and (Campolongo and Saltelli 2007) in 1991."
    )
    assert [work.key for work in cited] == ["campolongo2007", "dunn1964", "saltelli2010"]
    own = Work("Ng, A. and Li, B.", 2001, "R&D in 5% of Δ", "A Journal", "3", "1-9", doi="10.1/a_b")
    assert as_bibtex(cited_in("Ng and Li (2001)", [own])) == (
        "@article{ng2001,\n  author = {Ng, A. and Li, B.},\n  title = {{R\\&D in 5\\% of $\\Delta$}},\n"
        "  journal = {A Journal},\n  year = {2001},\n  volume = {3},\n  pages = {1--9},\n  doi = {10.1/a_b},\n}\n"
    )


@pytest.mark.parametrize(
    "keys",
    [
        {"analyses": ["kruskal", "ols", {"method": "mannwhitney", "levels": [0, 2]}]},
        {"factors": {"x": UNIT}, "design": {"method": "lhs", "samples": 15}},
        {"factors": {"x": UNIT}, "design": {"method": "sobol", "samples": 4}},
    ],
)
def test_the_bibtex_file_holds_every_work_that_the_method_cites(workspace, keys):
    workspace.model("return {'y': x + rng.normal()}")
    workspace.study(**keys)
    workspace.report()
    text, entries = (
        (workspace.project.reports / f"toy/method.{kind}").read_text() for kind in ("tex", "bib")
    )
    years = set(re.findall(r"\b(?:19|20)\d\d(?=\))", text))
    assert years == set(re.findall(r"year = \{(\d+)", entries)) != set()


def test_the_index_groups_studies_under_their_papers_with_their_findings(tmp_path):
    def entry(title, **more):
        return {"title": title, "summary": f"{title} <rises>.", "current": True} | more

    sketch = {"points": [[0, 0], [1, 1]], "is_line": True}
    studies = {"a": entry("First", sketch=sketch, runs=1200), "my #2": entry("Second", current=False)}
    papers = {"p": entry("A paper", studies=["a", "unbuilt"], verdicts={"reproduced": 3})}
    index_page(papers, studies, ["unbuilt"]).write(tmp_path / "index.html")
    page = (tmp_path / "index.html").read_text().partition("<main>")[2]
    expected = ["my%20%232.html", "out of date", "A paper</h2>", "papers/p.html", "<polyline", "1,200 runs"]
    places = [page.index(text) for text in [*expected, "First &lt;rises&gt;.", "Not built yet: unbuilt"]]
    assert places == sorted(places)
