"""Tracking the files of a store, and their paths, during a change."""

from collections.abc import Iterable
from typing import NamedTuple

from steplift.base.errors import warn
from steplift.resolution.doubts import tell_of_all
from steplift.sources.files import FileRecord, find_files
from steplift.sources.parcels import Parcel
from steplift.step.exchange import Options
from steplift.store.held import open_held, renamed_parcel
from steplift.store.writer import StoreWriter


class Change(NamedTuple):
    """What became of one file."""

    action: str
    """``loaded``, ``unchanged`` or ``removed``."""
    file: FileRecord


class Contents:
    """A store's graphs and their paths. The first path names a graph; one with none is removed."""

    def __init__(self, writer: StoreWriter, store: str) -> None:
        self.writer, self.store = writer, store
        self.paths = {graph: {file.path: file} for graph, file in writer.files.items()}
        """For each graph, its record under each path."""
        for copy in writer.copies:
            self.paths.get(copy.graph, {}).setdefault(copy.path, copy)
        self.changes: list[Change] = []

    def entries(self) -> list[FileRecord]:
        """A record for each path of each graph."""
        return [entry for own in self.paths.values() for entry in own.values()]

    def add(self, parcel: Parcel, copies: Iterable[FileRecord] = ()) -> None:
        """Add a graph that the store lacks, under its own path and those of its `copies`."""
        record = parcel.record
        self.writer.add(parcel)
        self.paths[record.graph] = {record.path: record}
        for copy in copies:
            self.paths[record.graph].setdefault(copy.path, copy._replace(graph=record.graph))
        self.changes.append(Change("loaded", record))

    def forget(self, entry: FileRecord) -> None:
        """Remove one path of a graph, and remove the graph if it has no other path."""
        own = self.paths.get(entry.graph, {})
        if own.pop(entry.path, None) and not own:
            del self.paths[entry.graph]
            self.writer.drop(entry.graph)
            self.changes.append(Change("removed", entry))

    def remove(self, names: Iterable[str]) -> list[FileRecord]:
        """Remove the files that a user names by path, name, id or graph, and return them."""
        found = find_files(self.entries(), names)
        for entry in found:
            self.forget(entry)
        for key, entry in {e.key: e for e in found if e.graph in self.paths}.items():
            other = min(self.paths[entry.graph])
            cause = f"the store keeps its content, which it also has from {other}"
            warn(f"{cause}; give the id {key} to remove it under every path", entry.name)
        return found

    def commit(self, options: Options) -> None:
        """Make the change, and warn of the doubts that it brings."""
        files, copies = self.writer.files, list[FileRecord]()
        moved = []
        for graph, own in self.paths.items():
            first, *others = (files[graph]._replace(name=e.name, path=e.path) for e in own.values())
            moved += [first] if first.path != files[graph].path else []
            copies += others
        if moved:
            with open_held(self.store) as held:
                for record in moved:
                    parcel = renamed_parcel(held, record, options)
                    self.writer.drop(record.graph)
                    self.writer.add(parcel)
        self.writer.copies = copies
        tell_of_all(self.writer.commit(options))
