import csv
import re
from html.parser import HTMLParser
from urllib.parse import unquote

import pandas as pd
import pytest

from seedsweep.reporting.exports import as_csv, latex_text
from seedsweep.reporting.wording import number, percent, with_interval

UNIFORM = {"x": {"uniform": [0, 1]}, "z": {"loguniform": [1, 100]}, "word": {"levels": ["a", "b"]}}
# An output that depends on x, one that is constant, and one with a gap.
BODY = (
    "return {'y': 9 * x + rng.normal(), 'flat': 0.1, 'gappy': x if seed % 7 else np.nan, 'path': "
    "np.arange(3) * x}"
)


class Parsed(HTMLParser):
    def __init__(self, page):
        super().__init__()
        self.tags, self.addresses, self.text = set(), [], ""
        self.feed(page)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.addresses += [value for name, value in attributes if name in ("href", "src")]

    def handle_data(self, data):
        self.text += data


@pytest.mark.parametrize(
    ("keys", "phrases"),
    [
        (
            {"analyses": ["kruskal", "ols", {"method": "mannwhitney", "levels": [0, 2]}]},
            ["y rises from", "It changes path", "tends to be lower at 0"],
        ),
        (
            {"design": {"method": "oat", "seeds": list(range(12))}, "scenarios": {"a": {}, "b": {"k": 1}}},
            ["Friedman"],
        ),
        (
            {"factors": UNIFORM, "design": {"method": "lhs", "samples": 200}},
            ["x accounts for", "Main effects"],
        ),
        (
            {
                "factors": UNIFORM,
                "design": {"method": "sobol", "samples": 64, "second_order": True},
                "keep_series": True,
            },
            ["variance: x (", "Luck accounts for", "Indices over time", "Convergence", "Second-order"],
        ),
        (
            {"factors": UNIFORM, "design": {"method": "morris", "samples": 12, "replicates": 2}},
            ["strongest first: x"],
        ),
        ({"factors": {"x": UNIFORM["x"]}, "design": {"method": "fast", "samples": 65}}, ["variance: x ("]),
    ],
    ids=["grid", "paired", "lhs", "sobol", "morris", "fast"],
)
@pytest.mark.many_cases
def test_every_design_gets_a_self_contained_report(workspace, keys, phrases):
    workspace.model(BODY)
    workspace.study(
        **{"design": {"method": "grid", "replicates": 12}, "execution": {"runs_per_shard": 5000}} | keys
    )
    page = Parsed(workspace.report())
    for phrase in [*phrases, "onstant", "no finite value: gappy", "Provenance"]:
        assert phrase in page.text
    assert not re.search(r"\bnan\b|\bNone\b", page.text)
    files = [address for address in page.addresses if not address.startswith(("data:", "#", "index.html"))]
    assert {file.rpartition(".")[2] for file in files} == {"pdf", "csv", "tex", "bib"}
    assert all((workspace.project.reports / unquote(file)).is_file() for file in files)


@pytest.mark.parametrize(
    "keys",
    [
        {"design": "grid"},
        {"factors": {"x": {"levels": [1]}}},
        {"factors": {"x": {"levels": [0, 1]}, "z": {"levels": [0]}}},
        {"factors": UNIFORM, "design": {"method": "sobol", "samples": 2}},
        {"factors": UNIFORM, "design": {"method": "morris", "samples": 2}},
        {
            "factors": UNIFORM,
            "design": {"method": "lhs", "samples": 3},
            "analyses": ["ols", "pawn", "prcc", "src"],
        },
    ],
)
@pytest.mark.parametrize(
    "body", ["return {'y': rng.normal()}", "raise ValueError", "return {'t': {'a': [1]}}"]
)
@pytest.mark.many_cases
def test_a_study_too_thin_to_say_anything_still_reports_and_claims_nothing(workspace, keys, body):
    workspace.model(body)
    workspace.study(**keys, execution={"runs_per_shard": 100, "max_failed_share": 1})
    assert 'data-kind="influential"' not in workspace.report().partition("</style>")[2]


def test_users_text_stays_text(workspace):
    name = "<b>$\\frac{x}$</b> & ../%"
    workspace.model(f"return {{'=1+1': rng.normal() + len(params[{name!r}]), '<script>': 1.0}}")
    workspace.study(title="<i>{{ 7 * 7 }}</i>", factors={name: {"levels": ["@a", "-b<u>"]}})
    page = Parsed(report := workspace.report())
    assert not page.tags & {"b", "i", "u"}
    assert report.count("<script") == report.count("</script>") == 1
    assert name in page.text
    assert "<i>{{ 7 * 7 }}</i>" in page.text
    for file in workspace.project.reports.rglob("*.csv"):
        cells = [cell for row in csv.reader(file.read_text().splitlines()) for cell in row]
        assert not [cell for cell in cells if re.match(r"[=@+]|-[a-z]", cell)]
    assert "\\frac" not in (workspace.project.reports / "toy" / "kruskal.tex").read_text()


def test_exports_escape_text_and_leave_numbers():
    assert as_csv(pd.DataFrame({"=a": ["-1.5", " =x"], "b": [-1.0, None]})) == "'=a,b\n-1.5,-1.0\n' =x,\n"
    assert latex_text("[a]_1 50% Δ μ*") == r"{[}a]\_1 50\% $\Delta$ $\mu${*}"


def test_numbers_carry_the_digits_that_they_earn():
    assert with_interval(12.34567, 12.28, 12.41) == "12.35 (12.28 to 12.41)"
    assert with_interval(12345.6, 11500, 13200) == "12,300 (11,500 to 13,200)"
    assert with_interval(1.5000358, 1.5000358, 1.5000358) == "1.50004"
    assert [number(0.000123456), number(1234.5), number(float("nan"))] == ["0.000123", "1,234", "–"]
    assert [percent(0.456), percent(0.0123), percent(-0.0001)] == ["46%", "1.2%", "0.0%"]
