"""A file's triples, packed to travel between processes and to wait for their turn."""

import gc
import hashlib
import io
import os
import sys
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from itertools import groupby, islice

from pyoxigraph import BlankNode, NamedNode, Quad, RdfFormat, Store, serialize

from steplift.base.blocks import Blocks, Joined
from steplift.base.errors import warn
from steplift.base.memory import collector_paused
from steplift.base.text import file_digest
from steplift.rdf.formats import long_literals
from steplift.rdf.wanted import ALL, Wanted
from steplift.records.model import Records, Source
from steplift.sources.content import read_content
from steplift.sources.files import FileRecord
from steplift.sources.finding import Kind, classify
from steplift.step.exchange import Exchange, Options
from steplift.store.graph import Graph
from steplift.vocabulary import FACT, FACTS_GRAPH, FileIris, is_fact, load_activity

_SMALL = 20_000
_LARGE = 1_000_000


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
        self._has_long_line = False

    def write(self, lines: bytes) -> None:
        self.record = self.record._replace(triples=self.record.triples + lines.count(b"\n"))
        self.blocks.write(lines)
        if len(lines) > long_literals.LONG:
            self._has_long_line |= max(map(len, lines.split(b"\n"))) > long_literals.LONG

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


def read_parcels(
    path: str, *, options: Options, base: str | None = None, wanted: Wanted | None = ALL
) -> list[Parcel]:
    """A Part 21 file or a table as one graph, or an RDF file as the graphs that it has."""
    if classify(path).kind is Kind.RDF:
        return _from_rdf(path, options, base, wanted is not None)
    with collector_paused():
        content = read_content(path, options, base)
        parcel = Parcel(
            FileRecord(content.iris.file, str(path), "", content.digest, content.kind.value)
        )
        parcel.records = content.records
        if not isinstance(content.read, Exchange):
            parcel.other_columns = [name for table in content.read.tables for name in table.others]
        elif wanted is None:
            _warn_if_unread(content.read)
        if wanted is not None:
            from steplift.rdf.lifting.lifter import LiftOptions

            for chunk in content.ntriples(
                LiftOptions(base, options.geometry, wanted=wanted, quiet=True)
            ):
                parcel.write(chunk.encode())
    if parcel.record.triples > _LARGE:
        # Give the population's memory back before the database wants its own.
        del content
        gc.collect()
    return [parcel]


def _warn_if_unread(exchange: Exchange) -> None:
    if exchange.arm is None:
        is_mim = exchange.source.schema.family == "mim"
        why = (
            "it is in MIM form and is not mapped"
            if is_mim
            else "its schema is neither an ARM nor a MIM"
        )
        warn(
            f"{why}, so it adds nothing to the history or to other facts",
            exchange.source.population.file,
        )


def _as_text(quads: Iterable[Quad]) -> Iterator[bytes]:
    triples = (quad.triple for quad in quads)
    while text := serialize(islice(triples, 10_000), format=RdfFormat.N_TRIPLES):
        yield text


@collector_paused()
def _from_rdf(path: str, options: Options, base: str | None, triples: bool) -> list[Parcel]:
    from steplift.rdf.formats.reading import read_quads
    from steplift.records.stated import Stated
    from steplift.sources.lifted import rdf_records

    digest = file_digest(path) if os.path.isfile(path) else os.urandom(32).hex()
    own = FileRecord(FileIris(digest, base).file, path, digest=digest, kind="rdf")
    parcels: dict[str, Parcel] = defaultdict(lambda: Parcel(own))
    seen: dict[str, Stated] = {}
    facts = StatedFacts()

    def graph_of(quad: Quad) -> str:
        if is_fact(quad):
            return FACTS_GRAPH
        named = isinstance(quad.graph_name, NamedNode) and quad.graph_name.value != FACTS_GRAPH
        return getattr(quad.graph_name, "value", "") if named else own.graph

    for name, quads in groupby(read_quads(path), graph_of):
        if name == FACTS_GRAPH:
            for text in _as_text(facts.noting(quads)):
                facts.blocks.write(text)
            continue
        stated = seen.setdefault(name, Stated(Source(name, path)))
        for text in _as_text(stated.noting(quads)):
            parcels[name].write(text)
    for name, parcel in parcels.items():
        parcel.records = rdf_records(seen[name], partial(parcel.quads, NamedNode(name)), options)
        parcel.files = seen[name].files() | seen[name].files("TableFile")
        parcel.record = parcel.record._replace(graph=name)
        # Someone may say things of their own in the terms of the facts.
        if not triples and not any(FACT.encode() in block for block in parcel.blocks):
            parcel.blocks, parcel.record = Blocks(), parcel.record._replace(triples=0)
    found = list(parcels.values()) or [Parcel(own)]
    if list(parcels) == [own.graph] and len(found[0].files) == 1:
        # The triples of one lifted file go where that file's would.
        found[0].record = found[0].record._replace(graph=min(found[0].files))
    found[0].stated_facts = facts if facts.files else None
    return found


def file_quads(graph: Graph, record: FileRecord) -> Iterator[Quad]:
    """A file's graph in a store, without the record of its loading or any facts."""
    load = NamedNode(load_activity(record.graph))
    return (
        quad for quad in graph.quads(record.graph) if quad.subject != load and not is_fact(quad)
    )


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


@collector_paused()
def held_records(graph: Graph, record: FileRecord, options: Options) -> Records:
    if (kept := graph.kept_records(record)) is not None:
        return kept
    from steplift.records.stated import Stated
    from steplift.sources.lifted import rdf_records

    stated = Stated(Source(record.graph, record.name))
    deque(stated.noting(graph.record_quads(record.graph)), maxlen=0)
    return rdf_records(stated, partial(file_quads, graph, record), options)


def held_parcels(graph: Graph, options: Options, triples: bool = True) -> Iterator[Parcel]:
    """Each file of a store or a server, with its records."""
    for record in graph.files():
        whole = triples or not record.digest
        parcel = parcel_of(graph, record) if whole else Parcel(record._replace(triples=0))
        parcel.records = held_records(graph, record, options)
        yield parcel
