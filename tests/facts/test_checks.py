import json

import pyoxigraph
import pyshacl
import pytest
from rdflib.namespace import SH

import steplift
from steplift.resolution.doubts import rules
from steplift.vocabulary import fleet_shape
from tests.facts.building import Builder, files, muddle
from tests.support import ROOT

SHAPES = ROOT / "shapes" / "fleet.ttl"
pytestmark = pytest.mark.filterwarnings("ignore::steplift.StepliftWarning")

E = ("A", "L", "E")
CASES = {
    "reversed": ([[(*E, 2012, 2010)]], {"end_before_start"}),
    "no time at all": ([[(*E, 2010, 2010), ("B", "L", "E", 2009)]], set()),
    "one after another": (
        [[(*E, 2010, 2012)], [("B", "L", "E", 2012), ("A", "L", "F", 2012)]],
        set(),
    ),
    "two aircraft": ([[(*E, 2010, 2013)], [("B", "L", "E", 2012)]], {"item_in_two_slots"}),
    "left open": ([[(*E, 2010)], [("A", "SPARE", "E", 2012)]], {"item_in_two_slots"}),
    "closed elsewhere": ([[(*E, 2010)], [("B", "L", "E", 2012)], [(*E, 2010, 2012)]], set()),
    "closed by an end": ([[(*E, 2010)], [("B", "L", "E", 2012), (*E, None, 2011)]], set()),
    "two owners": (
        [[("A", "L", "E@X", 2010)], [("B", "L", "E@Y", 2011)]],
        {"Individual.two_owners"},
    ),
    "one owner": ([[("A", "L", "E@X", 2010)], [("B", "L", "E", 2011)]], {"item_in_two_slots"}),
    "whose": (
        [[("A", "L", "E@X", 2010), ("B", "L", "E@Y", 2010)], [("C", "L", "E", 2011)]],
        {"owner_unknown", "Individual.two_owners"},
    ),
    "a part number": ([[("A", "L", "PN-1", 2010), ("A", "SPARE", "PN-1", 2011)]], set()),
    "a plan": ([[(*E, 2010), ("B", "L", "E", 2011, None, "planned")]], set()),
    "two items": ([[(*E, 2010)], [("A", "L", "F", 2011)]], {"two_items_in_slot"}),
    "two ends": ([[(*E, 2010, 2012)], [(*E, 2010, 2013)]], {"two_ends"}),
    "an earlier end alone": ([[(*E, 2010, 2013)], [(*E, None, 2012)]], {"lone_end"}),
    "inside itself": ([[("A", "L", "B", 2010)], [("B", "L", "A", 2011)]], {"inside_itself"}),
    "each in the other, in turn": ([[("A", "L", "B", 2010, 2011), ("B", "L", "A", 2011)]], set()),
    "two starts": ([[(*E, 2010, 2014)], [(*E, 2011, 2014)]], {"two_starts"}),
}


def both(paths):
    """The stays, and what each engine finds as (shape, focus node, is a violation)."""
    found = steplift.validate(paths).results
    results = [f for f in found if f.kind == "fleet" and f.rule != "Slot.engine_assumed"]
    native = {(f.shape, f.focus, f.severity == "violation") for f in results}
    return steplift.history(paths), native, by_shacl(steplift.lift(paths, format="nt"))


def by_shacl(triples):
    data = pyoxigraph.Store()
    data.load(triples, pyoxigraph.RdfFormat.N_TRIPLES)
    _, report, _ = pyshacl.validate(data, shacl_graph=str(SHAPES))
    return {
        (
            str(report.value(result, SH.sourceShape)),
            str(report.value(result, SH.focusNode)),
            report.value(result, SH.resultSeverity) == SH.Violation,
        )
        for result in report.objects(None, SH.result)
    }


@pytest.mark.parametrize("case", CASES)
def test_both_engines_find_what_is_expected(tmp_path, case):
    contents, expected = CASES[case]
    _, native, shacl = both(files(tmp_path, *contents))
    rules = {name if "." in name else f"Occupancy.{name}" for name in expected}
    assert {found[0] for found in native} == set(map(fleet_shape, rules))
    assert native == shacl


def test_the_engines_agree_on_a_muddle(tmp_path):
    _, native, shacl = both(files(tmp_path, *muddle(1)))
    assert native and native == shacl


def test_the_shapes_pass_nothing_that_lacks_its_facts(tmp_path):
    paths = files(tmp_path, *CASES["two aircraft"][0])
    bare = steplift.lift(paths, format="nt", facts=False)
    apart = "".join(steplift.lift(path, format="nt") for path in paths)
    for triples in (bare, apart):
        assert {found[0] for found in by_shacl(triples)} == {fleet_shape("Facts.stale")}
    mended = by_shacl(bare + steplift.facts(paths, format="nt"))
    assert {found[0] for found in mended} == {fleet_shape("Occupancy.item_in_two_slots")}


def test_each_rule_is_documented():
    docs = "".join(path.read_text("utf-8") for path in (ROOT / "docs").glob("*.md"))
    assert [name for name in rules() if f"`{name}`" not in docs] == []


def test_one_slot_on_a_wing_and_on_its_aircraft_is_one_place(tmp_path):
    b = Builder().stay("AIRCRAFT", "L", "E", 2010)
    b.mount("WING", b.slot("AIRCRAFT", "L"))
    merged, native, shacl = both([b.write(tmp_path / "a.stp")])
    assert [stay.asset for stay in merged] == ["AIRCRAFT", "WING"]
    assert native == shacl == set()


@pytest.mark.parametrize("source", ["files", "store"])
def test_an_engine_in_two_aircraft_names_both_files(cli, tmp_path, source):
    paths = files(tmp_path, *CASES["two aircraft"][0])
    if source == "store":
        cli("load", *paths, "--store", tmp_path / "store")
        paths = [tmp_path / "store"]
    status, out, _ = cli("validate", *paths, "--format", "json")
    (result,) = json.loads(out)["results"]
    assert (status, result["kind"], result["severity"]) == (1, "fleet", "violation")
    assert "a.stp" in result["message"] and "b.stp" in result["message"]


def test_a_crowded_slot_gives_a_finding_for_each_stay_not_each_pair(tmp_path):
    (path,) = files(tmp_path, [("A", "L", f"E{n}", 1900 + n) for n in range(100)])
    assert len(steplift.validate(path).results) == 99
