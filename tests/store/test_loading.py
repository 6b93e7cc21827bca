"""What holds for a folder and for a server alike."""

import json

import pytest

import steplift
from steplift import StepliftError, StepliftWarning
from steplift.views.history_formats import render
from tests.facts.building import files as fleet_files
from tests.facts.yearly import split_by_year
from tests.store.helpers import broken, ids, names, write
from tests.support import EXAMPLES


def test_load_list_and_remove(cli, store, tmp_path):
    a, b = write(tmp_path / "a.stp", "A"), write(tmp_path / "b.stp", "B")
    assert cli("load", a, b, "--store", store).out.count("loaded") == 2
    listed = json.loads(cli("store", "list", store, "--format", "json").out)
    assert [entry["path"] for entry in listed] == [str(a), str(b)]
    text = (
        "SELECT ?g ?path { GRAPH ?g { ?l prov:generated ?g ; sl:sourcePath ?path } } ORDER BY ?path"
    )
    rows = [(g.value, path.value) for g, path in steplift.query(store, text).rows]
    assert rows == [(entry["graph"], entry["path"]) for entry in listed]

    again = cli("load", a, write(tmp_path / "copy.stp", "B"), "--store", store)
    assert (again.status, again.out.count("unchanged"), again.err) == (0, 2, "")
    listed[1]["paths"].append(str(tmp_path / "copy.stp"))
    assert json.loads(cli("store", "list", store, "--format", "json").out) == listed

    assert cli("store", "remove", store, "a.stp", "absent.stp").status == 2
    assert ids(store) == ["A", "B"]
    assert cli("store", "remove", store, "a.stp").status == 0
    assert ids(store) == ["B"]
    steplift.store_remove(store, listed[1]["id"])
    assert names(store) == [] and not steplift.query(store, "ASK { ?s ?p ?o }")


def test_a_name_alone_never_drops_data(store, tmp_path):
    first, second = (tmp_path / year / "export.stp" for year in ("2020", "2021"))
    steplift.load(write(first, "A"), store)
    with pytest.warns(StepliftWarning, match="another path and stays"):
        steplift.load(write(second, "B"), store, replace=True)
    with pytest.raises(StepliftError, match="2 files match"):
        steplift.store_remove(store, "export.stp")
    with pytest.warns(StepliftWarning, match="also keeps other content"):
        steplift.load(write(second, "C"), store)
    assert ids(store) == ["A", "B", "C"]
    with pytest.warns(StepliftWarning, match="another path and stays"):
        changes = steplift.load(write(second, "D"), store, replace=True)
    assert [change.action for change in changes] == ["removed", "removed", "loaded"]
    steplift.load(write(tmp_path / "new.stp", "E"), store, replacing=first)
    assert ids(store) == ["D", "E"]


def test_files_that_swap_their_content_both_stay(tmp_path):
    a, b, store = tmp_path / "a.stp", tmp_path / "b.stp", tmp_path / "store"
    steplift.load([write(a, "A"), write(b, "B")], store)
    steplift.load([write(a, "B"), write(b, "A")], store, replace=True)
    assert ids(store) == ["A", "B"]


def test_other_settings_need_replace(store, tmp_path):
    file = write(tmp_path / "a.stp", "A")
    steplift.load(file, store)
    with pytest.warns(StepliftWarning, match="--replace reads it again"):
        steplift.load(file, store, base="https://example.org/")
    for encoding in (None, "cp1251"):
        steplift.load(file, store, base="https://example.org/", encoding=encoding, replace=True)
        (record,) = steplift.store_list(store)
        assert record.graph.startswith("https://example.org/") and ids(store) == ["A"]
    assert "cp1251" in record.settings


def test_a_bad_file_does_not_stop_the_others(cli, store, tmp_path):
    files = [broken(tmp_path / "bad.stp"), tmp_path / "none.stp", write(tmp_path / "a.stp", "A")]
    status, _, err = cli("load", *files, "--store", store)
    assert status == 2 and "bad.stp:8:" in err and "none.stp: cannot read" in err
    assert ids(store) == ["A"]


def test_a_bad_file_replaces_nothing(store, tmp_path):
    file = write(tmp_path / "a.stp", "A")
    steplift.load(file, store)
    good = write(tmp_path / "b.stp", "B")
    with pytest.raises(StepliftError, match="the store is unchanged"):
        steplift.load([good, broken(tmp_path / "bad.stp")], store, replacing=file)
    with pytest.raises(StepliftError, match="the store is unchanged"):
        steplift.load(broken(file), store, replace=True)
    assert ids(store) == ["A"]


def test_edited_rdf_takes_its_files_place_only_when_asked(store, tmp_path):
    file, edited = write(tmp_path / "a.stp", "A"), tmp_path / "a.ttl"
    edited.write_text(steplift.lift(file).replace('"A"', '"B"'))
    steplift.load(file, store)
    with pytest.raises(StepliftError, match="--replacing"):
        steplift.load(edited, store)
    steplift.load(edited, store, replacing=file)
    assert ids(store) == ["B"]
    assert [change.action for change in steplift.load(edited, store)] == ["unchanged"]


def test_a_store_is_a_source(store, tmp_path):
    steplift.load(write(tmp_path / "a.stp", "A"), store)
    steplift.load(store, tmp_path / "copy")
    assert (names(tmp_path / "copy"), ids(tmp_path / "copy")) == (["a.stp"], ["A"])
    assert len(steplift.query(tmp_path / "copy", "SELECT * { ?l prov:endedAtTime ?t }").rows) == 1


def test_validation_finds_the_same_in_a_store(store):
    def found(source):
        return sorted((r.rule, r.instance or 0, r.file) for r in steplift.validate(source).results)

    with pytest.warns(StepliftWarning):
        steplift.load(EXAMPLES / "fleet_faulty.stp", store)
    assert found(store) == found(EXAMPLES / "fleet_faulty.stp") != []


def test_yearly_files_give_the_history_of_the_single_file(store, tmp_path):
    paths, expected = split_by_year(tmp_path / "years", assets=1)
    steplift.load(paths[1::2][::-1], store)
    steplift.load(paths[::2], store)
    for source in (paths, store):
        assert render(steplift.history(source), "csv").splitlines() == expected.splitlines()
    item = expected.splitlines()[-1].split(",")[2]
    rows = render(steplift.history(store, item=item), "csv").splitlines()[1:]
    assert rows == [row for row in expected.splitlines() if row.split(",")[2] == item]


def test_an_engine_in_two_aircraft_names_both_files(store, tmp_path):
    for path in fleet_files(tmp_path, [("A", "L", "E", 2010, 2013)], [("B", "R", "E", 2012)]):
        steplift.load(path, store)
    (found,) = steplift.validate(store).results
    assert found.rule == "Occupancy.item_in_two_slots"
    assert "a.stp" in found.message and "b.stp" in found.message
