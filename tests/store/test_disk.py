import json
import subprocess
import sys
from pathlib import Path

import pytest
from pyoxigraph import Store

import steplift
from steplift import StepliftError
from steplift.store.disk import generations
from steplift.store.disk.reading import open_store
from steplift.store.writer import writing_to
from tests.facts.building import Builder
from tests.store.helpers import IDS, broken, ids, names, process, snapshot, write

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX processes")


@pytest.fixture
def store(tmp_path):
    steplift.load([write(tmp_path / f"{id.lower()}.stp", id) for id in "AK"], tmp_path / "store")
    return tmp_path / "store"


def generations_in(store):
    return len(list(store.glob("data-*")))


def test_loading_again_touches_no_byte(store, tmp_path):
    before = snapshot(store)
    steplift.load(tmp_path, store)
    assert ids(store) == ["A", "K"] and snapshot(store) == before


def test_the_format_is_as_documented(store):
    content = json.loads((store / "steplift-store.json").read_text())
    assert list(content) == [
        "format",
        "generation",
        "files",
        "churn",
        "facts",
        "fact_triples",
        "copies",
    ]
    assert content["format"] == 3
    fields = ["graph", "name", "path", "digest", "kind", "triples", "loaded", "settings"]
    assert list(content["files"][0]) == fields
    graphs = Store.read_only(str(store / content["generation"])).named_graphs()
    files = {entry["graph"] for entry in content["files"]}
    assert {graph.value for graph in graphs} == {*files, "urn:steplift:facts"}


@posix
def test_a_killed_load_leaves_the_old_content_or_the_new(store, tmp_path):
    file, copies = write(tmp_path / "a.stp", "B", "C"), tmp_path / "copies"
    killer = Path(__file__).with_name("killer.py")
    subprocess.run([sys.executable, killer, store, file, copies], check=True, timeout=300)
    outcomes = {copy: "".join(ids(copy)) for copy in sorted(copies.iterdir())}
    assert len(outcomes) > 25 and set(outcomes.values()) == {"AK", "BCK"}
    for copy, outcome in outcomes.items():
        assert names(copy) == (["a.stp", "k.stp"] if outcome == "AK" else ["k.stp", "a.stp"])
    untidy = [copy for copy in outcomes if generations_in(copy) > 1]
    assert len(untidy) > 5
    for copy in untidy[::8]:
        steplift.load(file, copy, replace=True)
        assert ids(copy) == ["B", "C", "K"] and generations_in(copy) == 1


@posix
@pytest.mark.parametrize("room", [100, 200_000])
def test_a_full_disk_leaves_the_store_as_it_was(store, tmp_path, room):
    import resource

    file, before = write(tmp_path / "big.stp", *range(5000)), snapshot(store)
    limit = lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))  # noqa: E731
    load = process("load", file, "--store", store, preexec_fn=limit)
    err = load.communicate(timeout=300)[1]
    assert load.returncode == 2 and "left as it was" in err and "Traceback" not in err
    assert snapshot(store) == before


def test_a_second_writer_is_told_and_readers_go_on(store, tmp_path):
    with writing_to(str(store)):
        with pytest.raises(StepliftError, match="another process is writing"):
            steplift.load(write(tmp_path / "b.stp", "B"), store)
        assert ids(store) == ["A", "K"]


def test_a_reader_keeps_what_it_opened(store, tmp_path):
    with open_store(str(store)) as reader:
        steplift.load(write(tmp_path / "a.stp", "B"), store, replace=True)
        assert [id.value for (id,) in reader.select(IDS).rows] == ["A", "K"]
        assert ids(store) == ["B", "K"] and generations_in(store) == 2
    steplift.store_remove(store, "k.stp")
    assert generations_in(store) == 1


def test_a_large_graph_is_deleted_in_batches(store, tmp_path, monkeypatch):
    monkeypatch.setattr(generations, "_DELETE_BATCH", 7)
    steplift.store_remove(store, "a.stp")
    graphs = "SELECT DISTINCT ?g { GRAPH ?g { ?s ?p ?o } FILTER(?g != <urn:steplift:facts>) }"
    assert len(steplift.query(store, graphs).rows) == 1
    assert ids(store) == ["K"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"format": 4, "all": "different"}', "format 4, newer than"),
        ('{"format": 1, "generation": "../x", "files": [], "churn": 0}', "damaged"),
        ("", "damaged"),
        (None, "damaged"),
    ],
)
def test_a_newer_or_damaged_store_is_refused_and_left_alone(cli, store, tmp_path, content, message):
    catalogue = store / "steplift-store.json"
    catalogue.unlink() if content is None else catalogue.write_text(content)
    before = snapshot(store)
    for call in (("query", store, "-q", IDS), ("load", tmp_path / "a.stp", "--store", store)):
        status, _, err = cli(*call)
        assert status == 2 and message in err
    assert snapshot(store) == before


def test_what_is_no_store_is_never_written_to(tmp_path):
    file = write(tmp_path / "mine" / "a.stp", "A")
    before = snapshot(tmp_path)
    for target in (file, file.parent):
        with pytest.raises(StepliftError, match="store"):
            steplift.load(file, target)
    with pytest.raises(StepliftError, match="no steplift store"):
        steplift.store_remove(tmp_path / "absent", "a.stp")
    assert snapshot(tmp_path) == before


def test_a_first_load_that_fails_leaves_no_store(tmp_path):
    with pytest.raises(StepliftError, match=r"bad\.stp:8"):
        steplift.load(broken(tmp_path / "bad.stp"), tmp_path / "new")
    assert not (tmp_path / "new").exists()


def test_a_string_beyond_the_parsers_buffer(store, tmp_path):
    file = Builder().stay("A", "L", "LONG", 2010).write(tmp_path / "long.stp")
    file.write_text(file.read_text().replace("LONG", "x" * 17_000_000))
    steplift.load(file, store)
    assert [len(stay.item) for stay in steplift.history(store, asset="A")] == [17_000_000]


def test_a_store_may_be_moved(store, tmp_path):
    moved = store.rename(tmp_path / "склад 1")
    steplift.load(write(tmp_path / 'größe "x".stp', "B"), moved)
    assert ids(moved) == ["A", "B", "K"]
