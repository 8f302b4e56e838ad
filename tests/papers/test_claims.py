import math

import numpy as np
import pytest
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
        ({"published": [11, 12]}, None, "not_reproduced"),
    ],
)
def test_a_published_number_is_judged_by_the_stated_rule(claim, slip, verdict):
    assert paper_with(**claim).compare("a", OURS, slip=slip) == verdict


def test_words_are_judged_by_their_checks_and_nothing_passes_by_default():
    verdicts = [
        paper_with().check("a", checks, OURS, "") for checks in ([True, True], [True, False], [False], [])
    ]
    assert verdicts == ["reproduced", "partly", "not_reproduced", "not_reproduced"]
    assert paper_with(published=1).compare("a", Measure.mean([1, math.nan])) == "not_reproduced"
    with pytest.raises(InputError, match="never judges"):
        paper_with().claims()


def test_intervals_are_scipys():
    a, b = np.random.default_rng(0).normal(size=(2, 12)) * [[1], [3]]
    mean, difference = Measure.mean(a), Measure.difference(a, b[:7])
    assert (mean.low, mean.high) == pytest.approx(stats.ttest_1samp(a, 0).confidence_interval())
    assert (difference.low, difference.high) == pytest.approx(
        stats.ttest_ind(a, b[:7], equal_var=False).confidence_interval()
    )
    assert Measure.ratio(5 * a, np.full(12, 5)).high == pytest.approx(mean.high)
    assert Measure.one_batch(a).high == pytest.approx(mean.with_papers_error(12, 1).high)
