"""The interface for changing a store, whether it is on disk or on a server."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager

from steplift.resolution.doubts import Doubt
from steplift.sources.files import FileRecord
from steplift.sources.finding import is_url
from steplift.sources.parcels import Parcel
from steplift.step.exchange import Options


class StoreWriter(ABC):
    """One change to a store. Readers see none of it before `commit`, and then all."""

    files: dict[str, FileRecord]
    """By graph: what the store will hold once this change is made."""
    copies: list[FileRecord]
    """The other paths of files that were loaded from several."""

    @abstractmethod
    def add(self, parcel: Parcel) -> None:
        """Add a graph that is not among `files`."""

    @abstractmethod
    def drop(self, graph: str) -> None: ...

    @abstractmethod
    def commit(self, options: Options) -> list[Doubt]:
        """Make the change, with its facts, and give the doubts that it brings."""


@contextmanager
def writing_to(store: str, graph_store: str | None = None) -> Iterator[StoreWriter]:
    """Yield a writer for a folder or a URL. Changes that are not committed are discarded."""
    if is_url(store):
        from steplift.store.remote.upload import writing_to_server

        with writing_to_server(store, graph_store) as writer:
            yield writer
    else:
        from steplift.store.disk.generations import writing_to_folder

        with writing_to_folder(store) as writer:
            yield writer
