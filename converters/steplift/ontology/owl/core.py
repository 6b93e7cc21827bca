"""Our own few terms, which terms/ declares in a file for each topic."""

import os
from collections.abc import Iterator

from pyoxigraph import BlankNode, Literal, NamedNode, RdfFormat, parse

from steplift import vocabulary
from steplift.base.literals import quoted
from steplift.base.moments import Moment
from steplift.base.text import files_under, read_text
from steplift.base.turtle import Blank, Node, Prefixes, statement
from steplift.records.kinds import KINDS, fields
from steplift.records.model import Link, Occupancy, Thing

_FOLDER = os.path.dirname(__file__)
_TYPE, _FIRST, _REST = (vocabulary.RDF + name for name in ("type", "first", "rest"))
_RANGES: dict[object, dict[str, str | None]] = {
    str: {"": "string"},
    bool: {"": "string"},
    int: {"": "integer"},
    float: {"": "double"},
    Link: {"": None},
    Moment: {"": "dateTime", "Day": "string"},
    Thing: {"": None, "Id": "string", "Part": "string"},
}
"""The properties of a field of each type, by the ends of their names. A link has no range."""


def core_statements(prefixes: Prefixes) -> Iterator[str]:
    """One statement for each `sl:` term, and for each outside term that they build on."""
    about: dict[object, dict[tuple[str, object], None]] = {}
    for path in files_under(os.path.join(_FOLDER, "terms"), (".ttl",)):
        for quad in parse(path=path, format=RdfFormat.TURTLE, rename_blank_nodes=True):
            about.setdefault(quad.subject, {})[quad.predicate.value, quad.object] = None

    def pairs(subject: object) -> list[tuple[str, Node]]:
        return [("a" if p == _TYPE else prefixes.iri(p), node(o)) for p, o in about[subject]]

    def node(term: object) -> Node:
        if isinstance(term, NamedNode):
            return prefixes.iri(term.value)
        if isinstance(term, Literal):
            if term.language or term.datatype.value == vocabulary.XSD + "string":
                return quoted(term.value) + (f"@{term.language}" if term.language else "")
            return f"{quoted(term.value)}^^{prefixes.iri(term.datatype.value)}"
        items = []
        while isinstance(term, BlankNode) and _FIRST in (cell := dict(iter(about[term]))):
            items.append(node(cell[_FIRST]))
            term = cell[_REST]
        return tuple(items) or Blank(*pairs(term))

    nested = {o for described in about.values() for _, o in described if isinstance(o, BlankNode)}
    for subject in about:
        if isinstance(subject, NamedNode):
            own = subject.value.startswith(vocabulary.SL)
            home = [("rdfs:isDefinedBy", f"<{vocabulary.CORE_ONTOLOGY}>")] if own else []
            yield statement(prefixes.iri(subject.value), dict.fromkeys([*pairs(subject), *home]))
        elif subject not in nested:
            yield statement("[]", pairs(subject))
    yield from _record_statements(prefixes)


def _record_statements(prefixes: Prefixes) -> Iterator[str]:
    """The terms of the other kinds of record follow from their fields."""
    home = ("rdfs:isDefinedBy", f"<{vocabulary.CORE_ONTOLOGY}>")
    for name, kind in KINDS.items():
        if kind is Occupancy:
            continue
        definition = quoted(" ".join((kind.__doc__ or "").split()))
        said = [
            ("a", "owl:Class"),
            ("rdfs:label", quoted(name.lower())),
            ("skos:definition", definition),
        ]
        yield statement(f"sl:{name}", [*said, home])
        for field in fields(kind):
            for suffix, range_ in _RANGES[field.type].items():
                type_ = "owl:DatatypeProperty" if range_ else "owl:ObjectProperty"
                label = quoted(f"{field.name.replace('_', ' ')} {suffix.lower()}".strip())
                said = [("a", type_), ("rdfs:label", label), ("rdfs:domain", f"sl:{name}")]
                said.append(
                    ("skos:definition", quoted(f"The {label[1:-1]} that an sl:{name} states."))
                )
                said += [("rdfs:range", f"xsd:{range_}")] if range_ else []
                yield statement(prefixes.iri(field.property + suffix), [*said, home])


def fact_ontology() -> str:
    """The terms of the facts, as Turtle."""
    return read_text(os.path.join(_FOLDER, "fact.ttl"))
