"""What is known of each file in a graph."""

from typing import NamedTuple

from steplift.literals import quoted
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
    """``part21`` or ``rdf``."""
    triples: int = 0
    loaded: str | None = None
    """When it went into a store, in UTC."""
    settings: str = ""
    """The version of steplift and the options that it was read with."""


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
