"""What datasets and instances show of the facts."""

import html
import re

import pytest

import steplift
from steplift import StepliftError, StepliftWarning
from steplift.vocabulary import FACT
from tests.exchange.test_sections import NAMESAKES, ONE, ROOT, TWO, write

WORKBOOK = steplift.example("workbook")
STAYS = "Aircraft,Position,ESN,P/N,Installed,Removed\n"


def text(shown):
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", shown._repr_html_())).split())


@pytest.fixture(scope="module")
def airline():
    with steplift.open(WORKBOOK) as dataset:
        yield dataset


@pytest.fixture
def swap(tmp_path):
    (tmp_path / "swap.csv").write_text(STAYS + "MSN-102,ENG-R,ESN-7005,,2024-06-01 09:00,\n")
    return tmp_path / "swap.csv"


def test_a_datasets_card_counts_its_facts(airline):
    shown = text(airline)
    assert "12 things, 8 slots, 12 stays 82.5 hours and 39 flights on record no doubts" in shown
    assert "fleet.xlsx table" in shown and "schema" not in shown and "sl:" not in shown
    assert "10 parts, 12 usages" in text(steplift.open(steplift.example("caster")))


def test_a_tables_thing_has_its_hours_and_its_nesting(airline):
    disk = airline.instance("DSK-0417")
    assert (disk["hours"], disk["flights"], disk["hoursSinceNew"]) == (37.5, 18, 5037.5)
    assert repr(disk) == "<Instance Individual: DSK-0417, DK-2041>"
    assert "37.5 hours and 18 flights on record 5,037.5 hours and 3,318 cycles since" in text(disk)
    assert "MSN-101 ENG-L/HPT/DISK-1 2024-04-15T17:00:00Z 9 18.75" in text(disk)
    assert "DSK-0590 HPT/DISK-1 2024-04-22T11:00:00Z 8 16.75" in text(airline.instance("ESN-7001"))
    assert airline.instance("ZZ-BRB") == airline.instance("MSN-102", file="fleet.xlsx")


def test_a_thing_shows_and_warns_of_just_its_own_doubts(swap, recwarn):
    data = steplift.open([WORKBOOK, swap])
    assert "2 doubts" in text(data)
    assert "doubt" not in text(data.instance("DSK-0590")) and not recwarn
    with pytest.warns(StepliftWarning, match="at once"):
        disk = data.instance("DSK-0417")
    assert "Occupancy.item_in_two_slots" in text(disk) and "swap.csv:2" in text(disk)
    with pytest.warns(StepliftWarning, match="at once"):
        data.instance("MSN-101")  # It holds that disk.


def test_namesakes_are_refused_with_their_iris(tmp_path):
    rows = "A,1,<b>,P-1,2020-01-01,\nA,2,<b>,P-2,2020-01-01,\n"
    (tmp_path / "a.csv").write_text(STAYS + rows)
    data = steplift.open(tmp_path / "a.csv")
    with pytest.raises(StepliftError, match="2 instances match") as caught:
        data.instance("<b>")
    one = data.instance(re.search(r"urn:\S+P-2", str(caught.value))[0])
    assert one["partNumber"] == "P-2" and "<b>" not in one._repr_html_()


def test_a_step_instance_shows_its_facts_and_is_not_used_by_them(fleet):
    engine = fleet.instance("ESN-7001")
    flown = fleet.query(name="flying-hours", params={"item": "ESN-7001"})
    assert f"{flown.hours[0]:g} hours and {flown.flights[0]} flights on record" in text(engine)
    assert {name for _, name in engine.used_by} == {"of_product", "items"}


def test_each_sections_schema_gives_terms(tmp_path):
    (tmp_path / "both.exp").write_text(ONE + TWO)
    data = steplift.open(write(tmp_path, NAMESAKES), schema=tmp_path / "both.exp")
    assert data.entity("B").instances == [data.instance(3)]
    assert len({data.entity(f"{ROOT}{name}#a").iri for name in ("one", "two")}) == 2


def test_the_world_has_the_facts_unless_they_are_left_out(airline):
    world = airline.to_owlready()
    disk = world.search_one(fact_id="DSK-0417")
    assert disk.fact_hours == 37.5
    stays = [found for found in disk.fact_itemOf if isinstance(found, world[FACT + "Stay"])]
    assert sorted(stay.fact_asset.fact_id for stay in stays) == ["MOD-31", "MOD-35"]
    assert airline.to_owlready(facts=False)[FACT + "Stay"] is None
