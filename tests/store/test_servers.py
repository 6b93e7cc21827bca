"""What holds on Virtuoso and on Oxigraph's server alike."""

import pytest
from pyoxigraph import CanonicalizationAlgorithm, Dataset, Quad

import steplift
from steplift import StepliftError
from steplift.queries.named import named_query
from steplift.step.exchange import Options
from steplift.store.remote import sending
from tests.store.front import front
from tests.store.helpers import change, ids, write
from tests.support import EXAMPLES, open_graph


def canonical(triples):
    dataset = Dataset(Quad(*triple) for triple in triples if ":load:" not in str(triple.subject))
    dataset.canonicalize(CanonicalizationAlgorithm.UNSTABLE)
    return set(dataset)


def test_the_example_answers_as_it_does_here(endpoint):
    example = str(EXAMPLES / "fleet.stp")
    steplift.load(example, endpoint)
    with open_graph([example], Options()) as here, open_graph([endpoint], Options()) as there:
        for name in ("flying-hours", "possessions"):
            text = named_query(name).bind()
            assert there.run(text, name) == here.run(text, name), name

        # All of these are beyond Virtuoso's cap of 1,000 rows.
        text = "SELECT ?p { ?s ?p ?o FILTER(isBlank(?s) || !CONTAINS(STR(?s), ':load:')) }"
        assert there.select(text + " ORDER BY STR(?p)") == here.select(text + " ORDER BY STR(?p)")
        assert sorted(there.select(text).rows, key=str) == sorted(here.select(text).rows, key=str)
        text = "SELECT DISTINCT ?s ?p { ?s ?p ?o FILTER(isIRI(?s) && !REGEX(STR(?s), ':load:')) }"
        assert set(there.select(text).rows) == set(here.select(text).rows)
        text = "CONSTRUCT { ?s ?p ?o } { ?s ?p ?o FILTER(?p != fact:signature) }"
        assert canonical(there.run(text)) == canonical(here.run(text))
        assert len(there.select("SELECT * { ?s ?p ?o } LIMIT 1000").rows) == 1000


def test_a_description_that_reaches_the_cap_is_refused(virtuoso):
    steplift.load(EXAMPLES / "fleet.stp", virtuoso)
    with pytest.raises(StepliftError, match="truncated"):
        steplift.query(virtuoso, "DESCRIBE ?s { ?s ?p ?o }")


def test_values_lists_and_blank_nodes_come_back_whole(endpoint, tmp_path, monkeypatch):
    monkeypatch.setattr(sending, "BATCH", 300)
    file = tmp_path / "values.ttl"
    file.write_text(
        '<urn:s> <urn:p> (0.30000000000000004e0 1e-7 123456789.125e0 true ("_:a" [<urn:p> 7])) ;\n'
        '<urn:q> "дв 😀 \\\\u0041 \\" \\n", "x"@en, _:shared . <urn:t> <urn:q> _:shared .',
        "utf-8",
    )
    steplift.load(file, endpoint)
    text = "CONSTRUCT { ?s ?p ?o } WHERE { ?s ?p ?o }"
    assert canonical(steplift.query(endpoint, text)) == canonical(steplift.query(file, text))
    assert len(steplift.query(endpoint, "DESCRIBE <urn:t>")) == 1


def test_the_graphs_of_others_are_neither_seen_nor_touched(endpoint, tmp_path):
    change(
        endpoint,
        "PUT",
        "urn:theirs",
        '<urn:x> <https://w3id.org/steplift/arm#Product.id> "theirs" .',
    )
    steplift.load(write(tmp_path / "a.stp", "A"), endpoint)
    (tmp_path / "b.nq").write_text("<urn:a> <urn:b> <urn:c> <urn:theirs> .\n")
    with pytest.raises(StepliftError, match="did not load"):
        steplift.load(tmp_path / "b.nq", endpoint)
    assert ids(endpoint) == ["A"]
    assert not steplift.query(endpoint, "ASK { GRAPH ?g { ?s ?p 'theirs' } }")
    assert steplift.query(endpoint, "ASK FROM <urn:theirs> { ?s ?p 'theirs' }")


def test_a_wrong_password_is_told_and_not_shown(cli, virtuoso, tmp_path, monkeypatch):
    monkeypatch.setenv("STEPLIFT_PASSWORD", "not-the-word")
    status, _, err = cli("load", write(tmp_path / "a.stp", "A"), "--store", virtuoso)
    assert status == 2 and "refuses the credentials" in err and "not-the-word" not in err
    assert steplift.store_list(virtuoso) == []


def test_a_graph_that_someone_deleted_is_an_error(endpoint, tmp_path):
    a, _ = steplift.load([write(tmp_path / f"{id}.stp", id) for id in "AB"], endpoint)
    change(endpoint, "DELETE", a.file.graph)
    with pytest.raises(StepliftError, match=r"does not show 1 of the store's 2 files.*A\.stp"):
        ids(endpoint)
    with pytest.raises(StepliftError, match="does not show 1"):
        steplift.load(write(tmp_path / "C.stp", "C"), endpoint)
    steplift.store_remove(endpoint, "A.stp")
    assert ids(endpoint) == ["B"]


def test_more_files_than_tomcat_takes_parameters(oxigraph, tmp_path):
    for n in range(1010):
        (tmp_path / f"{n}.csv").write_text(f"asset,slot,item,start\nA{n},L,E{n},2020-01-01\n")
    with front(oxigraph) as tomcat:
        steplift.load(tmp_path, tomcat.url)
        assert len(tomcat.requests) < 1010 + 60
        tomcat.requests.clear()
        assert [stay.asset for stay in steplift.history(tomcat.url, item="E999")] == ["A999"]
        assert len(steplift.query(tomcat.url, "SELECT * { ?s a fact:Stay }").rows) == 1010
        text = "SELECT (COUNT(*) AS ?n) { GRAPH ?g { ?file a sl:TableFile } }"
        assert steplift.query(tomcat.url, text).rows[0][0].value == "1010"
        steplift.store_remove(tomcat.url, "7.csv")
        assert len(steplift.query(tomcat.url, "SELECT * { ?s a fact:Stay }").rows) == 1009
        assert len(tomcat.requests) < 70


def test_each_form_of_query_takes_the_dataset(endpoint, tmp_path):
    file = write(tmp_path / "a.stp", "A")
    steplift.load(file, endpoint)
    for text in (
        "SELECT ?id (STR(?p) AS ?text) { ?p arm:Product.id ?id } # WHERE",
        "ASK{GRAPH ?g{?p arm:Product.id 'A'}}",
        "CONSTRUCT { ?p rdfs:label ?id } { ?p arm:Product.id ?id }",
        "CONSTRUCT WHERE { ?p arm:Product.id ?id }",
        "DESCRIBE <urn:steplift:none> # no more",
    ):
        assert steplift.query(endpoint, text) == steplift.query(file, text), text
