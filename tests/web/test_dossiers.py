import re
from html import unescape

import pytest

import steplift
from steplift.views.web.blocks import number
from steplift.vocabulary import identity
from tests.support import EXAMPLES, exchange_text
from tests.web.helpers import ESN, client, page_of, plain, table

pytestmark = pytest.mark.filterwarnings("ignore::steplift.StepliftWarning")


def results(web, words):
    html = web.get("search", params={"q": words}).text
    return [(unescape(a), text) for a, text in re.findall('<li><a href="(.*?)">(.*?)</a>', html)]


def found(web, words):
    return web.get(results(web, words)[0][0]).text


@pytest.fixture(scope="module")
def yard(tmp_path_factory):
    """Two things numbered 7, a disk that changes engines, and two engines in one slot."""
    folder = tmp_path_factory.mktemp("yard")
    (folder / "stays.csv").write_text(
        "asset,slot,item,part,start,end\n"
        "A,L,E1,,2020-01-01,2020-03-01\nA,L,E2,,2020-03-01,\n"
        "E1,HPT,D,,2019-06-01,2020-04-01\nE2,HPT,D,,2020-05-01,\n"
        "A,P,7,pump,2020-01-01,\nB,F,7,fan,2020-01-01,\nB,L,E3,,2020-01-01,\nB,L,E4,,2020-02-01,\n"
    )
    (folder / "days.csv").write_text(
        "asset,date,hours,cycles\nA,2020-02-01,2,1\nA,2020-04-15,4,1\nA,2020-06-01,8,3\n"
    )
    (folder / "totals.csv").write_text("item,date,TSN,CSN\nD,2020-03-15,100,50\n")
    (folder / "aliases.csv").write_text("id,alias\nA,ZK-ABC\n")
    with steplift.serve(folder, port=0) as server, client(server) as web:
        yield web


def test_an_item_has_its_hours_and_its_trace_with_the_rows(yard):
    html = yard.get(page_of(identity("D"))).text
    # A has no row in January, March or May, so every figure may be too low.
    assert "≈ 108.00 hours since new at least 108.00 ≈ 53 cycles since new" in plain(html)
    assert "≈ 10.00 hours on record at least 10.00" in plain(html)
    assert "'A' is not logged from 2020-01-01 to 2020-01-31" in plain(html.split("not-logged")[1])
    assert "100.00 hours and 50 cycles on 2020-03-15 · totals.csv, row 2" in plain(html)
    assert table(html, "trace", "in", "position", "from", "to", "hours", "stated in") == [
        ("E1", "HPT", "2019-06-01", "2020-04-01", "≈ 2.00 2.00 to 100.00", "stays.csv, row 4"),
        ("A", "L/HPT", "2020-01-01", "2020-03-01", "≈ 2.00 2.00 to 100.00", "stays.csv, row 2"),
        ("E2", "HPT", "2020-05-01", "open", "≈ 8.00 at least 8.00", "stays.csv, row 5"),
        ("A", "L/HPT", "2020-05-01", "open", "≈ 8.00 at least 8.00", "stays.csv, row 3"),
    ]
    assert "the record ends 2020-06-01" in html


@pytest.mark.parametrize(
    ("at", "items"),
    [
        ("", ["E2", "D", "7"]),
        ("2019-12-31", ["empty", "empty"]),
        ("2020-02-29T23:59", ["E1", "D", "7"]),
        ("2020-03-01", ["E2", "empty", "7"]),
        ("1-Mar-2020", ["E2", "empty", "7"]),
    ],
)
def test_a_configuration_on_any_date(yard, at, items):
    html = yard.get(f"{page_of(identity('A'))}&at={at}").text
    assert [item for (item,) in table(html, "configuration", "item")] == items


def test_hours_are_rounded_as_the_queries_round_them():
    assert number("1002.125", 2).text == "1,002.13"


def test_a_date_that_is_none_is_refused(yard):
    response = yard.get(page_of(identity("A")) + "&at=soon")
    assert (response.status_code, "'soon' is not a date" in response.text) == (400, True)


def test_an_ambiguous_date_is_refused(yard):
    response = yard.get(page_of(identity("A")) + "&at=03.04.2020")
    assert (response.status_code, "2020-04-03 for 3 April" in response.text) == (400, True)


def test_things_that_share_a_node_are_kept_apart(yard):
    html = yard.get(page_of(identity("7"))).text
    assert "2 things have this number" in html
    assert table(html, "trace", "in", "hours") == [
        ("B", "unknown"),
        ("A", "≈ 14.00 at least 14.00"),
    ]
    one, other = (yard.get(address).text for address, _ in results(yard, "7")[:2])
    assert table(one, "trace", "in") + table(other, "trace", "in") == [("B",), ("A",)]


def test_doubts_are_on_the_home_page_and_on_what_they_are_about(yard):
    (doubt,) = table(yard.get("").text, "doubts", "about", "stated in", "doubt")[-1:]
    assert doubt[:2] == ("E3 · E4", "stays.csv, row 9")
    assert doubt[2:] in table(found(yard, "E3"), "doubts", "doubt")
    assert doubt[2:] not in table(found(yard, "E1"), "doubts", "doubt")


def test_search_finds_aliases_flights_and_parts_once(yard, web):
    assert [text for _, text in results(yard, "zk-abc")] == ["A"]
    for words, text in [
        ("f-002", "Flight F-002"),
        ("release unit", "PY-120"),
        ("7001", "ESN-7001"),
    ]:
        assert [text for _, text in results(web, words)] == [text]
    aboard = table(found(web, "F-002"), "installed-at-the-start", "item")
    assert aboard == [("ESN-7003 turbofan",), ("ESN-7004 turbofan",)]


def test_an_engine_has_the_stays_of_its_history(web):
    stays = sorted(steplift.history(steplift.example(), item="ESN-7002"), key=lambda s: s.start)
    shown = table(web.get(page_of(ESN)).text, "trace", "in", "position", "from")
    assert [(a, s, day[:10]) for a, s, day in shown] == [(*s.row[:2], s.row[3][:10]) for s in stays]
    assert table(web.get(page_of(identity("ESN-7002"))).text, "trace", "in") != []


def test_conditions_and_documents(web):
    met = table(found(web, "ESN-7005"), "observed-conditions", "condition", "value", "during")
    assert (len(met), met[0]) == (3, ("air temperature", "51.5 degree celsius", "F-007"))
    assert "Conditions" not in found(web, "ESN-7001")
    assert [role for (role,) in table(found(web, "PY-100"), "documents", "role")] == ["shape"]


def test_a_part_has_its_tree_its_totals_and_its_uses(web):
    tree = table(found(web, "PY-100"), "its-parts", "part", "quantity")
    assert [(part.split()[0], quantity) for part, quantity in tree] == [
        *[("PY-100", ""), ("BOLT-M8", "12"), ("PY-110", "1")],
        *[("PY-120", "2"), ("BOLT-M8", "4"), ("PY-121", "2")],
    ]
    totals = table(found(web, "BOLT-M8"), "its-quantity-over-all-levels", "in", "quantity")
    assert totals == [("PY-100 pylon", "20"), ("PY-120 release unit", "4")]


def test_a_loop_of_parts_ends(tmp_path):
    text = (EXAMPLES / "caster.stp").read_text()
    wheel, hub = (
        int(re.search(rf"#(\d+)=PRODUCT\('{id_}'", text)[1]) + 2 for id_ in ("WH-200", "WH-210")
    )
    loop = f"#900=NEXT_ASSEMBLY_USAGE_OCCURRENCE('x','','',#{hub},#{wheel},$); ENDSEC;"
    (tmp_path / "a.stp").write_text(loop.join(text.rsplit("ENDSEC;", 1)))
    with steplift.serve(tmp_path / "a.stp", port=0) as server, client(server) as web:
        html = web.get("").text
    assert ("WH-200 wheel · its parts are above",) in table(html, "top-assemblies", "part")
    assert "contains itself" in html


def test_the_terms_of_a_second_data_section_have_pages(tmp_path):
    schemas = [tmp_path / f"{name}.exp" for name in ("pumps", "valves")]
    for path in schemas:
        path.write_text(f"SCHEMA {path.stem}; ENTITY One_of_{path.stem}; END_ENTITY; END_SCHEMA;")
    text = exchange_text("#1=ONE_OF_PUMPS();", "PUMPS','VALVES")
    text = text.replace("DATA;", "DATA('a',('PUMPS'));").replace(
        "END-ISO", "DATA('b',('VALVES'));#2=ONE_OF_VALVES();ENDSEC;END-ISO"
    )
    (tmp_path / "a.stp").write_text(text)
    with (
        steplift.serve(tmp_path / "a.stp", port=0, schema=schemas) as server,
        client(server) as web,
    ):
        assert {"pumps", "valves"} <= set(
            re.findall(r"ontology/schema-(\w+)", web.get("terms").text)
        )
