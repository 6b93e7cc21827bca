"""A file's triples, packed to travel between processes and to wait for their turn."""

import gc
import hashlib
import io
import os
import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import groupby, islice

from pyoxigraph import BlankNode, DefaultGraph, NamedNode, Quad, RdfFormat, Store, serialize

from steplift.base.blocks import Blocks, Joined
from steplift.base.text import file_digest
from steplift.exchange import Options, read_exchange
from steplift.p21.memory import collector_paused
from steplift.rdf.formats import long_literals
from steplift.sources.finding import Kind, classify
from steplift.store.files import FileRecord
from steplift.store.graph import Graph
from steplift.vocabulary import RDF, SL, FileIris, load_activity

_SMALL = 20_000
_LARGE = 1_000_000


class Parcel:
    """The triples of one named graph, as whole lines of N-Triples."""

    def __init__(self, record: FileRecord) -> None:
        self.record = record
        self.blocks = Blocks()
        self._has_long_line = False

    def write(self, lines: bytes) -> None:
        self.record = self.record._replace(triples=self.record.triples + lines.count(b"\n"))
        self.blocks.write(lines)
        if len(lines) > long_literals.LONG:
            self._has_long_line |= max(map(len, lines.split(b"\n"))) > long_literals.LONG

    def load_into(self, store: Store) -> None:
        graph = NamedNode(self.record.graph)
        store.add_graph(graph)
        if self._has_long_line:
            store.bulk_extend(self._quads(graph))
            return
        # In one call, Oxigraph sorts a million triples at a time and files all the runs at the
        # end. A call per batch would have it merge the growing database again and again.
        stream = io.BufferedReader(Joined(self.blocks), 2**16)
        # Each bulk load leaves files of its own, which is too dear for a small graph.
        load = store.load if self.record.triples < _SMALL else store.bulk_load
        with _two_processors():
            load(stream, RdfFormat.N_TRIPLES, to_graph=graph, lenient=True)

    def _quads(self, graph: NamedNode) -> Iterator[Quad]:
        fresh: dict[object, BlankNode] = defaultdict(BlankNode)
        for block in self.blocks:
            for subject, predicate, value, _ in long_literals.parse(block, RdfFormat.N_TRIPLES):
                ends = [fresh[end] if type(end) is BlankNode else end for end in (subject, value)]
                yield Quad(ends[0], predicate, ends[1], graph)


@contextmanager
def _two_processors() -> Iterator[None]:
    """Oxigraph sorts a run of some 700 MB on each processor that it sees, and has no setting."""
    allowed = sorted(os.sched_getaffinity(0)) if sys.platform == "linux" else []
    if sys.platform != "linux" or len(allowed) <= 2:
        yield
        return
    # It holds for this thread, and those that it starts. Loads side by side take other pairs.
    first = os.getpid() % (len(allowed) - 1)
    with suppress(OSError):
        os.sched_setaffinity(0, allowed[first : first + 2])
    try:
        yield
    finally:
        with suppress(OSError):
            os.sched_setaffinity(0, allowed)


def read_parcels(path: str, *, options: Options, base: str | None = None) -> list[Parcel]:
    """A Part 21 file as one graph, or an RDF file as the graphs that it has."""
    if classify(path).kind is Kind.RDF:
        return _from_rdf(path, base)
    from steplift.rdf.lifting.lifter import LiftOptions, ntriples

    with collector_paused():
        exchange = read_exchange(path, options)
        digest = exchange.source.population.digest
        parcel = Parcel(FileRecord(FileIris(digest, base).file, path, digest=digest))
        for chunk in ntriples(exchange, LiftOptions(base=base)):
            parcel.write(chunk.encode())
    if parcel.record.triples > _LARGE:
        # Give the population's memory back before the database wants its own.
        del exchange
        gc.collect()
    return [parcel]


def _as_text(quads: Iterable[Quad]) -> Iterator[bytes]:
    triples = (quad.triple for quad in quads)
    while text := serialize(islice(triples, 10_000), format=RdfFormat.N_TRIPLES):
        yield text


def _from_rdf(path: str, base: str | None) -> list[Parcel]:
    from steplift.rdf.formats.reading import read_quads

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
    content = hashlib.sha256()
    for text in _as_text(file_quads(graph, record)):
        parcel.write(text)
        content.update(text)
    # Nobody knows the file behind a graph that steplift did not load.
    parcel.record = parcel.record._replace(digest=record.digest or content.hexdigest())
    return parcel
