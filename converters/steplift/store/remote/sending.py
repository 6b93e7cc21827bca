"""Putting a file's triples, or the facts, into a graph on a server."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from itertools import chain

from steplift.resolution.facts import Facts, resolution_lines
from steplift.resolution.version import signature
from steplift.sources.files import FileRecord, provenance
from steplift.sources.parcels import Parcel
from steplift.store.remote.endpoint import SparqlClient
from steplift.store.remote.graph_store import GraphStore
from steplift.store.remote.ledger import signed_on_server
from steplift.vocabulary import FACT, FACTS_GRAPH, RDF, RESOLUTION

BATCH = 4 * 2**20
"""Bytes in one request, unless blank nodes tie more together."""

_BLANK = re.compile(rb'"(?>[^"\\]|\\.)*+"|<[^<>\s]*+>|(_:\S+)')
_UNSIGNED = f"<{RESOLUTION}> <{RDF}type> <{FACT}Resolution> .\n".encode()


def connected(lines: list[bytes]) -> list[bytes]:
    """Join lines of N-Triples into the smallest groups that share no blank node."""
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
    """Join pieces into request bodies of at most `BATCH` bytes. No piece is ever split."""
    batch = bytearray()
    for piece in pieces:
        if batch and len(batch) + len(piece) > BATCH:
            yield bytes(batch)
            batch.clear()
        batch += piece
    if batch:
        yield bytes(batch)


def send_file(store: GraphStore, parcel: Parcel, graph: str) -> int:
    """Put a file into a graph, and give the count of its distinct triples."""
    distinct: set[int] = set()
    linked: list[bytes] = []

    def ground() -> Iterator[bytes]:
        """The lines with no blank node, which may go in any batches."""
        for block in chain([provenance(parcel.record)], parcel.blocks):
            for line in block.splitlines(keepends=True):
                distinct.add(hash(line))
                if b"_:" in line and any(_BLANK.findall(line)):
                    linked.append(line)
                else:
                    yield line

    for number, batch in enumerate(_batches(ground())):
        # PUT also clears what a load that was cut short has left.
        store.send("POST" if number else "PUT", graph, batch)
    for batch in _batches(connected(linked)):
        store.send("POST", graph, batch, repeatable=False)  # Twice would make the nodes twice.
    return len(distinct)


def send_facts(
    store: GraphStore, endpoint: SparqlClient, facts: Facts, files: Collection[FileRecord]
) -> bool:
    """Replace the server's facts. Return whether they arrived complete and were signed."""
    if not facts.records:
        line = f'<{RESOLUTION}> <{FACT}signature> "{signature(signed_on_server(files))}" .\n'
        store.send("PUT", FACTS_GRAPH, line.encode())
        return True
    store.send("PUT", FACTS_GRAPH, _UNSIGNED)
    last = resolution_lines(signed_on_server(files))
    return add_facts(store, endpoint, chain([_UNSIGNED.decode()], facts.ntriples()), last, 0)


def count_facts(endpoint: SparqlClient) -> int:
    """The number of triples in the server's graph of facts."""
    return endpoint.count(f"SELECT (COUNT(*) AS ?n) {{ GRAPH <{FACTS_GRAPH}> {{ ?s ?p ?o }} }}")


def add_facts(
    store: GraphStore, endpoint: SparqlClient, chunks: Iterable[str], last: str, others: int
) -> bool:
    """Send facts, then their signature `last`, and return whether the count of triples is right.

    The graph should hold these triples and `others` more. If it does not, it is deleted.
    """
    sent: set[int] = set()

    def arrives(texts: Iterable[str]) -> bool:
        for batch in _batches(text.encode() for text in texts):
            store.send("POST", FACTS_GRAPH, batch)
            sent.update(map(hash, batch.splitlines()))
        return count_facts(endpoint) == others + len(sent)

    # Another load may begin on them between the first count and the signature.
    if arrives(chunks) and arrives([last]):
        return True
    store.delete(FACTS_GRAPH)
    return False
