"""Opening any mix of SOURCEs as one graph."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from typing import TYPE_CHECKING

from pyoxigraph import Store

from steplift.base.errors import StepliftError, warn
from steplift.sources.finding import Kind, Source, expand
from steplift.store.files import FileRecord
from steplift.store.graph import Graph, LocalGraph
from steplift.vocabulary import checked_base

if TYPE_CHECKING:
    from steplift.exchange import Options
    from steplift.store.parcels import Parcel

_IN_MEMORY = 3_000_000
"""Triples beyond which a graph is put in a temporary folder."""


def open_graph(names: Iterable[str], options: Options, base: str | None = None) -> Graph:
    """One store or server is asked in place. Anything else is gathered into a graph of its own."""
    sources = expand(names)
    base = checked_base(base) if base else None
    if len(sources) == 1 and not sources[0].is_file:
        return open_held(sources[0])
    parcels = gather(sources, options, base)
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
            parcel.load_into(store)
            records.setdefault(parcel.record.graph, parcel.record)
        if on_disk:
            store.optimize()
        graph = LocalGraph(store, list(records.values()))
        graph.resources = resources.pop_all()
    return graph


def gather(sources: list[Source], options: Options, base: str | None) -> list[Parcel]:
    """The triples of every file that the sources are or hold, each file once."""
    return list(_distinct(_parcels(sources, options, base)))


def open_held(source: Source) -> Graph:
    """A store's folder, or a server."""
    if source.kind is Kind.ENDPOINT:
        from steplift.store.remote.graph import RemoteGraph

        return RemoteGraph(source.name)
    from steplift.store.disk.reading import open_store

    return open_store(source.name)


def _parcels(sources: list[Source], options: Options, base: str | None) -> Iterator[Parcel]:
    from functools import partial

    from steplift.sources.jobs import run_each
    from steplift.store.parcels import parcel_of, read_parcels

    for source in sources:
        if not source.is_file:
            with open_held(source) as graph:
                yield from (parcel_of(graph, record) for record in graph.files())
    paths = [source.name for source in sources if source.is_file]
    for path, parcels in run_each(partial(read_parcels, options=options, base=base), paths):
        if isinstance(parcels, StepliftError):
            raise parcels
        for parcel in parcels:
            parcel.record = parcel.record._replace(path=os.path.abspath(path))
            yield parcel


def _distinct(parcels: Iterable[Parcel]) -> Iterator[Parcel]:
    """A copy of a file counts once."""
    seen: dict[str, FileRecord] = {}
    for parcel in parcels:
        record = parcel.record
        first = seen.setdefault(record.graph, record)
        if first is not record and first.digest == record.digest:
            continue
        if first is not record:
            warn(f"its graph <{record.graph}> is merged with that of {first.name}", record.name)
        yield parcel
