import csv
import io
import re
from datetime import datetime
from html import unescape

import openpyxl
import pytest

import steplift
from steplift.queries.named import named_queries
from steplift.views.web.reports.catalogue import catalogue
from steplift.vocabulary import identity
from tests.support import EXAMPLES, exchange_text
from tests.web.helpers import Parsed, client, links, page_of, plain, table

pytestmark = pytest.mark.filterwarnings("ignore::steplift.StepliftWarning")

FORMULA = "=1+1"


def rows(response):
    assert response.status_code == 200, response.text
    body = re.search("<tbody>(.*?)</tbody>", response.text, re.S)[1]
    return [[*map(plain, re.findall("<td.*?</td>", row))] for row in body.split("<tr>")[1:]]


def sheets(response):
    return {s.title: list(s.values) for s in openpyxl.load_workbook(io.BytesIO(response.content))}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """E1 leaves on 11 June, so it has a third of June's 300 hours. P is 50 hours past its limit."""
    folder = tmp_path_factory.mktemp("office")
    files = {
        "stays": "asset,slot,item,part,start,end,reason,Work order\n"
        "A,L,E1,TF,2024-05-01,2024-06-11,bird strike,WO-77 chafed loom\n"
        "A,L,E2,TF,2024-06-11,,,\nA,R,P,PU,2024-05-01,,,\n"
        f"B,L,007,PU,2024-05-01,2024-06-01,{FORMULA},\nB,L,{FORMULA},,2024-06-01,,,\n",
        "months": "asset,month,hours\nA,2024-05,200\nA,2024-06,300\nB,2024-05,9\nB,2024-06,10\n",
        "totals": "item,date,TSN\n"
        + "".join(f"{item},2024-04-30,1000\n" for item in ("E1", "E2", "P", "007")),
        "limits": "part,hours_limit\nTF,2000\nPU,1450\n",
    }
    for name, text in files.items():
        (folder / f"{name}.csv").write_text(text)
    return folder


@pytest.fixture(scope="module")
def office(folder):
    with steplift.serve(folder, port=0) as server, client(server) as web:
        yield web


def test_every_named_query_has_a_report():
    assert sorted(catalogue()) == sorted(named_queries())


def test_every_report_with_rows_is_listed_and_has_the_rows_of_its_query(web):
    listed = links(web.get("reports").text)
    with steplift.open(steplift.example()) as data:
        for name in catalogue():
            count = len(data.query(name=name))
            assert len(rows(web.get(f"reports/{name}"))) == count, name
            assert f"./reports/{name}" in listed or not count, name


def test_reports_with_nothing_to_say_are_not_listed(office):
    texts = Parsed(office.get("reports").text).texts
    assert ("What comes due" in texts, "Bill of materials" in texts) == (True, False)


@pytest.mark.parametrize(
    ("choice", "items"),
    [
        ("sort=remaining", "P 007 E1 E2"),
        ("sort=-remaining", "E2 E1 007 P"),
        ("sort=-asset&filter.part=tf", "E2 E1"),
        ("filter.remaining=<0", "P"),
        ("filter.used=>=1,300&sort=item", "E1 P"),
        ("filter.used=1500", "P"),
        ("filter.item==e", ""),
        ("filter.asset==&sort=item", "007 E1"),
        ("filter.due=<=2024-07", "P"),
        ("asset=A&item=&sort=item", "E2 P"),
    ],
)
def test_sorting_and_filtering(office, choice, items):
    # E1 has 700 hours left, E2 800, P -50, and 007 441.
    assert [row[0] for row in rows(office.get(f"reports/remaining?{choice}"))] == items.split()


@pytest.mark.parametrize(
    ("address", "status", "cause"),
    [
        ("life?sort=colour", 400, "no column 'colour'"),
        ("life?colour=red", 400, "no parameter 'colour'"),
        ("life?filter.value=>many", 400, "needs a number"),
        ("fitted-on?at=soon&format=xlsx", 400, "not a date"),
        ("life?format=pdf", 400, "use html, xlsx, csv"),
        ("life?page=2", 404, "no page"),
        ("death", 404, "has nothing about"),
    ],
)
def test_a_bad_address_says_what_is_wrong(office, address, status, cause):
    response = office.get(f"reports/{address}")
    assert (response.status_code, cause in unescape(response.text)) == (status, True)


@pytest.mark.parametrize(
    ("report", "cell"),
    [
        ("life", "≈ 1,300 1,200 to 1,500"),
        ("since-new", "≈ 1,300 1,200 to 1,500"),
        ("remaining", "≈ 700 500 to 800"),
        *((name, "≈ 300 200 to 500") for name in ("movements", "trace", "flying-hours")),
        *((name, "≈ 300 200 to 500") for name in ("flying-hours-by-slot", "time-in-service")),
    ],
)
def test_a_figure_that_is_not_exact_has_its_bounds(office, report, cell):
    (estimated,), (exact,) = (
        rows(office.get(f"reports/{report}?filter.item=={item}")) for item in ("E1", "P")
    )
    assert cell in estimated
    assert "≈" not in "".join(exact)


def test_a_date_within_a_month_splits_an_exact_stay(office):
    assert (
        rows(office.get("reports/flying-hours?item=P&until=2024-06-11"))[0][-1] == "≈ 300 0 to 500"
    )


def test_a_change_of_the_holder_splits_an_exact_stay(tmp_path):
    (tmp_path / "stays.csv").write_text(
        "asset,slot,item,start,end\nE,HPT,D,2024-06-01,\nA,L,E,2024-06-01,2024-06-11\n"
        "B,L,E,2024-06-11,\n"
    )
    (tmp_path / "months.csv").write_text("asset,month,hours\nA,2024-06,300\nB,2024-06,300\n")
    (tmp_path / "totals.csv").write_text("item,date,TSN\nD,2024-05-31,0\nD,2024-06-30,300\n")
    with steplift.serve(tmp_path, port=0) as server, client(server) as web:
        marked = {row[1]: "≈" in row[-1] for row in rows(web.get("reports/trace?item=D"))}
    assert marked == {"E": False, "A": True, "B": True}


def test_ids_lead_to_their_pages(office):
    html = office.get("reports/movements?item=007").text
    body = html[html.index("<tbody>") : html.index("</tbody>")]
    heads = [re.search("<h1>.*?</h1>", office.get(link[3:]).text)[0] for link in links(body)]
    item, part, *place = map(plain, heads)
    assert (item, part.endswith("found for “PU”"), place) == ("007 PU", True, ["B", "L on B"])


def test_downloads_keep_text_as_text_and_numbers_as_numbers(office):
    book = sheets(office.get("reports/movements?filter.item==007&format=xlsx"))
    days = datetime(2024, 5, 1), datetime(2024, 6, 1)
    assert book["movements"][1:] == [
        ("007", "PU", "B", "L", *days, "hours", 1000, 9, 9, 9, FORMULA)
    ]
    assert ("filter of item", "=007") in book["About"]
    text = office.get("reports/movements?filter.item==007&format=csv").text
    assert list(csv.reader(io.StringIO(text)))[1][-1] == "'" + FORMULA
    assert ",1500,-50,-50," in office.get("reports/remaining?format=csv").text
    book = sheets(office.get("reports/flying-hours?item=E1&format=xlsx"))
    assert book["Not exact"][1:] == [(2, "hours", 300, 200, 500)]
    assert "shared by time" in str(book["Doubts"])


def test_the_whole_answer_is_sorted_and_a_cut_one_says_so(tmp_path):
    lines = "".join(f"A{n},L,E{n},2020-01-01\n" for n in range(450))
    (tmp_path / "stays.csv").write_text("asset,slot,item,start\n" + lines)
    with steplift.serve(tmp_path, port=0) as server, client(server) as web:
        pages = (rows(web.get(f"reports/fitted-on?sort=-item&page={n}")) for n in (1, 2, 3))
        assert [row[2] for page in pages for row in page] == [f"E{n}" for n in range(450)][::-1]
        assert "All 450" in web.get("").text
        assert table(web.get("assets?asset=e449").text, "installed-now", "asset") == [("A449",)]
    with steplift.serve(tmp_path, port=0, max_rows=3) as server, client(server) as web:
        assert "is cut at 3 rows" in web.get("reports/fitted-on").text
        download = web.get("reports/fitted-on?format=xlsx")
    assert "fitted-on-incomplete.xlsx" in download.headers["content-disposition"]
    assert "is cut at 3 rows" in str(sheets(download)["About"])


def test_the_home_page_is_the_status_of_the_fleet(office):
    html = office.get("").text
    assert "at the end of the records, 2024-06-30" in html
    assert table(html, "due-first", "item", "remaining", "due")[0] == ("P PU", "-50.00", "passed")
    assert table(html, "installed-now", "asset", "installed")[0] == ("A", "E2 (L) · P (R)")
    read = table(html, "what-was-read", "file", "rows used")
    assert read == [
        ("limits.csv", "2"),
        ("months.csv", "4"),
        ("stays.csv", "5"),
        ("totals.csv", "4"),
    ]
    assert ("SHA-256" in html, "SHA-256" in office.get("about-the-data").text) == (False, True)


def test_the_timeline_is_narrowed_by_asset_and_dates(office):
    def drawn(choice):
        return set(re.findall("<title>(.*?): realized", office.get(f"timeline?{choice}").text))

    assert drawn("asset=a") == {"E1", "E2", "P"}
    assert drawn("asset=A&to=2024-06-10") == {"E1", "P"}
    assert drawn("from=2024-06-12") == {"E2", "P", FORMULA}
    assert "Nothing matches" in office.get("timeline?asset=Z").text
    assert office.get("timeline?from=2024-06-12&to=2024-01-01").status_code == 400


def test_an_item_has_its_limit_and_its_movements(office):
    html = office.get(page_of(identity("E1"))).text
    assert table(html, "life-against-limits", "allowed", "remaining", "stated in") == [
        ("2,000", "≈ 700.00 500.00 to 800.00", "limits.csv, row 2")
    ]
    assert table(html, "trace", "hours at start", "hours", "reason") == [
        ("1,000.00", "≈ 300.00 200.00 to 500.00", "bird strike")
    ]


def test_search_finds_reasons_and_kept_columns(office):
    assert "E1 in A L reason: bird strike" in plain(office.get("search?q=Bird").text)
    assert "WO-77 chafed loom · stays.csv, row 2" in plain(office.get("search?q=loom chafed").text)


def test_edited_sparql_keeps_its_doubts(office):
    page = office.post("query", data={"query": "SELECT * { ?life fact:lifeOf ?x ; fact:least ?n }"})
    assert "shared by time" in page.text


def test_publishing_has_the_reports_and_their_downloads(folder, office, tmp_path):
    steplift.publish(folder, tmp_path, base="https://example.org/")
    report = tmp_path / "reports" / "remaining"
    html = (report / "index.html").read_text()
    assert ("≈ 700 500 to 800" in plain(html), "<form" in html) == (True, False)
    for format in ("xlsx", "csv"):
        served = office.get(f"reports/remaining?format={format}").content
        assert (report / f"remaining.{format}").read_bytes() == served


def test_one_part_is_no_assembly(tmp_path):
    data = "#1=APPLICATION_CONTEXT('');#2=PRODUCT_CONTEXT('',#1,'');#3=PRODUCT('P-1','','',(#2));"
    (tmp_path / "a.stp").write_text(exchange_text(data, "AUTOMOTIVE_DESIGN"))
    with pytest.warns(steplift.StepliftWarning, match=r"one part \('P-1'\) and no assembly"):
        assert steplift.query(tmp_path / "a.stp", name="bill-of-materials").rows == []


def test_products_of_one_file_that_share_an_id_are_a_doubt(tmp_path):
    def doubts(*files):
        return [row[0].value for row in steplift.query(list(files), name="doubts").rows]

    text = (EXAMPLES / "caster.stp").read_text()
    (tmp_path / "twice.stp").write_text(text.replace("PRODUCT('WH-210'", "PRODUCT('WH-200'"))
    (tmp_path / "other.stp").write_text(text.replace("'wheel'", "'roller'"))
    assert doubts(tmp_path / "twice.stp") == ["Product.shared_id"]
    assert doubts(tmp_path / "other.stp", EXAMPLES / "caster.stp") == []
    with pytest.warns(
        steplift.StepliftWarning, match="2 products in this file have the id 'WH-200'"
    ):
        steplift.query(tmp_path / "twice.stp", name="bill-of-materials")
