"""A file's records and triples, packed to be sent between processes and held until loaded."""

from __future__ import annotations

import io
import os
import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import islice
from typing import TYPE_CHECKING, Any

from steplift.base.blocks import Blocks, Joined
from steplift.base.errors import StepliftError
from steplift.base.limits import LONG_LINE
from steplift.records.model import Records
from steplift.sources.files import FileRecord
from steplift.vocabulary import FACT, FACT_NODE, FACTS_GRAPH

if TYPE_CHECKING:
    from pyoxigraph import NamedNode, Quad, Store

_SMALL = 20_000


class StatedFacts:
    """The facts in an RDF file. They are kept separately, since they are usually resolved again."""

    def __init__(self) -> None:
        self.blocks = Blocks()
        self.files: set[str] = set()
        self.signatures: set[str] = set()

    def noting(self, quads: Iterable[Quad]) -> Iterator[Quad]:
        """Yield the quads unchanged, and note their signatures and the files they came from."""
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
        """The headers that map to no field, if it is a table."""
        self.stated_facts: StatedFacts | None = None
        self.results: list[Any] = []
        """What the `work` given to `read` returned: one result for each STEP file or table."""
        self._has_long_line = False

    def drop_triples(self) -> None:
        self.blocks, self.record = Blocks(), self.record._replace(triples=0)

    def write(self, lines: bytes) -> None:
        """Append whole lines of N-Triples, and add them to the count of triples."""
        self.record = self.record._replace(triples=self.record.triples + lines.count(b"\n"))
        self.blocks.write(lines)
        if len(lines) > LONG_LINE:
            self._has_long_line |= max(map(len, lines.split(b"\n"))) > LONG_LINE

    def write_quads(self, quads: Iterable[Quad]) -> None:
        for text in as_ntriples(quads):
            self.write(text)

    def speaks_of_facts(self) -> bool:
        """Whether this is RDF in which a user adds facts of their own, or annotates steplift's."""
        marks = FACT.encode(), FACT_NODE.encode()
        return self.record.kind == "rdf" and any(m in b for b in self.blocks for m in marks)

    def load_into(self, store: Store, *, in_memory: bool = False) -> None:
        """Load the triples into the parcel's named graph in an Oxigraph store."""
        from pyoxigraph import NamedNode, RdfFormat

        graph = NamedNode(self.record.graph)
        store.add_graph(graph)
        if not self.record.triples and not any(self.blocks):
            return
        if self._has_long_line:
            store.bulk_extend(self.quads(graph))
            return
        # In one call, Oxigraph sorts a million triples at a time and stores all the runs at the
        # end. With one call per batch, it would merge the growing database again and again.
        stream = io.BufferedReader(Joined(self.blocks), 2**16)
        # Each bulk load leaves files of its own, which costs too much for a small graph.
        # In memory it is no faster, and takes more room.
        load = store.load if in_memory or self.record.triples < _SMALL else store.bulk_load
        with _two_processors():
            load(stream, RdfFormat.N_TRIPLES, to_graph=graph, lenient=True)

    def quads(self, graph: NamedNode) -> Iterator[Quad]:
        """The triples as quads in `graph`, with new blank nodes on each call."""
        from pyoxigraph import BlankNode, Quad, RdfFormat

        from steplift.rdf.formats import long_literals

        fresh: dict[object, BlankNode] = defaultdict(BlankNode)
        for block in self.blocks:
            for subject, predicate, value, _ in long_literals.parse(block, RdfFormat.N_TRIPLES):
                ends = [fresh[end] if type(end) is BlankNode else end for end in (subject, value)]
                yield Quad(ends[0], predicate, ends[1], graph)


def as_ntriples(quads: Iterable[Quad]) -> Iterator[bytes]:
    """Quads as chunks of N-Triples, without their graph names."""
    from pyoxigraph import RdfFormat, serialize

    triples = (quad.triple for quad in quads)
    while text := serialize(islice(triples, 10_000), format=RdfFormat.N_TRIPLES):
        yield text


@contextmanager
def _two_processors() -> Iterator[None]:
    """Run on two processors at most: Oxigraph takes about 700 MB for each, and has no setting."""
    allowed = sorted(os.sched_getaffinity(0)) if sys.platform == "linux" else []
    if sys.platform != "linux" or len(allowed) <= 2:
        yield
        return
    # The limit applies to this thread and those it starts. Concurrent loads pick other pairs.
    first = os.getpid() % (len(allowed) - 1)
    with suppress(OSError):
        os.sched_setaffinity(0, allowed[first : first + 2])
    try:
        yield
    finally:
        with suppress(OSError):
            os.sched_setaffinity(0, allowed)


def facts_parcel(chunks: Iterable[str] = ()) -> Parcel:
    """A parcel for the graph of facts, containing these N-Triples."""
    parcel = Parcel(FileRecord(FACTS_GRAPH, "facts", kind="facts"))
    for chunk in chunks:
        parcel.write(chunk.encode())
    return parcel


def bare_facts(parcels: Sequence[Parcel]) -> list[Parcel]:
    """The parcels that hold facts whose source files are not all among `parcels`."""
    files = {file for parcel in parcels for file in (*parcel.files, parcel.record.graph)}
    return [p for p in parcels if p.stated_facts and not p.stated_facts.files <= files]


def bare_facts_error(source: str) -> StepliftError:
    """The error for a source that holds facts but not the records that they came from."""
    cause = "it holds facts without the records that they came from, so it can only be queried"
    return StepliftError(f"{cause} on its own. Give the files that it was made from", source)
