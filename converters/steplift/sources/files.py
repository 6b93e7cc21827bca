"""The record kept for each file in a graph or store, and finding stored files by name."""

import os
from collections.abc import Callable, Collection, Iterable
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
    """When the file was loaded into a store, in UTC."""
    settings: str = ""
    """The versions of steplift and of its reading rules, and the options that it was read with."""

    @property
    def key(self) -> str:
        """A short unique id for the file, usually the start of its digest."""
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
"""For each field of a `FileRecord`, the property of sl:Load that holds it."""


def now() -> str:
    """The current time in UTC as ISO 8601 text, to the second."""
    return datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def provenance(record: FileRecord, node: str | None = None) -> bytes:
    """N-Triples that describe the load of a file, as one sl:Load node."""
    values = {field: quoted(str(value)) for field, value in record._asdict().items()}
    values["graph"] = f"<{record.graph}>"
    values["triples"] += f"^^<{XSD}integer>"
    values["loaded"] += f"^^<{XSD}dateTime>"
    pairs = [(RDF + "type", f"<{SL}Load>"), (RDF + "type", f"<{PROV}Activity>")]
    pairs += [(FIELDS[field], value) for field, value in values.items()]
    node = node or load_activity(record.graph)
    return "".join(f"<{node}> <{predicate}> {value} .\n" for predicate, value in pairs).encode()


def printable(path: str) -> str:
    """A path as valid Unicode, with any bytes that are not UTF-8 written as escapes."""
    return os.fsencode(path).decode("utf-8", "backslashreplace")


def find_files(records: Collection[FileRecord], names: Iterable[str]) -> list[FileRecord]:
    """The stored files that `names` refer to. Each may be a graph, a path, a name or an id."""
    return list(dict.fromkeys(record for name in names for record in _find(records, name)))


def _find(records: Collection[FileRecord], name: str) -> list[FileRecord]:
    """The stored files that one name refers to. An unknown or ambiguous name is an error."""
    path, name = printable(os.path.abspath(name)), printable(name)
    tests: list[Callable[[FileRecord], bool]] = [
        lambda record: record.graph == name,
        lambda record: record.path == path,
        lambda record: name in (record.name, os.path.basename(record.path)),
        lambda record: len(name) >= 8 and record.key.startswith(name),
        lambda record: len(name) >= 8 and record.digest.startswith(name),
    ]
    if not (found := next(filter(None, (list(filter(test, records)) for test in tests)), None)):
        raise StepliftError(f"the store has no file {name!r}; `store list` shows what it has")
    keys = {record.key: record.path for record in found}
    if len(keys) > 1:
        choices = ", ".join(f"{key} ({path})" for key, path in keys.items())
        raise StepliftError(f"{len(keys)} files match {name!r}; give the id of one: {choices}")
    return found


def signed(records: Collection[FileRecord]) -> list[tuple[str, str]]:
    """The graph and digest of each file, which record what a set of facts was resolved from."""
    return [(record.graph, record.digest) for record in records]
