import re
import shutil

import openpyxl
import pytest

import steplift
from tests.support import EXAMPLES, need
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
    assert page.locator(".trace td:first-child").all_inner_texts() == ["MSN-101", "MSN-102"]

    follow(page, "header a", "Query")
    follow(page, "aside a", "slot-history")
    follow(page, "button", "Run")
    assert page.locator("#results tr").count() == len(steplift.history(steplift.example())) + 1
    page.fill("textarea", "SELECT ?slot { ?slot sl:identifier 'PYLON' }")
    follow(page, "button", "Run")
    assert follow(page, "#results a", "PYLON").startswith("PYLON")


def fits(page):
    """Nothing runs off the side, and no date is broken over lines."""
    lines = page.eval_on_selector_all("time", "all => all.map(t => t.getClientRects().length)")
    width = page.evaluate("document.documentElement.scrollWidth")
    return width <= page.viewport_size["width"] and set(lines) <= {1}


@pytest.fixture(scope="module")
def workbook():
    with steplift.serve(EXAMPLES / "fleet.xlsx", port=0) as running:
        yield running


@pytest.mark.parametrize("width", [390, 1200])
def test_from_an_aircraft_to_the_row_that_fits_a_disk(workbook, page, width):
    page.set_viewport_size({"width": width, "height": 800})
    page.goto(workbook.url)
    assert fits(page)
    assert follow(page, "text.asset:visible", "MSN-101").startswith("MSN-101")
    page.fill("[name=at]", "2024-02-01")
    follow(page, "button", "Show")
    items = page.locator(".configuration [data-head=item]").all_inner_texts()
    assert (items, fits(page)) == (["ESN-7001", "MOD-31", "DSK-0417", "ESN-7002"], True)
    for item in ("ESN-7001", "DSK-0417"):
        assert follow(page, "svg:visible text.item", item).startswith(item)
        assert fits(page)
    assert "5,037.50 hours since new" in page.inner_text(".figures")
    assert follow(page, ".trace .source a", "Installs").startswith("DSK-0417 in MOD-31 DISK-1")
    assert "fleet.xlsx, Installs, row\xa012" in page.inner_text("main")
    assert fits(page)


def test_from_a_cad_file_to_the_mass_of_a_part(tmp_path, page):
    text = (EXAMPLES / "caster.stp").read_text()
    hub = int(re.search(r"#(\d+)=PRODUCT\('WH-210'", text)[1]) + 2
    mass = f"""#901=PROPERTY_DEFINITION('mass','',#{hub});
        #902=(MASS_UNIT()NAMED_UNIT(*)SI_UNIT(.KILO.,.GRAM.));
        #903=MEASURE_REPRESENTATION_ITEM('mass',MASS_MEASURE(0.125),#902);
        #904=REPRESENTATION_CONTEXT('',''); #905=REPRESENTATION('mass',(#903),#904);
        #906=PROPERTY_DEFINITION_REPRESENTATION(#901,#905); ENDSEC;"""
    (tmp_path / "a.stp").write_text(mass.join(text.rsplit("ENDSEC;", 1)))
    page.set_viewport_size({"width": 390, "height": 800})
    with steplift.serve(tmp_path / "a.stp", port=0) as server:
        page.goto(server.url)
        for table, part in [("top-assemblies", "WH-200"), ("its-parts", "WH-210")]:
            assert fits(page)
            assert follow(page, f".{table} a", part).startswith(part)
        assert page.locator(".properties td").all_inner_texts()[:2] == ["mass", "0.125 kilogram"]


def test_the_report_fits_a_telephone(cli, server, page):
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto(server.url)
    page.goto("about:blank")
    page.set_content(cli("validate", EXAMPLES / "fleet_faulty.stp", "--format", "html").out)
    assert fits(page)
    assert page.locator("td:last-child").first.bounding_box()["width"] > 280


def test_awkward_names_show_as_text(tmp_path, page):
    with steplift.serve(awkward_file(tmp_path), port=0) as server:
        for name in AWKWARD[:2]:
            page.goto(server.url)
            assert follow(page, "text.item", name) == name
            assert page.title().startswith(name)
            assert page.locator("script").count() == 0


@pytest.mark.parametrize("width", [390, 1280])
def test_from_the_home_page_to_a_workbook_and_an_edited_source(tmp_path, page, width):
    source = shutil.copy(EXAMPLES / "records.xlsx", tmp_path)
    page.set_viewport_size({"width": width, "height": 800})
    with steplift.serve(source, port=0, watch=True) as server:
        page.goto(server.url)
        assert fits(page)
        assert follow(page, ".due-first a", "").startswith("DSK-2006")
        assert page.inner_text(".life-against-limits [data-head=remaining]") == "2,164"
        assert page.locator(".trace [data-head=in]").all_inner_texts() == ["ESN-8006", "MSN-203"]
        assert fits(page)

        follow(page, "header a", "Reports")
        follow(page, "main a", "What comes due")
        page.fill("[name=asset]", "MSN-203")
        page.fill("[name='filter.part']", "dk-2041")
        with page.expect_navigation():
            page.keyboard.press("Enter")
        follow(page, "th a", "used")
        assert fits(page)
        with page.expect_download() as download:
            page.click("button:text('Excel')")
        download.value.save_as(tmp_path / "due.xlsx")
        rows = list(openpyxl.load_workbook(tmp_path / "due.xlsx").active.values)
        assert [(row[0], *row[6:9]) for row in rows] == [
            ("item", "limit", "used", "remaining"),
            ("DSK-2004", 20000, 14134, 5866),
            ("DSK-2006", 20000, 17836, 2164),
        ]

        book = openpyxl.load_workbook(source)
        (limit,) = (cell for row in book["Limits"] for cell in row if cell.value == 20000)
        limit.value = 17000
        book.save(source)
        page.goto(server.url)
        first = page.locator(".due-first tbody tr").first
        assert {"-836", "passed"} <= set(first.locator("td").all_inner_texts())


def test_an_item_prints_as_a_back_to_birth_sheet(workbook, page):
    page.goto(workbook.url + "resource?iri=urn:steplift:serial:DSK-0417")
    assert "Back-to-birth" not in page.inner_text("body")
    page.emulate_media(media="print")
    text = page.inner_text("body")
    assert all(words in text for words in ("Back-to-birth", "end of the records", "SHA-256"))
    assert not any(words in text for words in ("Reports", "triples"))
    assert re.search(rb"/MediaBox \[0 0 59[45]\S* 84[12]", page.pdf(prefer_css_page_size=True))


def test_run_takes_a_typed_parameter_or_else_the_edited_text(workbook, page):
    page.goto(workbook.url + "query?name=life")
    page.fill("[name='param.item']", "DSK-0417")
    follow(page, "button", "Run")
    assert set(page.locator("#results td:first-child").all_inner_texts()) == {"DSK-0417"}
    page.fill("textarea", page.input_value("textarea").replace("DSK-0417", "MOD-31"))
    follow(page, "button", "Run")
    assert set(page.locator("#results td:first-child").all_inner_texts()) == {"MOD-31"}
    assert "The parameters were not applied" in page.inner_text("main")
