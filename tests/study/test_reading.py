import json
import math

import jsonschema
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from ruamel.yaml import YAML
from scipy import stats

from seedsweep import InputError
from seedsweep.pipeline.schema import study_schema
from seedsweep.study.expressions import evaluate
from seedsweep.study.factors import Factor
from tests.workspace import CHECKOUT

TEXT = (
    "title: Δ\nmodel: toy:simulate\nfixed: {a: 1e-3, b: no, c: 010, d: 2026-01-01}\nfactors:\n  x: "
    "{levels: [1, 2]}\ndesign: grid\n"
)


def test_values_are_read_as_yaml_1_2(workspace):
    workspace.write("config/studies/toy.yaml", TEXT)
    assert workspace.checked().study.fixed == {"a": 0.001, "b": "no", "c": 10, "d": "2026-01-01"}


@pytest.mark.parametrize(
    ("name", "encoding", "ending"),
    [("toy.yaml", "utf-8-sig", "\r\n"), ("toy.yml", "utf-16", "\r\n"), ("toy.YAML", "utf-8", "\r")],
)
def test_a_file_as_editors_save_it_means_the_same(workspace, name, encoding, ending):
    file = workspace.write("config/studies/toy.yaml", TEXT)
    clean = workspace.checked().study
    file.unlink()
    file.with_name(name).write_bytes(TEXT.replace("\n", ending).encode(encoding))
    assert workspace.checked().study == clean


def test_two_files_of_one_name_are_refused(workspace):
    workspace.write("config/studies/toy.yml", TEXT)
    with pytest.raises(InputError, match="same results"):
        workspace.checked()


def test_factors_come_from_a_salib_file(workspace):
    workspace.write("factors.txt", "x 0 1\nz 2 4\n")
    workspace.study(factors={}, factors_from="factors.txt", design={"method": "lhs", "samples": 5})
    assert workspace.simulate().runs["z"].between(2, 4).all()


def test_steps_are_decimal():
    assert Factor.model_validate({"from": 0, "to": 0.95, "step": 0.05}).listed == [n / 20 for n in range(20)]
    assert [type(level) for level in Factor.model_validate({"from": 1, "to": 6, "step": 2}).listed] == [
        int
    ] * 3


@pytest.mark.parametrize(
    ("form", "distribution"),
    [
        ({"uniform": [2, 5]}, stats.uniform(2, 3)),
        ({"loguniform": [0.01, 10]}, stats.loguniform(0.01, 10)),
        ({"normal": {"mean": 1, "sd": 2}}, stats.norm(1, 2)),
        ({"lognormal": {"mean": 1, "sd": 0.5}}, stats.lognorm(0.5, scale=math.e)),
        ({"triangular": {"low": 1, "mode": 2, "high": 5}}, stats.triang(0.25, 1, 4)),
        ({"integer": [-2, 4]}, stats.randint(-2, 5)),
    ],
)
@given(st.floats(1e-6, 1 - 1e-6).filter(lambda quantile: abs(quantile * 7 - round(quantile * 7)) > 1e-9))
def test_quantiles_are_scipys(form, distribution, quantile):
    ours = Factor.model_validate(form).at_quantiles(np.array([quantile]))[0]
    assert ours == pytest.approx(distribution.ppf(quantile), rel=1e-7, abs=1e-9)


def test_expressions_are_arithmetic_and_keep_gaps():
    columns = {"a": [1, 4, np.nan], "b": 2}
    np.testing.assert_equal(evaluate("max(sqrt(a), 1.5) * -b ** 2", columns), [-6, -8, np.nan])
    np.testing.assert_equal(evaluate("a > b", columns), [0, 1, np.nan])


def test_the_editors_schema_is_current_and_agrees_with_the_engine():
    assert (CHECKOUT / "config" / "study.schema.json").read_text() == study_schema(), "run `make docs`"
    validator = jsonschema.Draft202012Validator(json.loads(study_schema()))
    for file in CHECKOUT.glob("config/studies/*.yaml"):
        study = YAML(typ="safe").load(file)
        validator.validate(study)
    assert not validator.is_valid(study | {"factros": {}})
    assert not validator.is_valid(study | {"design": {"method": "grid", "replicates": 0}})
