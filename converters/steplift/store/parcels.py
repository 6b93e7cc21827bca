"""A file's triples, packed to travel between processes and to be loaded in bounded batches."""

import hashlib
import io
import os
import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import groupby, islice

from pyoxigraph import DefaultGraph, NamedNode, Quad, RdfFormat, Store, serialize

from steplift.errors import StepliftError
from steplift.exchange import Options, read_exchange
from steplift.store.graph import Graph
from steplift.store.records import FileRecord
from steplift.store.sources import Kind, classify
from steplift.vocabulary import RDF, SL, FileIris, load_activity

_BLOCK = 4 * 2**20
"""Bytes of N-Triples that are packed together."""
_BATCH = 24
"""Blocks in one bulk load: about 600,000 triples."""


class Blocks:
    """Whole lines of N-Triples, compressed once they fill a block."""

    def __init__(self) -> None:
        self._packed: list[bytes] = []
        self._open = bytearray()

    def write(self, lines: bytes) -> None:
        self._open += lines
        if len(self._open) >= _BLOCK:
            self._packed.append(zlib.compress(self._open, 1))
            self._open.clear()

    def __iter__(self) -> Iterator[bytes]:
        yield from map(zlib.decompress, self._packed)
        if self._open:
            yield bytes(self._open)


class Parcel:
    """The triples of one named graph."""

    def __init__(self, record: FileRecord) -> None:
        self.record = record
        self.ground = Blocks()
        """Triples with no blank node, which may be loaded in any batches."""
        self.linked = Blocks()
        """The rest. A blank node's label means the same node only within one batch."""

    def write(self, text: bytes) -> None:
        self.record = self.record._replace(triples=self.record.triples + text.count(b"\n"))
        if b"_:" not in text:
            self.ground.write(text)
            return
        lines = text.splitlines(keepends=True)
        self.ground.write(b"".join([line for line in lines if b"_:" not in line]))
        self.linked.write(b"".join([line for line in lines if b"_:" in line]))

    def load_into(self, store: Store) -> None:
        graph = NamedNode(self.record.graph)
        store.add_graph(graph)
        ground = iter(self.ground)
        while batch := b"".join(islice(ground, _BATCH)):
            store.bulk_load(batch, RdfFormat.N_TRIPLES, to_graph=graph, lenient=True)
        stream = io.BufferedReader(_Joined(iter(self.linked)), 2**16)
        if stream.peek(1):
            store.bulk_load(stream, RdfFormat.N_TRIPLES, to_graph=graph, lenient=True)


class _Joined(io.RawIOBase):
    def __init__(self, blocks: Iterator[bytes]) -> None:
        self._blocks = blocks
        self._block = io.BytesIO()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: memoryview) -> int:  # type: ignore[override]
        if not (count := self._block.readinto(buffer)):
            self._block = io.BytesIO(next(self._blocks, b""))
            count = self._block.readinto(buffer)
        return count


def file_digest(path: str) -> str:
    try:
        with open(path, "rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError as error:
        raise StepliftError(f"cannot read: {error.strerror or error}", path) from error


def read_parcels(path: str, *, options: Options, base: str | None = None) -> list[Parcel]:
    """A Part 21 file as one graph, or an RDF file as the graphs that it has."""
    if classify(path).kind is Kind.RDF:
        return _from_rdf(path, base)
    from steplift.rdf.lifter import LiftOptions, ntriples

    exchange = read_exchange(path, options)
    digest = exchange.source.population.digest
    parcel = Parcel(FileRecord(FileIris(digest, base).file, path, digest=digest))
    for chunk in ntriples(exchange, LiftOptions(base=base)):
        parcel.write(chunk.encode())
    return [parcel]


def _as_text(quads: Iterable[Quad]) -> Iterator[bytes]:
    triples = (quad.triple for quad in quads)
    while text := serialize(islice(triples, 10_000), format=RdfFormat.N_TRIPLES):
        yield text


def _from_rdf(path: str, base: str | None) -> list[Parcel]:
    from steplift.rdf.reading import read_quads

    digest = file_digest(path) if os.path.isfile(path) else os.urandom(32).hex()
    own = FileRecord(FileIris(digest, base).file, path, digest=digest, kind="rdf")
    parcels: dict[str, Parcel] = defaultdict(lambda: Parcel(own))
    lifted: set[str] = set()
    is_a, file = NamedNode(RDF + "type"), NamedNode(SL + "File")

    def noting(quads: Iterable[Quad]) -> Iterator[Quad]:
        for quad in quads:
            if quad.predicate == is_a and quad.object == file and type(quad.subject) is NamedNode:
                lifted.add(quad.subject.value)
            yield quad

    for graph, quads in groupby(read_quads(path), lambda quad: quad.graph_name):
        name = graph.value if isinstance(graph, NamedNode) else own.graph
        for text in _as_text(noting(quads) if isinstance(graph, DefaultGraph) else quads):
            parcels[name].write(text)
    if len(lifted) == 1 and list(parcels) == [own.graph]:
        # The triples of one lifted file go where that file's would.
        parcels = {lifted.pop(): parcels[own.graph]}
    for name, parcel in parcels.items():
        parcel.record = parcel.record._replace(graph=name)
    return list(parcels.values()) or [Parcel(own)]


def file_quads(graph: Graph, record: FileRecord) -> Iterator[Quad]:
    """A file's graph in a store, without the record of its loading."""
    load = NamedNode(load_activity(record.graph))
    return (quad for quad in graph.quads(record.graph) if quad.subject != load)


def parcel_of(graph: Graph, record: FileRecord) -> Parcel:
    """One file out of a store or a server."""
    parcel = Parcel(record._replace(triples=0))
    for text in _as_text(file_quads(graph, record)):
        parcel.write(text)
    return parcel
