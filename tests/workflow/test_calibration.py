"""A calibration, and a study at its posterior, built by the pipeline's jobs."""

import os
import shutil
import signal
import time

import numpy as np
import pandas as pd
import pytest

from seedsweep import InputError, load_results
from seedsweep.execution.replay import replay
from seedsweep.execution.upkeep import forget, prune
from seedsweep.freshness.outline import Snapshot
from seedsweep.freshness.stages import Judge, study_stage
from seedsweep.pipeline.outlines import last_outline

LINE = "return {'y': params['gain'] * x + params.get('tax', 0) * (x - 0.2) + 0.3 * rng.normal()}"
FIT = {
    "fixed": {"gain": 2},
    "factors": {"x": {"uniform": [0, 1]}},
    "targets": {"y": {"value": 1.2, "sd": 0.1}},
}
POLICY = {
    "factors": {},
    "scenarios": {"free": {"tax": 0}, "taxed": {"tax": 1}},
    "design": {"method": "posterior", "study": "toy", "samples": 200, "replicates": 2},
}


def calibration(workspace, budget=200, body=LINE, design=(), **keys):
    workspace.model(body)
    workspace.study(**FIT | {"design": {"method": "calibrate", "budget": budget, **dict(design)}} | keys)


def analysed(workspace, name="toy"):
    workspace.simulate(name)
    workspace.jobs.analyse(name)
    return load_results(name, workspace.root)


@pytest.mark.slow
def test_a_raised_budget_keeps_every_run_and_ends_as_a_fresh_start_on_other_cores(new_workspace):
    raised, fresh = new_workspace(), new_workspace()
    precise = {"y": {"value": 1.2, "sd": 0.02}}
    calibration(raised, 150, targets=precise)
    assert analysed(raised).analysis("calibration_targets")["emulator_share"][0] > 0.25
    before = raised.runs()
    assert raised.calls() == len(before) <= 150
    calibration(raised, 330, targets=precise)
    prune(raised.project, [raised.checked()], pytest.fail)
    after = raised.simulate().runs
    assert after.head(len(before)).equals(before)
    assert raised.calls() == len(after) - len(before) > 100
    calibration(fresh, 330, targets=precise, execution={"runs_per_shard": 20})
    assert fresh.simulate(cores=1).runs.equals(after)
    assert replay(raised.project, raised.checked(), len(after) - 1).differences == []
    assert forget(raised.project, raised.checked(), [], pytest.fail, only_failed=False) == len(after)


def test_a_rebuild_takes_its_points_from_the_store(workspace, monkeypatch):
    calibration(workspace)
    runs = workspace.simulate().runs
    workspace.calls()
    shutil.rmtree(workspace.project.paths("toy").results)
    # As another processor or library would, this draws other points.
    monkeypatch.setattr("seedsweep.analyses.calibration.course.generator", lambda _: np.random.default_rng(1))
    assert workspace.simulate().runs.equals(runs)
    assert workspace.calls() == 0


@pytest.mark.slow
def test_a_policy_is_compared_at_the_same_draws_and_follows_the_posterior(workspace):
    calibration(workspace, 400)
    workspace.study("policy", **POLICY)
    draws = analysed(workspace).analysis("calibration_draws")["x"]
    assert "is higher under taxed than under free" in workspace.report("policy")
    results = load_results("policy", workspace.root)
    free, taxed = (results.where(scenario=name).reset_index() for name in POLICY["scenarios"])
    assert free[["x", "seed"]].equals(taxed[["x", "seed"]])
    assert free["x"][::2].tolist() == draws[:200].tolist()
    # x is 0.6 ± 0.05, and the tax adds x - 0.2.
    (difference,) = results.analysis("posterior_differences").itertuples()
    assert (difference.low, difference.high) == pytest.approx((0.3, 0.5), abs=0.045)
    # Luck, with an SD of 0.3, is no part of the interval of 2x.
    assert results.analysis("posterior")["sd_posterior"][0] == pytest.approx(0.1, abs=0.05)
    assert replay(workspace.project, workspace.checked("policy"), 799).differences == []
    prune(workspace.project, [workspace.checked(), workspace.checked("policy")], pytest.fail)

    def why_stale():
        outlines = {
            name: workspace.checked(name) and last_outline(workspace.project, name)
            for name in ("toy", "policy")
        }
        return Judge(Snapshot(workspace.project)).why_stale(
            study_stage(workspace.project, outlines, "policy", "runs")
        )

    assert why_stale() is None
    calibration(workspace, 400, targets={"y": {"value": 0.4, "sd": 0.1}})
    assert why_stale().may_simulate
    analysed(workspace)
    assert why_stale().may_simulate
    assert analysed(workspace, "policy").analysis("posterior_differences")["verdict"][0] == "uncertain"


@pytest.mark.slow
def test_words_and_whole_numbers_reach_the_model_as_they_are_at_the_best_values(workspace):
    body = """\
    assert type(params['n']) is int
    z = {'a': 0, 'b': 3, 'c': 1}[params['rule']] + params.get('k', 0)
    return {'y': params['n'] + 0.2 * rng.normal(), 'z': z}"""
    factors = {"n": {"integer": [1, 9]}, "rule": {"levels": ["a", "b", "c"]}}
    targets = {"y": {"value": 7, "sd": 0.1}, "z": {"value": 3, "sd": 0.1}}
    calibration(workspace, 260, body, factors=factors, targets=targets)
    assert "The targets put n at 7 and rule at b." in workspace.report()
    best = {"method": "posterior", "study": "toy", "at": "best", "replicates": 3}
    workspace.study("best", factors={"k": {"levels": [0, 10]}}, design=best)
    workspace.report("best")
    runs = workspace.runs("best")
    assert runs[["k", "n", "rule", "z"]].drop_duplicates().to_numpy().tolist() == [
        [0, 7, "b", 3],
        [10, 7, "b", 13],
    ]
    assert runs["seed"].is_unique


@pytest.mark.slow
def test_a_deterministic_model_is_run_once_a_point_and_a_conflict_reaches_the_next_study(workspace):
    body = """\
    assert x > 0.1
    return {'y': x, 'z': x ** 2, 'w': params.get('tax', 0)}"""
    targets = {"y": {"value": 0.3, "sd": 0.01}, "z": {"value": 0.8, "sd": 0.01}}
    calibration(
        workspace, 100, body, targets=targets, deterministic=True, execution={"max_failed_share": 0.2}
    )
    assert (
        "No values within the ranges meet the targets. y and z conflict with each other."
        in workspace.report()
    )
    assert workspace.runs()["x"].head(28).is_unique
    workspace.study("policy", **POLICY | {"design": POLICY["design"] | {"samples": 20}})
    assert "is not to be trusted, since no values meet its targets" in workspace.report("policy")


SERIES = "return {'path': x * np.arange(12) + 0.2 * rng.normal(size=12).cumsum()}"
OBSERVED = pd.DataFrame({"year": np.arange(2002, 2012), "path": 0.5 * np.arange(2, 12)})


def observe(workspace, text, encoding="utf-8", **options):
    (workspace.root / "seen.csv").write_text(text, encoding=encoding)
    calibration(workspace, 200, SERIES, targets={"path": {"file": "seen.csv", "start": 2000} | options})


@pytest.mark.slow
def test_an_observed_series_is_read_as_people_save_it_and_watched_for_changes(workspace):
    observe(workspace, OBSERVED.to_csv(index=False))
    clean = workspace.checked().study.targets["path"]
    assert clean.steps == list(range(2, 12))
    assert "match the fitted target" in workspace.report()
    assert workspace.why_stale() is None
    saved = OBSERVED[::-1].rename(columns=str.title).to_csv(index=False, sep=";", decimal=",")
    observe(workspace, f"Survey\r\n\r\n{saved}2013;\r\n", "utf-16")
    untidy = workspace.checked().study.targets["path"]
    assert (untidy.steps, untidy.value) == (clean.steps, clean.value)
    observe(workspace, OBSERVED.to_csv(index=False))
    assert workspace.why_stale() is None
    (workspace.root / "seen.csv").write_text(OBSERVED.assign(path=1.5).to_csv(index=False))
    assert workspace.why_stale().may_simulate


@pytest.mark.slow
def test_a_series_of_dates_is_matched_between_the_models_own(workspace):
    body = """\
    days = pd.date_range('2020-03-01', periods=6, freq='2D')
    return {'cases': pd.Series(x * np.arange(0, 12, 2) + 0.1 * rng.normal(size=6), index=days)}"""
    workspace.write("seen.csv", "Date,cases\n2020-03-04,0.9\n2020-03-08,2.1\n")
    calibration(workspace, 140, targets={"cases": {"file": "seen.csv", "interpolate": "linear"}})
    workspace.model(body, "import pandas as pd")
    assert "match the fitted target" in workspace.report()
    assert load_results("toy", workspace.root).analysis("calibration")["best"][0] == pytest.approx(
        0.3, abs=0.01
    )


@pytest.mark.parametrize("dates", [("01.03.2020", "13.03.2020"), ("3/1/2020", "3/13/2020")])
def test_a_later_date_settles_the_order_of_day_and_month(workspace, dates):
    observe(workspace, "date,path\n{},1\n{},2\n".format(*dates), start=0)
    assert workspace.checked().study.targets["path"].steps == ["2020-03-01", "2020-03-13"]


def test_a_study_at_the_posterior_takes_over_the_share_of_failures_and_names_inherited_scenarios(workspace):
    targets = {"y": {"value": 1.2, "sd": 0.1, "scenario": "free"}}
    calibration(
        workspace, 400, targets=targets, scenarios=POLICY["scenarios"], execution={"max_failed_share": 0.4}
    )
    workspace.study("policy", factors={}, design=POLICY["design"])
    checked = workspace.checked("policy")
    assert checked.study.execution.max_failed_share == 0.4
    assert "The scenarios are those of 'toy': free, taxed." in checked.notes
    workspace.study("policy", **POLICY, execution={"max_failed_share": 0.05})
    checked = workspace.checked("policy")
    assert (checked.study.execution.max_failed_share, checked.notes) == (0.05, [])


@pytest.mark.slow
def test_runs_that_end_early_are_a_doubt_until_they_hold_their_last_value(workspace):
    body = """\
    level = 10 - 2 * x * np.arange(12) + 0.3 * rng.normal(size=12)
    return {'path': [*level[np.minimum.accumulate(level) > 0], 0.0][:12]}"""
    target = {"steps": list(range(12)), "value": np.maximum(10 - 1.4 * np.arange(12), 0).tolist(), "sd": 0.3}
    calibration(workspace, 200, body, targets={"path": target})
    assert "after_end: hold" in workspace.report()
    assert load_results("toy", workspace.root).analysis("calibration")["doubt"][0] == "missing values"
    calibration(workspace, 200, body, targets={"path": target | {"after_end": "hold"}})
    (row,) = analysed(workspace).analysis("calibration").itertuples()
    assert row.identified
    assert row.best == pytest.approx(0.7, abs=0.03)


@pytest.mark.slow
def test_a_run_with_dates_holds_its_last_value(workspace):
    target = {"steps": ["2020-03-02", "2020-03-09"], "value": [0.3, 0.6], "sd": 0.02, "after_end": "hold"}
    calibration(workspace, 140, targets={"cases": target})
    body = "return {'cases': pd.Series(x * np.arange(3) + 0.02 * rng.normal(size=3), index=DAYS)}"
    workspace.model(body, "import pandas as pd; DAYS = pd.date_range('2020-03-01', periods=3)")
    assert analysed(workspace).analysis("calibration")["best"][0] == pytest.approx(0.3, abs=0.02)


@pytest.mark.slow
def test_a_wide_miss_is_not_put_down_to_chance(workspace):
    far = {"of": "y", "value": 3, "sd": 0.1, "held_out": True}
    calibration(workspace, targets=FIT["targets"] | {"far": far})
    report = workspace.report()
    assert "match the fitted target, but miss the held-out target far" in report
    assert "only if the model is right, and it misses far" in report
    assert "one target in twenty" not in report


@pytest.mark.parametrize(
    ("text", "options", "said"),
    [
        ("year,path\n2001,1\n2001,2\n", {}, "line 3 repeats a step"),
        ("year,path\n2001,few\n2002,many\n", {}, "line 2: 'few' under 'path' is not a number"),
        ("year,a,b\n2001,1,2\n", {}, "say which column of seen.csv holds the values"),
        ("year,path\n2001,1\n", {"column": "pth"}, "Did you mean 'path'"),
        ("year,path,error\n2001,1,-1\n", {"sd": "error"}, "line 2: give 'error' as 0 or more"),
        ("year,path\n2001,1\n2040,2\n", {}, "no run has a value at step 40"),
        ("year,path\n2001,1\n2009,2\n", {"start": 0}, "steps are 2001 to 2009 and the model's 0 to 11"),
        ("date,path\n01.03.2020,1\n02.03.2020,2\n", {}, "the day or the month may come first"),
        ("year;path\n2001;1.200\n2002;1.350\n", {}, '`decimal: "."` or `decimal: ","`'),
        ("year,path\n2001,1\n", {"file": "absent.csv"}, "targets.path.file"),
    ],
)
@pytest.mark.many_cases
def test_a_series_that_cannot_be_used_is_refused(workspace, text, options, said):
    observe(workspace, text, **options)
    with pytest.raises(InputError, match=said):
        workspace.simulate()


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"targets": {}}, "needs one that is not held out"),
        ({"targets": {"y": {"value": 1, "sd": 1, "held_out": True}}}, "needs one that is not held out"),
        ({"targets": {"y": 1.2}}, "say how well it is known"),
        ({"targets": {"y": {"value": 1}}}, "Give its error as `sd`"),
        ({"targets": {"y": {"value": "one", "sd": 1}}}, "targets.y.value: 'one' is not allowed"),
        ({"targets": {"y": {"value": 1, "sd": -1}}}, "targets.y.sd: -1 is not allowed"),
        ({"targets": {"why": {"value": 1, "sd": 1}}}, "targets.why: 'why' is not a numeric output"),
        ({"targets": {"y": {"value": {"a": 1}, "sd": 1}}}, "'a' is not a scenario"),
        ({"scenarios": {"a": {}, "b": {}}}, "say which scenario was observed"),
        ({"design": {"method": "calibrate"}}, "needs the most runs"),
        ({"design": {"method": "calibrate", "budget": 20}}, "one round and its check alone take 30 runs"),
        ({"design": {"method": "calibrate", "budget": 200, "replicates": 1}}, "deterministic: true"),
        ({"design": {"method": "calibrate", "budget": 200, "common_seeds": True}}, "luck of those few seeds"),
        ({"design": {"method": "calibrate", "budget": 200, "rows": 5}}, "sets this itself"),
        ({"design": {"method": "space", "budget": 200}}, "only a calibration uses these"),
        ({"design": {"method": "posterior", "study": "toy"}, "targets": {}}, "toy has no posterior"),
    ],
)
@pytest.mark.many_cases
def test_a_calibration_that_cannot_work_is_refused(workspace, keys, said):
    workspace.model(LINE)
    workspace.study(**FIT | {"design": {"method": "calibrate", "budget": 200}} | keys)
    with pytest.raises(InputError, match=said):
        workspace.simulate()


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"factors": {"tax": {"uniform": [0, 1]}}, "scenarios": {}}, "a factor needs levels"),
        ({"scenarios": {"a": {"x": 1}, "b": {}}}, "Set it in every scenario or in none"),
        ({"fixed": {"x": 1}}, "sets every factor of toy"),
        ({"design": {"method": "posterior", "study": "toi"}}, "Did you mean 'toy'"),
    ],
)
def test_a_study_that_cannot_draw_from_the_posterior_is_refused(workspace, keys, said):
    calibration(workspace)
    workspace.study("policy", **POLICY | keys)
    with pytest.raises(InputError, match=said):
        workspace.checked("policy")


@pytest.mark.slow
def test_snakemake_builds_both_in_order_resumes_after_a_kill_and_follows_an_edit(new_workspace):
    workspace, calm = new_workspace(), new_workspace()
    calibration(calm, 300)
    calibration(workspace, 300, f"time.sleep(0.01)\n{LINE}", execution={"runs_per_shard": 100})
    workspace.study("policy", **POLICY | {"design": POLICY["design"] | {"samples": 20}})
    process = workspace.start("snakemake", "-s", workspace.snakefile, "-c2", start_new_session=True)
    while process.poll() is None and not (
        workspace.log.exists() and workspace.log.read_text().count("\n") > 130
    ):
        time.sleep(0.05)
    os.killpg(process.pid, signal.SIGKILL)
    process.communicate()
    assert "under taxed than under free" in workspace.seedsweep("run", "policy", "--cores", 1)
    assert workspace.runs().equals(calm.simulate().runs)
    assert workspace.calls() < len(workspace.runs()) + len(workspace.runs("policy")) + 60
    calibration(workspace, 300, f"time.sleep(0.01)\n{LINE}", targets={"y": {"value": 0.4, "sd": 0.1}})
    workspace.snakemake(cores=1)
    assert workspace.runs("policy")["x"].mean() == pytest.approx(0.2, abs=0.07)
    assert "Nothing to be done" in workspace.snakemake()


@pytest.mark.slow
def test_the_report_says_how_one_history_was_fitted(workspace):
    body = "return {'y': rng.poisson(1 if rng.random() < 0.3 else 300 + 100 * x), 'z': np.exp(6 * x + rng.normal())}"
    calibration(workspace, 300, body, targets={"y": {"value": 350, "runs": 1}, "z": {"value": 20, "runs": 1}})
    report = workspace.report()
    assert "compares y and z only with runs that had it" in report
    assert "of the logarithm of z." in report
    (row,) = load_results("toy", workspace.root).analysis("calibration").itertuples()
    # The two targets give x to 0.187 and 0.167, and together to 0.124.
    assert (row.low, row.high) == pytest.approx((0.256, 0.744), abs=0.08)


@pytest.mark.slow
def test_many_settings_are_told_in_one_sentence(workspace):
    calibration(workspace)
    analysed(workspace)
    taxes = {"tax": {"levels": [0, -1, 1, 2, 3, 4, 5]}}
    workspace.study("policy", factors=taxes, design=POLICY["design"] | {"samples": 20})
    report = workspace.report("policy")
    assert "lower at 1 of the 6 other settings" in report
    assert "higher at 5, by" in report
