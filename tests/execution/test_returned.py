"""Bare numbers, words, labels, and results that nobody asked for."""

from collections import Counter, namedtuple

import numpy as np
import pandas as pd
import pytest
import scipy.stats

from seedsweep import InputError, analyse
from seedsweep.analyses.gaps import warnings_of
from seedsweep.analyses.summary import wilson_interval
from seedsweep.execution.returned import read_result

PANDAS = "import pandas as pd"


@pytest.mark.parametrize(
    ("value", "kind"),
    [
        (np.True_, "outputs"),
        (pd.NA, "outputs"),
        (np.str_("boom"), "words"),
        (["calm", "boom"], "words"),
        (pd.Series([1, 2], index=[5, 10]), "series"),
        (pd.Series([3, 1], name="count"), "series"),
        (pd.DataFrame({"day": [0, 3, 4], "count": [5, 2, 1]}).set_index("day")["count"], "series"),
        (pd.Series([1, 2], index=["2020-03-01", "2020-03-02"]), "series"),
        (pd.Series([1, 1, 2]).value_counts(), "labelled"),
        (pd.Series([0, 0, 1]).value_counts(normalize=True), "labelled"),
        (pd.Series([True, False]).value_counts(), "labelled"),
        (pd.Series([1.0, 2.0]).describe(), "labelled"),
        ({"a": 1, "b": None}, "labelled"),
        (Counter(), "labelled"),
        ([{"a": 1}, {"b": "c"}], "tables"),
        ([object()], "unusable"),
        (["1.5", "oops", "2"], "unusable"),
        ([[1], [1, 2]], "unusable"),
        ("a long text " * 20, "unusable"),
    ],
)
def test_kinds(value, kind):
    assert "it" in getattr(read_result({"it": value, "y": 0}), kind)


def test_a_result_may_name_its_parts_otherwise_than_a_dict_does():
    assert read_result(namedtuple("Result", "a b")(1, 2)).outputs == {"a": 1, "b": 2}
    mixed = read_result(pd.Series({"a": 1, "regime": "boom"}))
    assert (mixed.outputs, mixed.words) == ({"a": 1}, {"regime": "boom"})


def test_a_bare_number(workspace):
    workspace.model("return [0.5, 1, np.float32(2)][x]")
    results = workspace.simulate()
    assert results.outputs == ["result"]
    assert results.runs["result"].tolist() == [0.5] * 4 + [1] * 4 + [2] * 4


@pytest.mark.parametrize(
    "extra", ["'boom'", "object()", "np.eye(2)", "{'a': [1], 'b': []}", "[1, 2]", "10 ** 400"]
)
@pytest.mark.many_cases
def test_what_is_not_asked_for_fails_no_run(workspace, extra):
    workspace.model(f"return {{'y': x}} | [{{'extra': 1}}, {{'extra': {extra}}}, {{}}][x]")
    workspace.study(design="grid", outputs={"y": {"of": "y"}})
    runs = workspace.simulate().runs
    assert (runs["y"].tolist(), "extra" in runs) == ([0, 1, 2], False)


def test_what_cannot_be_kept_is_named_and_is_refused_when_asked_for(workspace):
    workspace.model("return {'y': x, 'grid': np.eye(2)}")
    results = workspace.simulate()
    assert results.outputs == ["y"]
    assert "'grid' is an array of 2 dimensions" in warnings_of(results)[0]
    workspace.study(outputs={"it": {"of": "grid"}})
    with pytest.raises(InputError, match=r"outputs\.it\.of: 'grid' is an array of 2 dimensions"):
        workspace.simulate()


def test_a_word_is_a_category(workspace):
    workspace.model("return {'y': x, 'regime': [np.nan, '=calm', 'collapse' if seed % 2 else '=calm'][x]}")
    derived = {"collapsed": 'regime == "collapse"', "typo": 'regime == "colapse"'}
    workspace.study(design={"method": "grid", "seeds": [1, 2, 3, 5]}, derived=derived)
    results = workspace.simulate()
    assert (results.outputs, results.categories) == (["y", "collapsed", "typo"], ["regime"])
    assert results.runs["regime"][7:10].tolist() == ["=calm", "collapse", "=calm"]
    np.testing.assert_equal(results.runs["collapsed"].to_numpy(), [np.nan] * 4 + [0] * 4 + [1, 0, 1, 1])
    (warning,) = warnings_of(results)
    assert warning.endswith("which 'typo' asks about. Did you mean 'collapse'?")
    shares = analyse(results, "summary")["summary_shares"].query("word == 'collapse'")
    np.testing.assert_equal(shares[["x", "n", "share"]].to_numpy(), [[0, 0, np.nan], [1, 4, 0], [2, 4, 0.75]])


@pytest.mark.parametrize(("hits", "runs"), [(0, 4), (3, 4), (20, 20), (17, 100)])
def test_a_shares_interval_is_wilsons(hits, runs):
    expected = scipy.stats.binomtest(hits, runs).proportion_ci(method="wilson")
    assert wilson_interval(hits / runs, runs) == pytest.approx(tuple(expected), abs=1e-6)


def test_a_rare_word_among_missing_values_fails_no_run(workspace):
    workspace.model("return {'y': x, 'cause': 'fire' if x == 2 else None}")
    workspace.study(design="grid", outputs={"why": {"of": "cause"}, "y": {"of": "y"}})
    assert workspace.simulate().runs["why"].fillna("-").tolist() == ["-", "-", "fire"]


@pytest.mark.parametrize(
    "keys", [{}, {"factors": {"x": {"uniform": [0, 2]}}, "design": {"method": "space", "samples": 64}}]
)
@pytest.mark.slow
def test_a_model_that_returns_only_a_word_gets_a_report(workspace, keys):
    workspace.model("return 'boom' if x + rng.normal() > 1 else 'bust'")
    workspace.study(**keys)
    assert "boom" in workspace.report()


def test_labels_become_outputs_and_a_count_that_is_absent_is_zero(workspace):
    body = """
        votes = pd.Series(["A"] * (2 - x) + ["B"] * 3 * x)
        return {"votes": votes.value_counts(), "age": pd.Series(30.0, index=votes).groupby(level=0).mean()}
    """
    workspace.model(body, PANDAS)
    workspace.study(design="grid", derived={"lead": "votes.B - votes.A"})
    results = workspace.simulate()
    assert results.outputs == ["votes.A", "votes.B", "age.A", "age.B", "lead"]
    expected = [[2, 0, 30, np.nan, -2], [1, 3, 30, 30, 2], [0, 6, np.nan, 30, 6]]
    np.testing.assert_equal(results.runs[results.outputs].to_numpy(), expected)
    workspace.calls()

    outputs = {"n": {"of": "votes"}, "most": {"of": "votes", "take": "max"}, "c": {"of": "votes.C"}}
    workspace.study(design="grid", outputs=outputs, keep_series=False)
    results = workspace.simulate()
    assert results.runs[["n.A", "n.B", "most"]].to_numpy().tolist() == [[2, 0, 2], [1, 3, 3], [0, 6, 6]]
    assert (workspace.calls(), warnings_of(results)[0][:24]) == (0, "No run has the label 'C'")
    for keys, message in [
        ({"outputs": {"it": {"of": "votes", "window": [0, 1]}}}, "has labels, not steps"),
        ({"derived": {"it": "votes.C + 1"}}, "'votes.C' is not an output"),
    ]:
        workspace.study(design="grid", **keys)
        with pytest.raises(InputError, match=message):
            workspace.simulate()


@pytest.mark.slow
def test_odd_names(workspace):
    workspace.model("return {'count cows': [1, x], 'birth-rate': x / 2, 'a/b': {'is \"new\"?': [x]}}")
    derived = {"calves born": "count cows * birth-rate"}
    workspace.study(derived=derived)
    assert "calves born" in workspace.report()
    assert workspace.runs()["calves born"].unique().tolist() == [0, 0.5, 2]
