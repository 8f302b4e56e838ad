"""What a study's first screen says, and that it says no more than the runs show."""

import re

import numpy as np
import pandas as pd
import pytest

from benchmarks.synthetic import noise, run_design
from benchmarks.zoo import z
from seedsweep.analyses import analyses_of, run_analyses
from seedsweep.reporting.first_screen.curves import Observed
from seedsweep.reporting.first_screen.interactions import interaction_of
from seedsweep.reporting.page import Page, plain_text
from seedsweep.reporting.study_report import compose

UNIT = {"uniform": [0, 1]}
TENTHS = {"from": 0, "to": 1, "step": 0.1}


class Report:
    def __init__(self, factors, design, root=None, keys=(), **outputs):
        content = {"factors": factors, "design": design, **dict(keys)}
        results = run_design(content, *filter(None, [root]), **outputs)
        analyses, self.page = analyses_of(results.study, results.factors), Page("test")
        self.said = compose(self.page, results, analyses, run_analyses(results, analyses), [], "")
        self.screen = "\n".join(self.said)

    def blocks(self, kind):
        return [block for block in self.page.blocks if block["kind"] == kind]

    @property
    def findings(self):
        return [plain_text(each) for block in self.blocks("bullets") for each in block["sentences"]]

    @property
    def picture(self):
        return {row.name: row.cells for row in self.blocks("include")[0]["content"].rows}

    def figure(self, name):
        return next(block["figure"] for block in self.blocks("figure") if block["name"] == name)

    def numbers(self, pattern):
        found = re.search(pattern.replace("#", r"(-?\d[\d.]*\d|-?\d)"), self.screen)
        assert found, self.screen
        return [float(each) for each in found.groups()]


def grid(replicates, **keys):
    return {"method": "grid", "replicates": replicates, **keys}


def test_a_step_at_the_first_level_is_told_in_units_under_the_labels():
    labels = {"labels": {"x": "Bonus Δ", "y": "Firms (per town)"}}
    report = Report({"x": TENTHS}, grid(200), keys=labels, y=lambda runs: 15 + (runs["x"] > 0) + noise(runs))
    pattern = r"On average, Firms rises from # to # \(per town\) as Bonus Δ goes from 0 to 0.1, and then levels off."
    assert report.numbers(pattern) == pytest.approx([15, 16], abs=0.2)
    assert "%" not in report.said[0]
    assert report.numbers("Luck accounts for #%") == pytest.approx([92], abs=3)
    assert list(report.picture) == ["Bonus Δ", "Luck"]


@pytest.mark.parametrize(
    "design",
    [
        {"method": "space", "samples": 600},
        {"method": "lhs", "samples": 600, "analyses": ["prcc"]},
        {"method": "sobol", "samples": 256},
        {"method": "fast", "samples": 193},
    ],
    ids=lambda design: design["method"],
)
def test_every_sample_gives_the_same_direction_and_size(design):
    keys = {"analyses": design.pop("analyses", None)}
    report = Report(
        dict.fromkeys("abc", UNIT),
        design,
        keys=keys,
        y=lambda runs: 10 - 4 * runs["a"] + runs["b"] + noise(runs) / 5,
    )
    start, end, low, high = report.numbers("y falls from # to # as a goes from # to #")
    assert (start, end) == pytest.approx((10.5 - 4 * low, 10.5 - 4 * high), abs=0.15)
    assert high - low > 0.8
    assert report.picture["a"][0].bar == pytest.approx(0.915, abs=0.08)
    assert not report.picture["c"][0].sketch


def test_morris_quotes_what_a_step_does_and_does_not_extrapolate_a_jump():
    design = {"method": "morris", "samples": 30, "replicates": 2}
    factors = {"a": UNIT, "rule": {"levels": ["ban", "tax"]}}
    report = Report(
        factors, design, y=lambda runs: 9 * (runs["a"] > 0.5) - 5 * (runs["rule"] == "tax") + noise(runs)
    )
    assert report.numbers("y rises by about # when a is raised by 67% of its range") == [9]
    assert report.numbers("It falls by about # when rule goes from “ban” to “tax”") == [5]


def test_words_are_compared_and_an_effect_on_the_noise_gets_no_direction():
    report = Report(
        {"b": UNIT, "rule": {"levels": ["ban", "tax"]}},
        {"method": "space", "samples": 2000},
        y=lambda runs: 11 + 2 * (runs["rule"] == "tax") + (0.2 + 2 * runs["b"]) * noise(runs),
        flat=lambda _: 3.0,
    )
    found = report.numbers("y is # when rule is “tax”, against # when it is “ban”")
    assert found == pytest.approx([13, 11], abs=0.15)
    assert "b changes how widely y scatters from run to run." in report.said
    assert "Constant in every run: flat." in report.screen
    assert "by changing the size of the noise" in report.findings[0]


def test_a_latin_hypercube_gets_one_verdict_a_factor_beside_the_tables_of_old():
    design = {"method": "lhs", "samples": 600}
    report = Report(
        dict.fromkeys("abc", UNIT),
        design,
        y=lambda runs: z(runs["a"]) + z(runs["b"]) ** 2 / 2 + noise(runs) / 5,
    )
    bottom, low, high = report.numbers("It dips to # when b is between # and #")
    assert bottom == pytest.approx(0, abs=0.11)
    assert 0.2 < low < 0.5 < high < 0.8
    assert "c is negligible." in report.said
    assert {"surrogate", "pawn", "prcc", "src"} <= {block["name"] for block in report.blocks("table")}
    (finding,) = report.findings
    assert "Negligible, at under 2% each: c." in finding


def test_a_replicated_table_is_not_told_that_each_continuous_factor_has_an_effect(tmp_path):
    a, b, c = np.random.default_rng(0).random((3, 60))
    pd.DataFrame({"a": a, "b": b, "c": c}).to_csv(tmp_path / "rows.csv", index=False)
    design = {"method": "table", "file": "rows.csv", "replicates": 4}
    report = Report({}, design, tmp_path, y=lambda runs: runs["a"] + noise(runs) / 20)
    start, end, low, high = report.numbers("y rises from # to # as a goes from # to #")
    assert (start, end) == pytest.approx((low, high), abs=0.03)
    assert re.search("[bc] and [bc] may or may not matter", report.said[1])
    assert report.findings[0].startswith("y. a accounts for at least")
    assert (
        "Unresolved: b and c.\nNo factor can be called negligible: that takes 460 distinct points, not 60."
        in report.findings[0]
    )


def test_the_picture_has_a_pdf_with_the_same_words_inside_its_edges(tmp_path):
    labels = {"labels": {"x": "$x$ " + "very long " * 9, "y": "Firms (per town)"}}
    report = Report({"x": TENTHS}, grid(9), keys=labels, y=lambda runs: 5 * runs["x"] + noise(runs))
    (block,) = report.page.blocks[:] = report.blocks("include")
    report.page.write(tmp_path / "toy.html")
    assert 'href="toy/glance.pdf"' in (tmp_path / "toy.html").read_text()
    assert (tmp_path / "toy/glance.pdf").read_bytes().startswith(b"%PDF")
    figure, ((effect,), (luck,)) = block["figure"], report.picture.values()
    assert {"Firms", "per town", effect.text, effect.size, luck.size} <= {t.get_text() for t in figure.texts}
    for text in figure.texts:
        assert all(figure.bbox.contains(*corner) for corner in text.get_window_extent().corners())


def test_a_pure_interaction_gets_no_direction():
    factors = {key: {"levels": [-1, 1]} for key in "abc"}
    report = Report(factors, grid(30), y=lambda runs: runs["a"] * runs["b"] * runs["c"] + noise(runs) / 3)
    assert "changes y" in report.said[0]
    assert not re.search("rises|falls", report.screen)


@pytest.mark.parametrize(("replicates", "keys"), [(12, {}), (12, {"common_seeds": True}), (1, {})])
def test_an_effect_that_reverses_is_told_on_both_sides_with_its_total_share(replicates, keys):
    def profit(runs):
        return runs["on"] * np.where(runs["z"] > 0.3, 2, -2) + noise(runs) * 0.3 * (replicates > 1)

    factors = {"z": {"levels": [0.1, 0.2, 0.5, 0.7, 0.9]}, "on": {"levels": [0, 1]}}
    report = Report(factors, grid(replicates, **keys), keys={"deterministic": replicates == 1}, y=profit)
    fall, low, rise, high = report.numbers(
        "s on goes from 0 to 1, it falls by # when z is #, but rises by # when z is #"
    )
    assert (fall, rise) == pytest.approx((2, 2), abs=0.35)
    assert low < 0.3 < high
    assert report.said[0].endswith("the size of this effect depends on on.")
    (cell,) = report.picture["on"]
    # The switch moves y by 1 either way from a stratum's mean, and the cells' means have a variance of 1.96.
    assert (cell.text, cell.bar) == ("reverses with z", pytest.approx(1 / 1.96, abs=0.06))


def test_an_effect_that_only_two_others_together_reverse_is_called_joint():
    factors = {"a": {"levels": [0, 1, 2]}} | {key: {"levels": [-1, 1]} for key in "bc"}
    report = Report(factors, grid(12), y=lambda r: r["a"] * (1 + 3 * r["b"] * r["c"]) + noise(r) / 3)
    assert "to 2, though most of its effect is in combination with other factors" in report.screen


def test_a_scenario_in_which_the_effect_goes_the_other_way_is_told():
    def y(runs):
        return 6 * runs["x"] * np.where(runs["scenario"] == "base", 1, -1) + 3 * runs["z"] + noise(runs) / 3

    factors, scenarios = {key: {"levels": [0, 1]} for key in "xz"}, {"base": {}, "reform": {}}
    report = Report(factors, grid(12), keys={"scenarios": scenarios}, y=y)
    assert re.search("“base”, y rises .* as x goes.*\n.*“reform”, it falls .* as x goes", report.screen)


def test_a_share_on_which_all_runs_agree_is_drawn_as_surely_as_their_number_allows():
    factors = {"on": {"levels": [0, 1]}, "z": {"levels": list(range(10))}, "w": {"levels": [0, 1]}}
    report = Report(factors, grid(5), y=lambda runs: 1.0 * ((runs["on"] == 1) | (noise(runs) > 0)))
    (panel,) = next(
        block["figure"] for block in report.blocks("figure") if block["name"].endswith("_on")
    ).axes
    ends = np.concatenate([each for drawn in panel.collections for each in drawn.get_segments()])
    assert ends[ends[:, 0] == 1, 1].min() == pytest.approx(0.025 ** (1 / 100))


def test_factors_that_reverse_each_other_get_one_sentence():
    factors = {key: {"levels": [-1, 1]} for key in "ab"}
    report = Report(factors, grid(30), y=lambda runs: runs["a"] * runs["b"] + noise(runs) / 3)
    assert report.screen.count("but rises by") == 1


@pytest.mark.parametrize(("gain", "has_partner"), [(lambda z: 1, False), (lambda z: z > 0, True)])
def test_an_effect_that_is_only_switched_off_or_never_changes_does_not_reverse(gain, has_partner):
    factors = pd.DataFrame([(x, z) for x in range(3) for z in range(2)] * 10, columns=["x", "z"])
    means, rng = (factors["x"] * gain(factors["z"]) + factors["z"]).to_numpy(), np.random.default_rng(0)
    found = [interaction_of(Observed(factors, means + rng.normal(0, 0.3, 60)), "x") for _ in range(30)]
    assert {(each.partner, each.reversal) for each in found} == {("z" if has_partner else None, None)}


def test_where_only_pairs_with_one_level_were_tested_the_sentence_says_so():
    report = Report(
        {"x": {"from": 1, "to": 61, "step": 1}}, grid(5), y=lambda runs: runs["x"] + noise(runs) / 3
    )
    assert report.said[0] == "On average, y rises from 1 to 61 as x goes from 1 to 61."
    assert re.search(
        r"of the other 60 levels differ from 1\. With so many levels, no other pairs", report.findings[0]
    )


def test_noise_alone_is_told_as_a_level_and_a_next_step():
    report = Report({"x": TENTHS}, grid(4), y=lambda runs: 5 + noise(runs))
    assert report.said[0] == "x may or may not change y."
    assert report.numbers("y averages #") == pytest.approx([5], abs=0.5)
    assert report.said[-1].startswith("Next: Raise the design's replicates")


def test_one_at_a_time_says_that_the_others_were_held():
    factors = {key: {"levels": [0, 1, 2]} for key in "ab"}
    report = Report(factors, {"method": "oat", "replicates": 600}, y=lambda runs: runs["a"] + noise(runs))
    assert report.said[0].startswith("With the other factors at their baseline, y rises")
    assert "b is negligible at the baseline." in report.said


def test_a_yes_or_no_output_is_a_share_and_two_factors_get_a_heat_map():
    factors = {"x": TENTHS, "rule": {"levels": ["_base", "tax"]}}
    report = Report(factors, grid(60), crash=lambda runs: 1.0 * (runs["x"] + noise(runs) / 100 > 0.45))
    pattern = "the share of runs with crash tips as x goes from 0.4 to 0.5: there it rises from 0% to 100%"
    assert pattern in report.said[0]
    lines = report.figure("response_x")
    assert lines.axes[0].yaxis.get_major_formatter()(0.5, 0) == "50%"
    assert [text.get_text() for text in lines.legends[0].get_texts()] == ["_base", "tax"]
    assert report.figure("heat_map").axes[0].collections[0].get_array().tolist() == [[0] * 5 + [1] * 6] * 2


def test_two_regimes_are_named_and_get_no_band():
    def y(runs):
        return 100 * (noise(runs) < runs["x"] - 1) + noise(runs, "x")

    report = Report({"x": {"levels": [0, 1, 2]}}, grid(100), y=y)
    pattern = "y has two regimes: #% of the runs lie around 0 and the rest around 100, and luck alone can decide which"
    assert report.numbers(pattern) == pytest.approx([50], abs=8)
    means = [line.get_ydata() for line in report.figure("response_x").axes[0].lines[1:]]
    np.testing.assert_allclose(means, [[0] * 3, [100] * 3], atol=1)
    apart = Report({"x": {"levels": [0, 1]}}, grid(100), y=lambda runs: 100 * runs["x"] + noise(runs))
    assert "regimes" not in apart.screen


def test_replicates_alone_give_the_mean_its_interval_and_a_histogram():
    report = Report({}, grid(400), y=lambda runs: 10 + 2 * noise(runs))
    pattern = "y averages #, with a 95% interval of # to # and an SD between seeds of #; .* between # and #"
    assert report.numbers(pattern) == pytest.approx([10, 9.8, 10.2, 2, 6.7, 13.3], abs=0.4)
    assert report.figure("distributions").axes[0].patches[0].get_data().values.sum() == 400


def test_gaps_are_said_once_and_what_is_left_is_described_with_that_caveat():
    report = Report(
        {"x": TENTHS}, grid(20), y=lambda runs: (9 * runs["x"] + noise(runs)).mask(runs["run"] == 3)
    )
    assert "Among the runs that gave a value, y rises" in report.screen
    assert "\n".join([*report.said, *report.findings]).count("No verdict") == 1


def test_a_study_that_opens_with_a_formula_leads_with_its_slope():
    def first_sentence(formula):
        keys = {"analyses": [{"method": "ols", "formula": formula}]}
        return Report(
            {"x": TENTHS}, grid(20), keys=keys, y=lambda runs: noise(runs) / 9 - 3 * runs["x"]
        ).said[0]

    assert re.search(
        r"straight line fitted to the runs, y falls by (2\.9|3\.0)\d for each", first_sentence("y ~ x")
    )
    assert first_sentence("y ~ x + I(x ** 2)").startswith("On average, y falls")


@pytest.mark.parametrize("design", [{"method": "space", "samples": 400}, grid(5)], ids=["space", "grid"])
def test_tied_factors_get_a_change_and_no_mean_that_no_run_could_have(design):
    factors = dict.fromkeys(["lo", "hi"], UNIT if "samples" in design else TENTHS)
    keys = {"constraints": ["lo < hi"]}
    report = Report(factors, design, keys=keys, width=lambda runs: runs["hi"] - runs["lo"] + noise(runs) / 50)
    pattern = "falls by an average of # for each rise of # in lo"
    assert report.said[0].startswith("With the other factors held")
    assert report.numbers(pattern) == pytest.approx([0.1, 0.1], abs=0.01)
    assert not re.search(r"-\d", report.screen + report.picture["lo"][0].text.replace("−", ""))


def test_a_rise_that_starts_somewhere_is_given_a_range_that_holds_it():
    factors = {"load": UNIT, "depth": UNIT}
    report = Report(
        factors,
        {"method": "space", "samples": 1000},
        y=lambda runs: 5 * ((runs["load"] > 0.7) & (runs["depth"] < 0.3)) + noise(runs) / 2,
    )
    pattern = r"(?:until load reaches #, averaging .*? at #|tips as load goes from # to #)"
    low, high = (
        float(end) for end in re.search(pattern.replace("#", r"(0\.\d+)"), report.screen).groups() if end
    )
    assert low <= 0.7 <= high


def test_a_factor_that_matters_for_another_output_is_said_to():
    factors = {name: {"levels": [0, 1]} for name in "abc"}
    report = Report(
        factors,
        grid(30),
        y=lambda runs: runs["a"] + runs["b"] + noise(runs) / 9,
        other=lambda runs: runs["c"] + 2 * noise(runs, "a"),
    )
    assert "c also matters for other." in report.said


def test_an_output_that_copies_a_factor_gets_its_direction_from_few_runs():
    factors = {"k": {"levels": [2, 6]}, "w": {"levels": [1, 2]}}
    report = Report(factors, grid(2), y=lambda runs: runs["k"], z=lambda runs: runs["w"], r=noise)
    assert report.numbers("y rises from # to # as k goes from 2 to 6") == [2, 6]


def test_a_verdict_that_gaps_keep_open_is_not_promised_to_more_runs():
    def y(runs):
        return (runs["a"] + noise(runs) / 9).mask((runs["c"] > 0.85) & (runs["a"] > 0.7))

    report = Report(dict.fromkeys("ac", UNIT), {"method": "space", "samples": 700}, y=y)
    assert report.said[-1].startswith("Next: Find out why runs give no value at some values of c.")


def test_no_runs_are_advised_for_a_factor_that_the_model_never_read(workspace):
    workspace.model("return {'y': x + rng.normal()}")
    workspace.study(factors={"x": {"levels": [0, 9]}, "typo": {"levels": [0, 1]}})
    page = workspace.report()
    assert page.index("never read typo") < page.index("Deal with the warning above")
    assert "Raise the design" not in page


@pytest.mark.slow
def test_keep_going_prints_the_findings_of_the_studies_that_did_not_fail(workspace):
    workspace.model("assert x < 9\nreturn {'y': 5 * x + rng.normal()}")
    workspace.study("broken", factors={"x": {"levels": [10, 11]}})
    said = workspace.seedsweep("run", "toy", "broken", "--cores", 1, "--keep-going", status=1)
    assert "y rises from" in said
    assert ("toy.html" in said, "broken.html" in said) == (True, False)


@pytest.mark.parametrize(("samples", "is_examined"), [(200, True), (10_000, False)])
def test_an_effect_that_was_not_looked_for_is_not_called_unclear(samples, is_examined):
    factors = {f"x{number}": UNIT for number in range(13)}
    outputs = {f"y{number}": lambda runs: 5 * runs["x12"] + noise(runs) for number in range(5)}
    report = Report(factors, {"method": "lhs", "samples": samples}, keys={"analyses": []}, **outputs)
    last = report.picture["x12"][-1]
    assert "→" in last.text if is_examined else last.text == "not examined"
