import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from seedsweep import InputError, load_results
from seedsweep.papers import Measure, Paper
from seedsweep.study.project_files import PaperFile

OURS = Measure(10, 9.9, 10.1)


def paper_with(**claim):
    file = PaperFile(title="t", citation="c", studies=["s"], claims={"a": {"statement": "s", **claim}})
    return Paper(file, [], load_results)


@pytest.mark.parametrize(
    ("claim", "slip", "verdict"),
    [
        ({"published": 10.05}, None, "reproduced"),
        ({"published": 10.5, "tolerance": 0.5}, None, "reproduced"),
        ({"published": 10.5}, None, "partly"),
        ({"published": 10.5, "near": 0.01}, None, "not_reproduced"),
        ({"published": 20}, 20, "erratum"),
        ({"published": 20}, 21, "not_reproduced"),
        ({"published": [9, 11]}, None, "reproduced"),
        ({"published": [10, 11]}, None, "partly"),
        ({"published": [9.95, 10.2]}, None, "undecided"),
        ({"published": [11, 12]}, None, "not_reproduced"),
        ({"published": [10, 11], "near": 0}, None, "undecided"),
    ],
)
def test_a_published_number_is_judged_by_the_stated_rule(claim, slip, verdict):
    assert paper_with(**claim).compare("a", OURS, slip=slip) == verdict


def test_words_are_judged_by_their_checks_and_nothing_passes_by_default():
    verdicts = [
        paper_with().check("a", checks, OURS, "") for checks in ([True, True], [True, False], [False], [])
    ]
    assert verdicts == ["reproduced", "partly", "not_reproduced", "not_reproduced"]
    with pytest.raises(InputError, match="never judges"):
        paper_with().claims()


@pytest.mark.parametrize(
    ("checks", "verdict"),
    [
        ([True] + [False] * 5, "not_reproduced"),
        ([True] * 3 + [False] * 3, "partly"),
        ([True, None], "undecided"),
        ([None], "undecided"),
        ([False, None], "not_reproduced"),
        ([np.True_, np.False_, None], "partly"),
    ],
)
def test_partly_takes_half_of_the_checks_and_an_open_one_counts_neither_way(checks, verdict):
    assert paper_with().check("a", checks, OURS, "") == verdict


def test_too_few_runs_neither_miss_nor_reproduce():
    assert paper_with(published=10).compare("a", Measure.mean([30])) == "undecided"
    assert paper_with(published=10).compare("a", Measure.mean([2, 11, 30])) == "undecided"
    assert paper_with(published=[10, 12]).compare("a", Measure.mean([2, 11, 30])) == "undecided"
    assert Measure.share([False] * 10).below(0.1) is None
    assert Measure.share([False] * 100).below(0.1) is True
    assert Measure.mean([]).above(0) is Measure.share([]).above(0.5) is None


@pytest.mark.parametrize("published", [1, [0, 2]])
def test_a_run_without_a_value_leaves_a_claim_undecided_and_says_why(published):
    paper = paper_with(published=published)
    assert paper.compare("a", Measure.mean([1, math.nan, 1])) == "undecided"
    assert "one of its runs failed" in paper.rows["a"]["evidence"]


def test_a_second_verdict_replaces_the_first_only_at_the_defaults():
    paper = paper_with(published=10)
    paper.compare("a", Measure.exact(50))
    paper.compare("a", OURS)
    assert paper.rows["a"]["verdict"] == "reproduced"
    paper.under("other").compare("a", OURS)
    with pytest.raises(InputError, match="judges this claim twice"):
        paper.under("other").compare("a", OURS)


def test_an_effect_that_is_surely_too_small_fails():
    nothing = Measure(0, -0.01, 0.01)
    assert (nothing.above(0), nothing.above(0, least=0.1), nothing.below(0, least=0.1)) == (
        None,
        False,
        False,
    )


def test_a_true_claim_is_seldom_a_miss_however_few_the_runs():
    rng = np.random.default_rng(0)
    for runs in (2, 5, 30):
        checks = [Measure.mean(rng.normal(0.1, 1, runs)).above(0) for _ in range(400)]
        assert checks.count(False) / len(checks) < 0.04


@given(st.lists(st.floats(-10, 10), min_size=3, max_size=3).map(sorted), st.floats(-10, 10), st.floats(0, 5))
def test_a_wider_interval_never_reverses_a_check(ends, bar, more):
    low, value, high = ends
    narrow, wide = Measure(value, low, high), Measure(value, low - more, high + more)
    assert wide.above(bar) in (narrow.above(bar), None)
    assert wide.below(bar) in (narrow.below(bar), None)
    assert wide.within(bar, bar + 5) in (narrow.within(bar, bar + 5), None)


def test_a_slip_of_wording_is_one_only_if_what_was_meant_holds():
    assert paper_with().check("a", [False], OURS, meant=[True]) == "erratum"
    assert paper_with().check("a", [False], OURS, meant=[None]) == "not_reproduced"
    assert paper_with().check("a", [True], OURS, meant=[True]) == "reproduced"
    assert paper_with(published=70).compare("a", OURS, meant=[True]) == "erratum"


def test_the_share_of_pairs_ahead_is_mann_and_whitneys_with_an_interval_that_covers():
    rng, truth, covered = np.random.default_rng(0), stats.norm.cdf(0.5 / math.sqrt(2)), []
    a, b = rng.integers(5, size=20), rng.integers(5, size=30)
    assert Measure.ahead(a, b).value == pytest.approx(stats.mannwhitneyu(a, b).statistic / 600)
    for _ in range(500):
        covered.append(Measure.ahead(rng.normal(0.5, 1, 30), rng.normal(0, 1, 20)).covers(truth))
    assert 0.92 < np.mean(covered) < 0.98


def test_intervals_are_scipys():
    a, b = np.random.default_rng(0).normal(size=(2, 12)) * [[1], [3]]
    mean, difference = Measure.mean(a), Measure.difference(a, b[:7])
    assert (mean.low, mean.high) == pytest.approx(stats.ttest_1samp(a, 0).confidence_interval())
    assert (difference.low, difference.high) == pytest.approx(
        stats.ttest_ind(a, b[:7], equal_var=False).confidence_interval()
    )
    assert Measure.ratio(5 * a, np.full(12, 5)).high == pytest.approx(mean.high)
    assert Measure.one_batch(a).high == pytest.approx(mean.with_papers_error(12, 1).high)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (Measure(0.3, 0.2, 0.4), "raises profit by 0.30 (0.20 to 0.40)"),
        (Measure(-0.3, -0.4, -0.2), "lowers profit by 0.30 (0.20 to 0.40)"),
        (Measure(1, -4, 6), "does not clearly change profit (-4 to 6)"),
        (Measure.exact(0), "does not clearly change profit"),
    ],
)
def test_a_change_is_given_a_direction_only_if_its_interval_has_one(change, words):
    assert change.effect_on("profit") == words
