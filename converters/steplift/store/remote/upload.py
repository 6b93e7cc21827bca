"""Changing a server by the Graph Store Protocol.

The protocol has no transactions. So graphs are sent while the ledger does not list them, and one
last request lists the new ones and withdraws the old.
"""

import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, suppress

import httpx

from steplift.base.errors import StepliftError, warn
from steplift.exchange import Options
from steplift.facts.doubts import Doubt
from steplift.facts.resolution import Facts, resolution_lines
from steplift.records.model import Records
from steplift.store.disk.catalogue import FORMAT
from steplift.store.files import FIELDS, FileRecord, now, provenance, signed
from steplift.store.parcels import Parcel, held_records
from steplift.store.remote.connection import Connection, parse_url, shown
from steplift.store.remote.endpoint import Endpoint
from steplift.store.remote.graph import RemoteGraph, read_ledger
from steplift.store.writer import Writer
from steplift.vocabulary import (
    FACT,
    FACTS_GRAPH,
    RDF,
    RESOLUTION,
    SL,
    STORE_GRAPH,
    XSD,
    load_activity,
)

BATCH = 4 * 2**20
"""Bytes in one request, unless blank nodes tie more together."""

_FORMAT = f'<{STORE_GRAPH}> <{SL}storeFormat> "{FORMAT}"^^<{XSD}integer> .\n'.encode()
_BLANK = re.compile(rb'"(?:[^"\\]|\\.)*+"|<[^<>\s]*+>|(_:\S+)')


def graph_store_url(endpoint: httpx.URL, product: str) -> httpx.URL:
    """Where the usual servers have the Graph Store Protocol, given where they take queries."""
    path = endpoint.path.rstrip("/")
    parent, _, last = path.rpartition("/")
    if product == "virtuoso":
        path = f"{parent}/sparql-graph-crud-auth"
    elif product == "oxigraph":
        path = f"{parent}/store"
    elif parent.endswith("/repositories"):
        path += "/rdf-graphs/service"
    elif parent and last in ("query", "sparql"):
        path = f"{parent}/data"
    return endpoint.copy_with(path=path)


def connected(lines: list[bytes]) -> list[bytes]:
    """N-Triples in the smallest groups that share no blank node."""
    parent = list(range(len(lines)))

    def root(index: int) -> int:
        while parent[index] != index:
            parent[index] = parent[parent[index]]
            index = parent[index]
        return index

    first: dict[bytes, int] = {}
    for index, line in enumerate(lines):
        for label in filter(None, _BLANK.findall(line)):
            parent[root(index)] = root(first.setdefault(label, index))
    groups = defaultdict(list)
    for index, line in enumerate(lines):
        groups[root(index)].append(line)
    return [b"".join(group) for group in groups.values()]


def _batches(pieces: Iterable[bytes]) -> Iterator[bytes]:
    batch = bytearray()
    for piece in pieces:
        if batch and len(batch) + len(piece) > BATCH:
            yield bytes(batch)
            batch.clear()
        batch += piece
    if batch:
        yield bytes(batch)


@contextmanager
def writing_to_server(address: str, graph_store: str | None) -> Iterator[Writer]:
    endpoint = Endpoint(address)
    with closing(endpoint.connection):
        writer = _ServerWriter(endpoint, graph_store or os.environ.get("STEPLIFT_GRAPH_STORE"))
        with closing(writer):
            yield writer


class _ServerWriter(Writer):
    def __init__(self, endpoint: Endpoint, graph_store: str | None) -> None:
        self._endpoint = endpoint
        self._ledger = read_ledger(endpoint)
        derived = graph_store_url(endpoint.url, endpoint.product)
        self._url = parse_url(graph_store) if graph_store else derived
        self._connection = Connection(self._url)
        self.files = {record.graph: record for record in self._ledger.loads.values()}
        self._key = os.urandom(6).hex()
        self._sent: list[FileRecord] = []
        self._dropped: set[str] = set()
        self._fresh: dict[str, Records] = {}
        self._again: list[Parcel] = []
        """New content for graphs that readers see now."""

    def add(self, parcel: Parcel) -> None:
        if parcel.record.graph in self._dropped:
            self._again.append(parcel)
        else:
            self._upload(parcel)
        self.files[parcel.record.graph] = parcel.record
        self._fresh[parcel.record.graph] = parcel.records

    def drop(self, graph: str) -> None:
        del self.files[graph]
        self._dropped.add(graph)

    def commit(self, options: Options) -> list[Doubt]:
        with RemoteGraph(str(self._endpoint.url)) as held:
            if not self._fresh and not self._dropped and (not self.files or held.has_facts()):
                return []
            facts = Facts(
                self._fresh[graph] if graph in self._fresh else held_records(held, record, options)
                for graph, record in self.files.items()
            )
        for parcel in self._again:
            # A graph has one content at a time, so this file is absent until the commit.
            self._note(self._withdrawals({parcel.record.graph}))
            try:
                self._upload(parcel)
            except StepliftError as error:
                cause = f"{error.cause}; {parcel.record.name} is now absent: load it again"
                raise StepliftError(cause, error.file) from None
        entries = [provenance(r, load_activity(r.graph, self._key)) for r in self._sent]
        if not entries and not self._dropped and not facts.records:
            return []
        self._upload_facts(facts)
        self._note(b"".join(entries) + self._withdrawals(self._dropped) + _FORMAT)
        own = {record.graph for record in self._sent}
        return [doubt for doubt in facts.doubts() if self._dropped or doubt.place.source.iri in own]

    def _upload_facts(self, facts: Facts) -> None:
        """Their signature goes last. Until the ledger agrees with it, readers resolve anew."""
        if not facts.records:
            self._connection.send("DELETE", self._address(FACTS_GRAPH), absent_ok=True)
            return
        self._send(
            "PUT", FACTS_GRAPH, f"<{RESOLUTION}> <{RDF}type> <{FACT}Resolution> .\n".encode()
        )
        count = 0
        for batch in _batches(chunk.encode() for chunk in facts.ntriples()):
            self._send("POST", FACTS_GRAPH, batch)
            count += batch.count(b"\n")
        held = self._endpoint.count(
            f"SELECT (COUNT(*) AS ?n) {{ GRAPH <{FACTS_GRAPH}> {{ ?s ?p ?o }} }}"
        )
        if held != count + 1:
            cause = f"{count + 1:,} triples of facts were sent, and {held:,} are here"
            raise StepliftError(f"{cause}; is another load at work?", self._endpoint.name)
        self._send("POST", FACTS_GRAPH, resolution_lines(signed(self.files.values())).encode())

    def close(self) -> None:
        """Delete the graphs that were sent or dropped, unless the ledger lists them."""
        loose = self._dropped | {record.graph for record in self._sent}
        try:
            with suppress(StepliftError):
                if loose:
                    loose -= {record.graph for record in read_ledger(self._endpoint).loads.values()}
                for graph in sorted(loose):
                    self._connection.send("DELETE", self._address(graph), absent_ok=True)
                    loose.remove(graph)
            if loose:
                graphs = ", ".join(f"<{graph}>" for graph in sorted(loose))
                warn(f"the server may keep graphs that no query uses: {graphs}", shown(self._url))
        finally:
            self._connection.close()

    def _withdrawals(self, graphs: set[str]) -> bytes:
        nodes = (node for node, record in self._ledger.loads.items() if record.graph in graphs)
        rest = f'<{SL}withdrawnAt> "{now()}"^^<{XSD}dateTime> .\n'
        return "".join(f"<{node}> {rest}" for node in nodes).encode()

    def _upload(self, parcel: Parcel) -> None:
        record, graph = parcel.record, parcel.record.graph
        pattern = f"{{ GRAPH <{graph}> {{ ?s ?p ?o }} }}"
        if graph not in self._ledger.claimed and self._endpoint.ask(f"ASK {pattern}"):
            cause = f"the server has a graph <{graph}> that steplift did not load; it is left alone"
            raise StepliftError(cause, record.name)
        claim = f"<{load_activity(graph, self._key)}> <{FIELDS['graph']}> <{graph}> .\n"
        self._note(_FORMAT + claim.encode())
        self._sent.append(record)
        distinct: set[int] = set()
        linked: list[bytes] = []

        def ground() -> Iterator[bytes]:
            """The lines with no blank node, which may go in any batches."""
            for block in parcel.blocks:
                for line in block.splitlines(keepends=True):
                    distinct.add(hash(line))
                    if b"_:" in line:
                        linked.append(line)
                    else:
                        yield line

        # PUT also clears what a load that was cut short has left.
        self._send("PUT", graph, provenance(record))
        distinct.update(map(hash, provenance(record).splitlines()))
        for batch in _batches(ground()):
            self._send("POST", graph, batch)
        for batch in _batches(connected(linked)):
            self._send("POST", graph, batch, repeatable=False)  # Twice would make the nodes twice.
        held = self._endpoint.count(f"SELECT (COUNT(*) AS ?n) {pattern}")
        # A server may merge the spellings of one value, such as 2 and 2.0, but never many.
        if not len(distinct) * 0.99 <= held <= len(distinct):
            cause = f"{len(distinct):,} triples went to {shown(self._url)}, and {held:,} are here"
            raise StepliftError(f"{cause}; is --graph-store right?", self._endpoint.name)
        if held < len(distinct):
            warn(f"the server keeps {held:,} of its {len(distinct):,} triples", record.name)

    def _note(self, triples: bytes) -> None:
        self._send("POST", STORE_GRAPH, triples)

    def _send(self, method: str, graph: str, triples: bytes, *, repeatable: bool = True) -> None:
        # N-Triples is Turtle, the one format that the protocol obliges a server to read.
        headers = {"content-type": "text/turtle"}
        self._connection.send(method, self._address(graph), headers, triples, repeatable=repeatable)

    def _address(self, graph: str) -> httpx.URL:
        return self._url.copy_set_param("graph", graph)
