"""What the first release stored opens whole."""

import json

import pytest

import steplift
from steplift.step.p21.reader import read_population

NESTED = [
    ("E1", "HPT", "DISK-9", "2019-06-01T00:00:00Z", "", "realized"),
    ("MSN-1", "ENG-1", "E1", "2020-01-01T00:00:00Z", "2021-01-01T00:00:00Z", "realized"),
    ("MSN-2", "ENG-1", "E1", "2021-02-01T00:00:00Z", "", "realized"),
]


def test_a_store_keeps_its_files_and_its_history(format1):
    store = format1 / "store"
    files = steplift.store_list(store)
    assert [(file.name, file.triples) for file in files] == [
        ("nested.stp", 446),
        ("caster.stp", 774),
    ]
    assert [stay.row for stay in steplift.history(store)] == NESTED
    assert steplift.validate(store).conforms


def test_a_store_takes_and_gives_up_files(format1):
    store = format1 / "store"
    steplift.load(format1 / "fleet_mim.stp", store)
    assert len(steplift.history(store)) > len(NESTED)
    steplift.store_remove(store, "fleet_mim.stp")
    assert [stay.row for stay in steplift.history(store)] == NESTED


@pytest.mark.filterwarnings("error::steplift.StepliftWarning")
@pytest.mark.parametrize("lifted", ["planned-removal.ttl", "fleet_mim.nq"])
def test_lifted_rdf_lowers_to_its_file(format1, lifted):
    steplift.lower(format1 / lifted, format1 / "back.stp")
    back = read_population(format1 / "back.stp")
    original = read_population((format1 / lifted).with_suffix(".stp"))
    assert {n: i.form for n, i in back.instances.items()} == {
        n: i.form for n, i in original.instances.items()
    }


def test_added_schemas_are_found(format1, monkeypatch):
    (format1 / "data").rename(format1 / "steplift")
    monkeypatch.setenv("XDG_DATA_HOME", str(format1))
    assert "pumps" in str(steplift.schemas_list())


def hours(source):
    table = steplift.query(source, name="flying-hours")
    return {row[0].value: float(row[3].value) for row in table.rows}


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.filterwarnings("error::steplift.StepliftWarning", "ignore:.* is not logged ")
def test_a_store_gets_its_facts_without_being_written_to(format1):
    store = format1 / "store"
    before = snapshot(store)
    assert hours(store) == {"E1": 7, "DISK-9": 7}
    joined = "ASK { ?i fact:id 'DISK-9' ; fact:instance/arm:Product.name 'DISK-9' . [] a sl:Load }"
    assert steplift.query(store, joined)
    with steplift.open(store) as fleet:
        assert list(fleet.query(name="trace", params={"item": "DISK-9"}).hours) == [7, 4, 3]
    with pytest.warns(steplift.StepliftWarning, match="leaves out"):
        assert steplift.export(store).count("ACTIVITY_ACTUAL") == 2
    assert snapshot(store) == before


def test_any_load_brings_a_store_to_the_new_format(format1):
    store = format1 / "store"
    every = 'SELECT * { GRAPH ?g { ?s ?p ?o } FILTER(!STRENDS(STR(?g), ":facts")) }'
    before = set(steplift.query(store, every).rows)
    assert {change.action for change in steplift.load(store, store)} == {"unchanged"}
    assert json.loads((store / "steplift-store.json").read_text())["format"] == 3
    assert set(steplift.query(store, every).rows) == before
    assert hours(store) == {"E1": 7, "DISK-9": 7}
    assert [stay.row for stay in steplift.history(store, item="E1")] == NESTED[1:]


@pytest.mark.filterwarnings("error::steplift.StepliftWarning", "ignore:.* is not logged ")
def test_lifted_rdf_gets_the_facts_of_its_instances(format1):
    # Its sl: triples take the planned removal for a real one.
    assert hours(format1 / "planned-removal.ttl") == {"E1": 4}
    assert hours(format1 / "fleet_mim.nq") == hours(format1 / "fleet_mim.stp") != {}


def test_edits_to_the_records_of_lifted_rdf_count(format1):
    lifted = format1 / "planned-removal.ttl"
    lifted.write_text(lifted.read_text().replace('sl:start "2020-01-01', 'sl:start "2020-02-02'))
    assert [stay.row[3][:10] for stay in steplift.history(lifted)] == ["2020-02-02"]
