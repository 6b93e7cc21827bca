"""A small server on loopback that keeps to the standards, until a test makes it misbehave."""

import socket
import threading
from base64 import b64encode
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import count
from urllib.parse import parse_qs, urlsplit

import httpx
import pytest
from pyoxigraph import NamedNode, QueryResultsFormat, RdfFormat, Store

import steplift
from steplift import StepliftError
from steplift.store.remote import connection
from steplift.store.remote.graph_store import graph_store_urls
from steplift.store.remote.sending import connected
from tests.store.helpers import IDS, ids, write

HANG_UP = object()


class Handler(BaseHTTPRequestHandler):
    def answer(self):
        self.body = self.rfile.read(int(self.headers.get("content-length", 0)))
        self.graph = parse_qs(urlsplit(self.path).query).get("graph", [None])[0]
        self.server.requests.append(self)
        reply = self.server.fault(self) or self.normal()
        if reply is not HANG_UP:
            status, headers, body = reply
            with suppress(OSError):
                self.send_response(status)
                for name, value in {"content-length": len(body), **headers}.items():
                    self.send_header(name, value)
                self.end_headers()
                self.wfile.write(body)

    do_POST = do_PUT = do_DELETE = answer

    def normal(self, tail="", **dataset):
        store = self.server.store
        if self.graph:
            if self.command != "POST":
                store.remove_graph(NamedNode(self.graph))
            store.load(self.body, RdfFormat.TURTLE, to_graph=NamedNode(self.graph))
            return 204, {}, b""
        is_form = "form" in self.headers["content-type"]
        text = parse_qs(self.body.decode())["query"][0] if is_form else self.body.decode()
        text += "" if "LIMIT" in text else tail
        result = store.query(text, **dataset)
        return 200, {}, result.serialize(format=QueryResultsFormat.JSON)

    def log_message(self, *_):
        pass


@contextmanager
def serving():
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.store, server.requests, server.fault = Store(), [], lambda request: None
        server.url = f"http://127.0.0.1:{server.server_port}/sparql"
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        try:
            yield server
        finally:
            server.shutdown()


@pytest.fixture
def server(tmp_path, monkeypatch):
    monkeypatch.setattr(connection, "PAUSES", (0, 0))
    with serving() as server:
        steplift.load(write(tmp_path / "a.stp", "A"), server.url)
        server.requests.clear()
        yield server


def test_a_server_with_no_ledger_is_asked_as_it_is(tmp_path):
    with serving() as server:
        server.store.load(steplift.lift(write(tmp_path / "a.stp", "A")), RdfFormat.TURTLE)
        assert ids(server.url) == ["A"]
        assert ids([server.url, write(tmp_path / "b.stp", "B")]) == ["A", "B"]


def test_a_named_query_runs_on_the_server(server):
    assert steplift.query(server.url, name="products").rows[0][0].value == "A"
    assert any(b"GROUP+BY" in request.body for request in server.requests)


@pytest.mark.filterwarnings("ignore:.*the server may keep graphs")
def test_a_server_lost_at_any_request_has_the_old_content_or_the_new(server, tmp_path):
    files = [write(tmp_path / "a.stp", "B"), write(tmp_path / "c.stp", "C")]
    old, outcomes = list(server.store), []
    for last in count():
        server.store = Store()
        server.store.extend(old)
        server.requests.clear()
        server.fault = lambda request, last=last: len(server.requests) > last and HANG_UP
        with suppress(StepliftError):
            steplift.load(files, server.url, replace=True)
        server.fault = lambda request: None
        outcomes.append("".join(ids(server.url)))
        if outcomes[-1] != "A":
            break
    assert len(outcomes) > 10 and outcomes[-1] == "BC"


def test_blank_nodes_are_never_sent_twice_and_a_failed_load_is_cleared(server, tmp_path):
    before = set(server.store.named_graphs())
    server.fault = lambda request: b"_:" in request.body and request.normal() and HANG_UP
    with pytest.raises(StepliftError, match="connection failed"):
        steplift.load(write(tmp_path / "b.stp", "B"), server.url)
    assert sum(b"_:" in request.body for request in server.requests) == 1
    assert set(server.store.named_graphs()) == before


def test_data_that_does_not_arrive_is_noticed(server, tmp_path):
    server.fault = lambda request: b"Product.id" in request.body and (204, {}, b"")
    with pytest.raises(StepliftError, match="triples went to"):
        steplift.load(write(tmp_path / "b.stp", "B"), server.url)


def test_a_query_is_tried_again_but_not_for_ever(server):
    faults = [HANG_UP, (503, {"retry-after": "0"}, b"")]
    server.fault = lambda request: faults and faults.pop()
    assert ids(server.url) == ["A"]
    server.requests.clear()
    server.fault = lambda request: (503, {}, b"busy\x1b[2J\nmore")
    with pytest.raises(StepliftError, match=r"503 Service Unavailable: busy\\x1b\[2J$"):
        ids(server.url)
    assert len(server.requests) == 3


def test_a_silent_or_absent_server(server, monkeypatch):
    monkeypatch.setenv("STEPLIFT_TIMEOUT", "0.2")
    released = threading.Event()
    server.fault = lambda request: released.wait(30) and HANG_UP
    with pytest.raises(StepliftError, match=r"timed out after 0\.2 s"):
        ids(server.url)
    released.set()
    monkeypatch.delenv("STEPLIFT_TIMEOUT")
    with socket.socket() as closed, pytest.raises(StepliftError, match="cannot connect"):
        closed.bind(("127.0.0.1", 0))
        ids(f"http://127.0.0.1:{closed.getsockname()[1]}/sparql")


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda body: (200, {"x-sql-state": "S1TAT"}, body), "incomplete result"),
        (lambda body: (200, {}, body[:-9]), "not whole SPARQL results"),
        (lambda body: (200, {"content-type": "text/html"}, b"<p>"), "is this the query endpoint"),
        (lambda body: (200, {"content-length": len(body) + 1}, body), "connection failed"),
    ],
)
def test_partial_answers_are_refused(server, spoil, message):
    server.fault = lambda request: spoil(request.normal()[2])
    with pytest.raises(StepliftError, match=message):
        ids(server.url)


def test_a_cap_with_no_sign_is_noticed_and_paged(server, tmp_path):
    many = [f"{number:03}" for number in range(120)]
    steplift.load(write(tmp_path / "a.stp", *many), server.url, replace=True)
    server.fault = lambda request: request.normal(" LIMIT 50")
    assert ids(server.url) == many
    with pytest.raises(StepliftError, match="blank nodes cannot be told apart"):
        steplift.query(server.url, "SELECT * { ?s ?p ?o }")


def test_a_newer_format_is_refused(server):
    format = "<https://w3id.org/steplift/core#storeFormat>"
    server.store.update(f"INSERT DATA {{ GRAPH <urn:steplift:store> {{ <urn:s> {format} 4 }} }}")
    with pytest.raises(StepliftError, match="format 4, newer"):
        ids(server.url)


@pytest.mark.parametrize(
    ("variables", "header"),
    [
        ({"USER": "me", "PASSWORD": "sécret"}, "Basic " + b64encode("me:sécret".encode()).decode()),
        ({"TOKEN": "secret"}, "Bearer secret"),
    ],
)
def test_credentials_go_to_the_server_alone(server, monkeypatch, variables, header):
    def guard(reply):
        refusal = 401, {"www-authenticate": 'Basic realm="x"'}, b""
        server.fault = lambda r: reply(r) if r.headers["authorization"] == header else refusal

    guard(lambda request: request.path == "/sparql" and (308, {"location": "/moved"}, b""))
    with pytest.raises(StepliftError, match="wants credentials"):
        ids(server.url)
    for name, value in variables.items():
        monkeypatch.setenv(f"STEPLIFT_{name}", value)
    assert ids(server.url) == ["A"]
    guard(lambda request: (500, {}, f"bad header {header}".encode()))
    with pytest.raises(StepliftError, match=r"bad header \w+ \*\*\*$"):
        ids(server.url)
    with serving() as other:
        guard(lambda request: (307, {"location": other.url}, b""))
        with pytest.raises(StepliftError, match="redirects to another server"):
            ids(server.url)
        assert not other.requests


def test_a_password_in_the_url_is_refused_and_not_shown(cli, server):
    status, _, err = cli("query", server.url.replace("//", "//me:secret@"), "-q", IDS)
    assert status == 2 and "secret" not in err and not server.requests


def test_the_graph_store_address_may_be_given(server, tmp_path):
    address = server.url.replace("sparql", "elsewhere")
    steplift.load(write(tmp_path / "b.stp", "B"), server.url, graph_store=address)
    assert {r.path.partition("?")[0] for r in server.requests if r.graph} == {"/elsewhere"}


@pytest.mark.parametrize(
    ("path", "product", "expected"),
    [
        ("/sparql", "virtuoso", "/sparql-graph-crud-auth"),
        ("/query", "oxigraph", "/store"),
        ("/fleet/query", "jetty", "/fleet/data"),
        ("/repositories/fleet", "", "/repositories/fleet/rdf-graphs/service"),
        ("/fleet", "", "/fleet"),
    ],
)
def test_the_graph_store_address_follows_from_the_endpoint(path, product, expected):
    assert graph_store_urls(httpx.URL("http://localhost" + path), product)[0].path == expected


@pytest.mark.parametrize(
    ("queries", "changes"),
    [("/fleet/query", "/fleet"), ("/sparql", "/sparql/gsp/")],
    ids=["Stardog", "Neptune"],
)
def test_a_guess_that_is_refused_gives_way_to_the_next(server, tmp_path, queries, changes):
    url = server.url.replace("/sparql", queries)
    server.fault = lambda r: r.graph and r.path.partition("?")[0] != changes and (404, {}, b"")
    steplift.load(write(tmp_path / "b.stp", "B"), url)
    steplift.store_remove(url, "a.stp")
    assert ids(url) == ["B"]
    server.fault = lambda request: request.graph and (405, {}, b"")
    with pytest.raises(StepliftError, match=r"405 Method Not Allowed; .* --graph-store gives"):
        steplift.load(write(tmp_path / "c.stp", "C"), url)


def test_a_removal_that_does_not_arrive_is_noticed(server):
    server.fault = lambda request: request.graph and (204, {}, b"")
    with pytest.raises(StepliftError, match="does not show here; is --graph-store right"):
        steplift.store_remove(server.url, "a.stp")


@pytest.mark.parametrize(
    ("status", "body", "message"),
    [
        (400, b'{\n "code": "Bad",\n "detailedMessage": "no such\\nthing"\n}', ": no such thing$"),
        (500, b'{"errors": [{"message": "full"}]}', "Error: full$"),
        (500, b'{\n "why": 7\n}', ': {"why": 7}$'),
        (403, b"read only", r"forbids this \(403 Forbidden: read only\).* none was sent"),
    ],
)
def test_a_refusal_gives_its_cause(server, monkeypatch, status, body, message):
    monkeypatch.setenv("STEPLIFT_USER", "me")
    server.fault = lambda request: (status, {}, body)
    with pytest.raises(StepliftError, match=message):
        ids(server.url)


@pytest.mark.parametrize(
    ("dataset", "message"),
    [
        ({"use_default_graph_as_union": True}, "ignores a query's FROM"),
        ({"default_graph": []}, "does not show"),
    ],
)
def test_a_server_that_sees_other_graphs_is_an_error(server, dataset, message):
    server.fault = lambda request: request.normal(**dataset)
    with pytest.raises(StepliftError, match=message):
        ids(server.url)


def test_a_long_query_is_no_form_and_a_direction_is_kept(server):
    text = f"SELECT ('a'@ar--rtl AS ?text) {{}} #{' ' * 200_000}"
    assert str(steplift.query(server.url, text).rows[0][0]) == '"a"@ar--rtl'
    assert max(len(r.body) for r in server.requests if "form" in r.headers["content-type"]) < 9000


def test_lines_are_grouped_by_their_blank_nodes():
    lines = [b"_:a <p> _:b .\n", b'_:c <p> " _:a " .\n', b"_:d <p> <_:c> .\n", b"_:d <p> _:b .\n"]
    assert connected(lines) == [lines[0] + lines[2] + lines[3], lines[1]]
