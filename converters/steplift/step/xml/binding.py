"""Binding the nodes of an XML file to a schema, which gives the instances of its population.

What the schema lacks is bound to entities and attributes that are made from the element names.
With no schema, that is everything.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from steplift.step.catalog import choose
from steplift.step.exchange import Model
from steplift.step.express.layout import ValueSlot
from steplift.step.express.model import Attribute, Entity, underlying
from steplift.step.express.schema import Schema
from steplift.step.p21.population import DERIVED, Form, Instance, Population, Section, Value
from steplift.step.xml.inferred import AS_WRITTEN, Inferred, is_inferred
from steplift.step.xml.nodes import PLAIN_ID, Member, Node, TypedText
from steplift.step.xml.values import Values, admits

_CONTAINERS = ("relating", "assignedto")
"""The attributes that a containing instance most often stands for."""

_Fields = dict[str, list[Member]]


def bind(population: Population) -> Model:
    """Choose the schema of an XML file, and give its population the instances."""
    assert population.xml
    nodes = [node for node in population.xml.nodes.values() if node.entity]
    schema = choose(population.schema_names, population.schema_paths, population.file).schema
    is_named = schema.name.lower() in population.schema_names
    known = sum(node.entity.lower() in schema.entities for node in nodes)
    is_usable = bool(schema.entities) and (is_named or 2 * known > len(nodes))
    binder = _Binder(schema if is_usable else None, nodes)
    population.instances = {node.number: binder.instance(node) for node in nodes}
    population.sections = [Section(None, len(nodes))]
    return Model(population, binder.schema, not is_usable)


class _Binder:
    def __init__(self, given: Schema | None, nodes: list[Node]) -> None:
        self._inferred = Inferred(given)
        self.schema = self._inferred.schema
        self._declared: dict[Node, Entity] = {}
        """The most specific entity of the schema that each node is known to be of."""
        self._values = Values(self._inferred, self._declared.get)
        self._containers: dict[Node, _Fields] = defaultdict(dict)
        """For a nested instance, the attribute that its containment stands for."""
        self._forms: dict[str, Form] = {}
        for node in nodes if given else ():
            if entity := self.schema.entities.get(node.entity.lower()) or self._by_tag(node):
                self._declared[node] = entity
        self._fields = {node: self._sorted_fields(node) for node in nodes}
        self._keywords = {node: self._keyword(node) for node in nodes}

    def _by_tag(self, node: Node) -> Entity | None:
        """The entity that a node's tag implies, as an attribute of its parent or else by name."""
        outer = self._declared.get(node.parent) if node.parent else None
        attribute = outer.visible.get(node.tag.lower()) if outer else None
        type_ = underlying(attribute.type) if attribute else None
        return type_ if isinstance(type_, Entity) else self.schema.entities.get(node.tag.lower())

    def _sorted_fields(self, node: Node) -> _Fields:
        """A node's fields, under the names of the attributes that will hold them."""
        entity = self._declared.get(node)
        found: _Fields = {}
        for name, members in node.fields.items():
            attribute = entity.visible.get(name.lower()) if entity else None
            held: list[Member] = []
            if attribute is None:
                rest = [member for member in members if not self._contains(node, member)]
            else:
                (held, rest), name = _split(members, attribute), name + AS_WRITTEN
                found.setdefault(attribute.key, []).extend(held)
            if rest:
                found.setdefault(name, []).extend(rest)
        return found

    def _contains(self, outer: Node, member: Member) -> bool:
        """Let `outer` fill a mandatory attribute that a member omits; return whether it did."""
        entity = self._declared.get(member) if isinstance(member, Node) else None
        if entity is None or not isinstance(member, Node) or outer not in self._declared:
            return False
        stated = {name.lower(): members for name, members in member.fields.items()}
        choices = [
            slot.attribute.key
            for slot in self._slots(entity.key.upper())
            if not (slot.optional or slot.derived)
            and stated.get(slot.attribute.key, [outer]) == [outer]
            and (
                admits(slot.type, self._declared[outer])
                or (slot.attribute.key in _CONTAINERS and member.parent is outer)
            )
        ]
        if choices and member not in self._containers:
            key = min(choices, key=lambda key: key not in _CONTAINERS)
            self._containers[member][key] = [outer]
            return True
        return False

    def _keyword(self, node: Node) -> str:
        """The keyword of a node's entity. One is inferred if the schema lacks it or a field."""
        entity, fields = self._declared.get(node), self._fields[node]
        extra = [name for name in fields if not entity or name not in entity.visible]
        is_declared = entity and (node.entity.lower() == entity.key or node.entity == node.tag)
        if entity and is_declared and not extra:
            return entity.key.upper()
        keyword = self._inferred.entity(
            entity.name if entity and is_declared else node.entity, entity
        )
        for name in extra:
            members = fields[name]
            repeats = len(members) > 1 and len(set(map(self._values.untyped, members))) < len(
                members
            )
            self._inferred.attribute(keyword, name, repeats=repeats)
        return keyword

    def _slots(self, keyword: str) -> Iterable[ValueSlot]:
        """The value slots of the entity with this keyword."""
        return filter(None, self.schema.layout((keyword,)).slots)

    def instance(self, node: Node) -> Instance:
        """Convert a node to an instance, with a value for each attribute of its entity."""
        keyword = self._keywords[node]
        fields: _Fields = {}
        for name, members in (self._fields[node] | self._containers.get(node, {})).items():
            fields[name.lower()] = fields.get(name.lower(), []) + members
        values = tuple([self._value(slot, fields) for slot in self._slots(keyword)])
        if keyword not in self._forms:
            self._forms[keyword] = Form((keyword,), (len(values),))
        return Instance(node.number, self._forms[keyword], values, node.line)

    def _value(self, slot: ValueSlot, fields: _Fields) -> Value:
        """One attribute's value from a node's fields; None if they do not give it."""
        if slot.derived:
            return DERIVED
        members = fields.get(slot.declarations[-1].key) or fields.get(slot.attribute.key)
        if not members:
            return None
        if is_inferred(slot.attribute.entity):
            return tuple(map(self._values.untyped, members))
        return self._values.of(members, slot.attribute.type)


def _split(members: list[Member], attribute: Attribute) -> tuple[list[Member], list[Member]]:
    """Split members into those that an attribute holds and the rest, dropping redundant ones."""
    if attribute.kind != "explicit":
        derivation = attribute.code.text.lower() if attribute.code else ""
        return [], [m for m in members if f"'{_text(m)}'".lower() not in derivation]
    plain = [m for m in members if isinstance(m, TypedText) and m.tag.lower() == PLAIN_ID.lower()]
    nested: list[Member] = [m for m in members if isinstance(m, Node)]
    if not (plain and nested) or len(plain) + len(nested) < len(members):
        return members, []
    ids = {_text(id_) for m in nested if isinstance(m, Node) for id_ in m.fields.get("Id", ())}
    return nested, [m for m in plain if _text(m) not in ids]


def _text(member: Member) -> str | None:
    """The text of a member; None if it is a node or has child elements."""
    content = member.content if isinstance(member, TypedText) else member
    return content if isinstance(content, str) else None
