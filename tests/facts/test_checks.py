import json
from pathlib import Path

import pyoxigraph
import pyshacl
import pytest
import rdflib
from rdflib.namespace import SH

import steplift
from steplift.exchange import Options, read_exchange
from steplift.facts.checks import findings
from steplift.facts.merging import stays
from steplift.rdf.lifting.graphs import to_store
from steplift.records.arm.extraction import statements_of
from steplift.vocabulary import fleet_shape
from tests.facts.building import Builder, files, muddle

SHAPES = Path(steplift.__file__).parent / "modules" / "fleet_shapes.ttl"
E = ("A", "L", "E")
CASES = {
    "reversed": ([[(*E, 2012, 2010)]], {"end_before_start"}),
    "no time at all": ([[(*E, 2010, 2010), ("B", "L", "E", 2009)]], set()),
    "one after another": (
        [[(*E, 2010, 2012)], [("B", "L", "E", 2012), ("A", "L", "F", 2012)]],
        set(),
    ),
    "two aircraft": ([[(*E, 2010, 2013)], [("B", "L", "E", 2012)]], {"item_in_two_slots"}),
    "left open": ([[(*E, 2010)], [("A", "R", "E", 2012)]], {"item_in_two_slots"}),
    "closed elsewhere": ([[(*E, 2010)], [("B", "L", "E", 2012)], [(*E, 2010, 2012)]], set()),
    "closed by an end": ([[(*E, 2010)], [("B", "L", "E", 2012), (*E, None, 2011)]], set()),
    "two owners": ([[("A", "L", "E@X", 2010)], [("B", "L", "E@Y", 2011)]], set()),
    "one owner": ([[("A", "L", "E@X", 2010)], [("B", "L", "E", 2011)]], {"item_in_two_slots"}),
    "whose": (
        [[("A", "L", "E@X", 2010), ("B", "L", "E@Y", 2010)], [("C", "L", "E", 2011)]],
        {"owner_unknown"},
    ),
    "a part number": ([[("A", "L", "PN-1", 2010), ("A", "R", "PN-1", 2011)]], set()),
    "a plan": ([[(*E, 2010), ("B", "L", "E", 2011, None, "planned")]], set()),
    "two items": ([[(*E, 2010)], [("A", "L", "F", 2011)]], {"two_items_in_slot"}),
    "two ends": ([[(*E, 2010, 2012)], [(*E, 2010, 2013)]], {"two_ends"}),
    "an earlier end alone": ([[(*E, 2010, 2013)], [(*E, None, 2012)]], {"two_ends"}),
    "two starts": ([[(*E, 2010, 2014)], [(*E, 2011, 2014)]], {"two_starts"}),
}


def both(paths, graph=False):
    """The stays, and what each engine finds as (shape, focus node, is a violation)."""
    exchanges = [read_exchange(path, Options()) for path in paths]
    statements = [statement for exchange in exchanges for statement in statements_of(exchange)]
    native = {(f.shape, f.focus, f.severity == "violation") for f in findings(statements)}
    data = pyoxigraph.Store()
    for exchange in exchanges:
        to_store(exchange, store=data)
    if graph:
        triples = pyoxigraph.serialize(data, format=pyoxigraph.RdfFormat.N_TRIPLES)
        data = rdflib.Graph().parse(data=triples, format="nt")
    _, report, _ = pyshacl.validate(data, shacl_graph=str(SHAPES))
    shacl = {
        (
            str(report.value(result, SH.sourceShape)),
            str(report.value(result, SH.focusNode)),
            report.value(result, SH.resultSeverity) == SH.Violation,
        )
        for result in report.objects(None, SH.result)
    }
    return stays(statements), native, shacl


@pytest.mark.parametrize("case", CASES)
def test_both_engines_find_what_is_expected(tmp_path, case):
    contents, expected = CASES[case]
    _, native, shacl = both(files(tmp_path, *contents), graph=case == "closed by an end")
    assert {found[0] for found in native} == {fleet_shape(f"Occupancy.{e}") for e in expected}
    assert native == shacl


@pytest.mark.parametrize("seed", range(5))
def test_the_engines_agree_on_a_muddle(tmp_path, seed):
    merged, native, shacl = both(files(tmp_path, *muddle(seed)))
    assert native and native <= shacl
    # SHACL reports each occupancy of a stay, and both stays if they start together.
    starts = {iri: stay.start for stay in merged for iri in stay.occupancies}
    assert {(s, starts[f]) for s, f, _ in native} == {(s, starts[f]) for s, f, _ in shacl}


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
    assert len(findings(statements_of(read_exchange(path, Options())))) == 99
