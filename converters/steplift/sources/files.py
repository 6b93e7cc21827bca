"""What is known of each file in a graph."""

import os
from collections.abc import Collection, Iterable
from datetime import UTC, datetime
from typing import NamedTuple

from steplift.base.errors import StepliftError
from steplift.base.literals import quoted
from steplift.vocabulary import PROV, RDF, SL, XSD, load_activity


class FileRecord(NamedTuple):
    """One file, and the named graph that holds it."""

    graph: str
    name: str
    """The path as it was given."""
    path: str = ""
    """The absolute path."""
    digest: str = ""
    """The SHA-256 of the file's bytes."""
    kind: str = "part21"
    """``part21``, ``xml``, ``table`` or ``rdf``."""
    triples: int = 0
    loaded: str | None = None
    """When it went into a store, in UTC."""
    settings: str = ""
    """The versions of steplift and of its reading rules, and the options that it was read with."""

    @property
    def key(self) -> str:
        """A short name for the file that no other has: mostly the start of its digest."""
        return self.graph[-24:-12] if self.kind == "table" else self.digest[:12] or self.graph


FIELDS = {
    "graph": PROV + "generated",
    "name": SL + "sourceName",
    "path": SL + "sourcePath",
    "digest": SL + "sourceDigest",
    "kind": SL + "sourceKind",
    "triples": SL + "tripleCount",
    "loaded": PROV + "endedAtTime",
    "settings": SL + "loadSettings",
}
"""The property of an sl:Load for each field of a record."""


def now() -> str:
    return datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def provenance(record: FileRecord, node: str | None = None) -> bytes:
    """The load of a file as N-Triples, all with one subject."""
    values = {field: quoted(str(value)) for field, value in record._asdict().items()}
    values["graph"] = f"<{record.graph}>"
    values["triples"] += f"^^<{XSD}integer>"
    values["loaded"] += f"^^<{XSD}dateTime>"
    pairs = [(RDF + "type", f"<{SL}Load>"), (RDF + "type", f"<{PROV}Activity>")]
    pairs += [(FIELDS[field], value) for field, value in values.items()]
    node = node or load_activity(record.graph)
    return "".join(f"<{node}> <{predicate}> {value} .\n" for predicate, value in pairs).encode()


def printable(path: str) -> str:
    """A path as Unicode, with any bytes that are not UTF-8 spelt out."""
    return os.fsencode(path).decode("utf-8", "backslashreplace")


def find_files(records: Collection[FileRecord], names: Iterable[str]) -> list[FileRecord]:
    """The stored files that the user means, each by its graph, its key, its path or its name."""
    return list(dict.fromkeys(record for name in names for record in _find(records, name)))


def _find(records: Collection[FileRecord], name: str) -> list[FileRecord]:
    path, name = printable(os.path.abspath(name)), printable(name)
    found = (
        [record for record in records if record.graph == name]
        or [record for record in records if record.path == path]
        or [record for record in records if name in (record.name, os.path.basename(record.path))]
        or [record for record in records if len(name) >= 8 and record.key.startswith(name)]
        or [record for record in records if len(name) >= 8 and record.digest.startswith(name)]
    )
    if not found:
        raise StepliftError(f"the store has no file {name!r}; `store list` shows what it has")
    keys = {record.key: record.path for record in found}
    if len(keys) > 1:
        choices = ", ".join(f"{key} ({path})" for key, path in keys.items())
        raise StepliftError(f"{len(keys)} files answer to {name!r}; give the id of one: {choices}")
    return found


def signed(records: Collection[FileRecord]) -> list[tuple[str, str]]:
    """Files as a resolution names them."""
    return [(record.graph, record.digest) for record in records]
