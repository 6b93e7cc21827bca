"""From the instances of a lifted XML file back to its nodes, so that any schema can be applied."""

from __future__ import annotations

from collections.abc import Iterator

from steplift.rdf import terms
from steplift.rdf.layouts import InstanceLayout
from steplift.rdf.lowering.decoding import ValueReader, text_of
from steplift.step.p21.population import NO_VALUE, Derived, Enum, Population, Ref, Typed, Value
from steplift.step.xml.inferred import AS_WRITTEN
from steplift.step.xml.nodes import Dangling, Document, Member, Node, TypedText

_TRUTHS = {"T": "true", "F": "false", "U": "unknown"}


class Unbinder:
    """Rebuilds the nodes of an XML file from its lowered instances."""

    def __init__(self, values: ValueReader) -> None:
        """Take the uids and the nesting out of the graph, since no instance holds them."""
        self._uids: dict[int, str] = {}
        self._parents: dict[int, int | None] = {}
        self._document = Document({}, [])
        index = values.index
        for subject in index.nodes:
            if number := values.number(subject):
                for term in index.take(subject, terms.UID):
                    self._uids[number] = text_of(term, terms.UID)
                for term in index.take(subject, terms.NESTED_IN):
                    self._parents[number] = values.number(term)

    def document(self, population: Population, layouts: dict[int, InstanceLayout]) -> Document:
        """The XML nodes of a population's instances, with their uids, nesting and fields."""
        nodes = self._document.nodes
        for number in population.instances:
            classes = layouts[number].classes if number in layouts else ()
            names = [_local(class_) for class_ in classes] or ["Unreadable"]
            # An entity that was made from element names stands before the one that it extends.
            tag = names[1] if classes[1:] and classes[0].startswith(terms.INFERRED) else names[0]
            nodes[number] = Node(number, names[0], tag, self._uids.get(number, ""), None, None)
        for number, instance in population.instances.items():
            node = nodes[number]
            node.parent = nodes.get(self._parents.get(number) or 0)
            parts = layouts[number].parts if number in layouts else ()
            fields = [field for part in parts for field in part.fields]
            for field, value in zip(fields, instance.values, strict=False):
                if field.properties and (members := list(self._members(value, node))):
                    name = _local(field.properties[0]).partition(".")[2].removesuffix(AS_WRITTEN)
                    node.fields.setdefault(name[:1].upper() + name[1:], []).extend(members)
        return self._document

    def _members(self, value: Value, holder: Node) -> Iterator[Member]:
        """A Part 21 value as the members of an XML field: nodes, typed texts or strings."""
        if isinstance(value, tuple):
            for member in value:
                yield from self._members(member, holder)
        elif type(value) is Ref:
            yield self._target(int(value), holder)
        elif isinstance(value, Typed):
            inner = list(self._members(value.value, holder))
            if inner and all(isinstance(member, Node) for member in inner):
                yield from inner  # The XML does not name the type of a SET of instances.
            else:
                is_text = len(inner) == 1 and isinstance(inner[0], str)
                yield TypedText(value.keyword, str(inner[0]) if is_text else inner)
        elif type(value) is Enum:
            yield _TRUTHS.get(value, value.lower())
        elif value is not None and value is not NO_VALUE and not isinstance(value, Derived):
            yield str(value)

    def _target(self, number: int, holder: Node) -> Node:
        """The node that a reference leads to. A missing one is made, and noted as dangling."""
        nodes, uid = self._document.nodes, self._uids.get(number, f"#{number}")
        if number not in nodes:
            nodes[number] = Node(number, "", "", uid, None, None)
        if not nodes[number].entity:
            self._document.dangling.append(Dangling(holder, uid, None))
        return nodes[number]


def _local(term: str) -> str:
    """The part of an N-Triples IRI after the ``#``."""
    return term[term.find("#") + 1 : -1]
