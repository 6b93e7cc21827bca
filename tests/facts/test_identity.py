import re
from itertools import permutations

import pytest

import steplift
from tests.facts.building import Builder, files

pytestmark = pytest.mark.filterwarnings("error::steplift.StepliftWarning")


def spans(paths):
    """The years of each stay, which the order of the files must not change."""
    answers = {
        tuple((stay.row[3][:4], stay.row[4][:4], stay.item_iri) for stay in steplift.history(order))
        for order in permutations(paths)
    }
    assert len(answers) == 1
    return [(start, end, iri.removeprefix("urn:steplift:")) for start, end, iri in answers.pop()]


def fitted(b, product):
    b.period(b.fitting(b.slot("A", "L"), b.view(product)), 2020)
    return b


def identify(b, product, number, role="/IGNORE"):
    return b.add(f"IDENTIFICATION_ASSIGNMENT('{number}','{role}',$,({product}))")


def test_a_stay_stated_three_times_is_one(tmp_path):
    stay = ("A", "L", "E", 2010)
    paths = files(tmp_path, [stay], [(*stay, 2012)], [(*stay, 2012), stay])
    assert spans(paths) == [("2010", "2012", "serial:E")]


def test_an_end_alone_closes_the_stay_that_is_running(tmp_path):
    ends = [("A", "L", "E", None, year) for year in (2009, 2012, 2020)]
    paths = files(tmp_path, [("A", "L", "E", 2010)], ends)
    with pytest.warns(steplift.StepliftWarning, match="on 2020-01-01, but no record puts it there"):
        found = spans(paths)
    assert [span[:2] for span in found] == [("", "2009"), ("", "2020"), ("2010", "2012")]


def test_owners_keep_equal_numbers_apart(tmp_path):
    paths = files(tmp_path, [("A", "L", "E@X", 2010)], [("B", "L", "E@Y", 2010)])
    with pytest.warns(steplift.StepliftWarning, match="read as different items"):
        assert spans(paths) == [("2010", "", "serial:E:X"), ("2010", "", "serial:E:Y")]


def test_a_change_of_owner_makes_no_new_thing(tmp_path):
    paths = files(tmp_path, [("A", "L", "E@X", 2010, 2012)], [("B", "L", "E@Y", 2012)])
    with pytest.warns(steplift.StepliftWarning, match="one item that changed hands"):
        assert spans(paths) == [("2010", "2012", "serial:E:Y"), ("2012", "", "serial:E:Y")]


def test_a_number_with_no_owner_joins_its_only_owner(tmp_path):
    paths = files(tmp_path, [("A@AIR", "L", "E@X", 2010)], [("A", "L", "E", 2010, 2012)])
    assert spans(paths) == [("2010", "2012", "serial:E:X")]


def test_a_number_with_no_owner_stays_apart_from_two_owners(tmp_path):
    paths = files(
        tmp_path, *([(a, "L", e, 2010)] for a, e in zip("ABC", ["E@X", "E@Y", "E"], strict=True))
    )
    with pytest.warns(steplift.StepliftWarning) as told:
        assert len({span[2] for span in spans(paths)}) == 3
    assert re.search(r"c.stp.*'X' \(a.stp.*\) or 'Y' \(b.stp", str(told[1].message))


def test_things_with_no_identifier_are_never_merged(tmp_path):
    paths = files(tmp_path, [("A", "L", "/NULL", 2010)], [("B", "L", "/NULL", 2010)])
    stays = steplift.history(paths)
    assert [stay.item for stay in stays] == ["", ""]
    assert stays[0].item_iri != stays[1].item_iri


def test_a_separator_in_a_number_is_no_owner(tmp_path):
    paths = files(tmp_path, [("A", "L", "E:X", 2010)], [("B", "L", "E@X", 2010)])
    assert len({span[2] for span in spans(paths)}) == 2


@pytest.mark.parametrize("placeholder", ["/IGNORE", "/NULL", ""])
@pytest.mark.parametrize("by_class", [True, False])
def test_a_serial_number_goes_first(history, placeholder, by_class):
    b = Builder()
    product = b.product(placeholder)
    identify(b, product, "A-TAG", "asset tag")
    serial = identify(b, product, "SN-9", "/IGNORE" if by_class else "serial number")
    if by_class:
        b.classify(serial, "Serial_identification_code")
    b.classify(b.organization("Works", "/IGNORE", serial), "Owner_of")
    (stay,) = history(fitted(b, product))
    assert (stay.item, stay.item_iri) == ("SN-9", "urn:steplift:serial:SN-9:Works")


def test_an_own_id_is_shown_but_the_serial_number_joins(history):
    b = Builder()
    identify(b, b.product("db-17"), "SN-9", "serial number")
    (stay,) = history(fitted(b, b.product("db-17")))
    assert (stay.item, stay.item_iri) == ("db-17", "urn:steplift:serial:SN-9")


def test_an_operator_is_no_owner(history):
    b = Builder()
    b.organization("Airline", "operator", b.product("E"))
    assert history(fitted(b, b.product("E")))[0].item_iri == "urn:steplift:serial:E"


@pytest.mark.parametrize(
    ("slot", "item", "kind"),
    [
        ("design", "planned", "design"),
        ("planned", "realized", "planned"),
        ("realized", "planned", "planned"),
        ("realized", "realized", "realized"),
    ],
)
def test_kind(history, slot, item, kind):
    b = Builder()
    b.fitting(b.slot("A", "L", slot), b.view("E", item))
    assert [stay.kind for stay in history(b)] == [kind]


def test_a_slot_that_moves_is_on_the_asset_of_the_time(history):
    b = Builder()
    pylon = b.slot("", "PYLON")
    b.period(b.mount("A", pylon), 2010, 2015)
    b.period(b.mount("B", pylon), 2015)
    b.period(b.fitting(pylon, b.view("POD")), 2016)
    assert [stay.asset for stay in history(b)] == ["B"]


def test_a_fitting_that_leads_nowhere_is_warned_of(history):
    b = Builder()
    b.fitting(b.slot("A", "L"), "#999")
    with pytest.warns(steplift.StepliftWarning, match="installation with no item"):
        assert history(b) == []


@pytest.mark.parametrize(
    "role", ["S/N", "SERIALNUMBER", "serial no./tag", "http://example.org/rdl#SerialNumber"]
)
def test_spellings_of_a_serial_number(history, role):
    b = Builder()
    product = b.product("/NULL")
    identify(b, product, "A-TAG", "http://example.org/serial/tag")
    identify(b, product, "SN-9", role)
    assert [stay.item for stay in history(fitted(b, product))] == ["SN-9"]


def test_long_numbers_join_and_stay_apart_under_short_iris(tmp_path):
    one, two = ("x" * 5000 + end for end in "12")
    asset = "y" * 5000
    first = [(asset, one, f"{one}@{two}", 2010), ("B", "L", two, 2010)]
    paths = files(tmp_path, first, [(asset, one, one, 2010, 2012)])
    stays = steplift.history(paths)
    assert [(stay.item, stay.row[4][:4]) for stay in stays] == [(two, ""), (one, "2012")]
    assert max(len(stay.item_iri + stay.slot_iri) for stay in stays) < 400


def test_a_filter_on_a_store_does_not_hide_a_second_owner(tmp_path):
    first = [("A@X", "L", "E", 2010), ("A@Y", "L", "F", 2010)]
    paths = files(tmp_path, first, [("A", "L", "E", 2010, 2012)])
    with pytest.warns(steplift.StepliftWarning):
        steplift.load(paths, tmp_path / "store")
    for source in (paths, tmp_path / "store"):
        with pytest.warns(steplift.StepliftWarning):
            assert [stay.row[4][:4] for stay in steplift.history(source, item="E")] == ["", "2012"]
