"""The triples shown on the pages of one IRI."""

from collections import Counter
from collections.abc import Iterator
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from pyoxigraph import BlankNode, NamedNode, Triple

from steplift.base.display import natural
from steplift.rdf.results import Term
from steplift.views.web.blocks import ROWS
from steplift.views.web.terms import Ontologies
from steplift.views.web.triples import TYPE, About, Data, Triples, texts
from steplift.vocabulary import DCTERMS, RDFS, ROOT, SH, SKOS


class TripleRow(NamedTuple):
    part: str
    """``values`` of the node's own properties, ``links`` to it, or its ``instances``."""
    property: str
    term: Term
    source: Triples
    position: int | None = None
    """The value's position in a list that is too long for one row."""
    direct: bool = True
    """False if the link passes through a list or another blank node."""


class PropertyRows(NamedTuple):
    """The rows of one property that are on one page."""

    property: str
    rows: list[TripleRow]
    total: int


class NodeTriples:
    def __init__(self, iri: str, data: Data, terms: Ontologies) -> None:
        self.iri, self.node = iri, NamedNode(iri)
        self._terms = terms
        self._sources = (terms.ontology, terms.shapes, data) if iri.startswith(ROOT) else (data,)
        self.about: About = terms.about(iri) or data.about(self.node)
        self.rows = [*self._values(), *self._links()]
        self.pages = max(1, -(-len(self.rows) // ROWS))

    def _values(self) -> Iterator[TripleRow]:
        """A row for each value of the node, types first. A long list has a row per member."""
        for source in self._sources:
            about = source.about(self.node)
            for property_ in sorted(about, key=lambda name: name != TYPE):
                for value in about[property_]:
                    members = source.members(value) if isinstance(value, BlankNode) else None
                    if members and len(members) > 20:
                        for position, member in enumerate(members, 1):
                            yield TripleRow("values", property_, member, source, position)
                    else:
                        yield TripleRow("values", property_, value, source)

    def _links(self) -> Iterator[TripleRow]:
        """A row for each reference to this node, followed by rows for its instances."""
        found: dict[tuple[str, str], bool] = {}
        for source in self._sources:
            for property_, iri, direct in source.links_to(self.node):
                found[property_, iri] = direct or found.get((property_, iri), False)
        for property_, iri in sorted(found, key=lambda k: (k[0] == TYPE, k[0], natural(k[1]))):
            part = "instances" if property_ == TYPE else "links"
            yield TripleRow(part, property_, NamedNode(iri), source, None, found[property_, iri])

    @cached_property
    def _totals(self) -> Counter[tuple[str, str]]:
        """The number of rows on all pages, by part and property."""
        return Counter((row.part, row.property) for row in self.rows)

    def groups(self, part: str, number: int) -> list[PropertyRows]:
        """The rows of one part of a numbered page, grouped by property."""
        rows = (row for row in self.rows[(number - 1) * ROWS : number * ROWS] if row.part == part)
        by_property = groupby(rows, lambda row: row.property)
        return [
            PropertyRows(name, list(same), self._totals[part, name]) for name, same in by_property
        ]

    def triples(self, number: int) -> Iterator[Triple]:
        """The triples of one page: its links, and on page 1 the node's whole description."""
        for source in self._sources if number == 1 else ():
            yield from source.described(self.node)
        for row in self.rows[(number - 1) * ROWS : number * ROWS]:
            if row.part != "values" and row.direct and isinstance(row.term, NamedNode):
                yield Triple(row.term, NamedNode(row.property), self.node)

    @property
    def summary(self) -> str:
        """The node's definition, description, message or comment; "" if it has none."""
        return summary(self.about)


def summary(about: About) -> str:
    """A term's definition or a shape's message."""
    properties = (SKOS + "definition", DCTERMS + "description", SH + "message", RDFS + "comment")
    return next((text for name in properties for text in texts(about, name)), "")
