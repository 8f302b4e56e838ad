"""A new analysis needs a class for its numbers, one for its section, and a line in one list."""

from typing import ClassVar

import numpy as np
import pandas as pd
import pytest

from benchmarks.synthetic import noise, run_design
from seedsweep.analyses import ANALYSES, analyses_of, run_analyses
from seedsweep.analyses.base import INFLUENTIAL, UNRESOLVED, Analysis, frame
from seedsweep.analyses.elsewhere import plan_for
from seedsweep.readers.runs import read_runs
from seedsweep.reporting.page import Page
from seedsweep.reporting.sections import section_of, sections_of
from seedsweep.reporting.sections.common import Section, judged, those
from seedsweep.reporting.study_report import compose
from seedsweep.reporting.terminal import printed_tables


class Toy(Analysis):
    """The correlation of each factor with each output."""

    default_for: ClassVar[tuple[str, ...]] = ("lhs",)

    least: float = 0.9

    @classmethod
    def default_options(cls, design):
        return {"least": 0.5}

    def run(self, results):
        rows = []
        for output in self.outputs_of(results):
            for factor, tie in results.runs[results.factors].corrwith(results.runs[output]).items():
                verdict = INFLUENTIAL if abs(tie) > self.least else UNRESOLVED
                rows.append({"output": output, "factor": factor, "tie": tie, "verdict": verdict})
        return {self.method: frame(rows, "output factor tie verdict")}


class ToySection(Section):
    title = printed_title = "Toy correlations"

    def judgements(self):
        return judged(self.table)

    def findings(self):
        return [
            f"Tied beyond {self.options['least']}: {', '.join(those(self.table, INFLUENTIAL)['factor'])}."
        ]


@pytest.fixture
def only_listed(monkeypatch):
    """Lists the toy under a name. The others cease to be defaults, as they take seconds."""

    def register(method):
        for name in list(ANALYSES):
            monkeypatch.setattr(ANALYSES[name], "default_for", ())
        monkeypatch.setitem(ANALYSES, method, Toy)

    return register


def page_of_a_hypercube(folder):
    factors = {name: {"uniform": [0, 1]} for name in "ab"}
    study = {"factors": factors, "design": {"method": "lhs", "samples": 60}}
    results = run_design(study, folder, y=lambda runs: runs["a"] + 0.2 * noise(runs))
    analyses, page = analyses_of(results.study, results.factors), Page("A toy")
    compose(page, results, analyses, run_analyses(results, analyses), [], "")
    return page


def test_every_analysis_finds_a_section_of_its_own():
    assert len({section_of(method) for method in ANALYSES} - {Section}) == len(ANALYSES)


def test_a_method_is_one_word_since_its_tables_are_known_by_their_first():
    assert all(method.isalnum() for method in ANALYSES)


def test_a_new_analysis_is_run_by_default_and_told_by_its_section(only_listed, tmp_path):
    only_listed("toy")
    page_of_a_hypercube(tmp_path).write(tmp_path / "report.html", home=None)
    report = (tmp_path / "report.html").read_text()
    assert "Toy correlations" in report
    assert "Tied beyond 0.5: a." in report


def test_one_without_a_section_is_shown_as_its_table(only_listed, tmp_path):
    only_listed("bare")
    page_of_a_hypercube(tmp_path).write(tmp_path / "report.html", home=None)
    assert pd.read_csv(tmp_path / "report/bare.csv")["verdict"].tolist() == [INFLUENTIAL, UNRESOLVED]


def test_a_new_analysis_reaches_runs_that_were_made_elsewhere(only_listed, tmp_path):
    only_listed("toy")
    runs = pd.DataFrame(np.random.default_rng(0).random((30, 2)), columns=["a", "b"])
    runs.assign(y=2 * runs["a"]).to_csv(tmp_path / "runs.csv", index=False)
    found = read_runs(tmp_path / "runs.csv", factors=["a", "b"])
    plan = plan_for(found, "runs.csv", tmp_path, {})
    sections = sections_of(plan.results, plan.analyses, plan.run(plan.analyses))
    title, header, first, _ = printed_tables(sections, sections)[0].splitlines()
    assert (title, header.split()) == ("Toy correlations", ["output", "factor", "tie", "verdict"])
    assert first.split() == ["y", "a", "1", INFLUENTIAL]
