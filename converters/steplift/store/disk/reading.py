"""Reading a store on disk.

A store is a catalogue and generations of an Oxigraph database. A generation never changes once
the catalogue names it, so any number of readers can have it open while a writer makes the next.
"""

import os
from contextlib import ExitStack, suppress

from pyoxigraph import Store

from steplift.base.errors import StepliftError
from steplift.records.model import Records
from steplift.resolution.version import VERSION
from steplift.sources.files import FileRecord
from steplift.store.disk.catalogue import Catalogue, read_catalogue
from steplift.store.disk.locks import locked
from steplift.store.graph import LocalGraph

READERS = "readers.lock"
"""A file in each generation. Readers lock it, so that no writer deletes that generation."""


class DiskGraph(LocalGraph):
    keeps_records = True

    def __init__(self, store: Store, catalogue: Catalogue, folder: str) -> None:
        super().__init__(store, list(catalogue.files))
        self.folder, self.copies = os.path.abspath(folder), list(catalogue.copies)
        self.triples += catalogue.fact_triples
        self._is_current = catalogue.facts == VERSION

    def has_facts(self) -> bool:
        """Whether the stored facts were resolved by the current version of the rules."""
        return self._is_current

    def kept_records(self, record: FileRecord) -> Records | None:
        """A file's saved records; None if the store's facts are of another version."""
        from steplift.store.disk.kept import KeptRecords

        return KeptRecords(self.folder).read(record.graph) if self._is_current else None


def open_store(folder: str) -> LocalGraph:
    """The store as it is now. Later loads do not change what this graph holds."""
    catalogue = read_catalogue(folder)
    while catalogue.generation:
        data = os.path.join(folder, catalogue.generation)
        with ExitStack() as resources:
            held = False
            with suppress(FileNotFoundError):
                held = resources.enter_context(locked(os.path.join(data, READERS), shared=True))
            catalogue, before = read_catalogue(folder), catalogue
            if catalogue.generation != before.generation:
                continue
            if not held:
                raise StepliftError(f"the store is damaged: {before.generation} is missing", folder)
            try:
                graph = DiskGraph(Store.read_only(data), catalogue, data)
            except (OSError, RuntimeError) as error:
                raise StepliftError(f"cannot open the store: {error}", folder) from None
            graph.resources = resources.pop_all()
            return graph
    return LocalGraph(Store(), [])
