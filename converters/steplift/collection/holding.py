"""Sources as a database on disk, which the server and its workers all read."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from tempfile import TemporaryDirectory

from pyoxigraph import Store

from steplift.collection.opening import gather
from steplift.collection.resolving import with_facts
from steplift.sources.finding import Kind, expand
from steplift.step.exchange import Options
from steplift.store.disk.catalogue import read_catalogue
from steplift.store.disk.reading import open_store
from steplift.store.graph import LocalGraph


@contextmanager
def on_disk(names: Iterable[str], options: Options, base: str) -> Iterator[tuple[LocalGraph, str]]:
    """The graph and its database's folder. All is copied, but for a lone store with its facts."""
    sources = expand(names)
    if [source.kind for source in sources] == [Kind.STORE]:
        name = sources[0].name
        while generation := read_catalogue(name).generation:
            with open_store(name) as graph:
                if not graph.has_facts():
                    break
                if read_catalogue(name).generation == generation:
                    yield graph, os.path.abspath(os.path.join(name, generation))
                    return
    with TemporaryDirectory(prefix="steplift-", ignore_cleanup_errors=True) as folder:
        parcels = with_facts(gather(sources, options, base))
        records = list({parcel.record.graph: parcel.record for parcel in parcels}.values())
        store = Store(folder)
        try:
            while parcels:
                parcels.pop().load_into(store)
            store.optimize()
        finally:
            del store  # This closes it.
        with LocalGraph(Store.read_only(folder), records) as graph:
            yield graph, folder
