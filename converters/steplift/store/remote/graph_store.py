"""Where a server has the Graph Store Protocol, and requests to it."""

import httpx

from steplift.base.errors import StepliftError
from steplift.store.remote.connection import Connection, Refusal, parse_url, shown
from steplift.store.remote.endpoint import SparqlClient

_NOT_HERE = (400, 404, 405, 406, 415, 501)
"""The statuses with which servers refuse triples that are sent to the wrong address."""


def graph_store_urls(endpoint: httpx.URL, product: str) -> list[httpx.URL]:
    """The likely Graph Store addresses of a server with this query endpoint, best first."""
    path = endpoint.path.rstrip("/")
    parent, _, last = path.rpartition("/")
    if product == "virtuoso":
        paths = [f"{parent}/sparql-graph-crud-auth"]
    elif product == "oxigraph":
        paths = [f"{parent}/store"]
    elif parent.endswith("/repositories"):
        paths = [f"{path}/rdf-graphs/service"]
    elif last == "sparql" and ".neptune." in endpoint.host:
        paths = [f"{path}/gsp/"]
    elif parent and last in ("query", "sparql"):
        paths = [f"{parent}/data", parent]
    else:
        paths = [path]
    # Neptune is mostly reached through a tunnel, and a proxy hides the name of Oxigraph's server.
    paths += {"sparql": [f"{path}/gsp/"], "query": [f"{parent}/store"]}.get(last, [])
    return [endpoint.copy_with(path=path) for path in dict.fromkeys(paths)]


class GraphStore:
    """A Graph Store client. With no address given, it uses the first likely one that works."""

    def __init__(self, endpoint: SparqlClient, address: str | None) -> None:
        self._guesses = [] if address else graph_store_urls(endpoint.url, endpoint.product)
        self._url = parse_url(address) if address else self._guesses[0]
        self._connection = Connection(self._url)

    @property
    def name(self) -> str:
        """The Graph Store's URL as messages show it, without any secret."""
        return shown(self._url)

    def send(self, method: str, graph: str, triples: bytes, *, repeatable: bool = True) -> None:
        """PUT or POST triples to a graph. If the address is a guess, try each likely one."""
        # N-Triples is Turtle, the one format that the protocol obliges a server to read.
        headers = {"content-type": "text/turtle"}
        refusals: list[Refusal] = []
        for url in self._guesses or [self._url]:
            address = url.copy_set_param("graph", graph)
            try:
                self._connection.send(method, address, headers, triples, repeatable=repeatable)
            except Refusal as refusal:
                if not self._guesses or refusal.status == 401:
                    raise
                refusals.append(refusal)
                if refusal.status not in _NOT_HERE:
                    break
            else:
                self._url, self._guesses = url, []
                return
        told = next((each for each in refusals if each.status != 404), refusals[0])
        tried = ", ".join(each.file or "" for each in refusals)
        advice = f"the address for changes was a guess ({tried}): --graph-store gives the right one"
        raise StepliftError(f"{told.cause}; {advice}", told.file)

    def delete(self, graph: str) -> None:
        """Delete a graph from the server. A missing graph is not an error."""
        self._connection.send("DELETE", self._url.copy_set_param("graph", graph), absent_ok=True)

    def close(self) -> None:
        self._connection.close()
