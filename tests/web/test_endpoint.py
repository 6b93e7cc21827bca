import html
import io
import json
import shutil
import subprocess
from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import quote

import pytest
import rdflib
from rdflib.plugins.stores.sparqlstore import SPARQLStore
from rdflib.query import Result

import steplift
from steplift.queries.named import named_queries
from steplift.views.web.formats import PAGES, Unacceptable, negotiate
from tests.support import need
from tests.web.helpers import client, column

ITEMS = "SELECT DISTINCT ?item { ?o sl:assetId 'MSN-101' ; sl:itemId ?item } ORDER BY ?item"
ENGINES = ["ESN-7001", "ESN-7002", "ESN-7003", "ESN-7007"]
BUILT = "CONSTRUCT { ?i rdfs:label ?id } { ?o sl:assetId 'MSN-101'; sl:item ?i; sl:itemId ?id }"


def ask(web, query, accept="*/*", **parameters):
    return web.get("sparql", params={"query": query, **parameters}, headers={"Accept": accept})


@pytest.mark.parametrize("method", ["GET", "POST", "POST_FORM"])
def test_rdflib_queries_it(server, method):
    store = SPARQLStore(server.url + "sparql", method=method)
    assert [str(row.item) for row in store.query(ITEMS)] == ENGINES
    assert store.query("ASK { ?s a sl:Slot }").askAnswer is True
    assert sorted(str(o) for _, _, o in store.query(BUILT)) == ENGINES


def test_rdflib_as_a_dataset_and_asking_for_json(server):
    store = SPARQLStore(server.url + "sparql", returnFormat="json")
    assert [str(row.item) for row in rdflib.Dataset(store).query(ITEMS)] == ENGINES
    assert sorted(str(o) for _, _, o in store.query(BUILT)) == ENGINES


@pytest.mark.parametrize(
    ("query", "accept", "formats", "media_type"),
    [
        (ITEMS, "*/*", ["tsv", "text/tab-separated-values"], "text/tab-separated-values"),
        (ITEMS, "*/*", ["text/csv"], "text/csv"),
        (BUILT, "*/*", ["rdf+xml", "application/rdf+xml"], "application/rdf+xml"),
        (BUILT, "application/ld+json", ["json-ld", "other"], "application/ld+json"),
        (BUILT, "application/sparql-results+xml", [], "application/rdf+xml"),
        (BUILT, "application/sparql-results+json, text/turtle;q=0.1", [], "text/turtle"),
    ],
)
def test_formats_as_clients_name_them(web, query, accept, formats, media_type):
    response = ask(web, query, accept, format=formats)
    assert response.headers["content-type"].partition(";")[0] == media_type
    assert "ESN-7001" in response.text


@pytest.mark.parametrize(
    "how",
    [
        ["--get", "--data-urlencode", f"query={ITEMS}"],
        ["--data-urlencode", f"query={ITEMS}"],
        ["-H", "Content-Type: application/sparql-query", "--data-binary", ITEMS],
    ],
    ids=["get", "form", "direct"],
)
def test_curl_queries_it(server, how):
    need(shutil.which("curl"), "curl")
    command = ["curl", "-sf", "--noproxy", "*", *how, server.url + "sparql"]
    rows = json.loads(subprocess.check_output(command, timeout=300))["results"]["bindings"]
    assert [row["item"]["value"] for row in rows] == ENGINES


def test_a_long_query_can_be_sent_by_get(server):
    query = ITEMS + " #" + "é" * 45_000
    with closing(HTTPConnection(server.url.split("/")[2], timeout=60)) as connection:
        connection.request("GET", f"/sparql?format=csv&query={quote(query)}")
        assert connection.getresponse().read().decode().split() == ["item", *ENGINES]


def test_our_own_commands_read_it(server):
    rows = [stay.row for stay in steplift.history(server.url + "sparql")]
    assert rows == [stay.row for stay in steplift.history(steplift.example())]


@pytest.mark.parametrize(
    "media_type",
    [
        "application/sparql-results+json",
        "application/sparql-results+xml",
        "text/csv",
        "text/tab-separated-values",
    ],
)
def test_result_formats(web, media_type):
    response = ask(web, ITEMS, media_type)
    assert response.headers["content-type"].startswith(media_type)
    rows = Result.parse(io.BytesIO(response.content), content_type=media_type)
    assert [str(row[0]) for row in rows] == ENGINES
    assert "true" in ask(web, "ASK {}", media_type).text


@pytest.mark.parametrize(
    "media_type",
    ["text/turtle", "application/n-triples", "application/ld+json", "application/rdf+xml"],
)
def test_graph_formats(web, media_type):
    response = ask(web, BUILT, media_type)
    assert response.headers["content-type"].startswith(media_type)
    graph = rdflib.Graph().parse(data=response.content, format=media_type)
    assert sorted(map(str, graph.objects())) == ENGINES


@pytest.mark.parametrize(
    ("accept", "format"),
    [
        (None, "html"),
        ("*/*", "html"),
        ("text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8", "html"),
        ("text/html;q=0.4, Application/LD+JSON;q=0.9, text/turtle;q=0.5", "jsonld"),
        ("text/turtle, */*", "ttl"),
        ("text/html;q=0, text/*", "ttl"),
        ('application/ld+json;profile="a"', "jsonld"),
        ("application/n-triples;q=nonsense", "nt"),
    ],
)
def test_negotiation(accept, format):
    assert negotiate(PAGES, accept) == format


def test_what_cannot_be_given_is_refused(web):
    with pytest.raises(Unacceptable):
        negotiate(PAGES, "text/html;q=0")
    assert ask(web, ITEMS, "image/png").status_code == 406
    refused = ask(web, r'SELECT ("\b" AS ?x) {}', "application/sparql-results+xml")
    assert (refused.status_code, "U+0008" in refused.text) == (406, True)
    assert ask(web, "CONSTRUCT { <urn:a> <urn:x:1> 1 } {}", format="xml").status_code == 406
    kept = ask(web, r'SELECT ("a\r\nb" AS ?x) {}', "application/sparql-results+xml")
    assert [str(row[0]) for row in Result.parse(io.BytesIO(kept.content))] == ["a\r\nb"]


def test_the_dataset_can_be_chosen(tmp_path):
    path = tmp_path / "two.trig"
    path.write_text("<urn:a> { <urn:s> <urn:p> 1 } <urn:b> { <urn:s> <urn:p> 2 }")
    default, named = "SELECT ?n { ?s ?p ?n } ORDER BY ?n", "SELECT ?n { GRAPH ?g { ?s ?p ?n } }"
    from_a = "SELECT ?n FROM <urn:a> { ?s ?p ?n }"
    with steplift.serve(path, port=0) as server, client(server) as web:
        assert column(ask(web, default)) == ["1", "2"]
        assert column(ask(web, from_a)) == ["1"]
        assert column(ask(web, from_a, **{"default-graph-uri": "urn:b"})) == ["2"]
        assert column(ask(web, default, **{"default-graph-uri": ["urn:a", "urn:b"]})) == ["1", "2"]
        assert column(ask(web, named, **{"default-graph-uri": "urn:b"})) == []
        assert column(ask(web, named, **{"named-graph-uri": "urn:b"})) == ["2"]
        assert column(ask(web, default, **{"named-graph-uri": "urn:b"})) == []
        assert ask(web, default, **{"default-graph-uri": "no iri"}).status_code == 400
        direct = {"content": default, "headers": {"Content-Type": "application/sparql-query"}}
        assert column(web.post("sparql?default-graph-uri=urn:a", **direct)) == ["1"]


def test_service_description(server, web):
    graph = rdflib.Graph().parse(data=web.get("sparql").text)
    sd = rdflib.Namespace("http://www.w3.org/ns/sparql-service-description#")
    assert list(graph.objects(None, sd.endpoint)) == [rdflib.URIRef(server.url + "sparql")]
    assert len(list(graph.objects(None, sd.resultFormat))) == 8
    assert web.get("sparql", headers={"Accept": "text/html"}).headers["location"] == "query"


def test_updates_and_service_are_refused(server, web):
    update = "INSERT DATA { <urn:a> <urn:b> <urn:c> }"
    direct = {"Content-Type": "application/sparql-update"}
    assert web.post("sparql", data={"update": update}).status_code == 403
    assert web.post("sparql", content=update, headers=direct).status_code == 403
    assert "begins an update" in ask(web, update).text
    assert [web.request(m, "sparql").status_code for m in ("PUT", "DELETE")] == [405, 405]
    assert ask(web, "ASK { <urn:a> ?p ?o }").json()["boolean"] is False
    federated = ask(web, f"SELECT * {{ SERVICE <{server.url}sparql> {{ ?s ?p ?o }} }}")
    assert (federated.status_code, "SERVICE is not run" in federated.text) == (400, True)
    spelt = ask(web, f"ASK {{ \\u0053ERVICE <{server.url}sparql> {{ ?s ?p ?o }} }}")
    assert spelt.status_code == 400
    assert column(ask(web, 'SELECT ("in service" AS ?x) {}')) == ["in service"]


def test_bad_requests_say_why(web):
    form = {"Content-Type": "application/x-www-form-urlencoded"}
    for response, status, cause in [
        (ask(web, "SELECT * {\n ?s ?p"), 400, "query:1:10: this { is not closed"),
        (ask(web, ""), 400, "empty"),
        (web.get("sparql?query=ASK{}&query=ASK{}"), 400, "2 times"),
        (web.get("sparql?query=%FF"), 400, "UTF-8"),
        (web.post("sparql", content="a=b", headers=form), 400, "missing"),
        (web.post("sparql", json={"query": "ASK {}"}), 415, "Content-Type"),
    ]:
        assert (response.status_code, cause in response.text) == (status, True), response.text


def test_the_query_page_runs_each_example(web):
    for name in named_queries():
        response = web.get("query", params={"name": name})
        assert (response.status_code, 'id="results"' in response.text) == (200, True), name
    at = {"at": "2020-01-01"}
    answer = steplift.query(steplift.example(), name="fitted-on", params=at)
    page = web.get("query", params={"name": "fitted-on", "param.at": at["at"]}).text
    assert f"<h2>{len(answer.rows)} rows</h2>" in page
    assert "not a date" in web.get("query?name=fitted-on&param.at=then").text
    assert "ESN-7007" in web.post("query", data={"query": BUILT}).text
    assert '"results">false<' in web.post("query", data={"query": "ASK { ?s <urn:p> 1 }"}).text


def test_relative_iris_a_repeated_from_and_a_direction(server, web):
    def rows(text):
        return ask(web, text).json()["results"]["bindings"]

    assert rows("SELECT (<a/1> AS ?x) {}")[0]["x"]["value"] == server.url + "a/1"
    graph = rows("SELECT ?g { ?g a sl:File }")[0]["g"]["value"]
    both = f"FROM <{graph}> FROM <{graph.removeprefix(server.url)}>"
    assert len(rows(f"SELECT * {both} {{ ?file a sl:File }}")) == 1
    text = "SELECT ('a'@ar--rtl AS ?x) {}"
    assert rows(text)[0]["x"]["its:dir"] == "rtl"
    assert '"a"@ar--rtl' in ask(web, text, format="tsv").text


def test_the_query_page_says_why_an_answer_is_empty(web):
    def page(**parameters):
        return html.unescape(web.get("query", params=parameters).text)

    assert "write arm:Product.id" in page(query="ASK { ?s arm:Attachment_slot.id ?id }")
    assert "did you mean 'ESN-7001'?" in page(name="trace", **{"param.item": "esn7001"})
    assert "hint" not in page(query="SELECT * { ?s a fact:DesignedStay }")
    assert "<b>" not in web.get("query", params={"query": "ASK { ?s fact:id '<b>' }"}).text


def test_the_query_page_shows_the_doubts_that_touch_an_answer(tmp_path):
    rows = ["asset,slot,item,start", "A,L,E1,2020-01-01", "B,L,E1,2020-02-01", "C,L,E2,2020-01-01"]
    (tmp_path / "stays.csv").write_text("\n".join(rows))
    with pytest.warns(steplift.StepliftWarning):
        server = steplift.serve(tmp_path / "stays.csv", port=0)
    with server, client(server) as web:
        touched, other = (
            web.get("query", params={"name": "trace", "param.item": id}).text for id in ("E1", "E2")
        )
    assert "stays.csv:3: 'E1' is in two slots at once" in html.unescape(touched)
    assert 'id="doubts"' not in other
