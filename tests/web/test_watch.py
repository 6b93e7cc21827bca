import os
from concurrent.futures import ThreadPoolExecutor

import pytest

import steplift
from tests.web.helpers import client, column, plain

pytestmark = pytest.mark.filterwarnings("ignore::steplift.StepliftWarning")


def write(path, item, start="2020-01-01"):
    path.write_text(f"asset,slot,item,start\nA,{item},{item},{start}\n")
    return path


def items(web):
    query = "SELECT ?id { ?stay a fact:Stay ; fact:item/fact:id ?id } ORDER BY ?id"
    return column(web.get("sparql", params={"query": query}))


def test_a_folder_is_followed_and_a_bad_state_leaves_the_last_good_one(tmp_path):
    one = write(tmp_path / "one.csv", "E1")
    with steplift.serve(tmp_path, port=0, watch=True) as server, client(server) as web:
        assert items(web) == ["E1"]
        first = server._editions.current
        (tmp_path / "notes.log").write_text("no source")
        assert (items(web), server._editions.current) == (["E1"], first)
        two = write(tmp_path / "two.csv", "E2")
        with ThreadPoolExecutor(4) as threads:
            assert list(threads.map(items, [web] * 4)) == [["E1", "E2"]] * 4
        assert not os.path.exists(first.pool.folder)

        write(one, "E3", "2020-02-30")
        for address in ("", "reports/fitted-on", "query", "search?q=E1", "terms"):
            text = plain(web.get(address).text.partition("<h1")[0])
            assert "cannot be read" in text and "one.csv:2" in text
        assert items(web) == ["E1", "E2"]

        write(one, "E3")
        two.unlink()
        assert (items(web), "cannot be read" in web.get("").text) == (["E3"], False)
        (tmp_path / "steplift.toml").write_text("[[table")
        assert "steplift.toml" in web.get("").text
        last = server._editions.current.pool.folder
    assert not os.path.exists(last)


def test_a_file_that_goes_for_a_while_comes_back(tmp_path):
    path = write(tmp_path / "stays.csv", "E1")
    with steplift.serve(path, port=0, watch=True) as server, client(server) as web:
        path.unlink()
        assert "No such file" in web.get("").text
        write(path, "E2")
        assert items(web) == ["E2"]


def test_the_later_loads_of_a_store_are_followed(tmp_path):
    store = tmp_path / "store"
    steplift.load(write(tmp_path / "one.csv", "E1"), store=store)
    with steplift.serve(store, port=0, watch=True) as server, client(server) as web:
        assert items(web) == ["E1"]
        steplift.load(write(tmp_path / "two.csv", "E2"), store=store)
        assert items(web) == ["E1", "E2"]
