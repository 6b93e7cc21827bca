"""The facts on a server are those of its files, whatever befalls a load."""

from contextlib import suppress
from itertools import count, groupby

import pytest

import steplift
from steplift import StepliftError, StepliftWarning
from steplift.store.held import open_held
from steplift.vocabulary import FACT, FACTS_GRAPH, STORE_GRAPH
from tests.formats.conftest import format1  # noqa: F401
from tests.formats.test_format1 import NESTED
from tests.store.front import front
from tests.store.helpers import ask, change, restore, write
from tests.support import EXAMPLES

SIGNATURES = f"SELECT ?o {{ GRAPH <{FACTS_GRAPH}> {{ ?s <{FACT}signature> ?o }} }}"
HOURS = "SELECT ?id ?hours { [] fact:item [ fact:id ?id ; fact:hours ?hours ] }"


def table(path, *rows):
    path.write_text("\n".join(rows) + "\n")
    return path


@pytest.fixture
def stays(tmp_path):
    return table(tmp_path / "stays.csv", "asset,slot,item,start", "A,L,E,2020-01-01T00:00Z")


def flown(path, hours):
    return table(path, "asset,date,hours,cycles", f"A,2020-02-{int(hours):02},{hours},1")


def hours(source):
    return {id.value: float(hours.value) for id, hours in steplift.query(source, HOURS).rows}


def has_facts(url):
    with open_held(url) as graph:
        return graph.has_facts()


def test_tables_come_and_go(endpoint, stays, tmp_path):
    steplift.load([stays, flown(tmp_path / "a.csv", 2.5)], endpoint)
    steplift.load([flown(tmp_path / "b.csv", 4), write(tmp_path / "c.stp", "C")], endpoint)
    assert has_facts(endpoint) and hours(endpoint) == {"E": 6.5}
    steplift.store_remove(endpoint, ["a.csv", "b.csv", "stays.csv"])
    assert has_facts(endpoint) and not steplift.query(endpoint, "ASK { ?s a fact:Stay }")
    steplift.store_remove(endpoint, "c.stp")
    assert not steplift.query(endpoint, "ASK { ?s fact:signature ?o }")
    assert steplift.history(endpoint) == []
    text = "SELECT DISTINCT ?g { GRAPH ?g { ?s ?p ?o } FILTER(STRSTARTS(STR(?g), 'urn:steplift')) }"
    assert ask(endpoint, text) == [[STORE_GRAPH]]


def test_the_same_content_read_another_way(endpoint, stays, tmp_path):
    flights = table(
        tmp_path / "f.csv", "asset,departure,arrival", "A,2020-01-01 01:00,2020-01-01 04:00"
    )
    steplift.load([stays, flights], endpoint)
    assert hours(endpoint) == {"E": 3}
    table(tmp_path / "steplift.toml", "[[table]]", 'files = "f.csv"', 'zone = "Asia/Tokyo"')
    steplift.load(flights, endpoint, replace=True)
    assert has_facts(endpoint) and hours(endpoint) == hours([stays, flights]) == {}


@pytest.mark.filterwarnings("ignore:.*the server may keep graphs")
def test_a_load_cut_short_at_any_change(endpoint, stays, tmp_path):
    steplift.load([stays, flown(tmp_path / "a.csv", 2)], endpoint)
    found = []
    with front(endpoint) as proxy:
        for last in count():
            proxy.requests.clear()
            proxy.fault = lambda _, n=last: sum(r.is_change for r in proxy.requests) > n and 500
            with suppress(StepliftError):
                steplift.load(flown(tmp_path / "a.csv", 5), proxy.url, replace=True)
            found.append(hours(endpoint))
            if found[-1] != {"E": 2}:
                break
    assert len(found) > 5 and found[-1] == {"E": 5} and has_facts(endpoint)


def facts(source):
    text = "SELECT ?s ?p ?o { GRAPH <urn:steplift:facts> { ?s ?p ?o } }"
    return {row for row in steplift.query(source, text).rows if ":resolution" not in row[0].value}


def test_products_are_added_without_the_flights(endpoint, tmp_path):
    files = [EXAMPLES / "fleet.stp", flown(tmp_path / "a.csv", 2)]
    with pytest.warns(StepliftWarning, match="but no slot"):
        steplift.load(files, endpoint)
    with front(endpoint) as proxy:
        for id in "AB":
            files.append(write(tmp_path / f"{id}.stp", id))
            steplift.load(files[-1], proxy.url)
        sent = [r for r in proxy.requests if r.is_change and "facts" in r.path]
        assert {r.command for r in sent} == {"POST"}
        assert not any(b":flight:" in request.reply_body for request in proxy.requests)
    assert has_facts(endpoint) and facts(endpoint) == facts(files)
    steplift.store_remove(endpoint, files.pop())
    assert has_facts(endpoint) and len(ask(endpoint, SIGNATURES)) == 1


@pytest.mark.filterwarnings("ignore:.*the server may keep graphs")
def test_an_addition_cut_short_at_any_change(oxigraph, stays, tmp_path):
    file, text = write(tmp_path / "a.stp", "A"), "ASK { ?product fact:number 'A' }"
    with front(oxigraph) as proxy:
        for last in count():
            steplift.load(stays, oxigraph)
            proxy.requests.clear()
            proxy.fault = lambda _, n=last: sum(r.is_change for r in proxy.requests) > n and 500
            with suppress(StepliftError):
                steplift.load(file, proxy.url)
                break
            with pytest.warns(StepliftWarning, match="nothing has the fact:number"):
                assert not steplift.query(oxigraph, text)
    assert last > 4 and steplift.query(oxigraph, text) and len(ask(oxigraph, SIGNATURES)) == 2


def test_a_reader_at_any_point_of_a_load(oxigraph, stays, tmp_path):
    steplift.load([stays, flown(tmp_path / "a.csv", 2)], oxigraph)
    found = []
    with front(oxigraph) as proxy:
        proxy.fault = lambda request: request.is_change and found.append(hours(oxigraph)["E"])
        steplift.load(flown(tmp_path / "a.csv", 5), proxy.url, replace=True)
    assert [value for value, _ in groupby(found)] == [2, 5]


@pytest.mark.parametrize("stale", [False, True])
def test_a_load_at_any_point_of_a_reading(oxigraph, tmp_path, stale):
    def load(item):
        path = table(tmp_path / "s.csv", "asset,slot,item,start", f"A,L,{item},2020-01-01")
        steplift.load(path, oxigraph, replace=True)

    load("E0")
    with front(oxigraph) as proxy:
        for at in count(1):
            if stale:
                change(oxigraph, "DELETE", FACTS_GRAPH)
            proxy.requests.clear()
            proxy.fault = lambda _, at=at: len(proxy.requests) == at and load(f"E{at}")
            (stay,) = steplift.history(proxy.url)
            assert stay.item in (f"E{at - 1}", f"E{at}") and len(stay.statements) == 1
            if len(proxy.requests) < at:
                break
    assert at > 4


@pytest.mark.filterwarnings("ignore:.*as when two loads meet")
def test_two_loads_that_meet_at_any_point(oxigraph, stays, tmp_path):
    steplift.load(stays, oxigraph)
    files = [flown(tmp_path / "a.csv", 2), flown(tmp_path / "b.csv", 5)]
    with front(oxigraph) as proxy:
        for at in count(1):
            proxy.requests.clear()
            proxy.fault = lambda _, at=at: (
                len(proxy.requests) == at and not steplift.load(files[1], oxigraph)
            )
            steplift.load(files[0], proxy.url)
            if len(proxy.requests) < at:
                break
            assert hours(oxigraph) == {"E": 7}
            steplift.store_remove(oxigraph, files)


def test_a_server_of_format_1(endpoint, format1, stays):  # noqa: F811
    restore(endpoint, format1 / "server.nq")
    with front(endpoint) as locked:
        locked.fault = lambda request: request.is_change and 403
        with pytest.warns(StepliftWarning) as told:
            steplift.load(locked.url, locked.url)
        assert "facts are not written" in str(told[-1].message)
        assert [stay.row for stay in steplift.history(locked.url)] == NESTED
        trace = steplift.query(format1 / "nested.stp", name="trace")
        assert steplift.query(locked.url, name="trace") == trace and not has_facts(endpoint)
    steplift.load(stays, endpoint)
    assert has_facts(endpoint) and [stay.row for stay in steplift.history(endpoint)][1:] == NESTED


@pytest.fixture
def put(endpoint):
    """Add Turtle where a query with no FROM sees it."""
    graph = "urn:theirs" if endpoint.endswith("/sparql") else None
    return lambda turtle: change(endpoint, "POST", graph, turtle)


def test_lifted_files_with_no_ledger(endpoint, put, stays, tmp_path):
    put(steplift.lift([stays, flown(tmp_path / "a.csv", 2)]))
    assert has_facts(endpoint) and hours(endpoint) == {"E": 2}
    put(steplift.lift(flown(tmp_path / "b.csv", 5)))
    assert not has_facts(endpoint) and hours(endpoint) == {"E": 7}
    assert [stay.item for stay in steplift.history(endpoint)] == ["E"]


def test_facts_alone_with_no_ledger(cli, endpoint, put, stays, tmp_path):
    put(cli("facts", stays, flown(tmp_path / "a.csv", 2), "--format", "ttl").out)
    assert hours(endpoint) == {"E": 2}
    assert [stay.item for stay in steplift.history(endpoint)] == ["E"]
    put(cli("facts", flown(tmp_path / "b.csv", 5), "--format", "ttl").out)
    with pytest.raises(StepliftError, match="facts without the records"):
        hours(endpoint)


@pytest.mark.filterwarnings("ignore::steplift.StepliftWarning")
def test_a_file_that_is_read_again_is_never_lost(oxigraph, stays, tmp_path):
    log, settings = flown(tmp_path / "a.csv", 2), tmp_path / "steplift.toml"
    with front(oxigraph) as proxy:
        for last in count():
            settings.unlink(missing_ok=True)
            steplift.load([stays, log], oxigraph, replace=True)
            settings.write_text('[[table]]\nfiles = "a.csv"\nzone = "+01:00"\n')
            proxy.requests.clear()
            proxy.fault = lambda _, n=last: sum(r.is_change for r in proxy.requests) > n and 500
            with suppress(StepliftError):
                steplift.load(log, proxy.url, replace=True)
            assert hours(oxigraph) == {"E": 2} and len(steplift.store_list(oxigraph)) == 2
            if sum(request.is_change for request in proxy.requests) <= last:
                break
    assert last > 4
