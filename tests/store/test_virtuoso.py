import httpx
import pytest
from pyoxigraph import CanonicalizationAlgorithm, Dataset, Quad

import steplift
from steplift import StepliftError
from steplift.exchange import Options
from steplift.queries.named import named_query
from steplift.store.opening import open_graph
from steplift.store.remote import upload
from tests.store.helpers import ids, write
from tests.support import EXAMPLES


def canonical(triples):
    dataset = Dataset(Quad(*triple) for triple in triples if ":load:" not in str(triple.subject))
    dataset.canonicalize(CanonicalizationAlgorithm.UNSTABLE)
    return set(dataset)


def put(url, graph, text):
    address, auth = url + "-graph-crud-auth", httpx.DigestAuth("dba", "dba")
    reply = httpx.put(address, params={"graph": graph}, content=text, auth=auth, trust_env=False)
    reply.raise_for_status()


def test_the_example_answers_as_it_does_here(virtuoso):
    example = str(EXAMPLES / "fleet.stp")
    steplift.load(example, virtuoso)
    with open_graph([example], Options()) as here, open_graph([virtuoso], Options()) as there:
        # test_named.py shows that the triples fetched are enough for each of the others.
        for name in ("flying-hours", "possessions"):
            text = named_query(name).bind()
            assert there.run(text, name) == here.run(text, name), name

        # All of these are beyond the server's cap of 1,000 rows.
        text = "SELECT ?p { ?s ?p ?o FILTER(isBlank(?s) || !CONTAINS(STR(?s), ':load:')) }"
        assert there.select(text + " ORDER BY STR(?p)") == here.select(text + " ORDER BY STR(?p)")
        assert sorted(there.select(text).rows, key=str) == sorted(here.select(text).rows, key=str)
        text = "CONSTRUCT WHERE { ?s ?p ?o }"
        assert canonical(there.construct(text)) == canonical(here.construct(text))
        assert len(there.select("SELECT * { ?s ?p ?o } LIMIT 1000").rows) == 1000
        with pytest.raises(StepliftError, match="truncated"):
            there.run("DESCRIBE ?s { ?s ?p ?o }")


def test_values_lists_and_blank_nodes_come_back_whole(virtuoso, tmp_path, monkeypatch):
    monkeypatch.setattr(upload, "BATCH", 300)
    file = tmp_path / "values.ttl"
    file.write_text(
        '<urn:s> <urn:p> (0.30000000000000004e0 1e-7 123456789.125e0 true ("_:a" [<urn:p> 7])) ;\n'
        '<urn:q> "дв 😀 \\\\u0041 \\" \\n", "x"@en, _:shared . <urn:t> <urn:q> _:shared .',
        "utf-8",
    )
    steplift.load(file, virtuoso)
    text = "CONSTRUCT { ?s ?p ?o } WHERE { ?s ?p ?o }"
    assert canonical(steplift.query(virtuoso, text)) == canonical(steplift.query(file, text))
    assert len(steplift.query(virtuoso, "DESCRIBE <urn:t>")) == 1


def test_the_graphs_of_others_are_neither_seen_nor_touched(virtuoso, tmp_path):
    put(virtuoso, "urn:theirs", '<urn:x> <https://w3id.org/steplift/arm#Product.id> "theirs" .')
    steplift.load(write(tmp_path / "a.stp", "A"), virtuoso)
    (tmp_path / "b.nq").write_text("<urn:a> <urn:b> <urn:c> <urn:theirs> .\n")
    with pytest.raises(StepliftError, match="did not load"):
        steplift.load(tmp_path / "b.nq", virtuoso)
    assert ids(virtuoso) == ["A"]
    assert not steplift.query(virtuoso, "ASK { GRAPH ?g { ?s ?p 'theirs' } }")
    assert steplift.query(virtuoso, "ASK FROM <urn:theirs> { ?s ?p 'theirs' }")


def test_a_wrong_password_is_told_and_not_shown(cli, virtuoso, tmp_path, monkeypatch):
    monkeypatch.setenv("STEPLIFT_PASSWORD", "not-the-word")
    status, _, err = cli("load", write(tmp_path / "a.stp", "A"), "--store", virtuoso)
    assert status == 2 and "refuses the credentials" in err and "not-the-word" not in err
    assert steplift.store_list(virtuoso) == []
