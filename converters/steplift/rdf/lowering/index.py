"""A graph held for lowering. Triples are taken out as they are used, so what is left is known."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from sys import intern
from typing import TYPE_CHECKING, Any

from steplift.base.literals import quoted
from steplift.rdf.formats.chunks import Node
from steplift.rdf.terms import FIRST, NIL, REST
from steplift.vocabulary import PREFIXES, XSD

if TYPE_CHECKING:
    from pyoxigraph import Quad, Triple


class Unwritable(Exception):
    """Why some part of the graph has no Part 21 form. The catcher knows whose part it is."""

    def __init__(self, cause: str, component: str = "Node") -> None:
        super().__init__(cause)
        self.component = component


def brief(term: str) -> str:
    """A term as a message shows it."""
    for prefix, namespace in PREFIXES.items():
        if term.startswith(f"<{namespace}"):
            return f"{prefix}:{term[len(namespace) + 1 : -1]}"
    if term[0] == "_":
        return "a blank node"
    return term if len(term) <= 120 else term[:120] + "..."


class TripleIndex:
    """A graph's triples by subject and property. Terms are strings, as in N-Triples."""

    def __init__(self, statements: Iterable[Triple | Quad]) -> None:
        from pyoxigraph import BlankNode, DefaultGraph, Literal, NamedNode, Quad

        self.nodes: dict[str, Node] = {}
        self.graphs: dict[str, str] = {}
        """The named graph in which each subject first appears."""
        self.used: set[str] = set()
        """The nodes read as values. They stay, since two properties may share one."""
        names: dict[Any, str] = {}
        nodes, plain = self.nodes, NamedNode(f"{XSD}string")

        def name(term: Any) -> str:
            """A pyoxigraph term as an N-Triples string. Blank nodes get new labels."""
            if type(term) is Literal:
                text = quoted(term.value)
                if term.language:
                    return f"{text}@{term.language}"
                return text if term.datatype == plain else f"{text}^^{term.datatype}"
            found = names[term] = (
                f"_:b{len(names)}" if type(term) is BlankNode else intern(str(term))
            )
            return found

        size, known = 0, names.get
        for size, statement in enumerate(statements, 1):  # noqa: B007
            s, p, o = statement.subject, statement.predicate, statement.object
            subject, property_, object_ = (
                known(s) or name(s),
                known(p) or name(p),
                known(o) or name(o),
            )
            node = nodes.get(subject)
            if node is None:
                nodes[subject] = {property_: [object_]}
                if type(statement) is Quad and type(statement.graph_name) is not DefaultGraph:
                    self.graphs[subject] = known(statement.graph_name) or name(statement.graph_name)
            elif property_ in node:
                node[property_].append(object_)
            else:
                node[property_] = [object_]
        # Shared nodes could make a small graph stand for an endless file.
        self._budget = 10 * size + 1_000_000

    def take(self, subject: str, property_: str) -> list[str]:
        """Remove a subject's triples with this property, and return their distinct objects."""
        node = self.nodes.get(subject)
        return distinct(node.pop(property_, [])) if node else []

    def take_one(self, subject: str, property_: str) -> str | None:
        """Like `take`, but return the only object, or None. Several raise `Unwritable`."""
        return only(self.take(subject, property_), property_)

    def visit(self, subject: str) -> Node:
        """Return a value's node and mark it as used. Too many visits in all raise `Unwritable`."""
        self._budget -= 1
        if self._budget < 0:
            raise Unwritable("lists or blank nodes are shared too often to write out each use")
        self.used.add(subject)
        return self.nodes.get(subject, {})

    def members(self, head: str) -> list[str]:
        """The terms in the RDF list at `head`. A broken or cyclic list raises `Unwritable`."""
        found, seen = [], set()
        while head != NIL:
            cell = self.visit(head)
            first, rest = only(cell.get(FIRST, []), FIRST), only(cell.get(REST, []), REST)
            if first is None or rest is None:
                raise Unwritable("a list is broken: a cell lacks its rdf:first or its rdf:rest")
            if head in seen:
                raise Unwritable(
                    "a list runs in a circle: an rdf:rest leads back to an earlier cell"
                )
            seen.add(head)
            found.append(first)
            head = rest
        return found

    def reachable(self, objects: Iterable[str]) -> list[str]:
        """These terms and those under the blank ones, which then count as read."""
        found = list(dict.fromkeys(objects))
        seen = set(found)
        for term in found:
            if term[0] == "_":
                under = {o for several in self.visit(term).values() for o in several}
                found += under - seen
                seen |= under
        return found

    def closure(self, subject: str, node: Node) -> Iterator[str]:
        """The lines of `node`, and of the blank nodes under it, which are taken out."""
        pending = [(subject, node)]
        for subject, node in pending:
            for property_, objects in node.items():
                for object_ in distinct(objects):
                    yield f"{subject} {property_} {object_} .\n"
                    if object_[0] == "_" and object_ in self.nodes and object_ not in self.used:
                        pending.append((object_, self.nodes.pop(object_)))


def distinct(objects: list[str]) -> list[str]:
    return objects if len(objects) < 2 else list(dict.fromkeys(objects))


def only(objects: list[str], property_: str) -> str | None:
    """The one distinct object, or None if there is none. Several raise `Unwritable`."""
    if len(objects) > 1 and len(objects := distinct(objects)) > 1:
        shown = ", ".join(map(brief, objects[:3]))
        cause = f"{brief(property_)} takes one value but has {len(objects)}: {shown}"
        raise Unwritable(cause, "MaxCount")
    return objects[0] if objects else None
