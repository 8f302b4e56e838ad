import re

import pytest

from docs.parameter_tables import PAGES, with_tables
from tests.workspace import CHECKOUT


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_a_models_page_shows_its_declaration(page):
    assert "| Parameter | Symbol |" in page.read_text()
    assert page.read_text() == with_tables(page.read_text()), "run `make docs`"


def test_links_lead_somewhere():
    for page in [CHECKOUT / "README.md", *CHECKOUT.glob("docs/**/*.md"), *CHECKOUT.glob("benchmarks/*.md")]:
        for file, anchor in re.findall(r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", page.read_text()):
            target = page.parent / file if file else page
            assert target.exists(), f"{page.name} links to {file}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
                slugs = [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
                assert anchor in slugs, f"{page.name} links to {file}#{anchor}"
