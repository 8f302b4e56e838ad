"""Sentences claim what was tested, as shares of a single run's variance."""

import re

import pytest

from benchmarks.synthetic import noise, run_design
from benchmarks.zoo import ZOO, Specimen, z
from seedsweep import analyse
from seedsweep.analyses import ANALYSES
from seedsweep.reporting.page import plain_text
from seedsweep.reporting.sections import section_of
from seedsweep.reporting.sections.common import doubt_note


def findings(method, factors, y, design, **keys):
    results = run_design({"factors": factors, "design": design, **keys}, y=y)
    section = section_of(method)(
        results, ANALYSES[method](method=method).model_dump(), analyse(results, method)
    )
    return " ".join(map(plain_text, section.findings()))


def of_sample(method, model, **design):
    return findings(method, model.factors, model, {"method": method} | design)


def test_sobol_quotes_a_single_runs_shares_whatever_the_replicates():
    model = Specimen(lambda x: 0.3 * z(x["a"]) + 0.1 * z(x["b"]), lambda x: 0.9**0.5)
    text = of_sample("sobol", model, samples=2048, replicates=10)
    assert float(
        re.search(r"Influential, by share of a run's variance: a \(([\d.]+)%", text)[1]
    ) == pytest.approx(9, abs=1.5)
    assert float(re.search(r"Luck accounts for (\d+)% of a run's", text)[1]) == pytest.approx(90, abs=2)


def test_a_distrusted_share_is_marked_and_no_sample_size_is_promised():
    text = of_sample("sobol", ZOO["heavy tail"], samples=1024)
    assert text.index("not to be trusted") < text.index("Luck accounts")
    assert "Only a larger sample can show how many runs would settle that" in text
    few = of_sample("sobol", ZOO["smooth"], samples=8)
    assert "too few samples" in few
    assert "%" not in few


def test_a_paper_can_mark_a_distrusted_share():
    def note(name):
        study = {"factors": ZOO[name].factors, "design": {"method": "sobol", "samples": 512}}
        return doubt_note(analyse(run_design(study, y=ZOO[name]), "sobol")["sobol"].iloc[0])

    assert (note("heavy tail"), note("smooth")) == (" These shares are not to be trusted (heavy tail).", "")


def test_advice_names_replicates_where_they_are_cheaper_and_a_factor_too_near_the_threshold():
    assert re.search(r"samples with \d+ replicates", of_sample("sobol", ZOO["90% luck"], samples=512))
    assert re.search(r"trajectories with \d+ replicates", of_sample("morris", ZOO["reshuffled"], samples=20))
    model = Specimen(lambda x: 0.98**0.5 * z(x["a"]) + 0.02**0.5 * z(x["b"]), lambda x: 0)
    assert "b lies too near the threshold" in of_sample("sobol", model, samples=1024)


@pytest.mark.parametrize("replicates", [1, 5])
def test_a_deterministic_model_is_told_its_differences_and_not_to_replicate(replicates):
    design = {"method": "grid", "replicates": replicates}
    text = findings(
        "kruskal", {"a": {"levels": [1, 2, 3]}}, lambda runs: 100 * runs["a"], design, deterministic=True
    )
    assert "It changes y by up to 200" in text
    assert not re.search(r"replicate|p [=<]", text)
    smooth = Specimen(ZOO["smooth"].mean, lambda x: 0)
    screened = findings(
        "morris", smooth.factors, smooth, {"method": "morris", "samples": 20}, deterministic=True
    )
    assert "replicate" not in screened


def test_one_at_a_time_clears_a_factor_at_the_baseline_alone():
    factors = {name: {"levels": [-1, 0, 1]} for name in "ab"}
    design = {"method": "oat", "replicates": 600}
    text = findings("kruskal", factors, lambda runs: runs["a"] * runs["b"] + noise(runs), design)
    assert "negligible while the other factors stay at their baseline" in text
