"""The resolved declarations of a schema. They compare by identity."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, Self, TypeAlias, TypeVar

from steplift.step.express.types import Aggregate, Code, Generic, Type

if TYPE_CHECKING:
    from steplift.step.express.scope import Scope
    from steplift.step.express.tree import Algorithm

T = TypeVar("T", bound=Type)


class Declaration:
    """Something that a schema declares by name."""

    def __init__(self, name: str, scope: Scope, line: int) -> None:
        self.name = name
        """As the schema spells it."""
        self.key = name.lower()
        self.scope = scope
        """The declaring schema, in which the names in this declaration's code are looked up."""
        self.line = line
        self.rules: list[Rule] = []
        """Its own WHERE rules."""

    @property
    def doc(self) -> str | None:
        """The definition, from a tagged remark."""
        return self.scope.docs.get(self.key)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name}>"


class Member:
    """An attribute or a rule of a declaration."""

    def __init__(self, owner: Declaration, label: str) -> None:
        self.owner = owner
        self.label = label

    @property
    def qualified(self) -> str:
        """``Declarer.label``, as the schema spells it."""
        return f"{self.owner.name}.{self.label}"

    @property
    def doc(self) -> str | None:
        return self.owner.scope.docs.get(self.qualified.lower())

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.qualified}>"


class Rule(Member):
    """One clause of a WHERE. One without a label is labelled by its position, from 1."""

    def __init__(self, owner: Declaration, label: str, code: Code) -> None:
        super().__init__(owner, label)
        self.code = code


class UniqueRule(Member):
    def __init__(self, owner: Entity, label: str, attributes: tuple[Attribute, ...]) -> None:
        super().__init__(owner, label)
        self.entity = owner
        self.attributes = attributes


class Attribute(Member):
    """An explicit, derived or inverse attribute, or a subtype's redeclaration of one."""

    def __init__(
        self, entity: Entity, name: str, kind: str, type_: Type, optional: bool, code: Code | None
    ) -> None:
        super().__init__(entity, name)
        self.entity = entity
        self.name = name
        """The new name, if RENAMED."""
        self.key = name.lower()
        self.kind = kind
        """``explicit``, ``derived`` or ``inverse``."""
        self.type = type_
        self.optional = optional
        self.code = code
        """A derived attribute's expression."""
        self.redeclares: Attribute | None = None
        self.inverts: Attribute | None = None
        """The explicit attribute that an inverse one is FOR."""
        self.mirrors: Attribute | None = None
        """The explicit attribute that a new derived one merely gives another name."""
        self.appended = False
        """Another edition adds this RENAMED attribute as a value of its own; both are read."""

    @property
    def root(self) -> Attribute:
        """The first declaration of this attribute."""
        return self.redeclares.root if self.redeclares else self

    @property
    def namer(self) -> Attribute:
        """The declaration that gave this attribute its name, and so its RDF property."""
        if self.redeclares and self.redeclares.key == self.key:
            return self.redeclares.namer
        return self


class Combination(NamedTuple):
    """A supertype expression (ISO 10303-11, 9.2.5)."""

    operator: str
    """``ONEOF``, ``AND`` or ``ANDOR``."""
    operands: tuple[Combination | Entity, ...]


def mentioned(expression: Combination | Entity) -> list[Entity]:
    """The entities that a supertype expression names."""
    if isinstance(expression, Entity):
        return [expression]
    return list(dict.fromkeys(e for operand in expression.operands for e in mentioned(operand)))


class Entity(Declaration):
    def __init__(self, name: str, scope: Scope, line: int) -> None:
        super().__init__(name, scope, line)
        self.supertypes: list[Entity] = []
        self.subtypes: list[Entity] = []
        self.abstract = False
        self.constraints: list[Combination] = []
        """From SUPERTYPE OF and from each SUBTYPE_CONSTRAINT."""
        self.total_over: list[tuple[Entity, ...]] = []
        self.attributes: list[Attribute] = []
        """Its own, of all kinds and with redeclarations, in the order declared."""
        self.unique: list[UniqueRule] = []

    @cached_property
    def ancestors(self) -> tuple[Entity, ...]:
        """All supertypes and, last, the entity itself: the order of values in Part 21."""
        inherited = (a for supertype in self.supertypes for a in supertype.ancestors)
        return (*dict.fromkeys(inherited), self)

    @cached_property
    def descendants(self) -> tuple[Entity, ...]:
        """The entity itself and all its subtypes."""
        return (self, *dict.fromkeys(d for subtype in self.subtypes for d in subtype.descendants))

    @cached_property
    def own_values(self) -> tuple[Attribute, ...]:
        """The attributes that this entity adds to a Part 21 record."""
        return tuple(a for a in self.attributes if a.kind == "explicit" and not a.redeclares)

    def values(self, complex_: bool = False) -> tuple[Attribute, ...]:
        """The attributes of its Part 21 record. In a complex instance, those are only its own."""
        return self.own_values if complex_ else sum((a.own_values for a in self.ancestors), ())

    @cached_property
    def visible(self) -> dict[str, Attribute]:
        """Own and inherited attributes by lower-case name; a redeclaration hides its original."""
        found: dict[str, Attribute] = {}
        for ancestor in self.ancestors:
            for attribute in ancestor.attributes:
                earlier = found.get(attribute.key)
                if earlier is None or earlier.entity in ancestor.ancestors:
                    found[attribute.key] = attribute
        return found


class DefinedType(Declaration):
    """``TYPE name = underlying``, where that is neither a SELECT nor an ENUMERATION."""

    underlying: Type = Generic()


class Choice(Declaration):
    """An ENUMERATION or a SELECT, which may extend another of its kind (ISO 10303-11, 8.4)."""

    def __init__(self, name: str, scope: Scope, line: int) -> None:
        super().__init__(name, scope, line)
        self.extensible = False
        self.base: Self | None = None
        self.extensions: list[Self] = []

    @property
    def lineage(self) -> list[Self]:
        """Its bases, itself and its extensions: those whose items or members it admits."""
        family = [self]
        for relative in family:
            family.extend(relative.extensions)
        # Upwards only the chain of bases counts, so that sibling extensions stay apart.
        while base := family[0].base:
            family.insert(0, base)
        return family


class Enumeration(Choice):
    listed: Sequence[str] = ()
    """Its own items, as spelled."""

    @cached_property
    def items(self) -> dict[str, Enumeration]:
        """Each item that a value may be, in lower case and in order, with the type listing it."""
        found: dict[str, Enumeration] = {}
        for relative in self.lineage:
            for item in relative.listed:
                found.setdefault(item.lower(), relative)
        return found


class Select(Choice):
    listed: Sequence[NamedType] = ()
    """Its own members."""

    @cached_property
    def members(self) -> tuple[NamedType, ...]:
        """The types that a value may have (ISO 10303-11, 8.4.2); some may be SELECTs."""
        return tuple(dict.fromkeys(member for select in self.lineage for member in select.listed))

    @cached_property
    def leaves(self) -> tuple[Entity | DefinedType | Enumeration, ...]:
        """`members`, with each SELECT among them, or other name for one, replaced by its own."""
        found: dict[Entity | DefinedType | Enumeration, None] = {}
        pending, seen = [self], {self}
        for select in pending:
            for member in select.members:
                inner = underlying(member)
                if not isinstance(inner, Select):
                    assert not isinstance(member, Select)
                    found[member] = None
                elif inner not in seen:
                    seen.add(inner)
                    pending.append(inner)
        return tuple(found)

    @property
    def typed_leaves(self) -> list[DefinedType | Enumeration]:
        """The `leaves` that are no entities. Part 21 writes their values with the type's name."""
        return [leaf for leaf in self.leaves if not isinstance(leaf, Entity)]


NamedType: TypeAlias = Entity | DefinedType | Enumeration | Select


def chain(type_: Type | None) -> list[NamedType]:
    """A named type, followed by each named type that it is defined in terms of."""
    found: list[NamedType] = []
    while isinstance(type_, NamedType):
        found.append(type_)
        type_ = type_.underlying if isinstance(type_, DefinedType) else None
    return found


def underlying(type_: Type) -> Type:
    """The type behind any chain of defined types."""
    while isinstance(type_, DefinedType):
        type_ = type_.underlying
    return type_


def leaves_of(type_: T) -> tuple[T | NamedType, ...]:
    """The `leaves` of a SELECT. Any other type is its own only leaf."""
    base = underlying(type_)
    return base.leaves if isinstance(base, Select) else (type_,)


def reachable(type_: Type) -> list[Type]:
    """The underlying type, and those of its elements and its leaves at any depth."""
    found = [underlying(type_)]
    for base in found:
        inner = (base.element,) if isinstance(base, Aggregate) else leaves_of(base)
        found += [part for part in map(underlying, inner) if part not in found]
    return found


class Constant(Declaration):
    type: Type = Generic()
    code: Code


class Function(Declaration):
    """A FUNCTION or a PROCEDURE."""

    text: str

    @cached_property
    def algorithm(self) -> Algorithm:
        from steplift.step.express.parser import parse_algorithm

        return parse_algorithm(self.text)


class GlobalRule(Function):
    """A RULE: `algorithm` runs first, then each of `rules` is evaluated among its variables."""

    entities: tuple[Entity, ...] = ()
