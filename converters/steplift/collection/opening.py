"""Opening any mix of SOURCEs as one graph."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from functools import partial
from typing import TYPE_CHECKING

from pyoxigraph import Store

from steplift.base.errors import warn
from steplift.collection.resolving import Resolving, facts_parcel
from steplift.queries.sight import Sight
from steplift.rdf.wanted import ALL, Wanted
from steplift.sources.files import FileRecord
from steplift.sources.finding import Frame, Kind, Source, expand
from steplift.sources.parcels import Parcel, held_parcels, read_parcels
from steplift.sources.reading import Reading
from steplift.store.graph import Graph, LocalGraph
from steplift.vocabulary import FACTS_GRAPH, checked_base

if TYPE_CHECKING:
    from steplift.resolution.facts import Facts
    from steplift.step.exchange import Options

_IN_MEMORY = 3_000_000
"""Triples beyond which a graph is put in a temporary folder."""


def open_graph(
    names: Iterable[str],
    options: Options,
    base: str | None = None,
    sight: Sight | None = None,
    reading: Reading | None = None,
    query: str | None = None,
) -> Graph:
    """One store or server is asked in place. Anything else is gathered, as far as `sight` goes.

    Give `query` if the graph is for that one alone.
    """
    sources, sight = expand(names), sight or Sight()
    base = checked_base(base) if base else None
    if len(sources) == 1 and not sources[0].is_file:
        return Resolving(open_held(sources[0]), options)
    from steplift.queries.narrowing import needs

    files, parts = needs(sight, query)
    parcels = gather(sources, options, base, files, reading)
    own, facts = facts_parcel(parcels, parts)
    return graph_of([*parcels, own], facts)


def graph_of(parcels: Sequence[Parcel], facts: Facts | None) -> LocalGraph:
    with ExitStack() as resources:
        on_disk = sum(parcel.record.triples for parcel in parcels) > _IN_MEMORY
        if on_disk:
            from tempfile import TemporaryDirectory

            folder = TemporaryDirectory(prefix="steplift-", ignore_cleanup_errors=True)
            store = Store(resources.enter_context(folder))
        else:
            store = Store()
        records: dict[str, FileRecord] = {}
        for parcel in parcels:
            if parcel.record.triples or parcel.record.graph != FACTS_GRAPH:
                parcel.load_into(store)
            records.setdefault(parcel.record.graph, parcel.record)
        if on_disk:
            store.optimize()
        graph = LocalGraph(store, list(records.values()), facts)
        graph.resources = resources.pop_all()
    return graph


def gather(
    sources: list[Source],
    options: Options,
    base: str | None,
    wanted: Wanted | None = ALL,
    reading: Reading | None = None,
) -> list[Parcel]:
    """Every file that the sources are or hold, each once: its records, and the triples `wanted`."""
    return list(_distinct(_parcels(sources, options, base, wanted, reading or Reading())))


def open_held(source: Source) -> Graph:
    """A store's folder, or a server, just as it is."""
    if source.kind is Kind.ENDPOINT:
        from steplift.store.remote.graph import open_server

        return open_server(source.name)
    from steplift.store.disk.reading import open_store

    return open_store(source.name)


def _parcels(
    sources: list[Source],
    options: Options,
    base: str | None,
    wanted: Wanted | None,
    reading: Reading,
) -> Iterator[Parcel]:
    for source in sources:
        if not source.is_file:
            with open_held(source) as graph:
                yield from held_parcels(graph, options, wanted is not None)
    paths = [source.name for source in sources if source.is_file]
    work = partial(read_parcels, options=options, base=base, wanted=wanted)
    for path, parcels in reading.each(work, paths):
        for parcel in parcels:
            whole = str(path) if isinstance(path, Frame) else os.path.abspath(path)
            parcel.record = parcel.record._replace(path=whole)
            yield parcel
    reading.check()


def _distinct(parcels: Iterable[Parcel]) -> Iterator[Parcel]:
    """A copy of a file counts once."""
    seen: dict[str, FileRecord] = {}
    for parcel in parcels:
        record = parcel.record
        first = seen.setdefault(record.graph, record)
        if first is not record and first.digest == record.digest:
            if record.kind == "table" and _described(first) != _described(record):
                cause = f"it has the same content as {first.name}, so only that one is read"
                warn(f"{cause}, though steplift.toml describes them differently", record.name)
            continue
        if first is not record:
            warn(f"its graph <{record.graph}> is merged with that of {first.name}", record.name)
        yield parcel


def _described(record: FileRecord) -> str:
    from steplift.sources.finding import description

    return description(record.name)
