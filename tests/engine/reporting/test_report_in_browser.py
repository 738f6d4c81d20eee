"""A report in Chromium: on screen, without scripts, and printed on A4."""

import base64
import datetime
import gzip
import json
import os
import shutil
import subprocess

import numpy as np
import pytest
import shapely
from selenium import webdriver
from selenium.webdriver import ActionChains
from selenium.webdriver.common.actions.wheel_input import ScrollOrigin
from selenium.webdriver.support.ui import WebDriverWait
from support.reports import without_own_script

from qanat_engine.feedback import Feedback
from qanat_engine.reading.table import Table
from qanat_engine.reporting import Report, map_data, maps

NASTY = '</script><img src=x onerror="document.title=1">'
NAMES = [NASTY, *(f"P{number}" for number in range(1, 21))]
COSTS = [9.5, 1200.0, None, *range(20, 38)]


def make_report():
    """21 pipes 100 m apart, each 400 m long. P10, in the middle, lies under Middle Street."""
    lines = shapely.linestrings([[(0, 100 * row), (400, 100 * row)] for row in range(21)])
    feedback, report = Feedback(), Report("Sewer risk")
    feedback.utility = "<b>Hill Water"
    street = shapely.linestrings([[(0, 1005), (400, 1005)]])
    feedback.streets = Table("roads", {"Name": ["Middle Street"]}, geometries=street)
    feedback.doubt("Half of the breaks were dropped.")
    report.summary(found="Three pipes are poor.", action="Line them.", cost="$5,000", trust="Fairly far.")
    story = {"Reason": [f"filmed broken in {2000 + row}" for row in range(21)], "Cost": COSTS}
    report.figure(
        maps.class_map(lines, np.arange(21) % 2, ["Low (11)", "High (10)"], names=NAMES, story=story)
    )
    report.table(["Pipe", "Cost"], zip(NAMES, COSTS), on_map=range(21))
    wide = [["W" * 40, *(123_456_700 + column for column in range(9))]]
    report.table(["Work", *(f"Column {n}" for n in range(9))], wide, "Work list", folded=True)
    return report.render(feedback)


@pytest.fixture(scope="module")
def browser():
    program, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (program and driver):
        pytest.skip("chromium and chromedriver are not installed")
    options = webdriver.ChromeOptions()
    options.binary_location = program
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking"
    for flag in [
        *flags.split(),
        "disable-component-update",
        "window-size=1200,1000",
        *["no-sandbox"] * (os.geteuid() == 0),
    ]:
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as opened:
        yield opened


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "report.html"
    path.write_text(make_report(), encoding="utf-8")
    return path


@pytest.fixture
def page(browser, path):
    browser.get(path.as_uri())
    WebDriverWait(browser, 60).until(lambda _: found(browser, "td span"))
    yield browser
    assert browser.get_log("browser") == [] and browser.title == "Sewer risk"


def found(page, selector):
    return page.find_elements("css selector", selector)


def view(page):
    script = "const e = document.querySelector('figure').explorer, m = e.data.metres;"
    return page.execute_script(script + "return [e.centre[0] * m, e.centre[1] * m, m / e.scale]")


def test_it_opens_with_the_utility_the_date_the_doubts_and_the_summary(page):
    lines = found(page, ".opening")[0].text.split("\n")
    assert lines[:2] == ["<b>Hill Water", datetime.date.today().isoformat()]
    assert lines[3:7] == [
        "Read this first",
        "Half of the breaks were dropped.",
        "What was found",
        "Three pipes are poor.",
    ]


def test_the_map_tells_a_clicked_pipes_story_and_pans_and_zooms(page):
    (canvas,) = found(page, "canvas")
    page.execute_script("arguments[0].scrollIntoView()", canvas)
    canvas.click()
    story = ["P10", "Low", "Reason: filmed broken in 2010", "Cost: 27", "Nearest street: Middle Street"]
    assert found(page, ".story")[0].text.split("\n") == story
    x, y, metres_per_pixel = view(page)
    ActionChains(page).drag_and_drop_by_offset(canvas, 50, 20).perform()
    assert view(page)[:2] == pytest.approx([x - 50 * metres_per_pixel, y + 20 * metres_per_pixel])
    found(page, ".zoom button")[0].click()
    assert view(page)[2] == pytest.approx(metres_per_pixel / 2)
    canvas.click()
    ActionChains(page).scroll_from_origin(ScrollOrigin.from_element(canvas), 0, -100).perform()
    WebDriverWait(page, 10).until(lambda _: view(page)[2] < metres_per_pixel / 2.1)


def test_tables_sort_filter_and_link_to_the_map(page):
    def shown():
        script = "return [...document.querySelector('tbody').rows].filter(r => r.offsetHeight)"
        return page.execute_script(script + ".map(r => r.cells[0].textContent)")

    cost = found(page, "th span")[1]
    cost.click()
    assert shown()[:2] + shown()[-2:] == [NASTY, "P3", "P1", "P2"]
    cost.click()
    assert [shown()[0], shown()[-1]] == ["P1", "P2"]
    found(page, "input.filter")[0].send_keys("onerror")
    assert shown() == [NASTY]
    found(page, "tr:not(.filtered) td span")[0].click()
    assert found(page, ".story strong")[0].text == NASTY and not found(page, "img")
    assert view(page)[:2] == pytest.approx([200, 0], abs=0.1)


def test_it_reads_without_scripts(browser, tmp_path, path):
    html = without_own_script(path.read_text(encoding="utf-8"))
    assert "<script" not in html and "<img" not in html
    (tmp_path / "plain.html").write_text(html, encoding="utf-8")
    browser.get((tmp_path / "plain.html").as_uri())
    assert found(browser, ".picture svg")[0].is_displayed()
    assert all(text in found(browser, "body")[0].text for text in ("High (10)", "P20", "123,456,708"))


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="poppler-utils is not installed")
def test_nothing_is_lost_on_a4(page, tmp_path):
    found(page, "input.filter")[0].send_keys("P20")
    pdf = page.execute_cdp_cmd("Page.printToPDF", {"preferCSSPageSize": True})["data"]
    (tmp_path / "a4.pdf").write_bytes(base64.b64decode(pdf))
    first, *rest = subprocess.check_output(["pdftotext", tmp_path / "a4.pdf", "-"], text=True).split("\f")
    assert "Line them." in first and "P20" not in first
    printed = "".join(rest)
    assert all(text in printed for text in ("High (10)", *NAMES[1:], *(f"123,456,70{n}" for n in range(9))))
    assert printed.count("W") == 40 + 3  # And "Work list", "Work" and "What was skipped".


def test_stories_of_the_lowest_classes_give_way_to_the_size_limit():
    rng = np.random.default_rng(1)
    points, names = (
        shapely.points(rng.uniform(0, 1000, (2000, 2))),
        [rng.bytes(16).hex() for _ in range(2000)],
    )
    chart = maps.class_map(points, np.arange(2000) % 4 == 0, ["Low", "High"], names=names)
    whole, silent = map_data.pack(chart, None, 10**6)
    assert silent == 0
    packed, silent = map_data.pack(chart, None, int(0.8 * len(whole)))
    assert len(packed) <= 0.8 * len(whole) and silent > 0
    ((_, column),) = json.loads(gzip.decompress(base64.b64decode(packed)))["story"]
    told = set(column["values"]) - {None}
    assert len(told) == 2000 - silent and told >= set(names[::4])
