"""Odd names, nested values, lists and computed parameters, from the study file to the model and back."""

import json

import numpy as np
import pandas as pd
import pytest

from seedsweep import InputError, analyse

# Writes down what it is given, and so shows in its source no key that it reads.
ECHO = """
open({log!r}, "a").write(json.dumps(params) + "\\n")
return {{"y": rng.random()}}
"""
TYPED = """
from dataclasses import dataclass, field
from pydantic import BaseModel, Field

class Net(BaseModel):
    k: int = Field(2, le=50)
    p: float = 0.1

class Outer(BaseModel):
    net: Net = Net(p=0.5)
    low: float = 1.0
    high: float = Field(2.0, le=10)

@dataclass
class PlainNet:
    k: int = 2
    p: float = 0.1

@dataclass
class Plain:
    net: PlainNet = field(default_factory=lambda: PlainNet(p=0.5))

def outer(params: Outer, seed): return {"y": params.net.k + params.net.p, "width": params.high - params.low}
def plain(params: Plain, seed): return {"y": params.net.k + params.net.p}
"""
GRID = {"method": "grid"}


def levels(*values):
    return {"levels": list(values)}


def received(workspace, **keys):
    """What the model was called with, each once."""
    log = workspace.root / "given.log"
    workspace.model(ECHO.format(log=str(log)), imports="import json")
    workspace.study(**{"design": GRID} | keys)
    workspace.simulate()
    return [json.loads(line) for line in sorted(set(log.read_text().splitlines()))]


def test_a_dotted_name_sets_a_value_inside_a_mapping_or_a_list(workspace):
    given = received(
        workspace,
        fixed={"net": {"k": 1, "p": 0.5}, "weights": [1, 2], "net.deep.er": True, "birth.rate": 3},
        factors={"net.k": levels(5), "weights.1": levels(7, 8)},
    )
    net = {"k": 5, "p": 0.5, "deep": {"er": True}}
    assert given == [{"net": net, "weights": [1, last], "birth.rate": 3} for last in (7, 8)]


@pytest.mark.parametrize("fixed", [{}, {"net": {"k": 1}}])
@pytest.mark.parametrize(
    ("read", "nested"),
    [('params["net"]["k"]', True), ('params["net.k"]', False), ('params[f"net.{chr(107)}"]', False)],
)
@pytest.mark.many_cases
def test_a_plain_dict_is_given_as_the_model_reads_it(workspace, fixed, read, nested):
    workspace.model(f'return {{"y": {read}, "net.k": 0}}')
    workspace.study(fixed=fixed, factors={"net.k": levels(3, 50)}, design=GRID)
    results = workspace.simulate()
    assert results.runs["y"].tolist() == [3, 50]
    assert ("nested" in results.provenance["study"]) == nested


def test_runs_that_got_the_flat_name_do_not_stand_in_for_nested_ones(workspace):
    workspace.model('return {"y": params["net"]["k"]}')
    keys = {"fixed": {"net": {"k": 1}}, "factors": {"net.k": levels(3, 50)}, "design": GRID}
    workspace.study(**keys, nested=False)
    assert workspace.simulate().runs["y"].tolist() == [1, 1]
    workspace.study(**keys)
    assert workspace.update().runs["y"].tolist() == [3, 50]


@pytest.mark.parametrize("function", ["outer", "plain"])
def test_the_rest_of_a_declared_parameter_keeps_its_default(workspace, function):
    workspace.write("typed.py", TYPED)
    workspace.study(model=f"typed:{function}", factors={"net.k": levels(3, 50)}, design=GRID)
    assert workspace.simulate().runs["y"].tolist() == [3.5, 50.5]


def test_a_level_may_be_a_list_which_the_model_may_change(workspace):
    workspace.model('params["x"].append(1); return {"y": sum(params["x"]) + rng.random() / 10}')
    workspace.study(factors={"x": levels([1, 2], [10], [])})
    runs = workspace.simulate().runs
    assert runs.groupby("x")["y"].max().astype(int).to_dict() == {"[1, 2]": 4, "[10]": 11, "[]": 1}


def test_computed_parameters_have_the_types_that_their_forms_give(workspace):
    given = received(
        workspace,
        fixed={"silt": 0.2, "herd": {"size": 10}},
        factors={"birth-rate": levels(0.7), "count cows": levels(3)},
        scenarios={"dry": {"rain?": False}, "wet": {"rain?": True}},
        computed={
            "clay": "1 - birth-rate - silt",
            "sheep": "herd.size - count cows + rain?",
            "half": "sheep / 1",
            "full?": "sheep > 7",
        },
        internal=["silt", "herd", "birth-rate", "count cows", "rain?"],
    )
    assert list(map(json.dumps, given)) == [
        '{"clay": 0.1, "sheep": 7, "half": 7.0, "full?": false}',
        '{"clay": 0.1, "sheep": 8, "half": 8.0, "full?": true}',
    ]
    results = workspace.update()
    assert results.runs[["clay", "sheep", "full?"]].to_numpy().tolist() == [[0.1, 7, False], [0.1, 8, True]]
    assert (results.factors, results.outputs) == (["birth-rate", "count cows"], ["y"])


def test_a_factor_that_only_feeds_a_formula_is_kept_from_a_model_that_lacks_it(workspace):
    workspace.write("typed.py", TYPED)
    keys = {"model": "typed:outer", "factors": {"gap": {"uniform": [0, 1]}}}
    for formula, times in [("low + gap * net.p * 2", 1), ("low + 3 * gap", 3)]:
        workspace.study(**keys, computed={"high": formula}, design={"method": "lhs", "samples": 5})
        runs = workspace.update().runs
        np.testing.assert_allclose(runs["width"], times * runs["gap"])


@pytest.mark.slow
def test_a_new_constraint_keeps_the_runs_that_meet_it(workspace):
    workspace.model('assert params["a"] < params["b"]; return {"y": rng.random()}')
    keys = {
        "factors": {"a": {"uniform": [0, 0.6]}, "b": {"uniform": [0.4, 1]}},
        "execution": {"max_failed_share": 1},
    }
    workspace.study(**keys, design={"method": "lhs", "samples": 100})
    failed = (workspace.simulate().runs["status"] != "ok").sum()
    assert workspace.calls() == 100
    workspace.study(**keys, design={"method": "lhs", "samples": 100}, constraints="a < b")
    assert workspace.update().runs["status"].tolist() == ["ok"] * 100
    assert workspace.calls() == failed > 0


@pytest.mark.parametrize("file", ["runs", "design"])
def test_an_earlier_studys_points_serve_as_a_table(workspace, file):
    workspace.model('return {"y": len(repr([params["x"], params["n"]]))}')
    factors = {"x": levels([1, 2], None, 5, "5x"), "n": levels(1, 2.5)}
    workspace.study(
        factors=factors, scenarios={"a": {"k": 1}, "b": {"k": 2}}, design=GRID | {"replicates": 2}
    )
    first = workspace.simulate().where(scenario="a", replicate=0)
    workspace.study("again", factors={}, design={"method": "table", "file": f"results/toy/{file}.parquet"})
    again = workspace.simulate("again")
    assert again.factors == ["x", "n"]
    pd.testing.assert_frame_equal(again.runs[["x", "n", "y"]], first[["x", "n", "y"]].reset_index(drop=True))


def test_a_table_may_name_the_columns_that_are_factors(workspace):
    workspace.write("saved.csv", "run,error,x,y\n0,,1,9\n1,,2,9\n2,,3,9\n")
    table = {"method": "table", "file": "saved.csv"}
    workspace.study(factors={}, design=table)
    with pytest.raises(InputError, match="under `columns`"):
        workspace.checked()
    workspace.study(factors={}, design=table | {"columns": ["x"]}, constraints=["x != 2"])
    assert workspace.simulate().runs["x"].tolist() == [1, 3]


@pytest.mark.slow
def test_odd_names_stand_wherever_a_name_can(workspace):
    workspace.model('return {"count cows": 10 * params["birth-rate"] + params["grass?"]}')
    factors = {"birth-rate": levels(0, 1, 2), "grass?": levels(True, False)}
    workspace.study("base", factors=factors, design=GRID)
    workspace.study(
        factors=factors,
        constraints=["grass? or birth-rate < 2"],
        references={
            "best herd": {"study": "base", "output": "count cows", "take": "max", "match": ["birth-rate"]}
        },
        derived={"short-fall": "best herd - count cows"},
        design=GRID,
    )
    workspace.simulate("base")
    results = workspace.simulate()
    assert results.runs["short-fall"].tolist() == [0, 1, 0, 1, 0]
    terms = analyse(results, "ols", formula="count cows ~ birth-rate + grass?")["ols"].set_index("term")
    assert terms["estimate"]["birth-rate"] == pytest.approx(10)


def test_levels_that_look_alike_are_noted(workspace):
    workspace.write("points.csv", "x,rule\n1,copy\n2,guess\n3,Copy.\n")
    workspace.study(factors={}, design={"method": "table", "file": "points.csv"})
    assert "'copy' and 'Copy.' count as two levels of 'rule'" in " ".join(workspace.checked().notes)


@pytest.mark.slow
def test_a_study_of_replicates_alone(workspace):
    workspace.model('return {"y": 10 + rng.normal(), "walk": rng.normal(size=5).cumsum()}')
    workspace.study(factors={}, design={"replicates": 60})
    page = workspace.report()
    results = workspace.update()
    assert results.runs["seed"].nunique() == 60
    assert set(results.analysis_names) == {"summary", "precision"}
    assert results.analysis("summary").set_index("output")["mean"]["y"] == pytest.approx(10, abs=0.5)
    assert "unresolved" not in page.partition("<body")[2].partition("<script")[0]


UNIT = {"uniform": [0, 1]}
PAIR = {"factors": {"low": UNIT, "high": UNIT}, "design": {"method": "space", "samples": 16}}
TIED = {"between": ["low", "high"], "rank": 0.9}


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"constraints": ["low > high + 1"]}, "constraints.1: 'low > high + 1' holds at none"),
        ({"constraints": ["low + high == 1"]}, "under `computed`"),
        ({"constraints": ["low < high", "high < low"]}, "hold together at none"),
        ({"constraints": ["low - high"]}, "no comparison"),
        ({"constraints": ["low < hihg"]}, "Did you mean 'high'"),
        ({"constraints": ["low <"]}, "constraints.1"),
        (
            {"constraints": ["low < net.p"], "scenarios": {"a": {"net.p": 1}, "b": {}}},
            "differs between scenarios",
        ),
        ({"constraints": ["low < high"], "design": {"method": "sobol", "samples": 8}}, "Choose space"),
        ({"constraints": ["low < high"], "design": {"method": "morris", "samples": 8}}, "Choose space"),
        ({"correlations": [TIED], "design": {"method": "fast", "samples": 200}}, "independent factors"),
        ({"correlations": [TIED | {"between": ["low", "hihg"]}]}, "Did you mean 'high'"),
        ({"correlations": [TIED, TIED]}, "each pair once"),
        ({"correlations": [TIED | {"rank": 1}]}, "correlations.1.rank"),
        ({"factors": {}, "design": {"method": "grid", "budget": 50}}, "Give `replicates`"),
        ({"computed": {"low": "1"}}, "already named under `factors`"),
        ({"computed": {"net.p": "net.k", "net.k": "1"}}, "further up"),
        ({"computed": {"net.p": "log(low - high)"}}, "no value where high = "),
        ({"computed": {"other": "low"}}, "computed.other: the model has no parameter"),
        ({"factors": {"gap": UNIT}, "computed": {"high": "20 * gap"}}, "computed.high"),
        ({"factors": {"net.kk": UNIT}}, "factors.net.kk"),
        ({"factors": {"net.k": levels(1, 99)}}, "factors.net.k"),
        ({"factors": {"low.k": UNIT}}, "factors.low.k: 'k' cannot be set inside 1.0"),
        ({"factors": {"w": levels("a", "b")}, "constraints": ["w != 'c'"]}, "not a level of 'w'"),
        (
            {"factors": {"low": levels(1, 2, 3)}, "constraints": ["low != 1"], "design": "oat"},
            "design.baseline",
        ),
        (
            {"factors": {"low": levels(1, 2)}, "constraints": ["low > 2"], "design": "grid"},
            "none of the 2 points",
        ),
        ({"factors": {"low": {"normal": {"mean": 0, "sd": 1, "low": 2, "high": 1}}}}, "reversed"),
        ({"factors": {"low": {"normal": {"mean": 0, "sd": 1, "low": 200}}}}, "no chance"),
        ({"factors": {"low": {"scipy": {"name": "guassian"}}}}, "no distribution"),
        ({"factors": {"low": {"scipy": {"name": "t", "sd": 1}}}}, "t needs df"),
        ({"factors": {"low": {"scipy": {"name": "t", "df": -1}}}}, "does not take"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
@pytest.mark.many_cases
def test_refusals(workspace, keys, expected):
    workspace.write("typed.py", TYPED)
    workspace.study(**PAIR | {"model": "typed:outer"} | keys)
    with pytest.raises(InputError, match=r"toy\.yaml") as refusal:
        workspace.checked()
    assert expected in str(refusal.value)


def test_nested_values_reach_the_model_in_the_order_of_the_study_file(workspace):
    shares = {"young": 1, "old": 2, "b": 3, "a": 4, "middling": 5}
    workspace.model('return {"y": int("".join(map(str, params["shares"].values())))}')
    workspace.study(fixed={f"shares.{name}": value for name, value in shares.items()})
    assert set(workspace.simulate().runs["y"]) == {12345}


@pytest.mark.parametrize("key", ["derived", "computed"])
def test_part_of_a_varied_list_is_not_read_from_its_default(workspace, key):
    workspace.write("toy.py", "def simulate(weights=(1, 2), first=0):\n    return {'y': sum(weights)}")
    workspace.study(factors={"weights": levels([3, 4], [5, 6])}, **{key: {"first": "`weights.0`"}})
    with pytest.raises(InputError, match=rf"{key}\.first.*weights\.0"):
        workspace.simulate()


def test_a_study_at_a_posterior_is_checked_within_the_calibrations_constraints(workspace):
    workspace.write("typed.py", TYPED)
    workspace.study(
        "fit",
        model="typed:outer",
        factors={"low": {"uniform": [0, 8]}, "gap": {"uniform": [0, 8]}},
        fixed={"most": 10},
        computed={"high": "low + gap"},
        constraints=["high < most"],
        targets={"width": {"value": 3, "sd": 1}},
        design={"method": "calibrate", "budget": 400},
    )
    keys = {"model": "typed:outer", "design": {"method": "posterior", "study": "fit"}}
    workspace.study(**keys, factors={"net.k": levels(3, 4)})
    checked = workspace.checked()
    assert (checked.study.internal, checked.notes) == (["gap", "most"], [])
    workspace.study(**keys, factors={}, fixed={"high": 9, "most": 1}, internal=["gap", "most"])
    assert workspace.checked().study.constraints == []
    workspace.study(**keys, factors={}, constraints=["low < 2"])
    with pytest.raises(InputError, match="keep those of fit"):
        workspace.checked()
