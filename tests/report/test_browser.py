"""The pages in headless Chromium, with no network."""

import json
import os
import shutil
import subprocess
import sys
from functools import reduce
from itertools import combinations
from pathlib import Path

import pytest
from pages import MATH, ODD, clinic, long_result, odd_case, study_table

from mgflow import parse_study, report, results
from mgflow.compare import compare
from mgflow.report.axis import Axis
from mgflow.report.chart import Chart, Line, Panel
from mgflow.report.page import Page, write_page

pytestmark = pytest.mark.browser
LAPTOP, PHONE = {"width": 1280, "height": 800}, {"width": 390, "height": 800}


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if program is None:
        (pytest.fail if os.environ.get("MGFLOW_NO_SKIPS") else pytest.skip)("Chromium is not installed.")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def visit(browser):
    """Opens a report. The test fails if the page logs anything, or asks for anything but a file."""
    page, problems = browser.new_page(offline=True, viewport=LAPTOP, timezone_id="America/Denver"), []
    page.on("console", lambda message: problems.append(message.text))
    page.on("pageerror", lambda error: problems.append(str(error)))
    page.on("request", lambda request: request.url.startswith(("file:", "data:")) or problems.append(request.url))

    def opened(path):
        page.goto(path.as_uri())
        drawn = page.locator(".plot").evaluate_all(
            "all => all.map(p => p.querySelector('.point path, .point, .js-line, .hm image') !== null)"
        )
        assert drawn and all(drawn)
        return page

    yield opened
    page.close()
    assert problems == []


def hover(page, chart, share):
    """The hover label's text, `share` of the way along a chart's first panel."""
    area = page.locator(f"#{chart} .nsewdrag").first
    box = area.bounding_box()
    area.hover(position={"x": share * box["width"], "y": box["height"] / 2})
    return page.locator(f"#{chart} .hoverlayer > g").first.text_content()


@pytest.mark.slow
def test_the_manual_is_searched_from_its_files(browser, tmp_path):
    if not os.environ.get("MGFLOW_NO_SKIPS"):
        pytest.importorskip("material", reason="The docs extra is not installed.")
    build = [sys.executable, "-m", "mkdocs", "build", "--site-dir", tmp_path]
    subprocess.run(build, cwd=Path(__file__).parents[2], check=True)
    page, requests = browser.new_page(offline=True, viewport=LAPTOP), []
    page.on("request", lambda request: requests.append(request.url))
    page.goto((tmp_path / "index.html").as_uri())
    page.locator(".md-search__input").press_sequentially("transfer delay")
    page.locator(".md-search-result__link[href*='standby.html']").first.click()
    page.wait_for_url("**/standby.html*")
    page.close()
    assert [url for url in requests if not url.startswith(("file:", "data:"))] == []


def test_a_case_report(visit, tmp_path):
    result, stress = odd_case()
    results.write_result(result, tmp_path)
    page = visit(report.write_case_report(result, tmp_path, stress, title=ODD))

    summary = json.loads((tmp_path / "summary.json").read_text())
    shown = page.locator("[data-key]").evaluate_all("all => all.map(e => [e.dataset.key, e.textContent])")
    assert {"cost", "cost_of_resilience", "cost_breakdown.grid_import"} <= {key for key, _ in shown}
    for key, text in shown:
        assert float(text.replace(",", "")) == pytest.approx(reduce(dict.get, key.split("."), summary), abs=0.005)

    assert page.locator("h1").text_content() == ODD
    assert {ODD, MATH} <= set(page.locator(".legend li").all_text_contents())
    assert ODD in page.locator("#dispatch .ytick").all_text_contents()
    label = hover(page, "dispatch", 2.5 / 6)
    assert "1 Jun 2026, 02:00" in label  # the site's clock, not the reader's
    assert ODD in label
    assert "All loads : 70 kW" in label

    page.set_viewport_size(PHONE)
    page.wait_for_function("document.documentElement.scrollWidth <= innerWidth")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator("#dispatch .main-svg").first.get_attribute("width") == "700"


def test_a_long_case_shows_each_week_through_a_shared_library(visit, tmp_path):
    library = report.write_library(tmp_path)
    page = visit(report.write_case_report(long_result(60 * 24), tmp_path / "case", library=library))
    assert page.locator("#dispatch h3").first.text_content() == "Power, daily mean (kW)"
    page.locator("#dispatch select").select_option(index=2)
    assert page.locator("#dispatch h3").first.text_content() == "Power (kW)"
    assert "8 Jan 2026, 12:00" in hover(page, "dispatch", 12.5 / 168)


@pytest.mark.parametrize("sweep", [{}, {"site.a": [1, 2], "site.b": [1, 2]}], ids=["bars", "heat map"])
def test_a_study_report(visit, tmp_path, sweep):
    table = study_table(sweep, lambda name, *values: {"cost": len(name) + sum(values)}, variants=[ODD, "plain"])
    page = visit(report.write_study_report(tmp_path, ODD, *table))
    assert any("=1+1 </scr" in text for text in page.locator(".xtick, .ytick").all_text_contents())
    assert page.locator("tbody tr").count() == len(table[0])


def test_labels_of_points_do_not_touch_on_a_phone(visit, tmp_path):
    labels = ["economic", "made for 1 h", "stochastic", "made for 24 h"]
    points = Line("Plans", [0, 0, 0, 1], x=[0, 1, 2, 7], points=True, joined=False, labels=labels)
    chart = Chart("plans", "Plans", Axis("Cost"), [Panel("Hours", "h", [points])])
    page = visit(write_page(Page("kind", "Title", "", [], {}, charts=[chart]), tmp_path))
    page.set_viewport_size(PHONE)
    page.wait_for_function("document.querySelector('.main-svg').getAttribute('width') < 390")
    boxes = [label.bounding_box() for label in page.locator(".textpoint text").all() if label.is_visible()]
    assert len(boxes) == 4 and all(box["x"] + box["width"] <= PHONE["width"] for box in boxes)
    for one, other in combinations(sorted(boxes, key=lambda box: box["x"]), 2):
        assert one["x"] + one["width"] <= other["x"] or abs(one["y"] - other["y"]) >= one["height"] - 2


@pytest.mark.slow
def test_a_comparison_and_the_report_of_each_method(visit, tmp_path):
    ward = {"demand": 50, "forecast_std": 0.05, "value_of_lost_load": 9}
    roof = {"output": 20, "failure_probability": 0.01}
    site = clinic(time={"periods": 3}, storage={}, loads={ODD: ward}, renewables={"roof": roof})
    compare(parse_study({"site": site, "method": {"name": "economic"}}), tmp_path, duration=1, durations=[1])
    links = (
        visit(tmp_path / "report.html").locator("table a").evaluate_all("all => all.map(a => a.getAttribute('href'))")
    )
    assert len(links) == 5
    for link in links:
        summary = json.loads((tmp_path / link).with_name("summary.json").read_text())
        shown = visit(tmp_path / link).locator(".tile [data-key=cost]").text_content()
        assert float(shown) == pytest.approx(summary["cost"], abs=0.005)
