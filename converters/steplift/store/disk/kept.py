"""The records of a store's files, saved beside its database because that is faster to read."""

import hashlib
import os
import zlib
from collections.abc import Iterable
from contextlib import suppress

from steplift.base.errors import StepliftError
from steplift.records.kinds import GROUPS
from steplift.records.model import Records
from steplift.records.packing import packed, unpacked
from steplift.store.disk.catalogue import sync

FOLDER = "records"


class KeptRecords:
    """One file for each graph and group of records. A file never changes once it is written."""

    def __init__(self, generation: str) -> None:
        self._folder = os.path.join(generation, FOLDER)

    def _path(self, graph: str, group: str) -> str:
        """The path of the file that holds one group of a graph's records."""
        return os.path.join(
            self._folder, f"{hashlib.sha256(graph.encode()).hexdigest()[:32]}.{group}"
        )

    def groups(self, graph: str) -> set[str]:
        """The groups in which a graph has records."""
        return {group for group in GROUPS if os.path.exists(self._path(graph, group))}

    def read(self, graph: str, groups: Iterable[str] = GROUPS) -> Records:
        """A graph's saved records in these groups. A missing or bad file raises an error."""
        found = Records()
        try:
            with open(self._path(graph, "groups"), encoding="ascii") as stream:
                held = stream.read().split()
            for group in filter(held.__contains__, groups):
                with open(self._path(graph, group), "rb") as binary:
                    found.update(unpacked(binary.read()))
        except (OSError, ValueError, LookupError, TypeError, zlib.error) as error:
            store = os.path.dirname(os.path.dirname(self._folder))
            cause = f"the store is damaged: the records of <{graph}> cannot be read ({error})"
            raise StepliftError(cause, store) from None
        return found

    def write(self, graph: str, records: Records) -> set[str]:
        """Save a graph's records, and return the groups that they are in."""
        os.makedirs(self._folder, exist_ok=True)
        self.remove(graph)
        contents = {group: data for group in GROUPS if (data := packed(records, group))}
        for name, data in [*contents.items(), ("groups", " ".join(contents).encode())]:
            with open(self._path(graph, name), "xb") as stream:
                stream.write(data)
            sync(stream.name)
        return set(contents)

    def remove(self, graph: str) -> None:
        """Delete a graph's saved records, if it has any."""
        for name in (*GROUPS, "groups"):
            with suppress(FileNotFoundError):
                os.unlink(self._path(graph, name))
