"""Every analysis that gives verdicts meets the zoo. `python -m benchmarks.verdicts` measures the rates."""

import pandas as pd
import pytest

from benchmarks.verdicts import LARGE, SMALL, methods_with_verdicts, on_zoo, stopped_early, trial_of
from benchmarks.zoo import ZOO
from seedsweep.analyses import ANALYSES

# Only a large study clears much, so only there can these deceive.
HIDING = ["U-shaped", "interaction", "low corner", "rare event", "oscillation", "spread only"]


def test_the_zoos_truths_are_the_closed_forms():
    corner = ZOO["corner"].truth()
    assert corner.total_on_mean["b"] == pytest.approx(64 * 0.04 * 0.16 / (1 + 64 * 0.008 * 0.992), rel=0.002)
    event = ZOO["rare event"].truth()
    assert (event.first["b"], event.luck) == pytest.approx((0.02**2 / 0.0196, 0.016 / 0.0196), rel=0.002)
    spread = ZOO["spread only"].truth()
    assert spread.total_on_spread["b"] == pytest.approx(0.35**2 / (2 + 0.35**2), rel=0.002)


def test_the_suite_finds_the_analyses_that_give_verdicts():
    assert set(ANALYSES) - set(methods_with_verdicts()) >= {"summary", "precision", "ols"}
    assert {"kruskal", "wilcoxon", "sobol", "src"} <= set(methods_with_verdicts())


@pytest.mark.parametrize("method", ANALYSES)
@pytest.mark.many_cases
def test_no_factor_that_matters_is_cleared_and_clear_cases_are_settled(method):
    if method not in methods_with_verdicts():
        pytest.skip("it gives no verdicts")
    plain = on_zoo(method, LARGE, range(1), ["smooth"])
    assert plain["verdict"].tolist() == ["influential", "influential", "negligible"]
    rows = pd.concat([on_zoo(method, SMALL, range(1)), on_zoo(method, (8192, 2), range(1, 2), HIDING)])
    assert not rows["cleared"].any(), rows[rows["cleared"] == 1]
    # Of these 20 inert factors, a test at 5% blames three or more in one suite of 13.
    assert rows["blamed"].sum() <= 2, rows[rows["blamed"] == 1]


@pytest.mark.parametrize(
    ("method", "option", "sizes"),
    [("sobol", "samples", [64, 512]), ("morris", "samples", [16, 128]), ("kruskal", "replicates", [2, 32])],
)
def test_a_study_that_grows_ends_with_the_right_verdicts(method, option, sizes):
    verdicts = stopped_early(trial_of(method, "smooth", *LARGE), 0, option, sizes)
    assert verdicts == {"a": "influential", "b": "influential", "idle": "negligible"}
