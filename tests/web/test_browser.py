import shutil

import pytest

import steplift
from tests.support import need
from tests.web.helpers import AWKWARD, awkward_file

FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]


@pytest.fixture(scope="module")
def browser():
    need(chromium := shutil.which("chromium"), "chromium")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        running = playwright.chromium.launch(executable_path=chromium, args=FLAGS)
        yield running
        running.close()


@pytest.fixture
def page(browser):
    """A tab that makes requests only to loopback, and has no dialog or error."""
    tab, requests, troubles = browser.new_page(), [], []
    tab.set_default_timeout(90_000)
    tab.on("request", lambda request: requests.append(request.url))
    tab.on("console", lambda message: troubles.append(message.text))
    tab.on("dialog", lambda dialog: (troubles.append(dialog.message), dialog.dismiss()))
    yield tab
    tab.close()
    assert requests
    assert [url for url in requests if not url.startswith("http://127.0.0.1:")] == []
    assert troubles == []


def follow(page, selector, text):
    with page.expect_navigation():
        page.locator(selector, has_text=text).first.click()
    return page.inner_text("h1")


def test_from_aircraft_to_slot_to_engine_and_a_query(server, page):
    page.goto(server.url)
    assert follow(page, "text.asset", "MSN-101").startswith("MSN-101")
    assert follow(page, "text.slot", "ENG-L").startswith("ENG-L")
    assert follow(page, "text.item", "ESN-7001").startswith("ESN-7001")
    assert page.locator(".stays td:first-child").all_inner_texts() == ["MSN-101", "MSN-102"]

    follow(page, "header a", "Query")
    follow(page, "aside a", "slot-history")
    follow(page, "button", "Run")
    assert page.locator("#results tr").count() == len(steplift.history(steplift.example())) + 1
    page.fill("textarea", "SELECT ?slot { ?slot sl:identifier 'PYLON' }")
    follow(page, "button", "Run")
    assert follow(page, "#results a", "PYLON").startswith("PYLON")


def test_awkward_names_show_as_text(tmp_path, page):
    with steplift.serve(awkward_file(tmp_path), port=0) as server:
        for name in AWKWARD[:2]:
            page.goto(server.url)
            assert follow(page, "text.item", name) == name
            assert page.title().startswith(name)
            assert page.locator("script").count() == 0
