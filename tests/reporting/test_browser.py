"""Reports in a real browser: no script error, no request, and controls that work."""

import shutil
import warnings

import numpy as np
import pandas as pd
import pytest

from seedsweep import load_results
from seedsweep.reporting.page import Link, Page, anchor_of

pytestmark = pytest.mark.browser
UNIT = {"uniform": [0, 1]}
HOSTILE = '</script><img src=x onerror="window.broken=1"><!--\'"\\${a}\u2028'
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=QUIET)
        yield chromium
        chromium.close()


@pytest.fixture
def opened(browser):
    """Opens a file. By the end of the test it must have raised no error, asked for nothing and run no label."""
    tabs, troubles = [], []

    def open_file(path, **options):
        def refuse_all_else(route):
            if route.request.url == path.as_uri():
                route.continue_()
            else:
                troubles.append(route.request.url)
                route.abort()

        tabs.append(tab := browser.new_page(**options))
        tab.route("**/*", refuse_all_else)
        tab.on("pageerror", troubles.append)
        tab.on("console", lambda message: message.type == "error" and troubles.append(message.text))
        tab.goto(path.as_uri())
        return tab

    yield open_file
    assert troubles == []
    for tab in tabs:
        assert tab.locator("img[src=x]").count() == 0
        tab.close()


def built(workspace, name="toy"):
    workspace.report(name)
    return workspace.project.paths(name).report


def check_first_screen(tab):
    """On a laptop the answer needs no scrolling, and on a phone the page is no wider than the screen."""
    tab.set_viewport_size({"width": 1200, "height": 800})
    lead = tab.locator(".lead").first
    assert len(lead.inner_text()) > 20
    assert lead.bounding_box()["y"] + lead.bounding_box()["height"] < 800
    check_fits_a_phone(tab)


def check_fits_a_phone(tab):
    tab.set_viewport_size({"width": 360, "height": 700})
    assert tab.evaluate("document.documentElement.scrollWidth") <= 360


STUDIES = {
    "grid": {"factors": {"x": {"levels": [0, 1, 2]}, HOSTILE: {"levels": [HOSTILE, "b"]}}},
    "replicates": {"factors": {}, "fixed": {"x": 1}},
    "sobol": {"factors": {"x": UNIT}, "design": {"method": "sobol", "samples": 32}},
    "morris": {"factors": {"x": UNIT}, "design": {"method": "morris", "samples": 10}},
    "regions": {
        "factors": {"x": UNIT},
        "design": {"method": "space", "samples": 150},
        "analyses": [{"method": "regions", "where": "y > 2"}],
    },
    "calibration": {
        "factors": {"x": UNIT},
        "design": {"method": "calibrate", "budget": 120},
        "targets": {"y": {"value": 2, "sd": 0.3}},
    },
}


@pytest.mark.parametrize("kind", STUDIES)
def test_a_study_of_each_kind_opens(workspace, opened, kind):
    workspace.model("return {'y': 4 * x + rng.normal() / 3}")
    workspace.study(**STUDIES[kind], title=HOSTILE, labels={"y": HOSTILE})
    tab = opened(built(workspace))
    assert tab.locator("h1").text_content() == HOSTILE
    check_first_screen(tab)


def test_the_widest_table_of_rank_tests_fits_a_laptop(workspace, opened):
    workspace.model("return {'mean_cluster_share': x + params['gain'] * rng.normal()}")
    factors = {"x": {"levels": [0, 1, 2]}, "innovative_share": {"levels": [0, 1]}}
    workspace.study(factors=factors, scenarios={"settled start": {"gain": 1}, "strong": {"gain": 2}})
    table = opened(built(workspace), viewport={"width": 1100, "height": 800}).locator("#table-kruskal")
    assert table.locator("th").count() == 10
    assert table.evaluate("box => box.scrollWidth <= box.clientWidth")


def test_a_table_made_elsewhere_opens(workspace, tmp_path, opened):
    x = np.arange(40) % 4
    pd.DataFrame({"x": x, "y": x + np.random.default_rng(0).random(40)}).to_csv(
        tmp_path / "runs.csv", index=False
    )
    workspace.seedsweep("analyze", tmp_path / "runs.csv", "--factor", "x", "--out", tmp_path / "out")
    tab = opened(tmp_path / "out/report.html")
    assert "y rises from" in tab.locator(".lead").inner_text()
    check_first_screen(tab)


def test_a_paper_and_the_index_open(workspace, opened):
    workspace.write(
        "config/papers/mine.yaml",
        "title: A paper\ncitation: Nobody (2000)\nstudies: [toy]\n"
        "claims: {level: {statement: The level of y, published: 1, tolerance: 2}}\n",
    )
    workspace.write(
        "workflow/papers/mine.py",
        "from seedsweep.papers import Measure\n\n\ndef write(paper):\n"
        "    paper.compare('level', Measure.mean(paper.results('toy').runs['y']))\n",
    )
    built(workspace)
    workspace.jobs.paper("mine", "toy")
    workspace.jobs.index()
    check_first_screen(opened(workspace.project.paper_paths("mine").report))
    index = opened(workspace.project.index_paths.report)
    assert index.locator(".reports a").count() == 2
    check_fits_a_phone(index)


def test_tables_sort_by_keyboard_and_folds_open_for_links_and_print(tmp_path, opened):
    page = Page("t")
    page.paragraph(Link("below", f"#{anchor_of('table', 'values')}"))
    table = pd.DataFrame({"n": ["1,200 (3 to 4)", "–", "-5", "< 0.001", "30"], "word": list("edcba")})
    page.table("values", table, "Values", folded=True)
    page.write(tmp_path / "page.html")
    tab = opened(tmp_path / "page.html")
    for event, is_shown in (("beforeprint", True), ("afterprint", False)):
        tab.evaluate(f"dispatchEvent(new Event('{event}'))")
        assert tab.locator("table").is_visible() == is_shown
    tab.click("text=below")
    tab.locator("th button").first.press("Enter")
    assert "".join(tab.locator("td:nth-child(2)").all_inner_texts()) == "cbaed"
    tab.keyboard.press("Space")
    assert "".join(tab.locator("td:nth-child(2)").all_inner_texts()) == "eabcd"


def shown_point(tab, results):
    boxes = [tab.locator(f"#what-if-{number}") for number in range(len(results.factors))]
    point = dict(zip(results.factors, (box.input_value() for box in boxes), strict=True))
    numbers = {name: float(value) for name, value in point.items() if results.runs[name].dtype.kind in "if"}
    scenario = {"scenario": tab.input_value("#what-if-scenario")} if results.study.scenarios else {}
    return point | numbers | scenario


def check_agrees_with_predict(tab, results):
    with warnings.catch_warnings(action="ignore"):
        expected = results.predict(shown_point(tab, results)).iloc[0]
    for card, output in zip(tab.locator("[data-output]").all(), results.outputs, strict=True):
        parts = card.locator("[data-part]")
        exact = parts.evaluate_all("parts => parts.map(part => Number(part.dataset.value))")
        wanted = expected[[output + ending for ending in ("", "_low", "_high", "_sd")]].to_numpy()
        np.testing.assert_allclose(exact, wanted, atol=0.002 * results.runs[output].std())
        text = parts.first.text_content()
        shown = float(text.strip("%").replace(",", "")) / (100 if "%" in text else 1)
        assert shown == pytest.approx(wanted[0], abs=(wanted[2] - wanted[1]) / 10 + 0.005)
    return expected


def test_the_panel_agrees_with_predict_wherever_the_keyboard_takes_it(workspace, opened):
    workspace.model(
        "p = params\n"
        "push = x + p['b'] + np.log10(p['rate']) / 3 + p['n'] / 4 + p['size'] / 200 + (p['rule'] == 'a') / 2\n"
        "smooth = np.sin(9 * x) + 2 * (p['b'] > 0.6) + p['n'] * (p['rule'] == 'b') + (0.1 + x) * rng.normal() / 3\n"
        "tips, excess = 10 * np.tanh(8 * (push - 1.4)) + rng.normal(), max(0.0, push - 1.8 + rng.normal() / 9)\n"
        "return {'tips': tips, 'smooth': smooth, 'yes': float(push > 1.4), 'excess': excess}"
    )
    factors = {"x": UNIT, "b": UNIT, "rate": {"loguniform": [0.001, 1]}, "n": {"levels": [0, 1, 4]}}
    factors |= {"size": {"integer": [1, 100]}, "rule": {"levels": ["a", "b", "</script><img src=x>"]}}
    workspace.study(factors=factors, design={"method": "space", "samples": 700}, labels={"x": HOSTILE})
    path, results = built(workspace), load_results("toy", workspace.root)
    assert results.analysis("surrogate_fit")["learner"].str.contains("network").any()
    tab = opened(path)
    seen = {tuple(check_agrees_with_predict(tab, results))}
    for slider, key in zip(
        tab.locator("[type=range]").all(), ["End", "PageDown", "Home", "End", "Home"], strict=True
    ):
        slider.press(key)
        seen.add(tuple(check_agrees_with_predict(tab, results)))
    tab.locator("#what-if-5").press("End")
    seen.add(tuple(check_agrees_with_predict(tab, results)))
    assert len(seen) == 7
    assert min(excess_low for *_, excess_low, _, _ in seen) == 0
    assert tab.locator("[role=alert]").inner_text() == ""
    tab.fill("#what-if-0", "1.5")
    check_agrees_with_predict(tab, results)
    assert "x lies outside" in tab.locator("[role=alert]").inner_text()
    check_fits_a_phone(tab)
    plain = opened(path, java_script_enabled=False)
    assert plain.locator(".glance").is_visible()
    assert not plain.locator("#what-if").is_visible()


def test_the_panel_follows_the_scenario_and_warns_of_constraints_and_poor_fits(workspace, opened):
    workspace.model("return {'y': params['gain'] * x + rng.normal() / 9, 'wild': rng.standard_cauchy()}")
    workspace.study(
        factors={"x": UNIT, "b": UNIT},
        computed={"rest": "1 - x - b"},
        constraints=["rest >= 0"],
        scenarios={"low": {"gain": 1}, "high": {"gain": 3}},
        design={"method": "space", "samples": 600},
    )
    tab, results = opened(built(workspace)), load_results("toy", workspace.root)
    doubts = tab.locator(".doubt").all_inner_texts()
    assert (doubts[0], "not adequate" in doubts[1]) == ("", True)
    tab.select_option("#what-if-scenario", "high")
    tab.fill("#what-if-0", "0.7")
    for b, is_broken in (("0.3", False), ("0.31", True), ("0.1", False)):
        tab.fill("#what-if-1", b)
        assert ("breaks the constraint rest >= 0" in tab.locator("[role=alert]").inner_text()) == is_broken
    assert check_agrees_with_predict(tab, results)["y"] == pytest.approx(2.1, abs=0.1)
