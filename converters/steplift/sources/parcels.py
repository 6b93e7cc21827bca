"""A file's triples, packed to travel between processes and to wait for their turn."""

import io
import os
import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import islice
from typing import Any

from pyoxigraph import BlankNode, NamedNode, Quad, RdfFormat, Store, serialize

from steplift.base.blocks import Blocks, Joined
from steplift.base.errors import StepliftError
from steplift.rdf.formats import long_literals
from steplift.records.model import Records
from steplift.sources.files import FileRecord
from steplift.vocabulary import FACT, FACT_NODE, FACTS_GRAPH

_SMALL = 20_000


class StatedFacts:
    """The facts in an RDF file. They are kept apart, since they are mostly resolved anew."""

    def __init__(self) -> None:
        self.blocks = Blocks()
        self.files: set[str] = set()
        self.signatures: set[str] = set()

    def noting(self, quads: Iterable[Quad]) -> Iterator[Quad]:
        for quad in quads:
            if quad.predicate.value == FACT + "resolvedFrom":
                self.files.add(getattr(quad.object, "value", ""))
            elif quad.predicate.value == FACT + "signature":
                self.signatures.add(str(quad.object))
            yield quad


class Parcel:
    """The records of one named graph, and its triples as whole lines of N-Triples."""

    def __init__(self, record: FileRecord) -> None:
        self.record = record
        self.blocks = Blocks()
        self.records = Records()
        self.files: set[str] = set()
        """The IRIs of the lifted files in it, if it is RDF."""
        self.other_columns: list[str] = []
        """The headers that no field takes, if it is a table."""
        self.stated_facts: StatedFacts | None = None
        self.results: list[Any] = []
        """The results of some work on its content: one for each Part 21 file or table in it."""
        self._has_long_line = False

    def drop_triples(self) -> None:
        self.blocks, self.record = Blocks(), self.record._replace(triples=0)

    def write(self, lines: bytes) -> None:
        self.record = self.record._replace(triples=self.record.triples + lines.count(b"\n"))
        self.blocks.write(lines)
        if len(lines) > long_literals.LONG:
            self._has_long_line |= max(map(len, lines.split(b"\n"))) > long_literals.LONG

    def write_quads(self, quads: Iterable[Quad]) -> None:
        for text in as_ntriples(quads):
            self.write(text)

    def speaks_of_facts(self) -> bool:
        """Whether it is RDF in which a user states facts of their own, or says more of ours."""
        marks = FACT.encode(), FACT_NODE.encode()
        return self.record.kind == "rdf" and any(m in b for b in self.blocks for m in marks)

    def load_into(self, store: Store) -> None:
        graph = NamedNode(self.record.graph)
        store.add_graph(graph)
        if not self.record.triples and not any(self.blocks):
            return
        if self._has_long_line:
            store.bulk_extend(self.quads(graph))
            return
        # In one call, Oxigraph sorts a million triples at a time and files all the runs at the
        # end. A call per batch would have it merge the growing database again and again.
        stream = io.BufferedReader(Joined(self.blocks), 2**16)
        # Each bulk load leaves files of its own, which is too dear for a small graph.
        load = store.load if self.record.triples < _SMALL else store.bulk_load
        with _two_processors():
            load(stream, RdfFormat.N_TRIPLES, to_graph=graph, lenient=True)

    def quads(self, graph: NamedNode) -> Iterator[Quad]:
        fresh: dict[object, BlankNode] = defaultdict(BlankNode)
        for block in self.blocks:
            for subject, predicate, value, _ in long_literals.parse(block, RdfFormat.N_TRIPLES):
                ends = [fresh[end] if type(end) is BlankNode else end for end in (subject, value)]
                yield Quad(ends[0], predicate, ends[1], graph)


def as_ntriples(quads: Iterable[Quad]) -> Iterator[bytes]:
    triples = (quad.triple for quad in quads)
    while text := serialize(islice(triples, 10_000), format=RdfFormat.N_TRIPLES):
        yield text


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


def facts_parcel(chunks: Iterable[str] = ()) -> Parcel:
    """The graph of the facts, with these N-Triples in it."""
    parcel = Parcel(FileRecord(FACTS_GRAPH, "facts", kind="facts"))
    for chunk in chunks:
        parcel.write(chunk.encode())
    return parcel


def bare_facts(parcels: Sequence[Parcel]) -> list[Parcel]:
    """The RDF files that hold facts without the files that those follow from."""
    files = {file for parcel in parcels for file in (*parcel.files, parcel.record.graph)}
    return [p for p in parcels if p.stated_facts and not p.stated_facts.files <= files]


def bare_facts_error(source: str) -> StepliftError:
    cause = "it holds facts without the records that they follow from, so it can only be asked"
    return StepliftError(f"{cause} on its own; give the files that it was made from", source)
