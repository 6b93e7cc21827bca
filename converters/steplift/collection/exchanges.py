"""RDF, a store or a server as exchange files, for work that needs populations and not triples."""

from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

from pyoxigraph import Quad

from steplift.base.errors import StepliftError, warn
from steplift.collection.opening import open_held
from steplift.rdf.formats.reading import read_quads
from steplift.rdf.lowering.populations import populations
from steplift.records import model
from steplift.records.model import Records
from steplift.records.stated import Stated
from steplift.sources.content import exchange_content
from steplift.sources.finding import Kind, Source
from steplift.sources.parcels import file_quads, held_records
from steplift.step.exchange import Exchange, Options, interpret
from steplift.vocabulary import COLUMN, FileIris, is_fact


class LoweredFile(NamedTuple):
    name: str | None
    exchange: Exchange | None
    """None for records that no Part 21 file states, such as a table's."""
    base: str | None
    """What it was lifted under."""
    records: Records


def lowered_files(source: Source, options: Options) -> Iterator[LoweredFile]:
    """One at a time. What no Part 21 file could hold is in `Population.unreadable`."""
    if source.kind is Kind.RDF:
        quads = list(read_quads(source.name))
        own = model.Source(FileIris("0" * 24).file, source.name)
        if not (found := list(_lowered(quads, own, options))):
            cause = "the graph has no sl:File: it is not one that steplift lifted"
            if any(map(is_fact, quads)):
                cause = "it holds facts alone, whose doubts `query --name doubts` lists"
            raise StepliftError(cause, source.name)
        yield from found
        return
    with open_held(source) as graph:
        if not (records := graph.files()):
            warn("the store holds no file", source.name)
        for record in records:
            if record.kind == "table":
                yield LoweredFile(record.name, None, None, held_records(graph, record, options))
                continue
            own = model.Source(record.graph, record.name)
            found = list(_lowered(list(file_quads(graph, record)), own, options))
            if not found:
                warn(f"<{record.graph}> is left out: steplift did not lift it", record.name)
            if record.kind == "part21" and graph.has_facts():
                # These have their lines, and nobody can have edited them.
                kept = held_records(graph, record, options)
                found = [one._replace(records=kept) for one in found[:1]]
            yield from found


def _lowered(quads: list[Quad], own: model.Source, options: Options) -> Iterator[LoweredFile]:
    """The records are those of the instances, which may have been edited since the lifting."""
    stated, read = Stated(own), set()
    deque(stated.noting(quads), maxlen=0)
    if stated.files():
        tables = (COLUMN, *stated.files("TableFile"))
        lifted = (q for q in quads if not getattr(q.subject, "value", "").startswith(tables))
        found = populations(lifted, schema=options.schema, name=own.name, tolerant=True)
        quads.clear()
        for population, base, *_ in found:
            if FileIris(population.digest, base).file == own.iri:
                population.file = own.name
            content = exchange_content(interpret(population, options), base)
            read.add(content.iris.file)
            assert isinstance(content.read, Exchange)
            yield LoweredFile(population.file, content.read, base, content.records)
    if rest := stated.records(but=read):
        yield LoweredFile(None if read else own.name, None, None, rest)
