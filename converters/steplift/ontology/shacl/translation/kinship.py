"""What a value of a declared type may also be: indexes of a schema that all its rules share."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property

from steplift.step.express.model import (
    Attribute,
    Combination,
    DefinedType,
    Entity,
    NamedType,
    Select,
    leaves_of,
    mentioned,
    underlying,
)
from steplift.step.express.schema import Schema
from steplift.step.express.types import Generic, Type, innermost


class Kinship:
    """Indexes of a schema: which entities, attributes and derivations a type may involve."""

    def __init__(self, schema: Schema) -> None:
        self.schema = schema
        self._rivals: dict[Entity, set[Entity]] = {}
        self._named: dict[str, list[Attribute]] = {}
        self._derivations: dict[Attribute, list[Attribute]] = {}
        self._possible: dict[Type, dict[Entity, None]] = {}
        self.aliases: list[Attribute] = []
        """The attributes whose properties repeat the values of others."""
        self.anything = Select("entity", schema.top, 0)
        """The type of an instance of any entity."""
        self.anything.listed = [e for e in schema.entities.values() if not e.supertypes]
        self._possible[self.anything] = dict.fromkeys(schema.entities.values())
        for entity in schema.entities.values():
            for constraint in entity.constraints:
                self._note_rivals(constraint)
            for attribute in entity.attributes:
                if attribute.namer is attribute:
                    self._named.setdefault(attribute.key, []).append(attribute)
                    if attribute.mirrors or (attribute.redeclares and attribute.kind == "explicit"):
                        self.aliases.append(attribute)
                if attribute.kind == "derived":
                    self._derivations.setdefault(attribute.root, []).append(attribute)

    def _note_rivals(self, expression: Combination | Entity) -> None:
        """Record in `_rivals` which entities exclude each other by a ONEOF in the expression."""
        if isinstance(expression, Entity):
            return
        for operand in expression.operands:
            self._note_rivals(operand)
        if expression.operator == "ONEOF":
            every = set(mentioned(expression))
            for operand in expression.operands:
                own = mentioned(operand)
                for entity in own:
                    self._rivals.setdefault(entity, set()).update(every.difference(own))

    def possible(self, type_: Type) -> dict[Entity, None]:
        """Every entity that a value of this type may be of, also as a complex instance."""
        base = underlying(type_)
        if base not in self._possible:
            if isinstance(base, Entity):
                found = self._relatives(base)
            elif isinstance(base, Select):
                found = {e: None for leaf in base.leaves for e in self.possible(leaf)}
            else:
                found = dict.fromkeys(self.schema.entities.values() if base == Generic() else ())
            self._possible[base] = found
        return self._possible[base]

    def _relatives(self, entity: Entity) -> dict[Entity, None]:
        """The entities that an instance of this one may also be of, given the ONEOFs."""
        # A complex instance hangs together: each of its entities shares a supertype with another.
        excluded = set().union(*(self._rivals.get(a, ()) for a in entity.ancestors))
        barred = {below for rival in excluded for below in rival.descendants}
        found = list(entity.ancestors)
        seen = barred.union(found)
        for known in found:
            for other in (*known.supertypes, *known.subtypes):
                if other not in seen:
                    seen.add(other)
                    found.append(other)
        return dict.fromkeys(found)

    def attributes(self, type_: Type, name: str) -> list[Attribute]:
        """The declarations that ``value.name`` may mean, one for each first declaration."""
        found: dict[Attribute, Attribute] = {}
        for leaf in leaves_of(underlying(type_)):
            if isinstance(leaf, Entity) and name in leaf.visible:
                candidates = [leaf.visible[name]]
            else:
                possible = self.possible(leaf)
                candidates = [a for a in self._named.get(name, ()) if a.entity in possible]
            for attribute in candidates:
                root = attribute.root
                found[root] = attribute if found.get(root, attribute) is attribute else root
        return list(found.values())

    def derivations(self, type_: Type, attribute: Attribute) -> list[Attribute]:
        """The DERIVEs that may give the attribute's value, those of subtypes first."""
        possible = self.possible(type_)
        found = [a for a in self._derivations.get(attribute.root, ()) if a.entity in possible]
        return sorted(found, key=lambda a: -len(a.entity.ancestors))

    def containing(self, type_: NamedType) -> dict[NamedType, None]:
        """A type, and those whose values may be or hold values of it."""
        found, pending = {type_: None}, [type_]
        for named in pending:
            new = dict.fromkeys(o for o in self._outer.get(named, ()) if o not in found)
            found |= new
            pending += new
        return found

    @cached_property
    def _outer(self) -> dict[Type, list[NamedType]]:
        """For each type, the SELECTs and defined types that are directly built on it."""
        found: dict[Type, list[NamedType]] = {}
        for named in self.schema.types.values():
            inner: tuple[Type, ...] = named.members if isinstance(named, Select) else ()
            for part in (innermost(named.underlying),) if isinstance(named, DefinedType) else inner:
                found.setdefault(part, []).append(named)
        return found

    def holders(self, types: Iterable[NamedType]) -> list[Attribute]:
        """The explicit attributes that are of these types, or aggregates of them."""
        return [attribute for type_ in types for attribute in self._holders.get(type_, ())]

    @cached_property
    def _holders(self) -> dict[Type, list[Attribute]]:
        """The explicit attributes, by their type or their aggregate's innermost element type."""
        found: dict[Type, list[Attribute]] = {}
        for attribute in (a for entity in self.schema.entities.values() for a in entity.attributes):
            if attribute.kind == attribute.root.kind == "explicit":
                found.setdefault(innermost(attribute.type), []).append(attribute)
        return found
