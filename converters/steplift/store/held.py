"""Taking files, with their records, out of a store or a server."""

import hashlib
import os
from collections import deque
from collections.abc import Iterator
from functools import partial

from pyoxigraph import Literal, NamedNode, Quad

from steplift.base.memory import collector_paused
from steplift.records.model import Records, Source
from steplift.sources.files import FileRecord
from steplift.sources.finding import is_url
from steplift.sources.parcels import Parcel
from steplift.step.exchange import Options
from steplift.store.graph import Graph
from steplift.vocabulary import SL, is_fact, load_activity


def open_held(name: str) -> Graph:
    """Open a store's folder or a server's URL, without updating its facts."""
    if is_url(name):
        from steplift.store.remote.graph import open_server

        return open_server(name)
    from steplift.store.disk.reading import open_store

    return open_store(name)


def file_quads(graph: Graph, record: FileRecord) -> Iterator[Quad]:
    """A file's graph in a store, without the record of its loading or any facts."""
    load = NamedNode(load_activity(record.graph))
    return (q for q in graph.quads(record.graph) if q.subject != load and not is_fact(q))


def parcel_of(graph: Graph, record: FileRecord) -> Parcel:
    """The triples of one stored file."""
    parcel = Parcel(record._replace(triples=0))
    parcel.write_quads(file_quads(graph, record))
    if not record.digest:
        # Nobody knows the file behind a graph that steplift did not load.
        digest = hashlib.sha256(b"".join(parcel.blocks)).hexdigest()
        parcel.record = parcel.record._replace(digest=digest)
    return parcel


@collector_paused()
def held_records(graph: Graph, record: FileRecord, options: Options) -> Records:
    """A stored file's records: the saved ones if they are current, else read from its triples."""
    if (kept := graph.kept_records(record)) is not None:
        return kept
    from steplift.records.stated import Stated
    from steplift.sources.lifted import rdf_records

    stated = Stated(Source(record.graph, record.name))
    deque(stated.noting(graph.record_quads(record.graph)), maxlen=0)
    return rdf_records(stated, partial(file_quads, graph, record), options)


def held_parcels(graph: Graph, options: Options, triples: bool = True) -> Iterator[Parcel]:
    """Each stored file with its records. Without `triples`, only RDF files bring theirs."""
    for record in graph.files():
        whole = triples or (record.kind == "rdf" and record.loaded)
        parcel = parcel_of(graph, record) if whole else Parcel(record._replace(triples=0))
        parcel.records = held_records(graph, record, options)
        yield parcel


def renamed_parcel(graph: Graph, record: FileRecord, options: Options) -> Parcel:
    """A stored file as it would be had it been read from the path in `record`."""
    from steplift.records.stated import Stated
    from steplift.sources.lifted import rdf_records

    file, name = NamedNode(record.graph), Literal(os.path.basename(record.name))
    naming = () if record.kind == "rdf" else (SL + "fileName", SL + "tableName")
    quads = (
        Quad(file, q.predicate, name) if q.subject == file and q.predicate.value in naming else q
        for q in file_quads(graph, record)
    )
    parcel, stated = Parcel(record._replace(triples=0)), Stated(Source(record.graph, record.name))
    parcel.write_quads(stated.noting(quads))
    parcel.records = rdf_records(stated, partial(parcel.quads, file), options)
    return parcel
