"""The explorer in the system's Chromium."""

import shutil
import warnings
from urllib.parse import parse_qs, urlsplit

import pytest
from playwright.sync_api import sync_playwright

from tests.replay.explorer.served import ODD

NAMES = ("chromium", "chromium-browser", "google-chrome")
CHART = "Chart.getChart(document.querySelector('canvas'))"
HAS_INK = """() => {
    const canvas = document.querySelector('canvas');
    const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
    return data.some((red, at) => red === 0x17 && data[at + 1] === 0x36 && data[at + 2] === 0x5d);
}"""
FITS = "document.documentElement.scrollWidth <= innerWidth"


@pytest.fixture(scope="module")
def browser():
    if not (path := next(filter(None, map(shutil.which, NAMES)), None)):
        notice = "Chromium is not installed, so the explorer is not tested in a browser."
        warnings.warn(notice, stacklevel=1)
        pytest.skip(notice)
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path)
        yield chromium.new_context(viewport={"width": 1366, "height": 768})


@pytest.fixture
def page(browser):
    """Fails a test in which a script fails, the policy is broken or anything is not local."""
    page, faults = browser.new_page(), []
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", faults.append)
    page.on("request", lambda r: urlsplit(r.url).hostname == "127.0.0.1" or faults.append(r.url))
    yield page
    page.close()
    assert not faults


def visit(page, client, address):
    page.goto(str(client.base_url.join(address)))


def test_a_reader_chooses_a_view_and_clicks_through_to_the_source_row(page, small):
    visit(page, small, "/reports/balance-sheet")
    page.select_option("[name=calendar]", "year")
    page.select_option("[name=cohort]", ODD)
    with page.expect_navigation():
        page.click("text='Show'")
    assert parse_qs(urlsplit(page.url).query, keep_blank_values=True) == {
        "as-of": ["2021-12-31"],
        "basis": ["ifrs17"],
        "cohort": [ODD],
        "calendar": ["year"],
    }
    page.click("nav >> text=CSM and loss component")
    page.click("tr:has-text('Closing balance') >> text=200.00")
    assert "300.00" in page.inner_text("#step-1")
    assert ODD.replace("\u202e", r"\u202e") in page.inner_text(".place")
    page.click("#step-1 .evidence a")
    assert page.inner_text("tr:has-text('First row') td") == "5"
    assert page.title().startswith("Event ")
    assert page.evaluate(FITS)


def test_the_keyboard_reaches_a_number_and_follows_it(page, small):
    visit(page, small, "/reports/balance-sheet?calendar=year")
    for key in ("Tab", "Enter", *["Tab"] * 4):  # past the menu, the form and the three links
        page.keyboard.press(key)
    assert page.inner_text(":focus") == "1,200.00"
    page.keyboard.press("ArrowDown")
    assert page.inner_text("tr:focus-within th") == "Total assets"
    with page.expect_navigation():
        page.keyboard.press("Enter")
    assert page.inner_text("h1") == "Total assets"


def test_the_waterfall_floats_its_steps_and_a_bar_is_a_link(page, small):
    visit(page, small, "/reports/csm?calendar=year")
    bars = page.evaluate(f"{CHART}.data.datasets[0].data")
    assert bars == [[0, 0], [0, 600], [600, 400], [0, 400]]
    with page.expect_navigation():
        at = page.evaluate(f"{CHART}.getDatasetMeta(0).data[2].getCenterPoint()")
        page.click("canvas", position=at)
    assert page.inner_text(".headline") == "(200.00) USD"


@pytest.mark.parametrize("name", ["figures", "movement", "aoci", ""])
def test_a_chart_is_drawn_and_prints_with_its_numbers(page, demo, name):
    visit(page, demo, f"/reports/{name}?calendar=year" if name else "/compare?calendar=year")
    assert page.evaluate(HAS_INK)
    assert page.evaluate(FITS)
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert not page.is_visible(".menu")
    assert not page.is_visible("form")
    printed = page.inner_text("main")
    series = page.evaluate("JSON.parse(document.querySelector('canvas').dataset.chart).series")
    assert all(point["text"] in printed for each in series for point in each["points"])
