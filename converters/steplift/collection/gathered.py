"""A graph that is put together in this process, from the parcels of some sources."""

from collections.abc import Iterable, Sequence

from pyoxigraph import Store

from steplift.base.memory import discard
from steplift.resolution.parts import Properties
from steplift.sources.parcels import Parcel, facts_parcel
from steplift.store.graph import LocalGraph
from steplift.vocabulary import FACTS_GRAPH

IN_MEMORY = 3_000_000
"""Triples beyond which a graph is put in a temporary folder."""


class GatheredGraph(LocalGraph):
    def __init__(
        self,
        parcels: Sequence[Parcel],
        parts: set[str] | None,
        properties: Properties | None = None,
        *,
        shared: bool = False,
    ) -> None:
        """`parts` and `properties` are those of the facts among the parcels; None for all.

        A `shared` graph is on disk and read-only, so that other processes can open its `folder`.
        """
        self.parts, records = parts, {p.record.graph: p.record for p in reversed(parcels)}
        self.properties, folder = properties, None
        if shared or sum(parcel.record.triples for parcel in parcels) > IN_MEMORY:
            from tempfile import TemporaryDirectory

            folder = TemporaryDirectory(prefix="steplift-", ignore_cleanup_errors=True)
        super().__init__(Store(folder.name if folder else None), [*records.values()][::-1])
        try:
            self.folder = self.resources.enter_context(folder) if folder else ""
            for parcel in parcels:
                if parcel.record.triples or parcel.record.graph != FACTS_GRAPH:
                    parcel.load_into(self.local(), in_memory=not folder)
            if folder:
                self.local().optimize()
            if shared:
                self._store = None  # This closes it for writing.
                self._store = Store.read_only(self.folder)
        except BaseException:
            self.close()
            raise

    def can_serve(self, parts: Iterable[str] | None, properties: Properties | None) -> bool:
        """Whether this graph can be extended for a query: not if it was cut down for another."""
        extracts = {part for part in self.parts or () if "=" in part}
        has_properties = self.properties is None or self.properties == properties
        return has_properties and extracts <= {*(parts or ())}

    def close(self) -> None:
        if not self.folder:
            discard(self._store)
        super().close()

    def extend(self, chunks: Iterable[str], parts: Iterable[str]) -> None:
        """Add more parts of the facts, from their N-Triples."""
        # In memory each chunk is loaded as it comes, which saves compressing it.
        for batch in [chunks] if self.folder else ([chunk] for chunk in chunks):
            facts_parcel(batch).load_into(self.local(), in_memory=not self.folder)
        self.parts = {*(self.parts or ()), *parts}
