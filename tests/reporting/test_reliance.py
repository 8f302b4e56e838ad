"""What a paper's report says of each kind of sensitivity study."""

from dataclasses import replace
from types import SimpleNamespace

import pytest

from benchmarks.synthetic import noise, run_design
from seedsweep import analyse
from seedsweep.papers.reliance import show_reliance
from seedsweep.reporting.page import Page


@pytest.mark.parametrize(
    ("method", "design"),
    [
        ("sobol", {"method": "sobol", "samples": 512}),
        ("morris", {"method": "morris", "samples": 16, "replicates": 4}),
        ("surrogate", {"method": "space", "samples": 128}),
    ],
)
def test_our_values_are_named_strongest_first(tmp_path, method, design):
    factors = {name: {"uniform": [0, 1]} for name in ("weak", "strong", "stated")}
    results = run_design(
        {"factors": factors, "design": design},
        tmp_path,
        y=lambda runs: runs["weak"] + 2 * runs["strong"] + 0.1 * noise(runs),
    )
    origins = {"weak": {"origin": "assumed"}, "strong": {"origin": "fitted"}, "stated": {"origin": "paper"}}
    (tmp_path / "analysis").mkdir()
    analyse(results, method)[method].to_parquet(tmp_path / f"analysis/{method}.parquet")
    results = replace(results, provenance={"parameters": origins})
    paper = SimpleNamespace(
        file=SimpleNamespace(sensitivity=["study"]), varying=[], built=["study"], results=lambda _: results
    )
    show_reliance(page := Page("A paper"), paper)
    page.write(tmp_path / "paper.html", home=None)
    said = (tmp_path / "paper.html").read_text()
    assert "Of our values, strong and weak matter." in said
    assert "values, none is shown to matter" in said
    assert ("share of the variance is" in said) == (method == "sobol")
