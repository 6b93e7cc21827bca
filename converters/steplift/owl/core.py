"""Our own few terms, which modules/core declares in a file for each topic."""

import os
from collections.abc import Iterator

from pyoxigraph import BlankNode, Literal, NamedNode, RdfFormat, parse

from steplift import vocabulary
from steplift.base.literals import quoted
from steplift.base.text import files_under
from steplift.base.turtle import Blank, Node, Prefixes, statement
from steplift.catalog.shipped import MODULES

_TYPE, _FIRST, _REST = (vocabulary.RDF + name for name in ("type", "first", "rest"))


def core_statements(prefixes: Prefixes) -> Iterator[str]:
    """One statement for each `sl:` term, and for each outside term that they build on."""
    about: dict[object, dict[tuple[str, object], None]] = {}
    for path in files_under(os.path.join(MODULES, "core"), (".ttl",)):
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
