"""A user's paper, from its file and module to its page, on a model whose answers are known."""

import json
import math
import re
import sys

import pandas as pd
import pytest

from benchmarks.survival import outcomes
from seedsweep import InputError
from seedsweep.papers import Measure, Paper
from seedsweep.papers.report import paper_page
from seedsweep.study.documents import read_document
from seedsweep.study.project_files import PaperFile
from tests.workspace import CHECKOUT

# The mean of y is x - 0.5, so it is positive exactly where x is above a half.
_MODEL = 'return {"y": x - 0.5 + 0.05 * rng.normal()}'
_MODULE = """
    from seedsweep.papers import Measure

    def judge(ledger, runs):
        y = Measure.mean(runs["y"])
        ledger.check("positive", [y.above(0)], y, "The mean of y.", claimed=(0, float("inf")))
        ledger.check("small", [y.below(2)], y)

    def write(paper):
        usual, refitted = (paper.results("toy").where(x=x) for x in (1, 2))
        judge(paper, usual)
        paper.check("runs", [len(usual) == 20], Measure.exact(len(usual)))
        paper.page.heading("Signs")
        paper.compare("size", Measure.mean(usual["y"]))
        paper.page.heading("Sizes")
        paper.page.table("sizes", usual[["y"]], "Table 2. Sizes.")
        fit = paper.under("refit", fitted_to=["size"])
        fit.compare("size", Measure.mean(refitted["y"]))
        judge(fit, refitted)
        for ledger, runs in paper.across("assumed"):
            judge(ledger, runs)
"""
_CLAIMS = {
    "positive": {"statement": "Figure 1: y is positive", "main": "y is <b>positive</b>"},
    "small": {"statement": "Figure 1: y is small", "main": "y is small"},
    "size": {
        "statement": "Table 2: y",
        "published": 1.5,
        "tolerance": 0.05,
        "main": "y is 1.5",
        "rests_on": "x",
    },
    "runs": {"statement": "There are 20 runs", "kind": "check"},
}


@pytest.fixture
def project(workspace):
    workspace.model(_MODEL)
    workspace.study(
        factors={"x": {"levels": [1, 2]}}, design={"method": "grid", "replicates": 20}, analyses=[]
    )
    factors = {"x": {"uniform": [0, 1]}, "idle": {"uniform": [0, 1]}}
    workspace.study(
        "assumed", factors=factors, design={"method": "lhs", "samples": 60, "replicates": 8}, analyses=[]
    )
    paper = {"title": "T", "citation": "C", "studies": ["toy"], "sensitivity": ["assumed"], "claims": _CLAIMS}
    workspace.write("config/papers/mine.yaml", json.dumps(paper))
    workspace.write("workflow/papers/mine.py", _MODULE)
    yield workspace
    for name in [name for name in sys.modules if name.partition(".")[0] == "workflow"]:
        del sys.modules[name]


def build(workspace, *studies):
    for name in studies:
        workspace.simulate(name)
        workspace.jobs.analyse(name)
    workspace.jobs.paper("mine", *studies)
    return workspace.project.paper_paths("mine").report.read_text()


def words_of(page):
    return " ".join(re.sub(r"<[^>]*>", "", page.partition("<main>")[2]).split())


def test_the_first_screen_tells_the_main_findings_and_the_ledger_links_to_their_evidence(project):
    page = build(project, "toy")
    words = words_of(page)
    assert words.startswith("2 of the 3 main findings come back. We too find that y is &lt;b&gt;positive")
    assert (
        "We do not find that y is 1.5. That verdict rests on x. It comes back under the setting “refit” (fitted to it)"
        in words
    )
    assert (
        "3 findings: 2 reproduced and 1 not reproduced. Checks of our own implementation, counted apart: 1 of 1"
        in words
    )
    assert "It misses 0 of them, and the defaults miss 1. Of the 2 held out of the fit, it misses 0" in words
    assert "seedsweep run sensitivity" in words
    assert "survive our assumptions" not in words
    assert re.findall(r'scope="rowgroup">([^<]*)', page)[:2] == ["Table 2", "Figure 1"]
    assert '<a href="#table-sizes">y</a>' in page
    assert '<a href="#heading-signs">y is small</a>' in page
    assert set(re.findall(r'href="#([^"]*)"', page)) <= set(re.findall(r'id="([^"]*)"', page))
    claims = pd.read_parquet(project.root / "results/papers/mine/claims.parquet")
    assert list(claims["kind"]) == ["finding"] * 3 + ["check"]
    assert set(claims["basis"]) == {"independent"}


def test_it_says_which_verdicts_survive_and_where_the_others_flip(project):
    words = words_of(build(project, "toy", "assumed"))
    assert "seedsweep run sensitivity" not in words
    assert "Of those verdicts, 1 survives and 1 flips somewhere." in words
    assert "We have not tested in this way whether y is 1.5." in words
    assert (
        "y is small. The verdict “reproduced” survives. Of the 60 settings, the claim holds at every one."
        in words
    )
    assert float(re.search(r"It fails most often where x ≤ ([\d.]+)\. We tested", words)[1]) == pytest.approx(
        0.5, abs=0.08
    )
    points = pd.read_parquet(project.root / "results/papers/mine/robustness.parquet").query(
        "claim == 'positive'"
    )
    points = points.merge(project.runs("assumed")[["run", "x"]])
    assert set(points.query("x > 0.6")["verdict"]) == {"reproduced"}
    assert set(points.query("x < 0.4")["verdict"]) == {"not_reproduced"}


def test_a_second_study_is_matched_on_the_factors_that_it_shares(workspace):
    workspace.model(_MODEL)
    workspace.study("both", factors={"x": {"levels": [0, 1]}, "k": {"levels": ["a", "b"]}})
    workspace.study("other", factors={"x": {"levels": [5, 1, 0]}})
    workspace.study("fewer", factors={"x": {"levels": [0, 1]}})
    results = {name: workspace.simulate(name) for name in ("both", "other", "fewer")}
    paper = Paper(PaperFile(title="t", citation="c", studies=list(results)), list(results), results.get)
    found = [
        (set(runs["x"]), set(others["x"]), len(others)) for _, runs, others in paper.across("both", "other")
    ]
    assert sorted(found, key=str) == [({0}, {0}, 4)] * 2 + [({1}, {1}, 4)] * 2
    with pytest.raises(InputError, match="both varies k, which other does not"):
        paper.across("other", "both")
    with pytest.raises(InputError, match="fewer lacks some of the points of other"):
        paper.across("other", "fewer")
    with pytest.raises(InputError, match="Did you mean 'other'"):
        paper.across("otter")


@pytest.mark.parametrize(
    ("claims", "opening"),
    [
        ({}, "It states no claims to check."),
        (
            {"a": {"statement": "A", "kind": "check"}},
            "Checks of our own implementation, counted apart: 0 of 1 pass.",
        ),
        ({"a": {"statement": "A $x^$: b", "basis": "fitted"}}, "1 finding: 1 undecided."),
        (
            {"a": {"statement": "A", "main": "α is 1"}},
            "The main finding is undecided. Our runs neither confirm",
        ),
        (
            {name: {"statement": name, "main": name} for name in "ab"},
            "None of the 2 main findings comes back, and our runs leave 2 undecided.",
        ),
    ],
)
def test_a_paper_with_few_claims_and_no_measure_still_has_a_page(workspace, tmp_path, claims, opening):
    results = {"toy": workspace.simulate()}
    paper = Paper(PaperFile(title="t", citation="c", studies=["toy"], claims=claims), ["toy"], results.get)
    for claim in claims:
        paper.check(claim, [None], Measure.mean([]), claimed=(0, math.inf))
        for ledger, _ in paper.across("toy"):
            ledger.check(claim, [None], Measure.mean([]))
    paper_page(paper, paper.claims()).write(page := tmp_path / "page.html")
    assert words_of(page.read_text()).startswith(opening)


@pytest.mark.parametrize("path", sorted(CHECKOUT.glob("config/papers/*.yaml")), ids=lambda path: path.stem)
def test_a_bundled_paper_names_its_main_findings_and_what_was_fitted(path):
    claims = read_document(path, PaperFile).claims.values()
    assert 3 <= sum(bool(claim.main) for claim in claims) <= 8
    assert all(claim.measure and claim.kind == "finding" for claim in claims if claim.main)
    assert all(claim.basis == "independent" for claim in claims), "say what was fitted, with `fitted`"


def test_a_perfect_copy_does_not_flip_by_chance():
    assert outcomes(lambda x: 0, 50, 60)["survives"] >= 0.95


@pytest.mark.parametrize("shift", [3, 10])
def test_a_copy_that_is_off_in_a_quarter_of_the_range_flips(shift):
    assert outcomes(lambda x: shift * (x < 0.25), 50, 30)["flips"] == 1


def test_a_few_narrow_misses_at_one_end_of_a_range_are_seldom_put_down_to_chance():
    assert outcomes(lambda x: 3 * (x > 0.92), 50, 60)["flips"] >= 0.6


@pytest.mark.parametrize(
    ("published", "at_defaults"), [(52, "reproduced"), (52, "partly"), ([47.8, 52.4], "reproduced")]
)
def test_a_verdict_that_only_luck_reverses_stays_open(published, at_defaults):
    assert outcomes(lambda x: 0, published, 30, at_defaults)["open"] >= 0.9


def test_failed_runs_are_left_out_at_a_point_unless_they_are_many(project):
    project.model(f"assert x >= 1 or (x < 0.9 and seed % 50), 'broken'\n{_MODEL}")
    study = json.loads(project.project.study_files()["assumed"].read_text())
    project.study("assumed", **study, execution={"max_failed_share": 0.5})
    words = words_of(build(project, "toy", "assumed"))
    failed = (project.runs("assumed")["status"] != "ok").groupby(project.runs("assumed")["x"]).mean()
    lost = (failed > 0.2).sum()
    assert lost < (failed > 0).sum()
    assert f"At {lost} settings, over 20% of the runs failed." in words
    assert (
        f"stays open. Of the 60 settings, the claim holds at {60 - lost} and is undecided at {lost}." in words
    )


def test_a_claim_that_two_studies_try_counts_once_with_the_worse_outcome(project):
    project.write(
        "workflow/papers/mine.py",
        _MODULE
        + """
        for ledger, runs in paper.across("toy"):
            judge(ledger, runs)
    """,
    )
    words = words_of(build(project, "toy", "assumed"))
    assert "We judged 2 main findings again" in words
    assert "Of those verdicts, 1 survives and 1 flips somewhere." in words
