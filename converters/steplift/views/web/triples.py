"""Looking triples up by subject or by object, in an order that depends only on the triples."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property, lru_cache
from typing import TypeAlias

from pyoxigraph import BlankNode, Literal, NamedNode, Quad, QuerySolutions, Triple

from steplift.base.display import natural
from steplift.rdf.results import Term
from steplift.store.graph import Graph
from steplift.vocabulary import FACTS_GRAPH, PREFIXES, RDF

Node: TypeAlias = NamedNode | BlankNode
About: TypeAlias = dict[str, list[Term]]
"""The values of each property."""

TYPE, FIRST, REST, NIL = (RDF + name for name in ("type", "first", "rest", "nil"))
_CLASSES = """SELECT ?class (COUNT(DISTINCT ?node) AS ?count)
{ ?node a ?class FILTER(isIRI(?node) && isIRI(?class)) } GROUP BY ?class"""


def relabelled(quads: Iterable[Quad], prefix: str) -> Iterator[Triple]:
    """The triples with blank nodes numbered in order. A parser names them at random."""
    labels: dict[BlankNode, BlankNode] = {}

    def label(node: BlankNode) -> BlankNode:
        if node not in labels:
            labels[node] = BlankNode(f"{prefix}{len(labels)}")
        return labels[node]

    for quad in quads:
        subject, value = quad.subject, quad.object
        yield Triple(
            label(subject) if isinstance(subject, BlankNode) else subject,
            quad.predicate,
            label(value) if isinstance(value, BlankNode) else value,
        )


def texts(about: About, property_: str) -> list[str]:
    """The literals and IRIs among a property's values."""
    return [t.value for t in about.get(property_, ()) if isinstance(t, Literal | NamedNode)]


class Triples(ABC):
    def __init__(self) -> None:
        self._holders: dict[BlankNode, tuple[str, str] | None] = {}

    @abstractmethod
    def about(self, node: Node) -> About:
        """The values of each property of a node."""

    @abstractmethod
    def pointing_at(self, node: Node) -> Iterable[tuple[str, Node]]:
        """The property and the subject of each triple with this object."""

    def links_to(self, node: NamedNode) -> Iterator[tuple[str, str, bool]]:
        """Property and IRI of what refers to a node, and whether it does so directly."""
        for property_, subject in self.pointing_at(node):
            if isinstance(subject, NamedNode):
                yield property_, subject.value, True
            elif holder := self._holder(subject):
                yield *holder, False

    def _holder(self, node: BlankNode) -> tuple[str, str] | None:
        """The property and the IRI that lead to a blank node, through any other blank nodes."""
        climbed, found = {node}, None
        while node not in self._holders:
            step = min(self.pointing_at(node), key=str, default=None)
            if step is None or step[1] in climbed:
                break
            if isinstance(step[1], NamedNode):
                found = step[0], step[1].value
                break
            climbed.add(node := step[1])
        found = found or self._holders.get(node)
        if len(climbed) > 8:  # Cached, or each member of a long list would walk it again.
            self._holders.update(dict.fromkeys(climbed, found))
        return found

    def members(self, node: BlankNode) -> list[Term] | None:
        """The members of an rdf:List; None for any other node."""
        found: list[Term] = []
        cell: Term = node
        seen = set()
        while isinstance(cell, BlankNode) and cell not in seen:
            seen.add(cell)
            about = self.about(cell)
            if {name: len(values) for name, values in about.items()} != {FIRST: 1, REST: 1}:
                return None
            found += about[FIRST]
            cell = about[REST][0]
        return found if cell == NamedNode(NIL) else None

    def described(self, node: NamedNode) -> Iterator[Triple]:
        """A node's triples, and those of the blank nodes under it."""
        queue: list[Node] = [node]
        seen = set()
        for subject in queue:
            for property_, values in self.about(subject).items():
                predicate = NamedNode(property_)
                for value in values:
                    yield Triple(subject, predicate, value)
                    if isinstance(value, BlankNode) and value not in seen:
                        seen.add(value)
                        queue.append(value)


class ParsedTriples(Triples):
    """Triples kept exactly as parsed. A store would change the datatypes of numbers."""

    def __init__(self) -> None:
        super().__init__()
        self.subjects: dict[Node, About] = {}
        self._incoming: dict[Node, list[tuple[str, Node]]] = defaultdict(list)

    def add(self, triples: Iterable[Triple]) -> None:
        """Add triples, skipping those whose subject an earlier call described."""
        described = set(self.subjects)
        for triple in triples:
            subject, property_, value = triple.subject, triple.predicate.value, triple.object
            if isinstance(subject, Node) and subject not in described:
                self.subjects.setdefault(subject, {}).setdefault(property_, []).append(value)
                if isinstance(value, Node):
                    self._incoming[value].append((property_, subject))

    def about(self, node: Node) -> About:
        """The values of each property of a node, in the order in which they were parsed."""
        return self.subjects.get(node, {})

    def pointing_at(self, node: Node) -> Iterable[tuple[str, Node]]:
        """The property and the subject of each triple with this object."""
        return self._incoming.get(node, ())


class Data(Triples):
    """The union of a store's graphs."""

    def __init__(self, graph: Graph) -> None:
        super().__init__()
        self.graph = graph
        self._about = lru_cache(4096)(self._read)

    def match(
        self, subject: Node | None, property_: str | None, value: Term | None
    ) -> Iterator[Quad]:
        """The quads with this subject, property and value. None matches anything."""
        predicate = NamedNode(property_) if property_ else None
        return self.graph.local().quads_for_pattern(subject, predicate, value)

    def has(self, subject: Node | None, property_: str | None, value: Term | None) -> bool:
        """Whether any triple has this subject, property and value. None matches anything."""
        return next(self.match(subject, property_, value), None) is not None

    def about(self, node: Node) -> About:
        """The sorted values of each property of a node. Recent nodes are cached."""
        return self._about(node)

    def _read(self, node: Node) -> About:
        """Read the sorted values of each property of a node from the store."""
        found: dict[str, set[Term]] = defaultdict(set)
        for quad in self.match(node, None, None):
            found[quad.predicate.value].add(quad.object)
        return {
            name: sorted(found[name], key=lambda term: natural(str(term)))
            if len(found[name]) > 1
            else list(found[name])
            for name in sorted(found)
        }

    def pointing_at(self, node: Node) -> Iterable[tuple[str, Node]]:
        """The property and the subject of each triple with this object."""
        quads = self.match(None, None, node)
        return ((q.predicate.value, q.subject) for q in quads if isinstance(q.subject, Node))

    def having(self, property_: str, value: str) -> list[str]:
        """The IRIs with a property whose value is this IRI."""
        subjects = (quad.subject for quad in self.match(None, property_, NamedNode(value)))
        return sorted({s.value for s in subjects if isinstance(s, NamedNode)}, key=natural)

    @cached_property
    def classes(self) -> dict[str, int]:
        """How many named nodes each class has."""
        return dict(sorted((iri or "", int(n or 0)) for iri, n in self.rows(_CLASSES, None)))

    def rows(self, query: str, graph: str | None = FACTS_GRAPH) -> list[list[str | None]]:
        """Run a SELECT on one graph, or on all if None, and return its cells as text."""
        found = self.graph.local().query(
            query,
            prefixes=PREFIXES,
            default_graph=NamedNode(graph) if graph else None,
            use_default_graph_as_union=not graph,
        )
        assert isinstance(found, QuerySolutions)
        return [[getattr(term, "value", None) for term in row] for row in found]
