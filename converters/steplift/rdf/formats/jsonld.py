"""JSON-LD 1.1, a node object to a line. Its context stands in the document itself."""

import json
from collections.abc import Iterable, Iterator
from functools import lru_cache

from steplift.base.errors import StepliftError
from steplift.rdf.formats.chunks import Node, literal, members, shared_blanks, subjects
from steplift.rdf.terms import FIRST, NIL, TYPE
from steplift.vocabulary import LIFTED_PREFIXES

# Each body puts a comma before each of its objects, so the list opens with one that says nothing.
HEAD = (
    f'{{"@context": {json.dumps({"@version": 1.1, **LIFTED_PREFIXES}, indent=1)},\n"@graph": [{{}}'
)
TAIL = "\n]}\n"

_encode = json.JSONEncoder(ensure_ascii=False, check_circular=False).encode


@lru_cache(4096)
def _compact(iri: str) -> str:
    """An IRI as a prefixed name where possible. One that would be misread as such is an error."""
    for prefix, namespace in LIFTED_PREFIXES.items():
        if iri.startswith(namespace):
            return f"{prefix}:{iri[len(namespace) :]}"
        if iri.startswith(f"{prefix}:") and not iri.startswith(f"{prefix}://"):
            raise StepliftError(f"JSON-LD would misread the IRI <{iri}> as a prefixed name")
    return iri


def objects(chunks: Iterable[str]) -> Iterator[str]:
    """The JSON-LD node objects for each chunk of N-Triples, each preceded by a comma."""
    for chunk in chunks:
        yield _Chunk(chunk).text()


class _Chunk:
    def __init__(self, text: str) -> None:
        self.nodes = subjects(text)
        self.shared = shared_blanks(self.nodes)

    def text(self) -> str:
        """The chunk's node objects as JSON text. A blank node used only once is nested in place."""
        return "".join(
            ",\n" + _encode({"@id": _identifier(subject), **self.node(node)})
            for subject, node in self.nodes.items()
            if subject[0] != "_" or subject in self.shared
        )

    def node(self, node: Node) -> dict[str, object]:
        """A node's types and properties as a JSON-LD object, without its ``@id``."""
        found: dict[str, object] = {}
        for property_, terms in node.items():
            if property_ == TYPE:
                found["@type"] = [_compact(term[1:-1]) for term in terms]
            else:
                values = [*map(self.value, terms)]
                found[_compact(property_[1:-1])] = values if len(values) > 1 else values[0]
        return found

    def value(self, term: str) -> object:
        """An N-Triples term as a JSON-LD literal, reference, list or nested node."""
        if term[0] == '"':
            text, datatype = literal(term)
            return {"@value": text, "@type": _compact(datatype)} if datatype else text
        if term[0] == "<" or term in self.shared:
            return {"@list": []} if term == NIL else {"@id": _identifier(term)}
        if FIRST in self.nodes[term]:
            return {"@list": [*map(self.value, members(self.nodes, term))]}
        return self.node(self.nodes[term])


def _identifier(term: str) -> str:
    """The ``@id`` of a term: its blank node label or its compact IRI."""
    return term if term[0] == "_" else _compact(term[1:-1])
