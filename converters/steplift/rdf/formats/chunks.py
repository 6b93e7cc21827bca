"""Our own N-Triples, taken apart for the formats that nest."""

import json

from steplift.rdf.terms import FIRST, NIL, REST

Node = dict[str, list[str]]
"""The objects of each property of one subject, all spelled as in N-Triples."""


def subjects(chunk: str) -> dict[str, Node]:
    """What a chunk says of each subject, in order of appearance."""
    found: dict[str, Node] = {}
    for line in chunk.split(" .\n")[:-1]:
        subject, property_, object_ = line.split(" ", 2)
        node = found.get(subject)
        if node is None:
            found[subject] = {property_: [object_]}
        else:
            node.setdefault(property_, []).append(object_)
    return found


def shared_blanks(nodes: dict[str, Node]) -> set[str]:
    """The blank nodes used as an object more than once, as under an attribute's two names."""
    seen: set[str] = set()
    shared: set[str] = set()
    for node in nodes.values():
        for objects in node.values():
            for object_ in objects:
                if object_[0] == "_":
                    (shared if object_ in seen else seen).add(object_)
    return shared


def members(nodes: dict[str, Node], head: str) -> list[str]:
    """The members of the RDF list that starts at `head`."""
    found = []
    while head != NIL:
        cell = nodes[head]
        found.append(cell[FIRST][0])
        head = cell[REST][0]
    return found


def literal(term: str) -> tuple[str, str]:
    """The text of a literal, and the IRI of its datatype if it has one."""
    end = term.rindex('"')
    text = term[1:end]
    return json.loads(term[: end + 1]) if "\\" in text else text, term[end + 4 : -1]
